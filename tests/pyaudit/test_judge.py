"""The judge against planted faults, and against right answers that only look unusual."""

import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linear_sum_assignment

from gmr_r import Outcome
from pyaudit.diff import figures, tables
from pyaudit.diff.candidate import plain_model
from pyaudit.diff.engine import diff, diff_invertible
from pyaudit.diff.forms import Lags, model_of
from pyaudit.diff.implementations import PythonFunction, eigenvalues_as_r
from pyaudit.diff.measure import measure_lags, root_errors
from pyaudit.errors import InputError
from pyaudit.outputs.files import to_json
from pyaudit.sweep.examine import examine, shrink
from pyaudit.sweep.families import Family, example
from pyaudit.sweep.summary import Summary
from pyaudit.testing import CannotRunError, assert_mirrors_correctly
from reference import MatrixPolynomial, fundamental, mirror, representations

REAL_ROOTS = np.array([[2.0, 1.0], [0.0, -0.4]]), np.array([[1.0, 0.0], [0.5, 2.0]])
PAIR = example(4, 3, 2)
MA2 = np.array([[[1, 0], [0.5, 1]], [[1, -2], [3, 1]], [[2, 1], [0, 0.3]]])


def one_form(theta, c, w):
    roots = [1 / x for x, keep in zip(eigenvalues_as_r(theta).tolist(), w, strict=True) if not keep]
    return mirror(MatrixPolynomial.from_gmr(theta, c), roots).to_gmr()


def all_forms(theta, c):
    return [form.to_gmr() for form in representations(MatrixPolynomial.from_gmr(theta, c))][::-1]


def invertible(coefficients):
    return fundamental(MatrixPolynomial(coefficients)).coefficients


def planted(fault):
    """Right code of each signature, with ``fault`` applied to every matrix that it returns."""
    return {
        "one": lambda theta, c, w: tuple(map(fault, one_form(theta, c, w))),
        "all": lambda theta, c: [tuple(map(fault, form)) for form in all_forms(theta, c)],
        "invertible": lambda coefficients: [fault(lag) for lag in invertible(coefficients)],
    }


def reasons(function, model=REAL_ROOTS):
    result = diff(PythonFunction(function), *model, with_reference=False)
    return [row.reason(True) for row in result.rows]


class Copy:
    """A changed copy of GMR's code, in Python."""

    may_refuse, eigenvalues = False, staticmethod(eigenvalues_as_r)

    def __init__(self, function):
        self.forms = PythonFunction(function).forms


FAULTS = [
    ("complex", lambda x: x + 100j),
    ("complex", lambda x: x * (1 + 1e-6j)),
    ("huge", lambda x: x + 1e100),
    ("huge", lambda x: x + 1e100j),
    ("huge", lambda x: np.full(x.shape, -1.7e308)),
    ("huge", lambda x: np.full(x.shape, 2**62)),  # its products wrap around as integers
    ("huge", lambda x: [[10**100] * len(x)] * len(x)),
    ("NaN", lambda x: x * np.nan),
    ("NaN", lambda x: x + np.inf),
    ("NaN", lambda x: np.ma.masked_array(x, True)),
    ("misshapen", lambda x: np.pad(x, (0, 1))),
    ("misshapen", lambda x: np.hstack([x, x])),
    ("misshapen", lambda x: x.astype(str)),
    ("not equivalent", lambda x: x * (1 + 1e-6)),
    ("not equivalent", lambda x: 0 * x),
]


@pytest.mark.parametrize("signature", ["one", "all", "invertible"])
@pytest.mark.parametrize(("reason", "fault"), FAULTS)
def test_a_planted_fault_fails_with_its_reason_and_the_smallest_model(signature, reason, fault):
    with pytest.raises(AssertionError) as caught:
        assert_mirrors_correctly(planted(fault)[signature], count=1, sizes=[2, 1])
    assert not isinstance(caught.value, CannotRunError)
    first, second, _ = str(caught.value).splitlines()
    assert f"(2 {reason})" in first
    assert re.search(r"The smallest has (Theta = \[\[|coefficients = \[\[\[)-?\d\.\d\]\]", first)
    assert f"{reason}: " in second


