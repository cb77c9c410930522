"""Structured files as trees of dicts, lists and arrays. Here are the nodes, JSON and NumPy."""

import json
import math
import zipfile
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import IO, Any

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.numbers import tidy


class Frame(dict[str, Any]):
    """A table: its columns by name, each an array of numbers or a list of texts."""


class Instance(dict[str, Any]):
    """An object of a class of R or MATLAB. What its fields mean depends on that class."""

    def __init__(self, fields: Mapping[str, Any], classes: Sequence[str]) -> None:
        super().__init__(fields)
        self.classes = list(classes)


class Labelled(np.ndarray):
    """An array of R with its attributes, such as ``dimnames`` or ``tsp``."""

    attributes: Mapping[str, Any] = {}


def attributes_of(value: Any) -> Mapping[str, Any]:
    return value.attributes if isinstance(value, Labelled) else {}


def descend(depth: int) -> int:
    limits.require(depth + 1, limits.NESTING, "nesting")
    return depth + 1


def json_tree(text: str) -> Any:
    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(result := dict(pairs)) < len(pairs):
            ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
            raise InputError(f"the key {name} stands twice")
        return result

    tree = json.loads(tidy(text), object_pairs_hook=members)
    version = tree.get("format", 1) if isinstance(tree, dict) else 1
    if isinstance(version, int) and version > 1:
        raise InputError(f"its format, {version}, is from a later release; this one reads format 1")
    return tree


def numpy_tree(content: files.Content) -> Any:
    if content.kind == "npy":
        limits.require(_npy_cells(content.open()), limits.CELLS, "the number of cells")
        return np.load(content.open(), allow_pickle=False)
    with zipfile.ZipFile(content.open()) as archive:
        count = 0
        for name in archive.namelist():
            count += _npy_cells(archive.open(name))
            limits.require(count, limits.CELLS, "the number of cells")
    tree: dict[str, Any] = {}
    for key, array in np.load(content.open(), allow_pickle=False).items():
        model, _, name = key.rpartition("/")  # form2/Theta is the Theta of the model form2
        (tree.setdefault(model, {}) if model else tree)[name] = array
    return tree


def _npy_cells(stream: IO[bytes]) -> int:
    npy = np.lib.format
    with stream:
        first = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
            stream
        )
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which can run code; save plain arrays")
    return math.prod(shape) * len(dtype.names or "1")
