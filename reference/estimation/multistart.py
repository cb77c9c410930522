"""The search for the highest maximum, from independent starts until enough of them agree.

Each start has its own random numbers and sees no other's results, and the starts are counted in
their own order. The result is therefore the same on any number of threads.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeVar

import numpy as np

from reference.arrays import Array
from reference.estimation import starts
from reference.estimation.penalised import LARGE, Peak, Penalised
from reference.estimation.search import SAME, Progress, Restarts, by_regime

AGREE = 4
"""So many starts must reach the best maximum."""
RIVAL, STARTS_PER_RIVAL = 4.0, 3
"""Each other maximum this close to the best shows a rough surface, and calls for more starts."""
MARGIN = 3.0
"""A start goes on from each regime's best maximum, unless that is this far below its best."""
FLIPS = 3
"""So many of a maximum's flips are climbed: those whose shocks are least Gaussian."""

T = TypeVar("T")


@dataclass
class Pool:
    """Threads whose climbs can be told to stop."""

    executor: ThreadPoolExecutor
    workers: int
    limit: Array
    """The evaluations that a climb may use. Every running climb reads it."""

    def results(self, jobs: Iterable[Callable[[], T]], tick: Callable[[], None]) -> Iterator[T]:
        """In the order of ``jobs``, with one running on each thread."""
        waiting, running = iter(jobs), deque[Future[T]]()
        while True:
            while len(running) < 2 * self.workers - 1 and (job := next(waiting, None)):
                running.append(self.executor.submit(job))
            if not running:
                return
            try:
                result = running[0].result(timeout=1)
            except TimeoutError:
                tick()
            else:
                running.popleft()
                yield result


@contextmanager
def pool(objective: Penalised, workers: int) -> Iterator[Pool]:
    """On leaving it, for whatever reason, the climbs that still run end where they are."""
    # A large model's climb starts with its curvature, and one that needs more than this is adrift.
    evaluations = 800 if objective.size > LARGE else 500 + 20 * objective.size
    threads = Pool(ThreadPoolExecutor(workers), workers, np.array([evaluations]))
    try:
        yield threads
    finally:
        threads.limit[0] = 0
        threads.executor.shutdown(cancel_futures=True)


@dataclass
class Start:
    """One independent start, with the maxima that it reached in turn."""

    peaks: list[Peak] = field(default_factory=list)
    restarts: int = 0
    out_of_budget: bool = False

    def run(
        self, objective: Penalised, x: Array | None, settings: Restarts, rng: np.random.Generator,
        limit: Array,
    ) -> "Start":  # fmt: skip
        """Climb from ``x`` and random points, then from the neighbours of each good maximum."""
        x = starts.random(objective, rng, wide=False) if x is None else x
        jitter, long = settings.jitter, False
        if not too_many_forms(objective, settings):
            points = [x, *(starts.random(objective, rng, True) for _ in range(3 * jitter))]
        elif (other := starts.from_shocks(objective, rng, limit)) is not None:
            points, jitter, long = [other], 0, True  # long enough to judge a flip without a climb
        else:
            points = [starts.completed(objective, starts.sharpened(objective, x, limit))]
        self.peaks.extend(objective.climb(x, limit) for x in points)
        left: dict[int, float] = {}  # the value from which each regime was last left
        while limit[0] and (origin := self._next(left)):
            left[origin.inside] = origin.value
            if long:
                flips = [starts.sharpened(objective, origin.x, limit)]
            else:
                flips = [x for _, x in starts.flips(objective, origin.x)[:FLIPS]]
            room = settings.budget - self.restarts
            self.out_of_budget |= len(flips) > room
            self.restarts += len(flips[:room])
            neighbours = [starts.completed(objective, x) for x in flips[:room]]
            neighbours += [starts.jittered(objective, origin.x, rng) for _ in range(jitter)]
            self.peaks.extend(objective.climb(x, limit) for x in neighbours)
            if self.out_of_budget:
                break
        return self

    @property
    def value(self) -> float:
        return max((peak.value for peak in self.peaks), default=-np.inf)

    def _next(self, left: dict[int, float]) -> Peak | None:
        fresh = [
            peak
            for inside, peak in by_regime(self.peaks).items()
            if peak.value > max(left.get(inside, -np.inf) + SAME, self.value - MARGIN)
        ]
        return max(fresh, key=lambda peak: peak.value, default=None)


def too_many_forms(objective: Penalised, settings: Restarts) -> bool:
    """Whether the other representations can number more than the budget."""
    return 2 ** (objective.n * objective.q) - 1 > settings.budget


def most_starts(objective: Penalised, settings: Restarts) -> int:
    """Fewer for a larger model, each of whose starts costs more."""
    if settings.starts is not None:
        return settings.starts
    return int(np.clip(100_000 // objective.size**2, AGREE, 48)) if settings.jitter else 1


def multistart(
    objective: Penalised, given: list[Array], settings: Restarts, seed: int, workers: int,
    progress: Callable[[Progress], None], found: list[Start],
) -> None:  # fmt: skip
    """Runs the ``given`` starts and then random ones. ``found`` is valid even after Ctrl-C."""
    found += [Start() for _ in range(max(most_starts(objective, settings), len(given)))]
    done = 0

    def report() -> None:
        best = max(start.value for start in found)
        progress(Progress("starts", done, len(found), best))

    with pool(objective, workers) as threads:

        def job(k: int) -> Callable[[], Start]:
            x, rng = given[k] if k < len(given) else None, np.random.default_rng([seed, k])
            start = found[k]
            return lambda: start.run(objective, x, settings, rng, threads.limit)

        for _ in threads.results(map(job, range(len(found))), report):
            done += 1
            report()
            if _enough(found[:done], objective.length):
                break
    del found[done:]


def _enough(found: list[Start], length: int) -> bool:
    best = max(start.value for start in found)
    values = sorted(p.value for start in found for p in start.peaks if p.value > best - RIVAL)
    rivals = sum(higher - lower > SAME for lower, higher in pairwise(values))
    reached = sum(start.value > best - SAME for start in found)
    least = min(5000 // length, 32)  # a short sample can hide a maximum, and its starts are cheap
    return reached >= AGREE and len(found) >= max(AGREE + STARTS_PER_RIVAL * rivals, least)
