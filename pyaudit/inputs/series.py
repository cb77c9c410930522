"""Time series from CSV and Excel files."""

import re
from bisect import bisect_left
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pyaudit.errors import InputError
from pyaudit.inputs import dates, files
from pyaudit.inputs.grid import Cell, Line, Reading, sheets, text_grid
from pyaudit.inputs.sample import Sample

_TIME = re.compile(
    r"|(observation.?)?date|datum|time(.?period|stamp)?|period|obs|t|index"
    r"|year|quarter|qtr|month|unnamed: 0",
    re.IGNORECASE,
)
_MISSING = {"", "na", "nan", "n/a", "#n/a", ".", "..", "-", "null", "none"}


def read_sample(path: Path, reading: Reading) -> Sample:
    """The series in a file, with the statement of what was taken."""
    if reading.start or reading.end or reading.na or reading.order:
        raise InputError("--from, --to, --na and --order are not supported for this file")
    frame, notes = read_series(path, reading.columns.split(",") if reading.columns else [], reading)
    return Sample(path.name, frame, notes=notes)


def read_series(path: Path, wanted: list[str], reading: Reading) -> tuple[pd.DataFrame, list[str]]:
    """The ``wanted`` columns, or all numeric ones, oldest first, and notes on the reading."""
    with files.reading(path):
        notes: list[str] = []
        names, lines = _body(_grid(path, reading, notes), reading)
        if all(name.isascii() for name in names):
            notes.clear()
        columns = [[line.cells[j] for line in lines] for j in range(len(names))]
        times = [j for j in range(len(names)) if _is_time(names[j], columns[j], j)]
        if wanted:
            chosen = [_position(name, names) for name in wanted]
        else:
            chosen = [j for j in range(len(names)) if j not in times and _is_numeric(columns[j])]
        if not chosen:
            raise InputError("it has no column of numbers")
        if left := [name for j, name in enumerate(names) if name and j not in chosen]:
            notes.append(f"Columns left out: {', '.join(left)}.")
        for j in chosen:
            _require_numbers(names[j], columns[j], lines)
        values = np.array([columns[j] for j in chosen], dtype=float).T
        clocks = {names[j].lower(): columns[j] for j in times if j not in chosen}
        if _newest_first(clocks, lines, notes):
            values = values[::-1]
        return pd.DataFrame(values, columns=[names[j] for j in chosen]), notes


def _grid(path: Path, reading: Reading, notes: list[str]) -> list[Line]:
    kind, data = files.load(path)
    if kind == "text":
        text, guessed = files.decode(data, reading.encoding)
        if guessed:
            notes.append(
                "The names were read as Windows-1252; --encoding chooses another code page."
            )
        return text_grid(text, reading.decimal)
    if kind != "xlsx":
        raise InputError("data must be CSV, text or .xlsx")
    grids = sheets(data, reading.decimal)
    if reading.select in grids:
        return grids[reading.select]
    if len(grids) != 1 or reading.select:
        raise InputError(
            f"its sheets with numbers are: {', '.join(grids) or 'none'}; choose one with --sheet"
        )
    return next(iter(grids.values()))


def _filled(line: Line) -> int:
    return sum(cell != "" for cell in line.cells)


def _dated(line: Line) -> bool:
    return bool(line.words and re.fullmatch(r"[-/:. QM\d]{6,}", line.words[0]))


