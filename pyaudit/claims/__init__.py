"""The comment's claims. Each module is a topic, with its measurements and its verdicts."""

from importlib import import_module

from pyaudit.claims.claim import REGISTRY, Verdict

__all__ = ["REGISTRY", "Verdict"]

for _topic in (
    "introduction", "application", "procedure", "repairs", "constructions", "families",
    "examples", "printed", "script", "guards", "stages",
):  # fmt: skip
    import_module(f"{__name__}.{_topic}")
