"""A running R, the scripts loaded into it, and the outcome of calling their functions."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from numpy.typing import ArrayLike

from gmr_r import outline
from gmr_r.copies import Source
from gmr_r.errors import BrokenRunError, SourceError
from gmr_r.process import Worker, default_timeout


@dataclass(frozen=True)
class Outcome:
    """What a call did: it gave a value, it failed on its input, or the run broke.

    Parameters
    ----------
    value : object
        R's lists come back as dicts or lists, and its numbers as arrays.
    error : str or None
        R's message, if the call did not return.
    warnings, printed : tuple of str
        Its warnings and messages, and the first lines that it printed.
    broken : bool
        Whether the error says that something is missing or exhausted, such as a function, a
        package or memory. Such a run says nothing about the input.

    Examples
    --------
    >>> from gmr_r import Outcome
    >>> Outcome(value=2).result(), Outcome(error="singular").evidence().error
    (2, 'singular')
    """

    value: Any = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    printed: tuple[str, ...] = ()
    broken: bool = False

    @classmethod
    def from_r(cls, record: dict[str, Any]) -> "Outcome":
        """From what ``record`` of ``R/bridge.R`` returns."""
        error = "\n".join(record["error"]) if "error" in record else None
        warnings, printed = (tuple(record.get(key) or ()) for key in ("warnings", "printed"))
        return cls(
            record.get("value"), error, warnings, printed, bool(record.get("broken", [0])[0])
        )

    def evidence(self) -> Self:
        """This outcome, for a caller to whom a failure on the input is a finding too."""
        if self.broken:
            raise BrokenRunError(self.error)
        return self

    def result(self) -> Any:
        """The value, for a caller to whom any error means that the run broke."""
        if self.error is not None:
            raise BrokenRunError(self.error)
        return self.value


class Session:
    """R in a process and a scratch folder of its own.

    Parameters
    ----------
    timeout : float, optional
        Seconds for one call. The default is ``GMR_TIMEOUT``, or 60.
    host : str
        The ``module:Class`` that embeds R in that process.

    Raises
    ------
    RUnavailableError
        If R or rpy2 is missing, or they do not fit.

    Examples
    --------
    >>> from gmr_r import Session
    >>> with Session() as session:
    ...     session.attach("stats")
    True
    """

    def __init__(
        self, timeout: float | None = None, host: str = "gmr_r.embedded:EmbeddedR"
    ) -> None:
        self.timeout = timeout or default_timeout()
        self._worker = Worker(host, "R")
        self._worker.call("start", timeout=120, doing="starting")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def alive(self) -> bool:
        """False once R has been closed, or has hung, quit or crashed."""
        return self._worker.close.alive

    def close(self) -> None:
        """Stop R and remove its folder."""
        self._worker.close()

    def bridge(self, function: str, *arguments: Any, doing: str = "") -> Any:
        """Call a function of ``R/bridge.R``."""
        return self._worker.call(
            "call", function, arguments, timeout=self.timeout, doing=doing or function
        )

    def versions(self) -> dict[str, str]:
        """Those of R, its BLAS and LAPACK, and the packages that GMR's script needs."""
        return {key: value[0] for key, value in self.bridge("versions").items()}

    def attach(self, package: str) -> bool:
        """Load an R package, and say whether that worked."""
        return bool(self.bridge("attach_package", package)[0])


class Script:
    """The function definitions of some R code, unchanged, in an environment of their own.

    Parameters
    ----------
    session : Session
        The R to load it into.
    source : Source
        The code.
    settings : bool
        Whether constants and ``library`` calls run too. Nothing else in the code ever does.
    native : bool
        GMR's code and the replica run under the ``solve`` of their day, which accepted a nearly
        singular complex matrix. With this they get this R's own, as any other code does.

    Raises
    ------
    SourceError
        If R cannot parse the code.

    Examples
    --------
    >>> from gmr_r import Script, Session, Source
    >>> with Session() as session:
    ...     script = Script(session, Source("candidate", "f.R", "", "f <- function(x) 2 * x"))
    ...     script.call("f", 21).value
    array([42.])
    """

    def __init__(
        self, session: Session, source: Source, settings: bool = False, native: bool = False
    ) -> None:
        self.session, self.source = session, source
        files = [{"name": p.name, "code": p.code, "gives": list(p.gives)} for p in source.parts]
        parts = list(zip(source.parts, files, strict=True))
        loaded = Outcome.from_r(
            session.bridge(
                "load_script",
                {"name": source.name, "code": source.code},
                source.branch,
                {part.sourced_as: file for part, file in parts if part.sourced_as},
                [file for part, file in parts if part.gives],
                settings,
                source.kind in ("original", "replica") and not native,
            )
        )
        if loaded.error:
            raise SourceError(f"{source.name} cannot be loaded as R code: {loaded.error}")
        self.handle = loaded.value["handle"]
        self.solve_replaced = bool(loaded.value["solve_replaced"][0])
        """Whether this R's ``solve`` is stricter than the one under which the script runs."""
        self.texts = {name: "\n".join(text) for name, text in dict(loaded.value["texts"]).items()}
        """Each function, as R loaded it."""
        self.hashes = {
            k: hashlib.sha256(text.encode()).hexdigest() for k, text in self.texts.items()
        }
        """The SHA-256 of each function's text."""

    @cached_property
    def _outlines(self) -> dict[str, outline.Tokens]:
        return {name: outline.tokens(text) for name, text in self.texts.items()}

    def reached(self, name: str) -> set[str]:
        """The script's functions to which a call of ``name`` can lead."""
        return outline.reached([name], self._outlines)

    def require(self, *names: str) -> None:
        """Raise `SourceError` unless the script defines these functions."""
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
        """Call a function of the script. Dicts become named lists, and arrays keep their shape."""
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
        self, name: str, arguments: dict[str, Any] | list[Any], watched: list[str]
    ) -> tuple[Outcome, list[dict[str, str]]]:
        """Call ``name``, and log each call that it makes to the ``watched`` functions.

        An entry has the ``function``; whether its ``arguments`` and ``result`` are real or
        complex; an optimiser's ``method``, ``maxit`` and ``hessian``; and the leading numbers of
        its ``first`` argument and of its ``value``.
        """
        result = self.session.bridge(
            "trace_calls", self.handle, name, arguments, watched, doing=name
        )
        keys = "function", "arguments", "result", "method", "maxit", "hessian", "first", "value"
        calls = [dict(zip(keys, line.split("\t"), strict=True)) for line in result["calls"]]
        return Outcome.from_r(result["outcome"]), calls