@pytest.mark.parametrize("signature", ["one", "all", "invertible"])
@pytest.mark.parametrize(("reason", "fault"), FAULTS)
def test_a_planted_fault_can_be_reported(signature, reason, fault):
    result = diff(PythonFunction(planted(fault)[signature]), *REAL_ROOTS)
    rows = json.loads(to_json({"rows": [row.document(True) for row in result.rows]}))["rows"]
    assert {row["reason"] for row in rows} == {reason}
    assert {row["status"] for row in rows} == (
        {"error"} if reason in ("NaN", "misshapen") else {"not-equivalent"}
    )
    assert result.sentence("it").startswith("This model is affected")
    assert all(row["fault"].startswith(reason) for row in tables.overview(result).rows)
    assert len(tables.matrices(result).rows) == 2 * len(rows)


def test_a_huge_answer_of_higher_order_can_be_drawn():
    result = diff_invertible(PythonFunction(lambda p: p * 1e300), MA2)
    assert "too large to draw" in figures.spectra(result, result.rows[0], "it", "a model").caption
    assert figures.roots([("", result, result.rows[0])], "it").png


def test_a_complex_form_fails_although_its_density_is_right():
    def turned(theta, c, w):
        theta, c = one_form(theta, c, w)
        return theta, c * 1j

    (row, *_) = diff(PythonFunction(turned), *REAL_ROOTS).rows
    assert (row.raw.equivalent, row.raw.roots_placed) == (True, True)
    assert (row.status, row.reason(True)) == ("not-equivalent", "complex")


def test_an_imaginary_part_in_a_small_variable_is_not_drowned():
    def faulty(theta, c, w):
        return theta, c * [1, np.exp(0.1j)]

    assert reasons(faulty, (np.diag([0.5, 0.3]), np.diag([1, 1e-12])))[-1] == "complex"


@pytest.mark.parametrize("signature", ["one", "all", "invertible"])
@pytest.mark.parametrize("harmless", [lambda x: x * (1 + 1e-15j), np.ndarray.tolist])
@pytest.mark.parametrize("scale", [1, 1e-90, 1e90])
def test_rounding_and_units_are_no_fault(signature, harmless, scale):
    assert not any(reasons(planted(harmless)[signature], (REAL_ROOTS[0], scale * REAL_ROOTS[1])))


@pytest.mark.parametrize(
    ("change", "found"),
    [
        (lambda f: f[1:], {"missing": 1}),
        (lambda f: [], {"missing": 4}),
        (lambda f: None, {"missing": 4}),
        (lambda f: f[:-1], {"missing": 1}),
        (lambda f: [f[0], (f[1][0] * np.nan, f[1][1]), *f[2:]], {"NaN": 1}),
        (lambda f: [f[0], f[0], *f[2:]], {"duplicate": 1}),
        (lambda f: [f[0], *f], {"duplicate": 1}),
        (lambda f: f * 3, {"duplicate": 1}),
        (lambda f: [f[-1]] * 4, {"duplicate": 3}),
        (lambda f: [(f[0][0], -f[0][1]), *f], {"duplicate": 1}),
        (lambda f: [(3 * f[0][0], f[0][1]), *f], {"not equivalent": 1}),
        (lambda f: [*f[1:], f[0]], {"out of order": 1}),
        (lambda f: [f[0][0], f[0][1], 1], {"misshapen": 4}),
        (lambda f: [f[1], f[2], f[0], f[3]], {}),
        (iter, {}),
    ],
)
def test_lists_of_forms(change, found):
    given = list(filter(None, reasons(lambda theta, c: change(all_forms(theta, c)))))
    assert {reason: given.count(reason) for reason in given} == found


def test_a_duplicate_cannot_hide_in_the_place_of_a_split_pair():
    assert reasons(all_forms, PAIR) == [None, None]
    assert "duplicate" in reasons(lambda t, c: all_forms(t, c)[:1] + all_forms(t, c), PAIR)


