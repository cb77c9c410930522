"""Section 5.2: GMR's likelihood, run unchanged. Its guards, and what reaches it."""

from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any

import numpy as np

from gmr_r import GMR, BrokenRunError
from pyaudit.claims import script
from pyaudit.claims.application import gmr_arguments
from pyaudit.claims.claim import Judgement, claim, say
from pyaudit.claims.lab import ROUNDING, SEED, Lab, measurement, remembered
from pyaudit.claims.script import DENSITY, FILTER, FORMS, LOGLIK, find, lines, require_script
from pyaudit.outputs.text import show_matrix
from reference.arrays import Array
from reference.estimation.designs import designs

TRUTH = designs()["complex pair inside"]
SAMPLE = TRUTH.simulate(60, np.random.default_rng(SEED))
SWITCH = "indic.solve.C"


def _model(c: Array, lags: int = 1) -> dict[str, Any]:
    zeros = {"Phi": np.zeros((2, 2, 1)), "Mu": np.zeros(2), "Theta": np.zeros((2, 2, lags))}
    return zeros | {"C": c, "distri": {"type": np.array(["gaussian"] * 2)}}


@dataclass(frozen=True)
class Lags:
    q: int
    filtered: Annotated[bool, "returns shocks"]
    says: str


@measurement("lags")
def lags(lab: Lab) -> list[Lags]:
    """The script's filter, with one MA lag and with two."""
    require_script(lab, "Matrix")
    lab.gmr.assign(SWITCH, 0)
    one, two = (lab.gmr.call(FILTER, SAMPLE, _model(np.eye(2), q)).evidence() for q in (1, 2))
    said = two.error or " ".join(two.printed)
    return [Lags(1, isinstance(one.result(), dict), ""), Lags(2, isinstance(two.value, dict), said)]


@claim("one-lag-only", "Section 1", 162)
def one_lag_only(lab: Lab) -> Judgement:
    """GMR's code works for q = 1 only, and says so."""
    one, two = lags(lab)
    if not one.filtered:
        raise BrokenRunError(f"{FILTER} returns no shocks even for one lag")
    return Judgement(
        not two.filtered,
        f"Given two MA lags, {FILTER} returns {say(two.filtered, 'the', 'no')} shocks, and"
        f" {say('q>1' in two.says, 'says', 'does not say')} that q > 1 is not implemented.",
        wholly="q>1" in two.says,
    )


@dataclass(frozen=True)
class Guard:
    case: str
    c: Annotated[str, "C"]
    switch: Annotated[int, SWITCH]
    in_filter: Annotated[bool, "identity in the filter"]
    in_density: Annotated[bool, "identity in g"]
    sentinel: Annotated[bool, "g returns −100000"]
    error: Annotated[float | None, "error of g"]


@measurement("guards")
def guards(lab: Lab) -> list[Guard]:
    """The script's guards, triggered. At the point (1, 2), with Gaussian shocks. The error is
    against g of the right shocks."""
    require_script(lab, "Matrix")
    x, found = np.array([1.0, 2]), []

    def probe(case: str, c: Array, switch: int) -> None:
        lab.gmr.assign(SWITCH, switch)
        filtered = lab.gmr.call(FILTER, np.tile(x, (3, 1)), _model(c)).result()
        value, right, with_identity = (
            lab.gmr.call(DENSITY, point[None], _model(impact)).result().item()
            for point, impact in ((x, c), (np.linalg.solve(c, x), np.eye(2)), (x, np.eye(2)))
        )
        sentinel, value = value == -100000, value + np.linalg.slogdet(c)[1]
        replaced = np.array_equal(filtered["ETA.est"], filtered["EPS.est"])
        fired = replaced, bool(abs(value - with_identity) < ROUNDING), sentinel
        error = None if sentinel else value - right
        found.append(Guard(case, show_matrix(c), switch, *fired, error))

    probe("ordinary", np.array([[2.0, 1], [0, 1]]), 1)
    probe("eigenvalues 1e15 apart", np.diag([1e6, 1e-9]), 1)
    probe("rotation", np.array([[0.0, -2], [2, 0]]), 1)
    probe("rotation, switch off", np.array([[0.0, -2], [2, 0]]), 0)
    probe("one small eigenvalue", np.diag([1, 1e-11]), 0)
    probe("two small eigenvalues", np.diag([1e-11, 1e-11]), 0)
    probe("singular values 4e14 apart", np.array([[1, 2e7], [0, 1]]), 1)
    return found


