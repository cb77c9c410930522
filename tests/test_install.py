"""The wheel, and machines that lack something."""

import os
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from gmr_r import installation

ROOT = Path(__file__).parent.parent


def wheel_in(folder, **variables):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True, env=os.environ | variables)
    return next(folder.glob("*.whl"))


def test_the_wheel_is_whole_and_the_same_without_r(tmp_path):
    wheel = zipfile.ZipFile(wheel_in(tmp_path / "with"))
    other = zipfile.ZipFile(wheel_in(tmp_path / "without", R_HOME=str(tmp_path), PATH=""))
    names = set(wheel.namelist())
    name = next(name for name in names if name.endswith("METADATA"))
    assert wheel.read(name) == other.read(name)
    lines = wheel.read(name).decode().splitlines()
    required = [line for line in lines if line.startswith("Requires-Dist") and "extra" not in line]
    assert "numpy" in str(required)
    assert "rpy2" not in str(required)
    assert "statsmodels" not in str(required)
    assert {f"{package}/py.typed" for package in ("reference", "gmr_r", "pyaudit")} <= names
    assert {name.replace("METADATA", f"licenses/{file}") for file in ("LICENSE", "NOTICE")} <= names
    assert {"gmr_r/R/repair.R", "gmr_r/R/pipe.R", "pyaudit/baseline/claims.json"} <= names
    assert "pyaudit/outputs/templates/report.html.j2" in names


def test_without_r_mirror_works_and_diff_says_how_to_get_it(pyaudit, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    assert pyaudit("mirror", "--theta", "2", "--fundamental").status == 0
    result = pyaudit("diff", "--theta", "2")
    assert result.status == 2
    assert "R was not found. To get it" in result.err


@pytest.mark.parametrize(
    ("r", "rpy2", "interface", "wanted"),
    [
        ((4, 2, 2), None, None, None),
        ((4, 2, 2), (3, 5, 17), None, None),
        ((4, 2, 2), (3, 6, 6), (3, 6, 5), None),
        ((4, 2, 2), (3, 6, 6), (3, 6, 6), "rpy2==3.5.17"),
        ((4, 2, 2), (3, 5, 17), (3, 6, 7), "rpy2==3.5.17"),
        ((4, 5, 0), (3, 6, 9), (3, 6, 7), None),
        ((4, 6, 0), (3, 5, 17), None, "rpy2==3.6.9"),
    ],
)
def test_which_rpy2_needs_mending(monkeypatch, r, rpy2, interface, wanted):
    monkeypatch.setattr(installation, "package_version", {"rpy2-rinterface": interface}.get)
    problem = installation.problem(r, rpy2)
    assert (problem and shlex.split(problem.split("To mend it: ")[1])[-1]) == wanted


@pytest.mark.parametrize(
    ("pip", "uv", "start"),
    [
        (True, "/bin/uv", ["/my env/python", "-m", "pip", "uninstall", "-y"]),
        (False, "/bin/uv", ["/bin/uv", "pip", "uninstall", "-p", "/my env/python"]),
        (False, "", ["/my env/python", "-m", "ensurepip"]),
    ],
)
def test_the_cure_uses_the_installer_that_is_there(monkeypatch, pip, uv, start):
    monkeypatch.setattr(installation.util, "find_spec", lambda name: pip)
    monkeypatch.setattr(sys, "executable", "/my env/python")
    monkeypatch.setenv("UV", uv)
    monkeypatch.setenv("PATH", "")
    words = shlex.split(installation.cure((4, 2, 2)))
    assert words[: len(start)] == start
    assert {"rpy2-rinterface", "rpy2-robjects"} < set(words)
