"""Models of any n and q with roots of our choice, among them the hard cases."""

from collections.abc import Sequence

import numpy as np

from reference.arrays import Array

_PAIR, _NEAR = 1.2 + 0.9j, 1 + 1e-6
_EXTREME = "roots of modulus 1e-6 and 1e6"
_EIGENVALUES: dict[str, list[complex]] = {
    "invertible already": [],
    "real root": [-1.8],
    "complex pair": [_PAIR],
    "complex pair outside": [0.3 + 0.5j],
    "pair and real root": [_PAIR, 1.8],
    "pair near the real axis": [2 + 1e-7j],
    "root and its image": [2, 0.5],
    "double root": [2, 2],
    "triple root": [2, 2, 2],
    "double pair": [_PAIR, _PAIR],
    "cluster": [2, 2 + 1e-7, 2 - 1e-7],
    "root at infinity": [0, 2],
    _EXTREME: [1e6, -1e-6],
    "root near the unit circle": [_NEAR],
    "pair near the unit circle": [_NEAR * np.exp(1j)],
    "unit root": [1, 2],
    "double unit root": [1, 1, 2],
}
"""Inverse roots. A complex one stands for its pair, and plain ones outside fill up the n·q."""
_SEASONAL, _KERNEL, _UNITS = "seasonal", "repeated roots, full kernel", "units 1e8 apart"
_SYMMETRIC = "symmetric, with a negative eigenvalue"


def _diagonal(eigenvalues: Sequence[complex], n: int, q: int) -> list[list[complex]] | None:
    """The eigenvalues dealt to n scalar polynomials of degree q, if they fit."""
    entries: list[list[complex]] = [[] for _ in range(n)]
    for value in eigenvalues:
        members = [value, value.conjugate()] if value.imag else [value]
        roomy = [entry for entry in entries if len(entry) + len(members) <= q]
        if not roomy:
            return None
        roomy[0] += members
    return entries


def with_eigenvalues(diagonal: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """``Θ₁ … Θ_q`` and ``C``, for n rows of q inverse roots that are each closed under conjugation.

    The polynomial is triangular in a random basis, with those of a row on its diagonal.
    """
    n, q = diagonal.shape
    lags = np.triu(rng.normal(size=(q, n, n)), 1) / (n * q)
    lags[:, range(n), range(n)] = -np.array([np.poly(row)[1:] for row in diagonal]).T
    basis, left, right = np.linalg.qr(rng.normal(size=(3, n, n)))[0]
    return basis @ lags @ basis.T, left * rng.uniform(0.7, 1.4, n) @ right


def hard_names(n: int, q: int) -> list[str]:
    """The cases for which a model of this size has room."""
    names = [name for name, values in _EIGENVALUES.items() if _diagonal(values, n, q)]
    names += [_SEASONAL] * (q > 1) + [_KERNEL, _UNITS] * (n > 1)
    return names + [_SYMMETRIC] * (q == 1 < n)


def hard_polynomial(name: str, n: int, q: int, rng: np.random.Generator) -> tuple[Array, Array]:
    entries = _diagonal(_EIGENVALUES.get(name, [2, _PAIR] if q > 2 else [2]), n, q) or []
    for entry in entries:
        pairs, odd = divmod(q - len(entry), 2)
        # Spread around a circle, where many roots are still well conditioned.
        ring = rng.uniform(0.5, 0.8) * np.exp(1j * np.pi * (np.arange(pairs) + 0.5) / max(pairs, 1))
        entry += [*ring, *ring.conj(), *rng.uniform(-0.4, -0.1, odd)]
    theta, c = with_eigenvalues(np.array(entries), rng)
    if name == _SEASONAL:  # the zero matrices between lags 0 and q are exact
        theta[:-1], theta[-1] = 0, with_eigenvalues(np.linspace(2, 0.5, n)[:, None], rng)[0][0]
    elif name == _KERNEL:
        theta = -np.poly(entries[0])[1:, None, None] * np.eye(n)
    elif name == _SYMMETRIC:  # R's eigen orders these by value, and not by modulus
        basis = np.linalg.qr(c)[0]
        half = basis * np.linspace(-1.5, 0.4, n) @ basis.T
        theta = (half + half.T)[None]
    elif name == _EXTREME and q == 1:
        # In a dense basis, rounding the entries of a right Θ would already move its roots.
        theta, c = (np.diag(np.ravel(entries)) + np.eye(n, k=1))[None], np.eye(n)
    elif name == _UNITS:
        units = np.geomspace(1e4, 1e-4, n)[:, None]
        theta, c = units * theta / units.T, units * c
    return theta, c
