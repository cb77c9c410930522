"""A model from any supported file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files, trees
from pyaudit.inputs.grid import Reading, sheets, text_grid
from pyaudit.inputs.matrices import grid_matrices, label_of, typed_matrix
from reference import MatrixPolynomial
from reference.arrays import Array, real_array, square_matrix

LAYOUTS = ("theta-c", "coefficients", "lag-first", "lag-last")
TREE_READERS = {
    "r": trees.r_tree,
    "mat": trees.matlab_tree,
    "npy": trees.numpy_tree,
    "npz": trees.numpy_tree,
}
Fields = dict[str, Any]


@dataclass(frozen=True)
class Model:
    name: str
    polynomial: MatrixPolynomial
    given: tuple[Array, Array] | None = None
    """``(Θ, C)`` as the file has them, so that GMR's code gets the very same bits."""
    notes: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        """The polynomial as it was understood, sign included, and the notes."""
        p = self.polynomial
        return [f"Model: {self.name}, with n = {p.n} and q = {p.q}", *self.notes]

    def document(self) -> dict[str, Any]:
        """The same for JSON, where it stands under the key ``model``."""
        return {"name": self.name, "understood": self.lines()[0], "notes": self.notes}

    def gmr_form(self) -> tuple[Array, Array]:
        if self.polynomial.q > 1:
            raise InputError(
                f"this model has q = {self.polynomial.q}, and GMR's functions do not apply: they "
                "take q = 1 only. `pyaudit mirror` gives its correct representations."
            )
        return self.given or self.polynomial.to_gmr()


def read_model(path: Path | None, theta: str | None, c: str | None, reading: Reading) -> Model:
    """From a file or from typed matrices. ``theta`` and ``c`` may also name files of their own."""
    if (path is None) == (theta is None):
        raise InputError('give either a model file or --theta, as in --theta "4 -3; 5 4"')
    if reading.layout not in (None, *LAYOUTS):
        raise InputError(f"--layout must be one of {', '.join(LAYOUTS)}")
    notes: list[str] = []
    if path is None:
        name, kind, fields = (
            "typed model",
            "text",
            {"theta": _matrix("--theta", str(theta), reading)},
        )
    else:
        with files.reading(path):
            kind, entries = read_entries(path, reading)
            chosen = _choose(list(entries), reading.select, notes)
            name, fields = (
                f"{path.name} ({chosen})" if len(entries) > 1 else path.name,
                entries[chosen],
            )
    if c is not None:
        if "c" in fields or "coefficients" in fields:
            raise InputError(f"{path} has a C of its own; leave out --c")
        fields["c"] = _matrix("--c", c, reading)
    with files.reading(path or name):
        return build_model(name, fields, kind, reading.layout, notes)


def read_entries(path: Path, reading: Reading) -> tuple[str, dict[str, Fields]]:
    """The file's kind, and the fields of each model in it by name. Keys are in lower case."""
    kind, data = files.load(path)
    if kind in TREE_READERS:
        tree = TREE_READERS[kind](data)
    elif kind == "xlsx":
        tree = _workbook(data, reading)
    else:
        text = files.decode(data, reading.encoding)[0]
        bracketed = re.fullmatch(r"\s*\[[^\[\]{}]*\];?\s*", text)
        if bracketed:
            tree = typed_matrix(text, reading.decimal)
        elif path.suffix.lower() == ".json" or re.match(r"\s*(\{|\[\s*[\[{])", text):
            tree = trees.json_tree(text)
        else:
            tree = grid_matrices(text_grid(text, reading.decimal), reading.layout)
    entries: dict[str, Fields] = {}
    for name, fields in _find(tree, "estimate", 0):
        entries[name if name not in entries else f"{name} #{len(entries) + 1}"] = fields
    if entries:
        return kind, entries
    if isinstance(tree, dict) and len(tree) == 1 and kind != "text":
        (tree,) = tree.values()
    if isinstance(tree, dict) or tree is None:
        found = f"; it has {', '.join(list(tree)[:12])}" if tree else ""
        raise InputError(f"no Theta or coefficients in it{found}")
    if (ndim := real_array(tree, "its content").ndim) > 2 and reading.layout is None:
        raise InputError("an unnamed stack of matrices: give --layout coefficients if it is that")
    return kind, {"estimate": {"coefficients" if ndim > 2 else "theta": tree}}


def _workbook(data: bytes, reading: Reading) -> dict[str, Any]:
    grids = sheets(data, reading.decimal)
    if reading.select in grids:
        grids = {reading.select: grids[reading.select]}
    elif "theta" in map(label_of, grids):
        labelled = (
            grid_matrices(g, None, label) for n, g in grids.items() if (label := label_of(n))
        )
        return {key: matrix for part in labelled for key, matrix in part.items()}
    elif len(grids) > 1:
        raise InputError(f"it has the sheets {', '.join(grids)}; choose one with --select")
    return {name: grid_matrices(grid, reading.layout) for name, grid in grids.items()}


