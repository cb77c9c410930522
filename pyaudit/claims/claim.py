"""What a claim is, and how one is judged."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pyaudit.measurements.lab import Lab, MissingInputError

ROUNDING = 1e-10
"""An error below this is rounding. It is the limit above which the reference refuses a result."""
VERDICTS = ("confirmed", "qualified", "contradicted", "not-run")
Judgement = tuple[str, str]


@dataclass(frozen=True)
class Verdict:
    id: str
    where: str
    statement: str
    verdict: str
    evidence: str
    tables: list[str] = field(default_factory=list)
    failed: bool = False
    """The claim had its inputs, and its measurement broke."""


@dataclass(frozen=True)
class Claim:
    id: str
    where: str
    statement: str
    judge: Callable[[Lab], Judgement]

    @property
    def position(self) -> tuple[bool, str]:
        return not self.where.startswith("Section"), self.where.split(",")[0]

    def run(self, lab: Lab) -> Verdict:
        start, head = len(lab.consulted), (self.id, self.where, self.statement)
        try:
            verdict, evidence = self.judge(lab)
        except MissingInputError as missing:
            return Verdict(*head, "not-run", f"Needs {missing}.")
        except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
            # The code under test may return anything, and the other claims can still be judged.
            message = f"The measurement failed: {type(error).__name__}: {error}"
            return Verdict(*head, "not-run", message, failed=True)
        return Verdict(*head, verdict, evidence, list(dict.fromkeys(lab.consulted[start:])))


REGISTRY: list[Claim] = []


def claim(name: str, where: str, statement: str) -> Callable[[Callable[[Lab], Judgement]], Claim]:
    def register(judge: Callable[[Lab], Judgement]) -> Claim:
        REGISTRY.append(Claim(name, where, statement, judge))
        return REGISTRY[-1]

    return register


def grade(substance: object, letter: object = True) -> str:
    """Confirmed if the claim holds to the letter, and qualified if only in substance."""
    return "contradicted" if not substance else "confirmed" if letter else "qualified"


def say(condition: object, yes: str = "does", no: str = "does not") -> str:
    return yes if condition else no
