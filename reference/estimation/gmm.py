"""GMM on the second to fourth moments of linear combinations of the AR residuals.

With ``Z_t = Σ Θ_k η_{t−k}``, a combination ``Σ w_i'Z_{t−i}`` is a sum of independent shocks
with weights ``a``. Its moments are ``m₂ = Σa²``, ``m₃ = Σa³κ₃`` and ``m₄ = Σa⁴κ₄ + 3m₂²``.
Writing ``κ₄ = κ₃² − 2 + s²`` keeps the cumulants feasible.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy import linalg
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from reference.arrays import Array
from reference.errors import DataError
from reference.estimation.least_squares import hannan_rissanen, lagged, two_stage
from reference.estimation.model import side_by_side
from reference.estimation.search import Restarts, Search, search
from reference.mirroring import mirror
from reference.polynomial import MatrixPolynomial
from reference.varma import VARMA


@dataclass(frozen=True)
class GMMFit:
    varma: VARMA
    kappa3: Array
    kappa4: Array
    value: float
    """Minus T times the weighted distance between the moments."""

    @property
    def ma(self) -> MatrixPolynomial:
        return self.varma.ma

    @property
    def inside(self) -> int:
        return self.ma.count_inside()


def default_directions(n: int, q: int) -> Array:
    """Each whitened residual alone, and two mixes of every two at lags 0 and k.

    The mixes have unequal weights. With equal ones the moments would not change if time ran
    backward, which is what mirroring all roots does.
    """
    axes = np.eye(n * (q + 1))
    mixes = [
        (a * axes[i] + b * axes[j]) / np.sqrt(5)
        for i, j, (a, b) in product(range(n), range(len(axes)), ((1, 2), (2, -1)))
        if i < j
    ]
    return np.array([*axes[:n], *mixes]).reshape(-1, q + 1, n)


class Moments:
    """The sample moments of the whitened residuals, and the model's."""

    def __init__(self, y: Array, p: int, q: int, extra: int, directions: Array | None) -> None:
        n = y.shape[1]
        self.phi, influence = two_stage(y, p, q, extra)
        x = lagged(y, 1, p)[p:]
        self.residuals = y[p:] - x @ side_by_side(self.phi).T
        self.scale = np.linalg.cholesky(self.residuals.T @ self.residuals / len(x))
        z = linalg.solve_triangular(self.scale, self.residuals.T, lower=True).T
        w = default_directions(n, q) if directions is None else directions @ self.scale
        if 3 * len(w) < n * n * (q + 1) + 2 * n and directions is not None:
            raise DataError(f"{len(w)} directions give fewer moments than there are parameters")

        s = lagged(z, 0, q)[q:] @ w.reshape(len(w), -1).T
        terms = np.hstack([s**2, s**2 * s, (s**2) ** 2])
        self.sample, self.length = terms.mean(axis=0), len(s)
        # The error in Φ moves every moment: add its influence before taking the variance.
        slopes = np.hstack([2 * s, 3 * s**2, 4 * s**2 * s]).T @ lagged(x, 0, q)[q:] / len(s)
        slopes = slopes.reshape(3 * len(w), q + 1, n * p)
        jacobian = -np.einsum("mki,mkl->mil", np.tile(w, (3, 1, 1)), slopes)
        errors = (z[:, :, None] * influence[p:, None, :])[q:].reshape(len(s), -1)
        terms += errors @ jacobian.reshape(len(jacobian), -1).T
        self.variance = newey_west(terms, 2 * q + 1)

        design = np.zeros((len(w), 2 * q + 1, q + 1, n))
        for k in range(q + 1):
            design[:, k : k + q + 1, k] = w
        self.design = design.reshape(len(w), 2 * q + 1, -1)

    def weights(self, efficient: bool) -> Array:
        """``W`` for the criterion ``|W(sample − model)|²``.

        The first pass is diagonal and leans on the second moments. The efficient weights are
        shrunk by the number of moments over T, without which they are singular in short samples.
        """
        deviation = np.sqrt(np.diag(self.variance) / self.length)
        if not efficient:
            return np.diag(np.repeat([np.sqrt(10), 1, 1], len(self.design)) / deviation)
        correlation = self.variance / self.length / np.outer(deviation, deviation)
        ridge = len(deviation) / self.length * np.eye(len(deviation))
        return np.linalg.inv(np.linalg.cholesky(correlation + ridge)) / deviation

    def model(self, x: Array) -> Array:
        a, kappa3, kappa4, _ = self._unpack(x)
        square = a * a
        m2 = square.sum(axis=(1, 2))
        m3, m4 = (square * a).sum(axis=1) @ kappa3, (square * square).sum(axis=1) @ kappa4
        return np.concatenate([m2, m3, m4 + 3 * m2**2])

    def jacobian(self, x: Array) -> Array:
        a, kappa3, kappa4, s = self._unpack(x)
        square = a * a
        m2 = square.sum(axis=(1, 2))[:, None, None]
        by_weight = np.array([2 * a, 3 * square * kappa3, 4 * square * a * kappa4 + 12 * m2 * a])
        by_ma = (self.design.transpose(0, 2, 1) @ by_weight).reshape(3 * len(a), -1)
        cubes, fourths = (square * a).sum(axis=1), (square * square).sum(axis=1)
        none = np.zeros_like(cubes)
        by_cumulant = np.block(
            [[none, none], [cubes, none], [2 * fourths * kappa3, 2 * fourths * s]]
        )
        return np.hstack([by_ma, by_cumulant])

    def minimise(self, ma: MatrixPolynomial, weights: Array, start: GMMFit | None = None) -> GMMFit:
        n = ma.n
        cumulants = np.repeat([0.1, 2.0], n)
        if start:
            slack = np.sqrt(np.maximum(start.kappa4 - start.kappa3**2 + 2, 0.01))
            cumulants = np.concatenate([start.kappa3, slack])
        x = np.concatenate([np.linalg.solve(self.scale, ma.coefficients).ravel(), cumulants])
        result = least_squares(
            lambda x: weights @ (self.model(x) - self.sample),
            x,
            lambda x: weights @ self.jacobian(x),
            method="lm" if len(weights) >= len(x) else "trf",
            x_scale=1.0,
            ftol=1e-6,
            max_nfev=200,
        )
        _, kappa3, kappa4, _ = self._unpack(result.x)
        fitted = MatrixPolynomial(self.scale @ result.x[: -2 * n].reshape(-1, n, n))
        return GMMFit(VARMA(self.phi, fitted), kappa3, kappa4, -2 * result.cost)

    def _unpack(self, x: Array) -> tuple[Array, Array, Array, Array]:
        n = len(self.scale)
        kappa3, s = x[-2 * n : -n], x[-n:]
        return self.design @ x[: -2 * n].reshape(-1, n), kappa3, kappa3**2 - 2 + s**2, s


