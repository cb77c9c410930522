"""The last singular vectors of ``p(z)`` by inverse iteration, and Newton's method on ``z``.

Each function works in a scratch array ``s`` with n columns, real for a real ``z`` and complex
otherwise. ``rows`` scales the rows of ``p``. A root ``outside`` the unit circle is treated as its
inverse, on the reversed polynomial.
"""

import numpy as np

from reference.arrays import EPS, Array
from reference.compiled.jit import leaf

# The first n rows of the scratch array hold an LU factorisation, and these are its last three.
LEFT, RIGHT, PIVOTS = -3, -2, -1


@leaf
def square(x: complex) -> float:
    return x.real * x.real + x.imag * x.imag


@leaf
def inverse(x: complex) -> complex:
    return np.conj(x) * (1 / square(x))


@leaf
def evaluate(p: Array, rows: Array, z: complex, outside: bool, s: Array) -> None:
    q, n = len(p) - 1, len(rows)
    for i in range(n):
        for j in range(n):
            s[i, j] = p[0 if outside else q, i, j] * rows[i]
    for power in range(q - 1, -1, -1):
        k = np.uint64(q - power if outside else power)
        for i in range(n):
            row = rows[i]
            for j in range(n):
                s[i, j] = s[i, j] * z + p[k, i, j] * row


@leaf
def factor(s: Array) -> complex:
    """LU in place, with the pivots stored inverted. Returns the determinant."""
    n, determinant = s.shape[1], s[0, 0] * 0 + 1
    for k in range(n):
        best, largest = k, square(s[k, k])
        for i in range(k + 1, n):
            if square(s[np.uint64(i), k]) > largest:
                best, largest = i, square(s[np.uint64(i), k])
        s[PIVOTS, k] = best
        if best != k:
            determinant = -determinant
            for j in range(n):
                s[k, j], s[best, j] = s[best, j], s[k, j]
        determinant *= s[k, k]
        pivot = s[k, k] = np.conj(s[k, k]) * (1 / largest) if largest > EPS**4 else EPS**-2
        for i in range(np.uint64(k + 1), np.uint64(n)):
            multiplier = s[i, k] = s[i, k] * pivot
            for j in range(np.uint64(k + 1), np.uint64(n)):
                s[i, j] -= multiplier * s[k, j]
    return determinant


@leaf
def solve(s: Array) -> None:
    """Overwrite the row RIGHT with the solution for it."""
    n, x = s.shape[1], s[RIGHT]
    for k in range(n):
        other = int(s[PIVOTS, k].real)
        x[k], x[other] = x[other], x[k]
    for i in range(1, n):
        total = x[i]
        for j in range(i):
            total -= s[i, j] * x[j]
        x[i] = total
    for i in range(n - 1, -1, -1):
        total = x[i]
        for j in range(n - 1, i, -1):
            total -= s[i, j] * x[j]
        x[i] = total * s[i, i]


@leaf
def normalise(x: Array) -> float:
    """Scale ``x`` to length one. Returns the factor."""
    total = 0.0
    for i in range(len(x)):
        total += square(x[i])
    scale = 1 / np.sqrt(total)
    for i in range(len(x)):
        x[i] *= scale
    return scale


@leaf
def _singular_vectors(s: Array) -> float:
    """The last singular vectors into LEFT (conjugated) and RIGHT. Returns the singular value."""
    n, x = s.shape[1], s[LEFT]
    for i in range(n):
        total = s[i, i] * 0 + 1
        for j in range(i):
            total -= s[j, i] * x[j]
        x[i] = total * s[i, i]
    for i in range(n - 2, -1, -1):
        total = x[i]
        for j in range(n - 1, i, -1):
            total -= s[j, i] * x[j]
        x[i] = total
    for k in range(n - 1, -1, -1):
        other = int(s[PIVOTS, k].real)
        x[k], x[other] = x[other], x[k]
    normalise(x)
    for i in range(n):
        s[RIGHT, i] = np.conj(x[i])
    solve(s)
    return normalise(s[RIGHT])


@leaf
def slope(p: Array, rows: Array, z: complex, outside: bool, s: Array) -> complex:
    """``u* p'(z) v``: how fast the last singular value changes with ``z``."""
    q, n, u, v = len(p) - 1, len(rows), s[LEFT], s[RIGHT]
    total = 0 * z
    for power in range(q, 0, -1):
        k, term = np.uint64(q - power if outside else power), 0 * z
        for i in range(n):
            entry = 0 * z
            for j in range(n):
                entry += p[k, i, j] * v[j]
            term += u[i] * entry * rows[i]
        total = total * z + power * term
    return total


@leaf
def polish(p: Array, rows: Array, z: complex, outside: bool, s: Array) -> tuple[complex, float]:
    """The root near ``z`` and its last singular value. Leaves the singular vectors in ``s``."""
    for attempt in range(3):
        evaluate(p, rows, z, outside, s)
        factor(s)
        residual = _singular_vectors(s)
        if residual <= EPS * (1 + attempt) or attempt == 2:
            break
        z -= residual * inverse(slope(p, rows, z, outside, s))
    return z, residual
