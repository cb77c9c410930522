"""SciPy's LAPACK, callable from cached Numba kernels.

A function pointer cannot be cached and a symbol name can, so each routine is registered under a
name of ours when this module is imported. Every argument is a pointer, as in Fortran.
"""

from typing import Any

from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address


def _routine(name: str, arguments: int) -> Any:
    symbol = f"gmr_audit_{name}"
    add_symbol(symbol, get_cython_function_address("scipy.linalg.cython_lapack", name))
    return types.ExternalFunction(symbol, types.void(*[types.voidptr] * arguments))


dgeev = _routine("dgeev", 14)
dgees = _routine("dgees", 15)
dtrsen = _routine("dtrsen", 18)
dtrsyl = _routine("dtrsyl", 13)
