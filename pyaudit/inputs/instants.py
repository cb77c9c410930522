"""The calendar days of instants that are stored as seconds since 1970."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from reference.arrays import Array

_HOUR, _DAY = 3600, 86400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def local_days(seconds: Array, zone: str = "") -> Array | None:
    """Days since 1970 where the data were recorded, or None if several instants share a day."""
    known = np.isfinite(seconds)
    times, days = seconds[known], np.full(len(seconds), np.nan)
    if len(times) > 1 and np.median(np.abs(np.diff(times))) < 23 * _HOUR:
        return None
    if len(times):
        days[known] = _in_zone(times, zone)
    return days


def _in_zone(times: Array, zone: str) -> Array:
    with suppress(KeyError, ValueError, OverflowError, OSError):  # no zone, or an unknown one
        place = ZoneInfo(zone)
        dates = [(_EPOCH + timedelta(seconds=x)).astimezone(place) for x in times.tolist()]
        return np.array([date.toordinal() - _EPOCH.toordinal() for date in dates])
    return _without_zone(times)


def _without_zone(times: Array) -> Array:
    """All move alike, so that summer time opens no gap."""
    hours = times % _DAY / _HOUR
    hour = np.sort(hours)[len(hours) // 2]
    days = np.round((times - hour * _HOUR) / _DAY)
    # Midnight east of Greenwich, up to UTC+13, falls on Greenwich's day before. 18:30 is India's.
    east = hour >= 11 and (hour % 1 == 0 or hour == 18.5) and (hours != 12).any()
    likely, other = (days + 1, days) if east else (days, days + 1)
    return other if _is_regular(other) and not _is_regular(likely) else likely


def _is_regular(days: Array) -> bool:
    """Whether these are business days, or step evenly through the months."""
    step = np.median(np.abs(np.diff(days))) if len(days) > 1 else 0
    if step == 1:
        return bool(np.is_busday(days.astype("M8[D]")).all())
    months = days.astype("M8[D]").astype("M8[M]")
    return bool(step >= 28) and len(np.unique(np.diff(months))) == 1
