"""Fixtures for the files that the project may not hold. Tests that need one skip without it."""

import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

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
