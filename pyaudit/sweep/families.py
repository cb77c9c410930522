"""Seeded families. A model depends on the seed and its own index alone, never on who draws it."""

from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from pyaudit import limits
from pyaudit.diff.forms import Form, Lags, model_of
from pyaudit.errors import InputError
from pyaudit.sweep.polynomials import hard_names, hard_polynomial, with_eigenvalues
from reference.arrays import Array
from reference.hard_cases import hard_models

DEFAULT_COUNTS = {"grid": 0, "random": 1000, "real": 1000, "near": 1000, "hard": 5}
GRID = [
    (a, b, c if b > 0 else -c) for a, b, c in product(range(-9, 11), range(-9, 11), range(11)) if b
]
HARD = list(hard_models())


def example(a: float, b: float, c: float) -> tuple[Array, Array]:
    """The comment's ``M(a, b, c)`` as its code builds it, with ``C = I``."""
    return np.array([[a, -b], [b + c, a]], dtype=float), np.eye(2)


class Case(NamedTuple):
    group: str
    theta: Array
    """One matrix, or for q > 1 the stack of ``(I − Θ₁z − … − Θ_q z^q)C``."""
    c: Array
    parameters: dict[str, Any]

    @property
    def model(self) -> Form | Lags:
        return model_of(self.theta, self.c)


@dataclass(frozen=True)
class Family:
    """``count`` models for each of the ``sizes``, ``radii`` or hard cases. The grid is fixed."""

    name: str
    count: int
    seed: int = 0
    sizes: tuple[int, ...] = (2,)
    radii: tuple[float, ...] = (0.1,)
    centre: list[list[list[float]]] | None = None
    """``Θ₁ … Θ_q`` and then ``C``."""
    all_mirrored: bool = False
    """Try ``w = 0`` only."""
    ma: int | None = None
    """The order q. With it, the hard cases are built for each of the ``sizes``."""

    def __post_init__(self) -> None:
        if self.name not in DEFAULT_COUNTS:
            raise InputError(
                f"the family must be one of {', '.join(DEFAULT_COUNTS)}, not {self.name}"
            )
        if (self.name == "near") != (self.centre is not None):
            raise InputError("the family near needs --model, and no other family takes it")
        if (
            (self.count < 1 and self.name != "grid")
            or self.seed < 0
            or min(*self.sizes, self.order) < 1
            or not all(0 < r < np.inf for r in self.radii)
        ):
            raise InputError(
                "--count, --n, --ma and --radius must be positive, and --seed not negative"
            )
        roots = self.largest * self.order
        limits.require(roots, limits.ROOTS, f"n·q = {roots:,}")
        limits.require(self.size, limits.SWEEP_MODELS, "the number of models")

    def settings(self) -> dict[str, Any]:
        """All that the models depend on. ``ma`` stands in it only where it changes them."""
        matters = self.ma is not None and (self.ma > 1 or self.name == "hard")
        return {key: value for key, value in asdict(self).items() if key != "ma" or matters}

    @cached_property
    def _hard(self) -> list[tuple[str, int]]:
        """The name and n of each hard case."""
        if self.ma is None:
            return [(name, len(c)) for name, (_, c) in hard_models().items()]
        return [(name, n) for n in self.sizes for name in hard_names(n, self.ma)]

    @property
    def size(self) -> int:
        if self.name == "hard":
            return self.count * len(self._hard)
        groups = self.radii if self.centre else self.sizes
        return len(GRID) if self.name == "grid" else self.count * len(groups)

    @property
    def order(self) -> int:
        return len(self.centre) - 1 if self.centre else 1 if self.ma is None else self.ma

    @property
    def shapes(self) -> set[tuple[int, int]]:
        """The ``(n, q)`` of its models."""
        if self.name == "hard":
            return {(n, self.order) for _, n in self._hard}
        return {(n, self.order) for n in ([self.largest] if self.centre else self.sizes)}

    @property
    def largest(self) -> int:
        return len(self.centre[0]) if self.centre else max(self.sizes)

    def case(self, index: int) -> Case:
        if self.name == "grid":
            a, b, c = GRID[index]
            return Case("c ≠ 0" if c else "c = 0", *example(a, b, c), {"a": a, "b": b, "c": c})
        if self.name == "hard" and self.ma is None:
            repeat, position = divmod(index, len(HARD))
            return Case(HARD[position], *hard_models(self.seed + repeat)[HARD[position]], {})
        group, lags, impact = self._draw(index, np.random.default_rng([self.seed, index]))
        return Case(group, lags[0] if self.order == 1 else lags, impact, {})

    def _draw(self, index: int, rng: np.random.Generator) -> tuple[str, Array, Array]:
        """The group, ``Θ₁ … Θ_q`` and ``C``."""
        q = self.order
        if self.name == "hard":
            name, n = self._hard[index % len(self._hard)]
            return f"{name}, n = {n}", *hard_polynomial(name, n, q, rng)
        if self.centre:
            radius, centre = self.radii[index % len(self.radii)], np.array(self.centre)
            # Perturbed in the units of each variable, so that the radius is a relative one.
            units = np.linalg.norm(centre[-1], axis=1, keepdims=True)
            noise = radius * units * rng.normal(size=centre.shape)
            return f"radius {radius:g}", centre[:-1] + noise[:-1] / units.T, centre[-1] + noise[-1]
        n = self.sizes[index % len(self.sizes)]
        if self.name == "real" and q > 1:
            return f"n = {n}", *with_eigenvalues(rng.normal(size=(n, q)), rng)
        drawn = rng.normal(size=(q + 1, n, n))
        if self.name == "real":  # the Gaussian matrix is the Schur basis of a triangular one
            basis = np.linalg.qr(drawn[0])[0]
            drawn[0] = basis @ np.triu(rng.normal(size=(n, n))) @ basis.T
        return f"n = {n}", drawn[:-1], drawn[-1]
