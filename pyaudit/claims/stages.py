"""The appendix on the two estimators: their stages, optimisers and restarts.

They run unchanged but for their optimisers, which stay idle and report planted values.
"""

from dataclasses import dataclass
from itertools import groupby
from typing import Annotated, Any

import numpy as np

from gmr_r import GMR as Copy
from pyaudit.claims import script
from pyaudit.claims.claim import Judgement, among, claim, say
from pyaudit.claims.guards import SWITCH, ml_arguments
from pyaudit.claims.lab import SEED, Lab, measurement, need, remembered
from pyaudit.claims.script import FORMS, GMM, INITIAL, ML, TSLS, WEIGHTS, WORKER
from pyaudit.diff.implementations import PLAIN
from pyaudit.outputs.text import listed
from reference.estimation.designs import designs

Calls = list[dict[str, str]]
PASS, HESSIAN = "optimisation", "Hessian"
IDLE = {"optim": "idle_optim", "optimx": "idle_optimx"}
LOOPS, LIMIT = 5, 1999
"""The comment's number of GMM loops, and a limit that is no default of anything."""
# The criterion of the first pass and of the three restarts. The best is neither first nor last,
# and then the first.
PLANTED = [(5, 7, 3, 4), (5, 7, 8, 6)]


def _run(
    lab: Lab, name: str, arguments: dict[str, Any], idle: dict[str, str], planted: Any
) -> tuple[Any, Calls]:
    script.require_script(lab, "Matrix", "optimx")
    script.require_mirroring(lab, name)
    # The restarts are told apart by where they start.
    starts = {row.form.theta.real.tobytes() for row in lab.diff(*PLAIN).rows if row.form}
    need(len(starts) == 4 or None, "code that gives four different forms for two real roots")
    copy, probes = Copy(lab.gmr.session, lab.gmr.source), lab.ours("probes.R")
    for variable, value in ((SWITCH, 0), ("kappa.4.tstud", 1)):
        copy.assign(variable, value)
    probes.assign("planted", np.array(planted))
    probes.assign("asked", 0)
    for replaced, stand_in in idle.items():
        copy.borrow(replaced, probes, stand_in)
    copy.borrow(INITIAL, lab.gmr, INITIAL)  # which keeps its real optimiser
    outcome, calls = copy.trace(name, arguments, [TSLS, INITIAL, WEIGHTS, FORMS, WORKER, *IDLE])
    return outcome.result(), calls


@remembered
def _gmm_runs(lab: Lab) -> list[Calls]:
    rng = np.random.default_rng(SEED)
    y = designs()["one real root on each side"].simulate(300, rng)
    u, v = rng.normal(size=(2, 5, 2))
    arguments = {"Y": y, "u": u, "v": v, "nb.iterations.gmm": LOOPS, "maxitNM": LIMIT}
    return [_run(lab, GMM, arguments, IDLE, np.repeat(p, 2 * LOOPS))[1] for p in PLANTED]


@remembered
def _ml_run(lab: Lab) -> tuple[Any, Calls]:
    arguments = ml_arguments((300, 1000, 4), (300, 1000, 2)) | {"indic.compute.cov.mat": 1}
    start = np.array(arguments["param.ini"])
    start[4:8] = 2, 0.1, 0.2, 0.5  # a Θ with real roots, which every copy flips three times
    return _run(lab, ML, arguments | {"param.ini": start}, IDLE, [1e9])


@dataclass(frozen=True)
class Step:
    stage: str
    step: int
    does: str
    loops: int = 0
    methods: tuple[str, ...] = ()
    limits: tuple[int, ...] = ()
    through: tuple[str, ...] = ()


def _step_of(call: dict[str, str]) -> object:
    """An idle optimiser keeps its start, so a new start is a new step."""
    return (
        (call["first"], call["hessian"] == "TRUE") if call["function"] in IDLE else call["function"]
    )


