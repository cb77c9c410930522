"""A candidate in Python: a function at hand, or one of a file or module, in a child process."""

import hashlib
import importlib
import inspect
import io
import re
import sys
import traceback
import types
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from importlib.machinery import PathFinder
from importlib.util import find_spec
from itertools import islice
from modulefinder import ModuleFinder
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from gmr_r import Outcome, Source, SourceError, read_code
from gmr_r.copies import Part
from gmr_r.process import Worker, default_timeout
from pyaudit import limits
from pyaudit.diff.candidate import Candidate, folder_hash
from reference.arrays import Array

# These say that something is missing or exhausted, and nothing about the model in hand.
_BROKEN = (ImportError, NameError, MemoryError, RecursionError, OSError, SystemExit)
_CALLED_WRONGLY = re.compile(r"\(\) (got an unexpected keyword|missing \d+ required) ")
_DUE = {1: "an array of coefficients", 2: "a list of pairs (Theta, C)", 3: "a pair (Theta, C)"}


def read_python(path: Path) -> Source:
    """A file, with the hashes of the modules beside it that it imports."""
    finder = ModuleFinder([str(path.parent)])
    source = read_code(path, "candidate")
    # What cannot be followed cannot be imported either, and loading will say why.
    with suppress(SyntaxError, ValueError, ImportError, AttributeError):
        finder.run_script(str(path))
    files = {Path(file) for m in finder.modules.values() if (file := vars(m)["__file__"])}
    parts = (
        Part(f.relative_to(path.parent).as_posix(), hashlib.sha256(f.read_bytes()).hexdigest(), "")
        for f in sorted(files - {path})
    )
    return replace(source, parts=tuple(parts))


def find_module(module: str, folder: Path) -> Source:
    """What identifies a module's code, found without running any of it."""
    top = module.partition(".")[0]
    importlib.invalidate_caches()
    spec = PathFinder.find_spec(top, [str(folder), *sys.path]) or find_spec(top)
    if not spec:
        raise SourceError(f"there is no Python module {top}, installed or in the working folder")
    if spec.submodule_search_locations:
        package = Path(next(iter(spec.submodule_search_locations)))
        return Source("candidate", module, folder_hash(package, "**/*.py", "**/*.so"), "")
    if not spec.has_location:
        raise SourceError(f"the module {top} is part of Python itself")
    file = Path(str(spec.origin))
    if file.suffix == ".py" and file.parent == folder:
        return replace(read_python(file), name=module, code="")
    return Source("candidate", module, folder_hash(file.parent, file.name), "")


def _is_broken(failure: BaseException) -> bool:
    """As in R, a function or an argument that a library lacks counts too."""
    if isinstance(failure, AttributeError):
        # NumPy answers for its removed names itself, and does not say which object was asked.
        *_, (frame, _) = traceback.walk_tb(failure.__traceback__)
        return inspect.ismodule(failure.obj) or frame.f_code.co_qualname == "__getattr__"
    if isinstance(failure, TypeError):
        return bool(_CALLED_WRONGLY.search(str(failure)))
    return isinstance(failure, _BROKEN) and not isinstance(failure, UnboundLocalError)


def _numbers(value: Any) -> Array:
    """A copy in double precision, so that neither a reused buffer nor an integer type matters."""
    array = np.ma.asarray(value)
    if array.dtype.kind not in "fiucO":
        raise TypeError("it is not numeric")
    kind = complex if array.dtype.kind in "cO" else float
    return np.ma.filled(array.astype(kind), np.nan).view(np.ndarray)


class PythonFunction(Candidate):
    def __init__(self, function: Callable[..., Any], name: str = "") -> None:
        name = name or getattr(function, "__name__", "the function")
        try:
            parameters = inspect.signature(function).parameters.values()
        except ValueError:
            raise SourceError(
                f"{name} does not show its arguments; wrap it in a function"
            ) from None
        required = [p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters]
        super().__init__(name, sum(required))
        self.function = function

    def close(self) -> None:
        """Nothing is held open."""

    def run(self, *arguments: Array) -> Outcome:
        value, error, broken = None, None, False
        with (
            redirect_stdout(io.StringIO()) as printed,
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("always")
            try:
                value = self.function(*(array.copy() for array in arguments))
                if isinstance(value, Iterator):  # its code runs only now, and may never end
                    value = list(islice(value, 2**limits.DIFF_VARIABLES + 1))
            except (Exception, SystemExit) as failure:  # whatever the function raises is its result
                value, error = None, f"{type(failure).__name__}: {failure}"
                broken = _is_broken(failure)
            try:
                value = self._named(value)
            except Exception as failure:  # converting it runs the candidate's code too
                value = f"the result, a {type(value).__name__}, is not {_DUE[self.arguments]}"
                value += f": {failure}"
        notes = tuple(str(warning.message) for warning in caught)
        return Outcome(value, error, notes, tuple(printed.getvalue().splitlines()[:50]), broken)

    def _named(self, value: Any) -> dict[str, Array | None] | None:
        """The result in the shape of R's."""
        if value is None or (isinstance(value, list | tuple) and not value):
            return None
        if isinstance(value, Mapping):
            names = "Theta", "C", "all.Theta", "all.C", "coefficients"
            return {name: _numbers(value[name]) if name in value else None for name in names}
        if self.arguments == 1:
            return {"coefficients": _numbers(getattr(value, "coefficients", value))}
        if self.arguments == 3:
            theta, c = value
            return {"Theta": _numbers(theta), "C": _numbers(c)}
        pairs = [np.atleast_2d(_numbers(theta), _numbers(c)) for theta, c in value]
        thetas, cs = (np.stack(stack, axis=-1) for stack in zip(*pairs, strict=True))
        return {"all.Theta": thetas, "all.C": cs}


class PythonHost:
    """Holds a user's Python file or module in a worker process."""

    def load(self, source: Source, name: str, path: str, folder: str) -> int:
        """Run the file at ``path``, or without one import the module. Count the arguments."""
        sys.path.insert(0, str(Path(path).parent) if path else folder)
        try:
            if path:
                module = sys.modules["candidate"] = types.ModuleType("candidate")
                module.__file__ = path
                exec(compile(source.code, path, "exec"), vars(module))
            else:
                module = importlib.import_module(source.name)
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            raise SourceError(f"{path or source.name} cannot be loaded: {cause}") from None
        function = None
        with suppress(AttributeError):
            function = attrgetter(name)(module)
        if not callable(function):
            raise SourceError(f"{path or source.name} does not define {name}")
        candidate = PythonFunction(function, name)
        self.run, self.run_each = candidate.run, candidate.run_each
        return candidate.arguments


class IsolatedPython(Candidate):
    def __init__(self, source: Source, name: str, path: str, folder: str) -> None:
        self.timeout = default_timeout()
        self.worker = Worker(f"{__name__}:PythonHost", source.name)
        given = source, name, path, folder
        arguments = self.worker.call("load", *given, timeout=self.timeout + 60, doing="loading")
        super().__init__(f"{source.name}:{name}", arguments)
        self.doing = name

    def run(self, *arguments: Array) -> Outcome:
        return self.worker.call("run", *arguments, timeout=self.timeout, doing=self.doing)

    def run_each(self, theta: Array, c: Array, selections: Array) -> list[Outcome]:
        given = theta, c, selections
        return self.worker.call("run_each", *given, timeout=self.timeout, doing=self.doing)

    def close(self) -> None:
        self.worker.close()
