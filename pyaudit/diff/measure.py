"""How far forms, real or complex, are from a model. No form is treated specially."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pyaudit.diff.forms import Lags, coefficients_of
from reference.arrays import EPS, Array
from reference.coefficients import evaluate

EQUIVALENT = float(np.sqrt(EPS))
"""A form is equivalent if half of the digits agree: midway between rounding and being wrong."""
ROOTS_PLACED = 1e-6
"""On the characteristic polynomial, whose coefficients are well conditioned when roots are not."""

_GRID = np.linspace(0, 2 * np.pi, 64, endpoint=False)
_ZOOM = np.linspace(-1, 1, 17)


@dataclass(frozen=True)
class Measurement:
    """A distance that overflows is infinite."""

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
    unit_free_imag: float = 0.0
    """The largest imaginary part of a coefficient, with each variable at unit variance."""

    @property
    def equivalent(self) -> bool:
        return self.spectral_distance <= EQUIVALENT and self.unit_free_error <= EQUIVALENT

    @property
    def is_real(self) -> bool:
        return self.unit_free_imag <= EQUIVALENT

    @property
    def huge(self) -> bool:
        """So large that the model's own autocovariances are lost in the rounding of the form's."""
        return self.unit_free_error > 1 / EPS


def polynomial_density(p: Array, angles: Array) -> Array:
    """``Θ(z)Θ(z)*`` at ``z = exp(i·angle)``. The angles' last axis follows any axis of forms."""
    value = evaluate(np.moveaxis(p, -3, 0)[..., None, :, :], np.exp(1j * angles))
    return np.einsum("...ik,...jk->...ij", value, value.conj())


def density(theta: Array, c: Array, angles: Array) -> Array:
    """The same for ``(I − Θz)C``."""
    return polynomial_density(coefficients_of(theta, c), angles)


def _norm(matrices: Array) -> Array:
    return np.sqrt((matrices.real**2 + matrices.imag**2).sum(axis=(-2, -1)))


def _overflowed(distances: Array) -> Array:
    """Finite forms give NaN only as a difference of infinities."""
    return np.where(np.isnan(distances), np.inf, distances)


def comment_distances(theta: Array, c: Array, other: Array, other_c: Array, angles: Array) -> Array:
    with np.errstate(all="ignore"):
        return _overflowed(_norm(density(theta, c, angles) - density(other, other_c, angles)) ** 2)


def _spectral_distances(p: Array, eigenvalues: Array, stack: Array) -> Array:
    """The largest relative difference on the circle, from a grid that closes in on its maximum.

    The grid includes the roots' angles, where the density can dip sharply. At a root on the circle
    the density may vanish, so it is held at 1e-12 of its peak.
    """
    start = np.concatenate([_GRID, -np.angle(eigenvalues)])
    angles, width = np.broadcast_to(start, (len(stack), len(start))), _GRID[1]
    original = polynomial_density(p, start)
    least = 1e-12 * _norm(original).max()
    for _ in range(4):
        gap = _norm(polynomial_density(stack, angles) - original)
        ratio = _overflowed(gap / np.maximum(_norm(original), least))
        peaks = angles[np.arange(len(angles)), ratio.argmax(axis=1)]
        if ratio.max() <= EQUIVALENT / 1e3:  # rounding error has no peak worth finding
            break
        angles, width = peaks[:, None] + width * _ZOOM, width / 8
        original = polynomial_density(p, angles)
    return ratio.max(axis=1)


def _autocovariances(p: Array) -> Array:
    adjoint, length = p.conj().swapaxes(-1, -2), p.shape[-3]
    products = (p[..., h:, :, :] @ adjoint[..., : length - h, :, :] for h in range(length))
    return np.stack([product.sum(axis=-3) for product in products], axis=-3)


