"""From the arms of many runs to their `summaries`."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from pyaudit.replication.compare import LOGLIK_GAP, compare, matched
from pyaudit.replication.designs import Design
from pyaudit.replication.results import ARMS, STAGES, Arm, Estimate
from pyaudit.replication.summaries import (
    Accuracy,
    Case,
    Changes,
    DesignResult,
    Effect,
    Empirical,
    Ending,
    Interval,
    Order,
    Run,
    Simulated,
    Work,
)
from pyaudit.sweep.summary import Z95

Arms = dict[str, Arm]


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
    def result(name: str, length: int, chosen: Sequence[tuple[Design, list[Arms]]]) -> DesignResult:
        runs = [arms for _, own in chosen for arms in own]
        truths = [design.truth for design, own in chosen for _ in own]
        accuracy = {stage: _accuracy(runs, stage, truths) for stage in STAGES}
        return DesignResult(name, length, _effect(runs), accuracy)

    return Simulated(
        [result(design.name, design.length, [(design, runs)]) for design, runs in samples],
        [
            result(name, 0, [sample for sample in samples if sample[0].name == name])
            for name in dict.fromkeys(design.name for design, _ in samples)
        ],
        _work([arms for _, runs in samples for arms in runs]),
    )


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
        {name: sum(e.on_guard for arms in runs if (e := arms[name].estimate)) for name in ARMS},
    )


def _work(runs: Sequence[Arms]) -> Work:
    searches = [search for arms in runs for search in arms["published"].searches]
    # A search that several arms share was run, and checked, once.
    checked = [
        search
        for arms in runs
        for search in {(s.before, s.after): s for a in arms.values() for s in a.searches}.values()
    ]
    inside = [np.abs(s.start_roots) < 1 for s in searches if s.form and s.form.wrong]
    return Work(
        len(searches),
        len(inside),
        sum(bool(roots.any() and not roots.all()) for roots in inside),
        dict(Counter(guard for search in searches for guard in search.guards)),
        dict(Counter(error.split(" = ")[0] for arms in runs if (error := arms["published"].error))),
        sum(search.checks for search in checked),
        max((search.largest_gap for search in checked), default=0),
    )


def _run(case: Case, arms: Arms) -> Run:
    def ending(estimate: Estimate | None) -> Ending:
        if not estimate:
            return Ending(None, None, None, None, False)
        gap = compare(estimate, published.estimate).response_gap
        figures = [
            None if value is None else float(f"{value:.{digits}g}")
            for value, digits in ((estimate.loglik, 7), (estimate.narrowest, 2), (gap, 2))
        ]
        return Ending(figures[0], estimate.inside, figures[1], figures[2], estimate.on_guard)

    published = arms["published"]
    endings = {name: ending(arm.estimate) for name, arm in arms.items()}
    return Run(case, _complex_at(published), _wrong_at(published), endings)


def _accuracy(runs: Sequence[Arms], stage: str, truths: list[Estimate]) -> dict[str, Accuracy]:
    def error(estimate: Estimate | None, truth: Estimate) -> float:
        if not estimate:
            return math.nan
        target = truth.responses(1)
        gap = matched(estimate.responses(1), target) - target
        return float(np.linalg.norm(gap) / np.linalg.norm(target))

    estimates = {name: [_at(arms[name], stage) for arms in runs] for name in ARMS}
    errors = {name: np.array([*map(error, found, truths)]) for name, found in estimates.items()}
    right = {
        name: [e is not None and e.inside == t.inside for e, t in zip(found, truths, strict=True)]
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
    half = Z95 * math.sqrt(gained + lost - (gained - lost) ** 2 / total) / total
    centre, mean = (gained - lost) / total, (gained - lost) / len(first)
    return Interval(mean, max(centre - half, -1), min(centre + half, 1))
