"""A model file or a pasted text as a tree of named values."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.formats import workbooks
from pyaudit.inputs.formats.structured import TREE_READERS
from pyaudit.inputs.formats.text import read_text, text_grid
from pyaudit.inputs.formats.trees import json_tree
from pyaudit.inputs.grid import Grid, listed
from pyaudit.inputs.numbers import tidy
from pyaudit.inputs.polynomials import keys
from pyaudit.inputs.polynomials.blocks import grid_matrices
from pyaudit.inputs.polynomials.formulas import formula
from pyaudit.inputs.polynomials.pasted import plain_text
from pyaudit.inputs.polynomials.source import is_source, source_tree
from pyaudit.inputs.polynomials.typed import typed_matrix, without_fractions
from pyaudit.inputs.reading import Reading


class Parsed(NamedTuple):
    kind: str
    tree: Any
    notes: list[str]


def parse_file(path: Path, reading: Reading) -> Parsed:
    content = files.load(path)
    if content.kind in TREE_READERS:
        return Parsed(content.kind, TREE_READERS[content.kind](content), [])
    if content.kind in workbooks.KINDS:
        return _workbook(workbooks.sheets(content, reading.decimal, limits.MODEL_CELLS), reading)
    text = read_text(content, reading.encoding, limits.MODEL_CELLS)[0]
    return _parse_text(text, reading, is_json=path.suffix.lower() == ".json")


def parse_typed(text: str, reading: Reading) -> Parsed:
    """In a file a semicolon parts cells. Typed, it ends a row."""
    text = re.sub(r"\A\s*\(([^()]*;[^()]*)\)\s*\Z", r"\1", text)
    return _parse_text(text, reading, is_json=False, typed=True)


def _parse_text(text: str, reading: Reading, *, is_json: bool, typed: bool = False) -> Parsed:
    notes: list[str] = []
    text = plain_text(text, notes)
    if is_json or re.match(r"\s*(\{|\[\s*[\[{])", text):
        try:
            return Parsed("json", json_tree(text), [])
        except json.JSONDecodeError as error:
            if re.match(r'\s*(\[\s*)?\{\s*"', text) or not is_source(text):
                raise InputError(
                    f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
                ) from None
    if (coefficients := formula(tidy(text), reading.decimal, notes)) is not None:
        return Parsed("typed", {"coefficients": coefficients}, notes)
    if is_source(text):
        return Parsed("source", source_tree(text, reading.decimal), [])
    if typed and not re.search(r"[\[{]", text):
        named = re.fullmatch(r"\s*([^\W\d]\w*)\s*=(.*)", text, re.DOTALL)
        try:
            matrix = typed_matrix(named[2] if named else text, reading.decimal)
            return Parsed("typed", {named[1]: matrix} if named else matrix, [])
        except InputError as error:
            # Several lines may be a display, with names and labels.
            if ";" in text or "\n" not in text.strip():
                hint = '; type a matrix as "4 -3; 5 4", or a polynomial as "1 - 1.2z + 1.6z^2"'
                raise InputError(f"{error}{hint * str(error).endswith('number')}") from None
    if not re.search(r"[,;\t]|/\d+/", text):  # as format rat prints
        text = without_fractions(text)
    # numpy.savetxt writes its header as a comment.
    text = re.sub(r"(?m)^[#%] ?(.{1,20})$", lambda x: x[1] if keys.role(x[1]) else x[0], text)
    grid = text_grid(text, reading.decimal)
    return Parsed("grid", _blocks(grid), notes + _remarks(grid))


def _blocks(grid: Grid) -> Any:
    matrices = grid_matrices(grid)
    if "" not in matrices:
        return matrices
    return matrices[""] if len(matrices) == 1 else {"Theta": matrices.pop("")} | matrices


def _remarks(grid: Grid) -> list[str]:
    return [*(f"Left out: {part}." for part in grid.left_out), *grid.notes]


def _workbook(sheets: dict[str, Grid], reading: Reading) -> Parsed:
    """One sheet, or a sheet for each matrix."""
    grids = {name: grid for name, grid in sheets.items() if any(x.values for x in grid.lines)}
    tree: Any
    if reading.select in grids or not any(keys.part_of(x) in keys.POLYNOMIAL for x in grids):
        if reading.select not in grids and (len(grids) != 1 or reading.select):
            raise InputError(
                f"its sheets with numbers are: {listed(list(grids)) or 'none'}; choose one with"
                " --select"
            )
        used = [reading.select or next(iter(grids))]
        tree = _blocks(grids[used[0]])
    else:
        used, tree = [], {}
        for name, grid in grids.items():
            try:
                found = grid_matrices(grid, name)
            except InputError:
                if keys.role(name):
                    raise
                continue
            if twice := sorted(found.keys() & tree.keys()):
                raise InputError(f"{twice[0]} stands on the sheet {name} and on another; keep one")
            tree |= found
            used.append(name)
    notes = [note for name in used for note in _remarks(grids[name])]
    if others := [name for name in sheets if name not in used]:
        notes.append(f"Left out: the sheet{'s' * (len(others) > 1)} {listed(others)}.")
    return Parsed("grid", tree, notes)
