"""When a kernel is interpreted, when it is compiled, and where the compiled code is kept.

Nothing here imports Numba before it is needed. No fast-math licence is given, not even for fused
multiply-add, so a kernel that uses only + − × ÷ and √ returns the same bits either way.
"""

import hashlib
import logging
import math
import threading
from collections.abc import Callable
from functools import cache, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from reference.compiled.lapack import Routine

F = TypeVar("F", bound=Callable[..., Any])

# In seconds. To wait until interpreting has cost as much at most doubles the least possible time.
LOADING, COMPILING = 0.4, 25.0

_OPTIONS: dict[Callable[..., Any], dict[str, bool]] = {}
_LOCK = threading.Lock()


def inner(function: F) -> F:
    """Called from kernels only. Leaving out the Python wrapper shortens the compilation."""
    _OPTIONS[function] = {"no_cpython_wrapper": True, "_nrt": True}
    return function


def leaf(function: F) -> F:
    """As `inner`, and allocates nothing: counting references would be most of its time at n = 2."""
    _OPTIONS[function] = {"no_cpython_wrapper": True, "_nrt": False}
    return function


def kernel(function: F) -> F:
    """Called from Python, and compiled at its first call. It then releases the GIL."""
    return cast(F, Kernel(function, None))


def patient_kernel(seconds: Callable[..., float], allocates: bool = True) -> Callable[[F], F]:
    """As `kernel`, but interpreted while that is quicker. ``seconds`` estimates one such call."""

    def wrap(function: F) -> F:
        if not allocates:
            _OPTIONS[function] = {"nogil": True, "_nrt": False}
        return cast(F, Kernel(function, seconds))

    return wrap


class Kernel:
    spent = 0.0
    """What interpreting has cost this process, over all kernels, since they share most code."""

    def __init__(self, function: Callable[..., Any], seconds: Callable[..., float] | None) -> None:
        update_wrapper(self, function)
        self.function, self._seconds, self._price = function, seconds, LOADING
        self._run: Callable[..., Any] = self._decide

    def __call__(self, *arguments: Any) -> Any:
        return self._run(*arguments)

    def interpreted(self, *arguments: Any) -> Any:
        with np.errstate(all="ignore"):  # as in compiled code, a NaN is for the checks to find
            return self.function(*arguments)

    def _decide(self, *arguments: Any) -> Any:
        if self._seconds:
            Kernel.spent += self._seconds(*arguments)
        work = Kernel.spent if self._seconds else math.inf
        if work >= self._price and available():
            try:
                return self._load(arguments, may_compile=work >= COMPILING)
            except _NotCachedError:
                self._price = COMPILING
        elif work >= COMPILING:
            _say("Numba cannot be imported, so this runs in plain Python, which is far slower.")
        return self.interpreted(*arguments)

    def _load(self, arguments: tuple[Any, ...], may_compile: bool) -> Any:
        from numba.core import event

        with _LOCK:
            try:
                dispatcher, later = _jitted(self.function, True), "Later runs reuse the result."
            except RuntimeError:  # Numba has found no folder that it may write to
                dispatcher = _jitted(self.function)
                later = "To keep the result, set NUMBA_CACHE_DIR to a folder that can be written."
        subject = self.function.__module__.rpartition(".")[2]

        class CacheMiss(event.Listener):
            def on_start(self, started: Any) -> None:
                if started.data["dispatcher"] is dispatcher:
                    if not may_compile:
                        raise _NotCachedError
                    _say(f"Compiling the {subject} code, which takes some seconds. {later}")

            def on_end(self, _: Any) -> None:
                pass

        with event.install_listener("numba:compile", CacheMiss()):
            try:
                result = dispatcher(*arguments)
            except OSError:  # the cache cannot be read, or its disk is full
                dispatcher = dispatcher if dispatcher.signatures else _jitted(self.function)
                result = dispatcher(*arguments)
        self._run = dispatcher
        return result


class _NotCachedError(Exception):
    pass


@cache
def available() -> bool:
    """Whether Numba can be imported."""
    try:
        import numba  # noqa: F401
    except (ImportError, OSError):
        return False
    return True


@cache
def _say(line: str) -> None:
    """Once for each line. Unless the program has set up logging, it goes to standard error."""
    logging.getLogger("reference").warning(line)


def _callees(function: Callable[..., Any]) -> dict[str, Any]:
    found = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {
        name: value.function if isinstance(value, Kernel) else value
        for name, value in found.items()
        if isinstance(value, Kernel | Routine) or (callable(value) and value in _OPTIONS)
    }


def _files(function: Callable[..., Any]) -> set[str]:
    others = (callee for callee in _callees(function).values() if not isinstance(callee, Routine))
    return {function.__code__.co_filename}.union(*map(_files, others))


@cache
def _jitted(function: Callable[..., Any], on_disk: bool = False) -> Any:
    """Numba's version of ``function``, in which each callee is Numba's version too."""
    from numba import njit

    names = function.__globals__ | {
        name: callee.external() if isinstance(callee, Routine) else _jitted(callee)
        for name, callee in _callees(function).items()
    }
    twin = FunctionType(function.__code__, names, argdefs=function.__defaults__)
    options: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
    options |= _OPTIONS.get(function, {"nogil": True})
    if on_disk:
        # Numba notices changes to the kernel's own file only, and files the code by name.
        sources = [Path(file).read_bytes() for file in sorted(_files(function))]
        twin.__qualname__ += (
            "_" + hashlib.sha256(repr((sources, options)).encode()).hexdigest()[:12]
        )
    return njit(twin, cache=on_disk, **options)
