"""The roots of a polynomial and their kernel vectors, if each root is apart from all others."""

import numpy as np

from reference.arrays import EPS, Array
from reference.compiled.aberth import guess_eigenvalues
from reference.compiled.checks import Workspace
from reference.compiled.jit import inner, leaf
from reference.compiled.lapack import dgeev
from reference.compiled.vectors import RIGHT, factor, inverse, polish, slope, solve, square

NO = ord("N")
MARGIN = 1e3  # an isolated root is this many times its uncertainty away from everything else


@inner
def _lapack_eigenvalues(transposed: Array, values: Array) -> None:
    size = len(values)
    work, integers = np.empty(66 * size), np.empty(3, np.int32)
    integers[0], integers[1], integers[2] = size, 64 * size, 0
    letter = np.empty(1, np.uint8)
    letter[0] = NO
    n, lwork, info, no = integers.ctypes, integers[1:].ctypes, integers[2:].ctypes, letter.ctypes
    re, im, rest = work.ctypes, work[size:].ctypes, work[2 * size :].ctypes
    dgeev(no, no, n, transposed.ctypes, n, re, im, rest, n, rest, n, rest, lwork, info)
    for i in range(size):
        values[i] = np.nan if integers[2] else complex(work[i], work[size + i])


@leaf
def determinant_at_zero(p: Array, rows: Array, s: Array) -> float:
    """The scaled ``|det p(0)|``. Leaves the factorisation in ``s``."""
    for i in range(len(rows)):
        for j in range(len(rows)):
            s[i, j] = p[0, i, j] * rows[i]
    return abs(factor(s))


@leaf
def _fill_companion(p: Array, rows: Array, s: Array, transposed: Array) -> bool:
    """The matrix whose eigenvalues are the inverse roots. False if ``p[0]`` is nearly singular."""
    n, regular = len(rows), True
    for k in range(len(p) - 1):
        for j in range(n):
            column = k * n + j
            for i in range(n):
                s[RIGHT, i] = -p[k + 1, i, j] * rows[i]
            solve(s)
            for i in range(n):
                transposed[column, i] = s[RIGHT, i]
                regular &= abs(s[RIGHT, i]) < 1e8
            for i in range(n, len(transposed)):
                transposed[column, i] = i == column + n
    return regular


@leaf
def _small_eigenvalues(a: Array, values: Array) -> None:
    if len(a) == 1:
        values[0] = a[0, 0]
        return
    mean = (a[0, 0] + a[1, 1]) / 2
    discriminant = square((a[0, 0] - a[1, 1]) / 2) + a[0, 1] * a[1, 0]
    half = np.sqrt(abs(discriminant))
    values[0] = complex(mean, half) if discriminant < 0 else mean + half
    values[1] = complex(mean, -half) if discriminant < 0 else mean - half


@leaf
def _fold(value: complex) -> complex:
    """The one of ``value``, its image and their conjugates that lies in the upper half disc."""
    z = inverse(value) if square(value) > 1 else value
    return np.conj(z) if z.imag < 0 else z


@leaf
def _certify(p: Array, w: Workspace, values: Array, radius: Array, vectors: Array) -> bool:
    """Turn the eigenvalues into polished roots. False unless every one is isolated.

    So many roots, all apart, are all that there are, wherever the starting values came from.
    """
    _, rows, real, scratch, _ = w
    noise = 4 * EPS * (len(rows) + len(p))
    i = 0
    while i < len(values):
        width = 2 if values[i].imag else 1  # a pair's members are side by side
        outside, start = square(values[i]) < 1, _fold(values[i])
        if width == 1:
            x, residual = polish(p, rows, start.real, outside, real)
            z, steep = x + 0j, square(slope(p, rows, x, outside, real))
            for j in range(len(rows)):
                vectors[i, j] = real[RIGHT, j]
        else:
            z, residual = polish(p, rows, start, outside, scratch)
            steep = square(slope(p, rows, z, outside, scratch))
            for j in range(len(rows)):
                vectors[i, j] = np.conj(scratch[RIGHT, j]) if outside else scratch[RIGHT, j]
        gap = min(square(z), square(1 - square(z)) / 4, square(z.imag) if width == 2 else 1.0)
        for j in range(len(values)):
            if not i <= j < i + width:
                gap = min(gap, square(z - _fold(values[j])))
        spread = noise * noise / steep
        if not (residual <= noise and MARGIN**2 * max(spread, square(z - start)) < gap):
            return False
        root = np.conj(inverse(z)) if outside else z
        values[i], values[i + width - 1] = root, np.conj(root) if width == 2 else root.real
        radius[i] = radius[i + width - 1] = np.sqrt(spread) * max(1.0, square(root))
        i += width
    return True


@leaf
def find(
    p: Array, w: Workspace, companion: Array, values: Array, radius: Array, vectors: Array
) -> float:
    """Fill in the roots, their uncertainties and, but for a pair's second member, their vectors.

    Returns the scaled ``|det p(0)|``, or NaN unless all roots are isolated.
    """
    rows, size = w[1], len(values)
    determinant = determinant_at_zero(p, rows, w[2])
    if not size or not _fill_companion(p, rows, w[2], companion):
        return np.nan
    for attempt in range(0 if size >= 24 and len(p) > 3 else 1, 2):
        if size <= 2:
            _small_eigenvalues(companion, values)
        elif attempt:
            _lapack_eigenvalues(companion, values)
        elif not guess_eigenvalues(p, rows, w[3], values):
            continue
        if _certify(p, w, values, radius, vectors):
            return determinant
    return np.nan


@leaf
def find_bivariate(p: Array, rows: Array, values: Array, vectors: Array) -> float:
    """As `find` for n = 2 and q = 1, by formula. The roots are left for `_reflect` to polish."""
    r, s = rows[0], rows[1]
    a, b, c, d = p[0, 0, 0] * r, p[0, 0, 1] * r, p[0, 1, 0] * s, p[0, 1, 1] * s
    e, f, g, h = p[1, 0, 0] * r, p[1, 0, 1] * r, p[1, 1, 0] * s, p[1, 1, 1] * s
    constant, linear, leading = a * d - b * c, a * h + e * d - b * g - f * c, e * h - f * g
    discriminant = linear * linear - 4 * constant * leading
    width = np.sqrt(abs(discriminant))
    if discriminant < 0:
        values[0] = complex(-linear / (2 * leading), width / abs(2 * leading))
        values[1] = np.conj(values[0])
    else:
        larger = (width - linear if linear < 0 else -width - linear) / 2
        values[0], values[1] = larger / leading, constant / larger
    for i in range(2):
        root, z = values[i], _fold(values[i])
        other = np.conj(z) if discriminant < 0 else _fold(values[1 - i])
        gap = min(square(z), square(1 - square(z)) / 4, square(z - other) / 4)
        # In the disc, rounding changes the determinant by less than 64ε, and its slope is `width`.
        if not square(MARGIN * 64 * EPS / width) < gap:
            return np.nan
        x, y, x2, y2 = a + e * root, b + f * root, c + g * root, d + h * root
        first = square(x) + square(y) > square(x2) + square(y2)
        vectors[i, 0], vectors[i, 1] = (-y, x) if first else (-y2, x2)
    return abs(constant)


@leaf
def sort(values: Array, radius: Array) -> None:
    """By modulus. An insertion sort keeps a pair in its order."""
    for i in range(1, len(values)):
        for j in range(i, 0, -1):
            if square(values[j - 1]) <= square(values[j]):
                break
            values[j - 1], values[j] = values[j], values[j - 1]
            radius[j - 1], radius[j] = radius[j], radius[j - 1]
