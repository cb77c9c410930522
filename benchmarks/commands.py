"""Whole commands, with their start-up, as a user waits for them."""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.timing import duration, require
from pyaudit.table import Row
from reference.arrays import Array
from reference.cores import cores


def _seconds(command: str, data: Array | None = None, cold: bool = False) -> float:
    with tempfile.TemporaryDirectory() as folder:
        if data is not None:
            np.savetxt(Path(folder) / "data.csv", data, delimiter=",")
        variables = os.environ | ({"NUMBA_CACHE_DIR": f"{folder}/cache"} if cold else {})
        start = time.perf_counter()
        arguments = [sys.executable, "-m", "pyaudit", *shlex.split(command)]
        done = subprocess.run(
            arguments, cwd=folder, env=variables, capture_output=True, text=True, check=False
        )
        expected = int(command.startswith("diff"))  # GMR's code is wrong for that model
        require(done.returncode == expected, f"pyaudit {command} failed: {done.stderr}")
        return time.perf_counter() - start


def first_answers() -> Iterator[Row]:
    for command in ('mirror --theta "4 -3; 5 4" --fundamental', 'diff --theta "4 -3; 5 4"'):
        rounds = [(_seconds(command, cold=True), _seconds(command)) for _ in range(3)]
        cold, warm = np.min(rounds, axis=0).tolist()
        times = {"empty cache": duration(cold), "warm": duration(warm)}
        yield {"pyaudit": command} | times | {"ratio": round(cold / warm, 2)}


def timings(data: Array | None) -> Iterator[Row]:
    for command in ["--help", "run", *(["fit data.csv --ar 4"] if data is not None else [])]:
        yield {"pyaudit": command, "time": duration(min(_seconds(command, data) for _ in range(2)))}
    for command in ("sweep random --count 15000", "study monte-carlo --replications 100") * (
        cores() > 1
    ):
        one, two = (_seconds(f"{command} --workers {workers}") for workers in (1, 2))
        yield {
            "pyaudit": command,
            "time": duration(one),
            "on two cores": duration(two),
            "ratio": round(one / two, 2),
        }
