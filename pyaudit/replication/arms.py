"""GMR's GMM and then their ML, in arms that differ only in the forms that they restart from.

A stage runs up to where the estimator asks for the mirrored forms. Each arm then answers in its
own way, and the estimator runs again with its finished searches remembered.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeVar

import numpy as np

from pyaudit.replication.estimators import Step
from pyaudit.replication.forms import Forms, Judgement
from pyaudit.replication.results import ARMS, Arm, Estimate, Replication, Search, Stage, roots_of
from pyaudit.replication.runner import Done, Runner
from pyaudit.replication.settings import Settings
from reference.arrays import Array

K = TypeVar("K")
Run = Callable[[Mapping[Any, Step]], dict[Any, Done]]
ROUNDS = (2, 10, 0, 38, 50, 0)
"""Roughly the per cent of the time that each call of `Run` takes, with nothing compiled."""


def replicate(
    runner: Runner,
    y: Array,
    settings: Settings,
    report: Callable[[int, int], None] = lambda *_: None,
) -> Replication:
    """Run the arms on the series in ``y``'s columns. ``report`` hears the per cent that is done."""
    settings.require_fit(y)
    rounds = count()

    def run(steps: Mapping[K, Step]) -> dict[K, Done]:
        now = next(rounds)

        def show(share: float) -> None:
            report(min(int(sum(ROUNDS[:now]) + share * ROUNDS[now]), 99), 100)

        return dict(zip(steps, runner.run(y, settings, list(steps.values()), show), strict=True))

    gmm = _stage(run, "gmm", dict.fromkeys(ARMS), settings)
    estimates = {arm: stage.estimate for arm, stage in gmm.items() if stage.estimate}
    mixtures = run({arm: Step("mixtures", _model(e)) for arm, e in estimates.items()})
    starts = {
        arm: np.concatenate([*(m.ravel("F") for m in (*e.phi, e.theta, e.c)), done["value"]])
        for arm, e in estimates.items()
        if (done := mixtures[arm])["error"] is None
    }
    ml = {arm: Stage(None, [], [], None, done["error"]) for arm, done in mixtures.items()}
    ml |= _stage(run, "ml", starts, settings)
    report(100, 100)
    results = {arm: Arm({"gmm": gmm[arm]} | ({"ml": ml[arm]} if arm in ml else {})) for arm in ARMS}
    return Replication(runner.source.describe(), runner.versions, settings, results)


def _model(estimate: Estimate) -> dict[str, Array]:
    phi = estimate.phi if len(estimate.phi) else np.zeros((1, *estimate.c.shape))
    return {"Phi": np.moveaxis(phi, 0, 2), "Theta": estimate.theta, "C": estimate.c}


@dataclass(frozen=True)
class _Answer:
    """An arm's answer to the estimator's request for the forms."""

    forms: Forms
    judgements: list[Judgement]
    treatments: list[str]

    @classmethod
    def of(cls, arm: str, theirs: Forms, rng: np.random.Generator) -> "_Answer":
        judgements = theirs.judge()
        if arm == "nudged":
            return cls(theirs.nudged(rng), judgements, ["nudged"] * theirs.restarts)
        if arm == "published":
            return cls(theirs, judgements, ["kept"] * theirs.restarts)
        forms, stayed = theirs.repaired()
        treatments = [
            f"not replaced: {stayed[i]}" if i in stayed else "replaced" if form.wrong else "kept"
            for i, form in enumerate(judgements)
        ]
        return cls(forms, judgements, treatments)


