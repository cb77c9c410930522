"""R itself, through rpy2. Only the worker process imports this.

Numbers cross as C doubles, and complex numbers as two of them, so no bit changes. rpy2's own
complex type is avoided, since its layout changed in R 4.3.
"""

from pathlib import Path
from typing import Any

import numpy as np

from gmr_r.errors import BridgeError, RUnavailableError
from gmr_r.installation import explain_failure


class EmbeddedR:
    def start(self) -> None:
        try:
            from rpy2 import rinterface
            from rpy2.rinterface_lib import embedded

            embedded.set_initoptions(("rpy2", "--quiet", "--no-save", "--no-init-file"))
            rinterface.initr(interactive=False)
            self.r, self.base = rinterface, rinterface.baseenv
            self.bridge = self.base["new.env"](parent=rinterface.globalenv)
            self.base["sys.source"](str(Path(__file__).parent / "R" / "bridge.R"), self.bridge)
        except Exception as error:  # a mismatch surfaces as almost any type
            raise RUnavailableError(explain_failure(error)) from None
        Path("results").mkdir()  # GMR's likelihood saves a file there at every evaluation

    def call(self, name: str, arguments: tuple[Any, ...]) -> Any:
        """Call a function of ``bridge.R``."""
        try:
            return self._from_r(self.bridge[name](*map(self._to_r, arguments)))
        except self.r.embedded.RRuntimeError as error:
            raise BridgeError(f"R failed in {name}: {str(error).strip()}") from None

    def _to_r(self, value: Any) -> Any:
        if isinstance(value, str):
            return self.r.StrSexpVector([value])
        if isinstance(value, dict):
            return self.base["list"](**{key: self._to_r(item) for key, item in value.items()})
        if isinstance(value, list | tuple):
            return self.base["list"](*map(self._to_r, value))
        array = np.asarray(value)
        flat = array.ravel(order="F")
        if array.dtype.kind == "U":
            return self.r.StrSexpVector(flat.tolist())
        if array.dtype.kind == "b":
            return self.r.BoolSexpVector(flat.tolist())
        vector = self._doubles(flat.real)
        if array.dtype.kind == "c":
            vector = self.base["complex"](real=vector, imaginary=self._doubles(flat.imag))
        if array.ndim > 1:
            vector.do_slot_assign("dim", self.r.IntSexpVector(array.shape))
        return vector

    def _doubles(self, values: Any) -> Any:
        buffer = memoryview(np.ascontiguousarray(values, dtype=float).data)
        return self.r.FloatSexpVector.from_memoryview(buffer)

    def _from_r(self, value: Any) -> Any:
        kind = value.typeof.name
        if kind == "VECSXP":
            items = [self._from_r(item) for item in value]
            named = "names" in value.list_attrs()
            return dict(zip(value.do_slot("names"), items, strict=True)) if named else items
        if kind == "STRSXP":
            return [text if isinstance(text, str) else "NA" for text in value]
        if kind == "CPLXSXP":
            real = self._from_r(self.base["Re"](value))
            array = real.astype(complex)
            array.imag = self._from_r(self.base["Im"](value))
            return array
        if kind not in ("REALSXP", "INTSXP", "LGLSXP"):
            return None
        doubles = value if kind == "REALSXP" else self.base["as.double"](value)
        shape = tuple(value.do_slot("dim")) if "dim" in value.list_attrs() else (len(value),)
        # Not memoryview(): in rpy2 3.5.17 each call loses a reference to None, until Python aborts.
        return np.array(list(doubles), dtype=float).reshape(shape, order="F")
