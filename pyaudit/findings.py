"""The five sentences that open the report. Each is made of the numbers in its tables."""

from collections import Counter
from collections.abc import Callable

from pyaudit.audit import Audit
from pyaudit.diff.implementations import Subject
from pyaudit.table import Table

Tables = dict[str, Table]


def tally(audit: Audit) -> str:
    counts = Counter(verdict.verdict for verdict in audit.verdicts)
    return (
        f"Of the comment's {counts.total()} claims, {counts['confirmed']} are confirmed,"
        f" {counts['qualified']} hold in part, {counts['contradicted']} are contradicted and"
        f" {counts['not-run']} were not run."
    )


def _frequency(tables: Tables, code: str) -> str:
    totals = tables["sweep-totals"]
    (bad, many), (real_bad, real) = (
        (
            sum(totals.column("models", roots=roots)) - sum(totals.column("right", roots=roots)),
            sum(totals.column("models", roots=roots)),
        )
        for roots in ("complex", "real")
    )
    median = totals.row("all mirrored", "complex")["median distance"]
    size = (
        f", with a median relative error of {median:g} in the spectral density," if median else ""
    )
    return (
        f"Among random models, {code} mirrors wrongly for {bad} of {many} with complex roots{size}"
        f" and for {real_bad} of {real} with real roots only."
    )


def _reproduction(tables: Tables, code: str) -> str:
    rows = tables["ten-distances"].where()
    gap = max(row["relative difference"] for row in rows)
    precise = max(abs(row["in 50 digits"] / row["printed"] - 1) for row in rows)
    return (
        f"The comment's ten printed distances differ by {gap:.0e}, relative, from those of {code},"
        f" and by {precise:.0e} from those of GMR's algorithm in 50-digit arithmetic."
    )


def _ladder(tables: Tables, code: str) -> str:
    fixed, rotated = (
        tables["ladder"].row(name) for name in ("and pairs together", "and the rotation to real")
    )
    return (
        f"With a unitary basis and with pairs kept together, {fixed['wrong after Re()']} of"
        f" {fixed['forms']} forms are still wrong, and with the comment's final rotation to real"
        f" coefficients {rotated['wrong after Re()']} are."
    )


def _estimates(tables: Tables) -> str:
    pooled, causes = tables["monte-carlo"].row("all"), tables["bq-causes"].where()
    gmr, correct = (pooled[arm].split()[0] for arm in ("GMR's restarts", "correct restarts"))
    wrong, right, nudged = (row["other regime"] for row in causes[:3])
    sentence = (
        "In simulations with complex roots, our estimator finds the true number of roots inside in"
        f" {gmr} of samples with GMR's restarts and in {correct} with correct ones; on Blanchard"
        f" and Quah's data the choice changes that number in {wrong + right} of {causes[2]['fits']}"
        f" fits, and a harmless nudge of the starts in {nudged}"
    )
    if "saved-fits" in tables:
        roots = "complex" if tables["saved-fits"].where()[0]["complex roots"] else "real"
        sentence += f"; GMR's own saved estimate has {roots} roots"
    return sentence + "."


def findings(audit: Audit, tables: Tables) -> list[str]:
    code = Subject(audit.lab.gmr.source).label
    parts: dict[Callable[[Tables, str], str], str] = {
        _frequency: "complex-roots",
        _reproduction: "not-equivalent",
        _ladder: "slips-not-enough",
    }
    ran = {verdict.id for verdict in audit.verdicts if verdict.verdict != "not-run"}
    sentences = [part(tables, code) for part, claim in parts.items() if claim in ran]
    if {"monte-carlo", "bq-causes"} <= tables.keys():
        sentences.append(_estimates(tables))
    return [tally(audit), *sentences]
