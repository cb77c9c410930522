"""A rectangle of numbers among lines of cells."""

from itertools import dropwhile
from pathlib import Path

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.formats.text import read_text, text_grid
from pyaudit.inputs.grid import Line
from pyaudit.inputs.reading import Reading
from reference.arrays import Array, real_array


def read_rows(path: Path, reading: Reading) -> Array:
    """A table of numbers without dates, such as GMM's directions."""
    with files.reading(path):
        text = read_text(files.load(path), reading.encoding, limits.MODEL_CELLS)[0]
        lines = text_grid(text, reading.decimal or ".").lines
        rows = list(dropwhile(lambda line: not line.values, lines))
        if not rows:
            raise InputError("it holds no numbers")
        if odd := [x for x in rows if x.words or len(x.values) != len(rows[0].values)]:
            raise InputError(f"line {odd[0].number} is not a row of {len(rows[0].values)} numbers")
        return real_array([line.values for line in rows], "its content")


def _counts(values: list[float]) -> bool:
    return bool(values) and values[0] in (0, 1) and (np.diff(values) == 1).all().item()


def block_numbers(lines: list[Line], header: Line | None) -> Array:
    """The numbers of a block, less numeric row and column names."""
    rows = [line.values for line in lines]
    # A last column of remarks is harmless if the numbers are square without it.
    remarks = len(rows) == len(rows[0]) > 1 and all(isinstance(x.cells[-1], str) for x in lines)
    for line in lines:
        start = next(i for i, cell in enumerate(line.cells) if isinstance(cell, float))
        if strays := [x for x in line.cells[start : -remarks or None] if isinstance(x, str) and x]:
            raise InputError(f"line {line.number}: '{strays[0]}' is not a real number")
    named = header is not None
    if len(rows) > 1 and _counts(rows[0]):
        corner = lines[0].cells[0] == "" and lines[1].cells[0] != ""
        printed = len(rows[1]) == len(rows[0]) + 1 == len(rows) and rows[0][0] == rows[1][0]
        if corner or printed or (len(rows) == len(rows[0]) + 1 and rows[0][0] == 0 and not named):
            lines, rows, named = lines[1:], rows[1:], True
    for line, row in zip(lines, rows, strict=True):
        if len(row) != len(rows[0]):
            raise InputError(
                f"line {line.number} has {len(row)} numbers, and line {lines[0].number} has"
                f" {len(rows[0])}"
            )
    matrix = np.array(rows)
    if named and matrix.shape[1] > 1 and _counts(matrix[:, 0].tolist()):
        corner = header is not None and len(header.words) == matrix.shape[1] - 1
        if corner or (len(matrix) > 1 and (matrix.shape[1] - 1) % len(matrix) == 0):
            return matrix[:, 1:]
    return matrix
