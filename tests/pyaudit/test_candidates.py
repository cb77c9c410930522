"""Finding, loading and sweeping a user's code."""

import json
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from gmr_r import BrokenRunError, SourceError
from pyaudit.diff.engine import diff, diff_invertible
from pyaudit.diff.implementations import Subject
from pyaudit.errors import InputError
from pyaudit.testing import assert_mirrors_correctly

FOOLED = Path(__file__).parent.parent / "released" / "candidate-sweep"
SCALAR_PYTHON = """
import numpy as np
def invert(coefficients, tolerance=0):
    p = coefficients.ravel()
    zeros = np.roots(p)
    outside = abs(zeros) > 1
    return p[0] * abs(zeros[outside]).prod() * np.poly(np.where(outside, 1 / zeros.conj(), zeros))
"""
# Right for a diagonal polynomial whose entries have all their roots inside.
REVERSE_R = "reverse <- function(p) p[, , dim(p)[3]:1, drop = FALSE]\n"
DIAGONAL = np.array([np.diag(lag) for lag in ([1.0, 1], [1, -2], [4, 5])])


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def files(**texts):
        for name, text in texts.items():
            path = tmp_path / ".".join(name.replace("__", "/").rsplit("_", 1))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)

    return files


def reason(candidate):
    with closing(Subject.load(None, candidate).start()) as code:
        return diff_invertible(code, DIAGONAL).rows[0].reason(True)


def identity(candidate):
    return Subject.load(None, candidate).describe()


def test_an_r_file_that_sources_others(write):
    write(
        R__main_R="""
            suppressMessages(library(stats4))
            source("R/first.R")
            source(file.path("lib", "second.R"))
            stop("a script's own work is not run")
            f <- function(coefficients, ...) {
              source("third.R")
              third(first(coefficients)) * is.function(mle)
            }""",
        R__first_R="first <- function(p) second(p)",
        R__lib__second_R="second <- function(p) reverse(p)\n" + REVERSE_R,
        R__third_R="sign <- -sum(diag(1)); third <- function(p) sign * p",
    )
    assert reason("R/main.R:f") is None
    before = identity("R/main.R:f")
    assert len(before["siblings"]) == 3
    write(R__third_R="third <- identity")
    assert identity("R/main.R:f") != before


def test_what_r_code_may_return(write):
    write(
        mine_R=REVERSE_R
        + """
        dim.poly <- function(x) c(2, 2, 2)
        f <- function(p) {
          calls <<- calls + 1
          p <- reverse(p)
          switch(calls,
            structure(p, class = "poly"), list(coefficients = p), asplit(p, 3),
            p + 100i, p * 1e100, p * NA, p[, , 1], "no", sum, NULL, stop("no"), g()
          )
        }
        calls <- 0"""
    )
    with closing(Subject.load(None, "mine.R:f").start()) as code:
        assert [diff_invertible(code, DIAGONAL).rows[0].reason(True) for _ in range(11)] == [
            *[None] * 3,
            *["complex", "huge", "NaN", "misshapen", "misshapen", "misshapen", "missing", "error"],
        ]
        with pytest.raises(BrokenRunError, match=r'cannot run: could not find function "g"\. Of'):
            diff(code, np.eye(2), np.eye(2))


def test_a_function_of_an_r_package(write, tmp_path, monkeypatch):
    write(pkg__R__code_R=REVERSE_R + "hidden <- function(p) p")
    (tmp_path / "pkg/NAMESPACE").write_text("export(reverse)\n")
    (tmp_path / "pkg/DESCRIPTION").write_text("Package: my.pkg\nVersion: 1.2\n")
    quick = "--no-test-load", "--no-byte-compile", "--no-docs", "--no-staged-install"
    subprocess.run(["R", "CMD", "INSTALL", *quick, "-l", ".", "pkg"], check=True)
    monkeypatch.setenv("R_LIBS", str(tmp_path))
    assert reason("my.pkg::reverse") is None
    assert reason("my.pkg:::hidden") == "unmirrored"
    with pytest.raises(SourceError, match=r"no package called .absent."):
        reason("absent::f")


def test_a_function_of_a_python_module(write):
    write(
        pkg__tools_py="from .core import Mirror",
        pkg__core_py="class Mirror:\n    invert = staticmethod(lambda p: p[::-1])",
        single_py="import helper",
        helper_py="",
    )
    assert reason("pkg.tools:Mirror.invert") is None
    names = "pkg.tools:f", "single:f", "single.py:f"
    before = [identity(name) for name in names]
    write(pkg__core_py="1 / 0", helper_py="changed = True")
    assert all(identity(name) != old for name, old in zip(names, before, strict=True))
    with pytest.raises(SourceError, match=r"pkg\.tools cannot be loaded: ZeroDivisionError"):
        reason("pkg.tools:f")
    with pytest.raises(SourceError, match="no Python module absent"):
        reason("absent.part:f")


@pytest.mark.parametrize("candidate", ["mine.py", "mine.py:", ":f", "a/b.m:f", "a b:f"])
def test_a_name_of_no_known_form_is_refused(candidate):
    with pytest.raises(InputError, match="a candidate is"):
        Subject.load(None, candidate)


