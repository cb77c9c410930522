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

Answer = tuple[str, list[tuple[str, str]], list[tuple[str, str]]]
"""The fields of a `Finding` after its question."""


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


def _whether(audit: Audit) -> Answer:
    pairs, real = introduction.frequencies(audit.lab)
    sides = []
    for found in (pairs, real):
        counts = {"wrong": found.wrong, "of no use": found.error, "right": found.right}
        sides.append(listed(f"{k} for {among(n, found.models)}" for k, n in counts.items() if n))
    if pairs.right + real.right == pairs.models + real.models:
        answer = "Not in this copy."
    elif not pairs.wrong + real.wrong:
        answer = "It does not always give a usable answer."
    else:
        answer = "Yes, when a root is complex." if real.right == real.models else "Yes."
    repeated, _, diagonal = families.real_roots(audit.lab)
    cases = {"a repeated root": repeated, "a diagonal model": diagonal}
    special = " or ".join(name for name, found in cases.items() if found.right < found.count)
    return (
        f"{answer} The code mirrors the roots of a model's moving-average polynomial at the unit"
        " circle, which must leave the spectral density as it is. What"
        f" {Subject(audit.lab.gmr.source).label} returns is {sides[0]} random models with complex"
        f" roots, and {sides[1]} with real roots only."
        + (f" It can also fail on {special}." * bool(special)),
        [("the counts", "complex-roots")],
        [],
    )


def _how_much(audit: Audit) -> Answer:
    pairs = introduction.frequencies(audit.lab)[0]
    if pairs.changes_density and (size := pairs.median_distance):
        share = f"{size:.0%}" if size >= 0.01 else f"{size:.1g} of its size"
        text = (
            "In the median wrong model, the worst mirroring changes the spectral density by"
            f" {share if size < 1e3 else 'more than a thousandfold'} at some frequency. For"
            f" {among(pairs.wrong_regime, pairs.models)} a mirroring also lands in the wrong"
            " regime, that is, with the wrong number of roots inside the circle."
        )
    elif pairs.wrong:
        text = "In the median wrong model with complex roots, only the roots are wrong."
    elif pairs.error:
        unusable = among(pairs.error, pairs.models)
        text = (
            f"There is no size to give: {unusable} models with complex roots get no usable answer."
        )
    else:
        text = "No random model with complex roots gets a wrong spectral density."
    gaps = [point.relative_difference for point in printed.ten_distances(audit.lab)]
    same = all(gap is not None and gap < ROUNDING for gap in gaps)
    ending = "cannot be recomputed" if None in gaps else say(same, "reproduce", "do not reproduce")
    text += f" The ten errors that the comment prints {ending}."
    return text, [("those numbers", "not-equivalent"), ("a picture", "what-goes-wrong")], []


def _estimate(audit: Audit) -> Answer:
    stored = read_findings(audit.lab.studies)
    text = "That cannot be told for certain, since the settings of GMR's run are not public."
    links = [("the stored studies", stored.section().anchor)]
    if "saved-fits" in audit.lab.tables:
        saved = application.saved_fits(audit.lab)[0]
        text += (
            f" Their saved estimate has {say(saved.complex_roots, 'complex', 'real')} roots, and"
            f" the code mirrors it {say(saved.wrong_flips, 'wrongly', 'correctly')}."
        )
        links.append(("the saved fits", "table-saved-fits"))
    if audit.source.get("altered") and stored.studies:
        text += " What follows is stored, and was not run with this copy."
    return f"{text} {stored.answer()}", links, []


def _comment(audit: Audit) -> Answer:
    links = [("all verdicts", "verdicts")]
    if audit.source.get("altered"):
        return f"{tally(audit)} But this is not the code that the comment describes.", links, []
    faults = [v for v in audit.verdicts if v.fault == "substance"]
    faults.sort(key=lambda verdict: verdict.verdict != "contradicted")
    return tally(audit), links, [(v.but or v.evidence, v.id) for v in faults]


def findings(audit: Audit) -> list[Finding]:
    questions: dict[str, Callable[[Audit], Answer]] = {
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
            found.append(Finding(question, f"Not measured. {why_not_run(error)}", [], []))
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
    if "citations" in audit.broken:
        return f"{same}. The rest could not be compared. {audit.broken['citations']}."
    if "citations" not in lab.tables:
        return f"{same}. It lacks the rest of that file."
    shifts = [abs(c.line - c.cited) for c in script.citations(lab) if c.line]
    if len(shifts) < len(script.citations(lab)):
        return f"{same}. It is not that file: it lacks a place that the comment cites."
    if max(shifts):
        return f"{same}. It is not that file: its lines are up to {max(shifts)} from those cited."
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
        f" {among(rotations.own, rotations.count)} matrices M(a,b,0)"
        + (
            f", against {rotations.theirs} then."
            if rotations.own != rotations.theirs
            else ", as then."
        )
    )