def test_a_repeated_root_may_give_one_form_or_one_for_each_w():
    def each(theta, c):
        return [one_form(theta, c, w) for w in ((0, 0), (0, 1), (1, 0), (1, 1))]

    for function in (each, all_forms):
        assert reasons(function, (2 * np.eye(2), np.eye(2))) == [None] * 4


def test_unmirrored_forms_are_told_from_other_wrong_roots():
    assert reasons(lambda theta, c, w: (theta, c)) == ["unmirrored"] * 3 + [None]
    swapped = reasons(lambda theta, c, w: one_form(theta, c, w[::-1]))
    assert swapped == [None, "wrong roots", "wrong roots", None]
    assert reasons(lambda p: p) == ["unmirrored"]
    beside_a_unit_root = np.diag([2.0, 1.0]), np.eye(2)
    assert reasons(lambda t, c, w: (t, c), beside_a_unit_root) == ["unmirrored"] * 2 + [None] * 2


@pytest.mark.parametrize("coefficients", [[1, -1 - 1e-7], np.poly([1, 1, 1.01]), np.poly([2, 3])])
def test_one_root_left_inside_is_found(coefficients):
    def lazy(p):
        p = MatrixPolynomial(p)
        return mirror(p, p.roots()[p.located_roots.inside][1:])

    (row,) = diff_invertible(PythonFunction(lazy), np.reshape(coefficients, (-1, 1, 1))).rows
    assert (row.status, row.reason(True), row.wrong_regime) == ("equivalent", "unmirrored", True)


def test_only_a_refusal_is_a_fair_answer_to_a_split_pair():
    def splitting(answer):
        return lambda theta, c, w: one_form(theta, c, w) if w[0] == w[1] else answer(theta, c)

    for answer, reason in [
        (lambda theta, c: 1 / 0, None),
        (lambda theta, c: None, None),
        (lambda theta, c: (theta, c), None),
        (lambda theta, c: (theta * np.nan, c), "NaN"),
        (lambda theta, c: (theta, c * 1j), "complex"),
        (lambda theta, c: (theta, c, c), "misshapen"),
    ]:
        assert reasons(splitting(answer), PAIR) == [None, reason, reason, None]


def test_a_candidate_may_reuse_its_arrays():
    buffer = np.zeros((2, 2, 2))

    def thrifty(theta, c, w):
        buffer[:] = one_form(theta, c, w)
        return buffer

    assert not any(reasons(thrifty))


def test_lags_that_are_zero_may_be_left_out_or_added():
    def reason(function, coefficients):
        model = np.reshape(coefficients, (-1, 1, 1)).astype(float)
        return diff_invertible(PythonFunction(function), model).rows[0].reason(True)

    assert reason(lambda p: [2, 1], [1, 2, 0]) is None
    assert reason(lambda p: [2, 1, 0, 0], [1, 2]) is None
    assert reason(lambda p: [3], [3]) is None
    assert reason(lambda p: [2, 1], [1, 2, 1e-30]) == "misshapen"
    assert reason(lambda p: [2, 1, 1e-30], [1, 2]) == "misshapen"
    assert reason(lambda p: [0, 2, 1], [2, 1, 0]) == "wrong roots"  # delayed by a period
    with pytest.raises(InputError, match="root at zero"):
        reason(invertible, [0, 1])


def test_the_reference_passes_for_any_order():
    assert_mirrors_correctly(invertible, count=2, sizes=[1, 2], orders=[4])
    assert examine(PythonFunction(invertible), Family("random", 1, 0, (1,), ma=60), 0)[
        "outcome"
    ] == ("right")


def test_a_fault_of_higher_orders_only_is_found_at_the_lowest():
    def real_roots_only(p):
        p = MatrixPolynomial(p)
        return mirror(p, [z for z in p.roots() if abs(z) < 1 and not z.imag])

    with pytest.raises(AssertionError, match=r"with q = 2 fail \(\d+ unmirrored\)"):
        assert_mirrors_correctly(real_roots_only, count=2, sizes=[1])