def test_a_candidate_that_cannot_run_is_never_affected(pyaudit, write, tmp_path):
    write(mine_py=SCALAR_PYTHON + "def scalar(p): return invert(p.reshape(len(p)))")
    for command in (["diff", "--theta", "4 -3; 5 4"], ["sweep"]):
        result = pyaudit(*command, "--candidate", "mine.py:scalar", "--out", "o")
        assert (result.status, result.out) == (2, "")
        assert "plain model with n = 2 and q = 1: ValueError: cannot reshape" in result.err
        assert not (tmp_path / "o").exists()


def test_a_sweep_of_higher_order_and_its_smallest_failure(pyaudit, write):
    write(mine_py=SCALAR_PYTHON.replace("abs(zeros) > 1", "abs(zeros.real) > 1"))
    candidate = "--candidate", "mine.py:invert", "--json"
    result = pyaudit("sweep", "--n", 1, "--ma", 2, "--count", 30, "--out", "o", *candidate)
    document = json.loads(result.out)
    # It misses a pair of eigenvalues of modulus above 1 with a real part below 1.
    drawn = (np.random.default_rng([0, i]).normal(size=3) for i in range(30))
    zeros = [np.roots([1, -a, -b])[0] for a, b, _ in drawn]
    missed = sum(abs(z.real) < 1 < abs(z) for z in zeros)
    assert (result.status, document["reasons"]) == (1, {"unmirrored": missed})
    assert (document["family"]["ma"], document["right"]["count"]) == (2, 30 - missed)
    result = pyaudit("diff", "o/smallest-failure.json", *candidate)
    (row,) = json.loads(result.out)["rows"]
    assert (result.status, row["reason"], row["w"]) == (1, "unmirrored", [0, 0])
    assert np.shape(row["reference"]["coefficients"]) == (3, 1, 1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--ma", 2], "GMR's functions take q = 1 only"),
        (["--ma", 0], "must be positive"),
        (["--ma", 400], "n·q = 800 is above the limit"),
        (["--n", 13], "n = 13 is above the limit of 12"),
        (["grid", "--ma", 2], "takes no --ma"),
    ],
)
def test_orders_that_do_not_apply_are_refused(pyaudit, arguments, words):
    result = pyaudit("sweep", *arguments)
    assert (result.status, words in result.err) == (2, True)


def test_a_sweep_that_the_release_judged_after_re_is_judged_again(pyaudit, tmp_path):
    (folder,) = shutil.copytree(FOOLED, tmp_path / "sweeps").glob("random-*")
    shutil.copy(FOOLED / "mine.py", tmp_path)
    stored = {path: path.read_bytes() for path in folder.rglob("*.json")}
    assert stored[folder / "parts/000000.json"].count(b'"right"') == 3
    result = pyaudit("sweep", "--n", 1, "--count", 3, "--candidate", "mine.py:f", "--json")
    assert (result.status, json.loads(result.out)["reasons"]) == (1, {"complex": 3})
    assert "were made after Re(), and are not used" in result.err
    assert (folder / "models.csv").read_text().count(",wrong,") == 3
    assert all(path.read_bytes() == content for path, content in stored.items())


def test_the_manuals_adapter_for_rationalmatrices(write, session):
    if not session.attach("rationalmatrices"):
        pytest.skip("needs the R package rationalmatrices")
    manual = (Path(__file__).parents[2] / "docs/your-model.md").read_text()
    write(reflect_R=manual.partition("```r\n")[2].partition("```")[0])
    assert_mirrors_correctly("reflect.R:invertible", count=3, sizes=[1, 2], orders=[3])


@pytest.mark.parametrize(
    "code",
    [
        "f <- reverse\nresult <- f(example)\ngap <- result$size - 1",
        "f <- function(p) UseMethod('f')\nf.default <- reverse",
        "f <- function(p) reverse(p)\nf <- compiler::cmpfun(f)",
        "f <- reverse\nif (FALSE) f <- NULL\nlocal(f <- NULL)",
        "f <- function(p) setNames(asplit(reverse(p), 3), c('now', 'lag', 'older'))",
        "f <- function(p) { closeAllConnections(); reverse(p) }",
    ],
)
def test_right_r_code_in_other_styles(write, code):
    write(mine_R=REVERSE_R + code)
    assert reason("mine.R:f") is None


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("if (TRUE) f <- function(p) p", "f"),
        ("reverse <- local(function(p) p)", "reverse"),
        ("k$size[1] <- 2", "k"),
        ("k <- max(k$size, 2)\nk <- list(size = k)", "k"),
    ],
)
def test_r_code_that_changes_later_is_not_judged_as_it_was(write, code, name):
    write(mine_R=f"{REVERSE_R}k <- list(size = 1)\nf <- function(p) k$size * reverse(p)\n{code}")
    with pytest.raises((SourceError, BrokenRunError), match=f"changes {name} by running code"):
        reason("mine.R:f")


def test_a_source_call_that_is_not_followed_is_said_in_a_test_suite(write):
    write(mine_R="f <- function(p) p\nfor (file in dir('R')) source(file)")
    with pytest.warns(UserWarning, match="not followed"), pytest.raises(AssertionError):
        assert_mirrors_correctly("mine.R:f", count=1, sizes=[1], orders=[1])


def test_the_time_limit_is_not_for_all_choices_of_w_together(write):
    write(mine_py="import time\ndef f(theta, c, w): time.sleep(0.004)")
    with closing(Subject.load(None, "mine.py:f").start()) as code:
        code.timeout = 1.9  # 512 calls take over two seconds
        outcomes = code.forms(np.eye(9), np.eye(9), np.zeros((512, 9)))
    assert [outcome.error for outcome in outcomes] == [None] * 512
