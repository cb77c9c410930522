"""MATLAB's files, to version 7, as trees."""

import io
import math
import struct
import warnings
import zlib
from collections import Counter
from typing import IO, Any

import numpy as np

from pyaudit import limits
from pyaudit.inputs import files
from pyaudit.inputs.formats.trees import Instance, descend

_MATRIX, _COMPRESSED, _SPARSE, _OPAQUE = 14, 15, 5, 17


class Cells(list[Any]):
    """A cell array, flat and by column, that remembers its shape."""

    shape: tuple[int, ...]


def matlab_tree(content: files.Content) -> dict[str, Any]:
    from scipy.io import loadmat
    from scipy.io.matlab import MatlabOpaque, mat_struct

    _skim(content)

    def convert(value: Any, depth: int) -> Any:
        if isinstance(value, MatlabOpaque):  # a table, a datetime, an arima or varm model
            names = [x.decode() if isinstance(x, bytes) else x for x in value[0].tolist()]
            texts = [name for name in names if isinstance(name, str)]
            return Instance({}, texts[-1:] or ["object"])
        if isinstance(value, mat_struct):
            return {key: convert(getattr(value, key), descend(depth)) for key in value._fieldnames}
        if hasattr(value, "toarray"):
            return value.toarray() if max(value.shape) <= limits.ROOTS else None
        if not isinstance(value, np.ndarray):
            return None
        if value.dtype.kind == "U":
            texts = [text.strip() for text in value.ravel().tolist()]
            return texts if len(texts) > 1 else "".join(texts)
        if value.dtype != object:
            return value
        items = Cells(convert(item, descend(depth)) for item in value.ravel(order="F"))
        items.shape = value.shape
        if len(items) == 1 and isinstance(items[0], dict):
            name = getattr(value, "classname", None)
            return Instance(items[0], [name]) if name else items[0]
        return items

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about objects, which are refused by their class
        variables = loadmat(content.open(), struct_as_record=False)
    return {
        name: convert(value, 1) for name, value in variables.items() if not name.startswith("__")
    }


def _skim(content: files.Content) -> None:
    """Count what the file holds. SciPy would unpack each variable whole, whatever its size."""
    counts: Counter[str] = Counter()
    with content.open() as stream:
        if content.read(6) != b"MATLAB":
            _skim_version_4(stream)
            return
        order = "<" if stream.read(128)[126:] == b"IM" else ">"
        while len(tag := stream.read(8)) == 8:
            kind, length = struct.unpack(order + "II", tag)
            if kind == _COMPRESSED:
                inner = io.BufferedReader(_Inflating(stream.read(length), counts))
                _skim_matrix(inner, struct.unpack(order + "II", inner.read(8))[1], order, counts, 0)
            else:
                _skim_matrix(stream, length, order, counts, 0)


def _skim_version_4(stream: IO[bytes]) -> None:
    objects = cells = 0
    while len(head := stream.read(20)) == 20:
        kind, rows, columns, imaginary, name = struct.unpack("<5I", head)
        limits.require(objects := objects + 1, limits.OBJECTS, "the number of objects")
        limits.require(cells := cells + rows * columns, limits.CELLS, "the number of cells")
        size = (8, 4, 4, 2, 2, 1)[kind // 10 % 10]
        stream.seek(name + rows * columns * size * (1 + imaginary), io.SEEK_CUR)


def _skim_matrix(
    stream: IO[bytes], length: int, order: str, counts: Counter[str], depth: int
) -> None:
    """A matrix is a run of elements: its class, its shape, its name, and then data or matrices."""
    counts["objects"] += 1
    limits.require(counts["objects"], limits.OBJECTS, "the number of objects")
    heads: list[bytes] = []
    while length > 0:
        kind, size = struct.unpack(order + "II", stream.read(8))
        size = 0 if kind >> 16 else size + -size % 8  # a small element lies inside its tag
        length -= 8 + size
        if kind == _MATRIX:
            _skim_matrix(stream, size, order, counts, descend(depth))
        elif len(heads) < 2 and size <= 256:
            heads.append(stream.read(size))
            if len(heads) == 2:
                flags, stored = struct.unpack(order + "II", heads[0])
                shape = struct.unpack(f"{order}{size // 4}I", heads[1])
                padded = len(shape) > 2 and not shape[-1]
                cells = math.prod(shape[:-1] if padded else shape)
                counts["cells"] += {_SPARSE: stored, _OPAQUE: 0}.get(flags & 255, cells)
                limits.require(counts["cells"], limits.CELLS, "the number of cells")
        else:
            while size and (skipped := len(stream.read(min(size, files.CHUNK)))):
                size -= skipped


class _Inflating(io.RawIOBase):
    def __init__(self, packed: bytes, counts: Counter[str]) -> None:
        self.packed, self.counts, self.inflater = io.BytesIO(packed), counts, zlib.decompressobj()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            packed = self.inflater.unconsumed_tail or self.packed.read(2**14)
            if (data := self.inflater.decompress(packed, len(buffer))) or not packed:
                break
        self.counts["bytes"] += len(data)
        limits.require(self.counts["bytes"], limits.UNPACKED_BYTES, files.UNPACKED)
        buffer[: len(data)] = data
        return len(data)
