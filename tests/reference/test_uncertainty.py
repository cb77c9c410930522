"""The parts of the inference that a fit without dynamics, or with a sound Hessian, cannot show."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.diagnostic import acorr_ljungbox

from reference import VARMA, MatrixPolynomial
from reference.estimation import GaussianMixture, Restarts, StructuralModel, fit, responses
from reference.estimation.designs import designs
from reference.estimation.inference import _inverse_root, parameters, residual_checks

ARMA = StructuralModel(
    VARMA([[[0.6]]], MatrixPolynomial([2.0, 1.0])), GaussianMixture([0.7], [-0.55], [0.3])
)


def test_the_means_error_is_the_long_run_deviation_times_what_refitting_shows():
    y, step = ARMA.simulate(2000, np.random.default_rng(0)), 0.02
    options = {"penalty": 0, "restarts": Restarts(jitter=0)}
    centred = fit(y, 1, 1, **options).estimates
    lower, known, upper = (
        fit(y - y.mean() + shift, 1, 1, demean=False, **options).estimates
        for shift in (-step, 0, step)
    )
    phi, theta, c = centred["estimate"].iloc[:3]
    deviation = c * (1 - theta) / (1 - phi) / np.sqrt(len(y))
    slope = (upper["estimate"] - lower["estimate"]) / (2 * step)
    assert centred["se"]["C[1,1]"] > 1.1 * known["se"]["C[1,1]"]
    # The shift is a ninth of the mean's error, and the difference is off by its square.
    assert_allclose(centred["se"], np.hypot(known["se"], slope * deviation), rtol=0.01)


def test_a_hessian_gives_errors_only_if_it_is_finite_and_its_curvature_is_no_noise():
    hessian = np.array([[2, 1e-3], [0, 2e-3]])
    root = _inverse_root(hessian)
    assert_allclose(root @ root.T, np.linalg.inv([[2, 5e-4], [5e-4, 2e-3]]))
    assert _inverse_root(hessian * [[1], [0.4]]) is None
    assert _inverse_root(hessian * [[1], [np.nan]]) is None


def test_lags_are_named_from_one():
    named = parameters(ARMA)
    assert (named["Phi1[1,1]"], named["Theta1[1,1]"], named["C[1,1]"]) == (0.6, -0.5, 2)


@pytest.mark.parametrize(("length", "lags"), [(200, 12), (18, 9)])
def test_the_ljung_box_test_of_the_squares_is_statsmodels(length, lags):
    eta = np.random.default_rng(0).standard_t(5, (length, 1))
    due = acorr_ljungbox((eta - eta.mean()).ravel() ** 2, [lags])["lb_pvalue"].item()
    assert residual_checks(eta)["Ljung-Box p, squares"].item() == pytest.approx(due)


def test_tables_of_responses_go_back_to_arrays_and_refuse_a_level_of_one():
    model, names, none = designs()["n = 3"], ["a", "b", "c"], np.zeros(3, bool)
    due = model.varma.impulse_responses(4)
    table = responses.response_table(model, None, names, 4, none, 0.9)
    assert_array_equal(responses.as_array(table["response"], 3), due)
    shares = responses.as_array(responses.decomposition_table(model, names, 4, none), 3)
    squares = (due**2).cumsum(axis=0)
    assert_allclose(shares, squares / squares.sum(axis=2, keepdims=True))
    with pytest.raises(ValueError, match="between 0 and 1"):
        responses.response_table(model, None, names, 4, none, 1)
