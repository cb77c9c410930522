"""R itself, through rpy2 where that is installed. Only the worker process imports this.

A whole tree of arguments or results crosses as one vector of doubles and one of strings, which
``R/wire.R`` builds and takes apart on R's side. No bit changes on the way. Converting object by
object would cost more than GMR's functions do, and would need two parts of rpy2 that are best
avoided: its complex type, whose layout changed in R 4.3, and its memoryview, which in
3.5.17 loses a reference to None at each use until Python aborts.
"""

import io
import math
import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from gmr_r.errors import BridgeError, RUnavailableError
from gmr_r.installation import explain_failure, rpy2_version
from gmr_r.piped import PipedR

# Each node is its kind, its number of dimensions, the dimensions, and then its content.
NOTHING, REAL, COMPLEX, TEXT, LIST, NAMED, LOGICAL = range(7)


class EmbeddedR:
    def start(self) -> None:
        Path("results").mkdir()  # GMR's likelihood saves a file there at every evaluation
        if rpy2_version() is None:
            self.exchange = PipedR().exchange
            return
        if find_spec("_rinterface_cffi_abi"):  # the other mode is linked to the R that built it
            os.environ.setdefault("RPY2_CFFI_MODE", "ABI")
        try:
            from rpy2 import rinterface
            from rpy2.rinterface_lib import embedded

            embedded.set_initoptions(("rpy2", "--quiet", "--no-save", "--no-init-file"))
            rinterface.initr(interactive=False)
            bridge = rinterface.baseenv["new.env"](parent=rinterface.globalenv)
            for name in ("wire.R", "bridge.R"):
                rinterface.baseenv["sys.source"](str(Path(__file__).parent / "R" / name), bridge)
            self.r, self.function = rinterface, bridge["exchange"]
        except Exception as error:  # a mismatch surfaces as almost any type
            raise RUnavailableError(explain_failure(error)) from None
        self.exchange = self._through_rpy2

    def call(self, name: str, arguments: tuple[Any, ...]) -> Any:
        """Call a function of ``bridge.R``."""
        strings = [name]
        numbers = np.concatenate(_pack(arguments, strings), dtype=float)
        return _unpack(*map(io.BytesIO, self.exchange(numbers, strings)))

    def _through_rpy2(self, numbers: Any, strings: list[str]) -> tuple[bytes, bytes]:
        try:
            doubles, text = self.function(
                self.r.FloatSexpVector.from_memoryview(numbers.data), self.r.StrSexpVector(strings)
            )
        except self.r.embedded.RRuntimeError as error:
            raise BridgeError(f"R failed in {strings[0]}: {str(error).strip()}") from None
        return np.array(doubles).tobytes(), np.array(text).tobytes()


def _pack(value: Any, strings: list[str]) -> list[Any]:
    if isinstance(value, dict | list | tuple):
        named = isinstance(value, dict)
        strings += value if named else []
        parts: list[Any] = [[NAMED if named else LIST, 1, len(value)]]
        for item in value.values() if isinstance(value, dict) else value:
            parts += _pack(item, strings)
        return parts
    if isinstance(value, str):
        strings.append(value)
        return [[TEXT, 1, 1]]
    array = np.atleast_1d(value)
    kind = {"U": TEXT, "b": LOGICAL, "c": COMPLEX}.get(array.dtype.kind, REAL)
    head, flat = [kind, array.ndim, *array.shape], array.ravel(order="F")
    if kind == TEXT:
        strings += flat.tolist()
        return [head]
    return [head, flat.real, flat.imag] if kind == COMPLEX else [head, flat]


def _unpack(numbers: io.BytesIO, text: io.BytesIO) -> Any:
    def take(count: int) -> Any:
        return np.frombuffer(numbers.read(8 * count))

    def words(count: int) -> list[str]:
        return [text.read(int(size)).decode(errors="replace") for size in take(count)]

    kind, rank = take(2).astype(int)
    shape = take(rank).astype(int).tolist()
    size = math.prod(shape)
    if kind in (LIST, NAMED):
        names = words(size) if kind == NAMED else None
        items = [_unpack(numbers, text) for _ in range(size)]
        # Of two elements with one name, R's $ takes the first.
        return {name: items[names.index(name)] for name in names} if names else items
    if kind in (NOTHING, TEXT):
        return words(size) if kind == TEXT else None
    array = take(size).astype(complex if kind == COMPLEX else float)
    if kind == COMPLEX:
        array.imag = take(size)
    return array.reshape(shape, order="F")
