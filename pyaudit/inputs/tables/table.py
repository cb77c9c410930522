"""The table in a grid: its observations, its header, and which columns are series."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from pyaudit.errors import InputError
from pyaudit.inputs.grid import Cell, Grid, Line, listed, show
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.tables.dates import (
    TIME_NAME,
    Clock,
    is_number,
    looks_like_dates,
    only_dates_are_such,
)
from pyaudit.inputs.tables.header import Header, find_header
from pyaudit.inputs.tables.layouts import arrange
from pyaudit.inputs.tables.periods import Period
from pyaudit.inputs.tables.rows import dated_rows, undated_rows
from pyaudit.inputs.tables.values import blank_codes


@dataclass(frozen=True)
class Table:
    grid: Grid
    lines: list[Line]
    names: list[str]
    chosen: list[int]
    clock: Clock | None
    periods: list[Period]
    """One for each line, or none at all."""
    doubtful: int | None
    """A column that looks like dates, and was not understood."""


def find_table(grid: Grid, reading: Reading) -> Table:
    if not any(is_number(cell) for line in grid.lines for cell in line.cells):
        raise InputError("it holds no numbers")
    grid, found = arrange(grid, reading)
    clock = next((c for c in found if not c.counts_only or _counts_rows(c, grid)), None)
    times = {j for c in found if c is clock or _is_time(c) for j in c.columns}
    if reading.na:
        blank_codes(grid, [code for code in reading.na if code.lower() != "none"])
    rows = dated_rows(grid, clock, vouched=bool(reading.order)) if clock else None
    doubtful = clock.columns[0] if clock and not rows else None
    clock, rows = (clock, rows) if rows else (None, undated_rows(grid))
    lines = [grid.lines[i] for i in rows]
    width = len(lines[0].cells)
    columns = [[line.cells[j] for line in lines] for j in range(width)]
    numeric = [j for j in range(width) if j not in times and any(map(is_number, columns[j]))]
    header = find_header(grid, rows[0], lines, numeric, times)
    _account_for_lines(grid, rows, header, numeric)
    _require_alignment(grid, lines, header, numeric, reading)

    names = header.names
    times |= {j for j in range(width) if TIME_NAME.fullmatch(names[j])}
    times |= {j for j in numeric if only_dates_are_such(columns[j], first=not j)}
    series = [j for j in numeric if j not in times]
    if reading.columns:
        wanted = next(csv.reader([reading.columns], skipinitialspace=True))
        whole = reading.columns.strip().lower() in map(str.lower, names)
        chosen = [header.position(name) for name in ([reading.columns] if whole else wanted)]
    else:
        chosen = _all_series(series, columns, header)
    if not chosen:
        raise InputError("it has no column of numbers, apart from its dates")
    rest = sorted(set(range(width)) - {*chosen, *(clock.columns if clock else ())})
    shown = [j for j in rest if header.given[j] or any(x != "" for x in columns[j])]
    if left := [names[j] if header.given[j] else f"{j + 1} (without a name)" for j in shown]:
        grid.left_out.append(f"column{'s' * (len(left) > 1)} {listed(left, 40)}")
    if clock and not clock.counts_only:
        _require_one_calendar(clock, found, chosen, series, names)
    elif doubtful is None:
        doubtful = next(
            (j for j in rest if looks_like_dates(names[j], columns[j], first=not j)), None
        )
    if doubtful is not None:
        clock = None  # a counter says nothing of the order, if the dates may run against it
    periods = [period for i in rows if (period := clock.periods[i])] if clock else []
    return Table(grid, lines, names, chosen, clock, periods, doubtful)


def _counts_rows(clock: Clock, grid: Grid) -> bool:
    """A counter orders the lines only if it comes first, or is named for it."""
    above = (show(line.cells[clock.columns[0]]) for line in grid.lines[:20])
    return not clock.columns[0] or any(TIME_NAME.fullmatch(x) or x in ("t", "T") for x in above)


def _is_time(clock: Clock) -> bool:
    periods = [period for period in clock.periods if period]
    return (
        not clock.counts_only
        or not clock.columns[0]
        or (clock.evenness == 1 and abs(periods[1].ordinal - periods[0].ordinal) <= 1)
    )


def _account_for_lines(grid: Grid, rows: list[int], header: Header, numeric: list[int]) -> None:
    taken = set(rows)
    others = [x for i, x in enumerate(grid.lines) if i not in taken and x is not header.line]
    codes = [x for x in others if numeric and all(is_number(x.cells[j]) for j in numeric)]
    numbers = {line.number for line in codes}
    grid.leave_out([line for line in others if line.number not in numbers])
    grid.leave_out(codes, ": without a period in sequence, such numbers or codes are not applied")


def _require_alignment(
    grid: Grid, lines: list[Line], header: Header, numeric: list[int], reading: Reading
) -> None:
    """In a text file, a separator too many moves every later cell into the wrong column."""
    if not grid.separator:
        return
    usual = Counter(line.length for line in lines).most_common(1)[0][0]
    longest = max(usual, header.line.length if header.line else 0)
    for line in lines:
        last = next(cell for cell in reversed(line.cells) if cell != "")
        extra = line.length > longest and line.filled > usual and isinstance(last, float)
        if extra and (header.line or sum(x.length > usual for x in lines[:500]) < 3):
            raise InputError(
                f"{grid.place(line)} has {line.length} cells, and most lines have {usual}"
            )
    if grid.separator == "," and not reading.decimal and len(numeric) > 1:
        whole = all(
            x.is_integer()
            for line in lines
            for j in numeric
            if isinstance(x := line.cells[j], float)
        )
        if whole and len(numeric) % 2 == 0 and not all(header.given[j] for j in numeric):
            raise InputError(
                "commas may separate columns or mark decimals; give --decimal . or --decimal ,"
            )


def _all_series(series: list[int], columns: list[list[Cell]], header: Header) -> list[int]:
    """Every column of numbers, less remarks beside the table and the attributes of one value."""
    if any(header.given[j] for j in series):
        sparse = {j for j in series if 2 * columns[j].count("") > len(columns[j])}
        series = [j for j in series if header.given[j] or j not in sparse]
    if any(re.fullmatch(r"(obs.?)?value", name, re.IGNORECASE) for name in header.names):
        series = [j for j in series if len(set(columns[j])) > 1]
    return series


def _require_one_calendar(
    clock: Clock, found: list[Clock], chosen: list[int], series: list[int], names: list[str]
) -> None:
    for other in found:
        a, b = sorted((clock.columns[0], other.columns[0]))
        beside = any(a < j < b for j in series) and any(j > b for j in series)
        if (
            other.counts_only
            or not beside
            or all((j > b) == (clock.columns[0] == b) for j in chosen)
        ):
            continue
        if any(
            x and y and x.days() != y.days()
            for x, y in zip(clock.periods, other.periods, strict=True)
        ):
            raise InputError(
                f"columns {a + 1} ({names[a]}) and {b + 1} ({names[b]}) hold different dates, as of"
                " two tables side by side; put the series under one column of dates"
            )
