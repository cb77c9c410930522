"""GMR's three mirroring functions."""

import numpy as np
from numpy.typing import ArrayLike

from gmr_r.session import Outcome, Script, Session
from gmr_r.source import Source


class GMR(Script):
    """The original or the replica, whichever ``source`` is. Matrices keep their orientation."""

    def __init__(self, session: Session, source: Source) -> None:
        super().__init__(session, source)
        self.require(*source.names)

    def basis(self, z: ArrayLike) -> Outcome:
        """``build.othonormal.basis``."""
        return self.call(self.source.names.basis, np.asarray(z))

    def form(self, theta: ArrayLike, c: ArrayLike, w: ArrayLike) -> Outcome:
        """``compute.other.basic.form``: a dict with ``Theta`` and ``C``."""
        return self.call(self.source.names.form, *map(np.asarray, (theta, c, w)))

    def all_forms(self, theta: ArrayLike, c: ArrayLike) -> Outcome:
        """``compute.all.forms``: a dict with ``all.Theta`` and ``all.C``, the forms last."""
        return self.call(self.source.names.all_forms, *map(np.asarray, (theta, c)))
