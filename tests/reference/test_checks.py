"""The general path's checks: each refuses just above its limit, and no entry point skips it."""

import numpy as np
import pytest
from polynomials import error, hard_polynomials

import reference as ref
from reference import MatrixPolynomial, mirroring
from reference.checks import autocovariance_error, check_mirroring, checked_real
from reference.constructions import METHODS, svd, unitary

EXAMPLE = MatrixPolynomial.from_gmr([[4, -3], [5, 4]])
UNITS = np.array([[1e-8], [1e8]])
HARD = hard_polynomials(0)


def test_the_error_is_that_of_an_independent_sum():
    a, b = np.random.default_rng(0).normal(size=(2, 3, 2, 2)) * UNITS
    assert autocovariance_error(a, b) == pytest.approx(error(*map(MatrixPolynomial, (a, b))))


@pytest.mark.parametrize("row", [0, 1])
def test_the_limit_on_the_autocovariances_holds_in_any_units(row):
    p = EXAMPLE.coefficients * UNITS
    scale = 1 + np.eye(2)[row, :, None] * 2e-11  # the variance is off by twice that
    check_mirroring(p, p * scale, [])
    for wrong in (p * scale**4, p * np.nan):
        with pytest.raises(ref.AccuracyError, match="autocovariances"):
            check_mirroring(p, wrong, [])


@pytest.mark.parametrize("row", [0, 1])
def test_the_limit_on_the_imaginary_part_holds_in_any_units(row):
    p = np.ones((2, 2, 2)) * UNITS
    imaginary = 1j * p * np.eye(2)[row, :, None]
    assert (checked_real(p + 5e-6 * imaginary) == p).all()
    for share in (2e-5, np.nan):
        with pytest.raises(ref.AccuracyError, match="imaginary part"):
            checked_real(p + share * imaginary)


def test_a_moved_root_is_noticed_even_close_to_the_circle():
    near = 1 + 1e-6
    p = MatrixPolynomial.from_gmr(np.diag([near, -near]))
    result = ref.mirror(p, 1 / near).coefficients
    check_mirroring(p.coefficients, result, [(1 / near, 1e-15)])
    with pytest.raises(ref.AccuracyError, match="where they belong"):
        check_mirroring(p.coefficients, result, [])


ENTRY_POINTS = {
    "mirror": lambda p: ref.mirror(p, p.roots()),
    "fundamental": ref.fundamental,
    "allpass_filter": lambda p: ref.allpass_filter(p, p.roots()),
    "representations": lambda p: list(ref.representations(p)),
    "mirror_batch": lambda p: ref.mirror_batch([p.coefficients]),
    "mirror_gmr_batch": lambda p: ref.mirror_gmr_batch([p.to_gmr()[0]]),
    "all_gmr_forms": lambda p: ref.all_gmr_forms(*p.to_gmr()),
}


@pytest.mark.parametrize("name", ENTRY_POINTS)
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda p, zero: svd.reflect(p, zero) * (1 + 1e-9), "autocovariances"),
        (lambda p, zero: p, "where they belong"),
    ],
)
def test_no_entry_point_returns_a_wrong_result(monkeypatch, name, fault, words):
    monkeypatch.setitem(METHODS, "svd", fault)
    with pytest.raises(ref.AccuracyError, match=words):
        ENTRY_POINTS[name](HARD["defective root"])


@pytest.mark.parametrize(("method", "module"), [("svd", svd), ("unitary", unitary)])
def test_a_construction_that_stays_complex_is_refused(monkeypatch, method, module):
    right = module.times_blaschke
    monkeypatch.setattr(module, "times_blaschke", lambda *arguments: 1j * right(*arguments))
    with pytest.raises(ref.AccuracyError, match="imaginary part"):
        ref.allpass_filter(EXAMPLE, EXAMPLE.roots(), method)


def test_a_result_within_the_limit_but_short_of_the_target_is_improved_on(monkeypatch):
    right = mirroring._attempt

    def first_is_rough(p, start, moves, construction, afresh):
        result, steps = right(p, start, moves, construction, afresh)
        return result * (1 if afresh else 1 + 2e-13), steps

    monkeypatch.setattr(mirroring, "_attempt", first_is_rough)
    assert error(EXAMPLE, ref.mirror(EXAMPLE, EXAMPLE.roots(), "unitary")) <= 1e-14
