"""What the studies' runs add up to. These values are what a stored study keeps."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from pyaudit.replication.compare import LOGLIK_GAP, compare, matched
from pyaudit.replication.designs import Design
from pyaudit.replication.results import ARMS, STAGES, Arm, Estimate

BQ, SIMULATION = "replicate-bq", "replicate-simulation"
PUBLISHED_LOGLIK, PUBLISHED_ORDER, PUBLISHED_INSIDE = -173.82, 4, 1
"""Of the fit in GMR's saved result."""

Arms = dict[str, Arm]


@dataclass(frozen=True)
class Changes:
    """In how many of ``runs`` an arm's estimate differs from the published arm's."""

    runs: int
    changed: int
    other_regime: int
    higher: int
    lower: int
    """In the log-likelihood."""


@dataclass(frozen=True)
class Effect:
    """How often the published arm met a wrong form, and what followed."""

    runs: int
    wrong: int
    wrong_in_gmm: int
    wrong_in_ml: int
    wrong_with_real_roots: int
    wrong_form_won: int
    repair: Changes
    nudge: Changes
    """Both of the final estimate, in the runs that met a wrong form."""
    nudge_elsewhere: Changes
    gmm_repair: Changes
    gmm_nudge: Changes
    """Both of the GMM estimate, in the runs that met a wrong form in that stage."""
    errors: dict[str, int]
    """By arm, the runs that ended in an error of GMR's code."""


@dataclass(frozen=True)
class Work:
    """Of the published arm's searches, but for the checks, which are those of all arms."""

    searches: int
    guards: dict[str, int]
    """The number of searches in which each guard fired."""
    errors: dict[str, int]
    """The number of runs that ended with each message."""
    checks: int
    largest_gap: float


@dataclass(frozen=True)
class Case:
    p: int
    directions: str
    instruments: int
    """Lags beyond those that just identify Φ."""
    compiled: bool


@dataclass(frozen=True)
class Ending:
    """An arm's final estimate. All is None if it ended in an error."""

    loglik: float | None
    inside: int | None
    narrowest: float | None
    response_gap: float | None
    """To the published arm."""


@dataclass(frozen=True)
class Run:
    case: Case
    complex_at: list[str]
    wrong_at: list[str]
    """The stages at which the published arm mirrored complex roots, and got a wrong form."""
    endings: dict[str, Ending]


@dataclass(frozen=True)
class Order:
    """In how many runs with this AR order the published arm had complex roots."""

    p: int
    runs: int
    gmm: int
    ml: int
    """At the first optimum of that stage, which the restarts mirror."""
    final: int
    effect: Effect


@dataclass(frozen=True)
class Empirical:
    effect: Effect
    orders: list[Order]
    work: Work
    """These three are over the runs with compiled objectives."""
    runs: list[Run]

    @property
    def at_published_order(self) -> list[Run]:
        """The runs with GMR's AR order whose published arm has an estimate."""
        runs = (run for run in self.runs if run.case.p == PUBLISHED_ORDER)
        return [run for run in runs if run.endings["published"].loglik is not None]

    @property
    def nearest(self) -> Run | None:
        """The one of them whose log-likelihood is nearest to that in GMR's saved result."""
        return min(
            self.at_published_order,
            key=lambda run: abs((run.endings["published"].loglik or 0) - PUBLISHED_LOGLIK),
            default=None,
        )


@dataclass(frozen=True)
class Interval:
    """A mean, with its 95% interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class Accuracy:
    """An arm against the truth. The differences are to the published arm, paired by sample."""

    true_regime: int
    regime_gain: Interval
    error: Interval | None
    error_change: Interval | None
    """The error is that of ``[C, −ΘC]``, relative and in Frobenius's norm, where there is one."""


@dataclass(frozen=True)
class DesignResult:
    name: str
    length: int
    effect: Effect
    accuracy: dict[str, dict[str, Accuracy]]
    """By stage, and then by arm."""


@dataclass(frozen=True)
class Simulated:
    designs: list[DesignResult]
    pooled: list[DesignResult]
    """Each design over all of its sample sizes, with ``length`` 0."""
    work: Work


def summarise_empirical(runs: Sequence[tuple[Case, Arms]]) -> Empirical:
    compiled = [(case, arms) for case, arms in runs if case.compiled]
    orders = []
    for p in sorted({case.p for case, _ in compiled}):
        group = [arms for case, arms in compiled if case.p == p]
        published = [arms["published"] for arms in group]
        gmm, ml = (sum(key in _complex_at(arm) for arm in published) for key in STAGES)
        thetas = [arm.estimate.theta for arm in published if arm.estimate]
        final = sum(np.iscomplexobj(np.linalg.eigvals(theta)) for theta in thetas)
        orders.append(Order(p, len(group), gmm, ml, final, _effect(group)))
    every = [arms for _, arms in compiled]
    return Empirical(_effect(every), orders, _work(every), [_run(*run) for run in runs])


def summarise_simulation(samples: Sequence[tuple[Design, list[Arms]]]) -> Simulated:
    def result(design: Design, length: int, runs: list[Arms]) -> DesignResult:
        accuracy = {stage: _accuracy(runs, stage, design.truth) for stage in STAGES}
        return DesignResult(design.name, length, _effect(runs), accuracy)

    pooled = [
        result(design, 0, [arms for other, runs in samples if other.name == name for arms in runs])
        for name, design in {design.name: design for design, _ in samples}.items()
    ]
    designs = [result(design, design.length, runs) for design, runs in samples]
    return Simulated(designs, pooled, _work([arms for _, runs in samples for arms in runs]))


