"""The sheets of .xlsx, .xls and .ods files as grids.

Calamine decodes them. It allocates the whole rectangle around a sheet's values, which one stray
cell can make larger than any memory, so each format is first skimmed for that rectangle.
"""

import datetime
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from functools import partial, reduce
from typing import IO, Any
from xml.parsers import expat

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.grid import Cell, Grid, Rows, make_grid

KINDS = ("xlsx", "xls", "ods")
_CELLS = "the number of cells"


def sheets(content: files.Content, decimal: str | None, cells: int) -> dict[str, Grid]:
    """Every sheet that is not empty. Together they may have so many cells."""
    {"xlsx": _skim_xlsx, "xls": _skim_xls, "ods": _skim_ods}[content.kind](content, cells)
    import python_calamine as calamine

    grids, count = {}, 0
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content.read()))
        for entry in book.sheets_metadata:
            if entry.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(entry.name)
                limits.require(count := count + sheet.height * sheet.width, cells, _CELLS)
                if sheet.start:
                    grids[entry.name] = make_grid(partial(_rows, sheet), decimal)
                    grids[entry.name].unit = "row"
    except calamine.PasswordError:
        raise InputError("this workbook has a password; save it without one") from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's, which is no Exception
            raise
        raise InputError(f"the file is damaged ({error})") from None
    return grids


def _rows(sheet: Any) -> Rows:
    for number, row in enumerate(sheet.iter_rows(), start=1):
        yield number, [value if type(value) is float else _cell(value) for value in row]


def _cell(value: Any) -> Cell:
    if type(value) is int:
        return float(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)


def _skim_xlsx(content: files.Content, limit: int) -> None:
    total = 0
    with zipfile.ZipFile(content.open()) as archive:
        for name in archive.namelist():
            if not name.endswith(".xml"):
                continue
            height = width = 0
            with archive.open(name) as stream:
                for position, row in enumerate(_xml_rows(stream, limit), start=1):
                    if (end := max(row.rfind(b"</c>"), row.rfind(b":c>"))) < 0:
                        continue
                    last = _REFERENCE.match(row, max(row.rfind(b' r="', 0, end), 0))
                    if last:
                        width = max(width, reduce(lambda n, x: 26 * n + x - 64, last[1], 0))
                        height = max(height, int(last[2]))
                    else:  # references are optional
                        width = max(width, row.count(b"c>") + row.count(b"c/>") - row.count(b"<c>"))
                        height = max(height, position)
                    limits.require(total + height * width, limit, _CELLS)
            total += height * width


_REFERENCE = re.compile(rb' r="([A-Z]+)(\d+)"')


def _xml_rows(stream: IO[bytes], limit: int) -> Iterator[bytes]:
    rest: list[bytes] = []
    cells = 0
    while chunk := stream.read(files.CHUNK):
        limits.require(cells := cells + chunk.count(b"</c>"), limit, _CELLS)
        *rows, tail = re.split(rb"</(?:\w+:)?row>", chunk)
        if rows:
            rows[0], rest = b"".join([*rest, rows[0]]), []
        rest = [*rest[-8:], tail]  # the last cell of a row tells its width
        yield from rows


def _skim_xls(content: files.Content, limit: int) -> None:
    """Each sheet has a record DIMENSIONS: its first and last row, its first and last column."""
    total = 0
    for found in re.finditer(
        rb"\0\x02\x0e\0(..\0\0..[\0\x01]\0.\0.[\0\x01])\0\0", content.read(), re.S
    ):
        _, rows, _, columns = struct.unpack("<IIHH", found[1])
        if rows <= 65_536 and columns <= 256:
            limits.require(total := total + rows * columns, limit, _CELLS)


def _skim_ods(content: files.Content, limit: int) -> None:
    """Rows and cells may be repeated, and empty ones are, up to the sheet's very end."""
    total = height = width = row = column = elements = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal total, height, width, row, column, elements
        if tag == "table:table":
            total, height, width, row = total + height * width, 0, 0, 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if any("value" in name for name in attributes):
                height, width = row, max(width, column)
            limits.require(max(total + height * width, elements := elements + 1), limit, _CELLS)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with zipfile.ZipFile(content.open()) as archive, archive.open("content.xml") as stream:
        parser.ParseFile(stream)
