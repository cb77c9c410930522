"""Whether periods follow each other evenly, and at what frequency."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from pyaudit.inputs.tables.periods import DAY, FIRST_YEAR, LAST_YEAR, NUMBER, PER_YEAR, Period
from reference.arrays import Array

HOLIDAYS = 4
"""The most business days in a row that may be missing."""
BUSINESS = "business days"
_BY_MONTHS = {12 // count: unit for unit, count in PER_YEAR.items()}
_UNIX = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Spacing:
    frequency: str | None
    steps: Array
    """From each period to the next, in usual steps. An even one is exactly 1 or −1."""
    holidays: int = 0

    @property
    def direction(self) -> int:
        return -1 if (self.steps < 0).sum() > (self.steps > 0).sum() else 1

    @property
    def even(self) -> Array:
        return self.steps == self.direction


def spacing(periods: Sequence[Period], *, loose: bool = True) -> Spacing:
    """Of periods of one unit. Unless ``loose``, numbers must step as no measured series does."""
    unit, ordinals = periods[0].unit, np.array([period.ordinal for period in periods], float)
    steps = np.diff(ordinals)
    usual = _usual(steps)
    if unit in PER_YEAR:
        return _in_months(steps * (12 // PER_YEAR[unit]), unit)
    if unit == NUMBER:
        in_years = usual <= 0.5 and FIRST_YEAR <= ordinals.min() <= ordinals.max() <= LAST_YEAR
        in_days = round(usual) in (30, 31, 91, 92, 365) and not (ordinals % 1).any()
        slack = 0.15 * usual if loose or (in_years and usual > 0.015) else 3 * in_days
        return Spacing(None, _snap(steps, usual, max(slack, 1e-6 * usual)))
    if (steps == 0).sum() > len(steps) / 3:
        times = steps + np.diff([period.time for period in periods])
        if (times[steps == 0] != 0).any():
            return Spacing("intraday", _snap(times, _usual(times), 0.15 * _usual(times)))
    days = (ordinals - _UNIX).astype("datetime64[D]")
    if usual == 1:
        return _in_days(days)
    weekly = usual == 7 and loose  # a holiday moves the week's day
    plain = Spacing(
        "weekly" if usual == 7 else f"every {usual:g} days",
        _snap(steps, usual, 3 if weekly else 0.15 * usual * loose),
    )
    if usual < 28:
        return plain
    monthly = _in_months(np.diff(days.astype("datetime64[M]").astype(float)), DAY)
    if not loose and np.ptp((days + 4 - (days + 4).astype("datetime64[M]")).astype(int)) > 8:
        return plain
    return monthly if monthly.even.sum() >= plain.even.sum() else plain


def coarse(period: Period, frequency: str | None) -> Period:
    """A day or month as the quarter, say, for which it stands."""
    if frequency not in PER_YEAR or period.unit == frequency:
        return period
    day = date.fromordinal(int(period.days()[0]))
    count = PER_YEAR[frequency]
    return Period(frequency, day.year * count + (day.month - 1) * count // 12)


def _usual(steps: Array) -> float:
    sizes = np.sort(np.abs(steps[steps != 0]))
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 1.0


def _snap(steps: Array, usual: float, slack: float) -> Array:
    return np.where(np.abs(np.abs(steps) - usual) <= slack, np.sign(steps), steps / usual)


def _in_months(steps: Array, unit: str) -> Spacing:
    if not steps.any():
        return Spacing(unit, steps)
    usual = int(_usual(steps))
    other = f"every {usual // 12} years" if usual % 12 == 0 else f"every {usual} months"
    return Spacing(_BY_MONTHS.get(usual, other), steps / usual)


def _in_days(days: Array) -> Spacing:
    steps = np.diff(days).astype(float)
    counts = np.bincount((days.astype(int) + 3) % 7, minlength=7)
    opened = counts > counts.max() / 10
    if opened.all() or (np.abs(steps) == 1).all():
        return Spacing(DAY, steps)
    earlier, later = np.minimum(days[:-1], days[1:]), np.maximum(days[:-1], days[1:])
    missed = np.busday_count(earlier + 1, np.maximum(later, earlier + 1), weekmask=opened.tolist())
    even = missed <= HOLIDAYS
    return Spacing(BUSINESS, np.where(even, np.sign(steps), steps), int(missed[even].sum()))
