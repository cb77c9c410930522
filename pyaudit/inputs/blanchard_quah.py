"""Blanchard and Quah's data, and GMR's saved fits to it."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.grid import Reading
from pyaudit.inputs.models import build_model, lag_first, read_entries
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
    return replace(sample, frame=pd.DataFrame({"growth": growth, "unemployment": cycle}))


def read_fits(path: Path) -> dict[str, SavedFit]:
    """From GMR's R file or from JSON. Both give the same names to the same fits."""
    with files.reading(path):
        kind, entries = read_entries(path, Reading())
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
    model = build_model(name, fields, kind, layout, [])
    varma = VARMA(lag_first(fields["phi"], "Phi", kind, layout), model.polynomial)
    shocks = GaussianMixture(mixture["p"], mixture["mu"], mixture["sigma"])
    return SavedFit(StructuralModel(varma, shocks), model.gmr_form()[0], float(np.ravel(loglik)[0]))
