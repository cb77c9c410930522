"""Structured files as trees of dicts, lists and arrays."""

import io
import json
import struct
import warnings
import zlib
from typing import Any

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.numbers import tidy


def _descend(depth: int) -> int:
    limits.require(depth + 1, limits.NESTING, "nesting")
    return depth + 1


def json_tree(text: str) -> Any:
    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(result := dict(pairs)) < len(pairs):
            names = [name for name, _ in pairs]
            raise InputError(f"the key {max(names, key=names.count)} stands twice")
        return result

    try:
        tree = json.loads(tidy(text), object_pairs_hook=members)
    except json.JSONDecodeError as error:
        raise InputError(
            f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    version = tree.get("format", 1) if isinstance(tree, dict) else 1
    if isinstance(version, int) and version > 1:
        raise InputError(f"its format, {version}, is from a later release; this one reads format 1")
    return tree


def numpy_tree(data: bytes) -> Any:
    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return loaded
        tree: dict[str, Any] = {}
        for key, array in loaded.items():  # form2/Theta is the Theta of the model form2
            model, _, name = key.rpartition("/")
            (tree.setdefault(model, {}) if model else tree)[name] = array
        return tree
    except ValueError as error:
        if "allow_pickle" in str(error):
            raise InputError(
                "it holds pickled objects, which can run code; save plain arrays"
            ) from None
        raise


def matlab_tree(data: bytes) -> Any:
    from scipy.io import loadmat
    from scipy.io.matlab import mat_struct

    order, position, size = "<" if data[126:128] == b"IM" else ">", 128, 0
    while position + 8 <= len(data):  # SciPy would unpack each variable whole, whatever its size
        kind, length = struct.unpack_from(order + "II", data, position)
        position += 8 + length
        if kind == 15:
            packed = data[position - length : position]
            size += len(zlib.decompressobj().decompress(packed, limits.UNPACKED_BYTES + 1))
            limits.require(size, limits.UNPACKED_BYTES, "the unpacked size in bytes")

    def convert(value: Any, depth: int) -> Any:
        if isinstance(value, mat_struct):
            return {key: convert(getattr(value, key), _descend(depth)) for key in value._fieldnames}
        if isinstance(value, np.ndarray) and value.dtype == object:
            items = [convert(item, _descend(depth)) for item in value.ravel(order="F")]
            return items[0] if len(items) == 1 and isinstance(items[0], dict) else items
        return (
            value.toarray()
            if hasattr(value, "toarray") and max(value.shape) <= limits.ROOTS
            else value
        )

    variables = loadmat(io.BytesIO(data), struct_as_record=False)
    return {
        name: convert(value, 1) for name, value in variables.items() if not name.startswith("__")
    }


def r_tree(data: bytes) -> Any:
    """Lists, data frames and numbers. Functions, environments and the like are passed over."""
    from rdata.parser import parse_data

    def text(node: Any) -> str:
        node = node.referenced_object or node
        return (
            node.value.decode(errors="replace")
            if isinstance(node.value, bytes)
            else text(node.value)
        )

    def pairs(node: Any) -> dict[str, Any]:
        result: dict[str, Any] = {}
        while node is not None and node.info.type.name == "LIST":
            result[text(node.tag) if node.tag else str(len(result) + 1)], node = node.value
        return result

    def convert(node: Any, depth: int) -> Any:
        kind, attributes = node.info.type.name, pairs(node.attributes)
        if kind == "ALTREP":
            expanded = _expand(node)
            return expanded and convert(expanded, _descend(depth))
        if kind == "LIST":
            return {name: convert(item, _descend(depth)) for name, item in pairs(node).items()}
        if kind == "STR":
            return [text(item) if item.value is not None else "NA" for item in node.value]
        if kind in ("REAL", "INT", "CPLX") and "levels" not in attributes:
            values = np.ma.filled(node.value.astype(float), np.nan) if kind == "INT" else node.value
            shape = convert(attributes["dim"], depth).astype(int) if "dim" in attributes else -1
            return np.reshape(values, shape, order="F")
        if kind != "VEC":
            return None
        items = [convert(item, _descend(depth)) for item in node.value]
        if "row.names" in attributes:
            columns = [item for item in items if isinstance(item, np.ndarray)]
            return np.column_stack(columns) if columns else None
        names = convert(attributes["names"], depth) if "names" in attributes else None
        return {name or str(i + 1): items[i] for i, name in enumerate(names)} if names else items

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the file's extension, which says nothing here
        return convert(parse_data(data, expand_altrep=False).object, 0)


def _expand(node: Any) -> Any:
    """One of R's compact vectors in full. ``1:1e9`` takes a few bytes on disk, so check first."""
    from rdata.parser import DEFAULT_ALTREP_MAP, RObject

    info, state, attributes = node.value
    name = (info.value[0].referenced_object or info.value[0]).value.value
    if name.startswith(b"compact_"):
        limits.require(state.value[0], limits.CELLS, "the length of a vector")
    if name not in DEFAULT_ALTREP_MAP:
        return None
    kind, value = DEFAULT_ALTREP_MAP[name](state)
    return RObject(kind, value, attributes)
