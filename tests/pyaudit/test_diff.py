import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gmr_r import R_FOLDER, Script, read_code
from pyaudit.diff.engine import REAL, SPLIT, diff
from pyaudit.diff.implementations import PythonFunction, RFunction, eigenvalues_as_r
from pyaudit.diff.measure import measure
from pyaudit.sweep.families import Family, example
from pyaudit.testing import assert_mirrors_correctly
from reference import MatrixPolynomial, mirror, representations
from reference.hard_cases import hard_models


def all_forms(theta, c):
    return [form.to_gmr() for form in representations(MatrixPolynomial.from_gmr(theta, c))][::-1]


def one_form(theta, c, w):
    roots = [1 / x for x, keep in zip(eigenvalues_as_r(theta).tolist(), w, strict=True) if not keep]
    return mirror(MatrixPolynomial.from_gmr(theta, c), roots).to_gmr()


def test_measurements_against_their_definitions():
    rng = np.random.default_rng(0)
    theta, c = rng.normal(size=(2, 3, 3))
    other, other_c = rng.normal(size=(2, 3, 3)) + 1j * rng.normal(size=(2, 3, 3))
    (found,) = measure(theta, c, other[None], other_c[None], np.linalg.eigvals(other)[None])
    z = np.exp(2j * np.pi * np.arange(20_000) / 20_000)[:, None, None]
    a, b = ((np.eye(3) - t * z) @ s for t, s in ((theta, c), (other, other_c)))
    f, g = (x @ x.conj().swapaxes(1, 2) for x in (a, b))
    gaps = np.linalg.norm(f - g, axis=(1, 2))
    lags = [np.abs(np.fft.fft(x, axis=0)[:2]).max() for x in (f - g, f)]
    assert found.comment_distance == pytest.approx(gaps[0] ** 2)
    assert found.spectral_distance == pytest.approx((gaps / np.linalg.norm(f, axis=(1, 2))).max())
    assert found.autocovariance_error == pytest.approx(lags[0] / lags[1])
    assert found.imag_c == np.abs(other_c.imag).max()
    assert found.roots_placed


def test_an_error_in_a_small_variable_is_not_drowned():
    theta, c = np.diag([0.5, 0.3]), np.diag([1, 1e-9])
    (found,) = measure(theta, c, theta[None], (c * [1, 2])[None], np.array([[0.5, 0.3]]))
    assert found.spectral_distance < 1e-15
    assert not found.equivalent


def test_the_comments_examples(replica):
    general, split = (
        diff(RFunction.of_gmr(replica), *example(*abc)) for abc in ((4, 3, 2), (2, 2, 4))
    )
    assert [row.answer for row in general.rows] == [REAL, SPLIT, SPLIT, REAL]
    assert [row.status for row in general.rows] == ["not-equivalent"] * 3 + ["equivalent"]
    first = general.rows[0]
    assert first.raw.comment_distance == pytest.approx(29924.8979591836, rel=1e-10)
    assert first.raw.roots_placed
    assert first.right.equivalent
    assert general.rows[1].right is None
    row = split.rows[2]
    assert (row.inside, row.raw.inside, row.real.inside) == (1, 1, 2)


@pytest.mark.parametrize("theta", [[[2.5]], [[0.5, 1], [1, -3]], [[1, 2], [0.1, -3]]])
def test_real_roots_are_not_affected_and_w_follows_rs_order(replica, theta):
    theta, implementation = np.array(theta), RFunction.of_gmr(replica)
    assert not diff(implementation, theta, np.eye(len(theta))).faults
    assert_allclose(eigenvalues_as_r(theta), implementation.eigenvalues(theta))


def test_the_reference_passes_as_a_candidate():
    assert_mirrors_correctly(all_forms)
    assert_mirrors_correctly(one_form, hard=False)


