"""A root and its kernel vector, refined together: what all three constructions start from."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from reference.arrays import EPS, Array
from reference.coefficients import derivative, equilibrate, evaluate


class Zero(NamedTuple):
    """``p(root) @ vector ≈ 0`` with ``|root| < 1``.

    The vector has length one. Its real and imaginary parts are orthogonal, and the real part is
    the longer one. Both fields are real for a real root.
    """

    root: complex
    vector: Array
    residual: float


def null_space(p: Array, z: complex) -> Array:
    """An orthonormal basis of the numerical kernel of ``p(z)``, with at least one column."""
    rows, columns = equilibrate(p)
    _, singular, vh = linalg.svd(evaluate(p * rows[:, None] * columns, z))
    size = np.linalg.norm(evaluate(np.abs(p) * rows[:, None] * columns, abs(z)))
    dimension = int((singular <= singular[-1] + 16 * EPS * size).sum())
    basis = columns[:, None] * vh[-dimension:].conj().T
    # Householder's QR would lose the small entries of a vector that the scaling has graded.
    return basis / np.linalg.norm(basis) if dimension == 1 else linalg.qr(basis, mode="economic")[0]


def locate(p: Array, z: complex, original: Array) -> Zero:
    """Refine the root ``z`` of ``p`` and find its kernel vector.

    Where the kernel has several dimensions, every direction in it gives a valid mirroring. The
    one taken is the projection of a coordinate axis, through the kernel of ``original``, the
    polynomial before any mirroring. That keeps a diagonal model diagonal, and does not undo a
    step that has just put another root in this place.
    """
    basis = null_space(p, z)
    vector = basis[:, 0]
    if basis.shape[1] > 1:
        before = null_space(original, z)
        axes = basis @ basis.conj().T @ before @ before.conj().T
        length = np.linalg.norm(axes, axis=0)
        if length.max() > np.sqrt(EPS):
            vector = axes[:, np.argmax(length > 0.9 * length.max())]

    rows, columns = equilibrate(p)
    p = p * rows[:, None]
    best = zero = _measure(p, z, vector)
    for _ in range(8):
        if best.residual <= EPS:
            break
        zero = _measure(p, *_newton(p * columns, zero.root, zero.vector / columns, columns))
        if abs(zero.root) >= 1 or zero.residual > 1e3 * best.residual:
            break
        if zero.residual < best.residual / 2:
            best = zero
    return best


def _newton(p: Array, z: complex, v: Array, columns: Array) -> tuple[complex, Array]:
    """One step on ``p(z) v = 0``, with the largest entry of ``v`` held fixed."""
    value = evaluate(p, z)
    fixed = np.argmax(np.abs(v))
    jacobian = value.copy()
    jacobian[:, fixed] = evaluate(derivative(p), z) @ v / abs(v[fixed])
    step = linalg.lstsq(jacobian, -value @ v, cond=1e3 * EPS)[0]
    shift, step[fixed] = step[fixed] / abs(v[fixed]), 0
    return z + shift, columns * (v + step)


def _measure(p: Array, z: complex, v: Array) -> Zero:
    v = v / np.linalg.norm(v)
    if np.iscomplexobj(v):
        v = v * np.exp(-0.5j * np.angle(v @ v))
    r = evaluate(p, z) @ v
    size = np.linalg.norm(evaluate(np.abs(p), abs(z)))
    residual = np.linalg.norm(r)
    if np.iscomplexobj(v):
        # A pair is divided out as one real factor, and that leaves the imaginary part of the
        # residual over the pair's distance from being real.
        residual += np.linalg.norm(r.imag) / max(
            float(np.linalg.norm(v.imag)), abs(z.imag / z), EPS
        )
    return Zero(z, v, float(residual / size))
