"""The quantities on which the checks rest, against independent ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import reference as ref
from reference import MatrixPolynomial
from reference.arrays import EPS
from reference.checks import check_mirroring, checked_real
from reference.compiled import mirroring as compiled
from reference.compiled import roots
from reference.hard_cases import pair_block
from reference.roots import PROBES


def isolated_roots(coefficients):
    return compiled.isolated_roots.interpreted(MatrixPolynomial(coefficients).coefficients)


def bivariate(p):
    values, vectors = np.empty(2, complex), np.empty((2, 2), complex)
    with np.errstate(all="ignore"):
        found = roots.find_bivariate(p, 1 / np.linalg.norm(p, axis=(0, 2)), values, vectors)
    return found, values, vectors


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_the_kernels_target_is_every_autocovariance(n):
    p = np.random.default_rng(n).normal(size=(3, n, n))
    moments, rows, *_ = compiled.prepare.interpreted(p)
    due = np.array([sum(p[k + lag] @ p[k].T for k in range(3 - lag)) for lag in range(3)])
    assert_allclose(np.tril(moments[0, 0]), np.tril(due[0]))
    assert_allclose(moments[0, 1:], due[1:])
    assert_allclose(rows, np.diag(due[0]) ** -0.5)


@pytest.mark.parametrize("root", [0.01, 0.5, -3, 100])
def test_a_roots_radius_is_the_rounding_of_the_coefficients_over_the_slope(root):
    (value,), (radius,), isolated = isolated_roots([-root, 1])
    # Rounding is 4ε(n + q + 1) of the norm. A root outside is found as its inverse.
    shift = 12 * EPS * np.hypot(root, 1)
    assert (isolated, value) == (True, pytest.approx(root))
    assert radius == pytest.approx(shift * max(1, abs(root)), rel=1e-6, abs=0)


@pytest.mark.parametrize(("gap", "isolated"), [(1e-4, True), (1e-7, False)])
@pytest.mark.parametrize("direction", [1, 1j])
def test_two_roots_are_isolated_only_well_beyond_their_uncertainty(gap, isolated, direction):
    """That uncertainty is about ε/gap, for a real pair as for a complex one."""
    pair = 0.5 + gap * direction * np.array([1, -1])
    assert isolated_roots(np.poly(pair).real)[2] == isolated
    theta = pair_block(pair[0]) if direction == 1j else np.diag(pair)
    assert np.isnan(bivariate(np.array([np.eye(2), -theta]))[0]) != isolated


def test_a_value_at_which_newtons_method_stalls_is_not_certified(monkeypatch):
    polish = roots.polish
    monkeypatch.setattr(roots, "polish", lambda *arguments: (polish(*arguments)[0], 1e-12))
    assert not isolated_roots([1, 2])[2]


@pytest.mark.parametrize("seed", range(8))
def test_the_formula_for_two_variables_gives_roots_and_kernel_vectors(seed):
    p = np.random.default_rng(seed).normal(size=(2, 2, 2))
    determinant, values, vectors = bivariate(p)
    scaled = p[0] / np.linalg.norm(p, axis=(0, 2))[:, None]
    assert determinant == pytest.approx(abs(np.linalg.det(scaled)))
    due = linalg.eigvals(p[0], -p[1])
    assert np.abs(values[:, None] / due - 1).min(axis=0).max() < 1e-12
    for value, vector in zip(values, vectors, strict=True):
        assert_allclose((p[0] + value * p[1]) @ vector / np.linalg.norm(vector), 0, atol=1e-12)


@pytest.mark.parametrize("sign", [1, -1])
def test_that_formula_loses_no_digits_between_roots_of_different_sizes(sign):
    eigenvalues = sign * np.array([3e3, 7e-4])
    values = bivariate(np.array([np.eye(2), -np.diag(eigenvalues)]))[1]
    assert_allclose(np.sort(1 / values.real), np.sort(eigenvalues), rtol=8 * EPS)


def test_one_negative_imaginary_part_is_enough_to_refuse():
    p = np.ones((2, 2, 2), complex)
    p[1, 0, 1] -= 1e-3j
    with pytest.raises(ref.AccuracyError, match="imaginary part"):
        checked_real(p)


@pytest.mark.parametrize("root", [0.3 + 0.5j, -0.8 + 0.2j, 0.5 - 1.5j, 2 + 2j, 0.02 + 0.01j])
def test_a_moved_root_may_be_off_by_its_uncertainty_and_not_by_far_more(root):
    p = np.poly([root, root.conjugate()])[::-1].reshape(3, 1, 1)
    refused = 0
    for named in root + 1e-6 * np.exp(2j * np.pi * np.arange(8) / 8):
        check_mirroring(p, p[::-1], [(named, 1.01e-6), (named.conjugate(), 1.01e-6)])
        try:
            check_mirroring(p, p[::-1], [(named, 1e-8), (named.conjugate(), 1e-8)])
        except ref.AccuracyError:
            refused += 1
    assert refused >= 6  # at one probe, a shift in one direction and its opposite can go unseen


def test_autocovariances_that_are_all_too_small_are_refused():
    p = np.ones((2, 1, 1))
    with pytest.raises(ref.AccuracyError, match="autocovariances"):
        check_mirroring(p, p * (1 - 1e-9), [])


@pytest.mark.parametrize("units", [1, 1e-12])
def test_an_unmoved_root_is_noticed_in_any_units_and_with_a_root_at_a_probe(units):
    theta = pair_block(1 / PROBES[1])
    p = np.array([np.eye(2), -theta]) * [[1], [units]]
    with pytest.raises(ref.AccuracyError, match="where they belong"):
        check_mirroring(p, p, [(root, 1e-15) for root in 1 / np.linalg.eigvals(theta)])


def test_the_kernel_vector_comes_from_a_row_that_does_not_vanish():
    _, values, vectors = bivariate(np.array([np.eye(2), -np.diag([4.0, 0.5])]))
    assert (vectors[np.argsort(values.real)] != 0).tolist() == [[True, False], [False, True]]
