"""Timing, on both sides of the bridge. It is CPU time, which other programs disturb less."""

import time
import timeit
import tracemalloc
from collections.abc import Callable
from typing import Any

from gmr_r import Script, Source
from pyaudit.table import Row

_CLOCK = """
clock <- function(arguments, calls) {
  used <- system.time(for (i in seq_len(calls)) result <- do.call(target, arguments), FALSE)
  list(seconds = (used[[1]] + used[[2]]) / calls, result = result)
}
"""


def require(condition: object, what: str) -> None:
    """A time counts only if the job was done."""
    if not condition:
        raise SystemExit(f"benchmark void: {what}")


def ours(function: Callable[[], Any], rounds: int = 5) -> tuple[float, Any]:
    """The least seconds for one call over some rounds, after a first call that may compile."""
    result, timer = function(), timeit.Timer(function, timer=time.process_time)
    calls = timer.autorange()[0]
    return min(timer.repeat(rounds, calls)) / calls, result


def theirs(
    script: Script, name: str, arguments: list[Any], calls: int, rounds: int = 5
) -> tuple[float, Any]:
    """The same inside R. Taking the least leaves out the rounds in which R compiles.

    R's clock counts milliseconds, so ``calls`` should be enough for some dozens of them.
    """
    clock = Script(script.session, Source("candidate", "clock.R", "", _CLOCK))
    clock.borrow("target", script, name)
    outcomes = [clock.call("clock", arguments, calls) for _ in range(rounds)]
    require(not outcomes[0].error, f"{name} failed: {outcomes[0].error}")
    return min(float(o.value["seconds"][0]) for o in outcomes), outcomes[0].value["result"]


def duration(seconds: float) -> str:
    unit, size = next(
        (u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)) if seconds >= s
    )
    return f"{seconds / size:.3g} {unit}"


def peak_megabytes(function: Callable[[], Any]) -> float:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(peak / 1e6, 3)


def race(work: str, r_seconds: float, function: Callable[[], Any], target: int) -> tuple[Row, Any]:
    seconds, result = ours(function)
    ratio = r_seconds / seconds
    row = {
        "work": work,
        "GMR's R": duration(r_seconds),
        "ours": duration(seconds),
        "ratio": round(ratio),
    }
    return row | {
        "target": target,
        "met": ratio >= target,
        "our peak MB": peak_megabytes(function),
    }, result
