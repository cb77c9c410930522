"""A running R, and the outcome of calling a function in it."""

from dataclasses import dataclass
from typing import Any, Self

from gmr_r.errors import BrokenRunError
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
        """From what ``record`` of ``R/bridge.R`` returns.

        Parameters
        ----------
        record : dict
            With ``value`` or ``error``, and perhaps ``warnings``, ``printed`` and ``broken``.

        Returns
        -------
        Outcome
        """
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
        If R is missing, or the installed rpy2 does not fit it.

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
        """Call a function of ``R/bridge.R``.

        Parameters
        ----------
        function : str
            Its name.
        *arguments
            Arrays, strings, and lists and dicts of them.
        doing : str
            What an error message calls this step.

        Returns
        -------
        object
            Its value, in the same types.

        Raises
        ------
        WorkerError
            If R hangs, quits or crashes.
        """
        return self._worker.call(
            "call", function, arguments, timeout=self.timeout, doing=doing or function
        )

    def versions(self) -> dict[str, str]:
        """Those of R, its BLAS and LAPACK, and the packages that GMR's script needs."""
        return {key: value[0] for key, value in self.bridge("versions").items()}

    def attach(self, package: str) -> bool:
        """Load an R package, and say whether that worked.

        Parameters
        ----------
        package : str
            Its name.

        Returns
        -------
        bool
        """
        return bool(self.bridge("attach_package", package)[0])
