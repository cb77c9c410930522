"""The likelihood and the ML stage: against GMR's script, and as T grows."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from time import perf_counter, process_time

import numpy as np

from benchmarks.timing import duration, ours, peak_megabytes, race, require, theirs
from pyaudit.measurements.estimators import gmr_arguments
from pyaudit.measurements.fits import data_and_fits
from pyaudit.measurements.lab import Lab
from pyaudit.measurements.script import LOGLIK, ML, require_script
from pyaudit.table import Row
from reference import VARMA, MatrixPolynomial
from reference.estimation import Fit, GaussianMixture, Restarts, StructuralModel, fit
from reference.estimation.designs import designs, large_design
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


def _timed(job: Callable[[], Fit]) -> tuple[Fit, float, float]:
    """One run, with its wall-clock and CPU seconds."""
    wall, cpu = perf_counter(), process_time()
    return job(), perf_counter() - wall, process_time() - cpu


def large() -> Iterator[Row]:
    """The size for which the comment reckons 136 years by GMR's method, on all cores."""
    factors = large_design()
    gaussian = MatrixPolynomial(np.random.default_rng(0).normal(size=(9, 4, 4)))
    yield _large("a product of factors", factors)
    yield _large(
        "Gaussian coefficients", replace(factors, varma=VARMA(factors.varma.phi, gaussian))
    )


def _large(name: str, truth: StructuralModel, length: int = 10_000) -> Row:
    y, ma = truth.simulate(length, np.random.default_rng(0)), truth.varma.ma
    result, seconds, cpu = _timed(partial(fit, y, 1, ma.q))
    gain = result.loglik - truth.loglik(y - result.mean)
    require(result.ml_search.best.inside == ma.count_inside(), "the true regime was not found")
    require(gain >= 0, f"the likelihood is {-gain:.1f} below the truth's")
    return {
        "MA part": name,
        "n": ma.n,
        "q": ma.q,
        "T": length,
        "whole fit": duration(seconds),
        "CPU time": duration(cpu),
        "under ten minutes": seconds < 600,
        "true roots inside": ma.count_inside(),
        "plausible regimes": ", ".join(map(str, result.plausible_regimes)),
        "likelihood above the truth's": round(gain, 1),
        "starts that reached it": f"{result.ml_search.reached} of {result.ml_search.starts}",
    }


def growth() -> Iterator[Row]:
    fit(designs()["q = 2"].simulate(200, np.random.default_rng(0)), 1)  # compiles
    cases = [("complex pair inside", length) for length in (159, 1000, 10_000, 100_000)]
    for name, length in [*cases, ("n = 4, q = 2", 2000)]:
        truth = designs()[name]
        y, ma = truth.simulate(length, np.random.default_rng(1)), truth.varma.ma
        objective = Objective(y, 1, ma.q, GaussianMixture, 0.05)
        x = objective.vector_of(truth)
        value = ours(partial(objective.loglik, x))[0]
        both = ours(partial(objective.loglik, x, np.empty_like(x)))[0]
        whole = partial(fit, y, 1, ma.q, workers=1)
        result, _, seconds = _timed(whole)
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
