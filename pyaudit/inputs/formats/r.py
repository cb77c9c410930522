"""R's files as trees. Functions, environments and the like are passed over."""

import io
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.formats.trees import Frame, Instance, Labelled, descend
from pyaudit.inputs.instants import local_days

_NULL = 254
_MARKERS = (247, 252)
"""The base namespace and the unbound value, in many a fit's closures. rdata knows neither."""
_IN_DAYS = ("Date", "yearquarter", "yearmonth", "yearweek")
"""The classes of R and of tsibble that count days since 1970."""


def r_tree(content: files.Content) -> Any:
    expanded = 0

    def convert(node: Any, depth: int) -> Any:
        nonlocal expanded
        kind = node.info.type.name
        if kind == "ALTREP":
            expanded += _compact_length(node)  # 1:1e9 takes a few bytes on disk
            limits.require(expanded, limits.CELLS, "the number of cells")
            node = _expand(node)
            return node and convert(node, descend(depth))
        if kind == "LIST":
            return {name: convert(item, descend(depth)) for name, item in _pairs(node).items()}
        if kind == "STR":
            value: Any = [_text(item) if item.value is not None else "NA" for item in node.value]
        elif kind == "VEC":
            value = [convert(item, descend(depth)) for item in node.value]
        elif kind in ("REAL", "CPLX"):
            value = node.value
        elif kind == "INT":
            value = np.ma.filled(node.value.astype(float), np.nan)
        elif kind == "LGL":
            return [{True: "TRUE", False: "FALSE", None: "NA"}[x] for x in node.value.tolist()]
        elif kind == "S4":
            value = []
        else:
            return None
        named = _pairs(node.attributes).items()
        return r_object(value, {name: convert(item, descend(depth)) for name, item in named})

    return convert(_parse(content), 0)


def r_object(value: Any, attributes: Mapping[str, Any]) -> Any:
    """What a vector or a list is, given its attributes."""
    classes = attributes.get("class") or []
    if isinstance(value, np.ndarray):
        if "levels" in attributes:
            return ["NA" if np.isnan(k) else attributes["levels"][int(k) - 1] for k in value]
        if "POSIXct" in classes:
            return dates(value, attributes.get("tzone"))
        if set(_IN_DAYS) & set(classes):
            return dates(np.floor(value) * 86400)
        if "dim" in attributes:
            value = np.reshape(value, np.asarray(attributes["dim"], int), order="F")
        if attributes.keys() - {"dim"}:
            value = value.view(Labelled)
            value.attributes = attributes
        return value
    if names := attributes.get("names"):
        if len(set(names)) < len(names):
            seen = dict(zip(names[::-1], range(len(names) - 1, -1, -1), strict=True))
            names = [x if seen[x] == i or not x else f"{x} #{i + 1}" for i, x in enumerate(names)]
        value = {name or str(i + 1): value[i] for i, name in enumerate(names)}
    if "data.frame" in classes:
        labels = attributes.get("row.names")
        return Frame(({"": labels} if isinstance(labels, list) else {}) | dict(value or {}))
    if set(classes) - {"list", "AsIs", "noquote"}:
        return Instance(value if isinstance(value, dict) else {}, classes)
    return value


def dates(seconds: Any, zone: Any = None) -> list[str]:
    """Times since 1970, as dates if they lie whole days apart. ``zone`` is R's ``tzone``."""
    seconds = np.asarray(seconds, float).ravel()
    days = local_days(seconds, str(next(iter(np.ravel(zone or "")))))
    stamps = np.round(seconds).astype("M8[s]") if days is None else days.astype("M8[D]")
    return [text.replace("NaT", "") for text in np.datetime_as_string(stamps).tolist()]


def _parse(content: files.Content) -> Any:
    """rdata's parser, made to read from the stream and to count before it allocates."""
    from rdata.parser._ascii import ParserASCII
    from rdata.parser._xdr import ParserXDR

    magic = re.match(rb"(?:RD..\r?\n)?([XA])\r?\n", content.read(20))
    assert magic is not None  # files.load has judged the kind by it
    binary = magic[1] == b"X"

    class Counting(ParserXDR if binary else ParserASCII):  # type: ignore[misc]
        cells = objects = 0
        at_object = False

        def parse_int(self) -> int:
            if len(data := self.file.read(4) if binary else self.file.readline()) < 1 + 3 * binary:
                raise EOFError("it ends too early")
            value = int.from_bytes(data, signed=True) if binary else int(data)
            is_type, self.at_object = self.at_object, False
            return _NULL if is_type and value in _MARKERS else value

        def _parse_array_values(self, dtype: Any, length: int) -> Any:
            self.cells += length if length >= 0 else limits.CELLS + 1
            limits.require(self.cells, limits.CELLS, "the number of cells")
            return super()._parse_array_values(dtype, length)

        def parse_R_object(self, *arguments: Any, **options: Any) -> Any:
            self.objects, self.at_object = self.objects + 1, options.get("info_int") is None
            limits.require(self.objects, limits.OBJECTS, "the number of texts and objects")
            return super().parse_R_object(*arguments, **options)

    parser = Counting(memoryview(b""), expand_altrep=False, altrep_constructor_dict={})
    with content.open() as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about tags of old files, which hold no values
        stream.read(magic.end())
        parser.file = stream if binary else io.TextIOWrapper(stream, encoding="ascii")
        try:
            parsed = parser.parse_all()
        except NotImplementedError as error:
            raise InputError(
                f"it holds an object that only R can read ({error}); save what is needed alone"
            ) from None
        parser.check_complete()
        return parsed.object


def _text(node: Any) -> str:
    node = node.referenced_object or node
    if not isinstance(node.value, bytes):
        return _text(node.value)
    latin1 = node.info.gp & 4
    return node.value.decode("cp1252" if latin1 else "utf-8", errors="replace")


def _pairs(node: Any) -> dict[str, Any]:
    result: dict[str, Any] = {}
    while node is not None and node.info.type.name == "LIST":
        result[_text(node.tag) if node.tag else str(len(result) + 1)], node = node.value
    return result


def _compact_length(node: Any) -> int:
    info, state, _ = node.value
    if _text(info.value[0]) == "deferred_string" and state.value[0].info.type.name == "ALTREP":
        return _compact_length(state.value[0])
    return int(state.value[0]) if _text(info.value[0]).startswith("compact_") else 0


def _expand(node: Any) -> Any:
    """One of R's compact or wrapped vectors in full."""
    from rdata.parser import DEFAULT_ALTREP_MAP, RObject

    info, state, attributes = node.value
    name = _text(info.value[0]).encode()
    if name not in DEFAULT_ALTREP_MAP:
        return None
    if not name.startswith(b"compact_") and state.value[0].info.type.name == "ALTREP":
        limits.require(_compact_length(state.value[0]), limits.OBJECTS, "the length of a vector")
        state.value = (_expand(state.value[0]), *state.value[1:])
    kind, value = DEFAULT_ALTREP_MAP[name](state)
    if name.startswith(b"compact_"):  # rdata ends a falling sequence, as 2020:1990, too early
        length, first, step = state.value
        value = (first + step * np.arange(length)).astype(value.dtype)
    return RObject(kind, value, attributes)
