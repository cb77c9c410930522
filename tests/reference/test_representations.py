import tracemalloc
from itertools import combinations, islice

import numpy as np
import pytest
from numpy.testing import assert_allclose
from polynomials import error, hard_polynomials, hide, scalar
from statsmodels.tsa.arima_process import arma_acovf, arma_impulse_response

from reference import (
    VARMA,
    InvalidModelError,
    MatrixPolynomial,
    count_representations,
    representations,
)

COUNTS = {
    "constant": 1,
    "complex pair": 2,
    "unit root": 2,
    "root at infinity": 2,
    "root at zero": 4,
    "diagonal": 8,
    "defective triple root": 4,
    "repeated root, full kernel": 6,
    "repeated pair, full kernel": 3,
    "root and its image": 3,
    "chain at infinity": 8,
    "seasonal": 128,
}


@pytest.mark.parametrize("name", COUNTS)
def test_each_representation_comes_once(name):
    assert {count_representations(hard_polynomials(s)[name]) for s in range(4)} == {COUNTS[name]}
    forms = list(representations(hard_polynomials(0)[name]))
    assert len(forms) == COUNTS[name]
    for a, b in combinations(forms, 2):
        assert np.abs(a.coefficients - b.coefficients).max() > 1e-3


def test_scalar_representations_are_those_written_by_hand():
    p = MatrixPolynomial(np.convolve([1, -0.75], [1, -0.25]))
    expected = [
        np.convolve(a, b) for a in ([1, -0.75], [0.75, -1]) for b in ([1, -0.25], [0.25, -1])
    ]
    found = [form.coefficients.ravel().tolist() for form in representations(p)]
    assert_allclose(found[0], expected[0])
    assert_allclose(sorted(found), sorted(map(list, expected)))


def test_limit_to_a_number_inside():
    p = hide(np.random.default_rng(1), scalar(0.4, 2j, -2j), scalar(3, -0.2, 1.5))
    inside = [form.count_inside() for form in representations(p)]
    for k in range(-1, 8):
        limited = [form.count_inside() for form in representations(p, inside=k)]
        assert limited == [k] * inside.count(k)
        assert count_representations(p, inside=k) == inside.count(k)


def test_a_model_with_2_to_the_28_forms_is_walked_in_constant_memory():
    roots = np.linspace(1.2, 4, 28) * (-1) ** np.arange(28)
    p = hide(np.random.default_rng(0), *(scalar(*roots[i::7]) for i in range(7)))
    assert count_representations(p) == 2**28
    assert count_representations(p, inside=14) == 40_116_600
    forms = representations(p)
    assert max(error(p, form) for form in islice(forms, 100)) <= 1e-13
    tracemalloc.start()
    assert sum(1 for _ in islice(forms, 1000)) == 1000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * p.coefficients.nbytes  # a few times the tree's depth, of 28


def test_varma_moments_agree_with_statsmodels():
    model = VARMA([[[0.5]], [[-0.3]]], MatrixPolynomial([1, 2.5, 0.4]))
    ar, ma = [1, -0.5, 0.3], [1, 2.5, 0.4]
    assert_allclose(model.autocovariances(5).ravel(), arma_acovf(ar, ma, 6))
    assert_allclose(model.impulse_responses(5).ravel(), arma_impulse_response(ar, ma, 6))


def test_spectral_density_integrates_to_the_autocovariances_for_every_form():
    phi, ma = [[[0.5, 0.2], [-0.1, 0.3]]], MatrixPolynomial.from_gmr([[4, -3], [5, 4]])
    omega = np.arange(256) * 2 * np.pi / 256
    expected = VARMA(phi, ma).autocovariances(3)
    for form in representations(ma):
        density = VARMA(phi, form).spectral_density(omega)
        assert_allclose(2 * np.pi * np.fft.ifft(density, axis=0)[:4], expected, atol=1e-11)
    with pytest.raises(InvalidModelError, match="stationary"):
        VARMA([np.eye(2)], ma).autocovariances(1)
