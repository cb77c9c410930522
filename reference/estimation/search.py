"""Restarting an optimiser from the mirrored forms of its result. Both stages use this."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from reference.mirroring import mirror
from reference.polynomial import MatrixPolynomial
from reference.representations import count_representations, representations
from reference.selection import movable

SAME = 0.005
"""Two climbs whose values are this close have reached the same maximum."""


@dataclass(frozen=True)
class Restarts:
    """How hard `fit` searches.

    Parameters
    ----------
    budget : int
        The most mirrored forms that one independent start climbs from, or with ``penalty=0`` one
        stage. A model with more forms than this is searched by single flips.
    jitter : int
        Random climbs from each good maximum. A start begins with three times as many. With 0
        there are none, and by default one start.
    forms : callable, optional
        Maps a polynomial to the forms to restart from, in one pass for GMM and one for ML, as in
        GMR's procedure. This selects the estimator without a penalty.
    starts : int, optional
        The most independent starts. The default falls from 48 to 4 as the model grows.

    Examples
    --------
    >>> from reference.estimation import Restarts
    >>> Restarts(jitter=8, starts=100).budget
    64
    """

    budget: int = 64
    jitter: int = 4
    forms: Callable[[MatrixPolynomial], Iterable[MatrixPolynomial]] | None = None
    starts: int | None = None


class Progress(NamedTuple):
    """How far a search is: ``done`` of at ``most`` so many steps, and the ``best`` value yet."""

    stage: str
    done: int
    most: int
    best: float


class Optimum(Protocol):
    @property
    def value(self) -> float: ...
    @property
    def ma(self) -> MatrixPolynomial: ...
    @property
    def inside(self) -> int: ...


T = TypeVar("T", bound=Optimum)


@dataclass
class Search(Generic[T]):
    """The optima that a stage found. Higher values are better."""

    optima: list[T]
    single_flips: bool = False
    out_of_budget: bool = False
    restarts: int = field(default=0, init=False)
    """The mirrored forms that it climbed from; of independent starts, the most that one used."""
    independent: list[float] | None = None
    """The value that each independent start reached, where the search has such starts."""
    interrupted: bool = False
    crossings: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of regimes: the first one's best maximum may have roots on the circle, beyond which is
    the second."""
    unmirrored: bool = False
    """Whether some form of the best optimum could not be computed, and so was not tried."""

    @property
    def starts(self) -> int:
        return len(self.independent or self.optima)

    @property
    def reached(self) -> int:
        """How many of the starts reached the best value."""
        values = self.independent or [optimum.value for optimum in self.optima]
        best = self.best.value
        return max(sum(value > best - SAME for value in values), 1)

    @property
    def best(self) -> T:
        return max(self.optima, key=lambda optimum: optimum.value)

    def by_regime(self) -> dict[int, T]:
        return by_regime(self.optima)


def by_regime(optima: Iterable[T]) -> dict[int, T]:
    """The best for each number of roots inside."""
    ranked = sorted(optima, key=lambda optimum: optimum.value)
    return dict(sorted({optimum.inside: optimum for optimum in ranked}.items()))


def search(
    first: list[T], restart: Callable[[T, MatrixPolynomial], T], settings: Restarts, gain: float
) -> Search[T]:
    """Restart from the best optimum's forms for as long as that gains more than ``gain``."""
    state = Search(first)
    if settings.forms:
        origin = state.best
        state.optima += [restart(origin, form) for form in settings.forms(origin.ma)]
        state.restarts = len(state.optima) - 1
        return state
    while True:
        origin, left = state.best, settings.budget - state.restarts
        forms: list[MatrixPolynomial]
        if count_representations(origin.ma) - 1 <= left:
            forms = list(other_forms(origin.ma))
        else:
            forms = list(single_flips(origin.ma))
            state.single_flips = True
        forms += split_pairs(origin.ma)
        state.out_of_budget = len(forms) > left
        state.optima += [restart(origin, form) for form in forms[:left]]
        state.restarts += len(forms[:left])
        if state.out_of_budget or not state.best.value > origin.value + gain:
            return state


def other_forms(ma: MatrixPolynomial) -> Iterator[MatrixPolynomial]:
    """Every real representation but ``ma``'s own."""
    return islice(representations(ma), 1, None)


def movable_roots(ma: MatrixPolynomial) -> list[complex]:
    return [ma.located_roots.values[move.position] for move in movable(ma.located_roots)]


def single_flips(ma: MatrixPolynomial) -> Iterator[MatrixPolynomial]:
    return (mirror(ma, [root]) for root in movable_roots(ma))


def split_pairs(ma: MatrixPolynomial) -> Iterator[MatrixPolynomial]:
    """Starts with one root of a pair on each side, which no real mirroring can give.

    These are not equivalent forms. Each comes from the smallest change to ``ma`` that puts a
    real root where the pair's modulus is, and from mirroring that root.
    """
    scale = np.linalg.norm(ma.coefficients, axis=(0, 2))[:, None]
    for root in movable_roots(ma):
        if root.imag:
            x = np.copysign(abs(root), root.real)
            u, singular, vh = np.linalg.svd(ma(x) / scale)
            powers = x ** np.arange(ma.q + 1)
            change = scale * singular[-1] * np.outer(u[:, -1], vh[-1]) / (powers @ powers)
            yield mirror(MatrixPolynomial(ma.coefficients - powers[:, None, None] * change), [x])
