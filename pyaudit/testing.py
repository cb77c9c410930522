"""For other people's test suites."""

from collections.abc import Callable
from contextlib import closing
from typing import Any

from pyaudit.diff.implementations import PythonFunction, Subject
from pyaudit.sweep.examine import examine, shrink
from pyaudit.sweep.families import Family
from pyaudit.sweep.summary import Summary


def assert_mirrors_correctly(
    candidate: Callable[..., Any] | str, *, count: int = 20, seed: int = 0, hard: bool = True
) -> None:
    """Raise ``AssertionError``, with the smallest failing model, unless ``candidate`` is right.

    ``candidate`` is a function or ``"FILE:FUNCTION"``, in R or Python. It takes ``(Theta, C, w)``
    and returns ``(Theta, C)``, or takes ``(Theta, C)`` and returns all such pairs. It is tried on
    ``count`` random models for each n from 1 to 4, and on the hard cases.
    """
    __tracebackhide__ = True
    families = [Family("random", count, seed, sizes=(1, 2, 3, 4))] + [
        Family("hard", 1, seed)
    ] * hard
    with closing(
        Subject.load(None, candidate).start()
        if isinstance(candidate, str)
        else PythonFunction(candidate)
    ) as implementation:
        for family in families:
            summary = Summary(examine(implementation, family, i) for i in range(family.size))
            if smallest := summary.smallest_failure():
                result = shrink(implementation, family, smallest["index"])
                row = result.faults[0]
                raise AssertionError(
                    f"{family.size - summary.total('right')} of {family.size} {family.name} models "
                    f"fail ({', '.join(summary.first_faults)}). The smallest has Theta = "
                    f"{result.model.theta.tolist()} and C = {result.model.c.tolist()}. "
                    f"With w = {row.w}: {row.fault(result.may_refuse)}"
                )
