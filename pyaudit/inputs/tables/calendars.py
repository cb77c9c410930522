"""The dates that MATLAB keeps in a matrix and R in each ts, made to fit one table."""

from typing import Any

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.formats.trees import Labelled, attributes_of
from pyaudit.inputs.grid import listed
from pyaudit.inputs.tables.periods import FIRST_YEAR, LAST_YEAR


def date_rows(value: Any) -> list[str]:
    """The dates of a matrix with a year and its parts in each row, as MATLAB's datevec gives."""
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "fiu":
        return []
    if value.shape[1:] not in ((2,), (3,), (6,)) or len(value) < 2:
        return []
    width = value.shape[1]
    least, most = (FIRST_YEAR, 1, 1, 0, 0, 0)[:width], (LAST_YEAR, 12, 31, 23, 59, 60)[:width]
    if not ((value >= least) & (value <= most)).all() or (value[:, :5] % 1).any():
        return []
    form = "{} {}" if width == 2 else "{}-{:02}-{:02}" + " {:02}:{:02}:{:02}" * (width == 6)
    return [form.format(*row) for row in value.astype(int).tolist()]


def on_one_calendar(series: dict[str, Any]) -> dict[str, Any]:
    """R's ts objects of one frequency, padded to one span. Nothing, if they are anything else."""
    spans = [attributes_of(value).get("tsp") for value in series.values()]
    if len(spans) < 2 or any(x is None for x in spans):
        return {}
    starts, ends, frequencies = np.array(spans).T
    offsets = (starts - starts.min()) * frequencies[0]
    if len(set(frequencies)) > 1:
        given = [f"{name} has {x:g}" for name, x in zip(series, frequencies, strict=True)]
        raise InputError(
            f"it mixes frequencies: in periods a year, {listed(given)}; --select chooses series of"
            " one frequency"
        )
    if not np.allclose(offsets, offsets.round(), rtol=0, atol=0.01):
        return {}
    length = max(round(k) + len(x) for k, x in zip(offsets, series.values(), strict=True))
    width = sum(value.size // len(value) for value in series.values())
    limits.require(length * width, limits.CELLS, "the number of cells")
    span, padded = np.array([starts.min(), ends.max(), frequencies[0]]), {}
    for offset, (name, value) in zip(map(round, offsets), series.items(), strict=True):
        padded[name] = whole = np.full((length, *value.shape[1:]), np.nan).view(Labelled)
        whole[offset : offset + len(value)] = value
        whole.attributes = {**attributes_of(value), "tsp": span}
    return padded
