"""The lines that make the sample: oldest first, within --from and --to, and without a hole."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from pyaudit.errors import InputError
from pyaudit.inputs.grid import listed, show
from pyaudit.inputs.numbers import tidy, to_number
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.sample import Sample
from pyaudit.inputs.tables import values
from pyaudit.inputs.tables.dates import is_number
from pyaudit.inputs.tables.order import label, oldest_first, require_even, take
from pyaudit.inputs.tables.periods import NUMBER, Period, spell
from pyaudit.inputs.tables.spacing import BUSINESS, coarse, spacing
from pyaudit.inputs.tables.table import Table
from reference.arrays import Array


def take_sample(name: str, table: Table, reading: Reading) -> Sample:
    grid = table.grid
    table = _within(oldest_first(_one_frequency(table, reading), reading), reading)
    names = [table.names[j] for j in table.chosen]
    if len(set(names)) < len(names):
        raise InputError(f"--columns names {Counter(names).most_common(1)[0][0]} twice")
    data = np.column_stack(
        [values.numbers(table.names[j], j, table.lines, grid) for j in table.chosen]
    )
    if "none" not in map(str.lower, reading.na):
        for column, series in zip(names, data.T, strict=True):
            values.require_no_code(column, series, table.lines, grid)
    rows = _complete(table, names, np.isnan(data))
    table, data = take(table, rows), data[rows]
    require_even(table, reading)
    _require_whole_lines(table)
    values.note_zeros(names, data, grid)
    found = spacing(table.periods) if table.periods else None
    frequency = found.frequency if found and found.even.all() else None
    dated = bool(table.periods) or table.doubtful is not None
    return Sample(
        name,
        pd.DataFrame(data, columns=names),
        label(table, 0, frequency) if dated else None,
        label(table, -1, frequency) if dated else None,
        frequency,
        grid.left_out,
        grid.notes,
    )


def _one_frequency(table: Table, reading: Reading) -> Table:
    """Of several, --from or --to chooses the one in which it is written."""
    units = Counter(period.unit for period in table.periods)
    if len(units) < 2:
        return table
    bounds = (spell(_cell(text)) for text in (reading.start, reading.end) if text)
    named = {period.unit for readings in bounds for period in readings.values()} & set(units)
    if len(named) != 1:
        firsts = {
            unit: next(i for i, p in enumerate(table.periods) if p.unit == unit) for unit in units
        }
        parts = [
            f"{unit} ({label(table, i)} at {table.grid.place(table.lines[i])})"
            for unit, i in firsts.items()
        ]
        commonest = units.most_common(1)[0][0]
        example = min(period for period in table.periods if period.unit == commonest)
        raise InputError(
            f"its dates mix frequencies: {' and '.join(parts)}. Keep one, or choose it by giving"
            f" --from at that frequency, as in --from {example}"
        )
    for unit in units.keys() - named:
        table.grid.left_out.append(f"the {units[unit]:,} {unit} rows")
    return take(table, [i for i, period in enumerate(table.periods) if period.unit in named])


def _cell(text: str) -> float | str:
    return to_number(tidy(text), ".")


def _within(table: Table, reading: Reading) -> Table:
    if not reading.start and not reading.end:
        return table
    if table.periods:
        frequency = spacing(table.periods).frequency
        periods = [coarse(period, frequency) for period in table.periods]
    else:
        periods = [Period(NUMBER, i + 1) for i in range(len(table.lines))]
    first = _bound("--from", reading.start, table, periods).days()[0] if reading.start else -np.inf
    last = _bound("--to", reading.end, table, periods).days()[1] if reading.end else np.inf
    rows = [i for i, p in enumerate(map(Period.days, periods)) if p[1] >= first and p[0] <= last]
    if not rows:
        raise InputError(
            f"no row lies within --from and --to: it runs from {min(periods)} to {max(periods)}"
        )
    if outside := len(periods) - len(rows):
        table.grid.left_out.append(f"{_rows(outside)} outside --from and --to")
    return take(table, rows)


def _bound(option: str, text: str, table: Table, periods: list[Period]) -> Period:
    if table.doubtful is not None:
        labels = [show(line.cells[table.doubtful]) for line in table.lines]
        if labels.count(text) == 1:
            return periods[labels.index(text)]
    readings, unit = spell(_cell(text)), periods[0].unit
    if unit == NUMBER:
        if NUMBER not in readings:
            raise InputError(f"it has no dates, so {option} takes a row's number, and not {text}")
        return readings[NUMBER]
    readings.pop(NUMBER, None)
    assert table.clock is not None  # the periods are its
    iso = "monthly" if re.fullmatch(r"\d{4}-\d\d", text) else ""
    for style in ("", table.clock.style, iso, unit, f"{unit}, year last", f"{unit} fraction"):
        if period := readings.get(style):
            year = round((periods[len(periods) // 2].year - period.year) / 100) * 100
            return period.moved(year) if period.short else period
    if len(set(readings.values())) != 1:
        problem = "can be read in several ways" if readings else "is not a date"
        raise InputError(f"{option} {text} {problem}; write it like {periods[0]}")
    return readings.popitem()[1]


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def _complete(table: Table, names: list[str], missing: Array) -> list[int]:
    """The rows of the common span. Within it, only what is no period may be missing."""
    grid = table.grid
    if (empty := missing.all(axis=0)).any():
        raise InputError(
            f"column {names[empty.argmax()]} has no values here; --columns chooses others"
        )
    starts, ends = missing.argmin(axis=0), len(missing) - missing[::-1].argmin(axis=0)
    start, end = int(starts.max()), int(ends.min())
    if start >= end:
        raise InputError(
            f"columns {names[ends.argmin()]} and {names[starts.argmax()]} have no period in"
            " common; --columns chooses others"
        )
    rows = np.arange(start, end)
    blank = missing[rows].all(axis=1)
    if table.periods and blank.any() and not blank.all():
        # A calendar of days lists the holidays, and one of months may hold quarterly series.
        rest = spacing(take(table, rows[~blank].tolist()).periods)
        if rest.frequency == BUSINESS or (rest.even.all() and blank.mean() > 0.4):
            grid.left_out.append(
                f"{_rows(int(blank.sum()))} in between, in which no series has a value"
            )
            rows = rows[~blank]
    if missing[rows].any():
        raise InputError(_hole(table, names, missing, rows))
    for count, limiting, where in (
        (start, starts == start, "at the start, before {} begin"),
        (len(missing) - end, ends == end, "at the end, after {} end"),
    ):
        if count:
            short = [name for name, flag in zip(names, limiting, strict=True) if flag]
            reason = where.format(listed(short, 5)) + "s" * (len(short) == 1)
            grid.left_out.append(f"{_rows(count)} {reason}, to keep to the series' common span")
    return rows.tolist()


def _hole(table: Table, names: list[str], missing: Array, rows: Array) -> str:
    i, j = np.argwhere(missing[rows])[0]
    present = np.flatnonzero(~missing[:, j]).tolist()
    if table.periods and len(present) > 3:
        own, whole = spacing(take(table, present).periods), spacing(table.periods)
        if own.even.mean() > 0.9 and own.frequency not in (whole.frequency, BUSINESS):
            return (
                f"it mixes frequencies: column {names[j]} is {own.frequency}, and the rows are"
                f" {whole.frequency}; --columns chooses series of one frequency"
            )
    date = f" ({label(table, rows[i])})" if table.periods else ""
    return (
        f"column {names[j]} has a gap at {table.grid.place(table.lines[rows[i]])}{date}; --from and"
        " --to choose a span without one, and --columns other series"
    )


def _require_whole_lines(table: Table) -> None:
    """Where an empty cell leaves no trace, it shows only in the lines' length or number."""
    grid, lines = table.grid, table.lines
    if grid.separator == " ":
        counts = [
            sum(x != "" and (is_number(x) or values.is_missing(x)) for x in line.cells)
            for line in lines
        ]
        usual = Counter(counts).most_common(1)[0][0]
        for line, count in zip(lines, counts, strict=True):
            if count < usual:
                raise InputError(
                    f"{grid.place(line)} has fewer cells than the others, and between spaces it is"
                    " not clear which is missing; write NA in its place"
                )
    if not table.periods and all(line.filled == 1 for line in lines):
        steps = np.abs(np.diff([line.number for line in lines]))
        if len(set(steps)) > 1 and steps.min():
            raise InputError(f"there is a gap after {grid.place(lines[int(steps.argmax())])}")
