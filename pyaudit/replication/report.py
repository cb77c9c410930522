"""The report of one replication."""

from pyaudit.outputs.page import Page, Section
from pyaudit.outputs.text import provenance, show, show_matrix
from pyaudit.replication import figures
from pyaudit.replication.compare import CHANGED, compare, sentence
from pyaudit.replication.forms import NUDGE
from pyaudit.replication.results import STAGES, Replication, Search, roots_of
from pyaudit.replication.settings import DEFAULTS
from pyaudit.table import Row, Table
from reference.arrays import Array

ARMS_EXPLAINED = (
    "The published arm is GMR's code as it is. In the repaired arm each wrong form is replaced by"
    " the correct one, in the rotation nearest to GMR's; where GMR split a conjugate pair, the"
    " whole pair is mirrored. The nudged arm keeps GMR's forms, right or wrong, and moves each"
    f" entry by about {NUDGE:.1%}: it shows how much of a difference is the optimiser's luck."
)
SPIKE = 0.05
"""A component's standard deviation below which a fit is called a spike."""


def page(
    result: Replication, name: str, variables: list[str], notes: list[str], data: list[str]
) -> Page:
    responses = figures.responses(result.arms, variables)
    sections = [
        Section(
            "The estimates",
            [*data, ARMS_EXPLAINED],
            [responses] if responses else [],
            [estimates(result)],
        ),
        Section("The restarts", [], [figures.restarts(result.arms)], [overview(result)]),
        Section("Details", [], [], [_forms(result), _searches(result), *_settings(result)], True),
    ]
    findings = [sentence(result.arms), *notes, *remarks(result)]
    return Page(f"GMR's estimators on {name}", provenance(result.source), findings, sections)


def remarks(result: Replication) -> list[str]:
    """What a reader must know to weigh the result."""
    arms = result.arms.items()
    found = [
        f"The {name} arm ended in an error of GMR's code. {a.error}" for name, a in arms if a.error
    ]
    found += [
        f"The {name} estimate has a mixture component with the standard deviation {narrowest:.2g}:"
        " it lies on a spike of the likelihood, which is unbounded."
        for name, arm in arms
        if arm.estimate and (narrowest := arm.estimate.narrowest) is not None and narrowest < SPIKE
    ]
    found += [
        f"The {name} estimate has a C for which GMR's likelihood takes the identity, so its value"
        " is no likelihood. --set indic.solve.C=0 turns that guard off."
        for name, arm in arms
        if arm.estimate and arm.estimate.on_guard and result.settings.values()["indic.solve.C"]
    ]
    if result.settings.compiled:
        gap = max((s.largest_gap for _, arm in arms for s in arm.searches), default=0)
        found.append(
            "Along the searches and at every optimum, the compiled objectives differed from GMR's"
            f" by at most {gap:.1e} of their value. Even that can send a long search elsewhere."
        )
    if result.arms["published"].touched:
        found.append("One nudge is one draw of luck. Another --seed runs only that arm again.")
    return found


def estimates(result: Replication) -> Table:
    published, rows = result.arms["published"].estimate, []
    for name, arm in result.arms.items():
        row: Row = {"arm": name, "changed": None, "response gap": None}
        if found := arm.estimate:
            row |= {
                "loglik": f"{found.loglik:.4f}",
                "inside": found.inside,
                "roots": _roots(roots_of(found.theta)),
                "Θ": show_matrix(found.theta, 3),
                "C": show_matrix(found.c, 3),
            }
        if name != "published":
            comparison = compare(found, published)
            row |= {"response gap": comparison.response_gap, "changed": comparison.changed}
        rows.append(row | ({"error": arm.error} if arm.error else {}))
    return Table("estimates", "The final estimates", rows, CHANGED, digits=3)


def overview(result: Replication) -> Table:
    rows = [
        {
            "arm": name,
            "stage": STAGES[key],
            "roots mirrored": _roots(stage.roots),
            "wrong forms from GMR": f"{stage.wrong} of {len(stage.forms)}",
            "best search": stage.winner.name if stage.winner else None,
            "objective": stage.winner.after if stage.winner else None,
            "guards that fired": ", ".join(sorted({g for s in stage.searches for g in s.guards})),
        }
        for name, arm in result.arms.items()
        for key, stage in arm.stages.items()
    ]
    note = "The objective is what GMR minimise: GMM's criterion, or minus the log-likelihood."
    return Table("stages", "Each stage's restarts", rows, note, keys=2, digits=6)


def _roots(roots: Array | None) -> str:
    return "" if roots is None else ", ".join(show(root, 3) for root in roots)


def _every_search(result: Replication) -> list[tuple[Row, Search]]:
    return [
        ({"arm": name, "stage": STAGES[key], "search": search.name}, search)
        for name, arm in result.arms.items()
        for key, stage in arm.stages.items()
        for search in stage.searches
    ]


def _forms(result: Replication) -> Table:
    rows = [
        key
        | {
            "w": " ".join(map(str, form.w or ())),
            "wrong": form.wrong,
            "spectral distance": form.spectral_distance,
            "dropped from Θ": form.dropped_theta,
            "dropped from C": form.dropped_c,
            "treatment": search.treatment,
        }
        for key, search in _every_search(result)
        if (form := search.form)
    ]
    note = (
        "As GMR's function returned them. The distance is that of the real part, and what Re()"
        " dropped is the largest imaginary part. In w, 0 mirrors a root."
    )
    return Table("forms", "Every form", rows, note, keys=3, digits=3)


def _searches(result: Replication) -> Table:
    rows = [
        key
        | {
            "roots at the start": _roots(search.start_roots),
            "at the end": _roots(search.end_roots),
            "objective before": search.before,
            "after": search.after,
            "won": search.won,
            "evaluations": search.evaluations,
            "guards": ", ".join(f"{guard} × {times}" for guard, times in search.guards.items()),
        }
        | ({"error": search.error} if search.error else {})
        for key, search in _every_search(result)
    ]
    note = "GMM's reweighted search goes on from the winner, with another criterion."
    return Table("searches", "Every search", rows, note, keys=3, digits=6)


def _settings(result: Replication) -> list[Table]:
    settings = result.settings
    rows: list[Row] = [
        {"setting": name, "value": f"{value:g}", "default": f"{DEFAULTS[name]:g}"}
        for name, value in settings.values().items()
    ]
    others = {"p": settings.p, "seed of the nudge": settings.seed} | result.versions
    rows += [{"setting": name, "value": str(value)} for name, value in others.items()]
    n = settings.directions.shape[1] // 2
    directions = [
        {"direction": i + 1, "u": show_matrix([row[:n]]), "v": show_matrix([row[n:]])}
        for i, row in enumerate(settings.directions)
    ]
    return [Table("settings", "The settings", rows), Table("directions", "(u, v)", directions)]
