import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.sandwich_covariance import S_hac_simple

from reference import VARMA, DataError, MatrixPolynomial, representations
from reference.estimation import GaussianMixture, Restarts, StructuralModel, StudentT, fit
from reference.estimation.designs import designs
from reference.estimation.gmm import Moments, newey_west
from reference.estimation.inference import parameters, residual_checks
from reference.estimation.least_squares import two_stage
from reference.estimation.objective import Objective

DESIGNS = designs()


def sample(name, length, seed=0):
    return DESIGNS[name].simulate(length, np.random.default_rng(seed))


@pytest.fixture(scope="module")
def bq(data_folder):
    return pd.read_csv(data_folder / "bq_prepared.csv", index_col=0)


def test_gmrs_saved_likelihoods(bq, data_folder):
    objective = Objective(bq.to_numpy(), 4, 1, GaussianMixture, 0.05)
    fits = json.loads((data_folder / "gmr_fits.json").read_text())
    assert len(fits) == 4
    for saved in fits:
        ma = MatrixPolynomial.from_gmr(saved["Theta"], saved["C"])
        model = StructuralModel(VARMA(saved["Phi"], ma), GaussianMixture(**saved["mixture"]))
        assert model.loglik(bq) == pytest.approx(saved["loglik"], abs=1e-8)
        assert objective.loglik(objective.vector_of(model)) == pytest.approx(
            saved["loglik"], abs=1e-8
        )


def test_blanchard_quah_from_the_data_alone(bq):
    result = fit(bq, 4, penalty=0)
    mixture = result.model.shocks
    assert result.loglik >= -173.82
    assert result.model.loglik(bq) == pytest.approx(result.loglik, abs=1e-8)
    assert min(*mixture.sigma, *mixture.second[1]) >= 0.05
    assert list(result.regimes["inside"]) == [0, 1, 2]


@pytest.mark.parametrize("family", [GaussianMixture, StudentT])
@pytest.mark.parametrize(("n", "p", "q"), [(1, 0, 1), (2, 1, 0), (2, 2, 1), (3, 0, 1), (2, 1, 3)])
def test_compiled_likelihood_and_gradient(family, n, p, q):
    rng = np.random.default_rng(n + 10 * q)
    y = rng.normal(size=(60, n))
    objective = Objective(y, p, q, family, 0.1)
    x = rng.uniform(-1, 1, len(objective.basis))
    gradient = np.empty_like(x)
    value = objective.loglik(x, gradient)
    assert value == pytest.approx(objective.model(x).loglik(y), rel=1e-11)
    # Central differences of the plain version: their error is about ε^(2/3) times its curvature.
    differences = [
        (objective.model(x + h).loglik(y) - objective.model(x - h).loglik(y)) / 2e-6
        for h in 1e-6 * np.eye(len(x))
    ]
    assert_allclose(gradient, differences, atol=1e-6 * np.abs(gradient).max())


@pytest.mark.parametrize("name", ["one real root on each side", "n = 4, q = 2"])
def test_the_filter_recovers_the_shocks_away_from_the_ends(name):
    model = DESIGNS[name]
    eta = model.shocks.sample(np.random.default_rng(0), 300)
    assert_allclose(
        model.structural_shocks(model.varma.filter(eta))[100:200], eta[100:200], atol=1e-9
    )


@pytest.mark.parametrize("shocks", [GaussianMixture([0.3], [0.8], [0.4]), StudentT([5.0])])
def test_densities_are_standardised(shocks):
    for power, expected in enumerate([1, 0, 1]):
        moment = integrate.quad(
            lambda x, k=power: x**k * np.exp(shocks.logpdf(np.array([x]))[0]), -np.inf, np.inf
        )[0]
        assert moment == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    "name", ["complex pair inside", "one real root on each side", "n = 3", "q = 2"]
)
def test_true_regime_and_parameters_are_recovered(name):
    truth = DESIGNS[name]
    result = fit(sample(name, 2000, seed=1), 1, truth.varma.ma.q, restarts=Restarts(starts=1))
    assert result.model.varma.ma.count_inside() == truth.varma.ma.count_inside()
    assert result.converged
    assert not result.on_floor
    z = (result.estimates["estimate"] - pd.Series(parameters(truth.labelled()))) / result.estimates[
        "se"
    ]
    assert z.abs().max() < stats.norm.isf(0.001 / 2 / len(z))  # a family-wise level of 0.001
    assert result.estimates["se"].median() < 0.1


