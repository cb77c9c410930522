"""All-pass filters as objects that can be evaluated."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reference.arrays import Array
from reference.coefficients import evaluate
from reference.constructions import METHODS, Construction
from reference.errors import InvalidModelError, UnitCircleRootError, ZeroRootError
from reference.kernel import Zero


@dataclass(frozen=True)
class Factor:
    """``b(z) / a(z)``, a real matrix polynomial over a real scalar one, equal to ``I`` at 1."""

    numerator: Array
    denominator: Array

    @classmethod
    def of(cls, construction: Construction, zero: Zero, outside: bool) -> "Factor":
        """The factor that ``construction`` applies for ``zero``.

        Every vector is in the kernel of ``a(z) I``, so mirroring that polynomial yields ``b``.
        """
        re, im = np.real(zero.root), np.imag(zero.root)
        a = np.array([re**2 + im**2, -2 * re, 1] if im else [-re, 1])[:, None, None]
        b = construction(a * np.eye(len(zero.vector)), zero)
        return cls(b[::-1], a[::-1]) if outside else cls(b, a)

    def __call__(self, z: ArrayLike) -> Array:
        return evaluate(self.numerator, z) / evaluate(self.denominator, z)


@dataclass(frozen=True)
class AllPass:
    """``V(z)`` with ``V(z) V(1/z)' = I``: a product of factors, then an orthogonal matrix.

    Parameters
    ----------
    factors : tuple of callable
        One real all-pass factor for each real root or pair, each equal to ``I`` at 1.
    rotation : ndarray of shape (n, n)
        The orthogonal matrix.

    Examples
    --------
    `allpass_filter` makes these.

    >>> import numpy as np
    >>> from reference import MatrixPolynomial, allpass_filter
    >>> p = MatrixPolynomial.from_gmr([[4, -3], [5, 4]])
    >>> v = allpass_filter(p, p.roots())
    >>> np.allclose(v(0.3) @ v(1 / 0.3).T, np.eye(2))
    True
    """

    factors: tuple[Factor, ...]
    rotation: Array

    def __call__(self, z: ArrayLike) -> Array:
        """Evaluate ``V(z)``.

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
        >>> from reference import MatrixPolynomial, allpass_filter
        >>> allpass_filter(MatrixPolynomial([1, 2]), -0.5)(0)
        array([[2.]])
        """
        value = evaluate(self.rotation[None], z)
        for factor in reversed(self.factors):
            value = factor(z) @ value
        return value


def bivariate_blaschke(z: ArrayLike, alpha: complex, w: ArrayLike) -> Array:
    """The real all-pass ``b(z) / ((z − α)(z − ᾱ))`` for which ``w`` spans ``b(α)``.

    Parameters
    ----------
    z : complex or array_like
        The points at which to evaluate.
    alpha : complex
        One of a complex pair, off the unit circle.
    w : array_like of shape (2,)
        The kernel vector at ``α``, of any length but zero.

    Returns
    -------
    ndarray of shape (..., 2, 2)
        With the shape of ``z`` in front. It is the identity at 1.

    Raises
    ------
    InvalidModelError
        If ``α`` is real, or ``w`` is not such a vector.
    UnitCircleRootError, ZeroRootError
        If ``α`` lies on the unit circle or at zero.

    Examples
    --------
    >>> import numpy as np
    >>> from reference import bivariate_blaschke
    >>> v = bivariate_blaschke(1j, 0.3 + 0.4j, [1, 2j])
    >>> np.allclose(v @ v.conj().T, np.eye(2))
    True
    """
    vector = np.asarray(w, dtype=complex)
    if vector.shape != (2,) or not vector.any() or not np.isfinite(vector).all():
        raise InvalidModelError("w must be a non-zero vector of two finite numbers")
    if alpha == 0:
        raise ZeroRootError("alpha must not be zero")
    if not np.imag(alpha):
        raise InvalidModelError("alpha must be one of a complex pair; use blaschke for a real root")
    if np.isclose(abs(alpha), 1, rtol=0, atol=1e-14):
        raise UnitCircleRootError("alpha must not lie on the unit circle")
    outside = abs(alpha) > 1
    zero = Zero(1 / alpha if outside else alpha, vector / np.linalg.norm(vector), 0.0)
    return Factor.of(METHODS["state-space"], zero, outside)(z)
