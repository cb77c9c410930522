"""Impulse responses with confidence bands, and the variance decomposition, as tables."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from reference.arrays import Array
from reference.estimation.inference import Uncertainty
from reference.estimation.model import StructuralModel


def chosen(names: Sequence[str], cumulate: str | Iterable[str]) -> Array:
    """A mask of the variables that ``cumulate`` names."""
    wanted = [cumulate] if isinstance(cumulate, str) else list(cumulate)
    if unknown := [name for name in wanted if name not in names]:
        raise ValueError(f"cannot cumulate {unknown[0]}: the variables are {', '.join(names)}")
    return np.array([name in wanted for name in names])


def paths(model: StructuralModel, horizon: int, cumulated: Array) -> Array:
    """``[h, i, j]``, summed over the horizons up to h for the ``cumulated`` variables."""
    responses = model.varma.impulse_responses(horizon)
    return np.where(cumulated[:, None], responses.cumsum(axis=0), responses)


def response_table(
    model: StructuralModel, uncertainty: Uncertainty | None, names: Sequence[str], horizon: int,
    cumulated: Array, level: float,
) -> pd.DataFrame:  # fmt: skip
    """Pointwise bands by the delta method. They are NaN without an ``uncertainty``."""
    if not 0 < level < 1:
        raise ValueError(f"level must be between 0 and 1, such as 0.95, not {level}")
    response = paths(model, horizon, cumulated)
    errors = uncertainty.errors(lambda m: paths(m, horizon, cumulated)) if uncertainty else np.nan
    half = ndtri((1 + level) / 2) * errors
    columns = {"response": response, "lower": response - half, "upper": response + half}
    index = pd.MultiIndex.from_product(
        [names, range(1, len(names) + 1), range(horizon + 1)],
        names=["variable", "shock", "horizon"],
    )
    return pd.DataFrame({k: v.transpose(1, 2, 0).ravel() for k, v in columns.items()}, index)


def decomposition_table(
    model: StructuralModel, names: Sequence[str], horizon: int, cumulated: Array
) -> pd.DataFrame:
    """Each shock's share in the sum of the squared responses up to each horizon."""
    squares = (paths(model, horizon, cumulated) ** 2).cumsum(axis=0).transpose(1, 0, 2)
    return pd.DataFrame(
        (squares / squares.sum(axis=2, keepdims=True)).reshape(-1, len(names)),
        pd.MultiIndex.from_product([names, range(horizon + 1)], names=["variable", "horizon"]),
        pd.Index(range(1, len(names) + 1), name="shock"),
    )


def as_array(table: pd.DataFrame | pd.Series, n: int) -> Array:
    """A decomposition, or one column of a response table, as ``[h, i, j]``."""
    if isinstance(table, pd.Series):
        return table.to_numpy().reshape(n, n, -1).transpose(2, 0, 1)
    return table.to_numpy().reshape(n, -1, n).transpose(1, 0, 2)
