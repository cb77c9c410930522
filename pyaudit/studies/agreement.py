"""Whether `fit` gives one answer: over seeds, orders of the columns, units and tiny noise."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyaudit.errors import InputError
from pyaudit.studies.regimes import cases
from pyaudit.studies.stored import Result
from pyaudit.sweep.jobs import Records
from pyaudit.table import Table
from reference.arrays import Array
from reference.estimation import fit
from reference.estimation.designs import designs

CHANGES = ("swapped columns", "other units", "noise of 1e-9")
SAME = 1e-3  # in the impulse responses, as a share of each variable's standard deviation
Series = list[tuple[str, Array, int]]


def public_series() -> Series:
    try:
        from statsmodels import datasets
    except ImportError:
        raise InputError("this study needs statsmodels' data: pip install statsmodels") from None
    us = datasets.macrodata.load_pandas().data
    us = us.join(100 * us[["realgdp", "realcons", "realinv"]].pct_change(), rsuffix="%")[1:]
    german = datasets.interest_inflation.load_pandas().data[["Dp", "R"]]
    sunspots = datasets.sunspots.load_pandas().data[["SUNACTIVITY"]]
    named = [
        ("US growth, unemployment", us[["realgdp%", "unemp"]], 2),
        ("US growth, unemployment", us[["realgdp%", "unemp"]], 4),
        ("US inflation, bill rate", us[["infl", "tbilrate"]], 3),
        ("US consumption, investment", us[["realcons%", "realinv%"]], 2),
        ("US growth, inflation, bill rate", us[["realgdp%", "infl", "tbilrate"]], 2),
        ("German inflation, interest", german, 4),
        ("sunspots", sunspots, 2),
    ]
    return [(name, frame.to_numpy(), p) for name, frame, p in named]


def simulated_series() -> Series:
    rng, wanted = np.random.default_rng(300), ("pure VAR", "nearly Gaussian", "GMR's design")
    drawn = [(case.name, case.simulate(rng), case.ar) for case in cases() if case.name in wanted]
    drawn.append(("n = 3", designs()["n = 3"].simulate(300, rng), 1))
    return [(f"simulated: {name}", y, p) for name, y, p in drawn]


@dataclass(frozen=True)
class Agreement:
    series: Series
    parts: int  # one seed in each; the first three also try one change of the data each

    def __call__(self, part: int) -> Records:
        changes = ["none", *CHANGES[part : part + 1]]
        return [
            {"series": name, "p": p, "change": change} | _answer(y, p, change, part)
            for name, y, p in self.series
            for change in changes
        ]

    def summarise(self, records: Records) -> Result:
        rows = []
        for (name, p), fits in pd.DataFrame(records).groupby(["series", "p"], sort=False):
            best, seeds = fits.loc[fits["value"].idxmax()], fits["change"] == "none"
            gaps = np.abs(np.array(fits["responses"].tolist()) - best["responses"]).max(axis=1)
            same, alike = gaps < SAME, fits["plausible"] == best["plausible"]
            rows.append(
                {
                    "series": name,
                    "p": int(p),
                    "seeds with the best model": f"{same[seeds].sum()} of {seeds.sum()}",
                    "changed data with it": f"{same[~seeds].sum()} of {(~seeds).sum()}",
                    "same plausible regimes": f"{alike.sum()} of {len(fits)}",
                    "roots inside": int(best["inside"]),
                    "plausible regimes": best["plausible"],
                    "median starts": int(fits["starts"].median()),
                    "fewest that reached the fit": int(fits["reached"].min()),
                }
            )
        note = (
            "The best model is the highest maximum of all these fits. Another is the same if its "
            f"impulse responses are within {SAME:g} standard deviations of that one's. The "
            f"changes, each with another seed, are {', '.join(CHANGES)}. The real series but "
            "Blanchard and Quah's are statsmodels' macrodata, interest_inflation and sunspots."
        )
        return Result([Table("agreement", "Whether pyaudit fit gives one answer", rows, note, 2)])


def _answer(y: Array, p: int, change: str, seed: int) -> dict[str, Any]:
    """The fit to the changed data, taken back to the columns and units of ``y``."""
    n, size = y.shape[1], y.std(axis=0)
    order = np.arange(n)[:: -1 if change == "swapped columns" else 1]
    units = np.array([100, 0.01, 7])[:n] if change == "other units" else np.ones(n)
    noise = np.random.default_rng(seed).normal(size=y.shape) * 1e-9 * (change == "noise of 1e-9")
    seed += 1000 * (change != "none")
    result = fit((y * units + noise)[:, order], p, seed=seed, workers=1)
    responses = result.impulse_responses(8)[:, order][:, :, order] / (units * size)[:, None]
    return {
        "value": result.penalised_loglik + (len(y) - p) * np.log(units).sum(),
        "responses": responses.ravel().tolist(),
        "inside": result.ml_search.best.inside,
        "plausible": ", ".join(map(str, result.plausible_regimes)),
        "starts": result.ml_search.starts,
        "reached": result.ml_search.reached,
    }
