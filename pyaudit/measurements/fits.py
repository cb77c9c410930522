"""The released path of some names of `pyaudit.claims.application`."""

from pyaudit.claims.application import data_and_fits

__all__ = ["data_and_fits"]
