"""Models on which root mirroring is known to go wrong, for testing any implementation."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from reference.arrays import Array


def pair_block(eigenvalue: complex, stretch: float = 1.0) -> Array:
    """A 2 × 2 matrix with this pair. A large ``stretch`` makes its vectors nearly real."""
    re, im = eigenvalue.real, eigenvalue.imag
    return np.array([[re, -im * stretch], [im / stretch, re]])


def hard_models(seed: int = 0) -> dict[str, tuple[Array, Array]]:
    """Models with complex, repeated, extreme and badly scaled roots, in GMR's form.

    Parameters
    ----------
    seed : int
        Chooses the bases that hide each case's structure.

    Returns
    -------
    dict of str to (ndarray, ndarray)
        ``(Θ, C)`` by name.

    Examples
    --------
    >>> from reference.hard_cases import hard_models
    >>> hard_models()["scalar"]
    (array([[2.5]]), array([[0.7]]))
    """
    rng = np.random.default_rng(seed)

    def basis(n: int) -> Array:
        left, right = (np.linalg.qr(rng.normal(size=(n, n)))[0] for _ in range(2))
        return left * rng.uniform(0.7, 1.4, n) @ right

    def plain(theta: Array | list[list[float]]) -> tuple[Array, Array]:
        matrix = np.array(theta, dtype=float)
        return matrix, np.eye(len(matrix))

    def hidden(*blocks: ArrayLike) -> tuple[Array, Array]:
        matrix = block_diag(*blocks)
        v = basis(len(matrix))
        return v @ matrix @ np.linalg.inv(v), basis(len(matrix))

    def jordan(eigenvalue: float, size: int) -> Array:
        return eigenvalue * np.eye(size) + np.eye(size, k=1)

    pair = pair_block(1.2 + 0.9j)
    theta, c = hidden(pair, 0.4)
    units = np.array([1e4, 1e-4, 1.0])[:, None]
    return {
        "scalar": (np.array([[2.5]]), np.array([[0.7]])),
        "real roots": hidden(1.8, -0.4),
        "complex pair": hidden(pair_block(1.2 + 0.9j, 2)),
        "complex pair outside": hidden(pair_block(0.3 + 0.5j, 2)),
        "rotation": plain(pair_block(1 + 1j)),
        "pair and real root": (theta, c),
        "nearly real kernel vector": hidden(pair_block(2 + 1e-6j, 1e6)),
        "pair near the real axis": hidden(pair_block(2 + 1e-7j)),
        "diagonal": plain(np.diag([3, 2, 0.5])),
        "triangular": plain([[3, 1, -2], [0, -0.4, 1], [0, 0, 1.5]]),
        "root and its image": hidden(2.0, 0.5),
        "repeated root, full kernel": hidden(2.0, 2.0, 0.3),
        "repeated pair, full kernel": hidden(pair, pair),
        "defective root": hidden(jordan(2, 2)),
        "defective triple root": hidden(jordan(2, 3)),
        "defective pair": hidden(np.block([[pair, np.eye(2)], [0 * pair, pair]])),
        "cluster": hidden(2.0, 2 + 1e-7, 2 - 1e-7),
        "root at infinity": plain(np.diag([2, 0])),
        "root at infinity, hidden": hidden(pair, 0.0),
        "roots of modulus 1e-6 and 1e6": plain([[1e6, 1.0], [0.0, -1e-6]]),
        "root near the unit circle": hidden(1 + 1e-6, 0.4),
        "pair near the unit circle": hidden(pair_block((1 + 1e-6) * np.exp(1j), 2)),
        "unit root": hidden(1.0, 2.0),
        "units 1e8 apart": (units * theta / units.T, units * c),
    }
