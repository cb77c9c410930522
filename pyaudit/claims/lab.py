"""The audit's inputs, and a memory of what has been measured with them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from gmr_r import GMR, R_FOLDER, BrokenRunError, Script, Session, Source, read_code
from pyaudit.diff.engine import Diff, diff
from pyaudit.diff.implementations import PLAIN, RFunction
from pyaudit.inputs.blanchard_quah import SavedFit
from pyaudit.studies.stored import Result
from pyaudit.sweep.families import example
from pyaudit.table import Table, view
from reference.arrays import EPS, Array

SEED = 2020
ROUNDING = 1e-10
"""An error below this is rounding. It is the limit above which the reference refuses a result."""
RELATIVE = 1e-9
"""A number that magnifies ε by more than about 1e6 moves by more than this, and is noise."""
T = TypeVar("T")
Rows = TypeVar("Rows", bound=Sequence[Any])


class MissingInputError(Exception):
    """A measurement needs something that was not supplied. The message says what."""


# The code under test may return anything, and what that breaks here is no evidence either.
BROKEN = (BrokenRunError, ValueError, TypeError, LookupError, AttributeError, ArithmeticError)


@dataclass
class Lab:
    gmr: GMR
    comment: Source | None = None
    data: Array | None = None
    fits: dict[str, SavedFit] | None = None
    studies: dict[str, Result] = field(default_factory=dict)
    memory: dict[Any, Any] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    consulted: list[str] = field(default_factory=list)
    """The tables asked for so far, from which each claim's list of evidence is cut."""
    restarts: int = 3
    """How often R is started again after the code has hung or crashed it."""

    @property
    def implementation(self) -> RFunction:
        """The mirroring that the estimators call."""
        _returns_forms(self)
        return RFunction.of_gmr(self.gmr)

    def diff(self, theta: Array, c: Array, w: tuple[int, ...] | None = None) -> Diff:
        """For one ``w`` or all. A changed copy is asked for all, as the estimators would."""
        asked = [w] if w and not self.gmr.source.altered else None
        result = diff(self.implementation, theta, c, asked, with_reference=False)
        return replace(result, rows=[row for row in result.rows if w in (None, row.w)])

    def used(self, name: str) -> str:
        """A function that is no longer called says nothing about this copy."""
        if name not in self.implementation.script.reached(self.gmr.source.names.all_forms):
            raise MissingInputError(f"a copy of the code whose mirroring uses {name}")
        return name

    def ours(self, file: str) -> Script:
        return Script(self.gmr.session, read_code(R_FOLDER / file, "repair"))


def remembered(function: Callable[[Lab], T]) -> Callable[[Lab], T]:
    """Run once for each audit, also if it fails."""

    @wraps(function)
    def recall(lab: Lab) -> T:
        if function not in lab.memory:
            try:
                lab.memory[function] = function(lab)
            except (MissingInputError, *BROKEN) as error:
                lab.memory[function] = error
            if not lab.gmr.session.alive and lab.restarts:
                lab.restarts -= 1
                lab.gmr = GMR(Session(), lab.gmr.source)
        if isinstance(lab.memory[function], Exception):
            raise lab.memory[function]
        return lab.memory[function]

    return recall


def docstring(function: Callable[..., Any]) -> str:
    return " ".join(str(function.__doc__).split())


MEASUREMENTS: dict[str, Callable[[Lab], Sequence[Any]]] = {}


def measurement(
    name: str, note: str = "", **layout: Any
) -> Callable[[Callable[[Lab], Rows]], Callable[[Lab], Rows]]:
    """For a function that returns frozen dataclasses, whose view becomes the table ``name``.

    The first sentence of its docstring is the table's title, and the rest its note.
    """

    def register(function: Callable[[Lab], Rows]) -> Callable[[Lab], Rows]:
        recall, (title, _, rest) = remembered(function), f"{docstring(function)} ".partition(". ")

        @wraps(function)
        def consult(lab: Lab) -> Rows:
            rows = recall(lab)
            shown = [view(row, layout.get("keys", 1)) for row in rows]
            lab.tables[name] = Table(name, title, shown, (rest + note).strip(), **layout)
            lab.consulted.append(name)
            return rows

        MEASUREMENTS[name] = consult
        return consult

    return register


@remembered
def _returns_forms(lab: Lab) -> None:
    result = diff(RFunction.of_gmr(lab.gmr), *PLAIN, with_reference=False)
    if not result.rows[0].form:
        raise BrokenRunError(f"a plain model is not mirrored: {result.rows[0].outcome.error}")


@remembered
def general_example(lab: Lab) -> Diff:
    """The comment's M(4,3,2), with the reference's forms. Its first row mirrors both roots."""
    return diff(lab.implementation, *example(4, 3, 2))


def need(value: T | None, what: str) -> T:
    if value is None:
        raise MissingInputError(what)
    return value


def is_noise(probe: Callable[..., Array | float | None], *inputs: Array) -> bool:
    """Whether a result, or None for a failure, changes with the last digits of its inputs."""
    rng, first = np.random.default_rng(SEED), probe(*inputs)
    for _ in range(2):
        other = probe(*(x * (1 + EPS * rng.integers(-4, 5, x.shape)) for x in inputs))
        if first is None or other is None or np.shape(first) != np.shape(other):
            if first is not other:
                return True
        elif not np.abs(other - first).max() <= RELATIVE * np.abs(first).max() + ROUNDING:
            return True
    return False
