"""The structural model, and its likelihood in plain NumPy.

``y_t = ΣΦ_i y_{t−i} + ε_t − ΣΘ_k ε_{t−k}`` with ``ε_t = Cη_t``, so that the moving-average
polynomial is ``(I − ΣΘ_k zᵏ)C``. Its roots may lie on both sides of the unit circle.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from scipy.optimize import linear_sum_assignment

from reference.arrays import Array, real_array
from reference.errors import DataError
from reference.estimation.least_squares import lagged
from reference.estimation.shocks import Shocks
from reference.polynomial import MatrixPolynomial
from reference.varma import VARMA


@dataclass(frozen=True)
class StructuralModel:
    """A VARMA process with the distributions of its independent shocks.

    Parameters
    ----------
    varma : VARMA
        Its ``Θ₀`` is the impact matrix C.
    shocks : GaussianMixture or StudentT
        One distribution for each variable.

    Examples
    --------
    >>> import numpy as np
    >>> from reference import VARMA, MatrixPolynomial
    >>> from reference.estimation import StructuralModel, StudentT
    >>> model = StructuralModel(VARMA([], MatrixPolynomial([1, -2])), StudentT([5]))
    >>> eta = model.shocks.sample(np.random.default_rng(0), 100)
    >>> np.allclose(model.structural_shocks(model.varma.filter(eta))[:50], eta[:50])
    True
    """

    varma: VARMA
    shocks: Shocks

    @property
    def c(self) -> Array:
        """The impact matrix."""
        return self.varma.ma.coefficients[0]

    @property
    def theta(self) -> Array:
        """``Θ₁ … Θ_q`` in GMR's sign and scale."""
        return -self.varma.ma.coefficients[1:] @ np.linalg.inv(self.c)

    def simulate(self, length: int, rng: np.random.Generator, burn_in: int = 200) -> Array:
        """Draw a sample.

        Parameters
        ----------
        length : int
            The periods to keep.
        rng : numpy.random.Generator
        burn_in : int
            The periods from rest to leave out.

        Returns
        -------
        ndarray, shape (length, n)
        """
        return self.varma.filter(self.shocks.sample(rng, length + burn_in))[burn_in:]

    def labelled(self) -> "StructuralModel":
        """Order the shocks to maximise ``Π|C_ii|``, which ignores units, with ``C_ii > 0``."""
        _, order = linear_sum_assignment(np.log(np.abs(self.c) + 1e-300), maximize=True)
        signs = np.where(np.diag(self.c[:, order]) < 0, -1.0, 1.0)
        ma = MatrixPolynomial(self.varma.ma.coefficients[:, :, order] * signs)
        return StructuralModel(VARMA(self.varma.phi, ma), self.shocks.relabel(order, signs))

    def structural_shocks(self, data: ArrayLike) -> Array:
        """``η_t`` by GMR's two-sided filter, which starts from zero at both ends.

        Parameters
        ----------
        data : array_like, shape (T, n)
            With mean zero.

        Returns
        -------
        ndarray, shape (T, n)

        Raises
        ------
        DataError
            If the data have a gap or another shape.
        """
        y, (n, p) = real_array(data, "data", DataError), (self.varma.ma.n, len(self.varma.phi))
        if y.ndim != 2 or y.shape[1] != n:
            raise DataError(f"data must have shape (T, {n}), not {y.shape}")
        units = filter_units(y)
        scaled = StructuralModel(self.varma.rescaled(1 / units), self.shocks)
        v = (y - lagged(y, 1, p) @ side_by_side(self.varma.phi).T) / units
        v[:p] = 0
        s, u, stable = linalg.schur(scaled._companion(), sort="iuc")
        w, x = v @ u[:n], np.zeros((len(y), len(s)))
        inverse = np.linalg.inv(s[stable:, stable:])
        for t in range(len(y) - 1, 0, -1):
            x[t - 1, stable:] = inverse @ (x[t, stable:] - w[t, stable:])
        x[0, :stable] = w[0, :stable]
        for t in range(1, len(y)):
            x[t, :stable] = s[:stable] @ x[t - 1] + w[t, :stable]
        return np.linalg.solve(scaled.c, u[:n] @ x.T).T

    def loglik(self, data: ArrayLike) -> float:
        """GMR's log-likelihood. The first p residuals are zero, and count in the sum.

        Parameters
        ----------
        data : array_like, shape (T, n)
            With mean zero.

        Returns
        -------
        float

        Raises
        ------
        DataError
            If the data have a gap or another shape.
        """
        eta = self.structural_shocks(data)
        moduli = np.abs(linalg.eigvals(self._companion()))
        jacobian = np.linalg.slogdet(self.c)[1] + np.log(moduli[moduli > 1]).sum()
        return float(self.shocks.logpdf(eta).sum() - len(eta) * jacobian)

    def _companion(self) -> Array:
        n, q = self.varma.ma.n, self.varma.ma.q
        companion = np.eye(n * max(q, 1), k=-n)
        companion[:n, : n * q] = side_by_side(self.theta)
        return companion


def filter_units(y: Array) -> Array:
    """The units in which the filter takes its Schur basis, which shapes the end effects.

    They are the data's own, as for GMR, unless the variables' sizes differ so much that an
    orthogonal basis would lose the small ones.
    """
    size = np.linalg.norm(y, axis=0)
    return size / size.max() if size.max() > 1000 * size.min() > 0 else np.ones(len(size))


def side_by_side(matrices: Array) -> Array:
    """``[A₁ … A_k]`` from a stack of shape ``(k, n, n)``, which may be empty."""
    k, n, _ = matrices.shape
    return matrices.transpose(1, 0, 2).reshape(n, k * n)
