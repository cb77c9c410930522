"""The answers that open the report. Each is made of measurements, and true whatever they are."""

from collections import Counter
from collections.abc import Callable

from pyaudit.audit import Audit
from pyaudit.claims import Verdict, application, families, introduction, printed, script
from pyaudit.claims.claim import among, say, why_not_run
from pyaudit.claims.lab import BROKEN, ROUNDING, MissingInputError
from pyaudit.diff.implementations import Subject
from pyaudit.outputs.page import Finding
from pyaudit.outputs.text import listed
from pyaudit.replication.findings import read_findings

Links = list[tuple[str, str]]


def label(verdict: Verdict) -> str:
    """A slip of the pen is set apart from the other qualified claims."""
    return "misprint" if verdict.fault == "misprint" else verdict.verdict


def tally(audit: Audit) -> str:
    counts = Counter(map(label, audit.verdicts))
    phrases = {
        "confirmed": ("is confirmed", "are confirmed"),
        "misprint": ("holds but for a misprint", "hold but for a misprint"),
        "qualified": ("holds only in part", "hold only in part"),
        "contradicted": ("is contradicted", "are contradicted"),
        "not-run": ("was not run", "were not run"),
    }
    parts = [
        f"{counts[key]} {words[counts[key] > 1]}" for key, words in phrases.items() if counts[key]
    ]
    return f"Of the comment's {counts.total()} claims, {listed(parts)}."


def _whether(audit: Audit) -> tuple[str, Links]:
    pairs, real = introduction.frequencies(audit.lab)
    sides = []
    for found, roots in (
        (pairs, "random models with complex roots"),
        (real, "with real roots only"),
    ):
        counts = {"is wrong": found.wrong, "ends in an error": found.error, "is right": found.right}
        told = listed(f"{what} for {among(n, found.models)}" for what, n in counts.items() if n)
        sides.append(f"{told} {roots}")
    if pairs.right + real.right == pairs.models + real.models:
        answer = "Not in this copy."
    elif not pairs.wrong + real.wrong:
        answer = "It gives no wrong form, but it does not always give one."
    else:
        answer = "Yes, when a root is complex." if real.right == real.models else "Yes."
    code, (repeated, _, _) = Subject(audit.lab.gmr.source).label, families.real_roots(audit.lab)
    special = " It can also fail when a real root is repeated." * (repeated.right < repeated.count)
    return (
        f"{answer} Mirroring moves roots of the MA polynomial across the unit circle, and must"
        " leave"
        f" the model's spectral density as it is. {code[0].upper()}{code[1:]} {sides[0]}, and"
        f" {sides[1]}.{special}",
        [("the counts", "complex-roots")],
    )


def _how_much(audit: Audit) -> tuple[str, Links]:
    pairs = introduction.frequencies(audit.lab)[0]
    gaps = [point.relative_difference for point in printed.ten_distances(audit.lab)]
    same = all(gap is not None and gap < ROUNDING for gap in gaps)
    reproduced = f"The comment's ten printed distances {'' if same else 'do not '}reproduce."
    links = [("the ten distances", "not-equivalent"), ("a picture", "what-goes-wrong")]
    if not pairs.median_distance:
        return f"No model with complex roots changes its spectral density. {reproduced}", links
    return (
        f"In the median wrong model the spectral density is off by {pairs.median_distance:.0%} at"
        f" its worst frequency. For {among(pairs.wrong_regime, pairs.models)} the regime, which is"
        f" the number of roots inside the circle, is wrong too. {reproduced}",
        links,
    )


def _estimate(audit: Audit) -> tuple[str, Links]:
    stored = read_findings(audit.lab.studies)
    text, links = stored.answer(), [("the studies", stored.section().anchor)]
    if "saved-fits" in audit.lab.tables:
        saved = application.saved_fits(audit.lab)[0]
        text = (
            f"GMR's saved estimate has {say(saved.complex_roots, 'complex', 'real')} roots, and the"
            f" code mirrors it {say(saved.wrong_flips, 'wrongly', 'correctly')}. {text}"
        )
        links.append(("the saved fits", "table-saved-fits"))
    return text, links


def _comment(audit: Audit) -> tuple[str, Links]:
    links = [("all verdicts", "verdicts")]
    if audit.source.get("altered"):
        return f"{tally(audit)} But this is not the code that the comment describes.", links
    faults = [v for v in audit.verdicts if v.fault == "substance"]
    faults.sort(key=lambda verdict: verdict.verdict != "contradicted")
    words = "; ".join(verdict.but or f"see {verdict.id}" for verdict in faults)
    text = tally(audit) + f" The faults of substance: {words}." * bool(faults)
    return text, links + [(v.id, v.id) for v in faults if v.verdict == "contradicted"]


def findings(audit: Audit) -> list[Finding]:
    questions: dict[str, Callable[[Audit], tuple[str, Links]]] = {
        "Is GMR's code wrong, and when?": _whether,
        "By how much?": _how_much,
        "Is the published estimate touched?": _estimate,
        "Where does the comment err?": _comment,
    }
    found = []
    for question, answer in questions.items():
        try:
            found.append(Finding(question, *answer(audit)))
        except (MissingInputError, *BROKEN) as error:
            found.append(Finding(question, f"Not measured. {why_not_run(error)}", []))
    return found


def which_copy(audit: Audit) -> str:
    """How the code that ran stands to the file in the journal's supplement."""
    source, lab = audit.lab.gmr.source, audit.lab
    if source.kind == "replica":
        return "It agrees with GMR's mirroring functions to rounding. Give --gmr-source for theirs."
    if source.altered:
        return "So this is not the journal's file."
    if source.branch:
        return "This is the comment's listing of three functions, and not the journal's whole file."
    same = "Its three mirroring functions are those that the comment lists from the journal's file"
    if "citations" not in lab.tables:
        return f"{same}. It lacks the rest of that file."
    shifts = [abs(c.line - c.cited) for c in script.citations(lab) if c.line]
    if len(shifts) < len(script.citations(lab)):
        return f"{same}. It is not that file: it lacks a place that the comment cites."
    if max(shifts):
        return f"{same}. It is not that file: the cited lines are up to {max(shifts)} off."
    return f"{same}, and the cited lines match. We have no hash of that file to compare."


def which_solve(audit: Audit) -> str:
    text = (
        "The code ran unchanged, under the solve() that R had in GMR's day. From R 4.3 on, solve()"
        " refuses a nearly singular complex matrix."
    )
    if "own-r" not in audit.lab.tables:
        return text
    rotations = families.own_r(audit.lab)[0]
    return (
        f"{text} In this R, {audit.r_versions['R']}, a user of the code meets an error for"
        f" {among(rotations.own, rotations.count)} rotation matrices"
        + (
            f", against {rotations.theirs} then."
            if rotations.own != rotations.theirs
            else ", as then."
        )
    )