def test_student_shocks():
    truth = replace(DESIGNS["complex pair inside"], shocks=StudentT([4, 5]))
    result = fit(truth.simulate(2000, np.random.default_rng(0)), 1, shocks="student")
    assert result.model.varma.ma.count_inside() == 2
    assert_allclose(result.model.theta, truth.theta, atol=0.25)


def test_gmm_moments_match_a_long_sample_and_tell_the_regimes_apart():
    truth = DESIGNS["q = 2"]
    y = sample("q = 2", 60_000)
    assert_allclose(two_stage(y, 1, 2, 1)[0], truth.varma.phi, atol=0.05)
    moments = Moments(y, 1, 2, 1, None)
    eta = truth.shocks.sample(np.random.default_rng(1), 10**6)
    kappa3, kappa4 = stats.skew(eta), stats.kurtosis(eta)
    ma = np.linalg.solve(moments.scale, truth.varma.ma.coefficients)
    x = np.r_[ma.ravel(), kappa3, np.sqrt(kappa4 - kappa3**2 + 2)]
    weights = moments.weights(efficient=True)
    assert np.sum((weights @ (moments.model(x) - moments.sample)) ** 2) < stats.chi2.isf(
        1e-3, len(weights)
    )
    differences = [
        (moments.model(x + h) - moments.model(x - h)) / 2e-6 for h in 1e-6 * np.eye(len(x))
    ]
    assert_allclose(moments.jacobian(x), np.transpose(differences), atol=1e-7)
    best = max(
        (moments.minimise(ma, weights) for ma in representations(truth.varma.ma)),
        key=lambda f: f.value,
    )
    assert best.ma.count_inside() == 2


def test_statistics_agree_with_statsmodels():
    x = np.random.default_rng(0).standard_t(8, (200, 2))
    assert_allclose(newey_west(x, 3), S_hac_simple(x - x.mean(axis=0), 3) / 200)
    checks = residual_checks(x).iloc[0]
    assert checks["Ljung-Box p"] == pytest.approx(
        acorr_ljungbox(x[:, 0], [12])["lb_pvalue"].iloc[0]
    )
    assert checks["Jarque-Bera p"] == pytest.approx(stats.jarque_bera(x[:, 0]).pvalue)


def test_floor_is_kept_and_flagged():
    result = fit(sample("complex pair inside", 300), 1, floor=0.7)
    assert result.model.shocks.sigma.min() >= 0.7
    assert result.on_floor
    assert "sits on its floor" in result.summary()


def test_single_flips_are_reported():
    result = fit(sample("q = 2", 500), 1, 2, restarts=Restarts(budget=2, jitter=0))
    assert result.ml_search.restarts <= 2
    assert "single flips" in result.summary()


def test_units_and_means_do_not_matter():
    y = sample("complex pair inside", 500)
    plain, scaled = fit(y, 1), fit(y * [1e9, 1e-4] + [5e10, 1], 1)
    assert_allclose(scaled.model.c / [[1e9], [1e-4]], plain.model.c, atol=1e-4)
    assert scaled.loglik == pytest.approx(scaled.model.loglik(scaled.objective.y))
    assert (np.diag(plain.model.c) > 0).all()


def test_own_directions_and_plot():
    y = pd.DataFrame(sample("complex pair inside", 300), columns=["a$^", "b$"])
    result = fit(y, 1, directions=np.random.default_rng(0).normal(size=(10, 2, 2)))
    assert result.model.varma.ma.count_inside() == 2
    figure = result.plot()
    figure.draw_without_rendering()
    assert len(figure.axes) == 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y: y.assign(b=y["b"].mask(y.index == 7)), "column b has a gap at row 7"),
        (lambda y: y.assign(b=3.3), "column b is constant"),
        (lambda y: y.assign(b=2 * y["a"]), "column b is a linear function"),
        (lambda y: y.assign(b=np.arange(100)), "column b is a linear function"),
        (lambda y: y.assign(b="x"), "column b is not"),
        (lambda y: y[:20], "too short"),
    ],
)
def test_bad_samples_are_refused_by_name(change, message):
    with pytest.raises(DataError, match=message):
        fit(change(pd.DataFrame(sample("complex pair inside", 100), columns=["a", "b"])), 1)
