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
    """A real, square matrix polynomial ``Θ(z) = Θ₀ + Θ₁z + … + Θ_q z^q``.

    Parameters
    ----------
    coefficients : array_like of shape (q+1, n, n)
        ``Θ₀ … Θ_q``. A flat list of numbers is a scalar polynomial, lowest power first.

    Attributes
    ----------
    coefficients : ndarray of shape (q+1, n, n)
        A copy that cannot be written to.

    Raises
    ------
    InvalidModelError
        If the coefficients are not real, finite and square.

    Examples
    --------
    >>> from reference import MatrixPolynomial
    >>> p = MatrixPolynomial([[[1, 0], [0, 1]], [[2, 1], [0, 0.5]]])
    >>> p.n, p.q, p.count_inside()
    (2, 1, 1)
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
        """The polynomial ``(I − Θz)C`` of GMR's form.

        Parameters
        ----------
        theta : array_like of shape (n, n)
            GMR's ``Θ``. Its eigenvalues are the inverses of the roots.
        c : array_like of shape (n, n), optional
            GMR's ``C``. The default is the identity.

        Returns
        -------
        MatrixPolynomial
            With the coefficients ``C`` and ``−ΘC``.

        Raises
        ------
        InvalidModelError
            If the matrices are not real, finite, square and of one size.

        Examples
        --------
        >>> from reference import MatrixPolynomial
        >>> MatrixPolynomial.from_gmr(2, 3).coefficients.ravel()
        array([ 3., -6.])
        """
        theta = square_matrix(theta, "Theta")
        c = np.eye(len(theta)) if c is None else square_matrix(c, "C")
        if c.shape != theta.shape:
            raise InvalidModelError(f"Theta has shape {theta.shape} and C has shape {c.shape}")
        return cls((c, -theta.dot(c)))

    @property
    def n(self) -> int:
        """The number of variables."""
        return self.coefficients.shape[1]

    @property
    def q(self) -> int:
        """The number of lags."""
        return len(self.coefficients) - 1

    def __call__(self, z: ArrayLike) -> Array:
        """Evaluate ``Θ(z)``.

        Parameters
        ----------
        z : complex or array_like
            The points at which to evaluate.

        Returns
        -------
        ndarray of shape (..., n, n)
            With the shape of ``z`` in front.

        Examples
        --------
        >>> from reference import MatrixPolynomial
        >>> MatrixPolynomial([1, 2])(3)
        array([[7.]])
        """
        return evaluate(self.coefficients, z)

    @cached_property
    def located_roots(self) -> Roots:
        """The roots, with how well each is known."""
        return find_roots(self.coefficients)

    def roots(self) -> Array:
        """The finite zeros of ``det Θ(z)``, with multiplicity, by increasing modulus.

        Returns
        -------
        ndarray of complex
            At most ``nq``. Real roots are exactly real, and a repeated root has equal copies.

        Raises
        ------
        SingularPolynomialError
            If the determinant is zero everywhere.

        Examples
        --------
        >>> from reference import MatrixPolynomial
        >>> MatrixPolynomial([2, -2, 1]).roots()
        array([1.+1.j, 1.-1.j])
        """
        return self.located_roots.values.copy()

    def count_inside(self) -> int:
        """The number of roots inside the unit circle, by more than rounding can explain.

        Returns
        -------
        int
            Zero for a fundamental model. A pair counts as two.

        Examples
        --------
        >>> from reference import MatrixPolynomial
        >>> MatrixPolynomial([1, 2]).count_inside(), MatrixPolynomial([1, 1]).count_inside()
        (1, 0)
        """
        return int(self.located_roots.inside.sum())

    def autocovariances(self) -> Array:
        """``E[y_t y'_{t−h}]`` of ``y_t = Θ(L)η_t`` for ``h = 0 … q``.

        Returns
        -------
        ndarray of shape (q+1, n, n)
            For shocks of unit variance. Mirroring leaves them as they are.

        Examples
        --------
        >>> from reference import MatrixPolynomial
        >>> MatrixPolynomial([1, 2]).autocovariances().ravel()
        array([5., 2.])
        """
        return autocovariances(self.coefficients)

    def to_gmr(self) -> tuple[Array, Array]:
        """``(Θ, C)`` with ``Θ(z) = (I − Θz)C``.

        Returns
        -------
        theta, c : ndarray of shape (n, n)
            GMR's two matrices.

        Raises
        ------
        InvalidModelError
            If ``q > 1`` or ``Θ₀`` is singular.

        Examples
        --------
        >>> from reference import MatrixPolynomial
        >>> MatrixPolynomial([2, 1]).to_gmr()
        (array([[-0.5]]), array([[2.]]))
        """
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
