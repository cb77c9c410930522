"""``python -m benchmarks.readers``: the cost of reading a usual file, and ten times as much."""

import json
import tempfile
import time
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rdata import write_rds
from scipy.io import savemat

from benchmarks.timing import peak_megabytes, require
from pyaudit.inputs.models import read_model
from pyaudit.inputs.series import read_sample
from pyaudit.outputs.terminal import print_table
from pyaudit.table import Table
from reference.arrays import Array

_WORKBOOK = {
    "xl/workbook.xml": '<workbook xmlns:r="r"><sheets><sheet name="a" r:id="a"/></sheets>'
    "</workbook>",
    "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="a" Type="a/worksheet"'
    ' Target="worksheets/a.xml"/></Relationships>',
    "_rels/.rels": '<Relationships><Relationship Id="a" Type="http://schemas.openxmlformats.org/'
    'officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>',
}


def _frame(y: Array) -> pd.DataFrame:
    days = pd.date_range("1700-01-01", periods=len(y), name="date")
    return pd.DataFrame(y, days).add_prefix("y")


def _xlsx(path: Path, y: Array) -> None:
    cells = ("".join(f"<c><v>{x}</v></c>" for x in row) for row in y.tolist())
    rows = "".join(f"<row>{row}</row>" for row in cells)
    sheet = {"xl/worksheets/a.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (_WORKBOOK | sheet).items():
            archive.writestr(name, content)


def _data(path: Path) -> Array:
    return read_sample(path).frame.to_numpy()


def _theta(path: Path) -> Array:
    return read_model(path).gmr_form()[0]


MACRO, DAILY, MODEL = [(500, 100), (5000, 100)], [(5000, 3), (50_000, 3)], [(60, 60), (190, 190)]
FILES: dict[
    str, tuple[list[tuple[int, int]], Callable[[Path, Array], Any], Callable[..., Array]]
] = {
    "CSV, 100 series": (MACRO, lambda path, y: _frame(y).to_csv(path), _data),
    "CSV, 3 series": (DAILY, lambda path, y: _frame(y).to_csv(path), _data),
    "CSV, dates across": (DAILY, lambda path, y: _frame(y).T.to_csv(path), _data),
    ".xlsx": (MACRO, _xlsx, _data),
    "Stata": (MACRO, lambda path, y: _frame(y).to_stata(path, write_index=False), _data),
    "MATLAB": (MACRO, lambda path, y: savemat(path, {"y": y}, appendmat=False), _data),
    "R": (MACRO, write_rds, _data),
    "model, JSON": (MODEL, lambda path, y: path.write_text(json.dumps(y.tolist())), _theta),
    "model, text": (MODEL, np.savetxt, _theta),
}


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        for name, (shapes, write, read) in FILES.items():
            costs = []
            for shape in shapes:
                write(path, y := np.random.default_rng(0).normal(size=shape).round(4))
                require(np.array_equal(read(path), y), f"{name} was not read as it was written")
                start = time.process_time()
                read(path)
                costs.append((time.process_time() - start, peak_megabytes(partial(read, path))))
            (seconds, size), (more_seconds, more_size) = costs
            rows.append(
                {"file": name, "cells": shapes[0][0] * shapes[0][1], "CPU s": seconds, "MB": size}
                | {"time at 10×": more_seconds / seconds, "memory at 10×": more_size / size}
            )
    print_table(Table("readers", "Reading, and its growth with the file", rows, digits=3))


if __name__ == "__main__":
    main()
