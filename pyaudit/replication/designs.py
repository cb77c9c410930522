"""What the two studies run on: sets of (u, v), and true models to simulate."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from pyaudit.replication.results import Estimate
from pyaudit.replication.settings import default_directions
from reference.arrays import Array
from reference.estimation import GaussianMixture
from reference.hard_cases import pair_block

DIRECTIONS = {
    "default": default_directions(2),
    "opposed": default_directions(2, 2, -1),
    "lag-heavy": default_directions(2, 1, 2),
    "minimal": default_directions(2)[:7],
} | {f"random-{k}": np.random.default_rng(k).normal(size=(8, 4)).round(1) for k in range(1, 5)}

DEGREES_OF_FREEDOM, SKEWNESS, EXCESS_KURTOSIS = 6, 2.0, 6.0
WEIGHT = 0.1
"""Of the mixture's wide component. GMR's two moments leave it open, and we know no figure."""


def skewed_mixture() -> GaussianMixture:
    """Two Gaussians with GMR's skewness and kurtosis."""
    p, odds = WEIGHT, WEIGHT / (1 - WEIGHT)

    def variances(mu: float) -> Array:
        means, weights = np.array([mu, -odds * mu]), np.array([p, 1 - p])
        lacking = [1 - weights @ means**2, SKEWNESS - weights @ means**3]
        return np.linalg.solve([weights, 3 * weights * means], lacking)

    def excess(mu: float) -> float:
        means, v = np.array([mu, -odds * mu]), variances(mu)
        return float([p, 1 - p] @ (means**4 + 6 * means**2 * v + 3 * v**2)) - 3 - EXCESS_KURTOSIS

    mu = brentq(excess, 1, 2.5, xtol=1e-14)
    return GaussianMixture([p], [mu], np.sqrt(variances(mu)[:1]))


@dataclass(frozen=True)
class Design:
    """A VMA(1) with GMR's C and shocks."""

    name: str
    theta: Array
    length: int

    @property
    def truth(self) -> Estimate:
        return Estimate(np.empty((0, 2, 2)), self.theta, np.array([[0, 1], [1, 0.5]]))

    def simulate(self, rng: np.random.Generator) -> Array:
        df, count = DEGREES_OF_FREEDOM, self.length + 1
        student = rng.standard_t(df, count) * np.sqrt(1 - 2 / df)
        errors = np.column_stack([skewed_mixture().sample(rng, count), student]) @ self.truth.c.T
        return errors[1:] - errors[:-1] @ self.theta.T


GMR_DESIGN, COMPLEX_DESIGN = "GMR's design", "complex pair inside"
DESIGNS = (
    *(Design(GMR_DESIGN, np.array([[-0.5, 0], [1, -2]]), length) for length in (100, 200, 500)),
    Design(COMPLEX_DESIGN, pair_block(1.3 + 1.1j, 1.5), 500),
)
