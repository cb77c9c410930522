"""Things that mirror: GMR's code, and a user's function in R or Python.

A function takes either ``(Theta, C, w)`` and returns one form, or ``(Theta, C)`` and returns
them all, as GMR's two functions do.
"""

import inspect
import io
import sys
import types
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from gmr_r import (
    GMR,
    BrokenRunError,
    Outcome,
    Script,
    Session,
    Source,
    SourceError,
    load_source,
    read_code,
)
from gmr_r.process import Worker, default_timeout
from pyaudit.errors import InputError
from reference.arrays import EPS, Array

PLAIN = np.array([[2.0, 1.0], [1.0, 0.3]]), np.eye(2)
"""A model with distinct real roots, which any code that runs at all can mirror."""


class Implementation(Protocol):
    may_refuse: bool
    """Whether an error is a fair answer to a ``w`` that has no real one."""

    def eigenvalues(self, theta: Array) -> Array:
        """In the order to which ``w`` refers."""

    def forms(self, theta: Array, c: Array, selections: Array) -> list[Outcome] | Outcome:
        """An outcome for each selection, or one that holds all forms."""

    def close(self) -> None: ...


@dataclass
class RFunction:
    script: Script
    form: str | None
    all_forms: str | None
    may_refuse: bool

    @classmethod
    def of_gmr(cls, gmr: GMR) -> "RFunction":
        """What GMR's estimators call: ``compute.all.forms``. Any error of it stops them."""
        _, form, all_forms = gmr.source.names
        if all_forms not in gmr.hashes:
            return cls(gmr, form, None, may_refuse=False)
        return cls(gmr, form if form in gmr.reached(all_forms) else None, all_forms, False)

    def eigenvalues(self, theta: Array) -> Array:
        return self.script.session.bridge("eigenvalues", theta)

    def forms(self, theta: Array, c: Array, selections: Array) -> list[Outcome] | Outcome:
        outcomes = self._run(theta, c, selections)
        listed = [outcomes] if isinstance(outcomes, Outcome) else outcomes
        if [outcome for outcome in listed if outcome.evidence().error]:
            # A failure says something about this model only if the code runs on another.
            control = self._run(*PLAIN, np.zeros((1, 2)))
            if error := (control if isinstance(control, Outcome) else control[0]).error:
                raise BrokenRunError(
                    f"{self.script.source.name} fails even on a plain model: {error}"
                )
        return outcomes

    def _run(self, theta: Array, c: Array, selections: Array) -> list[Outcome] | Outcome:
        # For n > 1 the published compute.all.forms only loops over w, so each w can be asked alone.
        loops = self.form and len(theta) > 1 and not self.script.source.altered
        whole = self.script.call(self.all_forms, theta, c) if self.all_forms and not loops else None
        if whole and not (whole.evidence().error and self.form and len(theta) > 1):
            return whole
        parts = (selections[start : start + 64] for start in range(0, len(selections), 64))
        name = str(self.form)
        each = [o for part in parts for o in self.script.call_for_each(name, theta, c, part)]
        # Where the whole call failed, these show at which w, if it was at any of them.
        return each if not whole or any(outcome.error for outcome in each) else whole

    def close(self) -> None:
        self.script.session.close()


def eigenvalues_as_r(theta: Array) -> Array:
    """By decreasing modulus, but for a symmetric matrix by decreasing value, as R's ``eigen``."""
    if np.abs(theta - theta.T).sum() <= 100 * EPS * np.abs(theta).sum():
        return np.linalg.eigvalsh(theta)[::-1]
    values = np.linalg.eigvals(theta)
    return values[np.argsort(-np.abs(values), kind="stable")]


def _takes_w(required: int, name: str) -> bool:
    if required not in (2, 3):
        raise SourceError(f"{name} must take (Theta, C, w) or (Theta, C), not {required} arguments")
    return required == 3