def test_a_fault_in_a_hard_case_only_is_found():
    def simple_roots_only(p):
        p = MatrixPolynomial(p)
        return mirror(p, np.unique(p.roots()[p.located_roots.inside]))

    options = {"count": 2, "sizes": [1], "orders": [2]}
    assert_mirrors_correctly(simple_roots_only, hard=False, **options)
    with pytest.raises(AssertionError, match=r"The failures are in: .*double root, n = 1"):
        assert_mirrors_correctly(simple_roots_only, **options)


def test_shrinking_keeps_the_reason():
    def faulty(theta, c, w):
        return (theta + 1j, c) if theta[0, 0] % 1 else None

    result = shrink(PythonFunction(faulty), Family("random", 1, 0, (1,)), 0)
    assert result.first_fault.reason(True) == "complex"
    assert (result.model.theta.tolist(), result.model.c.tolist()) == ([[0.1]], [[1]])


@pytest.mark.parametrize(
    ("candidate", "cause"),
    [
        (lambda theta, c, w: 1 / 0, "plain model with n = 1 and q = 1: ZeroDivisionError"),
        (lambda theta, c: (yield theta.nothing), "AttributeError"),
        (lambda p: __import__("no_such_module"), "No module named 'no_such_module'"),
        (lambda p: exit(3), "SystemExit"),
        (lambda p: invertible(p) if p.shape[1] == 1 else np.complex_, "removed"),  # noqa: NPY201
        (lambda p: invertible(p) if p.shape[1] == 1 else json.parse, "no attribute 'parse'"),
        (lambda p: invertible(p) if p.shape[1] == 1 else np.linalg.qr(p, new=1), "keyword"),
        (lambda p: invertible(p) if p.shape[1] == 1 else helper(p), r"'helper'.*number 1 \(n = 2"),  # noqa: F821
    ],
)
def test_code_that_cannot_run_is_not_judged(candidate, cause):
    with pytest.raises(CannotRunError, match=f"cannot run.*{cause}"):
        assert_mirrors_correctly(candidate, count=1)


def test_an_error_on_some_models_is_a_verdict():
    with pytest.raises(AssertionError, match=r"1 of 2 random models with q = 1 fail \(1 error\)"):
        assert_mirrors_correctly(lambda p: invertible(p.reshape(2)), count=1, sizes=[1, 2])


@pytest.mark.parametrize("options", [{"sizes": []}, {"orders": []}, {"count": 0}, {"orders": [2]}])
def test_nothing_passes_for_want_of_models(options):
    with pytest.raises(InputError):
        assert_mirrors_correctly(one_form, **options)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (all_forms, "not affected: all its roots are real, and every form that it returns for it"),
        (planted(lambda x: x + 100j)["all"], "complex forms for it, every one is equivalent after"),
        (planted(lambda x: 2 * x + 1j)["all"], "another spectral density after Re() (distance up"),
        (
            planted(lambda x: x + 1e200)["all"],
            "another spectral density (distance up to inf) for 4",
        ),
        (planted(lambda x: x * np.nan)["all"], "gives NaN or infinite values for 4 of 4 choices"),
        (lambda theta, c: [*all_forms(theta, c)[:3], (theta, c + 1j)], "after Re()."),
        (lambda t, c: [(f + np.diag([9j, 0]), g) for f, g in all_forms(t, c)], "not affected"),
        (lambda theta, c: all_forms(theta, c)[1:], "gives no form for 1 of 4 choices"),
        (
            lambda theta, c: [(theta * np.nan, c), *all_forms(theta, c)[1:]],
            "gives NaN or infinite values for 1 of 4 choices",
        ),
        (lambda theta, c: all_forms(theta, c) * 2, "gives a misshapen result for 4 of 4"),
        (lambda theta, c: 1 / 0, "gives an error for 4 of 4"),
        (lambda theta, c, w: (theta, c), "gives a form with the wrong roots for 3 of 4"),
    ],
)
def test_the_sentence_on_a_changed_copy_of_gmrs_code(function, words):
    assert words in diff(Copy(function), *REAL_ROOTS).sentence("it")


