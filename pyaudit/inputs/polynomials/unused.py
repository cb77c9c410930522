"""The fields that a model does not use: harmless ones are named, and others stop the command."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs.formats.trees import Instance
from pyaudit.inputs.grid import listed
from pyaudit.inputs.polynomials import keys, programs
from pyaudit.inputs.polynomials.entries import Fields, find_entries, is_numeric
from pyaudit.inputs.polynomials.lags import numeric
from reference import MatrixPolynomial


def account_for(rest: Fields, p: MatrixPolynomial, notes: list[str], *, strict: bool) -> None:
    """If ``strict``, any matrix of the model's size may be a part of it, whatever its name."""
    for key, value in rest.items():
        if _is_order(key, value) and (order := np.ravel(value)[0]) != p.q:
            raise InputError(
                f"its {key} is {order:g}, and the matrices give q = {p.q}; mend one of the two, or"
                f" give --ignore {key}"
            )
    for key, value, depth in _fields(rest, 0):
        if _is_suspect(key, value, p.n, strict=strict and not depth, nested=bool(depth)):
            raise _unused(key)
    if rest:
        notes.append(f"Left out: {listed(list(rest), 30)}.")


def account_for_surroundings(
    tree: Fields, entry: Fields, p: MatrixPolynomial, notes: list[str]
) -> None:
    """The rest of a file that holds its one model in a group. Our own outputs hold no surprise."""
    holders = [key for key, value in tree.items() if find_entries({"": value})]
    if "format" in tree or not holders:
        return
    rest = {key: value for key, value in tree.items() if key not in holders}
    if not any(keys.part_of(key) in (keys.C, keys.SIGMA) for key in entry):
        for key in rest:
            if keys.part_of(key) == keys.SIGMA:
                raise _unused(key)
    # A workspace has many a variable beside a fit that is complete in itself.
    if programs.recognises(entry):
        notes += [f"Left out: {listed(list(rest), 30)}."] * bool(rest)
    else:
        account_for(rest, p, notes, strict=False)
    if type(inner := tree[holders[0]]) is dict and inner is not entry:
        account_for_surroundings(inner, entry, p, notes)


def _unused(key: str) -> InputError:
    if keys.SEASONAL.fullmatch(keys.plain(key)):
        return InputError(
            f"{key} belongs to a seasonal factor. Give the whole fit, or type the product, as in"
            f' "(1 + 0.4L)(1 + 0.6L^12)"; if it is no part of the model, give --ignore {key}'
        )
    return InputError(
        f"{key} looks like a part of the model, and was not used. Next to Theta, a further lag is"
        f" called Theta2, the impact matrix C, and the covariance Sigma; if it is none of these,"
        f" give --ignore {key}"
    )


def _is_order(key: str, value: Any) -> bool:
    named = key == "q" or keys.plain(key) in ("maorder", "ma")
    return named and _shape(value) in ((), (1,), (1, 1)) and np.ravel(value)[0] in range(1, 100)


def _fields(node: Fields, depth: int) -> Iterator[tuple[str, Any, int]]:
    """The fields, and those of the groups among them that are no models of their own."""
    for key, value in node.items():
        if keys.is_about_a_fit(key):
            continue
        if type(value) is dict and not keys.role(key):
            if not find_entries(value):
                yield from _fields(value, depth + 1)
        elif not isinstance(value, Instance):
            yield key, value, depth


def _shape(value: Any) -> tuple[int, ...] | None:
    try:
        array = np.asarray(numeric(value)) if is_numeric(value) else None
    except ValueError:
        return None
    return array.shape if array is not None and array.dtype.kind in "fiuc" else None


def _is_suspect(key: str, value: Any, n: int, *, strict: bool, nested: bool) -> bool:
    shape, part = _shape(value), keys.part_of(key)
    if re.fullmatch("(ma)?sign|(sign)?convention", keys.plain(key)):
        return bool(re.search(r"(?i)\+|plus|positive", str(value)[:200]))
    if shape is None or 0 in shape or part == keys.AR:
        return False
    size = int(np.prod(shape))
    fits = n > 1 and shape.count(n) >= 1 + (len(shape) > 2) and len(shape) > 1 and size % n**2 == 0
    square = fits and (len(shape) > 2 or shape[0] == n)
    if nested:  # a mixture has a sigma of its own
        return square and (bool(part) or keys.is_like_a_part(key, matrix=False))
    if _is_order(key, value):
        return False
    if strict and size == n == 1 and keys.plain(key) in ("sd", "std", "var", "s2", "scale"):
        return True
    if part == keys.SIGMA:
        return False  # scale() has passed it over for its size
    return bool(part) or keys.is_like_a_part(key, matrix=square) or (strict and square)
