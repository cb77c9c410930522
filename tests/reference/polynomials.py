"""Test polynomials, and measurements that share no code with the package."""

import numpy as np

from reference import MatrixPolynomial
from reference.hard_cases import hard_models


def autocovariances(c):
    return np.array([sum(c[k + h] @ c[k].T for k in range(len(c) - h)) for h in range(len(c))])


def error(p, mirrored):
    """The autocovariance error with every variable at unit variance."""
    scale = np.sqrt((p.coefficients**2).sum(axis=(0, 2)))[:, None]
    before, after = (autocovariances(x.coefficients / scale) for x in (p, mirrored))
    return np.abs(before - after).max()


def scalar(*roots):
    return np.real(np.poly(roots))[::-1]


def hide(rng, *diagonal):
    """A polynomial with the given scalar ones on its diagonal, in rotated bases."""
    n = len(diagonal)
    c = np.zeros((max(map(len, diagonal)), n, n))
    for i, entry in enumerate(diagonal):
        c[: len(entry), i, i] = entry
    if rng is None:
        return MatrixPolynomial(c)
    left, right = (np.linalg.qr(rng.normal(size=(n, n)))[0] for _ in range(2))
    return MatrixPolynomial(left @ c @ right)


def hard_polynomials(seed):
    rng = np.random.default_rng(seed)
    a, b = 0.3 + 0.5j, 0.5 + 1e-6j
    pair, flat = scalar(a, a.conjugate()), scalar(b, b.conjugate())
    seasonal = np.r_[1, np.zeros(11), -2]
    cases = {name: MatrixPolynomial.from_gmr(*model) for name, model in hard_models(seed).items()}
    nearly_real = hide(rng, pair, scalar(2, -3)).coefficients + 1e-9 * rng.normal(size=(3, 2, 2))
    units = np.array([1e4, 1, 1e-4])
    return cases | {
        "real kernel vector": hide(rng, pair, scalar(2, -3)),
        "kernel vector 1e-9 from real": MatrixPolynomial(nearly_real),
        "scalar pair near the axis": hide(None, flat),
        "two pairs near the axis": hide(rng, flat, flat),
        "scalar fourfold root": hide(None, scalar(*[0.5] * 4, 3)),
        "scalar double pair": hide(None, np.convolve(pair, pair)),
        "scalar cluster": hide(None, scalar(0.5, 0.5001, 0.5002, 0.4999)),
        "cluster with a pair": hide(rng, scalar(0.5, 0.5 + 3e-6j, 0.5 - 3e-6j), scalar(2, 3, -4)),
        "mixed multiplicity": hide(rng, scalar(0.5, 0.5), scalar(0.5, 3)),
        "chain at infinity": hide(rng, scalar(0.5, 2j, -2j), scalar(0.3), [1]),
        "zero leading matrix": hide(rng, [1, 2, 0], [1, 0.3, 0]),
        "root at zero": hide(rng, scalar(0, 0.5), pair),
        "scalar 1e-6 and 1e6": hide(None, scalar(1e-6, -1e6, 0.5)),
        "scalar pairs 1e-6 and 1e6": hide(None, scalar(1e-6j, -1e-6j, 2e6j, -2e6j)),
        "hidden 1e-6 and 1e6": hide(rng, scalar(1e-6, 0.5), scalar(3e6, 3) / 3e6),
        "scalar unit root": hide(None, scalar(1, -1, 0.5, a, a.conjugate())),
        "constant": MatrixPolynomial(rng.normal(size=(1, 3, 3))),
        "seasonal": hide(None, seasonal),
        "seasonal and short": hide(rng, seasonal, [1, 0.4]),
        "seasonal twice": hide(rng, seasonal, seasonal),
        "triangular, q = 3": MatrixPolynomial(np.tril(rng.normal(size=(4, 3, 3)))),
        "units, q = 3": MatrixPolynomial(units[:, None] * rng.normal(size=(4, 3, 3))),
        "units on both sides": MatrixPolynomial(
            units[:, None] * rng.normal(size=(3, 3, 3)) / units
        ),
    }
