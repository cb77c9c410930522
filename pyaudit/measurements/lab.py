"""The released path of some names of `pyaudit.claims.lab`."""

from pyaudit.claims.lab import Lab, MissingInputError

__all__ = ["Lab", "MissingInputError"]
