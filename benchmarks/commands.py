"""Whole commands, with their start-up, as a user waits for them."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.timing import duration, require
from pyaudit.sweep.jobs import cores
from pyaudit.table import Row
from reference.arrays import Array


def _seconds(command: str, data: Array | None = None) -> float:
    with tempfile.TemporaryDirectory() as folder:
        if data is not None:
            np.savetxt(Path(folder) / "data.csv", data, delimiter=",")
        start = time.perf_counter()
        arguments = [sys.executable, "-m", "pyaudit", *command.split()]
        done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)
        require(done.returncode == 0, f"pyaudit {command} failed: {done.stderr}")
        return time.perf_counter() - start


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
