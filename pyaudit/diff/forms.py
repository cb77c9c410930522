"""The two ways in which a model or an answer is written. Either may be complex."""

from typing import NamedTuple

import numpy as np

from reference.arrays import Array


def coefficients_of(theta: Array, c: Array) -> Array:
    """Those of ``(I − Θz)C``, after any axis of forms."""
    return np.stack([c, -(theta @ c)], axis=-3)


class Form(NamedTuple):
    """GMR's ``(I − Θz)C``."""

    theta: Array
    c: Array

    @property
    def coefficients(self) -> Array:
        return coefficients_of(self.theta, self.c)

    @property
    def real(self) -> "Form":
        return Form(self.theta.real, self.c.real)

    def eigenvalues(self) -> Array:
        return np.linalg.eigvals(self.theta)

    def document(self) -> dict[str, Array]:
        return {"Theta": self.theta, "C": self.c}


class Lags(NamedTuple):
    """``Θ₀ + Θ₁z + … + Θ_q z^q``, with q at least 1."""

    coefficients: Array

    @property
    def real(self) -> "Lags":
        return Lags(self.coefficients.real)

    def eigenvalues(self) -> Array:
        """The inverses of the n·q roots. Where ``Θ₀`` is singular, all count as infinite."""
        p, (length, n, _) = self.coefficients, self.coefficients.shape
        companion = np.eye(n * (length - 1), k=-n, dtype=p.dtype)
        try:
            with np.errstate(all="ignore"):
                p = p / np.abs(p).max(axis=(0, 2))[:, None]
                companion[:n] = -np.linalg.solve(p[0], np.hstack(list(p[1:])))
            return np.linalg.eigvals(companion)
        except np.linalg.LinAlgError:
            return np.full(len(companion), np.inf)

    def document(self) -> dict[str, Array]:
        return {"coefficients": self.coefficients}


def model_of(theta: Array, c: Array) -> Form | Lags:
    """``(I − Θ₁z − … − Θ_q z^q)C``, for one matrix ``theta`` or a stack of them."""
    return Form(theta, c) if theta.ndim == 2 else Lags(np.array([c, *(0.0 - theta @ c)]))
