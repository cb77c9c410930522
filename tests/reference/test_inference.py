"""Standard errors, bands, shares and criteria, against closed forms and statsmodels."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from statsmodels.tools.numdiff import approx_hess
from statsmodels.tsa.vector_ar.var_model import VARProcess

from reference import VARMA, MatrixPolynomial
from reference.estimation import (
    GaussianMixture,
    Restarts,
    StructuralModel,
    StudentT,
    compare_orders,
    fit,
)
from reference.estimation.designs import designs
from reference.estimation.inference import penalised_uncertainty, plain_uncertainty
from reference.estimation.ml import MLFit

QUICK = Restarts(jitter=0)
SKEWED = GaussianMixture([0.7], [-0.55], [0.3])


def ar1(shocks, length, phi=0.6):
    model = StructuralModel(VARMA([[[phi]]], MatrixPolynomial([2.0])), shocks)
    return model.simulate(length, np.random.default_rng(0))


@pytest.fixture(scope="module")
def autoregression():
    return {k: fit(ar1(StudentT([5]), 20_000), 1, 0, shocks="student", penalty=k) for k in (0, 1)}


@pytest.mark.parametrize("penalty", [0, 1])
def test_the_error_of_an_ar_coefficient_is_the_textbooks(autoregression, penalty):
    information = 5 * 6 / (3 * 8)  # ν(ν+1)/((ν−2)(ν+3)) for Student's t of variance 1
    expected = np.sqrt((1 - 0.6**2) / information / 20_000)
    # The observed information is a mean of 20,000 heavy-tailed terms, good to about 2%.
    assert autoregression[penalty].estimates["se"]["Phi1[1,1]"] == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("penalty", [0, 1])
def test_the_sample_means_error_is_counted(penalty):
    """With an unknown mean C is the sample's deviation, whose error has a closed form. With a known
    mean, a skewed distribution tells the scale better."""
    y = ar1(SKEWED, 20_000, phi=0)

    def moment(k):
        return integrate.quad(lambda x: x**k * np.exp(SKEWED.logpdf(np.array([x]))[0]), -9, 9)[0]

    unknown, known = (
        fit(y, 0, 0, demean=demean, penalty=penalty, restarts=QUICK).estimates["se"]["C[1,1]"]
        for demean in (True, False)
    )
    assert unknown == pytest.approx(np.sqrt((moment(4) - 1) / 20_000), rel=0.03)
    assert known == pytest.approx(np.sqrt((moment(4) - 1 - moment(3) ** 2) / 20_000), rel=0.05)
    assert known < 0.85 * unknown


def test_errors_are_those_of_the_plain_likelihoods_hessian():
    y = designs()["one real root on each side"].simulate(150, np.random.default_rng(1))
    result = fit(y, 0, demean=False, penalty=0, floor=0.2, restarts=QUICK)

    def loglik(x):
        ma = MatrixPolynomial.from_gmr(x[:4].reshape(2, 2), x[4:8].reshape(2, 2))
        return StructuralModel(VARMA([], ma), GaussianMixture(*x[8:].reshape(3, 2))).loglik(y)

    hessian = approx_hess(result.estimates["estimate"].to_numpy(), loglik, 1e-4)
    assert_allclose(result.estimates["se"], np.diag(np.linalg.inv(-hessian)) ** 0.5, rtol=0.01)


def test_a_point_that_is_no_maximum_has_no_errors():
    result = fit(ar1(SKEWED, 300), 1, 0, restarts=QUICK)
    saddle = replace(result.model, shocks=GaussianMixture([0.5], [0], [1]))
    assert plain_uncertainty(result.objective, saddle, True) is None
    assert penalised_uncertainty(result.penalised_objective, MLFit(saddle, 0, 0, 0)) is None
    broken = replace(result, ml_search=replace(result.ml_search, optima=[MLFit(saddle, 0, 1, 0)]))
    assert broken.estimates["se"].isna().all()
    assert broken.responses(2)["lower"].isna().all()
    assert "There are no standard errors" in broken.summary()
    assert "stopped before the gradient vanished" in broken.summary()
    assert "no standard errors" not in result.summary()


@pytest.mark.parametrize("penalty", [0, 1])
def test_a_parameter_on_its_bound_has_no_error(penalty):
    result = fit(ar1(SKEWED, 500), 1, 0, floor=0.45, penalty=penalty, restarts=QUICK)
    assert result.estimates.index[result.estimates["se"].isna()].tolist() == ["sigma[1]"]
    assert "There are no standard errors" not in result.summary()
    uniform = np.random.default_rng(0).random(300)
    student = fit(uniform, 0, 0, shocks="student", penalty=penalty, restarts=QUICK)
    assert student.estimates["se"].isna().to_dict() == {"C[1,1]": False, "df[1]": True}


def test_bands_follow_from_the_errors(autoregression):
    result = autoregression[1]
    (phi, c, _), (phi_se, c_se, _) = result.estimates.to_numpy().T
    h = np.arange(6)
    for summed, path, slope in (
        ((), phi**h, h * phi ** (h - 1.0)),
        ("y1", np.cumsum(phi**h), np.cumsum(h * phi ** (h - 1.0))),
    ):
        table = result.responses(5, summed, level=0.9)
        half = stats.norm.ppf(0.95) * np.hypot(c * slope * phi_se, path * c_se)
        assert_allclose(table["response"], c * path)
        # The two estimates are uncorrelated up to sampling error.
        assert_allclose(table["upper"] - table["response"], half, rtol=0.02)
        assert_allclose(table["response"] - table["lower"], half, rtol=0.02)


def test_responses_and_shares_are_statsmodels():
    y = designs()["n = 3"].simulate(300, np.random.default_rng(0))
    result = fit(y, 2, 0, restarts=QUICK)
    c = result.model.c
    process = VARProcess(result.model.varma.phi, None, c @ c.T)
    expected = process.ma_rep(6) @ c
    table, shares = result.responses(6, cumulate=["y3"]), result.variance_decomposition(6)
    assert_allclose(table.loc["y2", 1]["response"], expected[:, 1, 0])
    assert_allclose(table.loc["y3", 2]["response"], expected[:, 2, 1].cumsum())
    variance = process.mse(7)[:, 1, 1]
    assert_allclose(shares.loc["y2"][3], (expected[:, 1, 2] ** 2).cumsum() / variance)
    summed = result.variance_decomposition(6, "y2").loc["y2", 6]
    squares = (expected[:, 1].cumsum(axis=0) ** 2).sum(axis=0)
    assert_allclose(summed, squares / squares.sum())
    for wrong in ({"cumulate": "gdp"}, {"level": 95}, {"inside": 1}, {"horizon": -1}):
        with pytest.raises(ValueError, match=r"gdp|95|1 roots|negative"):
            result.responses(**wrong)


def test_criteria_and_the_common_sample():
    y = ar1(SKEWED, 300)
    table = compare_orders(y, range(4), [0], restarts=QUICK)
    assert table["bic"].idxmin() == (1, 0)
    count = np.arange(4) + 5  # Φ, the mean, C and the mixture's three
    assert_allclose(table["aic"], 2 * count - 2 * table["exact_loglik"])
    assert_allclose(table["bic"], np.log(297) * count - 2 * table["exact_loglik"])
    # Without lags the exact likelihood is that of the last 297 rows, as independent draws.
    alone = fit(y[3:], 0, 0, restarts=QUICK)
    centred = y[3:] - alone.mean - alone.ml_search.best.intercept
    assert table["exact_loglik"][0, 0] == pytest.approx(alone.model.loglik(centred))
    with pytest.raises(ValueError, match="without a penalty"):
        compare_orders(y, [0], [0], penalty=0)