def _at(arm: Arm, stage: str) -> Estimate | None:
    return arm.stages[stage].estimate if stage in arm.stages else None


def _complex_at(arm: Arm) -> list[str]:
    return [key for key, stage in arm.stages.items() if stage.complex_roots]


def _wrong_at(arm: Arm) -> list[str]:
    return [key for key, stage in arm.stages.items() if stage.wrong]


def _changes(runs: Sequence[Arms], arm: str, stage: str = "ml") -> Changes:
    found = [compare(_at(arms[arm], stage), _at(arms["published"], stage)) for arms in runs]
    return Changes(
        len(found),
        sum(comparison.changed for comparison in found),
        sum(comparison.other_regime for comparison in found),
        sum((comparison.loglik_gain or 0) > LOGLIK_GAP for comparison in found),
        sum((comparison.loglik_gain or 0) < -LOGLIK_GAP for comparison in found),
    )


def _effect(runs: Sequence[Arms]) -> Effect:
    published = [arms["published"] for arms in runs]
    wrong = [arms for arms in runs if arms["published"].touched]
    in_gmm = [arms for arms in wrong if "gmm" in _wrong_at(arms["published"])]
    return Effect(
        len(runs),
        len(wrong),
        len(in_gmm),
        sum("ml" in _wrong_at(arm) for arm in published),
        sum(not set(_wrong_at(arm)) <= set(_complex_at(arm)) for arm in published),
        sum(any(s.won and s.form and s.form.wrong for s in arm.searches) for arm in published),
        _changes(wrong, "repaired"),
        _changes(wrong, "nudged"),
        _changes([arms for arms in runs if not arms["published"].touched], "nudged"),
        _changes(in_gmm, "repaired", "gmm"),
        _changes(in_gmm, "nudged", "gmm"),
        {name: sum(arms[name].error is not None for arms in runs) for name in ARMS},
    )


def _work(runs: Sequence[Arms]) -> Work:
    searches = [search for arms in runs for search in arms["published"].searches]
    # A search that several arms share was run, and checked, once.
    checked = [
        search
        for arms in runs
        for search in {(s.before, s.after): s for a in arms.values() for s in a.searches}.values()
    ]
    return Work(
        len(searches),
        dict(Counter(guard for search in searches for guard in search.guards)),
        dict(Counter(error for arms in runs if (error := arms["published"].error))),
        sum(search.checks for search in checked),
        max((search.largest_gap for search in checked), default=0),
    )


def _run(case: Case, arms: Arms) -> Run:
    def ending(estimate: Estimate | None) -> Ending:
        if not estimate:
            return Ending(None, None, None, None)
        gap = compare(estimate, published.estimate).response_gap
        figures = [
            None if value is None else float(f"{value:.{digits}g}")
            for value, digits in ((estimate.loglik, 7), (estimate.narrowest, 2), (gap, 2))
        ]
        return Ending(figures[0], estimate.inside, figures[1], figures[2])

    published = arms["published"]
    endings = {name: ending(arm.estimate) for name, arm in arms.items()}
    return Run(case, _complex_at(published), _wrong_at(published), endings)


def _accuracy(runs: Sequence[Arms], stage: str, truth: Estimate) -> dict[str, Accuracy]:
    target = truth.responses(1)

    def error(estimate: Estimate | None) -> float:
        if not estimate:
            return math.nan
        gap = matched(estimate.responses(1), target) - target
        return float(np.linalg.norm(gap) / np.linalg.norm(target))

    estimates = {name: [_at(arms[name], stage) for arms in runs] for name in ARMS}
    errors = {name: np.array([error(e) for e in found]) for name, found in estimates.items()}
    right = {
        name: [e is not None and e.inside == truth.inside for e in found]
        for name, found in estimates.items()
    }
    return {
        name: Accuracy(
            sum(right[name]),
            paired_shares(right[name], right["published"]),
            mean_interval(errors[name].tolist()),
            mean_interval((errors[name] - errors["published"]).tolist()),
        )
        for name in ARMS
    }


def mean_interval(values: Sequence[float]) -> Interval | None:
    """Student's interval. NaN marks a sample without a value."""
    known = np.array([value for value in values if not math.isnan(value)])
    if len(known) < 2:
        return None
    half = float(stdtrit(len(known) - 1, 0.975) * known.std(ddof=1)) / math.sqrt(len(known))
    return Interval(mean := float(known.mean()), mean - half, mean + half)


def paired_shares(first: Sequence[bool], second: Sequence[bool]) -> Interval:
    """The difference of two shares. Half a pair is added to each cell of the table of pairs, so
    that the interval does not shrink to a point where no pair disagrees."""
    pairs = Counter(zip(first, second, strict=True))
    gained, lost, total = pairs[True, False] + 0.5, pairs[False, True] + 0.5, len(first) + 2
    half = float(ndtri(0.975)) * math.sqrt(gained + lost - (gained - lost) ** 2 / total) / total
    centre, mean = (gained - lost) / total, (gained - lost) / len(first)
    return Interval(mean, max(centre - half, -1), min(centre + half, 1))
