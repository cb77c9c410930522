"""Which numbers of roots inside the data reject, and the search that gives each a fair chance."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.special import chdtri

from reference.arrays import Array
from reference.errors import AccuracyError
from reference.estimation import starts
from reference.estimation.circle import held_on_circle, indifferent
from reference.estimation.multistart import Pool, too_many_forms
from reference.estimation.penalised import Peak, Penalised
from reference.estimation.search import SAME, Progress, Restarts, by_regime, other_forms
from reference.mirroring import fundamental
from reference.polynomial import MatrixPolynomial

ON_CIRCLE = float(chdtri(2, 0.05)) / 2
"""A root may be on the unit circle if holding it there costs less than this: χ² at 95%, with a
degree of freedom for its modulus and one for the direction in which Θ vanishes."""
TRIES = 2
"""Mirrored forms that are climbed for a rejected regime, from each plausible one."""

Finds = tuple[list[Peak], list[tuple[Peak, Peak]]]


def critical_gap(n: int) -> float:
    """How far a regime's best value may fall short of the best before it is rejected, at 95%.

    Where two regimes both hold the truth, either can gain by chance what second moments leave
    open: the rotation and three numbers for each shock's shape. Half the χ² quantile with so many
    degrees of freedom bounds that gain. The study ``regimes`` measures the level.
    """
    return float(chdtri(n * (n - 1) // 2 + 3 * n, 0.05)) / 2


def plausible(
    values: Mapping[int, float], n: int, crossings: Iterable[tuple[int, int]] = ()
) -> list[int]:
    """The regimes, of those with these best ``values``, that the data do not reject.

    A root that may be on the circle may be on either side of it.
    """
    least = max(values.values()) - critical_gap(n)
    kept = {inside for inside, value in values.items() if value >= least}
    return sorted(kept | {beyond for inside, beyond in crossings if inside in kept})


@dataclass
class Survey:
    """Tries to rescue each rejected regime from the plausible ones, until none is rescued."""

    objective: Penalised
    settings: Restarts
    peaks: list[Peak]
    edges: list[tuple[Peak, Peak]] = field(default_factory=list)
    """A maximum, and the same with roots held on the circle at a cost below `ON_CIRCLE`."""
    unmirrored: bool = False
    """Whether a mirrored form of the best maximum failed its check, and so was not tried."""

    def run(self, threads: Pool, seed: int, progress: Callable[[Progress], None]) -> None:
        rng, left, done = np.random.default_rng([seed, 0, 1]), dict[int, float](), 0

        def report() -> None:
            progress(
                Progress(
                    "climbs in other regimes", done, most, max(peak.value for peak in self.peaks)
                )
            )

        while jobs := self._jobs(left, rng, threads.limit):
            most = done + len(jobs)
            for peaks, edges in threads.results(jobs, report):
                self.peaks += peaks
                self.edges += edges
                done += 1
                report()

    @property
    def crossings(self) -> list[tuple[int, int]]:
        best = by_regime(self.peaks)
        return [
            (origin.inside, edge.inside)
            for origin, edge in self.edges
            if origin.value > best[origin.inside].value - SAME
        ]

    def _jobs(
        self, left: dict[int, float], rng: np.random.Generator, limit: Array
    ) -> list[Callable[[], Finds]]:
        """The climbs from each regime's best maximum that has not been left at this value."""
        o, best = self.objective, by_regime(self.peaks)
        kept = plausible({inside: peak.value for inside, peak in best.items()}, o.n)
        top = max(peak.value for peak in best.values())
        points: list[Array] = []
        jobs: list[Callable[[], Finds]] = []
        for inside, origin in best.items():
            if origin.value <= left.get(inside, -np.inf) + SAME:
                continue
            left[inside] = origin.value
            if inside in kept:
                if origin.evaluations >= limit[0]:  # it was cut short
                    points.append(origin.x)
                points += self._mirrored(origin, kept, origin.value == top)
                jobs += [partial(self._across, origin, side, limit) for side in (-1, 1)]
            elif origin.value > top - 2 * critical_gap(o.n):
                points += [
                    starts.jittered(o, origin.x, rng) for _ in range(2 * self.settings.jitter)
                ]

        def climb(x: Array) -> Finds:
            return [o.climb(x, limit)], []

        return jobs + [partial(climb, x) for x in points]

    def _mirrored(self, origin: Peak, kept: list[int], is_best: bool) -> list[Array]:
        """Starts in rejected regimes. The best maximum also reaches for distant ones."""
        o, forms = self.objective, list[MatrixPolynomial]()
        large = too_many_forms(o, self.settings)
        if is_best:
            try:
                forms.extend([fundamental(origin.ma)] if large else other_forms(origin.ma))
                self.unmirrored = False
            except AccuracyError:
                self.unmirrored = True
        # A shock that comes a period later is in the next regime too, out of a flip's reach.
        points = starts.delays(o, origin.x)[:TRIES] if large and is_best and o.q else []
        tried = Counter[int]()
        for inside, x in starts.flips(o, origin.x) + starts.with_forms(o, origin.x, forms):
            tried[inside] += 1
            if inside not in kept and tried[inside] <= TRIES:
                points.append(starts.completed(o, x))
        return points

    def _across(self, origin: Peak, side: int, limit: Array) -> Finds:
        """Takes ever more of the nearest roots just across the circle: inward for ``side`` 1.

        A regime need have no maximum of its own, and its best fit is then on its edge.
        """
        peaks, edges, peak = [], [], origin
        value = indifferent(self.objective, origin)
        least = value - critical_gap(self.objective.n)
        while 0 <= (target := peak.inside + side) <= len(peak.ma.roots()):
            roots = range(min(target, origin.inside), max(target, origin.inside))
            if not (edge := held_on_circle(self.objective, peak, roots, side, least, limit)):
                break
            peaks += [edge, self.objective.climb(edge.x, limit)]
            if indifferent(self.objective, edge) > value - ON_CIRCLE:
                edges.append((origin, edge))
            if (edge.inside - peak.inside) * side <= 0:
                break
            peak = edge
        return peaks, edges
