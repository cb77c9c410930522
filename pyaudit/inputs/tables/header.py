"""The names of a table's columns, among the lines above it."""

import re
from collections import Counter
from dataclasses import dataclass

from pyaudit.errors import InputError
from pyaudit.inputs.grid import Grid, Line, listed, show
from pyaudit.inputs.tables.dates import TIME_NAME, is_number
from pyaudit.inputs.tables.periods import spell
from pyaudit.inputs.tables.values import is_missing


@dataclass(frozen=True)
class Header:
    line: Line | None
    given: list[str]
    """The names as the file has them, which may be empty or alike."""
    names: list[str]
    others: list[list[str]]
    """Further lines that name the columns, such as descriptions above codes."""

    def position(self, wanted: str) -> int:
        """The column of this name, in any line of names, or else of this number."""
        wanted = " ".join(wanted.split())
        for names in (self.given, self.names, *self.others):
            exact = [j for j, name in enumerate(names) if name == wanted]
            found = exact or [j for j, name in enumerate(names) if name.lower() == wanted.lower()]
            if len(found) == 1:
                return found[0]
            if found and names is self.given:
                numbers = listed([str(j + 1) for j in found])
                raise InputError(f"several columns are called {wanted}; give a number: {numbers}")
            if names is self.names and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
                return int(wanted) - 1
        raise InputError(
            f"no column is called {wanted}; give a number, or one of {listed(self.names, 40)}"
        )


def _is_name(text: str) -> bool:
    """Not a date, a number or a unit in brackets."""
    return (
        bool(re.search(r"[^\W\d]", text))
        and not spell(text)
        and not re.fullmatch(r"[(\[].*[)\]]", text)
    )


def find_header(
    grid: Grid, start: int, body: list[Line], numeric: list[int], times: set[int]
) -> Header:
    """The line that names the series best. Of equals, the first of the last paragraph."""
    width = len(body[0].cells)
    used = max(j + 1 for j in range(width) if any(line.cells[j] != "" for line in body))
    candidates, paragraph, previous = [], 0, 0
    step = abs(body[1].number - body[0].number) if len(body) > 1 else 1
    for line in grid.lines[max(start - 100, 0) : start]:
        paragraph, previous = paragraph + (line.number - previous > step), line.number
        names = [" ".join(show(cell).split()) for cell in line.cells]
        if grid.separator == " " and line.filled > used:
            continue  # a title, or names with spaces in them, which no longer stand in their place
        shift = used - max(j + 1 for j, name in enumerate(names) if name)
        # R has no name for the row names, and between spaces a date may take two cells.
        bare = grid.separator and line.length < body[0].length and shift > 0
        unnamed = not set(range(shift)) & set(numeric) and used - 1 in numeric
        if bare and unnamed and (grid.separator == " " or not TIME_NAME.fullmatch(names[0])):
            names = [""] * shift + names[:-shift]
        dated = any(TIME_NAME.fullmatch(name) for j, name in enumerate(names) if j in times)
        own = [names[j] for j in numeric if not is_missing(names[j])]
        # Numbers are names, as maturities are, unless a label calls them something else.
        numbered = all(is_number(line.cells[j]) for j in numeric)
        if numbered and not dated and any(names[j] for j in times):
            continue
        if own and 2 * len(own) >= len(numeric):
            distinct = len({name for name in own if numbered or _is_name(name)})
            # Between spaces any title falls into cells, so there the nearest line is the likeliest.
            near = line.number if grid.separator == " " else paragraph
            rank = not numbered or dated, distinct, dated, near, line.filled
            candidates.append((rank, line, names))
    _, header, given = max(candidates, key=lambda c: c[0], default=(None, None, [""] * width))
    counts = Counter(given)
    names = [
        f"y{j + 1}" if not name else name if counts[name] == 1 else f"{name} ({j + 1})"
        for j, name in enumerate(given)
    ]
    numbered_names = [f"y{j + 1}" for j in range(width)]
    return Header(header, given, names, [*(names for _, _, names in candidates), numbered_names])
