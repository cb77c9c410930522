"""Delimited text as a grid."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from typing import Any

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.grid import Cell, Grid, Line, Rows, make_grid, shorten, spans
from pyaudit.inputs.numbers import marks, tidy, unflag

_HEAD = 2**18
# Excel's error values only look like comments, and so does a first column called # or % change.
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/A|[,;\t][^\d\s])|%|//)")
_DATE = re.compile(r"(?=.*[-/:A-Za-z])[-/:.\w]*\d\d[-/:.\w]*(?: [-+/:.\w]{1,14}){0,2}|\w+\.? \d{4}")
_NAME = re.compile(r"[^\W\d][\w.]*")
_DECLARED = re.compile(r' *"?sep=(.)"? *(?:\n|$)')


def read_text(content: files.Content, encoding: str | None, cells: int) -> tuple[str, bool]:
    """As ``files.decode``, once a pass that keeps nothing has found at most so many cells."""
    if content.size > cells / 500:  # lines are made equally long, so a small file can be too much
        _count(content, encoding, cells)
    return files.decode(content.read(), encoding)


def _count(content: files.Content, encoding: str | None, limit: int) -> None:
    try:
        name = encoding or files.marked_encoding(content.read(400)) or "utf-8"
        decoder = codecs.getincrementaldecoder(name)("ignore")
    except LookupError:
        return  # files.decode says so
    separator, rows, width, unfinished, values, objects = "", 0, 1, 0, 0, 0
    for chunk in content.chunks():
        text = decoder.decode(chunk).replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
        if not separator:
            is_json = re.match(r'\s*(\{\s*"|\[\s*[\[{])', text)
            separator = "json" if is_json else _separator(text, None)
        if separator == "json":
            values += text.count("[") + (text.count(",") or len(text.split()))  # or NumPy's print
            objects += text.count("{") + text.count('":')
            limits.require(values, limits.CELLS, "the number of cells")
            limits.require(objects, limits.OBJECTS, "the number of keys and objects")
            continue
        if '"' in text:
            text = re.sub(r'"[^"\n]*"', "x", text)
        lines = text.split("\n")
        if separator == " ":
            counts = [0 if _COMMENT.match(line) else len(line.split()) for line in lines]
        else:
            counts = [line.count(separator) for line in lines]
        counts[0] += unfinished
        unfinished = counts[-1]
        rows, width = rows + len(lines) - 1, max(width, max(counts) + (separator != " "))
        limits.require(width * max(rows, 1), limit, "the number of cells")


def text_grid(text: str, decimal: str | None, *, commented_names: bool = False) -> Grid:
    """Split a text into cells. Its comments are left out, and named.

    With ``commented_names``, one that has a word for each column, just above them, names them.
    """
    separator, comments = _separator(text, decimal), dict[int, str]()

    def rows() -> Rows:
        reader = _reader(_uncommented(text, comments), separator)
        last = 0
        for row in reader:
            if reader.line_num > last + 1 and any(map(swallowed.search, row)):
                raise InputError(f"a quotation mark in line {last + 1} is never closed")
            last = reader.line_num
            yield last, row

    swallowed = re.compile(rf"\n(.*\d{re.escape(separator)}[-\d].*|[-\d.,]+)\n")
    comma = r'"[-+−–]?[\d.\' ]*,\d' if separator == "," else r",\d|\d\.\d{3}\.\d{3}"
    try:
        grid = make_grid(rows, decimal, commas=bool(re.search(comma, text)))
    except csv.Error:
        raise InputError("a cell is too long: is a quotation mark never closed?") from None
    grid.separator = separator
    if (
        commented_names
        and grid.lines
        and (top := grid.lines[0]).values
        and top.number - 1 in comments
    ):
        comment = comments[top.number - 1].strip().lstrip("#%/ ")
        names: list[Cell] = [tidy(name) for name in next(_reader([comment], separator), [])]
        if len(names) == top.length == len(top.cells) and all(
            _NAME.fullmatch(str(x)) for x in names
        ):
            grid.lines.insert(0, Line(top.number - 1, names, len(names)))
            del comments[top.number - 1]
    if comments:
        first = shorten(next(iter(comments.values())).strip(), 40)
        grid.left_out.append(f"comments in {spans(list(comments), 'line')} ('{first}')")
    return grid


def _uncommented(text: str, comments: dict[int, str]) -> Iterator[str]:
    """The lines, with an empty one for each comment."""
    in_block = False
    for number, found in enumerate(re.finditer(r".*\n|.+", text), start=1):
        line = found[0]
        if in_block or (line.lstrip().startswith("/*") and text.find("*/", found.start()) > 0):
            comments[number] = line
            _, closed, line = line.partition("*/")
            in_block = not closed
        elif line.startswith("# name: "):  # Octave names each matrix in a comment
            line = line.removeprefix("# name: ")
        elif _COMMENT.match(line):
            comments[number], line = line, ""
        elif number == 1 and _DECLARED.match(line):
            line = ""
        yield line


def _reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (" ".join(line.split()) + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(text: str, decimal: str | None) -> str:
    """The one that leaves the most digits in cells that are numbers or dates."""
    if declared := _DECLARED.match(text):
        return declared[1]
    lines = [line[:2000] for line in _uncommented(text[:_HEAD], {}) if line.strip()]
    sample = lines[:50] + lines[50:][-50:]

    def digits(separator: str) -> int:
        cells = (tidy(c) for line in sample for row in _reader([line], separator) for c in row)
        return sum(
            sum(map(str.isdigit, cell))
            for cell in cells
            # Between commas, "5 234" is more likely the halves of 1,5 and 234,5 than one number.
            if (marks(cell) and (separator != "," or " " not in cell))
            or unflag(cell)
            or (_DATE.fullmatch(cell[:40]) and not re.search(r"\d \S*\d\.\d", cell))
        )

    options = [s for s in "\t;,|" if any(s in line for line in sample)]
    if decimal == "," and "," in options and not any('"' in line for line in sample):
        options.remove(",")
    # A separator that occurs in a title alone splits no row of numbers.
    numeric = [line for line in sample if re.search(r"\d", line)]
    common = [s for s in options if 2 * sum(s in line for line in numeric) >= len(numeric)]
    # A single column has no separator, and its header may have spaces.
    spaced = any(len(line.split()) > 1 for line in sample[len(sample) // 2 :])
    whitespace = [" ", "\t"] if spaced else ["\t"]
    rare = [s for s in options if s not in common]
    # Split at spaces, the titles add a few digits. That must not outweigh a tab in every line.
    weights = {s: 1.2 for s in common if s != ","}
    candidates = [*common, *whitespace, *([] if common else rare)]
    return max(candidates, key=lambda s: digits(s) * weights.get(s, 1))
