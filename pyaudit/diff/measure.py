"""How far forms ``(I − Θz)C``, real or complex, are from a model. No form is treated specially."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reference.arrays import EPS, Array

EQUIVALENT = float(np.sqrt(EPS))
"""A form is equivalent if half of the digits agree: midway between rounding and being wrong."""
ROOTS_PLACED = 1e-6
"""On the characteristic polynomial, whose coefficients are well conditioned when roots are not."""

_GRID = np.linspace(0, 2 * np.pi, 64, endpoint=False)
_ZOOM = np.linspace(-1, 1, 17)


@dataclass(frozen=True)
class Measurement:
    comment_distance: float
    """At ``z = 1``, the first of the comment's ten points."""
    spectral_distance: float
    autocovariance_error: float
    unit_free_error: float
    """The autocovariance error with each variable at unit variance, so that none is drowned."""
    imag_theta: float
    imag_c: float
    root_error: float
    roots_placed: bool
    inside: int

    @property
    def equivalent(self) -> bool:
        return self.spectral_distance <= EQUIVALENT and self.unit_free_error <= EQUIVALENT


def density(theta: Array, c: Array, angles: Array) -> Array:
    """``Θ(z)Θ(z)*`` at ``z = exp(i·angle)``. The angles' last axis follows any axis of forms."""
    value = c[..., None, :, :] - np.exp(1j * angles)[..., None, None] * (theta @ c)[..., None, :, :]
    return np.einsum("...ik,...jk->...ij", value, value.conj())


def _norm(matrices: Array) -> Array:
    return np.sqrt((matrices.real**2 + matrices.imag**2).sum(axis=(-2, -1)))


def comment_distances(theta: Array, c: Array, other: Array, other_c: Array, angles: Array) -> Array:
    return _norm(density(theta, c, angles) - density(other, other_c, angles)) ** 2


def spectral_distances(theta: Array, c: Array, thetas: Array, cs: Array) -> Array:
    """The largest relative difference on the circle, from a grid that closes in on its maximum.

    The grid includes the roots' angles, where the density can dip sharply. At a root on the circle
    the density may vanish, so it is held at 1e-12 of its peak.
    """
    start = np.concatenate([_GRID, -np.angle(np.linalg.eigvals(theta))])
    angles, width = np.broadcast_to(start, (len(thetas), len(start))), _GRID[1]
    original = density(theta, c, start)
    least = 1e-12 * _norm(original).max()
    for _ in range(4):
        ratio = _norm(density(thetas, cs, angles) - original) / np.maximum(_norm(original), least)
        peaks = angles[np.arange(len(angles)), ratio.argmax(axis=1)]
        if not ratio.max() > EQUIVALENT / 1e3:  # rounding error has no peak worth finding
            break
        angles, width = peaks[:, None] + width * _ZOOM, width / 8
        original = density(theta, c, angles)
    return ratio.max(axis=1)


def _autocovariances(theta: Array, c: Array) -> Array:
    lagged = -theta @ c
    first, second = c.conj().swapaxes(-1, -2), lagged.conj().swapaxes(-1, -2)
    return np.stack([c @ first + lagged @ second, lagged @ first], axis=-3)


def root_errors(obtained: Array, expected: Array) -> Array:
    """The relative difference of the monic polynomials with these zeros, along the last axis."""

    def coefficients(zeros: Array) -> Array:
        result = np.zeros((*zeros.shape[:-1], zeros.shape[-1] + 1), complex)
        result[..., 0] = 1
        for k in range(zeros.shape[-1]):
            result[..., 1:] -= zeros[..., k, None] * result[..., :-1]
        return result

    target = coefficients(expected)
    return np.abs(coefficients(obtained) - target).max(axis=-1) / np.abs(target).max(axis=-1)


def count_inside(eigenvalues: Array) -> Array:
    return (np.abs(eigenvalues) > 1 + EQUIVALENT).sum(axis=-1)


def measure(
    theta: Array, c: Array, thetas: Array, cs: Array, expected: Array, slack: ArrayLike = 0
) -> list[Measurement]:
    """Measure a stack of finite forms. ``expected`` holds the eigenvalues that each should have.

    ``slack`` is the relative uncertainty of the roots that each mirrors.
    """
    with np.errstate(all="ignore"):  # an overflow leaves a distance that passes no test
        target = _autocovariances(theta, c)
        error = np.abs(_autocovariances(thetas, cs) - target)
        deviation = np.sqrt(np.diag(target[0]))
        eigenvalues = np.linalg.eigvals(thetas)
        misplacement = root_errors(eigenvalues, expected)
        columns = (
            comment_distances(theta, c, thetas, cs, np.zeros(1))[:, 0],
            spectral_distances(theta, c, thetas, cs),
            error.max(axis=(1, 2, 3)) / np.abs(target).max(),
            (error / np.outer(deviation, deviation)).max(axis=(1, 2, 3)),
            np.abs(thetas.imag).max(axis=(1, 2)),
            np.abs(cs.imag).max(axis=(1, 2)),
            misplacement,
            misplacement <= ROOTS_PLACED + np.asarray(slack),
            count_inside(eigenvalues),
        )
    return [Measurement(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
