"""Fixtures for the files that the project may not hold. Tests that need one skip without it."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from gmr_r import GMR, Script, Session, Source, load_source
from gmr_r.source import GMR_NAMES
from pyaudit.cli import main

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests" / "reference"))  # for polynomials.py

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

MATERIAL = Path(os.environ.get("GMR_MATERIAL") or ROOT.parent / "shared").resolve()
SCRIPT = os.environ.get("GMR_SCRIPT")
for variable in ("GMR_SOURCE", "GMR_TIMEOUT"):
    os.environ.pop(variable, None)


def material(name):
    if not (MATERIAL / name).exists():
        pytest.skip(f"needs {name}: set GMR_MATERIAL to the folder that holds it")
    return MATERIAL / name


@pytest.fixture(scope="session")
def material_folder():
    return MATERIAL


@pytest.fixture(scope="session")
def comment_path():
    return material("comment.tex")


@pytest.fixture(scope="session")
def data_folder():
    return material("data")


@pytest.fixture(scope="session")
def script_path():
    if not SCRIPT:
        pytest.skip("needs GMR's whole script: set GMR_SCRIPT to it")
    return Path(SCRIPT).resolve()


@pytest.fixture(scope="session")
def session():
    with Session() as running:
        yield running


@pytest.fixture(scope="session")
def replica(session):
    return GMR(session, load_source(None))


@pytest.fixture(scope="session")
def original(session, comment_path):
    return GMR(session, load_source(comment_path))


@pytest.fixture
def strict_solve(monkeypatch):
    """Gives every new R the solve() of R 4.3 and later, whichever R this is."""
    code = """strict <- function() assign("solve", envir = globalenv(), function(a, b, ..., tol = 2^-52) {
        if (is.complex(a) && all(is.finite(a)) && rcond(a) < tol) stop("computationally singular")
        base::solve(a, b, ..., tol = tol)
    })"""  # noqa: E501
    start = Session.__init__

    def started(self, *arguments):
        start(self, *arguments)
        Script(self, Source("candidate", "strict.R", "", code)).call("strict").result()

    monkeypatch.setattr(Session, "__init__", started)


@pytest.fixture
def pyaudit(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def gmr_named_replica():
    """The replica under GMR's names, to stand in for their file."""
    source = load_source(None)
    code = source.code
    for ours, theirs in zip(source.names, GMR_NAMES, strict=True):
        code = code.replace(ours, theirs)
    return code
