"""Seeded families. A model depends on the seed and its own index alone, never on who draws it."""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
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
    c: Array
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Family:
    """``count`` models for each of the ``sizes``, ``radii`` or hard cases. The grid is fixed."""

    name: str
    count: int
    seed: int = 0
    sizes: tuple[int, ...] = (2,)
    radii: tuple[float, ...] = (0.1,)
    centre: list[list[list[float]]] | None = None
    all_mirrored: bool = False
    """Try ``w = 0`` only."""

    def __post_init__(self) -> None:
        if self.name not in DEFAULT_COUNTS:
            raise InputError(
                f"the family must be one of {', '.join(DEFAULT_COUNTS)}, not {self.name}"
            )
        if (self.name == "near") != (self.centre is not None):
            raise InputError("the family near needs --model, and no other family takes it")
        if (
            self.size < 1
            or self.seed < 0
            or min(self.sizes) < 1
            or not all(0 < r < np.inf for r in self.radii)
        ):
            raise InputError("--count, --n and --radius must be positive, and --seed not negative")
        limits.require(self.size, limits.SWEEP_MODELS, "the number of models")
        limits.require(self.largest, limits.DIFF_VARIABLES, f"n = {self.largest}")

    @property
    def size(self) -> int:
        groups = {"near": self.radii, "hard": HARD}.get(self.name, self.sizes)
        return len(GRID) if self.name == "grid" else self.count * len(groups)

    @property
    def largest(self) -> int:
        return len(self.centre[0]) if self.centre else max(self.sizes)

    def case(self, index: int) -> Case:
        if self.name == "grid":
            a, b, c = GRID[index]
            return Case("c ≠ 0" if c else "c = 0", *example(a, b, c), {"a": a, "b": b, "c": c})
        if self.name == "hard":
            repeat, position = divmod(index, len(HARD))
            return Case(HARD[position], *hard_models(self.seed + repeat)[HARD[position]], {})
        rng = np.random.default_rng([self.seed, index])
        if self.centre:
            radius, (theta, c) = self.radii[index % len(self.radii)], np.array(self.centre)
            # Perturbed in the units of each variable, so that the radius is a relative one.
            units = np.linalg.norm(c, axis=1, keepdims=True)
            d_theta, d_c = radius * units * rng.normal(size=(2, *c.shape))
            return Case(f"radius {radius:g}", theta + d_theta / units.T, c + d_c, {})
        n = self.sizes[index % len(self.sizes)]
        theta, c = rng.normal(size=(2, n, n))
        if self.name == "real":  # the Gaussian matrix is the Schur basis of a triangular one
            basis = np.linalg.qr(theta)[0]
            theta = basis @ np.triu(rng.normal(size=(n, n))) @ basis.T
        return Case(f"n = {n}", theta, c, {})
