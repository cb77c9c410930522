"""Delimited text and worksheets as rows of cells. A cell is a number, a text, or empty text."""

import csv
import io
import re
import warnings
from typing import Any, NamedTuple

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.numbers import decimal_mark, marks, tidy, to_number
from pyaudit.inputs.reading import Reading as Reading

Cell = float | str


class Line(NamedTuple):
    number: int
    cells: list[Cell]

    @property
    def values(self) -> list[float]:
        return [cell for cell in self.cells if isinstance(cell, float)]

    @property
    def words(self) -> list[str]:
        return [cell for cell in self.cells if isinstance(cell, str) and cell]


def text_grid(text: str, decimal: str | None) -> list[Line]:
    """Split on the separator that leaves the most digits in cells that are numbers."""
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "))
    # Octave names each matrix in a comment, and Excel's error values only look like comments.
    lines = [re.sub(r"^\s*(# name: |%.*|#(?![A-Z/0]+[!?]|N/A).*)", "", line) for line in lines]
    sample = [line for line in lines if line.strip()][:200]

    def digits(separator: str) -> int:
        cells = (cell for _, row in _split(sample, separator) for cell in map(tidy, row))
        return sum(sum(map(str.isdigit, cell)) for cell in cells if marks(cell))

    options = [s for s in "\t;,|" if any(s in line for line in sample)]
    if decimal == "," and "," in options and not any('"' in line for line in sample):
        options.remove(",")
    if declared:
        lines[0], options = "", [declared[1]]
    # A separator that occurs in a title alone splits no row of numbers.
    options = [
        s for s in options if 2 * sum(s in line for line in sample) >= len(sample)
    ] or options
    # A single column has no separator, and its header may have spaces.
    whitespace = " " if any(len(line.split()) > 1 for line in sample[len(sample) // 2 :]) else "\t"
    return _convert(_split(lines, max([*options, whitespace], key=digits)), decimal)


def _split(lines: list[str], separator: str) -> list[tuple[int, list[Any]]]:
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return [(reader.line_num, row) for row in reader]


def sheets(data: bytes, decimal: str | None) -> dict[str, list[Line]]:
    """The worksheets that hold any number."""
    import openpyxl  # slow to import, and most files are not workbooks

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        grids, count = {}, 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            rows = []
            for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
                limits.require(count := count + len(row) + 1, limits.CELLS, "the number of cells")
                rows.append((number, list(map(_sheet_cell, row))))
            grids[sheet.title] = _convert(rows, decimal)
    return {name: grid for name, grid in grids.items() if any(line.values for line in grid)}


def _sheet_cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)


def _convert(rows: list[tuple[int, list[Any]]], decimal: str | None) -> list[Line]:
    """Read the numbers column by column, and leave out the columns that are empty throughout."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be . or , and not {decimal}")
    width = max((len(row) for _, row in rows), default=0)
    limits.require(width * len(rows), limits.CELLS, "the number of cells")
    table = [
        [tidy(cell) if isinstance(cell, str) else cell for cell in row] + [""] * (width - len(row))
        for _, row in rows
    ]
    texts = [
        [cell for cell in column if isinstance(cell, str)] for column in zip(*table, strict=True)
    ]
    shown = {marks(cell) for column in texts for cell in column[:1000]} & {".", ","}
    kept = {
        j: decimal or decimal_mark(texts[j], "".join(shown))
        for j in range(width)
        if any(row[j] != "" for row in table)
    }
    return [
        Line(
            number,
            [to_number(row[j], m) if isinstance(row[j], str) else row[j] for j, m in kept.items()],
        )
        for (number, _), row in zip(rows, table, strict=True)
    ]
