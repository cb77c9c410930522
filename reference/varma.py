"""``y_t = Φ₁y_{t−1} + … + Φ_p y_{t−p} + Θ(L)η_t``, with shocks of unit variance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from reference.arrays import Array, real_array
from reference.coefficients import evaluate
from reference.errors import InvalidModelError
from reference.polynomial import MatrixPolynomial


@dataclass(frozen=True, eq=False, init=False)
class VARMA:
    """The process ``y_t = Φ₁y_{t−1} + … + Φ_p y_{t−p} + Θ(L)η_t``, with shocks of unit variance.

    Parameters
    ----------
    phi : array_like, shape (p, n, n)
        The AR matrices. It may be empty.
    ma : MatrixPolynomial
        ``Θ(z)``.

    Raises
    ------
    InvalidModelError
        If ``phi`` is not real and finite, or does not have the size of ``ma``.

    Examples
    --------
    >>> from reference import VARMA, MatrixPolynomial
    >>> model = VARMA([[[0.5]]], MatrixPolynomial([1, -2]))
    >>> model.impulse_responses(2).ravel().tolist()
    [1.0, -1.5, -0.75]
    >>> model.autocovariances(0).round(12).item()
    4.0
    """

    phi: Array
    ma: MatrixPolynomial

    def __init__(self, phi: ArrayLike, ma: MatrixPolynomial) -> None:
        array = real_array(phi, "phi")
        if array.size and array.shape[-2:] != (ma.n, ma.n):
            raise InvalidModelError(f"phi must have shape (p, {ma.n}, {ma.n}), not {array.shape}")
        self.__dict__.update(phi=array.reshape(-1, ma.n, ma.n), ma=ma)

    def rescaled(self, factors: Array) -> "VARMA":
        """The model of the variables in other units.

        Parameters
        ----------
        factors : ndarray, shape (n,)
            Each variable is multiplied by its own.

        Returns
        -------
        VARMA
        """
        rows = factors[:, None]
        return VARMA(rows * self.phi / factors, MatrixPolynomial(rows * self.ma.coefficients))

    def filter(self, shocks: Array) -> Array:
        """The path that the shocks produce from rest.

        Parameters
        ----------
        shocks : ndarray, shape (T, n, ...)
            Further axes hold separate paths.

        Returns
        -------
        ndarray
            Of the same shape.
        """
        y = np.zeros_like(shocks, dtype=float)
        for k, theta in enumerate(self.ma.coefficients[: len(y)]):
            y[k:] += np.einsum("ij,tj...->ti...", theta, shocks[: len(y) - k])
        for t in range(len(y)):
            for k, phi in enumerate(self.phi[:t], start=1):
                y[t] += phi @ y[t - k]
        return y

    def impulse_responses(self, horizon: int) -> Array:
        """The responses to shocks of one standard deviation.

        Parameters
        ----------
        horizon : int
            The last period after the shock.

        Returns
        -------
        ndarray, shape (horizon + 1, n, n)
            ``[h, i, j]`` is the response of variable i to shock j.

        Raises
        ------
        ValueError
            If ``horizon`` is negative.
        """
        if horizon < 0:
            raise ValueError(f"horizon must not be negative, not {horizon}")
        impulse = np.zeros((horizon + 1, self.ma.n, self.ma.n))
        impulse[0] = np.eye(self.ma.n)
        return self.filter(impulse)

    def spectral_density(self, frequencies: ArrayLike) -> Array:
        """``H H* / 2π`` with ``H = Φ(z)⁻¹Θ(z)`` at ``z = exp(−iω)``.

        Parameters
        ----------
        frequencies : array_like
            The values of ω, in radians.

        Returns
        -------
        ndarray
            A complex n × n matrix for each.
        """
        z = np.exp(-1j * np.asarray(frequencies, dtype=float))
        ar = np.concatenate([np.eye(self.ma.n)[None], -self.phi])
        transfer = np.linalg.solve(evaluate(ar, z), self.ma(z))
        return transfer @ transfer.conj().swapaxes(-1, -2) / (2 * np.pi)

    def is_stationary(self) -> bool:
        """Whether every root of ``det Φ(z)`` is outside the unit circle."""
        return bool(np.abs(linalg.eigvals(self._state_space()[0])).max() < 1)

    def autocovariances(self, lags: int) -> Array:
        """``E[y_t y'_{t−h}]`` for ``h = 0 … lags``, from the state's Lyapunov equation.

        Parameters
        ----------
        lags : int
            The last h.

        Returns
        -------
        ndarray, shape (lags + 1, n, n)

        Raises
        ------
        InvalidModelError
            If the AR part is not stationary.
        """
        if not self.is_stationary():
            raise InvalidModelError(
                "the AR part is not stationary, so there are no autocovariances"
            )
        a, b = self._state_space()
        covariances = [linalg.solve_discrete_lyapunov(a, b @ b.T)]
        for _ in range(lags):
            covariances.append(a @ covariances[-1])
        return np.array(covariances)[:, : self.ma.n, : self.ma.n]

    def _state_space(self) -> tuple[Array, Array]:
        n = self.ma.n
        size = n * max(len(self.phi), self.ma.q + 1)
        a, b = np.eye(size, k=n), np.zeros((size, n))
        a[: n * len(self.phi), :n] = self.phi.reshape(-1, n)
        b[: n * (self.ma.q + 1)] = self.ma.coefficients.reshape(-1, n)
        return a, b
