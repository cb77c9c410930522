"""The SVD construction for polynomials whose roots are all isolated.

Each factor is scaled to be the identity at ``z = 1``, so that a pair's product is real. The kernel
vectors of the roots still to be mirrored are carried through it, and one is computed anew when its
residual has grown. A kernel that meets anything harder, or whose result fails its check, says so,
and the caller takes the general path.
"""

import numpy as np

from reference.arrays import EPS, Array
from reference.compiled.checks import Workspace, finish, from_gmr, set_target, to_gmr, workspace
from reference.compiled.jit import leaf, patient_kernel
from reference.compiled.roots import determinant_at_zero, find, find_bivariate, sort
from reference.compiled.vectors import RIGHT, inverse, normalise, polish, square

NAMING = 1e-6
"""A value names a root if it is within this relative distance, as seven printed digits are."""
IMAGINARY = 1e-12
"""The largest imaginary part that is put down to rounding. Leaving it out costs its square."""


def _seconds(p: Array, roots: float) -> float:
    """About how long Python takes over so many roots of a polynomial of this shape."""
    return roots * (1e-4 + 5e-7 * p.shape[-1] ** 2 * (p.shape[-1] + 4 * p.shape[-3]))


def _all_roots(p: Array, *_: object) -> float:
    return _seconds(p, p.size / p.shape[-1])


@leaf
def _copy(source: Array, target: Array) -> None:
    for i in range(source.size):
        target.flat[i] = source.flat[i]


@leaf
def _columns(p: Array, rows: Array, z: complex, outside: bool, s: Array) -> float:
    """``p[k] v`` into the rows of ``s`` after the n-th. Returns the mean square of ``p(z) v``."""
    q, n, v, total = len(p) - 1, len(rows), s[RIGHT], 0.0
    for i in range(n):
        value = 0 * z
        for power in range(q, -1, -1):
            k, column = np.uint64(q - power if outside else power), 0 * z
            for j in range(n):
                column += p[k, i, j] * v[j]
            s[np.uint64(n) + k, i] = column
            value = value * z + column
        total += square(value) * rows[i] * rows[i]
    return total / n


@leaf
def _reflect(p: Array, rows: Array, root: complex, s: Array) -> None:
    """``p ← p (I + (B(·, root)/B(1, root) − 1) v v*)``. The row RIGHT has a guess at v, or zero."""
    q, n, v, outside = len(p) - 1, len(rows), s[RIGHT], square(root) > 1
    z = inverse(root) if outside else root
    if not (normalise(v) < np.inf and _columns(p, rows, z, outside, s) <= EPS**2):
        z = polish(p, rows, z, outside, s)[0]
        _columns(p, rows, z, outside, s)
    phase = (1 - z) * inverse(1 - np.conj(z))
    for i in range(n):
        carried = 0 * z
        for power in range(q, -1, -1):
            k = np.uint64(q - power if outside else power)
            column = s[np.uint64(n) + k, i]
            following = column + z * carried if power else 0 * z
            new = phase * (carried - np.conj(z) * following)
            carried = following
            for j in range(n):
                along = np.conj(v[j])
                p[k, i, j] = (p[k, i, j] - column * along) + new * along


@leaf
def _carry(u: Array, at: complex, root: complex, v: Array) -> None:
    """The kernel vector ``u`` of the root ``at``, after ``root`` has been mirrored along ``v``."""
    along = 0 * at
    for j in range(len(u)):
        along += np.conj(v[j]) * u[j]
    along *= (at - root) * (1 - np.conj(root)) * inverse((1 - np.conj(root) * at) * (1 - root)) - 1
    for j in range(len(u)):
        u[j] += along * v[j]