@pytest.mark.parametrize(
    ("candidate", "words"),
    [
        (lambda theta, c, w: (theta, c), "not with the roots"),
        (lambda theta, c, w: (theta, 2 * c), "not equivalent"),
        (lambda theta, c, w: (theta * np.nan, c), "NaN"),
        (lambda theta, c, w: (np.ones((7, 7)), c), "shapes"),
        (lambda theta, c, w: {"Theta": theta}, "no numeric"),
        (lambda theta, c, w: 1 / 0, "ZeroDivisionError"),
        (lambda theta, c: [(theta, c)], "no form with these roots"),
        (lambda theta, c: all_forms(theta, c)[::-1], "not with the roots"),
    ],
)
def test_wrong_candidates_are_caught(candidate, words):
    with pytest.raises(AssertionError, match=words):
        assert_mirrors_correctly(candidate, count=2)


def test_a_candidate_cannot_change_the_model():
    def vandal(theta, c, w):
        theta[:] = 0
        return theta, c

    assert len(diff(PythonFunction(vandal), *example(4, 3, 2)).faults) == 4


def test_the_drop_in_repair(session):
    script = Script(session, read_code(R_FOLDER / "repair.R", "candidate"))
    implementation = RFunction(script, None, "compute.all.forms", may_refuse=True)
    family = Family("random", 15, sizes=(1, 2, 3, 4, 5))
    models = [model for seed in range(5) for model in hard_models(seed).values()]
    for theta, c in models + [family.case(i)[1:3] for i in range(family.size)]:
        result = diff(implementation, theta, c, with_reference=False)
        assert not result.faults, (theta, c)
        assert np.array_equal(result.rows[-1].form.theta, theta)
        assert all(row.form.c.dtype == float for row in result.rows)
    assert list(script.hashes) == ["compute.all.forms"]
    assert "invertible" in script.call("compute.all.forms", np.eye(2), np.ones((2, 2))).error


def test_diff_command(pyaudit, tmp_path):
    result = pyaudit("diff", "--theta", "1 -1; 1 1", "--json")
    document = json.loads(result.out)
    assert (result.status, document["format"], document["source"]["kind"]) == (1, 1, "replica")
    assert [row["status"] for row in document["rows"]] == ["error"] * 3 + ["equivalent"]
    assert "pivot 1" in document["rows"][0]["error"]
    (tmp_path / "q2.json").write_text('{"coefficients": [1, 2, 3]}')
    result = pyaudit("diff", "q2.json")
    assert result.status == 2
    assert "do not apply" in result.err
    assert "pyaudit mirror" in result.err


def test_diff_on_gmrs_saved_result(pyaudit, data_folder):
    result = pyaudit("diff", data_folder / "gmr_results_bq.rds")
    assert result.status == 0
    assert result.out.splitlines()[-1].startswith("This model is not affected")
    result = pyaudit("diff", data_folder / "gmr_results_bq.rds", "--select", "restart-2", "--json")
    distances = [row["spectral_distance"] for row in json.loads(result.out)["rows"]]
    assert_allclose(distances, [0.60, 0.80, 0.80, 0], atol=0.005)


def test_a_users_text_stays_text(pyaudit, tmp_path):
    nasty = "=1+1 <script>alert(1)</script> \\input{x} [a](b) | \x1b[2J [bold]"
    (tmp_path / "mine.py").write_text(f"def f(t, c, w):\n    print({nasty!r})\n    return None")
    (tmp_path / "m.json").write_text(json.dumps([{"name": nasty, "Theta": [[2]]}, {"Theta": 1}]))
    result = pyaudit("diff", "m.json", "--select", nasty, "--candidate", "mine.py:f", "--out", "o")
    assert result.status == 1
    assert "\x1b" not in result.out
    assert "[bold]" in result.out
    html, markdown = ((tmp_path / "o" / f"report.{kind}").read_text() for kind in ("html", "md"))
    assert "<script" not in html
    assert "&lt;script&gt;" in html
    assert not re.search(r"(?<!\\)<script|(?<!\\)\[a", markdown)
    assert r"\textbackslash{}input\{x\}" in (tmp_path / "o/tables/matrices.tex").read_text()
    assert ",'=1+1" in (tmp_path / "o/tables/matrices.csv").read_text()


def test_a_python_candidate_that_exits_ends_in_a_message(pyaudit, tmp_path):
    (tmp_path / "mine.py").write_text("import os\ndef f(t, c, w): os._exit(3)")
    result = pyaudit("diff", "--theta", "2", "--candidate", "mine.py:f")
    assert result.status == 2
    assert "quit (status 3)" in result.err
