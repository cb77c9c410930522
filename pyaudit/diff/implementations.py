"""Things that mirror: GMR's code, and the choice between it and a user's candidate."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from gmr_r import GMR, BrokenRunError, Outcome, Script, Session, Source, load_source
from pyaudit.diff.candidate import Candidate, eigenvalues_as_r, in_parts
from pyaudit.diff.python_candidate import IsolatedPython, PythonFunction, find_module, read_python
from pyaudit.diff.r_candidate import RCandidate, find_package, read_r
from pyaudit.errors import InputError
from reference.arrays import Array

__all__ = ["PLAIN", "Implementation", "PythonFunction", "RFunction", "Subject", "eigenvalues_as_r"]

PLAIN = np.array([[2.0, 1.0], [1.0, 0.3]]), np.eye(2)
"""A model with distinct real roots, which any code that runs at all can mirror."""


class Implementation(Protocol):
    may_refuse: bool
    """Whether it is judged as a candidate: on what it returns, before any ``Re()``, and with an
    error as a fair answer to a ``w`` that has no real one."""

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
        name, parts = str(self.form), in_parts(selections)
        each = [o for part in parts for o in self.script.call_for_each(name, theta, c, part)]
        # Where the whole call failed, these show at which w, if it was at any of them.
        return each if not whole or any(outcome.error for outcome in each) else whole

    def close(self) -> None:
        self.script.session.close()


@dataclass(frozen=True)
class Subject:
    """The code under test. A file is held as text, so that it can travel to any worker."""

    source: Source
    function: str = ""
    path: str = ""
    """The file. A module or package has none, and is named by the source."""
    colons: str = ":"
    """What stands before the function's name: two or three for one of an R package."""
    folder: str = ""
    """The working folder, in which a candidate's imports and ``source()`` calls look."""

    @classmethod
    def load(cls, gmr_source: Path | None, candidate: str | None = None) -> "Subject":
        if not candidate:
            return cls(load_source(gmr_source), path=str(gmr_source or ""))
        found, folder = re.fullmatch(r"(.*[^:])(:{1,3})([^:/\\]+)", candidate), Path.cwd()
        where, colons, function = found.groups() if found else ("", "", "")
        path = Path(where).resolve()
        if found and (suffix := path.suffix.lower()) in (".r", ".py"):
            source = read_r(path) if suffix == ".r" else read_python(path)
            return cls(source, function, str(path), folder=str(folder))
        if not all(part.isidentifier() for part in where.split(".")):
            raise InputError(
                "a candidate is FILE.R:FUNCTION, FILE.py:FUNCTION, PACKAGE::FUNCTION in R or"
                f" MODULE:FUNCTION in Python, not {candidate}"
            )
        source = find_module(where, folder) if colons == ":" else find_package(where)
        return cls(source, function, colons=colons, folder=str(folder))

    @property
    def label(self) -> str:
        if self.function:
            return f"{self.source.name}{self.colons}{self.function}"
        if self.source.kind == "replica":
            return "the replica of GMR's code"
        return "this changed copy of GMR's code" if self.source.altered else "GMR's code"

    def describe(self) -> dict[str, Any]:
        return self.source.describe() | ({"function": self.function} if self.function else {})

    def start(self) -> Implementation:
        if self.function:
            return self.start_candidate()
        return RFunction.of_gmr(GMR(Session(), self.source))

    def start_candidate(self) -> Candidate:
        if self.colons != ":" or self.path.lower().endswith(".r"):
            return RCandidate(self.source, self.function, self.label, self.path, self.folder)
        return IsolatedPython(self.source, self.function, self.path, self.folder)
