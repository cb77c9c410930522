"""Time series from any supported file."""

import csv
import io
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.formats import workbooks
from pyaudit.inputs.formats.structured import TREE_READERS
from pyaudit.inputs.formats.text import read_text, text_grid
from pyaudit.inputs.grid import Grid, listed
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.sample import Sample
from pyaudit.inputs.tables.objects import object_grid
from pyaudit.inputs.tables.span import take_sample
from pyaudit.inputs.tables.table import find_table


def read_sample(path: Path | str, reading: Reading | None = None) -> Sample:
    """Read the series in a file, oldest first, with the statement of what was taken.

    Parameters
    ----------
    path
        CSV or other text, a workbook, or a file of Stata, MATLAB, R or NumPy.
    reading
        The options of the command line, such as ``Reading(columns="gdp,cpi", start="1960Q1")``.

    Returns
    -------
    Sample
        ``frame`` has the numbers, and ``lines()`` says what was taken and what was left out.

    Raises
    ------
    InputError
        If the file is past a limit, has a gap, or can be read in more than one way.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from pyaudit.inputs.series import read_sample
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "us.csv")
    ...     _ = path.write_text("date,gdp,u\\n1990Q3,1.5,5.7\\n1990Q2,0.4,5.3\\n1990Q1,4.4,\\n")
    ...     sample = read_sample(path)
    >>> print(*sample.lines(), sep="\\n")
    Data: us.csv, columns gdp, u; 2 rows, 1990Q2 to 1990Q3 (quarterly).
    Left out: 1 row at the start, before u begins, to keep to the series' common span.
    The rows ran from newest to oldest, and were reversed.
    """
    path, reading = Path(path), reading or Reading()
    with files.reading(path):
        content = files.load(path)
        if content.kind in TREE_READERS:
            part, grid = object_grid(TREE_READERS[content.kind](content), reading)
        elif content.kind in workbooks.KINDS:
            part, grid = _sheet(workbooks.sheets(content, reading.decimal, limits.CELLS), reading)
        else:
            part, grid = "", _text(content, reading)
        name = f"{path.name} ({part})" if part else path.name
        return take_sample(name, find_table(grid, reading), reading)


def read_series(path: Path, wanted: list[str], reading: Reading) -> tuple[pd.DataFrame, list[str]]:
    """The ``wanted`` columns, or all numeric ones, oldest first, and notes on the reading."""
    if wanted:
        csv.writer(line := io.StringIO(), lineterminator="").writerow(wanted)
        reading = replace(reading, columns=line.getvalue())
    sample = read_sample(path, reading)
    return sample.frame, sample.remarks()


def _text(content: files.Content, reading: Reading) -> Grid:
    if re.match(rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])', content.read(200)):
        raise InputError("JSON is not read as data; save the series as CSV")
    text, guessed = read_text(content, reading.encoding, limits.CELLS)
    grid = text_grid(text, reading.decimal, commented_names=True)
    if guessed:
        grid.notes.append(
            "The text was read as Windows-1252; --encoding chooses another code page."
        )
    if reading.select:
        grid.notes.append("A text file has no sheets, so --sheet was not needed.")
    return grid


def _sheet(grids: dict[str, Grid], reading: Reading) -> tuple[str, Grid]:
    rows = {name: sum(bool(line.values) for line in grid.lines) for name, grid in grids.items()}
    # A cover or a sheet of notes may have a number or two.
    names = [x for x in grids if rows[x] > 4] or [x for x in grids if rows[x]]
    if reading.select:
        found = [name for name in grids if name.strip().lower() == reading.select.strip().lower()]
    else:
        found = names
    if not names:
        raise InputError("it holds no numbers")
    if len(found) != 1:
        raise InputError(
            f"its sheets with numbers are: {listed(names, 30)}; choose one with --sheet"
        )
    if others := [name for name in grids if name != found[0]]:
        grids[found[0]].left_out.append(f"the sheet{'s' * (len(others) > 1)} {listed(others)}")
    return found[0] if others else "", grids[found[0]]
