"""The default objective, against dense algebra and an exact Gaussian likelihood."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize
from statsmodels.tsa.arima.model import ARIMA

from reference import VARMA, MatrixPolynomial
from reference.compiled.climb import climb
from reference.estimation import GaussianMixture, StructuralModel, StudentT, penalised
from reference.estimation.circle import held_on_circle
from reference.estimation.designs import designs
from reference.estimation.least_squares import lagged
from reference.estimation.model import side_by_side
from reference.estimation.penalised import Penalised

LIMIT = np.array([2000])


def dense(model, y, weights):
    """The documented formula, with the matrix M written out."""
    (p, n, _), q = model.varma.phi.shape, model.varma.ma.q
    v = (y - lagged(y, 1, p) @ side_by_side(model.varma.phi).T)[p:]
    length = len(v)
    m = sum(
        np.kron(np.eye(length, length + q, q - k), theta)
        for k, theta in enumerate(model.varma.ma.coefficients)
    )
    eta = np.linalg.lstsq(m, v.ravel())[0].reshape(-1, n)
    whole, half = (np.linalg.slogdet(m[: k * n] @ m[: k * n].T)[1] for k in (length, length // 2))
    value = model.shocks.logpdf(eta).sum() - whole / 2 + n * q * np.log(2 * np.pi) / 2
    value -= weights[1] * (length * half - length // 2 * whole) / (2 * (length - length // 2))
    if isinstance(mixture := model.shocks, GaussianMixture):
        variances = np.square([mixture.sigma, mixture.second[1]])
        value -= weights[0] * (1 / variances + np.log(variances) - 1).sum() / 4
        value += weights[0] * np.log(4 * mixture.p * (1 - mixture.p)).sum()
    return value


@pytest.mark.parametrize("family", [GaussianMixture, StudentT])
@pytest.mark.parametrize(
    ("n", "p", "q", "lags"),
    [(1, 0, 1, 1), (2, 1, 0, 1), (2, 2, 1, 1), (3, 0, 1, 1), (2, 1, 3, 1), (2, 1, 2, 0.1)],
)  # with small lags the factor settles early, and the kernel takes its short cuts
def test_value_and_gradient(family, n, p, q, lags):
    rng = np.random.default_rng(n + 10 * q)
    y = rng.normal(size=(61, n)) * [1, 30, 0.1][:n]
    objective = Penalised(y, p, q, family, 0.1, 1.0, centred=False)
    x = rng.uniform(-1, 1, objective.size)
    objective.parts(x)[1][1:] *= lags
    objective.parts(x)[1][0] += np.eye(n)
    value, gradient, _ = objective.evaluate(x)
    weights = np.array([40, 30]) / np.sqrt(61 - p)
    assert value == pytest.approx(dense(objective.model(x), y, weights), rel=1e-10)
    differences = [
        (objective.evaluate(x + h)[0] - objective.evaluate(x - h)[0]) / 2e-6
        for h in 1e-6 * np.eye(len(x))
    ]
    assert_allclose(gradient, differences, atol=1e-6 * np.abs(gradient).max())
    assert objective.evaluate(objective.vector(objective.model(x)))[0] == pytest.approx(value)


@pytest.mark.parametrize("theta", [0.5, -1.0, 1.02, 3.0])
def test_with_gaussian_shocks_it_is_the_exact_likelihood_also_on_the_circle(theta):
    y = np.random.default_rng(0).normal(size=(80, 1))
    objective = Penalised(y, 0, 1, GaussianMixture, 0.05, 1.0, centred=False)
    varma = VARMA([], MatrixPolynomial([1.5, 1.5 * theta]))
    x = objective.vector(StructuralModel(varma, GaussianMixture([0.5], [0], [1])))
    kalman = ARIMA(y, order=(0, 0, 1), trend="n", enforce_invertibility=False)
    kalman.ssm.tolerance = 0
    expected = kalman.loglike(np.array([theta, 1.5**2]))
    assert objective.evaluate(x, penalties=(0, 0))[0] == pytest.approx(expected, rel=1e-10)


def test_a_spike_gains_nothing():
    """A narrow component on one observation sends the likelihood up, and the objective down."""
    y = np.random.default_rng(0).normal(size=(100, 1))
    y[:5] = 0
    objective = Penalised(y, 0, 0, GaussianMixture, 0.001, 1.0, centred=False)
    varma = VARMA([], MatrixPolynomial([1.0]))
    wide, spike = (
        objective.vector(StructuralModel(varma, GaussianMixture([0.05], [0], [sigma])))
        for sigma in (0.5, 0.002)
    )
    assert objective.evaluate(spike, (0, 0))[0] > objective.evaluate(wide, (0, 0))[0] + 5
    assert objective.evaluate(spike)[0] < objective.evaluate(wide)[0]


@pytest.fixture(scope="module")
def near_truth():
    truth = designs()["complex pair outside"]
    y = truth.simulate(200, np.random.default_rng(0))
    objective = Penalised(y, 1, 1, GaussianMixture, 0.05, 1.0, centred=True)
    return objective, objective.vector(truth)


def test_the_climb_ends_where_scipys_does(near_truth, monkeypatch):
    objective, start = near_truth
    other = optimize.minimize(
        lambda x: tuple(-part / 200 for part in objective.evaluate(x)[:2]),
        start,
        jac=True,
        tol=1e-8,
    )
    plain = objective.climb(start, LIMIT)
    monkeypatch.setattr(penalised, "LARGE", 0)
    for peak in (plain, objective.climb(start, LIMIT)):
        assert peak.slope <= 1e-6
        assert_allclose(peak.x, other.x, atol=1e-4)


def test_the_climb_runs_without_numba(near_truth, monkeypatch):
    objective, start = near_truth
    compiled = objective.climb(start, np.array([4]))
    monkeypatch.setattr(penalised, "climb", climb.interpreted)
    interpreted = objective.climb(start, np.array([4]))
    assert interpreted.value > objective.evaluate(start)[0]
    assert_allclose(interpreted.x, compiled.x, atol=1e-10)
    assert_array_equal([interpreted.evaluations, compiled.evaluations], 4)


def test_weighted_moments_are_those_of_the_filtered_columns(near_truth):
    objective, _ = near_truth
    ma, length = np.array([[[1, 0.5], [0, 2]], [[0.4, 0], [-0.6, 0.5]]]) * 30, objective.length
    columns, rng = objective.regressors, np.random.default_rng(0)
    slopes = rng.normal(size=(2, columns.shape[1]))
    circulant = sum(np.kron(np.roll(np.eye(length), k, axis=0), ma[k]) for k in (0, 1))
    shocks = np.linalg.solve(circulant, (columns @ slopes.T).ravel())
    moments = objective.weighted_moments(columns, ma)
    # The ridge is 1/T, against a spectrum of some hundreds.
    assert np.einsum("ai,aibj,bj", slopes, moments, slopes) == pytest.approx(shocks @ shocks, 1e-4)


def test_a_pair_is_held_just_across_the_circle(near_truth):
    objective, start = near_truth
    peak = objective.climb(start, LIMIT)
    edge = held_on_circle(objective, peak, range(2), 1, -np.inf, LIMIT)
    assert (peak.inside, edge.inside) == (0, 2)
    assert_allclose(np.log(np.abs(edge.ma.roots())), -0.01 / objective.length, rtol=0.5)
    assert held_on_circle(objective, peak, range(2), 1, peak.value - 7, LIMIT) is None
