"""The compiled likelihood as a function of one vector, in coordinates that suit an optimiser."""

from copy import copy

import numpy as np
from scipy import linalg

from reference.arrays import Array
from reference.compiled.likelihood import loglik
from reference.estimation.least_squares import hannan_rissanen, lagged, stacked
from reference.estimation.model import StructuralModel, filter_units, side_by_side
from reference.estimation.shocks import Shocks
from reference.polynomial import MatrixPolynomial
from reference.varma import VARMA

_NO_GRADIENT = np.empty(0)


class Objective:
    """The log-likelihood of one sample. ``floor`` bounds the mixture components' deviations."""

    def __init__(self, y: Array, p: int, q: int, family: type[Shocks], floor: float) -> None:
        self.length, self.n = y.shape
        # The margin keeps a deviation that is recomputed from rounded parameters above the floor.
        self.y, self.p, self.q, self.family, self.floor = y, p, q, family, floor * (1 + 1e-9)
        self.units = filter_units(y)
        self.offset = -self.length * float(np.log(self.units).sum())
        self._load(y)
        self.eta = np.empty_like(self.data)
        self.sizes = (self.n**2 * p, self.n**2 * (p + q + 1))

        # Lags of persistent series are nearly collinear. In these coordinates they are
        # orthonormal, and the variables have no units.
        self.rough = hannan_rissanen(y, p, q)
        scale = self.rough.ma.coefficients[0] / self.units[:, None]
        whitening = np.linalg.inv(np.linalg.cholesky(self.lags @ self.lags.T / self.length))
        self.basis = linalg.block_diag(
            np.kron(scale, whitening.T),
            *[np.kron(scale, np.eye(self.n))] * (q + 1),
            np.eye(self.n * family.trial_angles().shape[1]),
        )

    def _load(self, y: Array) -> None:
        y = y / self.units
        self.data, self.lags = np.array(y.T, order="C"), np.array(lagged(y, 1, self.p).T, order="C")
        self.data[:, : self.p] = self.lags[:, : self.p] = 0

    def shifted(self, shift: Array) -> "Objective":
        """The objective of the data plus ``shift``, in the same coordinates."""
        other = copy(self)
        other._load(self.y + shift)
        return other

    def loglik(self, x: Array, gradient: Array = _NO_GRADIENT) -> float:
        """Fills ``gradient`` if it is given, and leaves the shocks in ``eta``."""
        return loglik(x, self.data, self.lags, self.q, self.floor, gradient, self.eta) + self.offset

    def loss(self, u: Array) -> tuple[float, Array]:
        """Minus the mean log-likelihood at ``basis @ u``, or infinity, and its gradient."""
        gradient = np.empty(len(u))
        value = self.loglik(self.basis @ u, gradient)
        if not np.isfinite(value) or not np.isfinite(gradient).all():
            return np.inf, np.zeros(len(u))
        return -value / self.length, gradient @ self.basis / -self.length

    def vector(self, varma: VARMA, angles: Array) -> Array:
        varma = varma.rescaled(1 / self.units)
        parts = side_by_side(varma.phi), varma.ma.coefficients, angles
        return np.concatenate([part.ravel() for part in parts])

    def vector_of(self, model: StructuralModel) -> Array:
        return self.vector(model.varma, model.shocks.angles(self.floor))

    def model_at(self, u: Array) -> StructuralModel:
        return self.model(self.basis @ u)

    def model(self, x: Array) -> StructuralModel:
        phi, ma, angles = np.split(x, self.sizes)
        n = self.n
        varma = VARMA(stacked(phi.reshape(n, n * self.p)), MatrixPolynomial(ma.reshape(-1, n, n)))
        shocks = self.family.from_angles(angles.reshape(n, -1), self.floor)
        return StructuralModel(varma.rescaled(self.units), shocks)
