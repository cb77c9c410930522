"""GMR's whole estimator, as it is and with our compiled objectives behind its optimisers."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from benchmarks.timing import duration, require
from gmr_r import Source
from pyaudit.replication.arms import replicate
from pyaudit.replication.designs import DESIGNS
from pyaudit.replication.runner import Runner
from pyaudit.replication.settings import QUICK, Settings, default_directions
from pyaudit.table import Row
from reference.arrays import Array

TARGET = 20


def _run(source: Source, y: Array, compiled: bool) -> tuple[float, int]:
    """Wall-clock seconds, since R is another process, and the evaluations of all arms."""
    with Runner(source, compiled) as runner:
        replicate(runner, y, Settings(0, default_directions(2), QUICK, compiled=compiled))
        start = perf_counter()
        result = replicate(runner, y, Settings(0, default_directions(2), compiled=compiled))
        seconds = perf_counter() - start
    require(not any(arm.error for arm in result.arms.values()), "an arm ended in an error")
    searches = [search for arm in result.arms.values() for search in arm.searches]
    require(any(s.checks for s in searches) == compiled, "the objectives were not compared")
    return seconds, sum(search.evaluations for search in searches)


def races(source: Source) -> Iterator[Row]:
    """Rounding sends the two searches on different paths, so their evaluations are shown too."""
    design = DESIGNS[1]
    y = design.simulate(np.random.default_rng(0))
    (plain, plain_count), (fast, fast_count) = (_run(source, y, flag) for flag in (False, True))
    yield {
        "work": f"all three arms, {design.name}, T = {design.length}",
        "as it is": duration(plain),
        "compiled": duration(fast),
        "ratio": round(plain / fast),
        "target": TARGET,
        "met": plain / fast >= TARGET,
        "evaluations": f"{plain_count:,} and {fast_count:,}",
    }
