"""A running R, the scripts loaded into it, and the outcome of calling their functions."""

import hashlib
from dataclasses import dataclass
from typing import Any, Self

from numpy.typing import ArrayLike

from gmr_r.errors import SourceError
from gmr_r.process import Worker, default_timeout
from gmr_r.source import Source


@dataclass(frozen=True)
class Outcome:
    """What a call did. R's lists come back as dicts or lists, and its numbers as arrays."""

    value: Any = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    printed: tuple[str, ...] = ()

    @classmethod
    def from_r(cls, record: dict[str, Any]) -> "Outcome":
        error = "\n".join(record["error"]) if "error" in record else None
        notes = (tuple(record.get(key) or ()) for key in ("warnings", "printed"))
        return cls(record.get("value"), error, *notes)


class Session:
    """R in a process and a scratch folder of its own."""

    def __init__(self, timeout: float | None = None) -> None:
        self.timeout = timeout or default_timeout()
        self._worker = Worker("gmr_r.embedded:EmbeddedR", "R")
        self._worker.call("start", timeout=120, doing="starting")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._worker.close()

    def bridge(self, function: str, *arguments: Any, doing: str = "") -> Any:
        """Call a function of ``R/bridge.R``."""
        return self._worker.call(
            "call", function, arguments, timeout=self.timeout, doing=doing or function
        )

    def versions(self) -> dict[str, str]:
        return {key: value[0] for key, value in self.bridge("versions").items()}

    def attach(self, package: str) -> bool:
        return bool(self.bridge("attach_package", package)[0])


class Script:
    """The function definitions of some R code, unchanged, in an environment of their own.

    Nothing else in the code runs, unless ``settings`` lets constants and ``library`` calls run.
    """

    def __init__(self, session: Session, source: Source, settings: bool = False) -> None:
        self.session, self.source = session, source
        loaded = Outcome.from_r(session.bridge("load_script", source.code, source.branch, settings))
        if loaded.error:
            raise SourceError(f"{source.name} cannot be loaded as R code: {loaded.error}")
        self.handle = loaded.value["handle"]
        self.hashes = {
            name: hashlib.sha256("\n".join(lines).encode()).hexdigest()
            for name, lines in dict(loaded.value["texts"]).items()
        }
        """The SHA-256 of each function's text."""

    def require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self.hashes]:
            raise SourceError(f"{self.source.name} does not define {', '.join(missing)}")

    def assign(self, name: str, value: Any) -> None:
        """Set a variable that the functions read as a global."""
        self.session.bridge("set_global", self.handle, name, value)

    def borrow(self, name: str, other: "Script", other_name: str) -> None:
        """Put a function of another script in the place of one of this script's."""
        self.session.bridge("borrow", self.handle, name, other.handle, other_name)

    def formals(self, name: str) -> dict[str, str]:
        """Each argument's default as code, or an empty string where it has none."""
        formals = dict(self.session.bridge("formal_arguments", self.handle, name))
        return {argument: default[0] for argument, default in formals.items()}

    def call(self, name: str, *arguments: Any) -> Outcome:
        return Outcome.from_r(
            self.session.bridge("invoke", self.handle, name, arguments, doing=name)
        )

    def call_for_each(
        self, name: str, theta: ArrayLike, c: ArrayLike, selections: ArrayLike
    ) -> list[Outcome]:
        """``name(theta, c, w)`` for each row ``w``, in one trip to R."""
        arguments = self.handle, name, theta, c, selections
        return list(map(Outcome.from_r, self.session.bridge("invoke_rows", *arguments, doing=name)))

    def trace(
        self, name: str, arguments: dict[str, Any], watched: list[str]
    ) -> tuple[Outcome, list[dict[str, str]]]:
        """Call ``name``, and log each call that it makes to the ``watched`` functions."""
        result = self.session.bridge(
            "trace_calls", self.handle, name, arguments, watched, doing=name
        )
        keys = "function", "arguments", "result", "method", "maxit"
        calls = [dict(zip(keys, line.split("\t"), strict=True)) for line in result["calls"]]
        return Outcome.from_r(result["outcome"]), calls
