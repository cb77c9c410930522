"""Blanchard and Quah's data, and GMR's saved fits to it."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.polynomials.assembly import build_model
from pyaudit.inputs.polynomials.entries import find_entries, no_model
from pyaudit.inputs.polynomials.lags import lag_first
from pyaudit.inputs.polynomials.parsing import parse_file
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.sample import Sample
from pyaudit.inputs.series import read_sample
from reference import VARMA
from reference.arrays import Array
from reference.estimation import GaussianMixture, StructuralModel

QUARTERS, FIRST_PERIOD = 160, 104


class SavedFit(NamedTuple):
    model: StructuralModel
    theta: Array
    loglik: float


def read_data(path: Path) -> Array:
    """Growth and unemployment as GMR fit them, from the raw file or the prepared one."""
    return read_prepared(path).frame.to_numpy()


def read_prepared(path: Path) -> Sample:
    """The same, with the statement of what was taken."""
    sample = read_sample(path, Reading())
    frame = sample.frame.rename(columns=str.upper)
    if frame.shape == (QUARTERS - 1, 2):
        return sample
    if len(frame) != QUARTERS or not {"GNP", "GD87", "LHMUR"} <= set(frame):
        raise InputError(
            f"{path} is not Blanchard and Quah's data: that has {QUARTERS} rows of GNP, GD87 and"
            f" LHMUR, or {QUARTERS - 1} rows of growth and unemployment. `pyaudit fit` takes other"
            " data."
        )
    output = (frame["GNP"] / frame["GD87"]).to_numpy()
    periods = np.split(100 * (output[1:] / output[:-1] - 1), [FIRST_PERIOD - 1])
    growth = np.concatenate([period - period.mean() for period in periods])
    rate, time = frame["LHMUR"].to_numpy(), np.arange(QUARTERS)
    cycle = (rate - np.polyval(np.polyfit(time, rate, 1), time))[1:]
    others = [name for name in sample.frame if name.upper() not in ("GNP", "GD87", "LHMUR")]
    return replace(
        sample,
        frame=pd.DataFrame({"growth": growth, "unemployment": cycle}),
        first=str(pd.Period(sample.first) + 1) if sample.frequency == "quarterly" else sample.first,
        left_out=[
            *sample.left_out,
            *([f"columns {', '.join(others)}"] if others else []),
            "the first row, which has no growth rate",
        ],
        notes=[
            *sample.notes,
            "As GMR do, growth is that of GNP/GD87 less its mean before and after 1974, and"
            " unemployment is LHMUR less its linear trend.",
        ],
    )


def read_fits(path: Path) -> dict[str, SavedFit]:
    """From GMR's R file or from JSON. Both give the same names to the same fits."""
    with files.reading(path):
        kind, tree, _ = parse_file(path, Reading())
        entries = {
            name: {key.lower(): value for key, value in fields.items()}
            for name, fields in find_entries(tree).items()
        }
        if not entries:
            raise no_model(tree)
        if "first-run" in entries:  # the estimate is a copy of one of the runs
            top = entries.pop(next(iter(entries)))
            if np.array_equal(top["theta"], entries["first-run"]["theta"]):
                del entries["first-run"]
            entries = {"published": top} | entries
        return {name: saved_fit(name, fields, kind) for name, fields in entries.items()}


def saved_fit(name: str, fields: dict[str, Any], kind: str) -> SavedFit:
    mixture, loglik = (
        fields.get("mixture") or fields.get("distri") or {},
        fields.get("loglik", fields.get("max.log.lik")),
    )
    if "phi" not in fields or loglik is None or not {"p", "mu", "sigma"} <= set(mixture):
        raise InputError(f"the fit {name} needs Phi, Theta, C, a mixture and a log-likelihood")
    layout = "lag-last" if kind == "r" else None
    parts = {key: x for key, x in fields.items() if key in ("theta", "c", "coefficients")}
    model = build_model(name, parts, kind, Reading(layout=layout), [])
    varma = VARMA(lag_first(fields["phi"], "Phi", kind, layout), model.polynomial)
    shocks = GaussianMixture(mixture["p"], mixture["mu"], mixture["sigma"])
    return SavedFit(StructuralModel(varma, shocks), model.gmr_form()[0], float(np.ravel(loglik)[0]))
