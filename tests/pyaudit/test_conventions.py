"""Signs, lags and scales on which programs differ."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pyaudit.errors import InputError
from pyaudit.inputs.models import read_model
from pyaudit.inputs.reading import Reading


def coefficients(text, **options):
    return read_model(None, text, None, Reading(**options)).polynomial.coefficients


@pytest.mark.parametrize(
    "theta", ["0, -0.25, 0, 0.5", "0, 0.25, 0, -0.5"], ids=["plain", "refined"]
)
def test_mts_scalar_components_have_either_sign_and_coef_has_plus(theta):
    fit = f"""list(SCMs = diag(2), coef = c(0.1, 0.7, 0.25, -0.5), Sigma = diag(2),
        Ph0 = diag(2), Theta = matrix(c({theta}), 2))"""
    assert_allclose(coefficients(fit), [np.eye(2), [[0, 0], [0.25, -0.5]]])


@pytest.mark.parametrize(
    "text",
    [
        '{"Theta": [[[1, 0], [0, 1]], [[2, 3], [4, 5]]]}',
        "list(Theta = list(diag(2), rbind(c(2, 3), c(4, 5))))",
        "Theta(:, :, 1) = eye(2);\nTheta(:, :, 2) = [2 3; 4 5];",
        "Theta(:,:,1) =\n\n 1 0\n 0 1\n\nTheta(:,:,2) =\n\n 2 3\n 4 5",
        "Theta = [1 0 2 3; 0 1 4 5]",
    ],
)
def test_a_stack_that_starts_with_the_identity(text):
    one, theta = np.eye(2), np.array([[2, 3], [4, 5]])
    with pytest.raises(InputError, match="starts with the identity"):
        coefficients(text)
    assert_array_equal(coefficients(text, layout="coefficients"), [one, theta])
    assert_array_equal(coefficients(text, layout="lags"), [one, -one, -theta])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("list(order = c(1, 0, 2), ar = 0.5, ma = c(-1.2, 1.6))", [1, -1.2, 1.6]),
        ("ma = 0.5", [1, 0.5]),
        ("ma = 2", [1, 2]),
        ("ma1 = 1, ma2 = 0.5", [1, 1, 0.5]),
        ("ma.L1 0.5\nma.L3 0.25\nsigma2 4", [2, 1, 0, 0.5]),
        ("theta = 0.5; sigma2_e = 4", [2, -1]),
        ("1 - 2z", [1, -2]),
    ],
)
def test_scalars(text, expected):
    assert_array_equal(coefficients(text).ravel(), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"ma.L1": 0.4, "ma.S.L4": 0.5, "sigma2": 1}', "ma.S.L4 belongs to a seasonal"),
        ("c(ma1 = 0.4, sma1 = 0.5)", "sma1 belongs to a seasonal"),
        ('{"MA": [0.4, 0.5], "MALags": [1, 12]}', "MALags looks like a part"),
        ("C 0.1\nMA(1) 0.5\nMA(2) 0.3", "C may be a constant"),
        ("theta = 0.5; sigma_e = 2", "standard deviation or a variance"),
        ("ma11 = 1.5, ma12 = 2, ma21 = 3, ma22 = 4", "must be numbered"),
        ("list(ar = 0.5, ma = 2)", "may be an order"),
        ('{"Theta": {"y": {"y": 1, "u": 2}, "u": {"y": 3, "u": 4}}}', "rows of numbers"),
    ],
)
def test_what_is_open_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        coefficients(text)