@measurement("stages", f"GMM has maxitNM = {LIMIT}.", keys=2, unchecked=("through",))
def steps(lab: Lab) -> list[Step]:
    """The estimators' steps, in order. The loops and ML's limits are the comment's."""
    found = []
    for stage, calls in (("GMM", _gmm_runs(lab)[0]), ("ML", _ml_run(lab)[1])):
        runs = [list(run) for _, run in groupby(calls, _step_of)]
        for number, run in enumerate((r for r in runs if r[0]["function"] != WORKER), 1):
            if run[0]["function"] not in IDLE:
                found.append(Step(stage, number, run[0]["function"]))
                continue
            loop = dict.fromkeys((c["method"], int(c["maxit"]), c["function"]) for c in run)
            does = HESSIAN if run[0]["hessian"] == "TRUE" else PASS
            found.append(Step(stage, number, does, len(run) // len(loop), *zip(*loop, strict=True)))
    return found


def _passes(lab: Lab, stage: str, does: str = PASS) -> list[Step]:
    return [step for step in steps(lab) if (step.stage, step.does) == (stage, does)]


@claim("order-of-stages", "Appendix, procedures", 1530)
def order_of_stages(lab: Lab) -> Judgement:
    """Both estimators optimise, then restart from the flips; GMM has three weightings."""
    middle = [PASS, FORMS, PASS, PASS, PASS]
    described = {
        "GMM": [TSLS, INITIAL, WEIGHTS, *middle, WEIGHTS, PASS, WEIGHTS],
        "ML": [*middle, HESSIAN],
    }
    gmm, ml = ([s.does for s in steps(lab) if s.stage == k] == v for k, v in described.items())
    return Judgement(
        gmm or ml,
        f"In traced runs, the steps of GMM {say(gmm, 'are as', 'differ from those')} described, and"
        f" those of ML {say(ml, 'are as', 'differ from those')} described.",
        wholly=gmm and ml,
    )


@claim("bfgs-limit", "Appendix, procedures", 1575)
def bfgs_limit(lab: Lab) -> Judgement:
    """In GMM, BFGS runs with Nelder–Mead's iteration limit, maxitNM = 2000."""
    first, default = _passes(lab, "GMM")[0], lab.gmr.formals(GMM).get("maxitNM", "missing")
    return Judgement(
        (first.methods, first.limits) == (("BFGS", "Nelder-Mead"), (LIMIT, LIMIT)),
        f"With maxitNM = {LIMIT}, {listed(first.methods)} get the limits {listed(first.limits)}."
        f" Its default is {default}. This copy calls them through “{first.through[0]}”; the"
        " comment, which read the journal's file, names optimx.",
        wholly=default == "2000",
    )


@dataclass(frozen=True)
class Kept:
    stage: str
    planted: Annotated[tuple[int, ...], "planted results"]
    best: Annotated[int, "best pass"]
    kept: Annotated[int, "pass that is kept"]


@measurement("kept", keys=2)
def kept(lab: Lab) -> list[Kept]:
    """Which pass each estimator keeps. Pass 1 is the first optimisation, and the others are the
    restarts. Lower results are better."""
    found = []
    for planted, calls in zip(PLANTED, _gmm_runs(lab), strict=True):
        best = 1 + int(np.argmin(planted))
        starts = [call["first"] for call in calls if call["function"] in IDLE]
        found.append(Kept("GMM", planted, best, 1 + starts.index(starts[-1]) // (2 * LOOPS)))
        arguments = ml_arguments((0, 1, 1), (0, 1, 1))
        result, _ = _run(lab, ML, arguments, {WORKER: "idle_worker"}, np.negative(planted))
        found.append(Kept("ML", planted, best, 1 + planted.index(-result["max.log.lik"].item())))
    return found


def _restarts(lab: Lab, stage: str, loops: int) -> Judgement:
    first, *restarts = _passes(lab, stage)[:4]
    alike = sum((r.methods, r.loops) == (first.methods, loops) for r in restarts)
    best = [k.kept == k.best for k in kept(lab) if k.stage == stage]
    return Judgement(
        all(best),
        f"{among(alike, len(restarts)).capitalize()} restarts run {loops} loops of the first pass's"
        f" optimisers. With planted results, the best pass {say(all(best), 'is', 'is not always')}"
        " kept, whether it is a restart or the first.",
        wholly=alike == 3,
    )


@claim("gmm-restarts", "Appendix, procedures", 1598)
def gmm_restarts(lab: Lab) -> Judgement:
    """GMM restarts from three flips, with five loops each, and keeps one only if it is better."""
    return _restarts(lab, "GMM", LOOPS)


@claim("ml-optimisers", "Appendix, procedures", 1634)
def ml_optimisers(lab: Lab) -> Judgement:
    """ML first runs four loops of nlminb and Nelder–Mead, with 300 and 1,000 iterations."""
    first = _passes(lab, "ML")[0]
    return Judgement(
        first.methods == ("nlminb", "Nelder-Mead"),
        f"Given those settings, which a driver script holds, it runs {first.loops} loops of"
        f" {listed(first.methods)}, with the limits {listed(first.limits)}.",
        wholly=(first.loops, first.limits) == (4, (300, 1000)),
    )


@claim("ml-restarts", "Appendix, procedures", 1664)
def ml_restarts(lab: Lab) -> Judgement:
    """ML restarts from each flip with two loops, and keeps one only if it is better."""
    return _restarts(lab, "ML", 2)


@claim("ml-hessian", "Appendix, procedures", 1666)
def ml_hessian(lab: Lab) -> Judgement:
    """ML's covariance comes from optim's Hessian."""
    asked, covariance = _passes(lab, "ML", HESSIAN), _ml_run(lab)[0].get("MV", np.zeros((1, 1)))
    inverse = np.allclose(4 * covariance, np.eye(len(covariance)))
    return Judgement(
        bool(asked) and inverse,
        f"It asks {say(asked, 'an', 'no')} optimiser for a Hessian, and the covariance that it"
        f" returns {say(inverse, 'is', 'is not')} the inverse of a planted one.",
    )


@dataclass(frozen=True)
class Initial:
    function: str
    starts: Annotated[bool, "its result starts the optimiser"]
    exact: Annotated[bool, "from exact moments it returns the true Σ"]
    squared: Annotated[bool, "or LL', for the lower triangle L of Σ"]


@measurement("initial-covariance")
def initial(lab: Lab) -> list[Initial]:
    """GMM's first covariance. Equal means to 1e-3, the optimiser's tolerance."""

    def numbers(key: str, *functions: str) -> Any:
        call = next(call for call in _gmm_runs(lab)[0] if call["function"] in functions)
        return np.array(call[key].split(", "), dtype=float)

    c = numbers("first", *IDLE)[:4].reshape(2, 2).T
    starts = np.isclose((c @ c.T)[..., None], numbers("value", INITIAL)).any(axis=-1).all()
    theta, sigma = np.array([[0.3, 0.1], [-0.2, 0.4]]), np.array([[2.0, 0.6], [0.6, 1.0]])
    moments = sigma + theta @ sigma @ theta.T, -theta @ sigma
    fitted = lab.gmr.call(INITIAL, *moments, 200).result()["Sigma.est"]
    readings = sigma, np.tril(sigma) @ np.triu(sigma)
    exact, squared = (np.allclose(fitted, reading, 0, 1e-3) for reading in readings)
    return [Initial(INITIAL, bool(starts), exact, squared)]


@claim("abs-of-diagonal", "Section 5.1, footnote", 685)
def abs_of_diagonal(lab: Lab) -> Judgement:
    """abs() is applied to a diagonal and not to whole columns, and no optimiser can mend that."""
    found, (result,) = script.find(lab, INITIAL, script.ABS), initial(lab)
    misread = " The cause is another: it fits a covariance, and reads it as a Cholesky factor."
    but = "It says that nothing can mend a sign error; the value is only an optimiser's start."
    return Judgement(
        bool(found),
        f"{INITIAL} does this on {script.lines(found)}. GMM's optimisers"
        f" {say(result.starts, 'start', 'do not start')} from its result. From exact moments it"
        f" returns {say(result.exact, 'the true', 'a wrong')} covariance."
        + misread
        * result.squared,
        wholly=not result.starts,
        but=but * result.starts,
    )