@leaf
def _step(p: Array, roots: Array, vectors: Array, w: Workspace) -> float:
    """Mirror the first root, with its conjugate, and carry the vectors of the others along.

    Returns what that does to ``|det p(0)|``, or NaN.
    """
    _, rows, real, scratch, both = w
    n, root = len(rows), roots[0]
    if root.imag == 0:
        for j in range(n):
            real[RIGHT, j] = vectors[0, j].real
        _reflect(p, rows, root.real, real)
        for other in range(1, len(roots)):
            _carry(vectors[other], roots[other], root, real[RIGHT])
        return 1 / abs(root.real)
    v = scratch[RIGHT]
    _copy(p, both)
    for member in (root, np.conj(root)):
        for j in range(n):
            v[j] = vectors[0, j]
        _reflect(both, rows, member, scratch)
        for j in range(n):
            vectors[0, j] = np.conj(v[j])
        for other in range(0 if member == root else 1, len(roots)):
            _carry(vectors[other], roots[other] if other else np.conj(root), member, v)
    imaginary = 0.0
    for k in range(len(p)):
        for i in range(n):
            for j in range(n):
                p[k, i, j] = both[k, i, j].real
                imaginary += square(both[k, i, j].imag * rows[i])
    return 1 / square(root) if imaginary <= IMAGINARY**2 else np.nan


@leaf
def _mirror_afresh(p: Array, roots: Array, vector: Array, w: Workspace, tolerance: float) -> bool:
    """Mirror roots whose kernel vectors are not known, and check."""
    determinant = determinant_at_zero(p, w[1], w[2])
    for i in range(len(roots)):
        for j in range(p.shape[1]):
            vector[0, j] = 0
        determinant *= _step(p, roots[i : i + 1], vector, w)
    return finish(p, determinant, w[0], w[1], tolerance)


@patient_kernel(lambda p: _seconds(p, 0.5))
def prepare(p: Array) -> Workspace:
    """The scratch arrays for ``p``, and the autocovariances that results are checked against."""
    w = workspace(len(p), p.shape[1])
    set_target(p.copy(), w[0], w[1])
    return w


@patient_kernel(_all_roots)
def isolated_roots(p: Array) -> tuple[Array, Array, bool]:
    """The roots, their uncertainties, and whether all are isolated and so the first two valid."""
    n, size = p.shape[1], p.shape[1] * (len(p) - 1)
    values, radius = np.empty(size, np.complex128), np.empty(size)
    companion, vectors = np.empty((size, size)), np.empty((size, n), np.complex128)
    own, w = p.copy(), workspace(len(p), n)
    set_target(own, w[0], w[1])
    if np.isnan(find(own, w, companion, values, radius, vectors)):
        return values, radius, False
    sort(values, radius)
    return values, radius, True


@patient_kernel(lambda p, _, named, *__: _seconds(p, 2 * len(named) + 1))
def mirror_named(p: Array, values: Array, named: Array, tolerance: float) -> tuple[Array, bool]:
    result, chosen = p.copy(), np.zeros(len(values) + 1, np.bool_)
    for value in named:
        i = 0
        for j in range(len(values)):
            if square(values[j] - value) < square(values[i] - value):
                i = j
        if chosen[i] or not square(values[i] - value) <= NAMING**2 * square(values[i]):
            return result, False
        chosen[i] = True
    roots, count = np.empty(len(values), np.complex128), 0
    for i in range(len(values)):
        if values[i].imag >= 0 and (chosen[i] or (values[i].imag > 0 and chosen[i + 1])):
            roots[count], count = values[i], count + 1
    vector, w = np.empty((1, p.shape[1]), np.complex128), workspace(len(p), p.shape[1])
    set_target(result, w[0], w[1])
    return result, _mirror_afresh(result, roots[:count], vector, w, tolerance)


@patient_kernel(lambda p, *_: _seconds(p, 2))
def mirror_one(parent: Array, root: complex, w: Workspace, tolerance: float) -> tuple[Array, bool]:
    """One step down the tree of representations, checked against the polynomial of ``w``."""
    child, roots = parent.copy(), np.empty(1, np.complex128)
    roots[0], vector = root, np.empty((1, parent.shape[1]), np.complex128)
    return child, _mirror_afresh(child, roots, vector, w, tolerance)


