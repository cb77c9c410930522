"""Scalar Blaschke factors. They have modulus one on the unit circle."""

import numpy as np
from numpy.typing import ArrayLike

from reference.arrays import Array


def blaschke(z: ArrayLike, alpha: complex) -> Array:
    """The elementary factor ``(1 − ᾱz) / (z − α)``: a pole at ``α`` and a zero at ``1/ᾱ``.

    Parameters
    ----------
    z : complex or array_like
        The points at which to evaluate.
    alpha : complex
        The root that the factor mirrors.

    Returns
    -------
    ndarray
        Of the shape of ``z``, and of modulus one on the unit circle.

    Examples
    --------
    >>> from reference import blaschke
    >>> blaschke([-1, 1, 2], 0.5)
    array([-1.,  1.,  0.])
    """
    z = np.asarray(z)
    return (1 - np.conj(alpha) * z) / (z - alpha)


def squared_blaschke(z: ArrayLike, alpha: complex) -> Array:
    """The factor of the pair ``α, ᾱ``, which has real coefficients.

    Parameters
    ----------
    z : complex or array_like
        The points at which to evaluate.
    alpha : complex
        Either member of the pair.

    Returns
    -------
    ndarray
        ``blaschke(z, α) · blaschke(z, ᾱ)``, of the shape of ``z``. It is real for real ``z``.

    Examples
    --------
    >>> from reference import squared_blaschke
    >>> squared_blaschke([0, 1], 0.5j)
    array([4., 1.])
    """
    z = np.asarray(z)
    twice_real, square = 2 * np.real(alpha), abs(alpha) ** 2
    return (1 - twice_real * z + square * z**2) / (square - twice_real * z + z**2)
