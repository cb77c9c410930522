"""The moving-average polynomial ``Θ(z) = Θ₀ + Θ₁z + … + Θ_q z^q``."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgesvx

from reference.arrays import Array, real_array, square_matrix
from reference.coefficients import autocovariances, evaluate
from reference.errors import InvalidModelError
from reference.roots import Roots, find_roots


@dataclass(frozen=True, eq=False, init=False)
class MatrixPolynomial:
    """A real, square matrix polynomial. ``coefficients`` has shape ``(q+1, n, n)``.

    A flat list of numbers is a scalar polynomial, lowest power first.
    """

    coefficients: Array

    def __init__(self, coefficients: ArrayLike) -> None:
        array = real_array(coefficients, "coefficients")
        if array.ndim == 1:
            array = array.reshape(-1, 1, 1)
        if array.ndim != 3 or array.shape[1] != array.shape[2] or not array.size:
            raise InvalidModelError(
                f"coefficients must be square matrices, of shape (q+1, n, n), not {array.shape}"
            )
        array.setflags(write=False)
        self.__dict__["coefficients"] = array

    @classmethod
    def from_gmr(cls, theta: ArrayLike, c: ArrayLike | None = None) -> "MatrixPolynomial":
        """GMR's form ``(I − Θz)C``. ``C`` defaults to the identity."""
        theta = square_matrix(theta, "Theta")
        c = np.eye(len(theta)) if c is None else square_matrix(c, "C")
        if c.shape != theta.shape:
            raise InvalidModelError(f"Theta has shape {theta.shape} and C has shape {c.shape}")
        return cls((c, -theta.dot(c)))

    @property
    def n(self) -> int:
        return self.coefficients.shape[1]

    @property
    def q(self) -> int:
        return len(self.coefficients) - 1

    def __call__(self, z: ArrayLike) -> Array:
        return evaluate(self.coefficients, z)

    @cached_property
    def located_roots(self) -> Roots:
        """The roots, with how well each is known."""
        return find_roots(self.coefficients)

    def roots(self) -> Array:
        """The finite zeros of ``det Θ(z)``, with multiplicity, by increasing modulus."""
        return self.located_roots.values.copy()

    def count_inside(self) -> int:
        """The number of roots inside the unit circle, by more than rounding can explain."""
        return int(self.located_roots.inside.sum())

    def autocovariances(self) -> Array:
        """``E[y_t y'_{t−h}]`` of ``y_t = Θ(L)η_t`` for ``h = 0 … q``."""
        return autocovariances(self.coefficients)

    def to_gmr(self) -> tuple[Array, Array]:
        """``(Θ, C)`` with ``Θ(z) = (I − Θz)C``. It needs ``q ≤ 1`` and an invertible ``Θ₀``."""
        if self.q > 1:
            raise InvalidModelError(f"GMR's form has one MA lag, and this model has q = {self.q}")
        c = self.coefficients[0].copy()
        if self.q == 0:
            return np.zeros_like(c), c
        # LAPACK's expert driver scales the system, refines the solution and tests for singularity.
        *_, transposed, _, _, _, singular = dgesvx(c.T, -self.coefficients[1].T)
        if singular:
            raise InvalidModelError("Θ₀ is singular (a root at zero), so GMR's form does not exist")
        return transposed.T, c


def trusted(coefficients: Array) -> MatrixPolynomial:
    """Wrap an array that this package made and checked, without a copy or a second check."""
    polynomial = object.__new__(MatrixPolynomial)
    coefficients.setflags(write=False)
    polynomial.__dict__["coefficients"] = coefficients
    return polynomial