def _body(grid: list[Line], reading: Reading) -> tuple[list[str], list[Line]]:
    """The column names and the rows of data, without titles above and notes below."""
    lines = [line for line in grid if _filled(line)]
    shapes = Counter((len(line.values), _filled(line)) for line in lines if line.values)
    if not shapes:
        raise InputError("it holds no numbers")
    count, filled = shapes.most_common(1)[0][0]
    typical = next(line for line in lines if (len(line.values), _filled(line)) == (count, filled))
    numeric = [j for j, cell in enumerate(typical.cells) if isinstance(cell, float)]

    def is_data(line: Line) -> bool:
        cells = [line.cells[j] for j in numeric]
        if all(isinstance(cell, float) or cell.lower() in _MISSING for cell in cells):
            return bool(_dated(line) or _filled(line) > 1 or any(cell != "" for cell in cells))
        return 2 * len(line.values) >= count and _filled(line) == filled

    rows = [i for i, line in enumerate(lines) if is_data(line)]
    if not lines[rows[0]].values and "-" in lines[rows[0]].words and not _dated(lines[rows[0]]):
        del rows[0]  # a row of units, with a dash for none
    body = lines[rows[0] : rows[-1] + 1]
    width = max(j + 1 for line in body for j, cell in enumerate(line.cells) if cell != "")
    headers = [line for line in lines[: rows[0]] if _filled(line) >= count - 1 and line.words]
    header = max(headers, key=_filled, default=None)
    if header:  # a column that has a name and no values must not vanish unseen
        width = max(width, *(j + 1 for j, cell in enumerate(header.cells) if cell != ""))
    if body[0].cells[0] == "" and body[0].values == list(range(width - 1)):
        header, body = body[0], body[1:]  # pandas numbers the columns that have no name
    whole = all(value.is_integer() for line in body for value in line.values)
    if (
        whole
        and count % 2 == 0
        and not reading.decimal
        and (not header or _filled(header) < filled)
    ):
        raise InputError(
            "commas may separate columns or mark decimals; give --decimal . or --decimal ,"
        )
    steps = np.diff([line.number for line in body])
    if filled == 1 and len(set(steps)) > 1:  # with one column, an empty row is a missing value
        raise InputError(f"there is a gap after line {body[int(steps.argmax())].number}")
    names = [f"y{j + 1}" for j in range(width)]
    if header:
        names = [cell if isinstance(cell, str) else f"{cell:g}" for cell in header.cells[:width]]
        if names[0] and not names[-1]:
            names = ["", *names[:-1]]  # R's write.table has no name for the row names
    return names, body


def _is_numeric(column: list[Cell]) -> bool:
    """Also a column with gaps or with units in its cells, so that it is refused by name."""
    return any(isinstance(cell, float) or re.fullmatch(r"\W*[\d.,]+\W*", cell) for cell in column)


def _is_time(name: str, column: list[Cell], position: int) -> bool:
    if all(isinstance(cell, str) for cell in column):
        return bool(name and _TIME.fullmatch(name)) or dates.steps(column[:10]) is not None
    steps = dates.steps(column) if position == 0 or name.lower() in ("", "t") else None
    even = steps is not None and max((steps == 1).mean(), (steps == -1).mean()) > 0.9
    return even or (name.lower() not in ("", "t", "index") and bool(_TIME.fullmatch(name)))


def _position(wanted: str, names: list[str]) -> int:
    found = [j for j, name in enumerate(names) if name.lower() == wanted.strip().lower()]
    if not found and wanted.strip().isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if len(found) != 1:
        problem = "several columns are" if found else "no column is"
        raise InputError(f"{problem} called {wanted}; give a number, or one of {', '.join(names)}")
    return found[0]


def _require_numbers(name: str, column: list[Cell], lines: list[Line]) -> None:
    for cell, line in zip(column, lines, strict=True):
        if isinstance(cell, str):
            problem = "a gap" if cell.lower() in _MISSING else f"'{cell}', which is not a number,"
            raise InputError(f"column {name} has {problem} at line {line.number}")


def _undated(column: list[Cell], last: int) -> bool:
    return dates.steps(column[: last + 1]) is None


def _newest_first(clocks: dict[str, list[Cell]], lines: list[Line], notes: list[str]) -> bool:
    """Refuse dates that skip or repeat."""
    for part in ("quarter", "qtr", "month"):
        if "year" in clocks and part in clocks:
            pairs = zip(clocks.pop("year"), clocks.pop(part), strict=True)
            clocks["year and period"] = [
                f"{year}:{period}".replace(".0", "") for year, period in pairs
            ]
    backward = False
    for name, column in clocks.items():
        steps = dates.steps(column)
        if steps is None and dates.steps(column[:10]) is not None:
            i = bisect_left(range(len(column)), True, 10, key=partial(_undated, column))
            raise InputError(f"line {lines[i].number} has '{column[i]}' in place of a date")
        if steps is None:
            notes.append(f"Column {name} could not be read as dates, so its order was not checked.")
            continue
        direction = 1 if np.median(steps) > 0 else -1
        if (steps != direction).any():
            i = int(np.argmax(steps != direction))
            raise InputError(
                f"the dates have a gap, a repeat or a jump between {column[i]} (line "
                f"{lines[i].number}) and {column[i + 1]} (line {lines[i + 1].number})"
            )
        backward = direction < 0
    if backward:
        notes.append("The rows ran from newest to oldest, and were reversed.")
    return backward
