"""The SVD construction for polynomials whose roots are all isolated.

The last singular vector comes from inverse iteration, and each factor is scaled to be the
identity at ``z = 1``, so that a pair's product is real. A kernel that meets anything harder, or
whose result fails its check, says so, and the caller takes the plain path.
"""

import numpy as np

from reference.arrays import EPS, Array
from reference.compiled.jit import inner, leaf, patient_kernel
from reference.compiled.lapack import dgeev

NAMING = 1e-6
"""A value names a root if it is within this relative distance, as seven printed digits are."""
MARGIN = 1e3  # an isolated root is this many times its uncertainty away from everything else

# Rows of the scratch arrays. The first n rows hold an LU factorisation, and the last the pivots.
LEFT, RIGHT, PIVOTS = -3, -2, -1
# target autocovariances, row scales, real scratch, complex scratch, complex polynomial
Workspace = tuple[Array, Array, Array, Array, Array]


def _seconds(p: Array, roots: int) -> float:
    """About how long Python takes over so many roots of a polynomial of this shape."""
    return roots * (1e-4 + 1e-6 * p.shape[-1] ** 2 * (p.shape[-1] + 2 * p.shape[-3]))


def _all_roots(p: Array, *_: object) -> float:
    return _seconds(p, p.size // p.shape[-1])


@leaf
def _square(x: complex) -> float:
    return x.real * x.real + x.imag * x.imag


@leaf
def _inverse(x: complex) -> complex:
    return np.conj(x) * (1 / _square(x))


@leaf
def _factor(p: Array, rows: Array, z: complex, outside: bool, s: Array) -> None:
    """LU of the scaled ``p(z)``, or of its reversal, with the pivots stored inverted."""
    q, n = len(p) - 1, p.shape[1]
    for i in range(n):
        for j in range(n):
            value = p[0 if outside else q, i, j] + 0 * z
            for k in range(1, q + 1):
                value = value * z + p[k if outside else q - k, i, j]
            s[i, j] = value * rows[i]
    for k in range(n):
        best = k
        for i in range(k + 1, n):
            if _square(s[i, k]) > _square(s[best, k]):
                best = i
        s[PIVOTS, k] = best
        if best != k:
            for j in range(n):
                s[k, j], s[best, j] = s[best, j], s[k, j]
        s[k, k] = _inverse(s[k, k]) if _square(s[k, k]) > EPS**4 else EPS**-2
        for i in range(k + 1, n):
            multiplier = s[i, k] = s[i, k] * s[k, k]
            for j in range(k + 1, n):
                s[i, j] -= multiplier * s[k, j]


@leaf
def _solve(s: Array, n: int) -> None:
    """Overwrite the row RIGHT with the solution for it."""
    for k in range(n):
        other = int(s[PIVOTS, k].real)
        s[RIGHT, k], s[RIGHT, other] = s[RIGHT, other], s[RIGHT, k]
    for i in range(1, n):
        total = s[RIGHT, i]
        for j in range(i):
            total -= s[i, j] * s[RIGHT, j]
        s[RIGHT, i] = total
    for i in range(n - 1, -1, -1):
        total = s[RIGHT, i]
        for j in range(i + 1, n):
            total -= s[i, j] * s[RIGHT, j]
        s[RIGHT, i] = total * s[i, i]


@leaf
def _normalise(s: Array, row: int, n: int) -> float:
    total = 0.0
    for i in range(n):
        total += _square(s[row, i])
    factor = 1 / np.sqrt(total)
    for i in range(n):
        s[row, i] *= factor
    return factor


@leaf
def _singular_vectors(s: Array, n: int) -> float:
    """The last singular vectors into LEFT (conjugated) and RIGHT. Returns the singular value."""
    for i in range(n):
        total = s[i, i] * 0 + 1
        for j in range(i):
            total -= s[j, i] * s[LEFT, j]
        s[LEFT, i] = total * s[i, i]
    for i in range(n - 2, -1, -1):
        for j in range(i + 1, n):
            s[LEFT, i] -= s[j, i] * s[LEFT, j]
    for k in range(n - 1, -1, -1):
        other = int(s[PIVOTS, k].real)
        s[LEFT, k], s[LEFT, other] = s[LEFT, other], s[LEFT, k]
    _normalise(s, LEFT, n)
    for i in range(n):
        s[RIGHT, i] = np.conj(s[LEFT, i])
    _solve(s, n)
    return _normalise(s, RIGHT, n)


@leaf
def _slope(p: Array, rows: Array, z: complex, outside: bool, s: Array) -> complex:
    """``u* p'(z) v``: how fast the last singular value changes with ``z``."""
    q, n = len(p) - 1, p.shape[1]
    slope = 0 * z
    for k in range(q, 0, -1):
        term = 0 * z
        for i in range(n):
            entry = 0 * z
            for j in range(n):
                entry += p[q - k if outside else k, i, j] * s[RIGHT, j]
            term += s[LEFT, i] * entry * rows[i]
        slope = slope * z + k * term
    return slope


@leaf
def _polish(p: Array, rows: Array, z: complex, outside: bool, s: Array) -> complex:
    """Newton's method on the last singular value. Leaves the singular vectors in ``s``."""
    for attempt in range(3):
        _factor(p, rows, z, outside, s)
        residual = _singular_vectors(s, p.shape[1])
        if residual <= EPS or attempt == 2:
            break
        z -= residual * _inverse(_slope(p, rows, z, outside, s))
    return z


@leaf
def _reflect(p: Array, rows: Array, z: complex, outside: bool, s: Array) -> None:
    """``p ← p (I + (B(·, z)/B(1, z) − 1) v v*)``, in place."""
    q, n = len(p) - 1, p.shape[1]
    z = _polish(p, rows, z, outside, s)
    phase = (1 - z) * _inverse(1 - np.conj(z))
    for i in range(n):
        carried = 0 * z
        for power in range(q, -1, -1):
            k = q - power if outside else power
            column = 0 * z
            for j in range(n):
                column += p[k, i, j] * s[RIGHT, j]
            following = column + z * carried if power else 0 * z
            new = phase * (carried - np.conj(z) * following)
            carried = following
            for j in range(n):
                along = np.conj(s[RIGHT, j])
                p[k, i, j] = (p[k, i, j] - column * along) + new * along


@leaf
def _step(p: Array, root: complex, w: Workspace) -> float:
    """Mirror a real root or a pair in place. Returns what that does to ``|det p(0)|``, or NaN."""
    _, rows, real, scratch, both = w
    outside = _square(root) > 1
    z = _inverse(root) if outside else root
    if root.imag == 0:
        _reflect(p, rows, z.real, outside, real)
        return 1 / abs(root.real)
    for i in range(p.size):
        both.flat[i] = p.flat[i]
    for member in (z, np.conj(z)):
        _reflect(both, rows, member, outside, scratch)
    imaginary = 0.0
    for k in range(len(p)):
        for i in range(len(rows)):
            for j in range(len(rows)):
                p[k, i, j] = both[k, i, j].real
                imaginary += _square(both[k, i, j].imag * rows[i])
    return 1 / _square(root) if imaginary <= 1e-24 else np.nan


@leaf
def _triangularise(p: Array, w: Workspace) -> float:
    """Rotate until ``p[0]`` is lower triangular, by Householder. Returns the scaled determinant."""
    n, rows, s, determinant = p.shape[1], w[1], w[2], 1.0
    for c in range(n):
        rest = 0.0
        for j in range(c + 1, n):
            s[0, j] = p[0, c, j]
            rest += s[0, j] * s[0, j]
        head = p[0, c, c]
        length = np.sqrt(head * head + rest)
        if rest or head < 0:
            s[0, c] = head - length if head <= 0 else -rest / (head + length)
            weight = 2 / (s[0, c] * s[0, c] + rest)
            for k in range(len(p)):
                for i in range(0 if k else c + 1, n):
                    dot = 0.0
                    for j in range(c, n):
                        dot += p[k, i, np.uint64(j)] * s[0, np.uint64(j)]
                    dot *= weight
                    for j in range(c, n):
                        p[k, i, np.uint64(j)] -= dot * s[0, np.uint64(j)]
            for j in range(c, n):
                p[0, c, j] = length if j == c else 0.0
        determinant *= length * rows[c]
    return determinant


@leaf
def _autocovariance(p: Array, lag: int, i: int, j: int) -> float:
    total = 0.0
    for k in range(len(p) - lag):
        for c in range(p.shape[1]):
            total += p[k + lag, i, c] * p[k, j, c]
    return total


@leaf
def _set_target(p: Array, w: Workspace) -> None:
    target, rows = w[0], w[1]
    for i in range(len(rows)):
        for lag in range(len(p)):
            for j in range(len(rows)):
                target[lag, i, j] = _autocovariance(p, lag, i, j)
        rows[i] = 1 / np.sqrt(target[0, i, i])


@leaf
def _finish(p: Array, determinant: float, w: Workspace, tolerance: float) -> bool:
    """Normalise ``p``, then check its determinant at zero and its autocovariances."""
    target, rows = w[0], w[1]
    passed = abs(_triangularise(p, w) / determinant - 1) <= 1e-10
    for lag in range(len(p)):
        for i in range(len(rows)):
            for j in range(len(rows) if lag else i + 1):
                error = _autocovariance(p, lag, i, j) - target[lag, i, j]
                passed &= abs(error) * rows[i] * rows[j] <= tolerance
    return passed


@patient_kernel(lambda p: _seconds(p, 1))
def prepare(p: Array) -> Workspace:
    n = p.shape[1]
    w = (
        np.empty(p.shape),
        np.empty(n),
        np.empty((n + 3, n)),
        np.empty((n + 3, n), np.complex128),
        np.empty(p.shape, np.complex128),
    )
    _set_target(p, w)
    return w


@inner
def _lapack_eigenvalues(transposed: Array, values: Array) -> None:
    size = len(values)
    parts, work = np.empty((2, size)), np.empty(64 * size)
    integers = np.array([size, len(work), 0], np.int32)
    n, lwork, info = integers[0:], integers[1:], integers[2:]
    no = np.array([ord("N")], np.uint8)
    dgeev(
        no.ctypes, no.ctypes, n.ctypes, transposed.ctypes, n.ctypes, parts[0].ctypes,
        parts[1].ctypes, work.ctypes, n.ctypes, work.ctypes, n.ctypes, work.ctypes,
        lwork.ctypes, info.ctypes,
    )  # fmt: skip
    for i in range(size):
        values[i] = np.nan if info[0] else complex(parts[0, i], parts[1, i])


@leaf
def _fill_companion(p: Array, w: Workspace, transposed: Array) -> bool:
    """The matrix whose eigenvalues are the inverse roots. False if ``p[0]`` is nearly singular."""
    n, rows, s = p.shape[1], w[1], w[2]
    _factor(p, rows, 0.0, n < 0, s)  # False, but of no type of its own to compile for
    regular = True
    for column in range(len(transposed)):
        for i in range(n):
            s[RIGHT, i] = -p[1 + column // n, i, column % n] * rows[i]
        _solve(s, n)
        for i in range(len(transposed)):
            transposed[column, i] = s[RIGHT, i] if i < n else i == column + n
            regular &= abs(transposed[column, i]) < 1e8
    return regular


@leaf
def _small_eigenvalues(a: Array, values: Array) -> None:
    if len(a) == 1:
        values[0] = a[0, 0]
        return
    mean = (a[0, 0] + a[1, 1]) / 2
    discriminant = ((a[0, 0] - a[1, 1]) / 2) ** 2 + a[0, 1] * a[1, 0]
    half = np.sqrt(abs(discriminant))
    values[0] = complex(mean, half) if discriminant < 0 else mean + half
    values[1] = complex(mean, -half) if discriminant < 0 else mean - half


@leaf
def _fold(value: complex) -> complex:
    """The one of ``value``, its image and their conjugates that lies in the upper half disc."""
    z = _inverse(value) if _square(value) > 1 else value
    return complex(z.real, abs(z.imag))


@leaf
def _certify(p: Array, w: Workspace, values: Array, radius: Array) -> bool:
    """Turn the eigenvalues into polished roots. False unless every one is isolated."""
    _, rows, real, scratch, _ = w
    noise = 4 * EPS * (p.shape[1] + len(p))
    i = 0
    while i < len(values):
        width = 2 if values[i].imag else 1  # LAPACK lists a pair's members side by side
        outside, start = _square(values[i]) < 1, _fold(values[i])
        if width == 1:
            z = complex(_polish(p, rows, start.real, outside, real), 0)
            slope = _square(_slope(p, rows, z.real, outside, real))
        else:
            z = _polish(p, rows, start, outside, scratch)
            slope = _square(_slope(p, rows, z, outside, scratch))
        gap = min(_square(z), _square(1 - _square(z)) / 4, _square(z.imag) if width == 2 else 1.0)
        for j in range(len(values)):
            if not i <= j < i + width:
                gap = min(gap, _square(z - _fold(values[j])))
        if not MARGIN**2 * max(noise**2 / slope, _square(z - start)) < gap:
            return False
        root = np.conj(_inverse(z)) if outside else z
        values[i], values[i + width - 1] = root, np.conj(root) if width == 2 else root.real
        radius[i] = radius[i + width - 1] = noise / np.sqrt(slope) * max(1.0, _square(root))
        i += width
    for i in range(1, len(values)):  # an insertion sort keeps a pair in its order
        for j in range(i, 0, -1):
            if _square(values[j - 1]) <= _square(values[j]):
                break
            values[j - 1], values[j] = values[j], values[j - 1]
            radius[j - 1], radius[j] = radius[j], radius[j - 1]
    return True


@inner
def _roots(p: Array, w: Workspace, companion: Array, values: Array, radius: Array) -> bool:
    if not len(values) or not _fill_companion(p, w, companion):
        return False
    if len(values) <= 2:
        _small_eigenvalues(companion, values)
    else:
        _lapack_eigenvalues(companion, values)
    return _certify(p, w, values, radius)


@patient_kernel(_all_roots)
def isolated_roots(p: Array) -> tuple[Array, Array, bool]:
    """The roots, their uncertainties, and whether all are isolated and so the first two valid."""
    size = p.shape[1] * (len(p) - 1)
    values, radius = np.empty(size, np.complex128), np.empty(size)
    return values, radius, _roots(p, prepare(p), np.empty((size, size)), values, radius)


@leaf
def _mirror(p: Array, values: Array, chosen: Array, w: Workspace, tolerance: float) -> bool:
    determinant = _triangularise(p, w)
    for i in range(len(values)):
        if chosen[i] and values[i].imag >= 0:
            determinant *= _step(p, values[i], w)
    return _finish(p, determinant, w, tolerance)


@patient_kernel(_all_roots)
def mirror_named(p: Array, values: Array, named: Array, tolerance: float) -> tuple[Array, bool]:
    result, chosen = p.copy(), np.zeros(len(values), np.bool_)
    for value in named:
        i = 0
        for j in range(len(values)):
            if _square(values[j] - value) < _square(values[i] - value):
                i = j
        if chosen[i] or not _square(values[i] - value) <= NAMING**2 * _square(values[i]):
            return result, False
        chosen[i] = True
    for i in range(1, len(values)):
        chosen[i - 1] |= chosen[i] and values[i].imag < 0
    return result, _mirror(result, values, chosen, prepare(p), tolerance)


@patient_kernel(lambda p, *_: _seconds(p, 2))
def mirror_one(parent: Array, root: complex, w: Workspace, tolerance: float) -> tuple[Array, bool]:
    """One step down the tree of representations, checked against the polynomial of ``w``."""
    child = parent.copy()
    return child, _mirror(child, np.full(1, root), np.ones(1, np.bool_), w, tolerance)


@patient_kernel(_all_roots)
def mirror_stack(
    stack: Array, inside: bool, outside: bool, tolerance: float
) -> tuple[Array, Array]:
    results, passed = stack.copy(), np.zeros(len(stack), np.bool_)
    if not len(stack):
        return results, passed
    size = stack.shape[2] * (stack.shape[1] - 1)
    values, radius = np.empty(size, np.complex128), np.empty(size)
    companion, chosen, w = np.empty((size, size)), np.empty(size, np.bool_), prepare(results[0])
    for m in range(len(stack)):
        p = results[m]
        _set_target(p, w)
        if _roots(p, w, companion, values, radius):
            for i in range(size):
                chosen[i] = inside if _square(values[i]) < 1 else outside
            passed[m] = _mirror(p, values, chosen, w, tolerance)
    return results, passed
