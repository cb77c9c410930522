from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from polynomials import error, hard_polynomials, hide, scalar
from scipy import linalg
from scipy.optimize import linear_sum_assignment

import reference as ref
from reference import MatrixPolynomial, mirror, mirroring
from reference.checks import check_mirroring, checked_real
from reference.constructions import METHODS
from reference.roots import general_roots
from reference.selection import select

EXAMPLE = MatrixPolynomial.from_gmr([[4, -3], [5, 4]])
HARD = hard_polynomials(0)
CIRCLE = np.exp(1j * np.linspace(0.1, 3, 7))


def random_case(seed, n, q):
    rng = np.random.default_rng(seed)
    p = MatrixPolynomial(rng.normal(size=(q + 1, n, n)))
    upper = p.roots()[p.roots().imag >= 0]
    return p, upper[rng.random(len(upper)) < 0.5]


cases = st.builds(random_case, st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 3))


def assert_same(a, b):
    # Random roots have condition numbers up to about 1e4, and these multiply the rounding error.
    assert_allclose(a.coefficients, b.coefficients, rtol=0, atol=1e-10)


def assert_roots_moved(p, chosen, result):
    before = p.located_roots
    moved = np.isin(before.values, np.r_[chosen, np.conj(chosen)])
    expected, radius = before.values.copy(), before.radius.copy()
    expected[moved] = 1 / expected[moved].conj()
    radius[moved] *= np.abs(expected[moved]) ** 2
    after = result.located_roots
    distance = np.abs(expected[:, None] - after.values)
    i, j = linear_sum_assignment(distance)
    assert len(after.values) == len(expected)
    # The radii are those of one rounding of the coefficients, and each step adds one. No method
    # can promise more than ε in the root or its inverse, whichever is the smaller.
    radius += np.finfo(float).eps * (1 + np.abs(expected) ** 2)
    assert (distance[i, j] <= (radius[i] + after.radius[j]) * (2 + len(chosen))).all()


@pytest.mark.parametrize("method", METHODS)
def test_the_comments_example_has_its_exact_answer(method):
    theta, c = mirror(EXAMPLE, EXAMPLE.roots()[:1], method).to_gmr()
    assert_allclose(theta, np.array([[1444, -813], [1355, 484]]) / 7471, rtol=1e-13)
    assert_allclose(c @ c.T, np.array([[6001, 1800], [1800, 9841]]) / 241, rtol=1e-13)


@pytest.mark.parametrize(("n", "q"), [(1, 12), (2, 12), (4, 8), (10, 10), (20, 1), (20, 12)])
def test_gaussian_models(n, q):
    for seed in range(3):
        p, chosen = random_case(seed, n, q)
        result = mirror(p, chosen)
        assert error(p, result) <= 1e-13
        assert_roots_moved(p, chosen, result)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", HARD)
def test_hard_cases(name, method):
    p = HARD[name]
    located = p.located_roots
    movable = located.values[~located.on_circle & (located.values != 0)]
    everything = mirror(p, movable, method)
    for result in [everything, *islice(ref.representations(p, method=method), 8)]:
        assert error(p, result) <= 1e-13
    assert_roots_moved(p, movable, everything)


@given(cases)
def test_result_is_real_normalised_and_equivalent(case):
    result = mirror(*case)
    first = result.coefficients[0]
    assert result.coefficients.dtype == float
    assert not np.triu(first, 1).any()
    assert (np.diag(first) > 0).all()
    assert error(case[0], result) <= 1e-13


@given(cases)
def test_mirroring_twice_returns_the_start(case):
    p, chosen = case
    assert_same(mirror(mirror(p, chosen), 1 / chosen.conj()), mirror(p, []))


@given(cases)
def test_order_does_not_matter(case):
    p, chosen = case
    stepwise = mirror(p, [])
    for root in chosen[::-1]:
        stepwise = mirror(stepwise, [root])
    assert_same(stepwise, mirror(p, chosen))


@given(cases)
def test_three_methods_and_the_compiled_twin_agree(case):
    p, chosen = case
    assert p.located_roots.isolated
    assert_allclose(
        np.sort_complex(general_roots(p.coefficients).values), np.sort_complex(p.roots())
    )
    fast, passed = mirroring.compiled.mirror_named(p.coefficients, p.roots(), chosen, 1e-13)
    assert passed
    for method in METHODS:
        plain = mirroring.apply_moves(p, p.coefficients, select(p.located_roots, chosen), method)
        assert_same(MatrixPolynomial(plain), MatrixPolynomial(fast))


@pytest.mark.parametrize("method", METHODS)
def test_filter_is_real_all_pass_and_does_the_mirroring(method):
    p, chosen = random_case(4, 3, 3)
    v = ref.allpass_filter(p, chosen, method)
    assert v(0.37).dtype == float
    assert_allclose(v(CIRCLE) @ v(1 / CIRCLE).swapaxes(1, 2), [np.eye(3)] * 7, atol=1e-12)
    assert_allclose(p(CIRCLE) @ v(CIRCLE), mirror(p, chosen, method)(CIRCLE), atol=1e-11)


@pytest.mark.parametrize("alpha", [0.3 + 0.4j, 2 + 1j])
def test_blaschke_factors(alpha):
    both = ref.blaschke(CIRCLE, alpha) * ref.blaschke(CIRCLE, np.conj(alpha))
    assert_allclose(ref.squared_blaschke(CIRCLE, alpha), both)
    assert_allclose(np.abs(ref.blaschke(CIRCLE, alpha)), 1)
    w = np.array([1 + 2j, 0.5 - 1j])
    assert_allclose(np.linalg.det(ref.bivariate_blaschke(CIRCLE, alpha, w)), both)
    residue = 1e-9 * ref.bivariate_blaschke(alpha + 1e-9, alpha, w)
    assert_allclose([w[1], -w[0]] @ residue, 0, atol=1e-6)
    assert np.abs(residue).max() > 0.01


