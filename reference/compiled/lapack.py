"""SciPy's LAPACK, callable from a kernel. Every argument is a pointer, as in Fortran."""

import ctypes
from functools import cached_property
from typing import Any

from scipy import LowLevelCallable
from scipy.linalg import cython_lapack


class Routine:
    def __init__(self, name: str, arguments: int) -> None:
        self.name, self.arguments = name, arguments

    def __call__(self, *pointers: Any) -> None:
        self._function(*pointers)

    def external(self) -> Any:
        """For Numba, which cannot cache a function pointer and can cache a symbol's name."""
        from llvmlite.binding import add_symbol
        from numba import types

        symbol = f"gmr_audit_{self.name}"
        add_symbol(symbol, ctypes.cast(self._function, ctypes.c_void_p).value)
        return types.ExternalFunction(symbol, types.void(*[types.voidptr] * self.arguments))

    @cached_property
    def _function(self) -> Any:
        exported = LowLevelCallable.from_cython(cython_lapack, self.name)
        pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
            ("PyCapsule_GetPointer", ctypes.pythonapi)
        )
        address = pointer(exported.function, exported.signature.encode())
        return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * self.arguments)(address)


dgeev = Routine("dgeev", 14)
dgees = Routine("dgees", 15)
dtrsen = Routine("dtrsen", 18)
dtrsyl = Routine("dtrsyl", 13)