def test_the_sentence_on_a_candidate():
    def sentence(function, *model):
        return diff(PythonFunction(function), *model).sentence("it")

    assert "2 of its roots are complex, and it gives no form for 1 of 4 choices" in sentence(
        lambda theta, c: [(theta, c)], *PAIR
    )
    assert "returns no form for it, which it need not (a unit root" in sentence(
        lambda p: None, np.eye(1), np.eye(1)
    )
    assert sentence(invertible, *PAIR).endswith(
        "the form that it returns for it is real and equivalent, with no root inside."
    )
    assert sentence(lambda p: p, *PAIR).endswith(
        "unmirrored form when asked for the invertible form."
    )
    small = np.diag([0.5, 0.3]), np.diag([1, 1e-9])
    assert "(autocovariance error up to 3 at unit variances)" in sentence(
        lambda p: p * [1, 2], *small
    )


@pytest.mark.parametrize("size", [1e10, 1e100, 1e308])
@pytest.mark.parametrize("stored", [False, True])
def test_huge_answers_of_gmrs_code_can_be_summed_up(size, stored):
    code, family = Copy(lambda t, c, w: (t + size, c)), Family("random", 3)
    records = [examine(code, family, i) for i in range(3)]
    summary = Summary(json.loads(to_json({"r": records}))["r"] if stored else records)
    assert summary.total("wrong") == 3
    assert summary.median(summary.counts) > 1e15
    assert "after Re()" in summary.table("shares", "").note


def test_an_outcome_is_not_kept_twice():
    assert diff(PythonFunction(one_form), *PAIR).rows[0].outcome == Outcome()


def test_measurements_of_any_order_against_their_definitions():
    rng = np.random.default_rng(1)
    p = rng.normal(size=(4, 2, 2))
    other = rng.normal(size=(4, 2, 2)) + 1j * rng.normal(size=(4, 2, 2))
    a, b = (np.fft.fft(x, 2**15, axis=0) for x in (p, other))
    f, g = (x @ x.conj().swapaxes(1, 2) for x in (a, b))
    zeros = np.roots(np.fft.ifft(np.linalg.det(b))[:7])
    (found,) = measure_lags(Lags(p), [Lags(other)], zeros, 0, np.zeros(0))
    gaps, lags = np.linalg.norm(f - g, axis=(1, 2)), np.fft.ifft(f, axis=0)
    errors, deviation = np.abs(np.fft.ifft(f - g, axis=0)), np.sqrt(np.diag(lags[0]).real)
    assert found.comment_distance == pytest.approx(gaps[0] ** 2)
    assert found.spectral_distance == pytest.approx((gaps / np.linalg.norm(f, axis=(1, 2))).max())
    assert found.autocovariance_error == pytest.approx(errors.max() / np.abs(lags).max())
    assert found.unit_free_error == pytest.approx((errors / np.outer(deviation, deviation)).max())
    assert found.unit_free_imag == pytest.approx((abs(other.imag) / deviation[:, None]).max())
    assert (found.imag_c, found.imag_theta) == (abs(other[0].imag).max(), abs(other[1:].imag).max())
    assert (found.roots_placed, found.inside) == (True, (abs(zeros) > 1).sum())
    due = np.poly(zeros + 0.1)
    assert root_errors(zeros, zeros + 0.1) == pytest.approx(
        abs(np.poly(zeros) - due).max() / abs(due).max()
    )


@pytest.mark.parametrize(
    ("group", "due"),
    [
        ("complex pair", [1.2 + 0.9j, 1.2 - 0.9j]),
        ("triple root", [2, 2, 2]),
        ("double unit root", [1, 1, 2]),
        ("root at infinity", [0, 2]),
        ("seasonal", 2 ** (1 / 3) * np.exp(2j * np.pi * np.arange(3) / 3)),
        ("repeated roots, full kernel", [2, 2, 1.2 + 0.9j, 1.2 + 0.9j]),
        ("units 1e8 apart", [2, 1.2 + 0.9j]),
    ],
)
def test_the_hard_cases_are_what_they_are_called(group, due):
    family = Family("hard", 1, sizes=(2,), ma=3)
    (case,) = (c for c in map(family.case, range(family.size)) if c.group == f"{group}, n = 2")
    gaps = np.abs(np.subtract.outer(due, case.model.eigenvalues()))
    assert gaps[linear_sum_assignment(gaps)].max() < 1e-3  # a triple root scatters by 1e-5


