"""Operations on coefficient arrays of shape ``(q+1, n, n)``, lowest power first."""

import numpy as np
from numpy.typing import ArrayLike

from reference.arrays import Array


def evaluate(p: Array, z: ArrayLike) -> Array:
    """``Σ p[k] zᵏ`` by Horner's rule, with the shape of ``z`` in front."""
    point = np.asarray(z)[..., None, None]
    value = np.zeros_like(point * p[0])
    for coefficient in p[::-1]:
        value = value * point + coefficient
    return value


def derivative(p: Array) -> Array:
    return p[1:] * np.arange(1, len(p))[:, None, None]


def autocovariances(p: Array) -> Array:
    """``Γ_h = Σ_k p[k+h] p[k]*`` for ``h = 0 … q``."""
    n = p.shape[1]
    row = np.concatenate(list(p), axis=1)
    return np.array([row[:, h * n :] @ row[:, : (len(p) - h) * n].conj().T for h in range(len(p))])


def equilibrate(p: Array, sweeps: int = 1) -> tuple[Array, Array]:
    """Row and column factors that bring every row and column of ``p`` to a size near one.

    They are powers of two, so scaling by them does not round.
    """

    def inverse(size: Array) -> Array:
        return np.ldexp(1.0, -np.round(np.log2(np.where(size > 0, size, 1))).astype(int))

    size = np.abs(p).max(axis=0)
    rows, columns = np.ones(len(size)), np.ones(len(size))
    for _ in range(sweeps):
        rows = inverse((size * columns).sum(axis=1))
        columns = inverse((size * rows[:, None]).sum(axis=0))
    return rows, columns


def divide_out(f: Array, root: complex) -> Array:
    """The quotient of ``f(z)`` by ``z − root``. The remainder is ``f(root)``, which is left out.

    The recursion multiplies by ``root`` at each step, so it is stable for ``|root| ≤ 1``.
    """
    quotient = np.zeros(f.shape, np.result_type(f, root))
    for k in range(len(f) - 1, 0, -1):
        quotient[k - 1] = f[k] + root * quotient[k]
    return quotient


def times_blaschke(f: Array, root: complex) -> Array:
    """``f(z) (1 − conj(root) z) / (z − root)`` for a polynomial ``f`` that vanishes at ``root``."""
    quotient = divide_out(f, root)
    return quotient - np.conj(root) * np.roll(quotient, 1, axis=0)


def triangular_rotation(theta0: Array) -> Array:
    """The orthogonal ``Q`` that makes ``theta0 @ Q`` lower triangular, with no negative pivot."""
    # Householder's QR is accurate for each row only if the rows are sorted by size.
    order = np.argsort(-np.abs(theta0).max(axis=0), kind="stable")
    q, r = np.linalg.qr(theta0.T[order])
    return q[np.argsort(order)] * np.where(np.diag(r) < 0, -1.0, 1.0)
