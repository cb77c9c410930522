"""A matrix as people type it."""

import re

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.numbers import decimal_mark, marks, tidy, to_number
from pyaudit.inputs.polynomials.lags import require_size
from reference.arrays import Array


def typed_matrix(text: str, decimal: str | None = None) -> Array:
    """``4 -3; 5 4`` or ``4, -3; 5, 4``."""
    rows = typed_cells(without_fractions(text), decimal)
    cells = [cell for row in rows for cell in row]
    mark = decimal or (decimal_mark(cells) if any("," in cell for cell in cells) else ".")
    for cell in cells:
        if mark not in marks(cell):
            raise InputError(f"'{cell[:40]}' is not a real number")
    return np.array([[to_number(cell, mark) for cell in row] for row in rows])


def without_fractions(text: str) -> str:
    fraction = r"(?<![\w./])(\d{1,15})/([1-9]\d{0,15})(?![\w./])"
    return re.sub(fraction, lambda x: repr(int(x[1]) / int(x[2])), text) if "/" in text else text


def typed_cells(text: str, decimal: str | None) -> list[list[str]]:
    parts = [row for part in re.split(r"[;\n]", tidy(text)) if (row := part.strip().strip(","))]
    spaced = not any(re.search(r",\s", part) for part in parts) and any(" " in x for x in parts)
    rows = [re.split(r"\s+" if spaced or decimal == "," else r"[,\s]+", part) for part in parts]
    limits.require(sum(map(len, rows)), limits.MODEL_CELLS, "the number of cells")
    if len(rows) > 1:
        require_size(min(len(rows), len(rows[0])), 1)
    if any("..." in row for row in rows):
        raise InputError("the display is shortened with ...; print the matrix in full")
    if len({len(row) for row in rows}) != 1:
        for cell in (cell for row in rows for cell in row if not re.search(r"\d", cell)):
            raise InputError(f"'{cell[:40]}' is not a real number")
        counts = ", ".join(str(len(row)) for row in rows[:12])
        raise InputError(f"the rows have {counts or 'no'} entries")
    return rows
