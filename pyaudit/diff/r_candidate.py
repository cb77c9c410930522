"""A candidate in R: a function of a file, or of an installed package."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gmr_r import Outcome, Script, Session, Source, SourceError, outline, read_code
from gmr_r.copies import Part
from pyaudit.diff.candidate import Candidate, folder_hash
from pyaudit.outputs.text import listed
from reference.arrays import Array

_EVALUATED = (
    " Of an R file, only function definitions, library() calls, arithmetic constants and source()"
    " of a written-out path are evaluated; a source() inside a function runs its file whole."
)


def _glue(session: Session) -> Script:
    return Script(session, read_code(Path(__file__).parent / "R" / "candidate.R", "candidate"))


def read_r(path: Path) -> Source:
    """A file with those that it sources, and the hashes of those that its functions source."""
    source = read_code(path, "candidate")
    parts = {(path.parent / part.name).resolve(): part for part in source.parts}
    pending = [source.code, *(part.code for part in source.parts)]
    for code in pending:
        tokens = outline.tokens(code)
        calls = (outline.sourced(tokens[i:]) for i, word in enumerate(tokens) if word == "source")
        for written in filter(None, calls):
            files = [(folder / written).resolve() for folder in (path.parent, Path.cwd())]
            if (file := next(filter(Path.is_file, files), path)) not in (path, *parts):
                found = read_code(file, "candidate")
                parts[file] = Part(os.path.relpath(file, path.parent), found.sha256, "")
                pending.append(found.code)
    return replace(source, parts=(*source.parts, *(p for p in parts.values() if not p.code)))


def find_package(package: str) -> Source:
    """What identifies an installed package's code."""
    with Session() as session:
        found = _glue(session).call("installed", package)
    if found.error:
        raise SourceError(f"{found.error} in R's libraries; R_LIBS names further ones")
    folder, version = (found.value[key][0] for key in ("folder", "version"))
    digest = folder_hash(Path(folder), "R/*", "libs/**/*")
    return Source("candidate", package, digest, "", notes=(f"Its version is {version}.",))


class RCandidate(Candidate):
    def __init__(self, source: Source, name: str, label: str, path: str, folder: str) -> None:
        """The function ``name`` of the file at ``path``, or without one of a package."""
        self.session = Session()
        self.glue = _glue(self.session)
        self.notes = "".join(f" {note}" for note in source.notes) + _EVALUATED if path else ""
        if path:
            script = Script(self.session, source, settings=True)
            if script.rebound:
                changed = listed(script.rebound)
                self.notes = f" {source.name} changes {changed} by running code.{self.notes}"
            if name not in script.hashes:
                raise SourceError(f"{source.name} does not define {name}.{self.notes}")
            self.glue.borrow("target", script, name)
            self.glue.assign("folders", np.array([str(Path(path).parent), folder]))
            if "source" not in script.hashes:
                script.borrow("source", self.glue, "source_beside")
        elif error := self.glue.call("adopt", source.name, name, ":::" in label).error:
            raise SourceError(f"{label} cannot be loaded: {error}")
        self.glue.borrow(label, self.glue, "answer")  # so that a hang or a crash names it
        formals = self.glue.formals("target")
        super().__init__(label, sum(not value and key != "..." for key, value in formals.items()))

    def eigenvalues(self, theta: Array) -> Array:
        return self.session.bridge("eigenvalues", theta)

    def run(self, *arguments: Array) -> Outcome:
        if self.arguments > 1:
            return self.glue.call(self.name, *arguments)
        outcome = self.glue.call(self.name, np.moveaxis(arguments[0], 0, 2))
        return replace(outcome, value=_lag_first(outcome.value))

    def run_each(self, theta: Array, c: Array, selections: Array) -> list[Outcome]:
        return self.glue.call_for_each(self.name, theta, c, selections)

    def advice(self) -> str:
        return self.notes

    def close(self) -> None:
        self.session.close()


def _lag_first(value: Any) -> Any:
    """From an n × n × (q+1) array or a list of matrices, bare or named ``coefficients``."""
    if isinstance(value, dict):
        value = value.get("coefficients", value)
    if isinstance(value, dict) and "C" not in value:  # the lags may have names, but not GMR's
        value = list(value.values())
    if isinstance(value, np.ndarray):
        return {"coefficients": np.moveaxis(value, 2, 0) if value.ndim == 3 else value}
    if isinstance(value, list) and len({getattr(lag, "shape", None) for lag in value}) == 1:
        return {"coefficients": np.array(value)} if isinstance(value[0], np.ndarray) else value
    return value
