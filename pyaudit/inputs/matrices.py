"""Matrices in a grid of cells, with the titles and names that stand around them."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.grid import Line, Reading, text_grid
from pyaudit.inputs.numbers import decimal_mark, marks, tidy, to_number
from reference.arrays import Array, real_array

_LABEL = re.compile(r"\$?(theta|θ|c|coefficient ?\d+)\s*[:=]?", re.IGNORECASE)
_COLUMN = re.compile(r"(theta|c)[._ ]?\d+", re.IGNORECASE)


def typed_matrix(text: str, decimal: str | None = None) -> Array:
    """``4 -3; 5 4``, ``[4, -3; 5, 4]`` or ``[[4, -3], [5, 4]]``."""
    lines = re.sub(r"[\[\]]", "", re.sub(r"\]\s*,?\s*\[", ";", tidy(text)))
    parts = [part.strip() for part in re.split(r"[;\n]", lines) if part.strip()]
    spaced = not any(re.search(r",\s", part) for part in parts) and any(
        " " in part for part in parts
    )
    rows = [re.split(r"\s+" if spaced or decimal == "," else r"[,\s]+", part) for part in parts]
    cells = [cell for row in rows for cell in row]
    mark = decimal or decimal_mark(cells)
    for cell in cells:
        if mark not in marks(cell):
            raise InputError(f"'{cell}' is not a real number")
    if len({len(row) for row in rows}) != 1:
        raise InputError(
            f"the rows have {', '.join(str(len(row)) for row in rows) or 'no'} entries"
        )
    return np.array([[to_number(cell, mark) for cell in row] for row in rows])


def label_of(text: str) -> str | None:
    found = _LABEL.fullmatch(text.strip())
    return found and found[1].lower().replace("θ", "theta").replace(" ", "")


def grid_matrices(grid: list[Line], layout: str | None, first: str = "") -> dict[str, Array]:
    """``theta`` and ``c``, or ``coefficients``. ``first`` is the label of an unlabelled matrix."""
    lines = [line for line in grid if line.values or line.words]
    widths = Counter(len(line.values) for line in lines if line.values)
    if not widths:
        raise InputError("it holds no numbers")
    width = max(widths, key=lambda w: (widths[w], w))
    blocks: dict[str, list[Line]] = {}
    label, header, skipped = first, None, []
    for line in lines:
        is_row = len(line.values) == width or not line.words
        name = label_of(line.words[0]) if line.words else None
        # A variable may be called c, so that label counts only alone or after a whole Theta.
        if name == "c" and len(line.words) + len(line.values) > 1:
            name = name if "theta" in blocks and len(blocks["theta"]) >= width - 1 else None
        if name and name != label and name in blocks:
            raise InputError(f"line {line.number} starts a second {name}")
        label = name or label
        if is_row:
            blocks.setdefault(label, []).append(line)
        elif line.values:
            skipped.append(line)
        elif len(line.words) >= width - 1 and not name:
            header = line
    matrices = {name: _matrix(rows, header) for name, rows in blocks.items()}
    if "" in matrices:
        unlabelled = _divide(matrices.pop(""), header, layout, skipped)
        if unlabelled.keys() & matrices.keys():
            raise InputError("it has numbers above the label Theta; remove them, or label them C")
        matrices |= unlabelled
    if lags := [name for name in matrices if name.startswith("coefficient") and name[-1].isdigit()]:
        if lags != [f"coefficient{k}" for k in range(len(lags))]:
            raise InputError("the coefficients must be numbered 0, 1, 2 and so on, in order")
        if len({matrices[name].shape for name in lags}) > 1:
            raise InputError("the coefficients differ in size")
        matrices["coefficients"] = np.array([matrices.pop(name) for name in lags])
    return matrices


def _counts(values: list[float]) -> bool:
    return bool(values) and values[0] in (0, 1) and (np.diff(values) == 1).all().item()


def _matrix(lines: list[Line], header: Line | None) -> Array:
    """The numbers of a block, less numeric row and column names."""
    rows = [line.values for line in lines]
    # A last column of remarks is harmless if the numbers are square without it.
    remarks = len(rows) == len(rows[0]) > 1 and all(isinstance(x.cells[-1], str) for x in lines)
    for line in lines:
        start = next(i for i, cell in enumerate(line.cells) if isinstance(cell, float))
        if strays := [
            cell for cell in line.cells[start : -remarks or None] if isinstance(cell, str) and cell
        ]:
            raise InputError(f"line {line.number}: '{strays[0]}' is not a real number")
    named = header is not None
    if len(rows) > 1 and _counts(rows[0]):
        corner = lines[0].cells[0] == "" and lines[1].cells[0] != ""
        if corner or (len(rows) == len(rows[0]) + 1 and rows[0][0] == 0 and not named):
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
        if corner or (matrix.shape[1] - 1) % len(matrix) == 0:
            return matrix[:, 1:]
    return matrix


def _divide(
    matrix: Array, header: Line | None, layout: str | None, skipped: list[Line]
) -> dict[str, Array]:
    """An unlabelled table: Θ alone, or several square matrices stacked or side by side."""
    (rows, columns), n = matrix.shape, min(matrix.shape)
    if rows == columns and layout != "coefficients":
        return {"theta": matrix}
    shape = f"the numbers form a {rows} × {columns} table, which is not square"
    if skipped:
        raise InputError(
            f"{shape}; line {skipped[0].number} has '{skipped[0].words[0]}' among its numbers"
        )
    if max(rows, columns) % n:
        raise InputError(shape)
    parts = np.split(matrix, max(rows, columns) // n, axis=int(columns > rows))
    names = [
        found[1].lower()
        for word in (header.words if header else [])
        if (found := _COLUMN.fullmatch(word))
    ]
    if names in (["theta"] * n + ["c"] * n, ["c"] * n + ["theta"] * n):
        return dict(zip(names[::n], parts, strict=True))
    if layout == "coefficients":
        return {"coefficients": np.array(parts)}
    if layout == "theta-c" and len(parts) == 2:
        return {"theta": parts[0], "c": parts[1]}
    raise InputError(
        f"{shape}. Give --layout theta-c if it holds Theta and then C, --layout coefficients if it "
        "holds the polynomial's coefficients, or --decimal , if commas mark decimals"
    )


def read_rows(path: Path, reading: Reading) -> Array:
    """A table of numbers without dates, such as GMM's directions."""
    with files.reading(path):
        text = files.decode(files.load(path)[1], reading.encoding)[0]
        rows = [line.values for line in text_grid(text, reading.decimal or ".") if line.values]
        return real_array(rows, "its content")
