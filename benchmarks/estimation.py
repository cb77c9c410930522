"""The likelihood and the ML stage: against GMR's script, and as T grows."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.timing import duration, ours, peak_megabytes, race, require, theirs
from pyaudit.measurements.estimators import gmr_arguments
from pyaudit.measurements.fits import data_and_fits
from pyaudit.measurements.lab import Lab
from pyaudit.measurements.script import LOGLIK, ML, require_script
from pyaudit.table import Row
from reference.estimation import GaussianMixture, Restarts, fit
from reference.estimation.designs import designs
from reference.estimation.ml import ml
from reference.estimation.objective import Objective


def races(lab: Lab) -> Iterator[Row]:
    require_script(lab, "Matrix", "optimx")
    y, fits = data_and_fits(lab)
    model = next(iter(fits.values())).model
    vector, settings = gmr_arguments(model)
    objective = Objective(y, len(model.varma.phi), 1, GaussianMixture, 0.05)
    x = objective.vector_of(model)
    lab.gmr.assign("indic.solve.C", 0)

    seconds, value = theirs(lab.gmr, LOGLIK, [vector, settings, y], 100)
    row, result = race("log-likelihood, Blanchard–Quah", seconds, partial(objective.loglik, x), 200)
    require(abs(result + value[0]) < 1e-8, "the likelihoods differ")
    yield row

    # The iteration limits that the comment gives: 4 loops, then 2 for each restart.
    limits = [300, 1000, 4, 1, 300, 1000, 2, 0, 0]
    seconds, value = theirs(lab.gmr, ML, [vector, settings, y, *limits], 1, 1)
    row, found = race(
        "the ML stage with all restarts", seconds, lambda: ml(objective, [x], Restarts()), 200
    )
    best = float(value["max.log.lik"][0])
    require(found.best.value >= best, f"our likelihood, {found.best.value}, is below {best}")
    yield row | {"work": f"{row['work']} (R {best:.2f}, ours {found.best.value:.2f})"}


def growth() -> Iterator[Row]:
    cases = [("complex pair inside", length) for length in (159, 1000, 10_000, 100_000)]
    for name, length in [*cases, ("n = 4, q = 2", 2000)]:
        truth = designs()[name]
        y, ma = truth.simulate(length, np.random.default_rng(1)), truth.varma.ma
        objective = Objective(y, 1, ma.q, GaussianMixture, 0.05)
        x = objective.vector_of(truth)
        value = ours(partial(objective.loglik, x))[0]
        both = ours(partial(objective.loglik, x, np.empty_like(x)))[0]
        whole = partial(fit, y, 1, ma.q)
        seconds, result = ours(whole, 1)
        yield {
            "n": ma.n,
            "q": ma.q,
            "T": length,
            "likelihood": duration(value),
            "gradient, in further evaluations": round(both / value - 1, 1),
            "whole fit": duration(seconds),
            "true regime": result.model.varma.ma.count_inside() == ma.count_inside(),
            "peak MB": peak_megabytes(whole),
        }
