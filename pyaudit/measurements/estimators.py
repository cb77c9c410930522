"""GMR's whole script, run unchanged: its guards, what reaches its likelihood, and its stages."""

from itertools import groupby
from typing import Any

import numpy as np

from gmr_r import Outcome
from pyaudit.measurements import script
from pyaudit.measurements.fits import data_and_fits
from pyaudit.measurements.lab import SEED, Lab, measurement
from pyaudit.measurements.script import (
    DENSITY,
    DISTANCE,
    FILTER,
    FORMS,
    GMM,
    LOGLIK,
    ML,
    require_script,
)
from pyaudit.table import Table
from reference import MatrixPolynomial, mirror
from reference.arrays import Array
from reference.estimation import GaussianMixture, StructuralModel
from reference.estimation.designs import designs

TRUTH = designs()["complex pair inside"]
Calls = list[dict[str, str]]


def gmr_arguments(model: StructuralModel) -> tuple[Array, dict[str, Any]]:
    """The parameter vector and the ``Model`` list that GMR's likelihood takes."""
    mixture = model.shocks
    assert isinstance(mixture, GaussianMixture)
    p, mu, sigma = mixture.p, mixture.mu, mixture.sigma
    # GMR map each of the three from the real line by an arctangent.
    shares = [
        (p - 0.5) / 0.499,
        2 * p * sigma**2 - 1,
        mu / np.sqrt((1 - p * sigma**2) * (1 - p) / p),
    ]
    matrices = [*model.varma.phi, model.theta[0], model.c]
    vector = np.concatenate(
        [*(m.ravel(order="F") for m in matrices), np.tan(np.ravel(shares) * np.pi / 2)]
    )
    return vector, {"Phi": np.moveaxis(model.varma.phi, 0, 2), "Mu": np.zeros(len(p))}


def _number(outcome: Outcome) -> float | str:
    return outcome.error or float(np.ravel(outcome.value)[0])


@measurement
def guards(lab: Lab) -> Table:
    require_script(lab, "Matrix")
    correct = mirror(MatrixPolynomial.from_gmr(np.diag([0.5, 1e-11])), [1e11]).coefficients[0]
    cases = {
        "rotation, switch off": ([[0, -2], [2, 0]], 0),
        "rotation": ([[0, -2], [2, 0]], 1),
        "eigenvalues 1e15 apart": (np.diag([1e6, 1e-9]), 1),
        "ordinary": ([[2, 1], [0, 1]], 1),
        "one small eigenvalue": (np.diag([1, 1e-11]), 0),
        "two small eigenvalues": (np.diag([1e-11, 1e-11]), 0),
        "correct mirroring of a root at 1e11": (correct, 0),
    }
    point, rows = np.array([[1.0, 2.0]]), []
    for label, (given, switch) in cases.items():
        c = np.array(given, dtype=float)
        lab.gmr.assign("indic.solve.C", switch)
        model = {
            "C": c,
            "distri": {"type": np.array(["gaussian"] * 2)},
            "Phi": np.zeros((2, 2, 1)),
            "Mu": np.zeros(2),
            "Theta": np.zeros((2, 2)),
        }
        filtered = lab.gmr.call(FILTER, point.repeat(3, axis=0), model).value
        eta = np.linalg.solve(c, point[0])
        rows.append(
            {
                "C": label,
                "entries": "; ".join(" ".join(f"{x + 0:.3g}" for x in row) for row in c.round(20)),
                "indic.solve.C": switch,
                "filter uses the identity": (
                    bool(filtered) and np.array_equal(filtered["ETA.est"], filtered["EPS.est"])
                ),
                "log density by g": _number(lab.gmr.call(DENSITY, point, model)),
                "right value": float(-np.log(2 * np.pi) - eta @ eta / 2 - np.linalg.slogdet(c)[1]),
            }
        )
    return Table(
        "guards",
        "The script's guards, triggered",
        rows,
        "The Gaussian log density at the point (1, 2). Every C here is real.",
        digits=7,
    )


