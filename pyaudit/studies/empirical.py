"""Blanchard and Quah's data, under GMR's restarts and under correct ones, without a penalty."""

from dataclasses import dataclass
from itertools import permutations, product
from typing import Any

import numpy as np

from pyaudit.diff.implementations import Subject
from pyaudit.outputs.models import structural_fields
from pyaudit.studies.arms import GMRForms, arms
from pyaudit.studies.stored import Result
from pyaudit.sweep.jobs import Records, running
from pyaudit.table import Table
from reference.arrays import Array
from reference.estimation import Fit, Restarts, fit

ORDERS, FLOORS, SEEDS = range(1, 7), (0.05, 0.1, 0.2, 0.3), 5
CASES = list(product(FLOORS, ORDERS))
COLUMNS = ["inside", "loglik", "converged", "on_floor"]
SAME = 0.01  # in the log-likelihood


def _matched(responses: Array, target: Array) -> Array:
    """With the order and signs of the shocks that come closest to ``target``."""
    options = (
        responses[..., list(o)] * s
        for o in permutations(range(2))
        for s in product((1, -1), repeat=2)
    )
    return min(options, key=lambda option: np.abs(option - target).sum())


@dataclass(frozen=True)
class Empirical:
    subject: Subject
    data: Array
    parts = len(CASES)

    def __call__(self, part: int) -> Records:
        floor, p = CASES[part]
        with running(self.subject) as implementation:
            gmr = GMRForms(implementation)
            fits = {
                name: fit(self.data, p, floor=floor, restarts=r, penalty=0)
                for name, r in arms(gmr).items()
                if name != "thorough"
            }
        target = fits["correct"].impulse_responses()

        def describe(result: Fit) -> dict[str, Any]:
            responses = _matched(result.impulse_responses(), target)
            return structural_fields(result.model) | {
                "loglik": result.loglik,
                "inside": result.model.varma.ma.count_inside(),
                "responses": responses,
                "gap": np.abs(responses - target).max() / np.abs(target).max(),
            }

        searches = [
            fit(self.data, p, floor=floor, restarts=Restarts(jitter=20), seed=s, penalty=0).regimes
            for s in range(SEEDS)
        ]
        return [
            {
                "floor": floor,
                "p": p,
                "stages": gmr.stages,
                "searches": [s[COLUMNS].to_dict("records") for s in searches],
            }
            | {name: describe(result) for name, result in fits.items()}
        ]

    def summarise(self, records: Records) -> Result:
        lowest = [record for record in records if record["floor"] == FLOORS[0]]
        figure = [
            {"p": r["p"]} | {arm: np.round(r[arm]["responses"], 4) for arm in ("gmr", "correct")}
            for r in lowest
        ]
        fits = [
            {"name": f"p = {r['p']}, {arm}"}
            | {k: r[arm][k] for k in ("Phi", "Theta", "C", "mixture", "loglik")}
            for r in lowest
            for arm in ("gmr", "correct")
        ]
        tables = [_causes(records), _stages(lowest), _results(records), _floors(records)]
        return Result(tables, {"responses": figure, "fits": fits})


def _causes(records: Records) -> Table:
    def compare(label: str, arm: str, cases: Records) -> dict[str, Any]:
        gains = [case[arm]["loglik"] - case["correct"]["loglik"] for case in cases]
        return {
            "against correct restarts": label,
            "fits": len(cases),
            "same likelihood": sum(abs(gain) <= SAME for gain in gains),
            "higher": sum(gain > SAME for gain in gains),
            "lower": sum(gain < -SAME for gain in gains),
            "other regime": sum(case[arm]["inside"] != case["correct"]["inside"] for case in cases),
            "largest gap": max(map(abs, gains), default=None),
        }

    wrong = [r for r in records if any(stage["wrong"] for stage in r["stages"])]
    rows = [
        compare("GMR's, where some are wrong", "gmr", wrong),
        compare("GMR's, where all are right", "gmr", [r for r in records if r not in wrong]),
        compare("correct ones, nudged by 1%", "nudged", records),
        compare("no restarts", "none", records),
    ]
    note = (
        f"Six AR orders and {len(FLOORS)} floors. Only the first row is the mirroring's doing. The "
        "next two are controls: they show what the optimiser does with starts that are as good."
    )
    return Table("bq-causes", "Blanchard and Quah's data: what changes the final fit", rows, note)


def _stages(records: Records) -> Table:
    rows = [
        {
            "p": record["p"],
            "stage": name,
            "roots": "complex" if stage["complex"] else "real",
            "wrong restarts, of 3": stage["wrong"],
            "unusable": stage["unusable"],
            "largest spectral distance": stage["distance"],
        }
        for record in records
        for name, stage in zip(("GMM", "ML"), record["stages"], strict=True)
    ]
    note = (
        "At the point from which each stage of our estimator restarts, with a floor of"
        f" {FLOORS[0]}."
    )
    return Table(
        "bq-stages", "Blanchard and Quah's data: GMR's restarts at each stage", rows, note, keys=2
    )


def _results(records: Records) -> Table:
    names = {"gmr": "GMR's", "correct": "correct", "nudged": "nudged"}
    rows = [
        {
            "floor": r["floor"],
            "p": r["p"],
            "complex at a stage": any(s["complex"] for s in r["stages"]),
        }
        | {f"inside, {label}": r[arm]["inside"] for arm, label in names.items()}
        | {f"loglik, {label}": round(r[arm]["loglik"], 2) for arm, label in names.items()}
        | {f"response gap, {names[arm]}": round(r[arm]["gap"], 2) for arm in ("gmr", "nudged")}
        for r in records
    ]
    note = (
        "A response gap is the largest difference from the correct arm's impulse responses, over"
        " their largest value."
    )
    return Table(
        "bq-results", "Blanchard and Quah's data: the final fits", rows, note, keys=2, digits=5
    )


def _floors(records: Records) -> Table:
    rows = []
    for record in sorted(records, key=lambda record: record["p"]):
        found = sorted(
            (fit for search in record["searches"] for fit in search), key=lambda fit: fit["loglik"]
        )
        best = {fit["inside"]: round(fit["loglik"], 2) for fit in found}
        winners = [
            max(search, key=lambda fit: fit["loglik"])["inside"] for search in record["searches"]
        ]
        rows.append(
            {"p": record["p"], "floor": record["floor"]}
            | {f"{k} inside": best.get(k) for k in range(3)}
            | {
                "best regime": found[-1]["inside"],
                "on the floor": found[-1]["on_floor"],
                "searches that agree": f"{winners.count(found[-1]['inside'])} of {SEEDS}",
            }
        )
    note = (
        f"The best log-likelihood in each regime over {SEEDS} seeded searches with correct restarts"
        " and random ones."
    )
    return Table(
        "bq-floors",
        "Blanchard and Quah's data: the ranking of regimes by floor",
        rows,
        note,
        keys=2,
        digits=5,
    )