def _find(node: Any, name: str, depth: int) -> Iterator[tuple[str, Fields]]:
    limits.require(depth, limits.NESTING, "nesting")
    children: list[tuple[str, Any]] = []
    if isinstance(node, dict):
        keys = [key.strip().lower().replace("θ", "theta") for key in node]
        fields = dict(zip(keys, node.values(), strict=True))
        if any(
            isinstance(fields.get(key), list | np.ndarray | float | int)
            for key in ("theta", "coefficients")
        ):
            for key in ("theta", "c", "coefficients"):
                if keys.count(key) > 1:
                    raise InputError(f"the key {key} stands twice, in different letter case")
            yield fields["name"] if isinstance(fields.get("name"), str) else name, fields
        # In GMR's results, res.estim.1 is the first run and the others are its restarts.
        children = [(_restart_name(key), child) for key, child in node.items()]
    elif isinstance(node, list):
        children = [(f"{name}-{i + 1}", child) for i, child in enumerate(node)]
    for key, child in children:
        if isinstance(child, dict | list):
            yield from _find(child, key, depth + 1)


def _restart_name(key: str) -> str:
    found = re.fullmatch(r"res\.estim\.(\d+)", key)
    return key if not found else f"restart-{int(found[1]) - 1}" if found[1] != "1" else "first-run"


def _choose(names: list[str], select: str | None, notes: list[str]) -> str:
    listed = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if len(names) > 12 else "")
    if select is not None:
        by_name = [name for name in names if name.lower() == select.lower()]
        if not by_name:
            raise InputError(f"no model is called {select}; --select takes {listed}")
        return by_name[0]
    if len(names) > 1:
        # A result that holds its own restarts comes first, and is the estimate.
        if names[0] not in ("estimate", "published") and names[1] != "first-run":
            raise InputError(f"it holds several models; choose one with --select: {listed}")
        notes.append(f"The file holds {listed}; --select chooses another.")
    return names[0]


def _matrix(option: str, value: str, reading: Reading) -> Any:
    if re.search(r"\.[A-Za-z]{3,5}$", value):
        with files.reading(value):
            fields = next(
                iter(
                    read_entries(Path(value), Reading(reading.decimal, reading.encoding))[
                        1
                    ].values()
                )
            )
            return fields.get(option[2:], fields.get("theta"))
    with files.reading(option):
        return typed_matrix(value, reading.decimal)


def lag_first(value: Any, name: str, kind: str, layout: str | None) -> Array:
    """A stack of matrices. JSON and NumPy put the lag first; R and MATLAB usually put it last."""
    array = real_array(value, name)
    if array.ndim == 2 and layout == "lag-last":  # MATLAB drops a last dimension of length one
        return array[None]
    if array.ndim != 3 or isinstance(value, list):
        return array.ravel() if array.ndim == 2 and 1 in array.shape and kind == "mat" else array
    first, last = array.shape[1] == array.shape[2], array.shape[0] == array.shape[1]
    if layout in ("lag-first", "lag-last"):
        last = layout == "lag-last"
    elif first and last and array.size > 1:
        if kind in ("r", "mat"):
            raise InputError(
                f"{name} has shape {array.shape}, so the lag may be its first or its last index; "
                "give --layout lag-first or --layout lag-last"
            )
        last = False
    return np.moveaxis(array, 2, 0) if last else array


def build_model(
    name: str, fields: Fields, kind: str, layout: str | None, notes: list[str]
) -> Model:
    if "lag_last" in fields:
        layout = "lag-last"
    polynomial, given = None, None
    if "theta" in fields:
        theta = lag_first(fields["theta"], "Theta", kind, layout)
        thetas = [square_matrix(t, "Theta") for t in (theta if theta.ndim == 3 else [theta])]
        _require_size(len(thetas[0]), len(thetas))
        if fields.get("c") is None and "coefficients" not in fields:
            notes.append("No C was given, so it is the identity.")
        c = np.eye(len(thetas[0])) if fields.get("c") is None else square_matrix(fields["c"], "C")
        lags = [MatrixPolynomial.from_gmr(t, c).coefficients[1] for t in thetas]
        polynomial, given = MatrixPolynomial([c, *lags]), (thetas[0], c)
    if "coefficients" in fields:
        stated = MatrixPolynomial(lag_first(fields["coefficients"], "coefficients", kind, layout))
        _require_size(stated.n, stated.q)
        if polynomial and not _same(polynomial, stated):
            raise InputError("its coefficients disagree with its Theta and C; keep one of the two")
        polynomial = stated
    assert polynomial is not None  # _find yields no entry without one of the two keys
    return Model(name, polynomial, given, notes)


def _require_size(n: int, q: int) -> None:
    limits.require(n * max(q, 1), limits.ROOTS, f"n·q = {n * max(q, 1):,}")


def _same(a: MatrixPolynomial, b: MatrixPolynomial) -> bool:
    size = np.abs(b.coefficients).max()
    return (a.n, a.q) == (b.n, b.q) and np.abs(a.coefficients - b.coefficients).max() <= 1e-6 * size
