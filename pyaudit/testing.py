"""For other people's test suites."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

from gmr_r import BrokenRunError
from pyaudit.diff.candidate import Candidate
from pyaudit.diff.engine import inverts
from pyaudit.diff.implementations import PythonFunction, Subject
from pyaudit.errors import InputError
from pyaudit.sweep.examine import admit, examine, shrink, spelled
from pyaudit.sweep.families import Family

__all__ = ["CannotRunError", "assert_mirrors_correctly"]


class CannotRunError(BrokenRunError, AssertionError):
    """The candidate could not be judged: it lacks something, hangs, or fails on a plain model.

    The message gives the cause. It is an ``AssertionError`` too, since such code has not passed.

    Examples
    --------
    >>> from pyaudit.testing import assert_mirrors_correctly
    >>> assert_mirrors_correctly(lambda coefficients: helper(coefficients))
    Traceback (most recent call last):
    pyaudit.testing.CannotRunError: <lambda> cannot run: NameError: name 'helper' is not defined.
    """


def assert_mirrors_correctly(
    candidate: Callable[..., Any] | str,
    *,
    count: int = 20,
    seed: int = 0,
    hard: bool = True,
    sizes: Sequence[int] = (1, 2, 3, 4),
    orders: Sequence[int] | None = None,
) -> None:
    """Fail, with the reason and the smallest failing model, unless ``candidate`` mirrors correctly.

    It is judged on what it returns. Each answer must be real, have the model's spectral density
    and have the roots that were asked for, and none may be missing or stand twice.

    Parameters
    ----------
    candidate : callable or str
        A function, or ``"FILE.R:function"``, ``"FILE.py:function"``, ``"package::function"`` in R
        or ``"module:function"`` in Python. Its arguments without a default say what it does.
        ``(Theta, C, w)`` returns the pair ``(Theta, C)`` with the roots mirrored where ``w`` is 0.
        ``(Theta, C)`` returns all real pairs, the given one last. ``(coefficients)`` returns those
        of the invertible form, of shape ``(q+1, n, n)``; in R the lag is the last index.
    count : int
        The number of random models for each n and q.
    seed : int
        Chooses the models.
    hard : bool
        Whether to try the hard cases too, such as repeated roots and roots near the unit circle.
    sizes : sequence of int
        The numbers of variables, n. Code for scalar models needs ``sizes=[1]``.
    orders : sequence of int, optional
        The MA orders, q. The default is 1 to 4 for ``(coefficients)``. The others take 1 only.

    Raises
    ------
    AssertionError
        If an answer is wrong, or is an error where a real answer exists.
    CannotRunError
        If the candidate cannot run.
    gmr_r.SourceError
        If it cannot be found or loaded.

    Examples
    --------
    >>> from pyaudit.testing import assert_mirrors_correctly
    >>> from reference import MatrixPolynomial, fundamental
    >>> def invertible(coefficients):
    ...     return fundamental(MatrixPolynomial(coefficients)).coefficients
    >>> assert_mirrors_correctly(invertible, count=2, sizes=[1, 2], orders=[2], hard=False)
    >>> assert_mirrors_correctly(lambda theta, c, w: (theta + 100j, c), count=2, sizes=[1])
    Traceback (most recent call last):
    AssertionError: 2 of 2 random models fail (2 complex). The smallest has Theta = ...
    """
    __tracebackhide__ = True
    if not candidate or not len(sizes) or (orders is not None and not len(orders)):
        raise InputError("the candidate, the sizes and the orders must not be empty")
    try:
        started = _start(candidate)
        with closing(started):
            default = (1, 2, 3, 4) if inverts(started) else (1,)
            qs, ns = sorted(default if orders is None else orders), tuple(sorted(sizes))
            families = [Family("random", count, seed, ns, ma=q) for q in qs]
            admit(started, families[0])
            if hard:
                families += [Family("hard", 1, seed)] * (1 in qs)
                families += [Family("hard", 1, seed, ns, ma=q) for q in qs]
            families.sort(key=lambda family: family.order)
            failure = next(filter(None, (_failure(started, f, sizes) for f in families)), None)
    except BrokenRunError as error:
        raise CannotRunError(str(error)) from None
    if failure:
        raise AssertionError(failure)


def _start(candidate: Callable[..., Any] | str) -> Candidate:
    if isinstance(candidate, str):
        subject = Subject.load(None, candidate)
        if subject.path and subject.source.notes:  # a file that was left out may change the code
            warnings.warn(" ".join(subject.source.notes), stacklevel=3)
        return subject.start_candidate()
    return PythonFunction(candidate)


def _failure(candidate: Candidate, family: Family, sizes: Sequence[int]) -> str | None:
    indices = [i for i in range(family.size) if len(family.case(i).c) in sizes]
    failed = [r for i in indices if (r := examine(candidate, family, i))["outcome"] != "right"]
    if not failed:
        return None
    smallest = min(failed, key=lambda record: record["n"])
    result = shrink(candidate, family, smallest["index"])
    fault = result.explain(row) if (row := result.first_fault) else smallest["fault"]
    reasons = Counter(record["reason"] for record in failed).most_common()
    order = f" with q = {family.order}" * inverts(candidate)
    groups = ", ".join(dict.fromkeys(record["group"] for record in failed))
    return (
        f"{len(failed)} of {len(indices)} {family.name} models{order} fail"
        f" ({', '.join(f'{k} {reason}' for reason, k in reasons)}). The smallest has"
        f" {spelled(result.model)}.\n{'' if result.inverts else 'With '}{fault}\n"
        f"The failures are in: {groups}."
    )
