"""The audit's report: which table and figure goes where."""

from dataclasses import asdict, replace
from typing import Any

from pyaudit.audit import Audit
from pyaudit.diff import figures
from pyaudit.findings import findings
from pyaudit.measurements import script
from pyaudit.outputs.files import Output, to_json
from pyaudit.outputs.page import Page, Section, page_files
from pyaudit.outputs.text import provenance
from pyaudit.table import Table

TERMS = (
    "A root is a zero of det Θ(z), and the inverse of an eigenvalue of GMR's Θ. Mirroring takes a"
    " root α to 1/ᾱ and must keep the spectral density. The spectral distance is the largest"
    " relative change in that density on the unit circle. Re() is R's real part, which GMR's"
    " estimators apply to every mirrored form."
)
NOT_ASSESSED = (
    "Not assessed: the comment's statements on what GMR knew or intended, which no computation"
    " decides; its reading of the text of GMR's article and of two books; and the settings in GMR's"
    " two driver scripts, of which we know no public copy."
)
STUDY_DESIGN = (
    "The studies run our estimator with different restarts and all else equal. They do not run"
    " GMR's optimisers, so they measure the mirroring and not GMR's whole procedure. The mixture"
    " likelihood is unbounded and has many local maxima, so each fit has a floor under its"
    " components' standard deviations."
)


def claims_document(audit: Audit) -> dict[str, Any]:
    return {"source": audit.source, "claims": [asdict(verdict) for verdict in audit.verdicts]}


def report_files(audit: Audit) -> dict[str, Output]:
    lab, environment = audit.lab, audit.environment()
    left = lab.tables | {
        table.id: replace(table, note=f"{table.note} Stored result of: {study.command}")
        for study in lab.studies.values()
        for table in study.tables
    }
    opening = findings(audit, left)

    def take(*names: str) -> list[Table]:
        return [left.pop(name) for name in names if name in left]

    sections = []
    if "distance-against-c" in left and "examples" in left:
        general, split = lab.example(4, 3, 2), lab.example(2, 2, 4)
        label = figures.LEGENDS[audit.source["kind"]]
        pictures = [
            figures.spectra(general, general.rows[0], label, "the comment's example M(4,3,2)"),
            figures.roots(
                [("M(4,3,2), ", general, general.rows[0]), ("M(2,2,4), ", split, split.rows[2])],
                label,
            ),
        ]
        sections.append(
            Section("What goes wrong", [TERMS], pictures, take("ten-distances", "ladder"))
        )
    if "sweep" in left:
        sections.append(
            Section(
                "How often",
                [],
                [],
                take("sweep-totals"),
            )
        )

    notes = [STUDY_DESIGN]
    notes += [
        f"The study {name} ran with: {provenance(study.source)}"
        for name, study in lab.studies.items()
        if study.source
    ]
    notes += [f"To evaluate the saved fits' likelihoods, supply {what}." for what in audit.lacking]
    pictures = []
    sections.append(
        Section(
            "Does it change the estimates?",
            notes,
            pictures,
            take("saved-fits", "bq-causes", "monte-carlo", "bq-floors"),
        )
    )
    if "places" in left:
        trees = [script.call_tree(lab, root) for root in (script.GMM, script.ML)]
        sections.append(Section("GMR's script: the call trees", trees))
    sections.append(
        Section(
            "All other tables",
            ["A tilde marks a value that is rounding noise."],
            tables=list(left.values()),
            folded=True,
        )
    )
    record = {
        "system": environment["system"],
        "seeds": str(environment["seeds"]),
        "source SHA-256": audit.source["sha256"],
    } | environment["versions"]
    sections.append(
        Section(
            "Scope and record",
            [NOT_ASSESSED, "; ".join(f"{key}: {value}" for key, value in record.items()) + "."],
        )
    )

    title = "An audit of Funovits's comment on Gouriéroux, Monfort and Renne (2019)"
    document = claims_document(audit)
    return page_files(
        Page(title, provenance(audit.source), opening, sections, document["claims"])
    ) | {
        "claims.json": Output(to_json(document), "Each claim with its verdict and evidence"),
        "environment.json": Output(to_json(environment), "Versions, seeds and hashes of this run"),
    }
