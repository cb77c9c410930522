"""Which columns of a grid tell the time, and the period of each line."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pyaudit.inputs.grid import Cell, Line, show
from pyaudit.inputs.instants import local_days
from pyaudit.inputs.numbers import unflag
from pyaudit.inputs.tables.periods import (
    DAY,
    FIRST_YEAR,
    LAST_YEAR,
    NUMBER,
    SECONDS,
    UNIX,
    Period,
    part_of_year,
    spell,
)
from pyaudit.inputs.tables.spacing import spacing

_YEAR = r"years?|yr|yyyy|jahr|ann[ée]e|año|anno|ano|jaar|år|rok"
_PART = (
    r"quarters?|qtr|quartal|trimestre|kwartaal|kvartal|months?|monat|mois|mese?|mês|maand"
    r"|periods?|p[ée]riode[ns]?|per[ií]odo"
)
TIME_NAME = re.compile(
    rf"(?:(?:observation|obs|ref|sas|cal)[._ ]?)?dates?|datum|fecha|time(?:.?period|stamp)?|zeit"
    rf"|datetime|yyyymm(?:dd)?|obs|unnamed: 0|{_YEAR}|{_PART}",
    re.IGNORECASE,
)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?")
SAMPLE = 60


@dataclass(frozen=True)
class Clock:
    """One, two or three columns that date the lines."""

    columns: tuple[int, ...]
    periods: list[Period | None]
    style: str
    evenness: float
    rival: str | None = None
    """Another style that reads the dates differently, and as evenly."""

    @property
    def counts_only(self) -> bool:
        return self.style == NUMBER


def clocks(lines: Sequence[Line]) -> list[Clock]:
    """The dates and counters among the columns, the best first."""
    numeric = [i for i, line in enumerate(lines) if any(map(is_number, line.cells))]
    middle = max(len(numeric) - SAMPLE, 0) // 2
    sample = [lines[i] for i in numeric[middle : middle + SAMPLE]]
    found = []
    for columns, named in _candidates(lines, sample) if len(sample) > 1 else ():
        cells = _cells(sample, columns)
        spelt = (
            len(columns) == 1 and sum(c != "" and not is_number(c) for c in cells) > len(cells) / 2
        )
        trial = _read(cells, columns, None, loose=named or spelt)
        if not trial or sum(map(bool, trial[0].periods)) <= len(sample) / 2:
            continue
        # Words that read as dates are dates, however uneven. Numbers must earn it.
        sure = spelt or (named and not trial[0].counts_only)
        if not sure and (trial[0].evenness < 0.5 or len(sample) < 4):
            continue
        styles = [clock.style for clock in trial if clock.evenness >= trial[0].evenness / 2]
        styles = styles[:3] + [NUMBER] * (NUMBER in styles[3:])
        best, *others = _read(_cells(lines, columns), columns, styles, loose=named or spelt)
        enough = 0.9 if best.counts_only or (columns[0] and len(columns) == 1) else 0.7
        if len(set(best.periods) - {None}) > 1 and (
            best.evenness > enough or (sure and (spelt or best.evenness > 0.3))
        ):
            found.append(_with_rival(best, others))
    return sorted(found, key=lambda c: (c.counts_only, -round(c.evenness, 1), c.columns[0]))


def is_number(cell: Cell) -> bool:
    """Also one with a flag, a unit or a slip, so that it is read or refused, not passed over."""
    if isinstance(cell, float):
        return True
    return bool(cell and (_DAMAGED.fullmatch(cell) or unflag(cell)))


_DAMAGED = re.compile(r"\W{0,2}\d{1,3}(?:[.,]\d{3})*[.,]\d+ ?[^\d]{0,2}")


def is_year(cell: Cell) -> bool:
    return isinstance(cell, float) and cell.is_integer() and FIRST_YEAR <= cell <= LAST_YEAR


def _candidates(
    lines: Sequence[Line], sample: Sequence[Line]
) -> Iterator[tuple[tuple[int, ...], bool]]:
    """Each column alone, and each year with a part of it, and whether they are named as dates."""
    width = len(sample[0].cells)
    above = [line for line in lines[:100] if line.number < sample[1].number and line.words]

    def called(j: int, pattern: str) -> bool:
        names = (line.cells[j] for line in above)
        return any(isinstance(x, str) and re.fullmatch(pattern, x, re.IGNORECASE) for x in names)

    parts = [j for j in range(width) if called(j, _PART + "|q|m|week|woche")]
    for j in range(width):
        yield (j,), called(j, TIME_NAME.pattern)
        if j + 1 < width and _TIME_OF_DAY.fullmatch(show(sample[-1].cells[j + 1])):
            yield (j, j + 1), False
        filled = [line.cells[j] for line in sample if line.cells[j] != ""]
        named = called(j, _YEAR)
        years = named or sum(map(is_year, filled)) > len(filled) / 2
        if not j and not above and len(set(filled)) > 1:  # old files write 75 for 1975
            years |= filled[0] in range(20, 100) and all(x in range(100) for x in filled)
        if not years or len(set(filled)) > 0.7 * len(sample):
            continue
        for k in dict.fromkeys([*parts[:4], j + 1, j - 1]):
            if k != j and 0 <= k < width:
                yield (j, k), named and k in parts
                for day in (k + 1, k - 1):
                    if day != j and 0 <= day < width:
                        yield (j, k, day), False


def _cells(lines: Sequence[Line], columns: tuple[int, ...]) -> list[Cell]:
    """The date of each line as one cell. A year that is written once holds for the lines below."""
    cells: list[Cell] = []
    year = ""
    for line in lines:
        first, *rest = (line.cells[j] for j in columns)
        if rest:
            if first != "":
                year = show(first).zfill(2)
            parts = [show(cell) for cell in rest]
            if len(parts) == 2 and re.fullmatch(r"\D+", parts[1]):  # the day before the month
                parts.reverse()
            first = " ".join([year, *parts]) if all(parts) else first
        elif isinstance(first, str) and year and len(first) < 12 and part_of_year(first):
            first = f"{year} {first}"
        elif isinstance(first, str) and first[4:5] == " " and first[:4].isdigit():
            year = first[:4]
        cells.append(first)
    return cells


def _read(
    cells: list[Cell], columns: tuple[int, ...], styles: list[str] | None, *, loose: bool
) -> list[Clock]:
    """The cells under each style, the most even first."""
    if styles is None:
        styles = list(dict.fromkeys(style for cell in cells for style in spell(cell)))
    table: dict[str, list[Period | None]] = {style: [] for style in styles}
    for cell in cells:
        readings = spell(cell)
        for style, periods in table.items():
            periods.append(readings.get(style) or (readings.get("") if style != NUMBER else None))
    total = max(sum(any(row) for row in zip(*table.values(), strict=True)) - 1, 1)
    found = []
    for style, periods in table.items():
        _settle_centuries(periods)
        if style == SECONDS:
            _settle_days(cells, periods)
        by_unit: dict[str, list[Period]] = {}
        for period in filter(None, periods):
            by_unit.setdefault(period.unit, []).append(period)
        even = sum(int(spacing(run, loose=loose).even.sum()) for run in by_unit.values())
        found.append(Clock(columns, periods, style, even / total))

    def rank(clock: Clock) -> tuple[float, bool]:
        # Numbers that all read as dates are dates, even if that shows a fault or two.
        dated = not clock.counts_only and sum(map(bool, clock.periods)) > 0.98 * total
        return -clock.evenness - 0.1 * dated, clock.style != ""

    return sorted(found, key=rank)


def _settle_centuries(periods: list[Period | None]) -> None:
    """Put each two-digit year nearest to the one before, and the last before 2050."""
    short = [(i, period) for i, period in enumerate(periods) if period and period.short]
    shifts = [0]
    for (_, before), (_, period) in pairwise(short):
        shift = shifts[-1] + 100 * round((before.year - period.year) / 100)
        shifts.append(max(-300, min(shift, 300)))
    if short:
        latest = max(period.year + shift for (_, period), shift in zip(short, shifts, strict=True))
        back = -100 * ((2049 - latest) // 100)
        for (i, period), shift in zip(short, shifts, strict=True):
            periods[i] = period.moved(shift - back)


def _settle_days(cells: list[Cell], periods: list[Period | None]) -> None:
    """Seconds since 1970 count in Greenwich, where it may still be the day before."""
    rows = [i for i, period in enumerate(periods) if period and SECONDS in spell(cells[i])]
    if (days := local_days(np.array([cells[i] for i in rows], float))) is not None:
        for i, day in zip(rows, days.tolist(), strict=True):
            periods[i] = Period(DAY, UNIX + day)


def _with_rival(best: Clock, others: list[Clock]) -> Clock:
    for other in others:
        if (
            other.evenness == best.evenness
            and other.periods != best.periods
            and "first" in other.style
        ):
            return Clock(best.columns, best.periods, best.style, best.evenness, other.style)
    return best


def only_dates_are_such(cells: Sequence[Cell], *, first: bool) -> bool:
    """Numbers such as 19900131 throughout, or years in the first column, however uneven."""
    numbers = [cell for cell in cells if isinstance(cell, float)]
    if len(numbers) < max(len(cells), 12) or len(set(numbers)) < 2:
        return False
    if first and all(1700 <= x <= 2100 and x.is_integer() for x in numbers):
        return all(abs(b - a) <= 1 for a, b in pairwise(numbers))
    return any(
        all(least <= x < 10 * least and x.is_integer() and style in spell(x) for x in numbers)
        for least, style in ((1e7, "year first"), (1e5, "monthly"))
    )


def looks_like_dates(name: str, cells: Sequence[Cell], *, first: bool) -> bool:
    """Of a column that was not understood as dates."""
    sample = [cell for cell in cells[:200] if cell != ""]
    if len(set(sample)) < 2:
        return False
    if TIME_NAME.fullmatch(name):
        return not _counts_up(sample)
    if only_dates_are_such(cells, first=first):
        return True
    texts = [cell for cell in sample if isinstance(cell, str) and not is_number(cell)]
    if sum(bool(part_of_year(cell)) for cell in texts) > 0.8 * len(sample):
        return True
    digits = Counter(cell for cell in texts if re.search(r"\d", cell))
    return len(digits) > 0.8 * len(sample) and not _counts_up(sample)


def _counts_up(cells: Sequence[Cell]) -> bool:
    """Labels such as R's ``[1,]``, ``[2,]``."""
    found = [re.fullmatch(r"(\D*)(\d{1,9})(\D*)", show(cell)) for cell in cells]
    return all(
        a and b and (a[1], int(a[2]) + 1, a[3]) == (b[1], int(b[2]), b[3])
        for a, b in pairwise(found)
    )
