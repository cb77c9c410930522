"""True models for simulation: the tests, the studies and the benchmarks share them."""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from reference.arrays import Array
from reference.estimation.model import StructuralModel
from reference.estimation.shocks import GaussianMixture, StudentT
from reference.hard_cases import pair_block
from reference.polynomial import MatrixPolynomial
from reference.varma import VARMA


def _model(*factors: Array) -> StructuralModel:
    """A VARMA(1, q) whose MA polynomial is ``Π(I − factor·z)C``, with skewed shocks."""
    n = len(factors[0])
    coefficients = (np.eye(n) + 0.3 * np.eye(n, k=-1) - 0.2 * np.eye(n, k=1))[None]
    for factor in factors:
        padded = np.concatenate([coefficients, np.zeros((1, n, n))])
        coefficients = padded - factor @ np.roll(padded, 1, axis=0)
    phi = np.diag([-0.4, -0.3, 0.4, 0.2][:n]) + 0.15 * np.eye(n, k=1)
    shocks = GaussianMixture([0.7, 0.75, 0.6, 0.8][:n], [-0.45, 0.35, -0.55, 0.3][:n], [0.5] * n)
    return StructuralModel(VARMA([phi], MatrixPolynomial(coefficients)), shocks)


def designs() -> dict[str, StructuralModel]:
    inside, outside = pair_block(1.3 + 1.1j, 1.5), pair_block(0.45 + 0.4j, 1.5)
    mixed = np.array([[1.8, 0.4], [0.2, 0.5]])
    three = np.array([[1.3, -1.6, 0.2], [0.7, 1.3, 0.0], [0.1, 0.3, -0.5]])
    link = 0.2 * np.eye(2)
    return {
        "complex pair inside": _model(inside),
        "complex pair outside": _model(outside),
        "one real root on each side": _model(mixed),
        "n = 3": _model(three),
        "q = 2": _model(inside, np.diag([0.5, -0.6])),
        "n = 4, q = 2": _model(
            np.block([[inside, link], [-link, mixed]]), np.diag([0.5, -0.6, -1.9, 0.6])
        ),
    }


def pure_var(n: int) -> StructuralModel:
    """A VAR(1) in up to four variables, as a model with an MA part of zero."""
    return _model(np.zeros((n, n)))


def doubtful_designs() -> dict[str, StructuralModel]:
    """Bivariate models whose regime a short sample can hardly tell."""
    return {
        "pure VAR": pure_var(2),
        "weak MA part": _model(np.array([[0.2, 0.05], [0.0, -0.15]])),
        "over-differenced": _model(np.array([[1.0, 0.0], [0.2, 0.4]])),
        "nearly Gaussian": replace(
            _model(np.array([[0.5, 0.1], [0.0, -0.6]])), shocks=StudentT([30, 30])
        ),
    }


def large_design() -> StructuralModel:
    """The comment's n = 4, q = 8. Of its 32 roots 14 are inside, and none is near the circle."""
    rng = np.random.default_rng(0)
    moduli = rng.uniform(0.55, 0.8, 16)
    angles = np.pi * (np.arange(16) + rng.uniform(0.25, 0.75, 16)) / 16
    eigenvalues = rng.permutation(
        np.where(np.arange(16) % 7 % 2 == 1, 1 / moduli, moduli) * np.exp(1j * angles)
    )
    factors = []
    for first, second in eigenvalues.reshape(-1, 2):
        basis = np.linalg.qr(rng.normal(size=(4, 4)))[0]
        factors.append(basis @ block_diag(pair_block(first, 1), pair_block(second, 1)) @ basis.T)
    return _model(*factors)
