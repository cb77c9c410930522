"""The start for long lags, on models that differ from the benchmark's."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import cholesky_banded
from threadpoolctl import threadpool_limits

from reference import VARMA, MatrixPolynomial
from reference.compiled import exact
from reference.estimation import GaussianMixture
from reference.estimation.designs import _model, pure_var
from reference.estimation.penalised import Penalised
from reference.estimation.starts import from_shocks
from reference.hard_cases import pair_block

LIMIT = np.array([800])


def gaussian_coefficients(rng):
    """Its roots crowd the circle, and each shock is spread over many innovations."""
    model = pure_var(2)
    return replace(
        model, varma=VARMA(model.varma.phi, MatrixPolynomial(rng.normal(size=(9, 2, 2))))
    )


def product_of_factors(rng):
    """Its first and last lags are small, and the AR part can make up for a wrong delay."""
    moduli = rng.uniform(0.45, 0.8, 8) ** rng.choice([-1, 1], 8)
    return _model(*(pair_block(z, 1.5) for z in moduli * np.exp(1j * rng.uniform(0.2, 2.9, 8))))


@pytest.mark.parametrize(("design", "seed"), [(gaussian_coefficients, 0), (product_of_factors, 2)])
def test_one_start_reaches_the_maximum_beside_the_truth(design, seed):
    rng = np.random.default_rng(seed)
    truth = design(rng)
    objective = Penalised(truth.simulate(2500, rng), 1, 8, GaussianMixture, 0.05, 1.0, centred=True)
    with threadpool_limits(1):
        found = objective.climb(from_shocks(objective, rng, LIMIT), LIMIT)
        beside = objective.climb(objective.vector(truth), LIMIT)
    assert (found.inside, found.value) == (beside.inside, pytest.approx(beside.value, abs=0.01))


def test_the_factor_of_an_ill_conditioned_model_settles_on_lapacks():
    ma = product_of_factors(np.random.default_rng(14)).varma.ma.coefficients
    n, q, length = 2, 8, 2000
    gamma = [sum(ma[k + h] @ ma[k].T for k in range(q + 1 - h)) for h in range(q + 1)]
    band, width = np.hstack(gamma[::-1]), n * (q + 1)
    lower, inverse = np.zeros((length * n, width)), np.zeros(length * n)
    last = exact._factor(band, lower, inverse, np.zeros(width))
    assert exact.PATIENCE < last < length / 2

    column = np.vstack([*gamma, np.zeros((n, n))])
    stored = np.column_stack([column[a : a + width, a] for a in range(n)])
    diagonal = cholesky_banded(np.tile(stored, length), lower=True)[0].reshape(-1, n) ** 2
    # Rounding keeps each factor's D moving by more than STEADY, and by less than this.
    bound = exact.LOOSEST * exact.STEADY * np.diag(gamma[0])
    assert (abs(1 / inverse[last * n :][:n] - diagonal[-1]) < bound).all()