@pytest.mark.parametrize("q", [1, 3])
def test_fundamental_agrees_with_the_riccati_equation(q):
    p, _ = random_case(q, 3, q)
    a, b, h = np.eye(3 * (q + 1), k=3), p.coefficients.reshape(-1, 3), np.eye(3, 3 * (q + 1))
    error_covariance = linalg.solve_discrete_are(a.T, h.T, b @ b.T, np.zeros((3, 3)))
    factor = np.linalg.cholesky(h @ error_covariance @ h.T)
    expected = (error_covariance @ h.T @ np.linalg.inv(factor.T)).reshape(-1, 3, 3)
    assert p.count_inside()
    assert_same(ref.fundamental(p), MatrixPolynomial(expected))


def test_naming_roots():
    a = 0.3 + 0.5j
    p = MatrixPolynomial(scalar(a, a.conjugate(), 2, 2, 1))
    assert_same(mirror(p, [a]), mirror(p, [a.conjugate(), a]))
    assert_same(mirror(p, a), mirror(p, iter([a.conjugate()])))
    assert [mirror(p, [2] * k).count_inside() for k in range(3)] == [2, 3, 4]
    with pytest.raises(ref.NotARootError, match="more often"):
        mirror(p, [2, 2, 2])
    with pytest.raises(ref.NotARootError, match="more often"):
        mirror(EXAMPLE, [EXAMPLE.roots()[0]] * 2)
    with pytest.raises(ref.NotARootError, match="the nearest is 2") as caught:
        mirror(p, [2.01])
    assert caught.value.nearest == pytest.approx(2)
    with pytest.raises(ref.UnitCircleRootError):
        mirror(p, [1])
    assert ref.fundamental(p).count_inside() == 0


@pytest.mark.parametrize(
    ("call", "refusal"),
    [
        (lambda: mirror(MatrixPolynomial([0, 1, 2]), [0]), ref.ZeroRootError),
        (lambda: ref.fundamental(MatrixPolynomial([0, 1, 2])), ref.ZeroRootError),
        (lambda: mirror(EXAMPLE, [np.nan]), ref.NotARootError),
        (lambda: mirror(EXAMPLE, ["a"]), ref.NotARootError),
        (lambda: mirror(MatrixPolynomial([2]), [1]), ref.NotARootError),
        (lambda: mirror(EXAMPLE, [], "qr"), ValueError),
        (lambda: MatrixPolynomial(np.ones((2, 2, 2))).roots(), ref.SingularPolynomialError),
        (lambda: mirror(MatrixPolynomial(np.zeros((1, 2, 2))), []), ref.SingularPolynomialError),
        (lambda: MatrixPolynomial([1, np.nan]), ref.InvalidModelError),
        (lambda: MatrixPolynomial([1, 1j]), ref.InvalidModelError),
        (lambda: MatrixPolynomial(np.ones((2, 2, 3))), ref.InvalidModelError),
        (lambda: MatrixPolynomial([[[1], [1, 2]]]), ref.InvalidModelError),
        (lambda: MatrixPolynomial.from_gmr(np.eye(2), np.eye(3)), ref.InvalidModelError),
        (lambda: MatrixPolynomial([1, 2, 3]).to_gmr(), ref.InvalidModelError),
        (lambda: MatrixPolynomial([0, 2]).to_gmr(), ref.InvalidModelError),
    ],
)
def test_refusals(call, refusal):
    with pytest.raises(refusal):
        call()


def test_checks_catch_a_wrong_result(monkeypatch):
    p, moved = EXAMPLE.coefficients, [(root, 1e-15) for root in EXAMPLE.roots()]
    with pytest.raises(ref.AccuracyError, match="where they belong"):
        check_mirroring(p, p, moved)
    with pytest.raises(ref.AccuracyError, match="imaginary part"):
        checked_real(p + 1e-3j)
    right = METHODS["unitary"]
    monkeypatch.setitem(METHODS, "unitary", lambda *args: right(*args) * (1 + 1e-9))
    with pytest.raises(ref.AccuracyError, match="autocovariances"):
        mirror(EXAMPLE, EXAMPLE.roots(), "unitary")


def test_compiled_check_rejects_a_value_that_is_no_root():
    workspace = mirroring.compiled.prepare(EXAMPLE.coefficients)
    root = EXAMPLE.roots()[0]
    assert mirroring.compiled.mirror_one(EXAMPLE.coefficients, root, workspace, 1e-13)[1]
    assert not mirroring.compiled.mirror_one(EXAMPLE.coefficients, root + 1e-4, workspace, 1e-13)[1]


def test_batch_matches_single_calls_and_names_a_bad_model():
    stack = np.random.default_rng(0).normal(size=(20, 2, 2, 2))
    stack[3] = HARD["defective root"].coefficients
    stack[4] = HARD["unit root"].coefficients
    for model, result in zip(stack, ref.mirror_batch(stack), strict=True):
        assert_same(MatrixPolynomial(result), ref.fundamental(MatrixPolynomial(model)))
    assert MatrixPolynomial(ref.mirror_batch(stack[:1], "outside")[0]).count_inside() == 2
    stack[7] = hide(None, [0, 1], [1, 2]).coefficients
    with pytest.raises(ref.ZeroRootError, match="model 7"):
        ref.mirror_batch(stack, "all")
