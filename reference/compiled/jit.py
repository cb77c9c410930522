"""The three ways in which this package compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-add only: the other fast-math licences would let NaN pass the checks.
_COMMON = {"error_model": "numpy", "fastmath": {"contract"}}
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Called from Python, and cached on disk."""
    return njit(cache=True, no_cfunc_wrapper=True, **_COMMON)(function)


def inner(function: F) -> F:
    """Called from compiled code only. Leaving out the Python wrapper shortens the first run."""
    return njit(**_NO_WRAPPERS, **_COMMON)(function)


def leaf(function: F) -> F:
    """As `inner`, and allocates nothing: counting references would be most of its time at n = 2."""
    return njit(_nrt=False, **_NO_WRAPPERS, **_COMMON)(function)
