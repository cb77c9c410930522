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
    """``phi`` has shape ``(p, n, n)`` and may be empty."""

    phi: Array
    ma: MatrixPolynomial

    def __init__(self, phi: ArrayLike, ma: MatrixPolynomial) -> None:
        array = real_array(phi, "phi")
        if array.size and array.shape[-2:] != (ma.n, ma.n):
            raise InvalidModelError(f"phi must have shape (p, {ma.n}, {ma.n}), not {array.shape}")
        self.__dict__.update(phi=array.reshape(-1, ma.n, ma.n), ma=ma)

    def rescaled(self, factors: Array) -> "VARMA":
        """The model of the variables times ``factors``."""
        rows = factors[:, None]
        return VARMA(rows * self.phi / factors, MatrixPolynomial(rows * self.ma.coefficients))

    def filter(self, shocks: Array) -> Array:
        """The path that ``shocks``, with time first and shocks second, produce from rest."""
        y = np.zeros_like(shocks, dtype=float)
        for k, theta in enumerate(self.ma.coefficients[: len(y)]):
            y[k:] += np.einsum("ij,tj...->ti...", theta, shocks[: len(y) - k])
        for t in range(len(y)):
            for k, phi in enumerate(self.phi[:t], start=1):
                y[t] += phi @ y[t - k]
        return y

    def impulse_responses(self, horizon: int) -> Array:
        """``[h, i, j]`` is the response of variable i to shock j, for ``h = 0 … horizon``."""
        impulse = np.zeros((horizon + 1, self.ma.n, self.ma.n))
        impulse[0] = np.eye(self.ma.n)
        return self.filter(impulse)

    def spectral_density(self, frequencies: ArrayLike) -> Array:
        """``H H* / 2π`` with ``H = Φ(z)⁻¹Θ(z)`` at ``z = exp(−iω)``."""
        z = np.exp(-1j * np.asarray(frequencies, dtype=float))
        ar = np.concatenate([np.eye(self.ma.n)[None], -self.phi])
        transfer = np.linalg.solve(evaluate(ar, z), self.ma(z))
        return transfer @ transfer.conj().swapaxes(-1, -2) / (2 * np.pi)

    def is_stationary(self) -> bool:
        return bool(np.abs(linalg.eigvals(self._state_space()[0])).max() < 1)

    def autocovariances(self, lags: int) -> Array:
        """``E[y_t y'_{t−h}]`` for ``h = 0 … lags``, from the state's Lyapunov equation."""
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
