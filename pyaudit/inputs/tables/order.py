"""The order of a table's lines, and whether their periods skip or repeat."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs.grid import listed, show
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.tables.dates import is_number, is_year
from pyaudit.inputs.tables.spacing import BUSINESS, coarse, spacing
from pyaudit.inputs.tables.table import Table


def take(table: Table, rows: Sequence[int]) -> Table:
    periods = [table.periods[i] for i in rows] if table.periods else []
    return replace(table, lines=[table.lines[i] for i in rows], periods=periods)


def label(table: Table, i: int, frequency: str | None = None) -> str:
    """A line's period at this frequency, or else as the file spells it."""
    if table.periods and frequency not in (None, "intraday"):
        return str(coarse(table.periods[i], frequency))
    columns = table.clock.columns if table.clock else [table.doubtful or 0]
    return " ".join(show(table.lines[i].cells[j]) for j in columns).strip()


def oldest_first(table: Table, reading: Reading) -> Table:
    notes, clock = table.grid.notes, table.clock
    backward = reading.order == "newest-first"
    if clock and not (clock.counts_only and reading.order):
        _require_one_series(table)
        backward = spacing(table.periods).direction < 0
        if reading.order and backward != (reading.order == "newest-first"):
            raise InputError(
                f"its dates run from {label(table, 0)} to {label(table, -1)}, against"
                f" --order {reading.order}"
            )
        if clock.rival:
            notes.append(
                f"The dates were read {clock.style}; {clock.rival}, their order is the same."
            )
        elif clock.style.endswith(("numbers", "1970")):
            notes.append(f"The dates were read as {clock.style}.")
    elif clock:
        table = replace(table, clock=None, periods=[])
    elif table.doubtful is not None:
        cells = [line.cells[table.doubtful] for line in table.lines]
        name = table.names[table.doubtful]
        years = all(map(is_year, cells)) and cells == sorted(cells, key=float)
        if not reading.order and not (years and len(set(cells)) < len(cells)):
            raise InputError(
                f"column {name} looks like dates, and {listed([repr(show(x)) for x in cells[:2]])}"
                " and so on are not understood as periods in sequence; give --order oldest-first or"
                " --order newest-first"
            )
        notes.append(f"Column {name} was not understood as dates, so gaps were not looked for.")
    if not backward:
        return table
    notes.append("The rows ran from newest to oldest, and were reversed.")
    return take(table, range(len(table.lines) - 1, -1, -1))


def _require_one_series(table: Table) -> None:
    """A long table stacks several series, which a column of names tells apart."""
    if len(set(table.periods)) > 0.75 * len(table.periods):
        return
    assert table.clock is not None
    for j, name in enumerate(table.names):
        cells = [line.cells[j] for line in table.lines]
        kinds = dict.fromkeys(cells)
        labels = len(kinds) <= len(cells) / 4 or not any(map(is_number, kinds))
        apart = len(set(zip(cells, table.periods, strict=True))) > 1.3 * len(set(table.periods))
        if j not in table.clock.columns and labels and apart:
            raise InputError(
                f"its dates repeat, because it stacks several series, which column {name} tells"
                f" apart ({listed(list(map(show, kinds)), 4)}); give each a column of its own"
            )


def require_even(table: Table, reading: Reading) -> None:
    """With --order, the user has vouched for dates that are uneven, if they never turn back."""
    if not table.periods:
        return
    found, grid = spacing(table.periods), table.grid
    uneven = np.flatnonzero(found.steps != 1)
    if found.frequency == BUSINESS and found.holidays:
        grid.notes.append(
            f"Business days without a row or a value were taken as holidays: {found.holidays:,}."
        )
    if not len(uneven):
        return
    steps = np.diff([period.ordinal + period.time for period in table.periods])
    forward = (steps > 0).all()
    i = int(uneven[0] if forward else np.argmax(steps <= 0))
    before, after = (f"{label(table, k)} ({grid.place(table.lines[k])})" for k in (i, i + 1))
    if forward and reading.order:
        grid.notes.append(
            f"As --order was given, uneven steps in the dates were passed over: {len(uneven):,},"
            f" the first between {before} and {after}."
        )
        return
    if forward and len(uneven) >= 4:
        for start in (i, max(int(uneven[-1]) - 4, 0)):
            other = spacing(table.periods[start : start + 5])
            if other.even.all() and other.frequency != found.frequency:
                raise InputError(
                    f"its dates mix frequencies: {found.frequency}, and {other.frequency} from"
                    f" {label(table, start)}; --from and --to choose a span of one frequency"
                )
    fault = "a gap" if forward else "a repeat" if steps[i] == 0 else "a jump back"
    if forward and found.steps[i] < 1:
        fault = "a step that is too short"
    raise InputError(
        f"the dates have {fault} between {before} and {after}; --from and --to choose a span"
        " without one" + ", and --order takes the rows as they stand" * bool(forward)
    )
