"""Monte Carlo studies: how often each kind of restart finds the true regime, and coverage."""

import re
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from pyaudit.diff.implementations import Subject
from pyaudit.studies.arms import LABELS, GMRForms, arms
from pyaudit.studies.stored import Result
from pyaudit.sweep.jobs import Records, running
from pyaudit.sweep.summary import Z95, share
from pyaudit.table import Table
from reference.estimation import Fit, GaussianMixture, StructuralModel, fit
from reference.estimation.designs import designs
from reference.estimation.inference import parameters
from reference.estimation.responses import as_array, paths

FLOOR = 0.2  # under every true component's deviation, and high enough to keep spikes out
SHOCKS = {
    "skewed": designs()["complex pair inside"].shocks,
    "heavy tails": GaussianMixture([0.8, 0.7], [0, 0], [0.65, 0.55]),
}
CASES = list(product(("complex pair inside", "complex pair outside"), SHOCKS, (150, 500)))
COVERAGE_DESIGNS = ("complex pair inside", "one real root on each side", "n = 3", "q = 2")
COVERAGE_LENGTH, SHORTER = 2000, (500, 159)
BANDS, HORIZON = ("responses", "cumulated"), 8


def _mean_interval(values: pd.Series, sign: str = "") -> str:
    mean, half = 100 * values.mean(), 100 * Z95 * (values.sem() if len(values) > 1 else np.inf)
    return f"{mean:{sign}.1f} ({mean - half:{sign}.1f} to {mean + half:{sign}.1f})"


@dataclass(frozen=True)
class MonteCarlo:
    subject: Subject
    parts: int  # one replication of every case in each

    def __call__(self, part: int) -> Records:
        records = []
        for number, (name, shocks, length) in enumerate(CASES):
            truth = replace(designs()[name], shocks=SHOCKS[shocks])
            y = truth.simulate(length, np.random.default_rng([number, part]))
            with running(self.subject) as implementation:
                gmr = GMRForms(implementation)
                fits = {
                    arm: fit(y, 1, floor=FLOOR, restarts=r, penalty=0)
                    for arm, r in arms(gmr).items()
                }
            inside = truth.varma.ma.count_inside()
            records.append(
                {
                    "roots": name,
                    "shocks": shocks,
                    "T": length,
                    "wrong": any(s["wrong"] for s in gmr.stages),
                }
                | {
                    arm: result.model.varma.ma.count_inside() == inside
                    for arm, result in fits.items()
                }
            )
        return records

    def summarise(self, records: Records) -> Result:
        frame, keys = pd.DataFrame(records), ["roots", "shocks", "T"]
        rows = [
            dict(zip(keys, key, strict=True))
            | {"samples": len(cases), "with a wrong restart": int(cases["wrong"].sum())}
            | {LABELS[arm]: share(int(cases[arm].sum()), len(cases)) for arm in LABELS}
            | {
                "correct less GMR's, points": _mean_interval(
                    cases["correct"].astype(int) - cases["gmr"], "+"
                )
            }
            for key, cases in [*frame.groupby(keys, sort=False), (("all", "all", "all"), frame)]
        ]
        note = (
            f"A bivariate VARMA(1,1) with mixture shocks, no penalty and a floor of {FLOOR}."
            " Every arm sees the same samples. Brackets hold 95% intervals: Wilson's for shares,"
            " and paired for the difference."
        )
        return Result(
            [
                Table(
                    "monte-carlo",
                    "Monte Carlo: how often the true regime is found",
                    rows,
                    note,
                    keys=3,
                )
            ]
        )


@dataclass(frozen=True)
class Coverage:
    parts: int
    penalty: float = 1.0
    """With 0 it measures the parameters' intervals alone, as version 0.1 did."""

    def __call__(self, part: int) -> Records:
        cases = [(name, COVERAGE_LENGTH) for name in COVERAGE_DESIGNS]
        if self.penalty:
            cases += product(COVERAGE_DESIGNS[:2], SHORTER)
        records = []
        for number, (name, length) in enumerate(cases):
            truth = designs()[name].labelled()
            y = truth.simulate(length, np.random.default_rng([100 + number, part]))
            result = fit(y, 1, truth.varma.ma.q, penalty=self.penalty, workers=1)
            error = (result.estimates["estimate"] - pd.Series(parameters(truth))).abs()
            covered = error <= Z95 * result.estimates["se"]  # a missing error covers nothing
            groups = covered.groupby(
                lambda key: m[0] if (m := re.match("Phi|Theta|C", key)) else "mixture"
            )
            regime = result.model.varma.ma.count_inside() == truth.varma.ma.count_inside()
            record = {"design": name, "regime": regime} | groups.mean().to_dict()
            records.append(record | ({"T": length} | _bands(result, truth) if self.penalty else {}))
        return records

    def summarise(self, records: Records) -> Result:
        frame = pd.DataFrame({"T": COVERAGE_LENGTH} | record for record in records)
        groups = [k for k in ("Phi", "Theta", "C", "mixture", *BANDS) if k in frame]
        rows = [
            {
                "design": name,
                "T": int(length),
                "samples": len(cases),
                "true regime": share(int(cases["regime"].sum()), len(cases)),
            }
            | {group: _mean_interval(cases[group]) for group in groups}
            for (name, length), cases in frame.groupby(["design", "T"], sort=False)
        ]
        note = (
            "Per cent of nominal 95% intervals that hold the true value, with 95% intervals over "
            "samples. Samples with the wrong regime or order of the shocks count too. "
            + (f"Responses are at horizons 0 to {HORIZON}." if self.penalty else "No penalty.")
        )
        title = "Coverage of the corrected estimator's intervals"
        return Result([Table("coverage", title, rows, note, keys=2)])


def _bands(result: Fit, truth: StructuralModel) -> dict[str, float]:
    n, covered = len(result.names), {}
    for name, summed in zip(BANDS, (False, True), strict=True):
        table = result.responses(HORIZON, result.names if summed else ())
        true = paths(truth, HORIZON, np.full(n, summed))
        inside = (as_array(table["lower"], n) <= true) & (true <= as_array(table["upper"], n))
        covered[name] = float(inside.mean())
    return covered
