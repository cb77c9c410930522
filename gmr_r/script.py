"""Code that is loaded into a running R."""

import hashlib
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from gmr_r import outline
from gmr_r.copies import Source
from gmr_r.errors import SourceError
from gmr_r.session import Outcome, Session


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
        self.rebound: list[str] = loaded.value["rebound"]
        """The names that are left undefined, since a statement that was not run changes them."""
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
        """The script's functions to which a call of ``name`` can lead.

        Parameters
        ----------
        name : str
            A function of the script, which counts as reached.

        Returns
        -------
        set of str
        """
        return outline.reached([name], self._outlines)

    def require(self, *names: str) -> None:
        """Raise `SourceError` unless the script defines these functions.

        Parameters
        ----------
        *names : str
            The functions.
        """
        if missing := [name for name in names if name not in self.hashes]:
            raise SourceError(f"{self.source.name} does not define {', '.join(missing)}")

    def assign(self, name: str, value: Any) -> None:
        """Set a variable that the functions read as a global.

        Parameters
        ----------
        name : str
            The variable.
        value : object
            As for an argument of `call`.
        """
        self.session.bridge("set_global", self.handle, name, value)

    def borrow(self, name: str, other: "Script", other_name: str) -> None:
        """Put a function of another script in the place of one of this script's.

        Parameters
        ----------
        name : str
            What this script calls it.
        other : Script
            A script in the same session. The function keeps that script's environment.
        other_name : str
            What that script calls it.
        """
        self.session.bridge("borrow", self.handle, name, other.handle, other_name)

    def formals(self, name: str) -> dict[str, str]:
        """Each argument's default as code, or an empty string where it has none.

        Parameters
        ----------
        name : str
            The function.

        Returns
        -------
        dict of str
        """
        formals = dict(self.session.bridge("formal_arguments", self.handle, name))
        return {argument: default[0] for argument, default in formals.items()}

    def call(self, name: str, *arguments: Any) -> Outcome:
        """Call a function of the script. Dicts become named lists, and arrays keep their shape.

        Parameters
        ----------
        name : str
            The function.
        *arguments
            Numbers, arrays, strings, and lists and dicts of them.

        Returns
        -------
        Outcome

        Raises
        ------
        WorkerError
            If R hangs, quits or crashes.
        """
        return Outcome.from_r(
            self.session.bridge("invoke", self.handle, name, arguments, doing=name)
        )

    def call_for_each(
        self, name: str, theta: ArrayLike, c: ArrayLike, selections: ArrayLike
    ) -> list[Outcome]:
        """``name(theta, c, w)`` for each row ``w``, in one trip to R.

        Parameters
        ----------
        name : str
            The function.
        theta, c : (n, n) array_like
            The model.
        selections : (k, n) array_like
            One ``w`` in each row.

        Returns
        -------
        list of Outcome
        """
        arguments = self.handle, name, theta, c, selections
        return list(map(Outcome.from_r, self.session.bridge("invoke_rows", *arguments, doing=name)))

    def trace(
        self, name: str, arguments: dict[str, Any] | list[Any], watched: list[str]
    ) -> tuple[Outcome, list[dict[str, str]]]:
        """Call ``name``, and log each call that it makes to the ``watched`` functions.

        An entry has the ``function``; whether its ``arguments`` and ``result`` are real or
        complex; an optimiser's ``method``, ``maxit`` and ``hessian``; and the leading numbers of
        its ``first`` argument and of its ``value``.

        Parameters
        ----------
        name : str
            The function.
        arguments : dict or list
            By name or by position.
        watched : list of str
            Functions of the script, or of R.

        Returns
        -------
        outcome : Outcome
        calls : list of dict
            In the order in which they began.
        """
        result = self.session.bridge(
            "trace_calls", self.handle, name, arguments, watched, doing=name
        )
        keys = "function", "arguments", "result", "method", "maxit", "hessian", "first", "value"
        calls = [dict(zip(keys, line.split("\t"), strict=True)) for line in result["calls"]]
        return Outcome.from_r(result["outcome"]), calls
