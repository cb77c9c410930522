"""The numbers of one series: what is missing, what is flagged, and what only looks like a value."""

import re
from collections.abc import Sequence

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs.grid import Cell, Doubtful, Grid, Line, listed
from pyaudit.inputs.numbers import marks, tidy, to_number, unflag
from reference.arrays import Array

_MISSING = re.compile(
    r"|[-.…_]{1,4}|\(?(?:n[./]?[acd]\.?|nan|null|none|missing)\)?|#n/a(?: n/a)?|<na>"
    r"|\\n|:(?: ?[a-z]+)?",
    re.IGNORECASE,
)
_CODE = re.compile(r"-?(?:9{2,}(?:\.9+)?|9{2,}[78]|123456789|[\d.]+e\+(?:[2-9]\d|\d{3}))")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def blank_codes(grid: Grid, codes: Sequence[str]) -> None:
    """Mark as missing the cells that ``--na`` declares, be they numbers or texts."""
    declared: set[Cell] = set()
    for code in map(tidy, codes):
        declared |= {code, to_number(code, marks(code)[:1] or ".")}
    single = {float(np.float32(x)) for x in declared if isinstance(x, float) and abs(x) < 1e38}
    declared |= single  # Stata stores most numbers in single precision
    for line in grid.lines if declared else ():
        line.cells[:] = ["NA" if cell in declared else cell for cell in line.cells]


def numbers(name: str, j: int, lines: Sequence[Line], grid: Grid) -> Array:
    """Column ``j`` of the lines, with NaN where it is missing."""
    cells = [line.cells[j] for line in lines]
    flagged: dict[str, list[Line]] = {}
    for i, cell in enumerate(cells):
        if isinstance(cell, float):
            continue
        if is_missing(cell):
            cells[i] = np.nan
            continue
        where = f"column {name} has '{cell[:40]}' at {grid.place(lines[i])}"
        if isinstance(cell, Doubtful):
            raise InputError(f"{where}: {cell.reason}")
        if not (parts := unflag(cell)):
            raise InputError(
                f"{where}, which is not a number; --na declares a code for a missing value, and"
                " --columns chooses the series"
            )
        possible = marks(parts[0])
        if len(possible) == 2 and "," in parts[0] and not grid.mark:
            raise InputError(f"{where}; give --decimal . or --decimal ,")
        cells[i] = to_number(parts[0], possible if len(possible) == 1 else grid.mark or ".")
        flagged.setdefault(parts[1], []).append(lines[i])
    values = np.array(cells, float)
    if "%" in flagged and len(flagged["%"]) < np.isfinite(values).sum():
        raise InputError(
            f"column {name} has % at {grid.place(flagged['%'][0])}, and not throughout"
        )
    if flagged:
        first = min((rows[0] for rows in flagged.values()), key=lambda line: line.number)
        grid.notes.append(
            f"In column {name}, the numbers marked {listed(list(flagged), 5)} were taken as they"
            f" stand: {sum(map(len, flagged.values())):,}, the first at {grid.place(first)}."
        )
    return values


def require_no_code(name: str, values: Array, lines: Sequence[Line], grid: Grid) -> None:
    """Refuse a number that stands for "missing": a customary one or a repeated one, far out."""
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(distinct) < 6:
        return
    ends = [0, 1, len(distinct) - 2, len(distinct) - 1]
    customary = [
        k
        for k in ends
        if _CODE.fullmatch(f"{distinct[k]:.10g}")
        or (_CODE.fullmatch(f"{distinct[k]:.6g}") and counts[k] > 1)
    ]
    for k in (0, len(distinct) - 1):
        rest = np.delete(distinct, [k, *customary])
        value, gap = distinct[k], max(rest[0] - distinct[k], distinct[k] - rest[-1])
        spread = rest[-1] - rest[0]
        if k in customary:
            suspect = gap > spread / 2 or value < 0 <= rest[0]
        else:
            suspect = counts[k] > 1 and gap > 20 * spread
        if suspect:
            place = grid.place(lines[(values == value).argmax()])
            raise InputError(
                f"column {name} has {value:.12g} at {place}, far from its other values. If it"
                f" stands for a missing value, give --na {value:.12g}; if it is real, give"
                " --na none"
            )


def note_zeros(names: list[str], data: Array, grid: Grid) -> None:
    """Zeros that pad a short series. They may also be real, so they are kept."""
    padded = [
        name
        for name, inner in zip(names, map(np.trim_zeros, data.T), strict=True)
        if 0 < len(inner) <= len(data) - 3 and inner.max() > inner.min() > 0
    ]
    if padded:
        grid.notes.append(
            f"There are zeros at the ends of {listed(padded)}, and none in between; if they stand"
            " for missing values, give --na 0."
        )