@measurement
def traces(lab: Lab) -> dict[str, tuple[Outcome, Calls]]:
    """Both estimators on a sample with complex roots, cut short by their iteration limits."""
    require_script(lab, "Matrix", "optimx")
    rng = np.random.default_rng(SEED)
    y, (start, model) = TRUTH.simulate(80, rng), gmr_arguments(TRUTH)
    lab.gmr.assign("indic.solve.C", 0)
    lab.gmr.assign("kappa.4.tstud", 1)
    limits = {f"{name}{suffix}": 1 for name in ("MAXIT.NlMd", "nb.loops") for suffix in ("", ".BM")}
    ml = {
        "param.ini": start,
        "Model": model,
        "V": y,
        "MAXIT.nlminb": 0,
        "MAXIT.nlminb.BM": 0,
        **limits,
    }
    ml |= {"indic.Blaschke": 1, "indic.print": 0, "indic.compute.cov.mat": 0}
    gmm = {
        "Y": y,
        "u": rng.normal(size=(5, 2)),
        "v": rng.normal(size=(5, 2)),
        "nb.iterations.gmm": 1,
        "maxitNM": 2,
    }
    return {
        "ML": lab.gmr.trace(ML, ml, [FORMS, script.WORKER, LOGLIK, FILTER, DENSITY]),
        "GMM": lab.gmr.trace(
            GMM,
            gmm | {"param.ini": np.r_[TRUTH.c.ravel("F"), TRUTH.theta[0].ravel("F"), 1, 1, 2, 2]},
            [FORMS, script.TSLS, script.INITIAL, script.WEIGHTS, DISTANCE, "optim"],
        ),
    }


@measurement
def complex_values(lab: Lab) -> Table:
    rows = []
    for stage, (outcome, calls) in traces(lab).items():
        for name in [FORMS, *([LOGLIK, FILTER, DENSITY] if stage == "ML" else [DISTANCE])]:
            own = [call for call in calls if call["function"] == name]
            rows.append(
                {
                    "stage": stage,
                    "function": name,
                    "calls": len(own),
                    "given a complex value": sum(call["arguments"] == "complex" for call in own),
                    "returned one": sum(call["result"] == "complex" for call in own),
                    "error": outcome.error,
                }
            )
    note = "A short run of each estimator, from a model with a complex pair, on simulated data."
    return Table("trace", "Where complex values travel", rows, note, keys=2, unchecked=("calls",))


@measurement
def stages(lab: Lab) -> Table:
    rows = []
    for stage, (_, calls) in traces(lab).items():
        steps = [
            call for call in calls if call["function"] not in (LOGLIK, FILTER, DENSITY, DISTANCE)
        ]
        order = [
            (name, len(list(run))) for name, run in groupby(call["function"] for call in steps)
        ]
        rows.append(
            {"of": stage, "observed": ", ".join(f"{name} × {count}" for name, count in order)}
        )
    limits = {
        (call["method"], call["maxit"])
        for call in traces(lab)["GMM"][1]
        if call["function"] == "optim"
    }
    rows.append(
        {
            "of": "limits passed to optim, for maxitNM = 2",
            "observed": ", ".join(" ".join(pair) for pair in sorted(limits)),
        }
    )
    rows.append(
        {"of": "the default of maxitNM", "observed": lab.gmr.formals(GMM).get("maxitNM", "none")}
    )
    two_lags = {"Phi": np.zeros((2, 2, 1)), "Theta": np.zeros((2, 2, 2))}
    answer = lab.gmr.call(FILTER, np.ones((5, 2)), two_lags)
    rows.append(
        {
            "of": "the filter for q = 2",
            "observed": (
                "shocks"
                if isinstance(answer.value, dict)
                else f"no shocks: {answer.error or ' '.join(answer.printed)}"
            ),
        }
    )
    return Table(
        "stages",
        "The order of the script's stages",
        rows,
        "With one loop of the optimisers in each pass.",
    )


@measurement
def initial_covariance(lab: Lab) -> Table:
    require_script(lab, "optimx")
    theta, sigma = np.array([[0.3, 0.1], [-0.2, 0.4]]), np.array([[2.0, 0.6], [0.6, 1.0]])
    fitted = lab.gmr.call(
        script.INITIAL, sigma + theta @ sigma @ theta.T, -theta @ sigma, 200
    ).value
    returned = fitted["Sigma.est"] if fitted else np.full((2, 2), np.nan)
    readings = {
        "the true covariance": sigma,
        "its lower triangle times its transpose": np.tril(sigma) @ np.tril(sigma).T,
    }
    rows = [
        {
            "the returned Σ against": key,
            "equal to 1e-3": bool(np.abs(returned - value).max() < 1e-3),
        }
        for key, value in readings.items()
    ]
    return Table(
        "initial-covariance",
        "GMM's first covariance, from exact moments",
        rows,
        "The tolerance is that of the optimiser inside.",
    )


@measurement
def script_likelihoods(lab: Lab) -> Table:
    require_script(lab, "Matrix")
    y, fits = data_and_fits(lab)
    lab.gmr.assign("indic.solve.C", 0)
    rows = []
    for name, fit in fits.items():
        theirs = _number(lab.gmr.call(LOGLIK, *gmr_arguments(fit.model), y))
        rows.append(
            {
                "fit": name,
                "GMR's function": theirs if isinstance(theirs, str) else -theirs,
                "ours": fit.model.loglik(y),
            }
        )
    return Table(
        "script-likelihoods", "GMR's likelihood and ours, at their saved fits", rows, digits=13
    )
