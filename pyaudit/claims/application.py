"""GMR's application to Blanchard and Quah's data: their saved fits, and their estimators' roots."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from pyaudit.claims.claim import Judgement, claim
from pyaudit.claims.lab import Lab, measurement, need
from pyaudit.claims.script import LOGLIK, require_script
from pyaudit.inputs.blanchard_quah import SavedFit
from reference.arrays import Array
from reference.estimation import GaussianMixture, StructuralModel

FITS, DATA = "GMR's saved fits, as --fits", "Blanchard and Quah's data, as --data"


@claim(
    "empirical-complex-roots", "Section 1", 105,
    "In GMR's application, the intermediate estimates of the MA polynomial have complex roots.",
)  # fmt: skip
def empirical_complex_roots(lab: Lab) -> Judgement:
    return need(None, "the stored study")


@dataclass(frozen=True)
class Saved:
    fit: str
    eigenvalues: Annotated[tuple[complex, ...], "eigenvalues of Θ"]
    complex_roots: int
    roots_inside: int
    wrong_flips: int
    distance: Annotated[float | None, "largest spectral distance"]


@measurement("saved-fits", "GMR's saved fits, and the code's flips of each")
def saved_fits(lab: Lab) -> list[Saved]:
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


@measurement("saved-likelihoods", "Our likelihood at GMR's saved fits", digits=13)
def saved_likelihoods(lab: Lab) -> list[SavedLikelihood]:
    y, fits = data_and_fits(lab)
    return [SavedLikelihood(name, fit.loglik, fit.model.loglik(y)) for name, fit in fits.items()]


@dataclass(frozen=True)
class ScriptLikelihood:
    fit: str
    theirs: Annotated[float, "GMR's function"]
    ours: float


@measurement("script-likelihoods", "GMR's likelihood and ours, at their saved fits", digits=13)
def script_likelihoods(lab: Lab) -> list[ScriptLikelihood]:
    require_script(lab, "Matrix")
    (y, fits), found = data_and_fits(lab), []
    lab.gmr.assign("indic.solve.C", 0)
    for name, fit in fits.items():
        theirs = lab.gmr.call(LOGLIK, *gmr_arguments(fit.model), y).result()
        found.append(ScriptLikelihood(name, -theirs.item(), fit.model.loglik(y)))
    return found