def newey_west(terms: Array, lags: int) -> Array:
    """The long-run variance with Bartlett's weights."""
    centred = terms - terms.mean(axis=0)
    variance = centred.T @ centred
    for lag in range(1, lags + 1):
        cross = (1 - lag / (lags + 1)) * (centred[lag:].T @ centred[:-lag])
        variance += cross + cross.T
    return variance / len(terms)


def gmm(
    y: Array, p: int, q: int, restarts: Restarts, extra: int = 1, directions: Array | None = None
) -> tuple[GMMFit, Search[GMMFit]]:
    """Fit, restart from the mirrored forms, keep the best, and weight again."""
    moments = Moments(y, p, q, extra, directions)
    weights = moments.weights(efficient=False)
    first = moments.minimise(hannan_rissanen(moments.residuals, 0, q).ma, weights)
    # Normalising first makes a restart depend on the form alone, and not on its rotation.
    found = search([first], lambda _, ma: moments.minimise(mirror(ma, []), weights), restarts, 0.1)
    return moments.minimise(found.best.ma, moments.weights(efficient=True), found.best), found


@dataclass(frozen=True, eq=False)
class MomentStage:
    """`gmm`, put off until its result is asked for."""

    y: Array
    p: int
    q: int
    restarts: Restarts
    directions: Array | None

    @cached_property
    def result(self) -> tuple[GMMFit, Search[GMMFit]]:
        with threadpool_limits(1):
            return gmm(self.y, self.p, self.q, self.restarts, directions=self.directions)
