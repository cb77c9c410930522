"""The default objective: the likelihood with exact end effects, less two penalties.

The optimiser sees the variables whitened and their lags orthonormal. Neither the value nor the
place of a maximum then depends on the variables' units or order.
"""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reference.arrays import Array
from reference.compiled.climb import climb
from reference.compiled.exact import penalised
from reference.estimation.least_squares import lagged, long_var, stacked
from reference.estimation.ml import GRADIENT_TOLERANCE, MLFit
from reference.estimation.model import StructuralModel, side_by_side
from reference.estimation.shocks import Shocks
from reference.polynomial import MatrixPolynomial
from reference.varma import VARMA

PENALTY_SCALES = (40, 30)
"""Of the penalties on the mixtures and on roots near the circle. Each weight is its scale over √T:
firm in short samples, and negligible in long ones."""
LARGE = 64
"""With more parameters than this, BFGS repays the cost of a first guess of the curvature."""


@dataclass(frozen=True, eq=False)
class Peak:
    """Where a climb ended. ``ma`` is the polynomial of the whitened variables."""

    x: Array
    value: float
    slope: float
    evaluations: int
    ma: MatrixPolynomial

    @cached_property
    def inside(self) -> int:
        return self.ma.count_inside()


class Penalised:
    """The objective of one sample, given its first p rows. With ``centred`` it has an intercept."""

    def __init__(
        self, y: Array, p: int, q: int, family: type[Shocks], floor: float, penalty: float,
        centred: bool,
    ) -> None:  # fmt: skip
        self.length, self.n = len(y) - p, y.shape[1]
        # The margin keeps a deviation that is recomputed from rounded parameters above the floor.
        self.p, self.q, self.family, self.floor = p, q, family, floor * (1 + 1e-9)
        self.weights = penalty * np.array(PENALTY_SCALES) / np.sqrt(self.length)
        basis, triangle = np.linalg.qr(
            np.hstack([lagged(y, 1, p), np.ones((len(y), int(centred)))])[p:]
        )
        self.regressors = np.array(basis * np.sqrt(self.length), order="C")
        self.triangle = triangle / np.sqrt(self.length)

        innovations, order = long_var(y, p, q)
        self.scale = np.linalg.cholesky(innovations[order:].T @ innovations[order:] / len(y))
        self.y = np.array(np.linalg.solve(self.scale, y[p:].T).T, order="C")
        # Starts are made from a long VAR's whitened residuals, and from those at lags 1 to q.
        innovations = np.linalg.solve(self.scale, innovations.T).T
        self.past_innovations = lagged(innovations, 1, q)[p:]
        innovations[:order] = 0  # without a history they are large, and would pass for outliers
        self.innovations = innovations[p:]
        self.offset = -self.length * float(np.log(np.diag(self.scale)).sum())
        ar = self.regressors.shape[1] * self.n
        self.ends = (ar, ar + self.n**2 * (q + 1))
        self.size = self.ends[1] + self.n * family.trial_angles().shape[1]

    def widened(self, lags: int) -> "Penalised":
        """The same objective with so many more MA lags, for climbs only."""
        wide, more = copy(self), lags * self.n**2
        wide.q, wide.size = self.q + lags, self.size + more
        wide.ends = self.ends[0], self.ends[1] + more
        return wide

    def parts(self, x: Array) -> tuple[Array, Array, Array]:
        """Views of the slopes, of ``Θ₀ … Θ_q`` and of each shock's angles."""
        n, (ar, ma) = self.n, self.ends
        return x[:ar].reshape(-1, n), x[ar:ma].reshape(-1, n, n), x[ma:].reshape(n, -1)

    def evaluate(self, x: Array, penalties: tuple[int, int] = (1, 1)) -> tuple[float, Array, Array]:
        """The value, its gradient, and the shocks from q periods before the sample on.

        A zero in ``penalties`` leaves out that on the mixtures or that on the circle.
        """
        gradient, eta = np.zeros(self.size), np.zeros((self.n, self.length + self.q))
        weights = self.weights * penalties
        value = penalised(x, self.y, self.regressors, self.q, self.floor, weights, gradient, eta)
        return value + self.offset, gradient, eta.T

    def climb(self, start: Array, limit: Array, pins: Array | None = None) -> Peak:
        """BFGS for at most ``limit[0]`` evaluations, holding ``a'x = b`` for the ``pins``."""
        x, inverse = start.copy(), np.eye(self.size) / self.length
        if self.size > LARGE:
            inverse[: self.ends[1], : self.ends[1]] = np.linalg.inv(self.information(x))
        pins = np.empty((0, self.size + 1)) if pins is None else pins
        if len(pins):
            a = pins[:, :-1] @ inverse
            inverse -= a.T @ np.linalg.solve(a @ pins[:, :-1].T + np.eye(len(a)), a)
        value, slope, evaluations = climb(
            x, inverse, self.y, self.regressors, self.q, self.floor, self.weights, pins,
            GRADIENT_TOLERANCE * self.length, limit,
        )  # fmt: skip
        ma = MatrixPolynomial(self.parts(x)[1])
        return Peak(x, value + self.offset, slope / self.length, evaluations, ma)

    def model(self, x: Array) -> StructuralModel:
        _, ma, angles = self.parts(x)
        phi = stacked(self._slopes(x)[: self.n * self.p].T)
        shocks = self.family.from_angles(angles, self.floor)
        return StructuralModel(VARMA(phi, MatrixPolynomial(self.scale @ ma)), shocks)

    def optimum(self, peak: Peak) -> MLFit:
        model, intercept = self.model(peak.x).labelled(), self._slopes(peak.x)[self.n * self.p :]
        return MLFit(model, peak.value, peak.slope, peak.evaluations, intercept)

    def vector(self, model: StructuralModel, intercept: Array | None = None) -> Array:
        slopes = np.zeros((len(self.triangle), self.n))
        slopes[: self.n * self.p] = side_by_side(model.varma.phi).T
        if intercept is not None:
            slopes[self.n * self.p :] = intercept
        parts = (
            self.triangle @ np.linalg.solve(self.scale, slopes.T).T,
            np.linalg.solve(self.scale, model.varma.ma.coefficients),
            model.shocks.angles(self.floor),
        )
        return np.concatenate([part.ravel() for part in parts])

    def weighted_moments(self, columns: Array, ma: Array) -> Array:
        """``[a, i, b, j]`` is the inner product, after ``Θ(L)⁻¹``, of column i in equation a and
        column j in equation b. It is summed over frequencies."""
        waves = np.fft.rfft(columns, axis=0) * np.sqrt(2 / self.length)
        waves[0] /= np.sqrt(2)  # every other frequency stands for its negative too
        theta = np.fft.rfft(ma, self.length, axis=0)
        # The ridge bounds the weight of a root on the circle.
        weight = np.linalg.inv(theta @ theta.conj().mT + np.eye(self.n) / self.length)
        sums = [
            [((waves.conj().T * w) @ waves).real for w in row] for row in weight.transpose(1, 2, 0)
        ]
        return np.transpose(sums, (0, 2, 1, 3))

    def information(self, x: Array) -> Array:
        """Gauss and Newton's curvature in the slopes and ``Θ``, with a ridge."""
        n, (ar, ma) = self.n, self.ends
        columns = np.hstack([self.regressors, lagged(self.evaluate(x)[2], 0, self.q)[self.q :]])
        moments = self.weighted_moments(columns, self.parts(x)[1]).reshape(ma, ma)
        place = np.hstack([np.arange(ar).reshape(-1, n).T, *np.arange(ar, ma).reshape(-1, n, n)])
        order = np.argsort(place.ravel())
        return moments[np.ix_(order, order)] + np.eye(ma) * np.sqrt(self.length)

    def _slopes(self, x: Array) -> Array:
        return np.linalg.solve(self.triangle, self.parts(x)[0]) @ self.scale.T
