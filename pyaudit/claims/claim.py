"""What a claim is, how one is judged, and the words in which evidence is given."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from gmr_r import BrokenRunError
from pyaudit.claims.lab import BROKEN, Lab, MissingInputError, docstring


@dataclass(frozen=True)
class Judgement:
    holds: bool
    """In substance."""
    evidence: str
    wholly: bool = True
    """Whether no part of it is mistaken or overstated."""
    as_printed: bool = True
    """Whether it holds without mending a slip of the pen."""
    but: str = ""
    """For the report's first screen: what it says and what is so, in a sentence."""


@dataclass(frozen=True)
class Verdict:
    id: str
    where: str
    statement: str
    verdict: str
    evidence: str
    tables: list[str] = field(default_factory=list)
    failed: bool = False
    """The claim had its inputs, and the run broke."""
    fault: str | None = None
    """Why it is not confirmed: a ``misprint``, or a fault of ``substance``."""
    line: int = 0
    """In the comment's LaTeX source."""
    but: str = ""
    """A fault of substance, in a sentence."""


@dataclass(frozen=True)
class Claim:
    id: str
    where: str
    line: int
    statement: str
    judge: Callable[[Lab], Judgement]

    def run(self, lab: Lab) -> Verdict:
        start, head = len(lab.consulted), (self.id, self.where, self.statement)
        try:
            found = self.judge(lab)
        except (MissingInputError, *BROKEN) as error:
            failed = not isinstance(error, MissingInputError)
            return Verdict(*head, "not-run", why_not_run(error), failed=failed, line=self.line)
        tables = list(dict.fromkeys(lab.consulted[start:]))
        verdict = Verdict(*head, "confirmed", found.evidence, tables, line=self.line)
        if not (found.holds and found.wholly):
            name = "qualified" if found.holds else "contradicted"
            return replace(verdict, verdict=name, fault="substance", but=found.but)
        return (
            verdict if found.as_printed else replace(verdict, verdict="qualified", fault="misprint")
        )


def why_not_run(error: Exception) -> str:
    if isinstance(error, MissingInputError):
        return f"Needs {error}."
    cause = "" if isinstance(error, BrokenRunError) else f"{type(error).__name__}: "
    return f"The run broke: {cause}{error}"


REGISTRY: list[Claim] = []


def claim(name: str, where: str, line: int) -> Callable[[Callable[[Lab], Judgement]], Claim]:
    """For a function whose docstring states the claim, in our words."""

    def register(judge: Callable[[Lab], Judgement]) -> Claim:
        REGISTRY.append(Claim(name, where, line, docstring(judge), judge))
        return REGISTRY[-1]

    return register


def say(condition: object, yes: str = "does", no: str = "does not") -> str:
    return yes if condition else no


def among(count: int, total: int) -> str:
    """To stand before a noun: all 5, none of the 5, 2 of 5."""
    if count == total:
        return "both" if total == 2 else f"all {total}"
    return f"{count} of {total}" if count else f"none of the {total}"


def about(noise: float) -> str:
    """A number that changes with the BLAS."""
    if not math.isfinite(noise):
        return "more than a double holds"
    return f"about {noise:.0e}" if 0 < noise < 1e-3 else f"about {noise:g}"


def stable(evidence: str) -> str:
    """Without what may change with the set-up: noise, line numbers, and “quoted” names."""
    return re.sub(r"about [-+.\de]*\d|lines? \d+((,| and) \d+)*|“[^”]*”", "…", evidence)