def mirror_stack(stack: Array, inside: bool, outside: bool, gmr: bool, tolerance: float) -> Array:
    """Mirror each model in place, and say which passed. With ``gmr``, each is ``(C, Θ)``."""
    _, lags, _, n = stack.shape
    size, passed = n * (lags - 1), np.zeros(len(stack), bool)
    values, vectors = np.empty(size, complex), np.empty((size, n), complex)
    search = np.empty((size, size)), values, np.empty(size), vectors
    _mirror_stack(stack, passed, (inside, outside, gmr), search, workspace(lags, n), tolerance)
    return passed


@patient_kernel(_all_roots, allocates=False)
def _mirror_stack(
    stack: Array,
    passed: Array,
    flags: tuple[bool, bool, bool],
    search: tuple[Array, Array, Array, Array],
    w: Workspace,
    tolerance: float,
) -> None:
    (inside, outside, gmr), (companion, values, radius, vectors) = flags, search
    size, n = vectors.shape
    for m in range(len(stack)):
        p = stack[m]
        if gmr:
            from_gmr(p, w[1])
        set_target(p, w[0], w[1])
        determinant = find_bivariate(p, w[1], values, vectors) if size == n == 2 else np.nan
        if np.isnan(determinant):
            determinant = find(p, w, companion, values, radius, vectors)
        if np.isnan(determinant):
            continue
        count = 0
        for i in range(size):
            if values[i].imag >= 0 and (inside if square(values[i]) < 1 else outside):
                for j in range(n):
                    vectors[count, j] = vectors[i, j]
                values[count], count = values[i], count + 1
        for i in range(count):
            determinant *= _step(p, values[i:count], vectors[i:count], w)
        passed[m] = finish(p, determinant, w[0], w[1], tolerance)
        if gmr:
            to_gmr(p)


def all_gmr_forms(p: Array, roots: Array, tolerance: float) -> tuple[Array, bool]:
    """``(C, Θ)`` with each subset of ``roots`` mirrored, depth first, and whether all passed."""
    levels, forms = len(roots) + 1, np.empty((2 ** len(roots), *p.shape))
    path, vectors = np.array([p] * levels), np.empty((levels, len(roots), p.shape[1]), complex)
    tree = path, np.empty(levels), vectors, np.zeros(levels, int)
    return forms, _walk(forms, roots, tree, workspace(len(p), p.shape[1]), tolerance)


@patient_kernel(lambda forms, *_: _seconds(forms, len(forms)), allocates=False)
def _walk(
    forms: Array,
    roots: Array,
    tree: tuple[Array, Array, Array, Array],
    w: Workspace,
    tolerance: float,
) -> bool:
    """``tree`` has for each depth the polynomial, its determinant, its vectors and the next root.

    These polynomials are not normalised, since that would turn their kernel vectors.
    """
    path, determinants, vectors, following = tree
    _, count, n = vectors.shape
    set_target(path[0], w[0], w[1])
    determinants[0], depth = determinant_at_zero(path[0], w[1], w[2]), 0
    for i in range(count):
        outside = square(roots[i]) > 1
        polish(path[0], w[1], inverse(roots[i]) if outside else roots[i], outside, w[3])
        for j in range(n):
            vectors[0, i, j] = w[3][RIGHT, j]
    for index in range(len(forms)):
        if index:
            while following[depth] == count:
                depth -= 1
            i, depth = following[depth], depth + 1
            following[depth - 1] = following[depth] = i + 1
            _copy(path[depth - 1], path[depth])
            _copy(vectors[depth - 1, i:], vectors[depth, i:])
            change = _step(path[depth], roots[i:], vectors[depth, i:], w)
            determinants[depth] = determinants[depth - 1] * change
        _copy(path[depth], forms[index])
        if not finish(forms[index], determinants[depth], w[0], w[1], tolerance):
            return False
        to_gmr(forms[index])
    return True
