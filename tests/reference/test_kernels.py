"""The kernels' own checks, their agreement with the general path, and the batch functions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from polynomials import error, hide, scalar

import reference as ref
from reference import MatrixPolynomial, mirror
from reference.checks import TARGET
from reference.compiled import checks, jit, roots
from reference.compiled import mirroring as compiled
from reference.compiled.vectors import polish
from reference.hard_cases import hard_models, pair_block
from reference.roots import general_roots

EXAMPLE = MatrixPolynomial.from_gmr([[4, -3], [5, 4]])
KERNELS = [value for value in vars(compiled).values() if isinstance(value, jit.Kernel)]


def gaussian(n, q, seed=0):
    return np.random.default_rng(seed).normal(size=(q + 1, n, n))


def finishes(p, result, determinant=1.0):
    moments, rows, real, *_ = compiled.prepare.interpreted(p)
    expected = determinant * roots.determinant_at_zero(p, rows, real)
    return checks.finish(result.copy(), expected, moments, rows, TARGET)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_check_sees_an_error_in_each_autocovariance(n):
    p = gaussian(n, 2)
    assert finishes(p, p)
    for lag, i, j in np.ndindex(p.shape):
        moments, rows, real, *_ = compiled.prepare.interpreted(p)
        if lag or j <= i:
            moments[0, lag, i, j] += 3e-13 / (rows[i] * rows[j])
            determinant = roots.determinant_at_zero(p, rows, real)
            assert not checks.finish(p.copy(), determinant, moments, rows, TARGET)


def test_the_check_has_no_units_and_refuses_nan_and_a_wrong_determinant():
    p = gaussian(2, 1) * [[1e-6], [1e6]]
    assert finishes(p, p)
    for factor in (1 + 1e-11, np.nan):
        wrong = p.copy()
        wrong[1, 0] *= factor
        assert not finishes(p, wrong)
    assert not finishes(p, p, determinant=1 + 3e-10)


def test_every_kernel_applies_the_check():
    p, values = EXAMPLE.coefficients, EXAMPLE.roots()
    for tolerance, passes in ((TARGET, True), (-1.0, False)):
        assert compiled.mirror_named(p, values, values, tolerance)[1] == passes
        assert (
            compiled.mirror_one(p, values.tolist()[0], compiled.prepare(p), tolerance)[1] == passes
        )
        assert compiled.mirror_stack(np.array([p]), True, True, False, tolerance)[0] == passes
        assert compiled.all_gmr_forms(p, values[:1], tolerance)[1] == passes


@pytest.fixture
def interpreted(monkeypatch):
    def switch():
        for kernel in KERNELS:
            monkeypatch.setattr(kernel, "_run", kernel.interpreted)

    return switch


def every_entry_point(theta):
    p = MatrixPolynomial.from_gmr(theta)
    return [
        ref.fundamental(p).coefficients,
        np.array([form.coefficients for form in ref.representations(p)]),
        ref.mirror_batch([p.coefficients]),
        *ref.mirror_gmr_batch([theta]),
        *ref.all_gmr_forms(theta),
    ]


@pytest.mark.parametrize("fault", [1 + 1e-11, np.nan])
def test_a_fault_in_a_kernel_never_reaches_the_caller(interpreted, monkeypatch, fault):
    """The fault leaves det Θ₀ as it is, so only the autocovariances show it."""
    theta, right = [[4, -3], [5, 4]], compiled._step
    expected = every_entry_point(theta)

    def faulty(p, *arguments):
        change = right(p, *arguments)
        p[1] *= fault
        return change

    interpreted()
    monkeypatch.setattr(compiled, "_step", faulty)
    for found, wanted in zip(every_entry_point(theta), expected, strict=True):
        assert_allclose(found, wanted, rtol=0, atol=1e-13)


def test_a_kernel_that_mirrors_nothing_is_caught_by_the_determinant(interpreted, monkeypatch):
    interpreted()
    monkeypatch.setattr(compiled, "_reflect", lambda *arguments: None)
    assert ref.fundamental(EXAMPLE).count_inside() == 0


@pytest.mark.parametrize(("share", "refused"), [(1e-11, True), (1e-14, False)])
def test_a_pair_that_stays_complex_is_refused(interpreted, monkeypatch, share, refused):
    right = compiled._reflect

    def turned(p, *arguments):
        right(p, *arguments)
        p *= np.exp(1j * share)

    interpreted()
    monkeypatch.setattr(compiled, "_reflect", turned)
    values = EXAMPLE.roots()
    assert compiled.mirror_named(EXAMPLE.coefficients, values, values, TARGET)[1] != refused


@pytest.mark.skipif(not jit.available(), reason="needs Numba")
def test_compiled_and_interpreted_kernels_give_the_same_bits(interpreted):
    def results():
        found = [x for n in (1, 2, 4) for x in every_entry_point(gaussian(n, 0)[0])]
        for n, q in ((2, 1), (1, 5), (3, 2), (3, 8)):
            p = MatrixPolynomial(gaussian(n, q))
            found += [p.roots(), mirror(p, p.roots()).coefficients]
        return [*found, ref.mirror_batch(gaussian(2, 59).reshape(30, 2, 2, 2))]

    ref.compile_kernels()
    assert all(kernel._run.signatures for kernel in KERNELS)
    fast = results()
    interpreted()
    for a, b in zip(fast, results(), strict=True):
        assert_array_equal(a, b)


@pytest.mark.parametrize(("n", "q"), [(1, 24), (3, 8), (5, 5)])
def test_long_polynomials_get_their_roots_without_lapack(interpreted, monkeypatch, n, q):
    interpreted()
    monkeypatch.delattr(roots, "_lapack_eigenvalues")
    p = gaussian(n, q) * 0.6 ** np.arange(q + 1)[:, None, None]
    values, radius, isolated = compiled.isolated_roots(p)
    other = general_roots(p)
    assert isolated
    assert (np.abs(values - other.values) <= radius + other.radius).all()


@pytest.mark.parametrize("fault", ["twice the same", "far off", "NaN"])
def test_a_wrong_guess_at_the_roots_is_not_certified(interpreted, monkeypatch, fault):
    p, right = gaussian(1, 24), roots.guess_eigenvalues

    def guess(p, rows, scratch, values):
        assert right(p, rows, scratch, values)
        first, second = np.flatnonzero(values.imag > 0)[:2]
        wrong = {"twice the same": values[first], "far off": 1.1 * values[second], "NaN": np.nan}
        values[second : second + 2] = wrong[fault], np.conj(wrong[fault])
        return True

    interpreted()
    monkeypatch.setattr(roots, "guess_eigenvalues", guess)
    values, _, isolated = compiled.isolated_roots(p)
    assert isolated
    assert_allclose(np.sort_complex(values), np.sort_complex(np.roots(p.ravel()[::-1])))


@pytest.mark.parametrize("close", [[0.5, 0.5], [0.5, 2], [1, 3], [0, 3], [0.6 + 0.8j, 0.6 - 0.8j]])
def test_roots_that_meet_each_other_an_image_or_the_circle_are_not_isolated(close):
    rng = np.random.default_rng(0)
    if np.iscomplexobj(close):
        p = MatrixPolynomial.from_gmr(pair_block(close[0], 2))
    else:
        p = hide(rng, scalar(close[0]), scalar(close[1]))
    assert not p.located_roots.isolated
    assert not compiled.mirror_stack(np.array([p.coefficients]), True, True, False, TARGET)[0]


@pytest.mark.parametrize("which", ["inside", "outside", "all"])
@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_batch_in_gmrs_form_agrees_with_the_general_path(n, which):
    random = gaussian(n, 15).reshape(8, 2, n, n)
    hard = [model for model in hard_models().values() if len(model[0]) == n]
    theta, c = np.concatenate([random, hard]).swapaxes(0, 1)
    assert compiled.mirror_stack(random.copy(), True, True, True, TARGET).all()
    for given, *found in zip(
        zip(theta, c, strict=True), *ref.mirror_gmr_batch(theta, c, which), strict=True
    ):
        p = MatrixPolynomial.from_gmr(*given)
        located, result = p.located_roots, MatrixPolynomial.from_gmr(*found)
        chosen = {"inside": located.inside, "outside": ~located.inside, "all": True}[which]
        expected = mirror(p, located.values[chosen & ~located.on_circle], "state-space")
        # Going to Θ and back multiplies rounding by the condition of C, at unit variances.
        scale = np.linalg.norm(p.coefficients, axis=(0, 2))[:, None]
        assert error(p, result) <= 1e-13 * np.linalg.cond(found[1] / scale)
        assert_allclose(found[1] / scale, expected.coefficients[0] / scale, rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    "name", ["pair and real root", "triangular", "unit root", "defective root"]
)
def test_all_forms_at_once_are_the_representations_in_order(name):
    theta, c = hard_models()[name]
    forms = ref.representations(MatrixPolynomial.from_gmr(theta, c), method="unitary")
    expected = np.array([form.to_gmr() for form in forms])
    assert_allclose(np.stack(ref.all_gmr_forms(theta, c), 1), expected, rtol=0, atol=1e-10)


def test_the_comments_example_in_a_batch_has_its_exact_answer():
    theta = np.array([[[4.0, -3], [5, 4]]])
    for found in (ref.mirror_gmr_batch(theta)[0][0], ref.all_gmr_forms(theta[0])[0][1]):
        assert_allclose(found, np.array([[1444, -813], [1355, 484]]) / 7471, rtol=1e-13)
    assert theta.tolist() == [[[4, -3], [5, 4]]]


def test_batches_refuse_bad_input_and_take_an_empty_one():
    assert ref.mirror_gmr_batch(np.empty((0, 2, 2)))[0].shape == (0, 2, 2)
    assert ref.mirror_batch(np.full((1, 1, 1, 1), -2.0)).item() == 2
    for arguments in ([np.eye(2)], [[np.eye(2)], np.eye(3)], [[1j * np.eye(2)]]):
        with pytest.raises(ref.InvalidModelError):
            ref.mirror_gmr_batch(*arguments)
    with pytest.raises(ValueError, match="which must be"):
        ref.mirror_gmr_batch([np.eye(2)], which="both")
    with pytest.raises(ref.SingularPolynomialError, match="model 1"):
        ref.mirror_gmr_batch([2 * np.eye(2)] * 2, [np.eye(2), np.ones((2, 2))])


def test_a_root_that_polishing_has_not_reached_is_not_certified(interpreted, monkeypatch):
    interpreted()
    monkeypatch.setattr(roots, "polish", lambda *arguments: (polish(*arguments)[0], 1e-13))
    assert not compiled.isolated_roots(EXAMPLE.coefficients)[2]
