"""The released path of some names of `pyaudit.claims.printed`."""

from pyaudit.claims.printed import DISTANCES, PRINTED

__all__ = ["DISTANCES", "PRINTED"]