@claim("identity-for-c", "Section 5.2", 706)
def identity_for_c(lab: Lab) -> Judgement:
    """The identity replaces C if its eigenvalues are far apart, or if the eigenvalues of its
    imaginary part are large."""
    _, apart, rotation, off, *_ = guards(lab)
    slip = (
        " It does so for the real C = [0 −2; 2 0] too: read the imaginary part of its eigenvalues."
    )
    switch = f" The global {SWITCH}, which a driver script sets, can turn the tests off."
    return Judgement(
        apart.in_filter,
        f"{FILTER} has the substitution on {lines(find(lab, FILTER, script.IDENTITY))}, and"
        f" {say(apart.in_filter, 'makes', 'does not make')} it for eigenvalues far apart."
        + (slip + switch * (not off.in_filter))
        * rotation.in_filter,
        as_printed=not rotation.in_filter,
    )


@claim("eigenvalue-ratio", "Section 5.2, footnote", 707)
def eigenvalue_ratio(lab: Lab) -> Judgement:
    """That test takes the ratio of C's eigenvalues, and not of its singular values."""
    values, singular = guards(lab)[1].in_filter, guards(lab)[6].in_filter
    return Judgement(
        values and not singular,
        f"C is {say(values, 'replaced', 'kept')} when its eigenvalues are far apart, and"
        f" {say(singular, 'replaced', 'kept')} when only its singular values are.",
    )


@dataclass(frozen=True)
class Use:
    result: Annotated[str, "the filter's result that is doubled"]
    matters: Annotated[bool, "the likelihood changes"]


@measurement("filter-results")
def uses(lab: Lab) -> list[Use]:
    """Which of the filter's results the likelihood uses."""
    require_script(lab, "Matrix")
    copy, probes = GMR(lab.gmr.session, lab.gmr.source), lab.ours("probes.R")
    copy.assign(SWITCH, 1)
    arguments = *gmr_arguments(TRUTH), SAMPLE
    before, found = copy.call(LOGLIK, *arguments).result(), []
    probes.borrow("published", copy, FILTER)
    copy.borrow(FILTER, probes, "spoiled_filter")
    for name in ("ETA.est", "EPS.est"):
        probes.assign("spoiled", name)
        found.append(Use(name, bool(copy.call(LOGLIK, *arguments).result() != before)))
    if not any(use.matters for use in found):
        raise BrokenRunError("spoiling the filter's results does not change the likelihood")
    return found


@claim("identity-at-the-core", "Section 5.2", 702)
def identity_at_the_core(lab: Lab) -> Judgement:
    """The identity is a serious fault of estim.struct.shocks, the filter that is at the core of
    the likelihood."""
    shocks, rotation = uses(lab)[0], guards(lab)[2]
    but = "It calls a substitution in GMR's filter serious; only its twin in the density matters."
    direct = rotation.in_filter and shocks.matters
    return Judgement(
        direct or rotation.in_density,
        f"The filter's C enters only the shocks that it returns, and the likelihood"
        f" {say(shocks.matters, 'uses', 'does not use')} those. The density g, as the comment also"
        " says, makes"
        f" {say(rotation.in_density, 'the same', 'no such')} substitution: for C = [{rotation.c}]"
        f" its log density is off by {rotation.error or 0:.4g}.",
        wholly=direct,
        but=but * rotation.in_density,
    )


@claim("identity-condition", "Section 5.2", 738)
def identity_condition(lab: Lab) -> Judgement:
    """The density g sets C to the identity if one of the two conditions is not satisfied."""
    neither, first, second, *_ = guards(lab)
    either = first.in_density and second.in_density
    return Judgement(
        either or neither.in_density,
        f"It uses {say(neither.in_density, 'the identity', 'C')} when neither is satisfied, and"
        f" {say(either, 'the identity', 'not always the identity')} when one is.",
        as_printed=neither.in_density,
    )


