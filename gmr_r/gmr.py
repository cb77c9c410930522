"""GMR's three mirroring functions."""

import numpy as np
from numpy.typing import ArrayLike

from gmr_r.copies import Source
from gmr_r.errors import SourceError
from gmr_r.script import Script
from gmr_r.session import Outcome, Session


class GMR(Script):
    """GMR's three mirroring functions, in the original or the replica.

    Parameters
    ----------
    session : Session
        The R to load them into.
    source : Source
        From `load_source`. A call of a function that it lacks gives a broken `Outcome`.
    native : bool
        Run them under this R's own ``solve``, and not under that of their day.

    Raises
    ------
    SourceError
        If the source has no function that mirrors, or binds one by running code.

    Examples
    --------
    >>> from gmr_r import GMR, Session, load_source
    >>> with Session() as session:
    ...     gmr = GMR(session, load_source(None))
    ...     gmr.form([[2, 0], [0, 0.25]], [[1, 0], [0, 1]], [0, 1]).value["Theta"]
    array([[0.5 , 0.  ],
           [0.  , 0.25]])
    """

    def __init__(self, session: Session, source: Source, native: bool = False) -> None:
        super().__init__(session, source, native=native)
        for name in source.names:
            # Judging an earlier definition in its place would be judging other code.
            found = source.definitions.get(name)
            if name in self.rebound or (found and name not in source.functions):
                raise SourceError(
                    f"{found.file if found else source.name} makes {name} by running code, and only"
                    f" plain definitions are loaded. Write it as {name} <- function(...)"
                )
        if source.names.form not in self.hashes:
            self.require(source.names.all_forms)

    def basis(self, z: ArrayLike) -> Outcome:
        """``build.othonormal.basis``.

        Parameters
        ----------
        z : (n,) array_like
            The vector with which the basis starts.

        Returns
        -------
        Outcome
        """
        return self.call(self.source.names.basis, np.asarray(z))

    def form(self, theta: ArrayLike, c: ArrayLike, w: ArrayLike) -> Outcome:
        """``compute.other.basic.form``: a dict with ``Theta`` and ``C``.

        Parameters
        ----------
        theta, c : (n, n) array_like
            The model (I − Θz)C.
        w : (n,) array_like
            1 keeps a root and anything else mirrors it, in the order of R's ``eigen``.

        Returns
        -------
        Outcome
        """
        return self.call(self.source.names.form, *map(np.asarray, (theta, c, w)))

    def all_forms(self, theta: ArrayLike, c: ArrayLike) -> Outcome:
        """``compute.all.forms``: a dict with ``all.Theta`` and ``all.C``, the forms last.

        Parameters
        ----------
        theta, c : (n, n) array_like
            The model (I − Θz)C.

        Returns
        -------
        Outcome
        """
        return self.call(self.source.names.all_forms, *map(np.asarray, (theta, c)))
