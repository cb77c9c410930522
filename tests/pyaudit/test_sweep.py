import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest
from scipy.stats import binomtest

from gmr_r import R_FOLDER
from pyaudit.sweep.families import Family
from pyaudit.sweep.summary import share, wilson

# A candidate that needs no R, is wrong for some models, and can be held at a gate.
CANDIDATE = """
import os, time
def f(theta, c, w):
    parts, gate, hold = (os.environ[name] for name in ("PARTS", "GATE", "HOLD"))
    while os.path.exists(hold) and sum(p.endswith(".json") for p in os.listdir(parts)) >= int(gate):
        time.sleep(0.05)
    return (1 / theta, c * abs(theta)) if w[0] == 0 and theta[0, 0] > -1 else (theta, c)
"""
ARGUMENTS = ["sweep", "random", "--n", "1", "--count", "1200", "--candidate", "mine.py:f"]


@contextmanager
def process(*arguments):
    child = subprocess.Popen(
        [sys.executable, "-m", *arguments],
        start_new_session=True,
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
    )
    try:
        yield child
    finally:
        if child.poll() is None:
            os.killpg(child.pid, signal.SIGKILL)
        child.communicate()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def gated(pyaudit, tmp_path, monkeypatch):
    """The rows of an undisturbed run on one worker. Later runs into out/ stop at the gate."""
    (tmp_path / "mine.py").write_text(CANDIDATE)
    for name, value in {"PARTS": tmp_path, "GATE": 2, "HOLD": tmp_path / "hold"}.items():
        monkeypatch.setenv(name, str(value))
    assert pyaudit(*ARGUMENTS, "--workers", 1, "--out", "whole").status == 1
    (tmp_path / "out").mkdir()
    (tmp_path / "out/settings.json").write_bytes((tmp_path / "whole/settings.json").read_bytes())
    (tmp_path / "out/parts").mkdir()
    (tmp_path / "hold").touch()
    monkeypatch.setenv("PARTS", str(tmp_path / "out/parts"))
    return (tmp_path / "whole/models.csv").read_text()


def test_resume_after_ctrl_c_and_a_kill(pyaudit, gated, tmp_path, monkeypatch):
    def done():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "out/parts").glob("*.json")}

    for how in (signal.SIGINT, signal.SIGKILL):
        monkeypatch.setenv("GATE", str(gate := len(done()) + 2))
        with process("pyaudit", *ARGUMENTS, "--workers", "2", "--out", "out") as child:
            wait_for(lambda gate=gate: len(done()) >= gate)
            assert "another run" in pyaudit(*ARGUMENTS, "--out", "out").err
            child.send_signal(how)
            assert b"Traceback" not in child.communicate(timeout=60)[1]
    before = done()
    assert len(before) < 12
    (tmp_path / "hold").unlink()
    assert pyaudit(*ARGUMENTS, "--workers", 1, "--out", "out").status == 1
    assert (tmp_path / "out/models.csv").read_text() == gated
    assert before.items() <= done().items()
    assert "other settings" in pyaudit(*ARGUMENTS, "--seed", 1, "--out", "out").err


def test_a_cluster_that_loses_a_worker(gated, tmp_path):
    distributed = pytest.importorskip("distributed")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{free.getsockname()[1]}"
    local = "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    worker = (
        "dask",
        "worker",
        address,
        "--host",
        "127.0.0.1",
        "--nthreads",
        "1",
        "--no-nanny",
        *local,
    )
    with (
        process("dask", "scheduler", "--host", address, *local),
        process(*worker) as doomed,
        process(*worker),
        distributed.Client(address, timeout=60) as client,
    ):
        client.wait_for_workers(2, timeout=60)
        with process("pyaudit", *ARGUMENTS, "--scheduler", address, "--out", "out") as sweep:
            wait_for(lambda: len(list((tmp_path / "out/parts").glob("*.json"))) >= 2)
            wait_for(lambda: all(client.processing().values()))
            doomed.kill()
            (tmp_path / "hold").unlink()
            assert sweep.wait(120) == 1
    assert (tmp_path / "out/models.csv").read_text() == gated


def test_an_absent_scheduler_is_named(pyaudit):
    pytest.importorskip("distributed")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = pyaudit("sweep", "--scheduler", f"127.0.0.1:{unused.getsockname()[1]}")
    assert result.status == 2
    assert "no Dask scheduler answers" in result.err


def test_the_repair_passes_the_hard_cases_and_gmrs_code_does_not(
    pyaudit, tmp_path, gmr_named_replica
):
    hard = "sweep", "hard", "--count", 1, "--workers", 1, "--json", "--candidate"
    result = pyaudit(*hard, f"{R_FOLDER / 'repair.R'}:compute.all.forms")
    assert (result.status, json.loads(result.out)["right"]["share"]) == (0, 1)
    (tmp_path / "gmr.R").write_text(gmr_named_replica)
    assert pyaudit(*hard, "gmr.R:compute.all.forms", "--out", "o").status == 1
    assert np.shape(json.loads((tmp_path / "o/smallest-failure.json").read_text())["Theta"]) == (
        2,
        2,
    )
    assert (
        pyaudit(
            "diff", "o/smallest-failure.json", "--candidate", "gmr.R:compute.other.basic.form"
        ).status
        == 1
    )


@pytest.mark.parametrize("count", [0, 7, 40])
def test_intervals_are_wilsons(count):
    assert wilson(count, 40) == pytest.approx(
        tuple(binomtest(count, 40).proportion_ci(method="wilson"))
    )


def test_a_share_is_never_rounded_to_all_or_none():
    assert [share(k, 10**4).split()[0] for k in (0, 1, 9999)] == ["0.0%", "<0.1%", ">99.9%"]


def test_families():
    grid, real = Family("grid", 0), Family("real", 20, sizes=(2, 5))
    assert all(np.linalg.eigvals(grid.case(i).theta).imag.all() for i in range(0, grid.size, 7))
    assert not any(np.linalg.eigvals(real.case(i).theta).imag.any() for i in range(real.size))
    near = Family("near", 200, radii=(0.01,), centre=[[[1, 2], [3, 4]], [[1, 0], [0, 1]]])
    thetas = np.array([near.case(i).theta for i in range(near.size)])
    assert np.sqrt(((thetas - [[1, 2], [3, 4]]) ** 2).mean()) == pytest.approx(0.01, rel=0.1)
