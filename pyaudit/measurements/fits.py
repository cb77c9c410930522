"""Saved fits to Blanchard and Quah's data: GMR's own, and those of the stored study."""

import numpy as np

from pyaudit.diff.engine import diff
from pyaudit.inputs.blanchard_quah import SavedFit, saved_fit
from pyaudit.measurements.lab import Lab, measurement, need
from pyaudit.outputs.text import show
from pyaudit.table import Table
from reference.arrays import Array
from reference.estimation import GaussianMixture

FITS, DATA = "GMR's saved fits, as --fits", "Blanchard and Quah's data, as --data"


def data_and_fits(lab: Lab) -> tuple[Array, dict[str, SavedFit]]:
    return need(lab.data, DATA), need(lab.fits, FITS)


@measurement
def saved_roots(lab: Lab) -> Table:
    rows = []
    for name, fit in need(lab.fits, FITS).items():
        result = diff(lab.implementation, fit.theta, fit.model.c, None, False)
        distances = [row.real.spectral_distance for row in result.rows[:-1] if row.real]
        rows.append(
            {
                "fit": name,
                "eigenvalues of Θ": ", ".join(show(value) for value in result.eigenvalues),
                "complex roots": result.complex_roots,
                "roots inside": fit.model.varma.ma.count_inside(),
                "wrong flips": len(result.faults),
                "least distance": min(distances, default=None),
                "largest distance": max(distances, default=None),
            }
        )
    return Table(
        "saved-fits",
        "GMR's saved fits, and their code's flips of each",
        rows,
        "Spectral distances after Re().",
    )


def _likelihoods(y: Array, fits: dict[str, SavedFit]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for name, fit in fits.items():
        mixture = fit.model.shocks
        assert isinstance(mixture, GaussianMixture)
        narrowest = float(np.min([mixture.sigma, mixture.second[1]]))
        rows.append(
            {
                "fit": name,
                "saved": round(fit.loglik, 10),
                "ours": fit.model.loglik(y),
                "narrowest component": round(narrowest, 3),
            }
        )
    return rows


@measurement
def saved_likelihoods(lab: Lab) -> Table:
    return Table(
        "saved-likelihoods",
        "Our likelihood at GMR's saved fits",
        _likelihoods(*data_and_fits(lab)),
        digits=13,
    )


@measurement
def study_likelihoods(lab: Lab) -> Table:
    stored = need(lab.studies.get("bq"), "the stored study bq (make studies)").details["fits"]
    fits = {
        fit["name"]: saved_fit(fit["name"], {k.lower(): v for k, v in fit.items()}, "text")
        for fit in stored
    }
    return Table(
        "study-likelihoods",
        "The stored study's fits, evaluated again",
        _likelihoods(need(lab.data, DATA), fits),
        digits=13,
    )