@pytest.mark.parametrize(("n", "q"), [(1, 2), (2, 2), (3, 4)])
def test_the_plain_model_is_plain(n, q):
    eigenvalues = model_of(*plain_model(n, q)).eigenvalues()
    assert_allclose(eigenvalues.imag, 0)
    assert (abs(eigenvalues) > 0.9).sum() == 1
    assert np.diff(np.sort(eigenvalues.real)).min() > 0.01


@pytest.mark.parametrize(
    "function",
    [
        lambda theta, c, w: (one_form(theta, c, w)[0].item(), one_form(theta, c, w)[1]),
        lambda theta, c: [((1 / theta).item(), (theta * c).item()), (theta, c)],
        lambda p: invertible(p)[:, 0],
    ],
)
def test_a_scalar_model_may_be_answered_with_numbers(function):
    assert set(reasons(function, (np.array([[2.0]]), np.array([[3.0]])))) == {None}


def test_a_result_that_fails_to_convert_is_misshapen():
    class Tensor:
        def __array__(self, *_, **__):
            raise RuntimeError("detach it first")

    assert reasons(lambda p: Tensor()) == ["misshapen"]


def test_a_missing_attribute_of_a_value_is_a_verdict():
    assert reasons(lambda p: p.nothing) == ["error"]


def test_code_that_fails_only_on_exact_zeros_gets_a_verdict():
    def generic(p):
        return invertible(p) if p.all() else 1 / 0

    assert_mirrors_correctly(generic, count=1, sizes=[2], orders=[1], hard=False)


def test_w_follows_rs_order_for_a_symmetric_matrix():
    def by_modulus(theta, c, w):
        place = np.argsort(-np.abs(eigenvalues_as_r(theta)), kind="stable")
        return one_form(theta, c, w[np.argsort(place)])

    with pytest.raises(AssertionError, match=r"(?s)\(1 wrong roots\).*are in: symmetric"):
        assert_mirrors_correctly(by_modulus, count=1, sizes=[2])


def test_a_function_of_theta_meets_the_hard_cases_of_its_own_size():
    def shy(theta, c, w):
        return (theta, c) if abs(abs(theta.item()) - 1) < 1e-3 else one_form(theta, c, w)

    with pytest.raises(AssertionError, match="are in: root near the unit circle, n = 1"):
        assert_mirrors_correctly(shy, count=1, sizes=[1])


def test_the_reference_passes_the_hard_cases_of_a_given_size():
    family = Family("hard", 1, sizes=(3,), ma=1)
    records = [examine(PythonFunction(all_forms), family, i) for i in range(family.size)]
    assert [record["group"] for record in records if record["outcome"] != "right"] == []


def test_the_limit_on_n_is_that_of_the_signature():
    options = {"count": 1, "sizes": [13], "orders": [1], "hard": False}
    assert examine(PythonFunction(invertible), Family("random", 1, 0, (13,)), 0)["reason"] is None
    with pytest.raises(InputError, match="n = 13 is above the limit of 12"):
        assert_mirrors_correctly(lambda theta, c: 1 / 0, **options)


def test_a_double_root_that_rounding_makes_a_pair_may_be_kept_together():
    def together(theta, c, w):
        return one_form(theta, c, w) if w[0] == w[1] else None

    assert reasons(together, (np.array([[2, 1], [-1e-16, 2]]), np.eye(2))) == [None] * 4
    exact = np.array([[2.0, 1], [0, 2]]), np.eye(2)
    assert reasons(together, exact) == [None, "missing", "missing", None]
