"""GMR's whole script, read: the places that the comment cites, and who calls whom."""

from collections import Counter
from collections.abc import Iterator

from gmr_r.scan import Scan
from pyaudit.measurements.lab import Lab, MissingInputError, measurement
from pyaudit.table import Table

GMM, ML = "estim.VARMAp1.2SLS.GMM", "estim.MA.inversion"
LOGLIK, TERMS, FILTER, DENSITY = (
    "ML.inversion.loglik",
    "ML.inversion.loglik.aux",
    "estim.struct.shocks",
    "g",
)
WORKER, WEIGHTS, DISTANCE = (
    "estim.MA.inversion.aux",
    "compute.asymptotic.distri.2SLS.GMM",
    "compute.distance.moments",
)
TSLS, INITIAL, FORMS = "TSLS.estim", "gmm.estim.sigma.theta", "compute.all.forms"
DROPPED, IDENTITY, SENTINEL, ABS = (
    "imaginary part dropped",
    "identity substituted",
    "sentinel",
    "abs of the diagonal",
)

# The comment cites the call before each Re(), and the first line of g.
CITED = {
    (GMM, DROPPED): 1051,
    (ML, DROPPED): 274,
    (LOGLIK, DROPPED): 171,
    (INITIAL, ABS): 1470,
    (DENSITY, SENTINEL): 2401,
}
DESCRIBED = {
    GMM: [TSLS, INITIAL, WEIGHTS, DISTANCE, FORMS],
    ML: [WORKER, FORMS, LOGLIK],
    WORKER: [LOGLIK],
    LOGLIK: [TERMS],
    TERMS: [FILTER, DENSITY],
    DENSITY: ["log.g.mixt.gaussian"],
}


def require_script(lab: Lab, *packages: str) -> None:
    if missing := [name for name in [*DESCRIBED, FILTER] if name not in lab.gmr.hashes]:
        partly = (
            f" (this source lacks {', '.join(missing)})" if len(missing) < len(DESCRIBED) else ""
        )
        raise MissingInputError(f"GMR's whole script, set.of.procedures.R, as --gmr-source{partly}")
    for package in packages:
        if not lab.gmr.session.attach(package):
            raise MissingInputError(f"R's package {package} (on Debian, r-cran-{package.lower()})")


@measurement
def scan(lab: Lab) -> Scan:
    require_script(lab)
    return Scan(lab.gmr.session, lab.gmr.source.code)


def _descend(
    graph: dict[str, list[str]], name: str, path: tuple[str, ...] = ()
) -> Iterator[tuple[str, ...]]:
    yield (*path, name)
    for callee in graph[name]:
        if callee not in (*path, name):
            yield from _descend(graph, callee, (*path, name))


def call_tree(lab: Lab, root: str) -> str:
    """One line for each call. A function that comes again is not opened again."""
    graph, opened, lines = scan(lab).call_graph(), dict[str, tuple[str, ...]](), []
    for path in _descend(graph, root):
        if all(opened[name] == path[: depth + 1] for depth, name in enumerate(path[:-1])):
            again = opened.setdefault(path[-1], path) != path and graph[path[-1]]
            lines.append(
                "│  " * (len(path) - 2)
                + "├─ " * (len(path) > 1)
                + path[-1]
                + (" (as above)" if again else "")
            )
    return "\n".join(lines)


@measurement
def places(lab: Lab) -> Table:
    graph = scan(lab).call_graph()
    reached = {path[-1] for root in (GMM, ML) for path in _descend(graph, root)}
    seen, rows = Counter[tuple[str, str]](), []
    for found in scan(lab).findings():
        seen[key := (found.function, found.pattern)] += 1
        rows.append(
            {
                "function": found.function,
                "pattern": found.pattern,
                "occurrence": seen[key],
                "of": found.target,
                "line": found.line,
                "line cited": CITED.get(key),
                "reached by the estimators": found.function in reached,
            }
        )
    note = "Found with R's parser. The comment's line numbers are those of the journal's file."
    return Table(
        "places",
        "Where the script drops, replaces or stands in for a value",
        rows,
        note,
        keys=3,
        unchecked=("line",),
    )


@measurement
def described_calls(lab: Lab) -> Table:
    graph = scan(lab).call_graph()
    rows = [
        {"function": a, "calls": b, "found": b in graph[a]}
        for a, callees in DESCRIBED.items()
        for b in callees
    ]
    return Table("calls", "The calls that the comment describes", rows, keys=2)
