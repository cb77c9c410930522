"""Layouts that do not have one line for each period, rearranged so that they do."""

import re
from dataclasses import replace

from pyaudit.errors import InputError
from pyaudit.inputs.grid import Cell, Grid, Line, show
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.tables.dates import Clock, clocks, is_number, is_year
from pyaudit.inputs.tables.periods import PER_YEAR, Period, part_of_year, spell

_TOP = 60


def arrange(grid: Grid, reading: Reading) -> tuple[Grid, list[Clock]]:
    """The grid with its periods running down, and its clocks."""
    if rearranged := _printed_vector(grid) or _started(grid) or _calendar(grid, reading):
        return rearranged, clocks(rearranged.lines)
    found = clocks(grid.lines)
    down = max(map(_strength, found), default=0)
    if down < 8 and (turned := _across(grid, reading, down)):
        if not (rearranged := _calendar(turned, reading)):
            grid.notes.append(f"The periods run across, so each {grid.unit} is a series.")
        return rearranged or turned, clocks((rearranged or turned).lines)
    return grid, found


def _strength(clock: Clock) -> float:
    """About how many dates are in sequence. A few may be so by chance."""
    return 0 if clock.counts_only else clock.evenness * sum(map(bool, clock.periods))


def _printed_vector(grid: Grid) -> Grid | None:
    """R prints a long vector in lines that start with ``[1]``, ``[7]`` and so on."""
    rows = [line for line in grid.lines if re.fullmatch(r"\[\d+\]", show(line.cells[0]))]
    if not rows or grid.separator != " ":
        return None
    values: list[Line] = []
    for line in rows:
        if line.cells[0] != f"[{len(values) + 1}]":
            raise InputError(f"{grid.place(line)} does not go on with value {len(values) + 1}")
        values += [Line(line.number, [cell], 1) for cell in line.cells[1:] if cell != ""]
    numbers = {line.number for line in rows}
    grid.leave_out([line for line in grid.lines if line.number not in numbers])
    return replace(grid, lines=values, separator=None)


def _started(grid: Grid) -> Grid | None:
    """JMulTi gives the first period in a line of its own, as ``<1960 Q1>``."""
    for i, line in enumerate(grid.lines[:5]):
        text = " ".join(show(cell) for cell in line.cells if cell != "")
        start = spell(text).get("") if re.fullmatch("<.*>", text) else None
        if start and start.unit in PER_YEAR:
            lines, count = grid.lines[:i] + grid.lines[i + 1 :], 0
            width = max(row.filled for row in lines)
            for k, row in enumerate(lines):
                period = str(Period(start.unit, start.ordinal + count)) if row.values else ""
                count += bool(row.values)
                lines[k] = Line(row.number, [*row.cells[:width], period], row.length + 1)
            return replace(grid, lines=lines)
    return None


def _calendar(grid: Grid, reading: Reading) -> Grid | None:
    """One series with a line for each year and a column for each month or quarter."""
    for i, header in enumerate(grid.lines[:_TOP]):
        if len(header.words) > 30 or header.values:
            continue
        parts = {j: part for j, cell in enumerate(header.cells) if (part := part_of_year(cell))}
        for unit in ("monthly", "quarterly"):
            columns = [j for j, part in parts.items() if part[0] == unit]
            if [parts[j][1] for j in columns] != list(range(1, PER_YEAR[unit] + 1)):
                continue
            wanted = (reading.columns or "").lower().split(",")
            below = grid.lines[i + 1 :]
            years = [
                j for j in range(max(columns[0], 1)) if any(is_year(x.cells[j]) for x in below)
            ]
            if years and not any(show(header.cells[j]).lower() in wanted for j in columns):
                return _unstacked(grid, header, columns, years[-1], unit)
    return None


def _unstacked(grid: Grid, header: Line, columns: list[int], year: int, unit: str) -> Grid:
    rows = [x for x in grid.lines if x.number > header.number and is_year(x.cells[year])]
    numbers = {line.number for line in rows} | {header.number}
    grid.leave_out([line for line in grid.lines if line.number not in numbers])
    others = [show(x) for j, x in enumerate(header.cells) if j not in (year, *columns) and x != ""]
    if others:
        grid.left_out.append(f"columns {', '.join(others)}")
    shift = int(columns[0] == year)  # R prints no name above the years
    lines = [Line(header.number, ["date", "value"], 2)]
    for line in sorted(rows, key=lambda line: line.cells[year]):
        cells = [line.cells[j + shift] if j + shift < len(line.cells) else "" for j in columns]
        if grid.separator == " " and line is rows[0] and len(rows) > 1:
            cells.sort(key=lambda cell: cell != "")  # a first year that is short starts late
        first = int(line.cells[year]) * len(cells)
        lines += [
            Line(line.number, [str(Period(unit, first + k)), x], 2) for k, x in enumerate(cells)
        ]
    grid.notes.append(f"Each {grid.unit} is a year, so they were read in turn as one series.")
    return replace(grid, lines=lines, separator=None)


def _across(grid: Grid, reading: Reading, down: float) -> Grid | None:
    """The grid turned, if one line or two near its top hold the dates."""
    lines, width = grid.lines, len(grid.lines[0].cells)
    if width < 5:
        return None
    found = [c for c in clocks(_turned(lines[:_TOP])) if _strength(c) > max(down, 3)]
    if found:
        dates = found[0].columns
    else:
        rows = [
            i for i, line in enumerate(lines[:_TOP]) if sum(map(is_number, line.cells)) > width / 4
        ]
        labelled = 2 * sum(not is_number(lines[i].cells[0]) for i in rows) >= len(rows) > 0
        if not labelled or len(lines) > _TOP or width < max(20, 3 * len(lines)):
            return None
        if not reading.order:
            raise InputError(
                f"its series seem to run across, and {grid.place(lines[0])}"
                f" ('{lines[0].excerpt()}') is not understood as dates; give --order oldest-first"
                " or --order newest-first"
            )
        dates = (max(rows[0] - 1, 0),)
    # A series has numbers under the dates. A note below the table has them, if at all, at the left.
    start = next((j for j, p in enumerate(found[0].periods) if p), 1) if found else 1
    keep = [
        i in dates or (i > min(dates) and any(map(is_number, line.cells[start:])))
        for i, line in enumerate(lines)
    ]
    grid.leave_out([line for line, kept in zip(lines, keep, strict=True) if not kept])
    table = [line for line, kept in zip(lines, keep, strict=True) if kept]
    if grid.separator == " ":
        _align(table, grid)
    turned = [line for line in _turned(table) if line.filled]
    return replace(grid, lines=turned, separator=None, unit="column")


def _align(table: list[Line], grid: Grid) -> None:
    """Between spaces an empty cell leaves no trace. Only the corner may be one."""
    width = max(line.filled for line in table)
    if table[0].filled == width - 1:
        table[0].cells[:] = ["", *table[0].cells[:-1]]
    if short := [line for line in table[1:] if line.filled < width]:
        raise InputError(
            f"{grid.place(short[0])} has fewer cells than the others; write NA for none"
        )


def _turned(lines: list[Line]) -> list[Line]:
    columns: list[tuple[Cell, ...]] = list(zip(*(line.cells for line in lines), strict=True))
    return [Line(j + 1, list(cells), len(cells)) for j, cells in enumerate(columns)]
