"""When kernels are compiled, and machines on which that goes wrong. Each case is a new process."""

import os
import subprocess
import sys

import pytest

from reference.compiled import jit

needs_numba = pytest.mark.skipif(not jit.available(), reason="needs Numba")

TOY = """
from helper import twice
from reference.compiled.jit import patient_kernel

@patient_kernel(lambda seconds: seconds)
def toy(seconds):
    return twice(seconds)

def run(*calls):
    for seconds in calls:
        print(toy(float(seconds)), hasattr(toy._run, "signatures"), end=" ")
"""
HELPER = "from reference.compiled.jit import leaf\n@leaf\ndef twice(x):\n    return 2 * x\n"


@pytest.fixture
def python(tmp_path):
    (tmp_path / "toy.py").write_text(TOY)
    (tmp_path / "helper.py").write_text(HELPER)

    def run(code, **variables):
        own = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        environment = os.environ | own | variables
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
        done = subprocess.run([sys.executable, "-c", code], check=False, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), done.stderr

    return run


def test_a_small_job_does_not_even_import_numba(python):
    out, err = python(
        "import atexit, sys; atexit.register(lambda: print('numba' in sys.modules));"
        "from pyaudit.cli import main; main(['mirror', '--theta', '4 -3; 5 4', '--all'])"
    )
    assert "Real representations: 2" in out
    assert (out.split()[-1], err) == ("False", "")


@needs_numba
def test_work_repays_compiling_then_loading_until_a_callee_changes(python, tmp_path):
    out, err = python(f"import toy; toy.run(1, {jit.COMPILING - 2}, 1, 0)")
    assert out.split()[1::2] == ["False", "False", "True", "True"]
    assert err == "Compiling the toy code, which takes some seconds. Later runs reuse the result.\n"
    assert python("import toy; toy.run(0.25, 1)") == ("0.5 False 2.0 True", "")
    (tmp_path / "helper.py").write_text(HELPER.replace("2 *", "3 *"))
    assert python("import toy; toy.run(1)") == ("3.0 False", "")


@needs_numba
def test_with_nowhere_to_write_it_compiles_and_says_so(python, tmp_path):
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # no folder can be made here, not even by root
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    out, err = python("import toy; toy.run(100)", **places)
    assert out == "200.0 True"
    assert "set NUMBA_CACHE_DIR" in err


def test_without_numba_the_library_works_and_says_when_that_is_slow(python):
    out, err = python(
        "import sys; sys.modules['numba'] = sys.modules['llvmlite'] = None\n"
        "import numpy as np, reference.estimation, toy\n"
        "p = reference.MatrixPolynomial([1, -2.5, 1.5, 3])\n"
        "print(p.located_roots.isolated, p.count_inside())\n"
        "print(reference.fundamental(p).count_inside())\n"
        "toy.run(100, 100)"
    )
    assert out.split() == ["True", "2", "0", "200.0", "False", "200.0", "False"]
    assert err.count("Numba cannot be imported") == 1
