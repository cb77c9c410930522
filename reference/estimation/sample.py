"""The checks that a sample passes before it is fitted."""

from typing import Any

import numpy as np
import pandas as pd

from reference.arrays import EPS, Array, real_array
from reference.errors import DataError
from reference.estimation.least_squares import lagged


def checked_sample(data: Any, p: int, q: int) -> tuple[Array, tuple[str, ...]]:
    """The data as a T × n array with its names, or a refusal that names what is wrong."""
    if isinstance(data, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(data)
    elif np.ndim(data) in (1, 2):
        frame = pd.DataFrame(data).rename(columns=lambda i: f"y{i + 1}")
    else:
        raise DataError("data must be a table with one row for each period")
    names = tuple(map(str, frame.columns))
    columns = []
    for name, (_, column) in zip(names, frame.items(), strict=True):
        if column.isna().any():
            raise DataError(f"column {name} has a gap at row {column.index[column.isna()][0]}")
        if column.dtype.kind in "mM":
            raise DataError(f"column {name} holds dates; make it the index or leave it out")
        columns.append(real_array(column.to_numpy(), f"column {name}", DataError))
    n = len(columns)
    if not n:
        raise DataError("the data have no columns")
    # Three observations for each parameter of an equation, after the lags that are lost.
    least = 3 * (n * (p + q + 1) + 3) + p + q + 1
    if len(frame) < least:
        raise DataError(
            f"the sample is too short: T = {len(frame)}, and a VARMA({p},{q}) with n = {n} needs "
            f"at least {least}"
        )
    y = np.column_stack(columns)
    for name, values in zip(names, columns, strict=True):
        if values.std() <= 100 * EPS * np.abs(values).max():
            raise DataError(f"column {name} is constant")
    order = max(p, 1)
    history = np.hstack([lagged(y, 1, order), y])[order:]
    history = (history - history.mean(axis=0)) / np.tile(y.std(axis=0), order + 1)
    pivots = np.abs(np.diag(np.linalg.qr(history, mode="r"))) / np.sqrt(len(y))
    if (pivots < 1e-6).any():  # its square would be lost in the covariance matrices
        name = names[np.argmax(pivots < 1e-6) % n]
        raise DataError(f"column {name} is a linear function of the other columns or of the past")
    return y, names
