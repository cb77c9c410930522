"""A model from any supported file, or from what was typed or pasted."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.formats.trees import Instance
from pyaudit.inputs.grid import listed
from pyaudit.inputs.polynomials import keys, lags, programs
from pyaudit.inputs.polynomials.assembly import Model as Model
from pyaudit.inputs.polynomials.assembly import build_model
from pyaudit.inputs.polynomials.entries import Fields, choose, find_entries, is_numeric, no_model
from pyaudit.inputs.polynomials.parsing import parse_file, parse_typed
from pyaudit.inputs.polynomials.unused import account_for_surroundings
from pyaudit.inputs.reading import Reading as Reading
from reference.arrays import real_array


def read_model(
    path: Path | str | None,
    theta: str | None = None,
    c: str | None = None,
    reading: Reading | None = None,
    sigma: str | None = None,
) -> Model:
    """Read a model from a file, or from matrices that were typed or pasted.

    Parameters
    ----------
    path
        A model file of any supported kind, or None if ``theta`` is given.
    theta
        Θ, a scalar polynomial, a pasted model, or the name of a file, as for ``--theta``.
    c, sigma
        C, or the covariance CC′, typed or as the name of a file.
    reading
        The other options of the command line, such as ``Reading(sign="plus")``.

    Returns
    -------
    Model
        ``polynomial`` is the ``MatrixPolynomial``, and ``lines()`` says how it was understood.

    Raises
    ------
    InputError
        If the input can be read in more than one way, or a part of it would go unused.

    Examples
    --------
    >>> from pyaudit.inputs.models import read_model
    >>> model = read_model(None, "1 - 1.2z + 1.6z^2")
    >>> model.understood
    'Θ(z) = 1 − 1.2z + 1.6z²'
    >>> model.polynomial.count_inside()
    2
    """
    reading = reading or Reading()
    if (path is None) == (theta is None):
        raise InputError('give either a model file or --theta, as in --theta "4 -3; 5 4"')
    if c is not None and sigma is not None:
        raise InputError("give only one of --c and --sigma")
    file = Path(path) if path is not None else _file_named(str(theta))
    with files.reading(file or "--theta"):
        parsed = parse_file(file, reading) if file else parse_typed(str(theta), reading)
        tree, notes = _without(parsed.tree, reading.ignore, parsed.notes), parsed.notes
        entries = find_entries(tree) or {"estimate": _unnamed(parsed.kind, tree, reading, notes)}
        sheet = parsed.kind == "grid" and file and reading.select and "estimate" in entries
        # What diff writes has its model first, and then every form that was computed from it.
        ours = isinstance(tree, dict) and tree.get("model") is next(iter(entries.values()))
        chosen = choose(
            list(entries), None if sheet else reading.select, notes, first=ours and "format" in tree
        )
    name = (file.name if file else "typed model") + (f" ({chosen})" if len(entries) > 1 else "")
    fields = entries[chosen]
    if "C" in fields and any(re.fullmatch(r"MA\(\d+\)", key) for key in fields):
        raise InputError(
            f"{name}: beside MA(1), C may be a constant, as in EViews. If it is, give --ignore C;"
            " if not, call the lags MA1, MA2 and so on"
        )
    if (text := c if sigma is None else sigma) is not None:
        option = "--c" if sigma is None else "--sigma"
        own = [key for key in fields if keys.part_of(key) in (keys.C, keys.SIGMA)]
        if (own and not (theta and file)) or programs.recognises(fields):
            raise InputError(f"{file or '--theta'} has a C of its own; leave out {option}")
        if own:
            notes.append(f"{option} takes the place of the file's {listed(own)}.")
            if any(keys.part_of(key) == keys.THETA for key in fields):
                own.append("coefficients")
        fields = {k: v for k, v in fields.items() if k not in own} | _scale(
            option, text, reading, notes
        )
    with files.reading(file or name):
        model = build_model(name, fields, parsed.kind, reading, notes)
        if len(entries) == 1 and type(tree) is dict and tree is not entries[chosen]:
            account_for_surroundings(tree, entries[chosen], model.polynomial, notes)
        return model


def _file_named(value: str) -> Path | None:
    exists = re.search(r"[^\W\d]", value) and os.path.isfile(value)  # noqa: PTH113 (never raises)
    named = re.fullmatch(r"[^\n=\[]*\.([A-Za-z]{3,5}|[mR]|py)", value)
    return Path(value) if exists or named else None


def _without(tree: Any, ignored: tuple[str, ...], notes: list[str]) -> Any:
    found: set[str] = set()

    def prune(node: Any) -> None:
        if isinstance(node, dict):
            for key in set(ignored) & set(node):
                found.add(key)
                del node[key]
        for child in node.values() if isinstance(node, dict) else node:
            if isinstance(child, dict | list):
                prune(child)

    if ignored and isinstance(tree, dict | list):
        prune(tree)
    if absent := set(ignored) - found:
        raise InputError(f"it has no {listed(sorted(absent))} for --ignore to leave out")
    if found:
        notes.append(f"Left out by --ignore: {listed(sorted(found))}.")
    return tree


def _lone(kind: str, tree: Any) -> tuple[str, Any]:
    """The name, if any, and the value of the only matrix in a file."""
    name = ""
    if type(tree) is dict and len(tree) == 1 and kind != "json":
        ((name, tree),) = tree.items()
    return name, tree if is_numeric(tree) and not isinstance(tree, Instance) else None


def _unnamed(kind: str, tree: Any, reading: Reading, notes: list[str]) -> Fields:
    """Numbers that no known name explains: Θ alone, or what --layout says they are."""
    name, value = _lone(kind, tree)
    other = keys.part_of(name) in (keys.C, keys.SIGMA, keys.AR)
    if value is None or (other and not re.fullmatch(r"[Aa]\d*", name)):  # A is anyone's matrix
        raise no_model(tree)
    if keys.part_of(name) == keys.MA:  # alone, ma = 2 is no order
        return {name: value}
    array, layout = real_array(lags.numeric(value), "its content"), reading.layout
    if name not in ("", "ans") and not reading.sign and layout != "coefficients":
        notes.append(
            f"The only matrix, {name}, was read as Θ. It was taken to enter with minus, as in GMR;"
            " for the other sign give --sign plus."
        )
    if array.ndim > 2:
        if layout in (None, "theta-c"):
            raise InputError(
                "an unnamed stack of matrices: give --layout coefficients if it starts with lag 0,"
                " or --layout lags if it holds Θ₁, Θ₂ and so on"
            )
        return {"Theta" if layout == "lags" else "coefficients": value}
    matrix = np.atleast_2d(array)
    blocks = lags.squares(matrix)
    if blocks is not None and layout in ("lags", "coefficients"):
        return {"Theta" if layout == "lags" else "coefficients": list(blocks)}
    if blocks is not None and len(blocks) == 1:
        return {"Theta": matrix}
    if blocks is not None and len(blocks) == 2 and layout == "theta-c":
        return {"Theta": blocks[0], "C": blocks[1]}
    shape = f"the numbers form a {len(matrix)} × {matrix.shape[1]} table, which is not square"
    if blocks is None:
        raise InputError(shape)
    raise InputError(
        f"{shape}. "
        + 'Type a scalar model as in "1 - 1.2z + 1.6z^2". ' * (blocks.shape[1] == 1)
        + "Give --layout theta-c if it holds Theta and then C, --layout lags for Θ₁, Θ₂ and so on,"
        " --layout coefficients for Θ₀, Θ₁ and so on, or --decimal , if commas mark decimals"
    )


def _scale(option: str, text: str, reading: Reading, notes: list[str]) -> Fields:
    """The field that --c or --sigma gives."""
    if text.strip() == "I":
        return {}
    file, plain = _file_named(text), Reading(reading.decimal, reading.encoding)
    with files.reading(file or option):
        kind, tree, remarks = parse_file(file, plain) if file else parse_typed(text, plain)
        notes += [f"{option}: {remark}" for remark in remarks]
        wanted = [keys.C, keys.SIGMA][:: 1 if option == "--c" else -1]
        entries = find_entries(tree)
        fields = entries[choose(list(entries), None, [])] if entries else tree
        for part in wanted if isinstance(fields, dict) else ():
            if found := {key: x for key, x in fields.items() if keys.part_of(key) == part}:
                return found
        value = _lone(kind, tree)[1]
        if value is None or entries:
            raise InputError("it has no C, no Sigma and no single matrix without a name")
        return {wanted[0]: value}
