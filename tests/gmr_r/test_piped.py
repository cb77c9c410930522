"""R without rpy2 gives the same answers, and fails in the same ways."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gmr_r import GMR, BridgeError, Script, Session, Source, WorkerError, load_source

HOST = """
from gmr_r import embedded
embedded.rpy2_version = lambda: None
Piped = embedded.EmbeddedR
"""
CODE = """
echo <- function(x) x
embedded <- function() any(grepl("rpy2", commandArgs()))
leave <- function() quit(status = 3)
crash <- function() tools::pskill(Sys.getpid(), 11)
"""


@pytest.fixture
def script(tmp_path, monkeypatch):
    (tmp_path / "without_rpy2.py").write_text(HOST)
    monkeypatch.syspath_prepend(tmp_path)
    with Session(host="without_rpy2:Piped") as session:
        yield Script(session, Source("candidate", "f.R", "", CODE))


def test_values_and_errors_cross_unchanged(script, replica):
    assert not script.call("embedded").result()[0]
    large = np.random.default_rng(0).normal(size=(300, 200)) * (1 + 2j)
    words = ["", "Θ" * 40_000, "a\nb"]
    value = script.call("echo", {"x": large, "words": np.array(words), "y": [np.nan]}).result()
    assert_array_equal(value["x"], large)
    assert value["words"] == words
    assert np.isnan(value["y"]).all()
    with pytest.raises(BridgeError, match="R failed in absent"):
        script.session.bridge("absent")
    model = [[4.0, -3], [5, 4]], np.eye(2)
    forms = (
        gmr.all_forms(*model).result() for gmr in (replica, GMR(script.session, load_source(None)))
    )
    assert_array_equal(*(form["all.Theta"] for form in forms))


@pytest.mark.parametrize(("name", "words"), [("leave", r"quit \(status 3\)"), ("crash", "crashed")])
def test_the_end_of_r_is_reported(script, name, words):
    with pytest.raises(WorkerError, match=words):
        script.call(name)
