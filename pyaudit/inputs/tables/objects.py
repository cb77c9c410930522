"""The data among the objects of a file of R, MATLAB, Stata or NumPy, as a grid."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs.formats.matlab import Cells
from pyaudit.inputs.formats.r import dates
from pyaudit.inputs.formats.trees import Frame, Instance, attributes_of
from pyaudit.inputs.grid import Cell, Grid, Line, Rows, listed, make_grid
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.tables.calendars import date_rows, on_one_calendar
from pyaudit.inputs.tables.dates import TIME_NAME, clocks
from pyaudit.inputs.tables.periods import PER_YEAR, Period
from pyaudit.inputs.tables.spacing import spacing

Column = tuple[str, list[Cell]]
_SHORTEST = 8
"""Shorter arrays are settings or names, unless --select asks for them."""


def object_grid(tree: Any, reading: Reading) -> tuple[str, Grid]:
    """The name of what was taken, if the file holds more, and its grid."""
    objects = dict(_leaves(tree, ""))
    if len(objects) > 1:
        objects = {name: date_rows(value) or value for name, value in objects.items()}
    lengths = {name: _length(value) for name, value in objects.items()}
    timing = [name for name in objects if lengths[name] and _is_dates(name, objects[name])]
    names = _choose(objects, lengths, timing, reading.select)
    objects |= on_one_calendar({name: objects[name] for name in names})
    lengths |= {name: _length(objects[name]) for name in names}
    if len({lengths[name] for name in names}) > 1:
        sizes = listed([f"{name} ({lengths[name]} rows)" for name in names], 20)
        raise InputError(
            f"the objects differ in length: {sizes}; --select chooses one, or several with commas"
        )
    if len(names) == 1 and _is_sheet(sheet := objects[names[0]]):
        cells = [[_scalar(x) for x in sheet[i :: sheet.shape[0]]] for i in range(sheet.shape[0])]
        grid = make_grid(lambda: enumerate(cells, start=1), reading.decimal)
    else:
        notes: list[str] = []
        columns, names = _joined(names, objects, lengths, timing, notes)

        def rows() -> Rows:
            yield 0, [name for name, _ in columns]
            yield from enumerate(zip(*(cells for _, cells in columns), strict=True), start=1)

        grid = make_grid(rows, reading.decimal)
        grid.notes += notes
    grid.unit = "row"
    for frame in (objects[name] for name in names if isinstance(objects[name], Frame)):
        for key in (key for key, x in frame.items() if x is None or len(x) != _length(frame)):
            if TIME_NAME.fullmatch(key) and not reading.order:
                raise InputError(
                    f"column {key} looks like dates and is no plain vector; convert it in R with"
                    " as.Date(), or give --order oldest-first or --order newest-first"
                )
            grid.left_out.append(f"column {key}, which is no plain vector")
    if others := [name for name in objects if name not in names]:
        doubtful = [name for name in others if _may_run_backward(name, objects[name])]
        if doubtful and not reading.order and not _is_dated(grid.lines):
            raise InputError(
                f"{doubtful[0]} looks like dates, and cannot be matched with the rows of"
                f" {listed(names, 4)}; give --order oldest-first or --order newest-first"
            )
        grid.left_out.append(f"the object{'s' * (len(others) > 1)} {listed(others)}")
    return listed(names, 4) if len(objects) > 1 else "", grid


def _leaves(node: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(node, np.ndarray) and node.dtype.names:
        node = Frame({key: node[key] for key in node.dtype.names})
    if isinstance(node, np.ndarray) and node.dtype.kind in "USM":
        node = node.astype(str).ravel().tolist()
    if type(node) is list and any(isinstance(item, dict | np.ndarray) for item in node):
        node = {str(i + 1): item for i, item in enumerate(node)}
    if type(node) is dict:
        for key, child in node.items():
            yield from _leaves(child, f"{name}.{key}" if name else key)
    else:
        yield name, node


def _is_sheet(value: Any) -> bool:
    """A cell array of texts and numbers, as xlsread returns one."""
    return (
        isinstance(value, Cells)
        and len(value.shape) == 2
        and min(value.shape) > 1
        and all(np.size(x) <= 1 for x in value)
        and any(isinstance(x, np.ndarray) and x.size for x in value)
    )


def _scalar(value: Any) -> Cell:
    if isinstance(value, np.ndarray) and value.size == 1 and value.dtype.kind in "fiu":
        value = float(value.item())
    if isinstance(value, float):
        return value if np.isfinite(value) else str(value)
    return value if isinstance(value, str) else ""


def _length(value: Any) -> int:
    """The periods that an object could hold."""
    if isinstance(value, Frame):
        return max((len(column) for column in value.values() if column is not None), default=0)
    if isinstance(value, np.ndarray) and value.ndim in (1, 2) and value.dtype.kind in "fiu":
        return len(value) if attributes_of(value) else max(value.shape)
    if _is_sheet(value):
        return value.shape[0]
    return len(value) if _is_texts(value) else 0


def _is_texts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _is_vector(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.size == max(value.shape, default=0)


def _is_dates(name: str, value: Any) -> bool:
    if not _is_texts(value) and (not _is_vector(value) or "tsp" in attributes_of(value)):
        return False
    cells = _cells(np.ravel(value)[:200] if _is_vector(value) else value[:200])
    found = clocks([Line(i, [cell, 0.5]) for i, cell in enumerate(cells)])
    return bool(found or TIME_NAME.fullmatch(name.rpartition(".")[2]))


def _is_dated(lines: list[Line]) -> bool:
    return any(not clock.counts_only for clock in clocks(lines[:200]))


def _may_run_backward(name: str, value: Any) -> bool:
    """Whether an object may hold dates, and is not seen to hold them oldest first."""
    named = bool(TIME_NAME.fullmatch(name.rpartition(".")[2]))
    if isinstance(value, Instance):
        return named or bool({"datetime", "POSIXlt"} & set(value.classes))
    if isinstance(value, list):  # such as the text that xlsread returns, with its header
        cells = [x for x in _cells(value[:200]) if re.search(r"\d", str(x))]
    elif isinstance(value, np.ndarray) and (named or _is_dates(name, value)):
        cells = _cells(np.ravel(value, "F")[:200])
    else:
        return False
    if len(cells) < _SHORTEST:
        return False
    for clock in clocks([Line(i, [cell, 0.5]) for i, cell in enumerate(cells)]):
        if named or not clock.counts_only:
            return spacing([period for period in clock.periods if period]).direction < 0
    return named


def _choose(
    objects: dict[str, Any], lengths: dict[str, int], timing: list[str], select: str | None
) -> list[str]:
    """One table, or vectors. Anything else is for the user to choose."""
    usable = [x for x in objects if lengths[x] and x not in timing and not _is_texts(objects[x])]
    if select:
        names = []
        for wanted in (name.strip() for name in select.split(",")):
            found = [x for x in objects if lengths[x] and wanted in (x, x.rpartition(".")[2])]
            if len(found) != 1:
                raise InputError(f"no single object is called {wanted}; it has {listed(usable)}")
            names += found
        return names
    usable = [name for name in usable if lengths[name] >= _SHORTEST] or usable
    if not usable:
        for value in objects.values():
            if isinstance(value, Instance):
                raise InputError(
                    f"it holds an object of class {value.classes[0]}, which is not read as data;"
                    " save a plain matrix, a data frame or CSV"
                )
        raise InputError("it holds no table, matrix or series of numbers")
    if len(usable) > 1 and not all(_is_vector(objects[name]) for name in usable):
        sizes = listed([f"{name} ({lengths[name]} rows)" for name in usable], 20)
        raise InputError(f"it holds {sizes}; choose one, or several with commas, by --select")
    return usable


def _joined(
    names: list[str],
    objects: dict[str, Any],
    lengths: dict[str, int],
    timing: list[str],
    notes: list[str],
) -> tuple[list[Column], list[str]]:
    """The objects side by side, with the dates and names that the file keeps apart from them."""
    columns: list[Column] = []
    used = list(names)
    for name in names:
        value = objects[name]
        if isinstance(value, np.ndarray) and value.ndim == 2 and len(value) < lengths[name]:
            value = value.T
            if value.shape[1] > 1:
                notes.append(f"The matrix {name} is wider than long, so each row is a series.")
        part = _columns(name.rpartition(".")[2], value)
        if isinstance(value, np.ndarray) and not attributes_of(value) and len(part) > 1:
            lists = [x for x in objects if _is_texts(objects[x]) and lengths[x] == len(part)]
            if len(lists) == 1 and lists[0] not in used:
                part = [(x, cells) for x, (_, cells) in zip(objects[lists[0]], part, strict=True)]
                used += lists
        columns += [column for column in part if column[0] != "date" or column not in columns]
    beside = [x for x in timing if x not in used and lengths[x] == lengths[names[0]]]
    own = any(isinstance(objects[x], Frame) or _index(objects[x]) for x in names)
    head = islice(zip(*(cells for _, cells in columns), strict=True), 200)
    named = any(TIME_NAME.fullmatch(name) for name, _ in columns)
    if beside and not (own and (named or _is_dated([Line(i, [*x]) for i, x in enumerate(head)]))):
        for name in beside[::-1]:
            columns.insert(0, (name.rpartition(".")[2], _cells(objects[name])))
            used.append(name)
    if Counter(name for name, _ in columns)["date"] > 1 and len(names) > 1:
        raise InputError(
            f"{listed(names)} cover different periods; join them first, or use --select"
        )
    return columns, used


def _columns(name: str, value: Any) -> list[Column]:
    if isinstance(value, Frame):
        length = _length(value)
        parts = (_columns(key, x) for key, x in value.items() if x is not None and len(x) == length)
        found = [column for part in parts for column in part]
        return [x for i, x in enumerate(found) if x[0] != "date" or x not in found[:i]]
    if not isinstance(value, np.ndarray):
        return [(name, _cells(value))]
    matrix = value.reshape(len(value), -1)
    given = attributes_of(value).get("dimnames") or [None]
    labels = (
        list(given.values() if isinstance(given, dict) else given)[-1] if value.ndim == 2 else None
    )
    stem = name or "y"
    count = matrix.shape[1]
    names = labels or ([f"{stem}{j + 1}" for j in range(count)] if count > 1 else [stem])
    return _index(value) + list(zip(names, map(_cells, matrix.T), strict=True))


def _index(value: Any) -> list[Column]:
    """The periods that R keeps in the attributes of a ts, a zoo or xts, or a matrix."""
    attributes = attributes_of(value)
    if "tsp" in attributes:
        start, _, frequency = attributes["tsp"]
        unit = {count: unit for unit, count in PER_YEAR.items()}.get(frequency)
        if unit and 1000 <= start <= 2400:
            first = round(start * frequency)
            return [("date", [str(Period(unit, first + k)) for k in range(len(value))])]
        return [("date", (start + np.arange(len(value)) / frequency).tolist())]
    if "index" in attributes:
        index = attributes["index"]
        zone = attributes_of(index).get("tzone") or attributes.get("tzone")
        return [("date", _cells(dates(index, zone) if "xts" in attributes["class"] else index))]
    given = attributes.get("dimnames") or [attributes.get("names")]
    labels = next(iter(given.values() if isinstance(given, dict) else given))
    return [("", list(labels))] if labels else []


def _cells(values: Any) -> list[Cell]:
    if not isinstance(values, np.ndarray):
        return [_scalar(value) for value in values]
    if values.dtype.kind not in "fiu":
        return list(values.astype(str).ravel().tolist())
    numbers = np.asarray(values, float).ravel()
    cells = numbers.tolist()
    for i in np.flatnonzero(~np.isfinite(numbers)):
        cells[i] = str(cells[i])
    return cells
