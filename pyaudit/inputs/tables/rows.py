"""Which lines of a grid are observations."""

import re
from collections import Counter

from pyaudit.errors import InputError
from pyaudit.inputs.grid import Cell, Grid, show
from pyaudit.inputs.tables.dates import Clock, is_number
from pyaudit.inputs.tables.spacing import BUSINESS, spacing
from pyaudit.inputs.tables.values import is_missing


def dated_rows(grid: Grid, clock: Clock, *, vouched: bool) -> list[int] | None:
    """The lines that carry a period in sequence. A title or a note may have a date of its own.

    None if only some of the dates are understood. One or two that are not count as slips, unless
    the user has ``vouched`` for the order.
    """
    lines, periods = grid.lines, clock.periods
    rows = [i for i, period in enumerate(periods) if period]

    def has_values(i: int) -> bool:
        return any(is_number(x) for j, x in enumerate(lines[i].cells) if j not in clock.columns)

    def is_stray(run: list[int]) -> bool:
        """Of the first of these rows."""
        dated = [period for i in run if (period := periods[i])]
        if len({period.unit for period in dated}) == 1 and spacing(dated).even[0]:
            return not has_values(run[0]) and abs(run[1] - run[0]) > 1
        return not has_values(run[0]) or (abs(run[1] - run[0]) > 1 and len(rows) > 8)

    for _ in range(2):
        strays = 0
        while strays < 20 and len(rows) > 3 and is_stray(rows[:12]):
            del rows[0]
            strays += 1
        rows.reverse()
    dated = set(rows)
    shapes = {_shape(lines[i].cells[clock.columns[-1]]) for i in rows[:30] + rows[-30:]}

    def label(i: int) -> str:
        return " ".join(show(lines[i].cells[j]) for j in clock.columns).strip()

    def is_slip(i: int) -> bool:
        """At either end, a date with a slip in it must not pass for a title or a note."""
        digits = sum(map(str.isdecimal, label(i)))
        alike = digits and _shape(lines[i].cells[clock.columns[-1]]) in shapes
        return bool(alike) or digits >= max(3, len(label(i)) / 3)

    unread = [i for i in range(rows[0], rows[-1]) if i not in dated and has_values(i)]
    known = [period for i in rows if (period := periods[i])]
    if unread and len({period.unit for period in known}) == 1:
        found = spacing(known)
        if found.even.all() and found.frequency != BUSINESS:
            return rows  # no period lacks its line, so these are totals or the like
        if not clock.counts_only and all(map(label, unread)) and (vouched or len(unread) > 2):
            return None
    ends = [i for i in (rows[0] - 1, rows[-1] + 1) if 0 <= i < len(lines) and has_values(i)]
    if slips := unread + [i for i in ends if is_slip(i)]:
        raise InputError(
            f"{grid.place(lines[slips[0]])} has '{label(slips[0])}' in place of a date"
        )
    return rows


def _shape(cell: Cell) -> str:
    return re.sub(r"\d+", "0", show(cell))


def undated_rows(grid: Grid) -> list[int]:
    """From the first to the last line that is like the usual line of numbers."""
    lines = grid.lines
    patterns = [tuple(map(is_number, line.cells)) for line in lines]
    if not any(map(any, patterns)):
        raise InputError("it holds no numbers")
    usual = Counter(pattern for pattern in patterns if any(pattern)).most_common(1)[0][0]
    typical = lines[patterns.index(usual)]
    numeric = [j for j, number in enumerate(usual) if number]
    labels = [j for j, x in enumerate(typical.cells) if not usual[j] and re.search(r"\d", show(x))]

    def is_data(i: int) -> bool:
        cells = lines[i].cells
        count = sum(patterns[i][j] for j in numeric)
        if labels and not any(re.search(r"\d", show(cells[j])) for j in labels):
            return False  # the others have dates, if not such as were understood
        if all(patterns[i][j] or is_missing(cells[j]) for j in numeric):
            return bool(count or labels)
        return 2 * count >= len(numeric) and lines[i].filled == typical.filled

    rows = [i for i in range(len(lines)) if is_data(i)]
    first, below = lines[rows[0]], [x for i in rows[1:20] for x in lines[i].values]
    if len(first.values) > 1 and not all(x.is_integer() for x in below):
        count = len(first.values)
        if not rows[0] and first.values in (list(range(count)), list(range(1, count + 1))):
            del rows[0]  # pandas numbers the columns that have no name
        elif (
            first.words
            and not any(lines[i].words for i in rows[1:20])
            and all(x.is_integer() for x in first.values)
        ):
            del rows[0]  # codes, with a label that no observation has
        elif all(x.is_integer() and 0 < x < 10 for x in first.values):
            grid.notes.append(
                f"The first row, {grid.place(first)}, holds small whole numbers only; if they are"
                " codes and no observation, give --from 2."
            )
    return list(range(rows[0], rows[-1] + 1))