class PythonFunction:
    may_refuse = True
    eigenvalues = staticmethod(eigenvalues_as_r)

    def __init__(self, function: Callable[..., Any]) -> None:
        parameters = inspect.signature(function).parameters.values()
        required = sum(
            p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters
        )
        self.function = function
        self.takes_w = _takes_w(required, getattr(function, "__name__", "the function"))

    def forms(self, theta: Array, c: Array, selections: Array) -> list[Outcome] | Outcome:
        return (
            [self._call(theta, c, w) for w in selections] if self.takes_w else self._call(theta, c)
        )

    def close(self) -> None:
        """Nothing is held open."""

    def _call(self, *arguments: Array) -> Outcome:
        value, error = None, None
        with (
            redirect_stdout(io.StringIO()) as printed,
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("always")
            try:
                value = self._named(self.function(*(array.copy() for array in arguments)))
            except Exception as failure:  # whatever the function raises is its result
                error = f"{type(failure).__name__}: {failure}"
        notes = tuple(str(warning.message) for warning in caught)
        return Outcome(value, error, notes, tuple(printed.getvalue().splitlines()[:50]))

    def _named(self, value: Any) -> dict[str, Array]:
        """The result in the shape of R's."""
        if isinstance(value, dict):
            return {str(key): np.asarray(item) for key, item in value.items()}
        if self.takes_w:
            return dict(zip(("Theta", "C"), map(np.asarray, value), strict=True))
        thetas, cs = zip(*value, strict=True)
        return {"all.Theta": np.stack(thetas, axis=-1), "all.C": np.stack(cs, axis=-1)}


class PythonHost:
    """Holds a user's Python file in a worker process."""

    def load(self, code: str, name: str, path: str) -> None:
        module = sys.modules["candidate"] = types.ModuleType("candidate")
        module.__file__ = path
        sys.path.insert(0, str(Path(path).parent))
        try:
            exec(compile(code, path, "exec"), vars(module))
        except Exception as error:
            raise SourceError(f"{path} cannot be loaded: {type(error).__name__}: {error}") from None
        if not callable(function := getattr(module, name, None)):
            raise SourceError(f"{path} does not define {name}")
        self.forms = PythonFunction(function).forms


class IsolatedPython:
    may_refuse = True
    eigenvalues = staticmethod(eigenvalues_as_r)

    def __init__(self, subject: "Subject") -> None:
        self.name, self.timeout = subject.function, default_timeout()
        self.worker = Worker(f"{__name__}:PythonHost", subject.source.name)
        arguments = subject.source.code, self.name, subject.path
        self.worker.call("load", *arguments, timeout=self.timeout + 60, doing="loading")

    def forms(self, theta: Array, c: Array, selections: Array) -> list[Outcome] | Outcome:
        return self.worker.call(
            "forms", theta, c, selections, timeout=self.timeout, doing=self.name
        )

    def close(self) -> None:
        self.worker.close()


@dataclass(frozen=True)
class Subject:
    """The code under test, as text, so that it can travel to a worker on any machine."""

    source: Source
    function: str = ""
    path: str = ""

    @classmethod
    def load(cls, gmr_source: Path | None, candidate: str | None = None) -> "Subject":
        if not candidate:
            return cls(load_source(gmr_source), path=str(gmr_source or ""))
        file, _, function = candidate.rpartition(":")
        path = Path(file).resolve()
        if not function or path.suffix.lower() not in (".r", ".py"):
            raise InputError(f"a candidate is FILE.R:FUNCTION or FILE.py:FUNCTION, not {candidate}")
        return cls(read_code(path, "candidate"), function, str(path))

    @property
    def label(self) -> str:
        if self.function:
            return f"{self.source.name}:{self.function}"
        if self.source.kind == "replica":
            return "the replica of GMR's code"
        return "this changed copy of GMR's code" if self.source.altered else "GMR's code"

    def describe(self) -> dict[str, Any]:
        return self.source.describe() | ({"function": self.function} if self.function else {})

    def start(self) -> Implementation:
        if not self.function:
            return RFunction.of_gmr(GMR(Session(), self.source))
        if self.path.lower().endswith(".py"):
            return IsolatedPython(self)
        script, name = Script(Session(), self.source, settings=True), self.function
        script.require(name)
        required = sum(
            not default and key != "..." for key, default in script.formals(name).items()
        )
        if _takes_w(required, name):
            return RFunction(script, name, None, may_refuse=True)
        return RFunction(script, None, name, may_refuse=True)
