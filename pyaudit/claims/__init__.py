"""The comment's claims, each a short function from measurements to a verdict."""

from pyaudit.claims import constructions, estimation, examples, procedure
from pyaudit.claims.claim import REGISTRY, Verdict

__all__ = ["REGISTRY", "Verdict", "constructions", "estimation", "examples", "procedure"]