def root_errors(obtained: Array, expected: Array) -> Array:
    """The relative difference of the monic polynomials with these zeros, along the last axis."""

    def coefficients(zeros: Array) -> Array:
        # From values on the circle: multiplying out many factors would lose all digits.
        points = np.exp(2j * np.pi * np.arange(zeros.shape[-1] + 1) / (zeros.shape[-1] + 1))
        return np.fft.fft((points[:, None] - zeros[..., None, :]).prod(axis=-1))

    with np.errstate(all="ignore"):
        target = coefficients(expected)
        error = np.abs(coefficients(obtained) - target).max(axis=-1)
        return _overflowed(error / np.abs(target).max(axis=-1))


def count_inside(eigenvalues: Array, circle: ArrayLike = ()) -> Array:
    """The roots inside, leaving out what has become of the model's eigenvalues on the ``circle``.

    A change that leaves a form equivalent moves an m-fold one by the m-th root of that change.
    """
    unit = np.asarray(circle)
    reach = EQUIVALENT ** (1 / (unit[:, None] == unit).sum(axis=1))
    stayed = (np.abs(eigenvalues[..., None] - unit) <= reach).any(axis=-1)
    return (~(np.abs(eigenvalues) <= 1 + EQUIVALENT) & ~stayed).sum(axis=-1)


def measure(
    theta: Array,
    c: Array,
    thetas: Array,
    cs: Array,
    expected: Array,
    slack: ArrayLike = 0,
    circle: ArrayLike = (),
) -> list[Measurement]:
    """Measure a stack of finite forms. ``expected`` holds the eigenvalues that each should have.

    ``slack`` is the relative uncertainty of the roots that each mirrors, and ``circle`` holds the
    model's eigenvalues of modulus one.
    """
    with np.errstate(all="ignore"):
        return _measure(
            (coefficients_of(theta, c), np.linalg.eigvals(theta)),
            (coefficients_of(thetas, cs), np.linalg.eigvals(thetas)),
            (np.abs(thetas.imag).max(axis=(1, 2)), np.abs(cs.imag).max(axis=(1, 2))),
            expected,
            slack,
            circle,
        )


def measure_lags(
    model: Lags, forms: list[Lags], expected: Array, slack: float, circle: Array
) -> list[Measurement]:
    """The same for any q. ``imag_c`` is that of ``Θ₀``, and ``imag_theta`` that of the others."""
    stack = np.array([form.coefficients for form in forms])
    imaginary = np.abs(stack.imag).max(axis=(2, 3))
    with np.errstate(all="ignore"):
        return _measure(
            (model.coefficients, model.eigenvalues()),
            (stack, np.array([form.eigenvalues() for form in forms])),
            (imaginary[:, 1:].max(axis=1), imaginary[:, 0]),
            expected,
            slack,
            circle,
        )


def _measure(
    model: tuple[Array, Array],
    forms: tuple[Array, Array],
    imaginary: tuple[Array, Array],
    expected: Array,
    slack: ArrayLike,
    circle: ArrayLike,
) -> list[Measurement]:
    """``model`` and ``forms`` are coefficients with their eigenvalues."""
    (p, own), (stack, eigenvalues), one = model, forms, np.zeros(1)
    comment = _norm(polynomial_density(p, one) - polynomial_density(stack, one))[:, 0] ** 2
    # The other distances are relative. A power of two keeps their fourth powers in range, exactly.
    scale = np.ldexp(1.0, -np.frexp(np.abs(p).max())[1])
    p, stack = p * scale, stack * scale
    target = _autocovariances(p)
    error = _overflowed(np.abs(_autocovariances(stack) - target))
    deviation = np.sqrt(np.diag(target[0]))
    misplacement = root_errors(eigenvalues, expected)
    columns = (
        _overflowed(comment),
        _spectral_distances(p, own, stack),
        error.max(axis=(1, 2, 3)) / np.abs(target).max(),
        (error / np.outer(deviation, deviation)).max(axis=(1, 2, 3)),
        *imaginary,
        misplacement,
        misplacement <= ROOTS_PLACED + np.asarray(slack),
        count_inside(eigenvalues, circle),
        _overflowed(np.abs(stack.imag) / deviation[:, None]).max(axis=(1, 2, 3)),
    )
    return [Measurement(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
