"""The zeros of ``det Θ(z)``: where they are, how well they are known, which are repeated.

Two computed roots are one repeated root when the point between them is a root too, of a
polynomial within rounding of the given one. A repeated root is reported at the mean of its
computed copies, which is far more accurate than any of them.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from reference.arrays import EPS, Array
from reference.coefficients import derivative, equilibrate, evaluate
from reference.compiled.mirroring import isolated_roots
from reference.errors import SingularPolynomialError

# Points at which a regular polynomial is unlikely to be singular, let alone at all of them.
PROBES = np.array([0, 0.31 + 0.47j, -0.83 + 0.29j, 0.57 - 1.63j])


class Roots(NamedTuple):
    values: Array
    """With multiplicity, by modulus. The copies of a repeated root are equal."""
    radius: Array
    """How far rounding in the coefficients may have moved each."""
    isolated: bool
    """All are simple, and apart from zero, infinity and every mirror image."""

    @property
    def on_circle(self) -> Array:
        return np.abs(np.abs(self.values) - 1) <= self.radius

    @property
    def inside(self) -> Array:
        return (np.abs(self.values) < 1) & ~self.on_circle


def find_roots(p: Array) -> Roots:
    values, radius, isolated = isolated_roots(p)
    return Roots(values, radius, True) if isolated else general_roots(p)


def general_roots(p: Array) -> Roots:
    """The roots of any regular polynomial, in plain NumPy.

    Parameters
    ----------
    p : ndarray of shape (q+1, n, n)
        The coefficients.

    Returns
    -------
    Roots
        Their ``values``, and the ``radius`` by which rounding may have moved each.

    Raises
    ------
    SingularPolynomialError
        If the determinant is zero everywhere.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.roots import general_roots
    >>> general_roots(np.reshape([4.0, -4, 1], (3, 1, 1))).values
    array([2.+0.j, 2.+0.j])
    """
    p = balanced(p)
    computed = eigenvalues(p)
    values, radius = np.zeros_like(computed), np.zeros(len(computed))
    for members in _clusters(p, computed):
        cluster = computed[members]
        if not cluster.any():
            continue
        centre = cluster.mean()
        if cluster.imag.min() <= 0 <= cluster.imag.max():
            centre = centre.real
        elif centre.imag < 0:
            centre = centre.conjugate()
        if len(members) == 1:
            others = np.abs(np.delete(computed, members) - cluster[0])
            centre, spread = _polish(p, centre, others.min(initial=np.inf) / 4)
        else:
            spread = 4 * np.abs(cluster - cluster.mean()).max() + _noise(p) * abs(centre)
        values[members] = np.conj(centre) if cluster.imag.max() < 0 else centre
        radius[members] = spread
    order = np.lexsort((-values.imag, values.real, np.abs(values)))
    return Roots(values[order], radius[order], False)


def balanced(p: Array) -> Array:
    """``p`` with rows and columns scaled, which leaves the roots where they are."""
    rows, columns = equilibrate(p, sweeps=8)
    return p * rows[:, None] * columns


def eigenvalues(p: Array) -> Array:
    """The finite eigenvalues of the companion pencil, as computed. Zeros are exact."""
    if all(_reciprocal_condition(value) <= len(p[0]) * EPS for value in evaluate(p, PROBES)):
        raise SingularPolynomialError("det Θ(z) is zero for every z, so there are no roots")
    used = np.flatnonzero(p.any(axis=(1, 2)))
    zeros, p = used[0] * p.shape[1], p[used[0] : used[-1] + 1]
    if len(p) == 1:
        return np.zeros(zeros, complex)
    if min(_reciprocal_condition(p[0]), _reciprocal_condition(p[-1])) > 1e-3:
        # LAPACK balances a matrix and not a pencil, and that is what resolves roots whose
        # sizes differ by many orders.
        a, _ = _companion(np.linalg.solve(p[-1], p))
        finite = linalg.eigvals(a)
    else:
        scale = (np.linalg.norm(p[0]) / np.linalg.norm(p[-1])) ** (1 / (len(p) - 1))
        p = balanced(p * scale ** np.arange(len(p))[:, None, None])
        a, b = _deflate(*_companion(p))
        size = len(a)
        b, a = _deflate(b, a)
        zeros += size - len(a)
        finite = scale * linalg.eigvals(a, b) if len(a) else np.zeros(0, complex)
    upper = finite[finite.imag > 0]
    return np.concatenate([np.zeros(zeros), finite[finite.imag == 0], upper, upper.conj()])


def _reciprocal_condition(matrix: Array) -> float:
    singular = linalg.svdvals(matrix)
    return float(singular[-1] / singular[0]) if singular[0] else 0.0


def _companion(p: Array) -> tuple[Array, Array]:
    """``(A, B)`` with ``det(zB − A) = det p(z)``."""
    n, size = p.shape[1], p.shape[1] * (len(p) - 1)
    a, b = np.eye(size, k=-n), np.eye(size)
    a[:n] = -np.concatenate(list(p[-2::-1]), axis=1)
    b[:n, :n] = p[-1]
    return a, b


def _deflate(a: Array, b: Array) -> tuple[Array, Array]:
    """Remove the infinite eigenvalues of ``zB − A`` by Van Dooren's staircase.

    QZ alone would turn a Jordan chain of length k at infinity into k finite roots of size
    ``ε^(−1/k)``.
    """
    tolerance = 8 * len(a) * EPS * max(np.linalg.norm(a), np.linalg.norm(b))
    while len(a):
        _, singular, vh = linalg.svd(b)
        rank = int((singular > tolerance).sum())
        if rank == len(a):
            break
        left = linalg.qr(a @ vh[rank:].T)[0][:, len(a) - rank :].T
        a, b = left @ a @ vh[:rank].T, left @ b @ vh[:rank].T
        tolerance *= 2  # each stair inherits the errors of the one before
    return a, b


def _noise(p: Array) -> float:
    """The relative change in ``p`` that is put down to rounding."""
    return 4 * EPS * (p.shape[1] + len(p))


def _in_disc(p: Array, z: complex) -> tuple[Array, complex]:
    """The same root problem with ``|z| ≤ 1``, scaled by the size of its terms at ``z``."""
    if abs(z) > 1:
        p, z = p[::-1], 1 / z
    rows, columns = equilibrate(evaluate(np.abs(p), abs(z))[None])
    return p * rows[:, None] * columns, z


def _backward_error(p: Array, z: complex) -> float:
    """The relative change in ``p`` that would make ``z`` a root."""
    upper = complex(z.real, abs(z.imag))  # conjugate points must get the very same answer
    return float(linalg.svdvals(evaluate(*_in_disc(p, upper)))[-1])


def _clusters(p: Array, computed: Array) -> list[Array]:
    """Group the indices of the computed roots that are copies of one root."""
    label = np.arange(len(computed))
    distance = np.abs(computed[:, None] - computed)
    # A root of multiplicity m scatters by ε^(1/m), which is under a tenth up to m = 15.
    for i, j in np.argwhere(np.triu(distance <= 0.1 * np.abs(computed), k=1)):
        middle = (computed[i] + computed[j]) / 2
        between = np.abs(computed - middle) < 0.45 * distance[i, j] - EPS * abs(middle)
        if label[i] == label[j] or between.any():
            continue
        # The eigenvalue solver's own error counts as rounding too.
        errors = [_backward_error(p, z) for z in (middle, computed[i], computed[j])]
        if errors[0] <= _noise(p) + 2 * max(errors[1:]):
            label[label == label[j]] = label[i]
    return [np.flatnonzero(label == value) for value in np.unique(label)]


def _polish(p: Array, root: complex, reach: float) -> tuple[complex, float]:
    """Newton's method on a simple root, within ``reach``. Returns it with its uncertainty."""
    local, z = _in_disc(p, root)
    outside, best = abs(root) > 1, (np.inf, root, reach)
    for _ in range(4):
        u, singular, vh = linalg.svd(evaluate(local, z))
        slope = u[:, -1].conj() @ evaluate(derivative(local), z) @ vh[-1].conj()
        point = 1 / z if outside else z
        if not slope or singular[-1] >= best[0] or abs(point - root) > reach:
            break
        spread = (_noise(p) + singular[-1]) / abs(slope) * abs(point / z)
        best = (singular[-1], point, min(spread, reach))
        z = z - singular[-1] / slope
    return best[1], best[2]
