"""GMR's estimators in a running R, called one step at a time through ``R/observe.R``."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gmr_r import RUnavailableError, Script, Session, Source, SourceError, read_code
from gmr_r.process import default_timeout
from pyaudit.errors import InputError
from pyaudit.replication.settings import GLOBALS, GMM_VALUES, ML_VALUES, Settings
from reference.arrays import Array

GMM, ML = "estim.VARMAp1.2SLS.GMM", "estim.MA.inversion"
_CALLS = {  # the estimator, what is kept of its value, its search, its objective and our kernel
    "gmm": (GMM, ["Phi.est", "Theta.est", "C0.est"],
            "optim", "compute.distance.moments", "distance"),
    "ml": (ML, ["param", "Phi", "Theta", "C", "distri", "max.log.lik"],
           "estim.MA.inversion.aux", "ML.inversion.loglik", "likelihood"),
}  # fmt: skip
NEEDED = (
    GMM, ML, "estim.MA.inversion.aux", "ML.inversion.loglik", "compute.distance.moments",
    "compute.all.forms", "estim.struct.shocks", "estim.MLE.mixtures",
)  # fmt: skip
WHOLE_SCRIPT = (
    "GMR's whole script, set.of.procedures.R, as --gmr-source. A close copy of it is"
    " R/set.of.procedures.SVARMA.R in the repository jrenne/AEC, at commit 112275a"
)
OBSERVER = read_code(Path(__file__).parent / "R" / "observe.R", "observer")
_LONGEST_STEP = 24 * 3600


class Step(NamedTuple):
    """A call that depends on the data, the settings and these fields alone."""

    kind: str
    """``gmm``, ``ml``, or ``mixtures`` for the passage between them."""
    start: Any = None
    known: tuple[str, ...] = ()
    """The first searches' results, as an earlier step kept them."""
    forms: dict[str, Any] | None = None
    """The answer of ``compute.all.forms``. Without one, the step ends where it is asked for."""


class Estimators:
    """One R with the script loaded. ``compiled`` lets it use `pyaudit.replication.kernels`."""

    def __init__(self, source: Source, compiled: bool) -> None:
        if source.kind != "original":
            raise SourceError(f"running GMR's estimators needs {WHOLE_SCRIPT}")
        timeout = default_timeout() if "GMR_TIMEOUT" in os.environ else _LONGEST_STEP
        if lacking := [name for name in ("numba", "rpy2") if compiled and not find_spec(name)]:
            raise InputError(
                f"the compiled objectives need {' and '.join(lacking)}; see pyaudit doctor"
            )
        host = "pyaudit.replication.host:CompiledR"
        self.session = Session(timeout, host) if compiled else Session(timeout)
        try:
            self._load(source)
        except BaseException:
            self.session.close()
            raise

    def _load(self, source: Source) -> None:
        self.script = Script(self.session, source)
        if missing := [name for name in NEEDED if name not in self.script.hashes]:
            raise SourceError(
                f"{source.name} does not define {', '.join(missing)}. Running GMR's estimators"
                f" needs {WHOLE_SCRIPT}"
            )
        for package in ("Matrix", "optimx"):
            if not self.session.attach(package):
                raise RUnavailableError(
                    f'GMR\'s estimators need the R package {package}: install.packages("{package}")'
                )
        self.observer = Script(self.session, OBSERVER)
        self.observer.borrow("their.estimator", self.script, ML)
        for state in ("diary", "recent"):
            self.observer.assign(state, [])
        self.versions = self.session.versions()

    def run(self, y: Array, settings: Settings, step: Step) -> dict[str, Any]:
        """``value`` or ``error``, and the diary's ``searches`` and ``mirrored``.

        An error of GMR's code is returned. A run that broke is raised.
        """
        for name, value in settings.values(GLOBALS).items():
            self.script.assign(name, value)
        if step.kind == "mixtures":
            model = {"Mu": np.zeros(y.shape[1])} | step.start
            outcome = self.observer.call("mixture_start", y, model).evidence()
            return {"value": outcome.value, "error": outcome.error}
        estimator, wanted, searcher, objective, kernel = _CALLS[step.kind]
        outcome = self.observer.call(
            "observe", estimator, _arguments(y, settings, step), np.array(wanted), searcher,
            objective, step.known, step.forms or [], kernel if settings.compiled else "",
        ).evidence()  # fmt: skip
        diary = self.observer.call("read_diary").result()
        if "fault" in diary:
            raise InputError(f"{diary['fault'][0]}; run this script without --compiled")
        return {"value": outcome.value, "error": outcome.error} | diary


def _arguments(y: Array, settings: Settings, step: Step) -> dict[str, Any]:
    n, p = y.shape[1], settings.p
    shared = {"indic.Blaschke": 1, "indic.print": 0}
    if step.kind == "gmm":
        u, v = np.split(settings.directions, 2, axis=1)
        given = {"Y": y, "u": u, "v": v, "p": p, "indic.estim.phi": int(p > 0)}
        return shared | given | settings.values(GMM_VALUES)
    model = {"Phi": np.zeros((n, n, max(p, 1))), "Mu": np.zeros(n)}
    # Their covariance matrix comes after the estimate, and does not change it.
    given = {"param.ini": step.start, "Model": model, "V": y, "indic.compute.cov.mat": 0}
    return shared | given | settings.values(ML_VALUES)
