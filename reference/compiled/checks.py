"""What a kernel does to a result before it returns it: normalise, check, and convert.

The loops take two rows at a time, so that each addition need not wait for the last. The last row
of an odd number is taken as both.
"""

import numpy as np

from reference.arrays import Array
from reference.compiled.jit import inner, leaf

DETERMINANT = 1e-10
"""The relative error allowed in ``det p(0)``, which tells whether the right roots have moved."""

# target and found autocovariances, row scales, real scratch, complex scratch, complex polynomial
Workspace = tuple[Array, Array, Array, Array, Array]


@inner
def workspace(lags: int, n: int) -> Workspace:
    return (
        np.empty((2, lags, n, n)),
        np.empty(n),
        np.empty((n + lags + 3, n)),
        np.empty((n + lags + 3, n), np.complex128),
        np.empty((lags, n, n), np.complex128),
    )


@leaf
def _autocovariances(p: Array, out: Array) -> None:
    """All but what is above the diagonal at lag zero."""
    n = p.shape[1]
    for lag in range(len(p)):
        for i in range(0, n, 2):
            a, b = np.uint64(i), np.uint64(min(i + 1, n - 1))
            for j in range(0, n if lag else i + 1, 2):
                x, y = np.uint64(j), np.uint64(min(j + 1, n - 1))
                ax = ay = bx = by = 0.0
                for k in range(len(p) - lag):
                    later = np.uint64(k + lag)
                    for c in range(n):
                        ax += p[later, a, c] * p[k, x, c]
                        ay += p[later, a, c] * p[k, y, c]
                        bx += p[later, b, c] * p[k, x, c]
                        by += p[later, b, c] * p[k, y, c]
                out[lag, a, x], out[lag, a, y], out[lag, b, x], out[lag, b, y] = ax, ay, bx, by


@leaf
def set_target(p: Array, moments: Array, rows: Array) -> None:
    _autocovariances(p, moments[0])
    for i in range(len(rows)):
        rows[i] = 1 / np.sqrt(moments[0, 0, i, i])


@leaf
def _triangularise(p: Array, rows: Array) -> float:
    """Rotate until ``p[0]`` is lower triangular, by Householder. Returns the scaled determinant."""
    n, determinant = len(rows), 1.0
    flat = p.reshape(len(p) * n, n)
    for c in range(n):
        first, second, end = np.uint64(c), np.uint64(c + 1), np.uint64(n)
        h, rest = flat[c], 0.0
        for j in range(second, end):
            rest += h[j] * h[j]
        head = h[c]
        length = np.sqrt(head * head + rest)
        if rest or head < 0:
            h[c] = head - length if head <= 0 else -rest / (head + length)
            weight = 2 / (h[c] * h[c] + rest)
            for i in range(c + 1, len(flat), 2):
                a, b = np.uint64(i), np.uint64(min(i + 1, len(flat) - 1))
                x = y = 0.0
                for j in range(first, end):
                    x += flat[a, j] * h[j]
                    y += flat[b, j] * h[j]
                x, y = x * weight, y * weight
                for j in range(first, end):
                    flat[a, j], flat[b, j] = flat[a, j] - x * h[j], flat[b, j] - y * h[j]
            for j in range(first, end):
                h[j] = length if j == first else 0.0
        determinant *= length * rows[c]
    return determinant


@leaf
def finish(p: Array, determinant: float, moments: Array, rows: Array, tolerance: float) -> bool:
    """Normalise ``p``, then check its determinant at zero and its autocovariances."""
    passed = abs(_triangularise(p, rows) / determinant - 1) <= DETERMINANT
    _autocovariances(p, moments[1])
    for lag in range(len(p)):
        for i in range(len(rows)):
            for j in range(len(rows) if lag else i + 1):
                error = moments[1, lag, i, j] - moments[0, lag, i, j]
                passed &= abs(error) * rows[i] * rows[j] <= tolerance
    return passed


@leaf
def from_gmr(p: Array, row: Array) -> None:
    """``(C, Θ)`` becomes ``(C, −ΘC)``."""
    for i in range(len(row)):
        for j in range(len(row)):
            row[j] = p[1, i, j]
        for j in range(len(row)):
            total = 0.0
            for k in range(len(row)):
                total -= row[k] * p[0, k, j]
            p[1, i, j] = total


@leaf
def to_gmr(p: Array) -> None:
    """``(C, −ΘC)`` becomes ``(C, Θ)``, for a lower triangular ``C``."""
    n = p.shape[1]
    for column in range(n - 1, -1, -1):
        j = np.uint64(column)
        scale = -1 / p[0, j, j]
        for i in range(0, n, 2):
            a, b = np.uint64(i), np.uint64(min(i + 1, n - 1))
            x, y = p[1, a, j], p[1, b, j]
            for k in range(np.uint64(column + 1), np.uint64(n)):
                x += p[1, a, k] * p[0, k, j]
                y += p[1, b, k] * p[0, k, j]
            p[1, a, j], p[1, b, j] = x * scale, y * scale
