"""Scalar Blaschke factors. They have modulus one on the unit circle."""

import numpy as np
from numpy.typing import ArrayLike

from reference.arrays import Array


def blaschke(z: ArrayLike, alpha: complex) -> Array:
    """The elementary factor ``(1 − ᾱz) / (z − α)``: a pole at ``α`` and a zero at ``1/ᾱ``."""
    z = np.asarray(z)
    return (1 - np.conj(alpha) * z) / (z - alpha)


def squared_blaschke(z: ArrayLike, alpha: complex) -> Array:
    """The factor of the pair ``α, ᾱ``, which has real coefficients."""
    z = np.asarray(z)
    twice_real, square = 2 * np.real(alpha), abs(alpha) ** 2
    return (1 - twice_real * z + square * z**2) / (square - twice_real * z + z**2)
