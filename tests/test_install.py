"""The wheel, and machines that lack something."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("with_r", [True, False])
def test_the_wheel(tmp_path, monkeypatch, with_r):
    if not with_r:
        monkeypatch.setenv("R_HOME", str(tmp_path))
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    wheel = zipfile.ZipFile(next(tmp_path.glob("*.whl")))
    names = set(wheel.namelist())
    metadata = wheel.read(next(name for name in names if name.endswith("METADATA")))
    assert (b"Requires-Dist: rpy2==" in metadata) == with_r
    assert {"gmr_r/R/repair.R", "pyaudit/outputs/templates/report.html.j2"} <= names
    assert {"pyaudit/baseline/claims.json", "pyaudit/baseline/studies/bq.json"} <= names


def test_without_r_mirror_works_and_diff_says_how_to_get_it(pyaudit, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    assert pyaudit("mirror", "--theta", "2", "--fundamental").status == 0
    result = pyaudit("diff", "--theta", "2")
    assert result.status == 2
    assert "R was not found. To get it" in result.err