@claim("density-sentinel", "Section 5.2", 739)
def density_sentinel(lab: Lab) -> Judgement:
    """The log density is −100000 whenever the moduli of C's eigenvalues have a small sum."""
    one, both = (guard.sentinel for guard in guards(lab)[4:6])
    return Judgement(
        both,
        f"It {say(both, 'is', 'is not')} for C = diag(1e-11, 1e-11)."
        + (" One small eigenvalue is enough, as in diag(1, 1e-11)." * one),
    )


@dataclass(frozen=True)
class Traffic:
    switch: Annotated[int, SWITCH]
    function: str
    calls: int
    given: Annotated[int, "given a complex value"]
    returned: Annotated[int, "returned one"]


@measurement("trace", keys=2, unchecked=("calls",))
def traffic(lab: Lab) -> list[Traffic]:
    """Where complex values travel. Short runs of the ML stage, from a model with a complex pair, on
    simulated data."""
    require_script(lab, "Matrix", "optimx")
    script.require_mirroring(lab, script.ML)
    watched, traces = [FORMS, LOGLIK, FILTER, DENSITY], []
    for switch in (0, 1):
        lab.gmr.assign(SWITCH, switch)
        outcome, calls = lab.gmr.trace(script.ML, ml_arguments((0, 1, 1), (0, 1, 1)), watched)
        outcome.result()
        traces.append(calls)
    found = []
    for switch, name in product((0, 1), watched):
        own = [call for call in traces[switch] if call["function"] == name]
        given, returned = (sum(c[key] == "complex" for c in own) for key in ("arguments", "result"))
        found.append(Traffic(switch, name, len(own), given, returned))
    return found


def ml_arguments(first: tuple[int, int, int], restarts: tuple[int, int, int]) -> dict[str, Any]:
    """With the limits for nlminb and Nelder–Mead, and the number of loops, in each pass."""
    names = "MAXIT.nlminb", "MAXIT.NlMd", "nb.loops"
    limits = zip([*names, *(f"{name}.BM" for name in names)], first + restarts, strict=True)
    start, model = gmr_arguments(TRUTH)
    switches = {"indic.Blaschke": 1, "indic.print": 0, "indic.compute.cov.mat": 0}
    return {"param.ini": start, "Model": model, "V": SAMPLE, **dict(limits), **switches}


@remembered
def takes_complex(lab: Lab) -> bool:
    """Whether the likelihood runs on complex parameters. This also shows that a trace sees them."""
    start, model = gmr_arguments(TRUTH)
    outcome, calls = lab.gmr.trace(LOGLIK, [start + 0.01j, model, SAMPLE], [script.TERMS])
    if [call["arguments"] for call in calls] != ["complex"]:
        raise BrokenRunError("the trace misses a planted complex value")
    return outcome.evidence().error is None


@claim("complex-in-likelihood", "Section 5.2", 717)
def complex_in_likelihood(lab: Lab) -> Judgement:
    """Unless C is replaced, the likelihood is evaluated with complex Θ and C."""
    found = traffic(lab)
    mirrored = any(t.returned for t in found if t.function == FORMS)
    reached = any(t.given + t.returned for t in found if t.function != FORMS)
    return Judgement(
        reached,
        f"In runs with the guards off and on, the mirroring returns"
        f" {say(mirrored, 'complex', 'real')} forms, and"
        f" {say(reached, 'a', 'no')} complex value enters or leaves the likelihood, the filter"
        " or the density. Handed complex parameters directly, the likelihood"
        f" {say(takes_complex(lab), 'returns a value', 'stops with an error')}.",
        but="It says that the likelihood goes on with complex matrices; none reaches it.",
    )


@claim("every-evaluation", "Section 5.2", 728)
def every_evaluation(lab: Lab) -> Judgement:
    """Every likelihood evaluation runs the Schur filter and the density g."""
    _, evaluations, *inner = traffic(lab)[:4]
    each = all(t.calls == evaluations.calls > 0 for t in inner[:2])
    return Judgement(
        each, f"In a traced run, {say(each, 'both', 'not both')} ran in every evaluation."
    )
