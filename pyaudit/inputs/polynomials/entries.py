"""The models in a tree, by name, and the choice among them."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs.formats.trees import Frame, Instance, attributes_of, descend
from pyaudit.inputs.grid import listed
from pyaudit.inputs.polynomials import keys, programs

Fields = dict[str, Any]


def is_numeric(value: Any) -> bool:
    if isinstance(value, list):
        return not value or not isinstance(value[0], str | dict) or isinstance(value[0], Frame)
    return isinstance(value, np.ndarray | Frame | float | int)


def find_entries(tree: Any) -> dict[str, Fields]:
    entries: dict[str, Fields] = {}
    for name, fields in _find(tree, "estimate", 0, within=False):
        entries[name if name not in entries else f"{name} #{len(entries) + 1}"] = fields
    return entries


def _holds_polynomial(key: str, value: Any) -> bool:
    part = keys.part_of(key)
    if part == keys.MA and keys.plain(key).isalpha() and _is_order(value):
        return False
    return part in keys.POLYNOMIAL and (is_numeric(value) or isinstance(value, Instance))


def _is_order(value: Any) -> bool:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return isinstance(value, int | float) and value in range(50)


def _find(node: Any, name: str, depth: int, *, within: bool) -> Iterator[tuple[str, Fields]]:
    children: list[tuple[str, Any]] = []
    if isinstance(node, np.ndarray) and (labels := attributes_of(node).get("names")):
        node = dict(zip(labels, node.tolist(), strict=True))  # as R's coef() returns
    if isinstance(node, dict):
        if programs.recognises(node):
            yield name, node
            return
        # GMR's pair of names says what it holds. Other fields mean what their class decides.
        if isinstance(node, Instance) and not {"Theta", "C"} <= set(node):
            return
        failed = isinstance(node.get("error"), str) and node.get("Theta", 0) is None
        if failed or any(_holds_polynomial(key, value) for key, value in node.items()):
            within = True
            yield node["name"] if isinstance(node.get("name"), str) else name, node
        children = [
            (_restart_name(key), child)
            for key, child in node.items()
            if not (within and (keys.is_about_a_fit(key) or keys.role(key)))
        ]
    elif isinstance(node, list):
        children = [
            (f"{name}-{i + 1}", x) for i, x in enumerate(node) if isinstance(x, dict | list)
        ]
    for key, child in children:
        if isinstance(child, dict | list) or (not within and attributes_of(child)):
            yield from _find(child, key, descend(depth), within=within)


def _restart_name(key: str) -> str:
    """In GMR's results, res.estim.1 is the first run and the others are its restarts."""
    found = re.fullmatch(r"res\.estim\.(\d+)", key)
    return key if not found else f"restart-{int(found[1]) - 1}" if found[1] != "1" else "first-run"


def choose(names: list[str], select: str | None, notes: list[str], *, first: bool = False) -> str:
    if select is not None:
        by_name = [name for name in names if name.lower() == select.lower()]
        if not by_name:
            raise InputError(f"no model is called {select}; --select takes {listed(names)}")
        return select if select in by_name else by_name[0]
    if len(names) > 1:
        # A result that holds its own restarts comes first, and is the estimate.
        if not first and names[0] not in ("estimate", "published") and names[1] != "first-run":
            if "published" not in names:
                raise InputError(
                    f"it holds several models; choose one with --select: {listed(names)}"
                )
            names = sorted(names, key=lambda name: name != "published")
        notes.append(f"The file holds {listed(names)}; --select chooses another.")
    return names[0]


def no_model(tree: Any) -> InputError:
    objects = [tree, *(tree.values() if type(tree) is dict else ())]
    for value in objects:
        if isinstance(value, Instance):
            return InputError(
                f"it holds an object of class {value.classes[0]}, in which no MA polynomial is"
                " known; save the matrices as Theta and C. Fits of R's arima and MTS are read"
            )
    for key in tree if isinstance(tree, dict) else ():
        if keys.part_of(key) in keys.POLYNOMIAL:
            if _is_order(tree[key]):
                return InputError(f"{key} may be an order; if it is a coefficient, call it ma1")
            return InputError(f"{key} is not written as rows of numbers, as in [[4, -3], [5, 4]]")
    found = f"; it has {listed(list(tree))}" if isinstance(tree, dict) and tree else ""
    return InputError(f"no Theta or coefficients in it{found}")