def _stage(run: Run, kind: str, starts: Mapping[str, Any], settings: Settings) -> dict[str, Stage]:
    firsts = run({arm: Step(kind, start) for arm, start in starts.items()})
    answers = {
        arm: _Answer.of(
            arm,
            Forms.from_r(done["mirrored"]),
            np.random.default_rng([settings.seed, kind == "ml"]),
        )
        for arm, done in firsts.items()
        if "mirrored" in done
    }
    calls = {arm: list(done["searches"]) for arm, done in firsts.items()}

    def step(arm: str, only: int | None = None) -> Step:
        known = tuple(call["kept"][0] for call in calls[arm])
        return Step(kind, starts[arm], known, answers[arm].forms.to_r(only))

    if kind == "ml":  # its restarts take minutes, so each is a step of its own
        singles = {
            (arm, i): step(arm, i)
            for arm, answer in answers.items()
            for i in range(0 if answer.forms.error else answer.forms.restarts)
        }
        for (arm, _), done in run(singles).items():
            calls[arm] += done["searches"][len(firsts[arm]["searches"]) :]
    finals = firsts | run({arm: step(arm) for arm in answers})
    return {
        arm: _read_stage(
            kind,
            settings.p,
            [call if "kept" in call else calls[arm][i] for i, call in enumerate(done["searches"])],
            len(firsts[arm]["searches"]),
            answers.get(arm),
            done,
        )
        for arm, done in finals.items()
    }


def _read_stage(
    kind: str, p: int, calls: list[Done], each: int, answer: _Answer | None, done: Done
) -> Stage:
    """``calls`` are those of the searcher, of which ``each`` belong to one start."""
    groups = [calls[i : i + each] for i in range(0, len(calls), max(each, 1))]
    restarts, value = answer.forms.restarts if answer else 0, done["value"]
    if kind == "ml":
        chosen = value["param"] if value else None
    else:
        chosen = groups[restarts + 1][0]["start"] if len(groups) > restarts + 1 else None
    ends = [group[-1].get("end") for group in groups[: restarts + 1]]
    won = [chosen is not None and end is not None and np.array_equal(end, chosen) for end in ends]
    searches = []
    for i, group in enumerate(groups):
        name, form, treatment = "reweighted" if i else "first", None, None
        if answer and 0 < i <= restarts:
            name, form, treatment = (
                f"restart-{i}",
                answer.judgements[i - 1],
                answer.treatments[i - 1],
            )
        first_best = any(won) and i == won.index(True)
        searches.append(Search(name, form, treatment, won=first_best, **_work(kind, p, group)))
    return Stage(
        roots_of(answer.forms.theta) if answer else None,
        answer.judgements if answer else [],
        searches,
        read_estimate(kind, p, value) if value else None,
        done["error"],
    )


def _work(kind: str, p: int, group: list[Done]) -> dict[str, Any]:
    def number(call: Done, key: str) -> float | None:
        return float(call[key][0]) if call.get(key) is not None and len(call[key]) else None

    def total(key: str) -> int:
        return int(sum(number(call, key) or 0 for call in group))

    def roots(par: Array) -> Array:
        # GMM has C, Θ and 2n cumulants. ML has p times Φ, then Θ, C and 3n for the mixtures.
        before, after, rest = (1, 0, 2) if kind == "gmm" else (p, 1, 3)
        n = next(n for n in count(1) if (before + 1 + after) * n * n + rest * n >= len(par))
        return roots_of(par[before * n * n :][: n * n].reshape(n, n))

    guards: Counter[str] = Counter()
    for call in group:
        guards.update({name: int(times[0]) for name, times in dict(call["guards"]).items()})
    last = group[-1]
    return {
        "start_roots": roots(group[0]["start"]),
        "end_roots": None if last.get("end") is None else roots(last["end"]),
        "before": number(group[0], "before"),
        "after": number(last, "after"),
        "evaluations": total("evaluations"),
        "guards": dict(guards),
        "error": "\n".join(last["error"]) if last.get("error") else None,
        "compiled": total("compiled"),
        "checks": total("checks"),
        "largest_gap": max(number(call, "gap") or 0 for call in group),
    }


def read_estimate(kind: str, p: int, value: Done) -> Estimate:
    """From the value of GMR's estimator for this stage."""
    if kind == "gmm":
        phi = np.moveaxis(value["Phi.est"], 2, 0)[:p]
        return Estimate(phi, value["Theta.est"], value["C0.est"])
    mixture = {key: value["distri"][key] for key in ("p", "mu", "sigma")}
    phi, loglik = np.moveaxis(value["Phi"], 2, 0)[:p], float(value["max.log.lik"][0])
    return Estimate(phi, value["Theta"], value["C"], mixture, loglik)
