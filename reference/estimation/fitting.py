"""The whole estimator: two-stage least squares, GMM, then maximum likelihood."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from reference.arrays import EPS, Array, real_array
from reference.errors import DataError
from reference.estimation.gmm import gmm
from reference.estimation.least_squares import lagged
from reference.estimation.ml import ml, start_from
from reference.estimation.objective import Objective
from reference.estimation.result import Fit
from reference.estimation.search import Restarts
from reference.estimation.shocks import FAMILIES

FLOOR = 0.05
THOROUGH = Restarts()


def fit(
    data: ArrayLike | pd.DataFrame,
    ar: int,
    ma: int = 1,
    *,
    shocks: str = "mixture",
    floor: float = FLOOR,
    demean: bool = True,
    restarts: Restarts = THOROUGH,
    directions: ArrayLike | None = None,
    seed: int = 0,
) -> Fit:
    """Fit a structural VARMA(``ar``, ``ma``) whose roots may lie on both sides of the circle.

    ``data`` has one row for each period. ``shocks`` is ``"mixture"`` or ``"student"``, and
    ``floor`` is the least standard deviation of a mixture component. The model has no constant,
    so the means are subtracted unless the data are centred already; ``demean=False`` says that
    they are known to be zero. ``directions``, of shape ``(k, ma+1, n)``, replaces GMM's ``(u, v)``.
    """
    if shocks not in FAMILIES:
        raise ValueError(f"shocks must be one of {', '.join(FAMILIES)}, not {shocks!r}")
    if not 1e-3 <= floor < 1:
        raise ValueError(f"floor must be at least 0.001 and below 1, not {floor}")
    if min(ar, ma, restarts.budget, restarts.jitter) < 0:
        raise ValueError("the orders ar and ma and the numbers of restarts must not be negative")
    y, names = _sample(data, ar, ma)
    vectors = None if directions is None else real_array(directions, "directions", DataError)
    if vectors is not None and (
        vectors.shape[1:] != (ma + 1, len(names)) or not vectors.any(axis=(1, 2)).all()
    ):
        raise DataError(f"directions must be non-zero, of shape (k, {ma + 1}, {len(names)})")
    off_centre = (np.abs(y.mean(axis=0)) > 0.1 * y.std(axis=0) / np.sqrt(len(y))).any()
    mean = y.mean(axis=0) if demean and off_centre else np.zeros(len(names))
    y = y - mean

    try:
        with threadpool_limits(1):  # the matrices are small, and threads get in each other's way
            objective = Objective(y, ar, ma, FAMILIES[shocks], floor)
            moment_fit, moment_search = gmm(y, ar, ma, restarts, directions=vectors)
            # Weak instruments can put Φ far off, so the thorough search has a second start.
            models = [moment_fit.varma] if restarts.forms else [moment_fit.varma, objective.rough]
            found = ml(objective, [start_from(objective, m) for m in models], restarts, seed)
    except np.linalg.LinAlgError as error:
        raise DataError(f"the columns vary too little to fit this model ({error})") from error
    return Fit(names, mean, demean, floor, moment_fit, moment_search, found, objective)


def _sample(data: Any, p: int, q: int) -> tuple[Array, tuple[str, ...]]:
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
