"""The audit's inputs, and a memory of what has been measured with them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar

from gmr_r import GMR, Source
from pyaudit.diff.engine import Diff, diff
from pyaudit.diff.implementations import RFunction
from pyaudit.inputs.blanchard_quah import SavedFit
from pyaudit.studies.stored import Result
from pyaudit.sweep.families import example
from pyaudit.table import Table
from reference.arrays import Array

SEED = 2020
T = TypeVar("T")


class MissingInputError(Exception):
    """A measurement needs something that was not supplied. The message says what."""


@dataclass
class Lab:
    gmr: GMR
    comment: Source | None = None
    data: Array | None = None
    fits: dict[str, SavedFit] | None = None
    studies: dict[str, Result] = field(default_factory=dict)
    memory: dict[Any, Any] = field(default_factory=dict)
    consulted: list[str] = field(default_factory=list)
    """The tables asked for so far, from which each claim's list of evidence is cut."""

    @cached_property
    def implementation(self) -> RFunction:
        return RFunction.of_gmr(self.gmr)

    @property
    def tables(self) -> dict[str, Table]:
        return {table.id: table for table in self.memory.values() if isinstance(table, Table)}

    def example(self, a: float, b: float, c: float) -> Diff:
        """The diff of the comment's ``M(a, b, c)``."""
        if (a, b, c) not in self.memory:
            self.memory[a, b, c] = diff(self.implementation, *example(a, b, c))
        return self.memory[a, b, c]


def measurement(function: Callable[[Lab], T]) -> Callable[[Lab], T]:
    """Run once for each audit."""

    @wraps(function)
    def remembered(lab: Lab) -> T:
        if function not in lab.memory:
            lab.memory[function] = function(lab)
        if isinstance(result := lab.memory[function], Table):
            lab.consulted.append(result.id)
        return lab.memory[function]

    return remembered


def need(value: T | None, what: str) -> T:
    if value is None:
        raise MissingInputError(what)
    return value
