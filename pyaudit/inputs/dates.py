"""Whether a column of dates, in whatever spelling, runs evenly."""

import re
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pyaudit.inputs.grid import Cell
from reference.arrays import Array

_YEAR_FIRST = re.compile(r"(\d{4})[-:/. ]*([QMKT]?)[-:. ]?(\d{1,2})", re.IGNORECASE)
_YEAR_LAST = re.compile(
    r"([QMKT]?)(\d{1,2})\.? ?([QMKT]?)[-:/. ]*(\d{4}|(?<!\d)\d{2})", re.IGNORECASE
)


def steps(cells: Sequence[Cell]) -> Array | None:
    """The steps from each date to the next, in periods, under the most even reading.

    Day-first and month-first are both tried. None if the cells are no dates.
    """
    best = None
    for differences in _readings(cells):
        typical = np.median(np.abs(differences))
        if typical > 0:
            ratio = differences / typical
            ratio = np.where(np.abs(np.abs(ratio) - 1) < 0.15, np.sign(ratio), ratio)
            if best is None or _uneven(ratio) < _uneven(best):
                best = ratio
    return best


def _uneven(ratio: Array) -> int:
    return int(min((ratio != 1).sum(), (ratio != -1).sum()))


def _readings(cells: Sequence[Cell]) -> Iterator[Array]:
    texts = [cell if isinstance(cell, str) else f"{cell:.12g}" for cell in cells]
    if all(isinstance(cell, float) for cell in cells):
        values = np.array(cells, dtype=float)
        yield np.diff(values)
        for scale in (10, 100):  # 1948.1 and 1948.01
            yield from _periods(np.floor(values), np.round(values % 1 * scale))
        if not all(re.fullmatch(r"\d{5,8}", text) for text in texts):
            return
    if all(found := [_YEAR_FIRST.fullmatch(text) for text in texts]):
        yield from _periods(*np.array([(m[1], m[3]) for m in found if m], dtype=float).T)
    elif all(found := [_YEAR_LAST.fullmatch(text) for text in texts]):
        yield from _periods(*np.array([(m[4], m[2]) for m in found if m], dtype=float).T)
    for options in (
        {"format": "%b-%y"},
        {"dayfirst": False},
        {"dayfirst": True},
        {"format": "mixed"},
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # pandas warns about the guesses that are wanted here
            dates = pd.to_datetime(pd.Series(texts), errors="coerce", utc=True, **options)
        if not dates.isna().any():
            days = (dates.diff().dt.total_seconds() / 86400).to_numpy()[1:]
            days = (days + 18262) % 36525 - 18262  # two-digit years jump by a century
            yield days
            if np.median(np.abs(days)) == 1 and (dates.dt.day_of_week < 5).all():
                yield np.where(np.abs(days) <= 5, np.sign(days), days)  # weekends and holidays


def _periods(year: Array, period: Array) -> Iterator[Array]:
    if 1 <= period.min() < period.max() <= 12:
        count = 4 if period.max() <= 4 else 12
        yield (np.diff(year * count + period) + 50 * count) % (100 * count) - 50 * count
