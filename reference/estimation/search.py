"""Restarting an optimiser from the mirrored forms of its result. Both stages use this."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Generic, Protocol, TypeVar

import numpy as np

from reference.mirroring import mirror
from reference.polynomial import MatrixPolynomial
from reference.representations import count_representations, representations
from reference.selection import movable


@dataclass(frozen=True)
class Restarts:
    """How hard a stage searches.

    ``budget`` limits the mirrored forms that it starts from. If all fit, all are tried, and
    otherwise it moves by single flips. ``forms`` replaces that with one pass over the forms that
    it returns, as in GMR's procedure. ``jitter`` is the number of further, randomly rotated ML
    starts from the best fit of each regime.
    """

    budget: int = 64
    jitter: int = 4
    forms: Callable[[MatrixPolynomial], Iterable[MatrixPolynomial]] | None = None


class Optimum(Protocol):
    @property
    def value(self) -> float: ...
    @property
    def ma(self) -> MatrixPolynomial: ...


T = TypeVar("T", bound=Optimum)


@dataclass
class Search(Generic[T]):
    """The optima that a stage found. Higher values are better."""

    optima: list[T]
    single_flips: bool = False
    out_of_budget: bool = False
    restarts: int = field(default=0, init=False)

    @property
    def best(self) -> T:
        return max(self.optima, key=lambda optimum: optimum.value)

    def by_regime(self) -> dict[int, T]:
        ranked = sorted(self.optima, key=lambda optimum: optimum.value)
        return dict(sorted({optimum.ma.count_inside(): optimum for optimum in ranked}.items()))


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
            forms = list(_single_flips(origin.ma))
            state.single_flips = True
        forms += _split_pairs(origin.ma)
        state.out_of_budget = len(forms) > left
        state.optima += [restart(origin, form) for form in forms[:left]]
        state.restarts += len(forms[:left])
        if state.out_of_budget or not state.best.value > origin.value + gain:
            return state


def other_forms(ma: MatrixPolynomial) -> Iterator[MatrixPolynomial]:
    """Every real representation but ``ma``'s own."""
    return islice(representations(ma), 1, None)


def _movable(ma: MatrixPolynomial) -> list[complex]:
    return [ma.located_roots.values[move.position] for move in movable(ma.located_roots)]


def _single_flips(ma: MatrixPolynomial) -> Iterator[MatrixPolynomial]:
    return (mirror(ma, [root]) for root in _movable(ma))


def _split_pairs(ma: MatrixPolynomial) -> Iterator[MatrixPolynomial]:
    """Starts with one root of a pair on each side, which no real mirroring can give.

    These are not equivalent forms. Each comes from the smallest change to ``ma`` that puts a
    real root where the pair's modulus is, and from mirroring that root.
    """
    scale = np.linalg.norm(ma.coefficients, axis=(0, 2))[:, None]
    for root in _movable(ma):
        if root.imag:
            x = np.copysign(abs(root), root.real)
            u, singular, vh = np.linalg.svd(ma(x) / scale)
            powers = x ** np.arange(ma.q + 1)
            change = scale * singular[-1] * np.outer(u[:, -1], vh[-1]) / (powers @ powers)
            yield mirror(MatrixPolynomial(ma.coefficients - powers[:, None, None] * change), [x])
