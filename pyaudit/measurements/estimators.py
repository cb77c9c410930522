"""The released path of some names of `pyaudit.claims.application`."""

from pyaudit.claims.application import gmr_arguments

__all__ = ["gmr_arguments"]
