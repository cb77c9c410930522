"""An R that can call `kernels` through ``.Call``. Only its own process imports this."""

from llvmlite.binding import add_symbol

from gmr_r.embedded import EmbeddedR
from pyaudit.replication.kernels import R_FUNCTIONS, entries


class CompiledR(EmbeddedR):
    """Defines ``compiled.likelihood`` and ``compiled.distance`` in R's global environment."""

    def start(self) -> None:
        super().start()
        from rpy2.rinterface_lib.openrlib import ffi, rlib

        for name in R_FUNCTIONS:
            add_symbol(f"gmr_audit_{name}", int(ffi.cast("uintptr_t", ffi.addressof(rlib, name))))
        self.entries = entries()
        for key, entry in self.entries.items():
            symbol, tag = (
                rlib.Rf_install(f"compiled.{key}".encode()),
                rlib.Rf_install(b"native symbol"),
            )
            pointer = rlib.R_MakeExternalPtr(
                ffi.cast("void *", entry.address), tag, rlib.R_NilValue
            )
            rlib.Rf_defineVar(symbol, rlib.Rf_protect(pointer), rlib.R_GlobalEnv)
            rlib.Rf_unprotect(1)
