"""Each threshold and branch of the diff, approached from both sides."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gmr_r import Outcome
from pyaudit.diff.answers import distribute, take_form
from pyaudit.diff.engine import INFINITE, REAL, SPLIT, UNIT, diff, diff_invertible
from pyaudit.diff.implementations import PythonFunction
from pyaudit.diff.measure import EQUIVALENT, comment_distances, measure
from pyaudit.diff.verdict import Row
from pyaudit.errors import InputError
from reference import MatrixPolynomial, representations

THETA, C = np.array([[0.9, 0.5], [0.0, -0.4]]), np.array([[1.0, 0.0], [0.5, 2.0]])
UNCHANGED = PythonFunction(lambda theta, c, w: (theta, c))


def all_forms(theta, c):
    return [form.to_gmr() for form in representations(MatrixPolynomial.from_gmr(theta, c))][::-1]


def scalar(theta, other, other_c=1.0, expected=0.0, slack=0):
    form = np.full((1, 1, 1), other), np.full((1, 1, 1), other_c)
    return measure(np.full((1, 1), theta), np.eye(1), *form, np.full((1, 1), expected), slack)[0]


def test_roots_are_placed_within_a_millionth_and_their_own_uncertainty():
    for shift, slack, placed in [(9e-7, 0, True), (1.1e-6, 0, False), (1.1e-6, 2e-7, True)]:
        assert scalar(0.5, 0.5, expected=0.5 + shift, slack=slack).roots_placed == placed


def test_a_form_is_equivalent_or_real_within_half_of_the_digits():
    for share, within in [(0.9, True), (1.1, False)]:
        assert scalar(0.5, 0.5, np.sqrt(1 + share * 2**-26)).equivalent == within
        assert scalar(0.0, 0.0, 1 - 1j * share * 2**-26).is_real == within
        assert scalar(0.0, 0.0, np.sqrt(share * 2**52)).huge != within


def test_an_error_in_a_dip_of_the_density_counts_although_no_autocovariance_shows_it():
    theta, other = 1 - 1e-5, 1 - 1.001e-5
    found = scalar(theta, other)
    assert found.unit_free_error < EQUIVALENT
    assert found.spectral_distance == pytest.approx(1.001**2 - 1, rel=1e-6)
    assert not found.equivalent


def test_a_right_form_in_the_stack_does_not_blunt_the_others_distance():
    wrong = THETA + np.array([[0, 0.3], [-0.8, 0]])
    alone, beside = (
        measure(THETA, C, np.array(stack), np.array([C] * len(stack)), np.zeros((len(stack), 2)))[0]
        for stack in ([wrong], [wrong, THETA])
    )
    assert beside.spectral_distance == alone.spectral_distance


def test_imaginary_parts_of_either_sign_in_one_entry_are_measured():
    corner = np.array([[[0, 1j], [0, 0]]])
    (found,) = measure(THETA, C, THETA - 3 * corner, C - 2 * corner, np.zeros((1, 2)))
    assert (found.imag_theta, found.imag_c) == (3, 2)


def test_the_comments_distance_at_any_point():
    one, angles = np.eye(1), np.array([0, np.pi])
    assert_allclose(comment_distances(0.5 * one, one, 0 * one, 2 * one, angles), [3.75**2, 1.75**2])


def test_what_each_w_asks_for():
    rows = diff(UNCHANGED, np.diag([1.0, 0.0]), np.eye(2)).rows
    assert [row.answer for row in rows] == [INFINITE, UNIT, INFINITE, REAL]
    assert rows[-1].fault(True) is None


def test_a_roots_uncertainty_is_relative():
    first, second = (diff(UNCHANGED, x * np.eye(1), np.eye(1)).rows[0].slack for x in (1e3, 1e-3))
    assert first == pytest.approx(second, rel=0.01, abs=0)
    inverting = diff(PythonFunction(lambda p: p), 1e3 * np.eye(1), np.eye(1))
    assert inverting.rows[0].slack == pytest.approx(first, rel=0.01, abs=0)


@pytest.mark.parametrize("code", [UNCHANGED, PythonFunction(all_forms)])
def test_only_the_selections_are_judged(code):
    assert [row.w for row in diff(code, THETA, C, [(0, 1)]).rows] == [(0, 1)]


@pytest.mark.parametrize("c", [[[1, 2], [2, 4]], [[1, 0], [0, 0]]])
def test_a_singular_c_is_refused(c):
    with pytest.raises(InputError, match="C is singular"):
        diff(UNCHANGED, np.diag([0.5, 0.3]), np.array(c, float))


def test_a_c_that_is_only_negative_or_badly_scaled_is_not():
    assert diff(UNCHANGED, np.diag([-0.5, -0.3]), -np.diag([1, 1e-20]), [(1, 1)]).faults == []


def test_too_many_variables_are_refused():
    with pytest.raises(InputError, match="n = 13"):
        diff(UNCHANGED, np.eye(13), np.eye(13), [(1,) * 13])
    with pytest.raises(InputError, match="n = 51"):
        diff_invertible(PythonFunction(lambda p: p), np.eye(51)[None])


def test_the_eigenvalues_of_the_invertible_row_follow_w():
    result = diff_invertible(PythonFunction(lambda p: p), np.poly([0.5, 4, 0]).reshape(-1, 1, 1))
    assert result.rows[0].w == (0, 1, 1)
    assert_allclose(result.eigenvalues, [4, 0.5, 0])
    assert_allclose(result.rows[0].expected, [0.25, 0.5, 0])


@pytest.mark.parametrize(
    ("n", "value", "flaw", "words"),
    [
        (1, {"Theta": np.ones(1), "C": np.ones(1)}, None, ""),
        (1, {"Theta": np.ones(()), "C": np.ones(())}, None, ""),
        (2, {"Theta": np.ones(1), "C": np.ones(1)}, "misshapen", "shapes (1,)"),
        (2, {"Theta": THETA, "C": C * [1, np.nan]}, "NaN", "NaN"),
        (2, {"Theta": THETA, "C": np.ones(4)}, "misshapen", "and (4,)"),
        (2, [], "missing", "nothing"),
        (2, "three things", "misshapen", "three things"),
    ],
)
def test_what_counts_as_one_form(n, value, flaw, words):
    row = Row((1,) * n, REAL, np.zeros(0), np.zeros(n), 0)
    take_form(Outcome(value), row)
    assert (row.flaw, row.form is None) == (flaw, bool(flaw))
    assert words in (row.outcome.error or "")


def test_an_empty_stack_of_forms_is_missing():
    empty = dict.fromkeys(["all.Theta", "all.C"], np.zeros((2, 2, 0)))
    rows = distribute(Outcome(empty), [Row((1, 1), REAL, np.zeros(0), np.zeros(2), 0)])
    assert rows[0].flaw == "missing"


@pytest.mark.parametrize("near", [1e-5, 1e-6, 1e-7])
def test_forms_whose_roots_hardly_differ_may_come_in_any_order(near):
    theta = np.array([[1 + near, 0.5], [0, 0.4]])
    for order in ([0, 1, 2, 3], [2, 1, 0, 3], [1, 2, 0, 3]):
        shuffled = PythonFunction(lambda t, c, order=order: [all_forms(t, c)[i] for i in order])
        assert diff(shuffled, theta, C).faults == []


def test_a_surplus_form_is_shown_with_the_w_that_it_repeats():
    result = diff(PythonFunction(lambda t, c: all_forms(t, c)[:1] + all_forms(t, c)), THETA, C)
    (surplus,) = result.faults
    assert surplus.raw.roots_placed


def test_a_form_out_of_order_is_shown_in_the_last_row():
    result = diff(PythonFunction(lambda t, c: all_forms(t, c)[::-1]), THETA, C)
    (last,) = result.faults
    assert_allclose(last.form.theta, all_forms(THETA, C)[0][0])


def test_an_error_is_the_first_fault_to_report():
    result = diff(PythonFunction(lambda t, c, w: None if w.all() else (t, c)), THETA, C)
    assert result.explain(result.first_fault) == "w = (1, 1): missing: nothing was returned"


def test_an_error_of_gmrs_code_counts_even_where_no_real_answer_exists():
    row = Row((0, 1), SPLIT, np.zeros(0), np.zeros(2), 0, Outcome(error="singular"))
    assert (row.fault(may_refuse=False), row.fault(may_refuse=True)) == ("error: singular", None)


def test_half_of_a_pair_is_due_at_its_image_and_not_at_its_inverse():
    row = diff(UNCHANGED, np.array([[1.0, -1], [1, 1]]), C).rows[1]
    assert_allclose(row.expected, [(1 + 1j) / 2, 1 - 1j])


def test_a_row_documents_the_form_before_and_after_re():
    (row,) = diff(PythonFunction(lambda t, c, w: (t + 1j, c)), THETA, C, [(1, 1)]).rows
    document = row.document(True)
    assert_allclose(document["raw"]["Theta"], THETA + 1j)
    assert_allclose(document["after_re"]["Theta"], THETA)
    assert document["spectral_distance"] > 1e10 * document["after_re"]["spectral_distance"]


def test_a_garbled_form_is_neither_out_of_order_nor_a_duplicate():
    def reasons(change):
        result = diff(PythonFunction(lambda t, c: change(all_forms(t, c))), THETA, C)
        return [(row.reason(True), row.flaw) for row in result.faults]

    garbled = 7 * np.eye(2), C
    assert reasons(lambda f: [*f[1:], garbled])[-1] == ("not equivalent", None)
    assert reasons(lambda f: [garbled, *f[1:]]) == [("not equivalent", None)]
    # Without the given form the list is not out of order, whatever it ends in.
    assert "out of order" not in dict(reasons(lambda f: f[:3]))


def test_forms_without_the_roots_of_any_w_keep_gmrs_order():
    right = all_forms(THETA, C)
    forms = [(1.01 * right[i][0], C) for i in (2, 0, 1, 3)]  # each is nearest to another w's
    rows = diff(PythonFunction(lambda t, c: forms), THETA, C).rows
    assert_allclose([row.form for row in rows], forms)


def test_a_function_of_theta_and_c_is_not_asked_about_two_lags():
    with pytest.raises(InputError, match="q = 2 needs a candidate that takes"):
        diff_invertible(UNCHANGED, np.ones((3, 1, 1)))
