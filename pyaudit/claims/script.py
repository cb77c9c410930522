"""Section 5: GMR's whole script, read with R's parser."""

from collections import Counter
from dataclasses import dataclass
from typing import Annotated

from gmr_r import BrokenRunError
from gmr_r.scan import Scan
from pyaudit.claims.claim import Judgement, among, claim
from pyaudit.claims.lab import Lab, MissingInputError, measurement, remembered
from pyaudit.outputs.text import listed

GMM, ML, WORKER = "estim.VARMAp1.2SLS.GMM", "estim.MA.inversion", "estim.MA.inversion.aux"
LOGLIK, TERMS = "ML.inversion.loglik", "ML.inversion.loglik.aux"
FILTER, DENSITY, FORMS = "estim.struct.shocks", "g", "compute.all.forms"
TSLS, INITIAL = "TSLS.estim", "gmm.estim.sigma.theta"
WEIGHTS, DISTANCE = "compute.asymptotic.distri.2SLS.GMM", "compute.distance.moments"
DROPPED, IDENTITY = "imaginary part dropped", "identity substituted"
SENTINEL, ABS = "sentinel", "abs of the diagonal"

DESCRIBED = {
    GMM: [TSLS, INITIAL, WEIGHTS, DISTANCE, FORMS],
    ML: [WORKER, FORMS, LOGLIK],
    WORKER: [LOGLIK],
    LOGLIK: [TERMS],
    TERMS: [FILTER, DENSITY],
    DENSITY: ["log.g.mixt.gaussian"],
}
PLANTED = """probe <- function(x, flag) {
  if (flag) x <- diag(2)
  if (flag) return(-1e6)
  diag(x) <- abs(diag(x))
  helper(Re(x))
}
helper <- function(x) x"""


def require_script(lab: Lab, *packages: str) -> None:
    missing = [name for name in [*DESCRIBED, FILTER] if name not in lab.gmr.hashes]
    if len(missing) > len(DESCRIBED):
        raise MissingInputError("GMR's whole script, set.of.procedures.R, as --gmr-source")
    if missing:
        raise BrokenRunError(f"{lab.gmr.source.name} lacks {listed(missing)}")
    for package in packages:
        if not lab.gmr.session.attach(package):
            raise MissingInputError(f"R's package {package} (on Debian, r-cran-{package.lower()})")


def require_mirroring(lab: Lab, estimator: str) -> None:
    """One that mirrors by other code, or not at all, is not the estimator that is described."""
    if FORMS not in lab.gmr.reached(estimator):
        raise MissingInputError(f"a copy of the script whose {estimator} calls {FORMS}")


@remembered
def scan(lab: Lab) -> Scan:
    require_script(lab)
    control = Scan(lab.gmr.session, PLANTED)
    patterns = {found.pattern for found in control.findings()}
    if patterns != {DROPPED, IDENTITY, SENTINEL, ABS} or not control.call_graph()["probe"]:
        raise BrokenRunError("the search of the script misses a planted case")
    return Scan.of(lab.gmr.session, lab.gmr.source)


@dataclass(frozen=True)
class Place:
    function: str
    pattern: str
    occurrence: int
    of: str
    line: int


@measurement("places", keys=3, unchecked=("line",))
def places(lab: Lab) -> list[Place]:
    """Where the functions that the comment names drop, replace or stand in for a value."""
    findings, seen, found = scan(lab).findings(), Counter[tuple[str, str]](), []
    for f in findings:
        if f.function in (*DESCRIBED, FILTER, INITIAL):
            seen[key := (f.function, f.pattern)] += 1
            found.append(Place(*key, seen[key], f.target, f.line))
    return found


def find(lab: Lab, function: str, pattern: str) -> list[Place]:
    return [p for p in places(lab) if (p.function, p.pattern) == (function, pattern)]


def lines(found: list[Place]) -> str:
    return f"line{'s' * (len(found) > 1)} {listed(p.line for p in found)}" if found else "no line"


def _drops_after_mirroring(lab: Lab, function: str) -> Judgement:
    dropped = find(lab, function, DROPPED)
    require_mirroring(lab, function)
    found = [p for p in dropped if p.of.endswith(("all.Theta", "all.C"))]
    return Judgement(
        bool(found),
        f"In {function}, Re() is applied to the mirrored forms on {lines(found)}.",
        wholly=len({p.of for p in found}) == 2,
    )


@claim("re-in-gmm", "Section 5.1", 678)
def re_in_gmm(lab: Lab) -> Judgement:
    """GMM takes the real part of every mirrored Θ and C."""
    return _drops_after_mirroring(lab, GMM)


@claim("re-in-ml", "Section 5.2", 695)
def re_in_ml(lab: Lab) -> Judgement:
    """ML takes the real part of every mirrored Θ and C."""
    return _drops_after_mirroring(lab, ML)


@claim("re-in-likelihood", "Section 5.2", 722)
def re_in_likelihood(lab: Lab) -> Judgement:
    """The likelihood takes the real part of its value."""
    found = find(lab, LOGLIK, DROPPED)
    return Judgement(bool(found), f"In {LOGLIK}, Re() is applied on {lines(found)}.")


@dataclass(frozen=True)
class Call:
    function: str
    calls: str
    found: bool


@measurement("calls", keys=2)
def described_calls(lab: Lab) -> list[Call]:
    """The calls that the comment describes."""
    graph = scan(lab).call_graph()
    return [Call(a, b, b in graph[a]) for a, callees in DESCRIBED.items() for b in callees]


@claim("call-trees", "Appendix, procedures", 1521)
def call_trees(lab: Lab) -> Judgement:
    """The estimators call their helpers as described."""
    found = [call.found for call in described_calls(lab)]
    if undefined := {name for names in DESCRIBED.values() for name in names} - {*lab.gmr.hashes}:
        raise BrokenRunError(f"{lab.gmr.source.name} lacks {listed(sorted(undefined))}")
    return Judgement(
        any(found),
        f"The script makes {among(sum(found), len(found))} calls that the text describes. The"
        " comment's LaTeX has no figures to compare.",
        wholly=all(found),
    )


@dataclass(frozen=True)
class Citation:
    place: str
    cited: Annotated[int, "line in the journal's file"]
    line: Annotated[int | None, "line here"]


@measurement("citations", unchecked=("line here",))
def citations(lab: Lab) -> list[Citation]:
    """The lines that the comment cites."""
    found = {
        ("Re() in the likelihood", 171): [p.line for p in find(lab, LOGLIK, DROPPED)],
        ("the mirroring in ML", 274): scan(lab).calls(ML, FORMS),
        ("the mirroring in GMM", 1051): scan(lab).calls(GMM, FORMS),
        ("abs() of the diagonal", 1470): [p.line for p in find(lab, INITIAL, ABS)],
        ("the function g", 2401): [scan(lab).functions[DENSITY].line],
    }
    return [Citation(*key, next(iter(numbers), None)) for key, numbers in found.items()]
