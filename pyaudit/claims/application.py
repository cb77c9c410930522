"""GMR's application to Blanchard and Quah's data: their saved fits, and their estimators' roots."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from pyaudit.claims.claim import Judgement, among, claim
from pyaudit.claims.lab import Lab, measurement, need
from pyaudit.claims.script import LOGLIK, require_script
from pyaudit.inputs.blanchard_quah import SavedFit
from pyaudit.replication.findings import read_findings
from pyaudit.replication.summaries import BQ, Empirical
from reference.arrays import Array
from reference.estimation import GaussianMixture, StructuralModel

FITS, DATA = "GMR's saved fits, as --fits", "Blanchard and Quah's data, as --data"


@dataclass(frozen=True)
class Roots:
    p: int
    runs: int
    gmm: Annotated[int, "complex at GMM's first optimum"]
    ml: Annotated[int, "at ML's"]
    final: Annotated[int, "in the final estimate"]


def _stored(lab: Lab) -> Empirical:
    return need(read_findings(lab.studies).empirical, f"the stored study {BQ} (make studies)")


@measurement(
    "complex-stages", note=f"From the stored study {BQ}. Each stage mirrors its first optimum."
)
def complex_stages(lab: Lab) -> list[Roots]:
    """Runs of GMR's estimators on Blanchard and Quah's data that have complex roots."""
    return [Roots(o.p, o.runs, o.gmm, o.ml, o.final) for o in _stored(lab).orders]


@claim("empirical-complex-roots", "Section 1", 105)
def empirical_complex_roots(lab: Lab) -> Judgement:
    """In GMR's application, the intermediate estimates of the MA polynomial have complex roots."""
    orders, runs = complex_stages(lab), [run for run in _stored(lab).runs if run.case.compiled]
    settings = {(run.case.directions, run.case.instruments) for run in runs}
    met = {(run.case.directions, run.case.instruments) for run in runs if run.complex_at}
    own = need(read_findings(lab.studies).published_order, f"runs with GMR's AR order in {BQ}")
    return Judgement(
        bool(met),
        f"In a stored study of GMR's own estimators, the roots are complex at GMM's first optimum"
        f" in {among(sum(o.gmm for o in orders), len(runs))} runs, and at ML's in"
        f" {among(sum(o.ml for o in orders), len(runs))}. GMR's settings are not public, and"
        f" {among(len(met), len(settings))} that we tried meet complex roots at some AR order. At"
        f" the published order, p = {own.p}, GMM does in {among(own.gmm, own.runs)} runs.",
        wholly=2 * len(met) > len(settings),  # the unknown settings may explain the others
        but="It says that the application has complex roots; most settings give none." * bool(met),
    )


@dataclass(frozen=True)
class Saved:
    fit: str
    eigenvalues: Annotated[tuple[complex, ...], "eigenvalues of Θ"]
    complex_roots: int
    roots_inside: int
    wrong_flips: int
    distance: Annotated[float | None, "largest spectral distance"]


@measurement("saved-fits")
def saved_fits(lab: Lab) -> list[Saved]:
    """GMR's saved fits, and the code's flips of each."""
    found = []
    for name, fit in need(lab.fits, FITS).items():
        result, inside = lab.diff(fit.theta, fit.model.c), fit.model.varma.ma.count_inside()
        counts = result.complex_roots, inside, len(result.faults)
        found.append(Saved(name, tuple(result.eigenvalues.tolist()), *counts, result.distance))
    return found


def data_and_fits(lab: Lab) -> tuple[Array, dict[str, SavedFit]]:
    return need(lab.data, DATA), need(lab.fits, FITS)


def gmr_arguments(model: StructuralModel) -> tuple[Array, dict[str, Any]]:
    """The parameter vector and the ``Model`` list that GMR's likelihood takes."""
    mixture = model.shocks
    assert isinstance(mixture, GaussianMixture)
    p, mu, sigma = mixture.p, mixture.mu, mixture.sigma
    # GMR map each of the three from the real line by an arctangent.
    shares = (p - 0.5) / 0.499, 2 * p * sigma**2 - 1, mu / np.sqrt((1 - p * sigma**2) * (1 - p) / p)
    matrices = [m.ravel(order="F") for m in (*model.varma.phi, model.theta[0], model.c)]
    vector = np.concatenate([*matrices, np.tan(np.ravel(shares) * np.pi / 2)])
    return vector, {"Phi": np.moveaxis(model.varma.phi, 0, 2), "Mu": np.zeros(len(p))}


@dataclass(frozen=True)
class SavedLikelihood:
    fit: str
    saved: float
    ours: float


@measurement("saved-likelihoods", digits=13)
def saved_likelihoods(lab: Lab) -> list[SavedLikelihood]:
    """Our likelihood at GMR's saved fits."""
    y, fits = data_and_fits(lab)
    return [SavedLikelihood(name, fit.loglik, fit.model.loglik(y)) for name, fit in fits.items()]


@dataclass(frozen=True)
class ScriptLikelihood:
    fit: str
    theirs: Annotated[float, "GMR's function"]
    ours: float


@measurement("script-likelihoods", digits=13)
def script_likelihoods(lab: Lab) -> list[ScriptLikelihood]:
    """GMR's likelihood and ours, at their saved fits."""
    require_script(lab, "Matrix")
    (y, fits), found = data_and_fits(lab), []
    lab.gmr.assign("indic.solve.C", 0)
    for name, fit in fits.items():
        theirs = lab.gmr.call(LOGLIK, *gmr_arguments(fit.model), y).result()
        found.append(ScriptLikelihood(name, -theirs.item(), fit.model.loglik(y)))
    return found
