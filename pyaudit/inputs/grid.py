"""Rows of cells, whatever file they come from. A cell is a number, a text, or empty text."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.numbers import decimal_mark, marks, tidy, to_number
from pyaudit.inputs.reading import Reading as Reading

Cell = float | str
Rows = Iterable[tuple[int, Sequence[Cell]]]


class Doubtful(str):
    """A number whose decimal mark is in doubt. It stops a command only if it is needed."""

    reason: str


class Line(NamedTuple):
    number: int
    cells: list[Cell]
    length: int = 0
    """How many cells the line had in the file, before all lines were made equally long."""

    @property
    def values(self) -> list[float]:
        return [cell for cell in self.cells if isinstance(cell, float)]

    @property
    def words(self) -> list[str]:
        return [cell for cell in self.cells if isinstance(cell, str) and cell]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    def excerpt(self) -> str:
        return shorten(" ".join(map(show, [cell for cell in self.cells if cell != ""][:12])), 40)


@dataclass
class Grid:
    """The lines that hold anything, and the account of what was left out or assumed so far."""

    lines: list[Line]
    separator: str | None = None
    """Of a text file. A space stands for any run of white space."""
    mark: str = ""
    """The decimal mark, if the file shows one and only one."""
    unit: str = "line"
    """What messages call a line."""
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def place(self, line: Line) -> str:
        return f"{self.unit} {line.number}"

    def leave_out(self, lines: Sequence[Line], why: str = "") -> None:
        if lines:
            shown = listed([f"'{line.excerpt()}'" for line in lines[:4]], 3, counted=False)
            where = spans([line.number for line in lines], self.unit)
            self.left_out.append(f"{where} ({shown}){why}")


def show(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def listed(names: Sequence[str], most: int = 12, *, counted: bool = True) -> str:
    more = f" and {len(names) - most:,} more" if counted else ", …"
    return ", ".join(shorten(name, 80) for name in names[:most]) + (more * (len(names) > most))


def spans(numbers: Sequence[int], unit: str) -> str:
    """Such as ``lines 1 to 4, 9``."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    parts = [f"{a} to {b}" if a < b else str(a) for a, b in runs]
    return f"{unit}{'s' * (len(numbers) > 1)} {listed(parts, 6)}"


def make_grid(rows: Callable[[], Rows], decimal: str | None, *, commas: bool = True) -> Grid:
    """Read the numbers column by column, and leave out the columns that are empty throughout.

    ``rows`` is called for each pass, so that the texts of numbers are never all in memory.
    Without ``commas`` the caller has seen that no number can have a decimal comma.
    """
    by_column, shown = _marks(rows()) if commas and not decimal else ({}, decimal or ".")
    usual, lines, width = decimal or ".", [], 0
    for number, row in rows():
        cells = [
            _convert(cell, by_column.get(j, usual)) if isinstance(cell, str) and cell else cell
            for j, cell in enumerate(row)
        ]
        if cells.count("") < len(cells):
            lines.append(Line(number, cells, len(cells)))
            if len(cells) > width:
                width = len(cells)
            limits.require(width * len(lines), limits.CELLS, "the number of cells")
    empty = set(range(width))
    for line in lines:
        line.cells.extend([""] * (width - line.length))
        if empty:
            empty = {j for j in empty if line.cells[j] == ""}
    if empty:
        kept = [j for j in range(width) if j not in empty]
        for line in lines:
            line.cells[:] = [line.cells[j] for j in kept]
    return Grid(lines, mark=shown if len(shown) == 1 else "")


def _marks(rows: Rows) -> tuple[dict[int, str], str]:
    """Each column's decimal mark, or why it has none, and the marks that the file shows."""
    examples: dict[int, dict[tuple[str, bool, bool], str]] = {}
    for _, row in rows:
        for j, cell in enumerate(row):
            if isinstance(cell, str) and ("," in cell or "." in cell):
                cell = tidy(cell)
                if possible := marks(cell):
                    examples.setdefault(j, {}).setdefault(
                        (possible, "." in cell, "," in cell), cell
                    )
    shown = "".join({kind[0] for column in examples.values() for kind in column} & {".", ","})
    by_column = {}
    for j, column in examples.items():
        try:
            by_column[j] = decimal_mark(list(column.values()), shown)
        except InputError as error:
            by_column[j] = str(error)
    return by_column, shown


def _convert(text: str, mark: str) -> Cell:
    if mark == "." and "_" not in text:
        try:
            if math.isfinite(value := float(text)):
                return value
        except ValueError:
            pass
    text = tidy(text)
    if len(mark) == 1:
        return to_number(text, mark)
    if ("," in text or "." in text) and marks(text):
        doubtful = Doubtful(text)
        doubtful.reason = mark
        return doubtful
    return to_number(text, ".")
