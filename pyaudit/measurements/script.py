"""The released path of some names of `pyaudit.claims.script`."""

from pyaudit.claims.script import LOGLIK, ML, require_script

__all__ = ["LOGLIK", "ML", "require_script"]
