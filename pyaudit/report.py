"""The audit's report: which table and figure goes where."""

from dataclasses import asdict, replace
from typing import Any

from pyaudit.audit import Audit
from pyaudit.claims import introduction
from pyaudit.claims.lab import general_example
from pyaudit.diff import figures
from pyaudit.findings import findings, label, which_copy, which_solve
from pyaudit.outputs.files import Output, to_json
from pyaudit.outputs.page import Entry, Page, Section, page_files
from pyaudit.outputs.text import listed, provenance
from pyaudit.replication.findings import NAMES, read_findings
from pyaudit.studies.stored import Result
from pyaudit.sweep.families import example
from pyaudit.sweep.figures import sweep_shares
from pyaudit.table import Table

TITLE = "An audit of Funovits's comment on Gouriéroux, Monfort and Renne (GMR, 2019)"
TERMS = (
    "GMR write the MA polynomial as (I − Θz)C. Its roots are the inverses of Θ's eigenvalues. A"
    " flip, or form, is the polynomial with some roots mirrored, and the vector w says which: 1"
    " keeps a root and 0 mirrors it. GMR's estimators restart from every flip, after dropping its"
    " imaginary part with R's Re(). The spectral distance is the largest relative change in the"
    " spectral density, and is 0 for a right form. M(a,b,c) is the example in the comment's code,"
    " Θ ="
    " [a −b; b+c a] with C = I. The reference is our own, correct mirroring."
)
LEGEND = (
    "Each line is a claim of the comment, in our words. A misprint is a slip of the pen in a claim"
    " that otherwise holds, and a qualified claim holds only in part. In the tables, a tilde marks"
    " a value that changes with the last digit of the input. GMR's filter recovers the shocks for"
    " the likelihood, and a guard is a test that replaces a value which looks unsafe."
)
NOT_ASSESSED = (
    "Not assessed: the comment's statements on what GMR knew or intended, which no computation"
    " decides; its reading of the text of GMR's article and of two books; and the settings in GMR's"
    " two driver scripts, of which we know no public copy."
)


def claims_document(audit: Audit) -> dict[str, Any]:
    return {
        "source": audit.source,
        "data": audit.sample and audit.sample.document(),
        "claims": [asdict(verdict) for verdict in audit.verdicts],
        "tables_not_run": audit.lacking,
    }


def _what_goes_wrong(audit: Audit) -> Section:
    lab, pictures = audit.lab, []
    if {"ten-distances", "examples", "sweep-totals"} <= lab.tables.keys():
        general, split = general_example(lab), lab.diff(*example(2, 2, 4))
        legend = figures.LEGENDS[audit.source["kind"]]
        cases = [("M(4,3,2), ", general, general.rows[0]), ("M(2,2,4), ", split, split.rows[-2])]
        pictures = [
            figures.spectra(general, general.rows[0], legend, "the comment's example M(4,3,2)"),
            figures.roots(cases, legend),
            sweep_shares(introduction.sweep(lab)),
        ]
    return Section("What goes wrong", [TERMS], pictures)


def _made_by(study: Result) -> str:
    ours = listed(
        f"gmr-audit {v['gmr-audit']} {v.get('commit', '')}".strip() for v in study.made_with
    )
    theirs = provenance(study.source) if study.source else "No code of GMR's took part."
    return f"Stored result of “{study.command}”{f', by {ours}' * bool(study.made_with)}. {theirs}"


def _stored(study: Result) -> list[Table]:
    return [replace(t, note=f"{t.note} {_made_by(study)}".strip()) for t in study.tables]


def report_files(audit: Audit) -> dict[str, Output]:
    environment, left = audit.environment(), dict(audit.lab.tables)
    entries = [
        Entry(
            v.id,
            label(v),
            v.statement,
            v.evidence,
            f"{v.where}, line {v.line}",
            [name for name in v.tables if name not in left],
            [left.pop(name) for name in v.tables if name in left],
        )
        for v in audit.verdicts
    ]
    record = {"system": environment["system"], "seeds": environment["seeds"]}
    record |= {"source SHA-256": audit.source["sha256"]} | environment["versions"]
    paragraphs = [
        which_solve(audit),
        *(audit.sample.lines() if audit.sample else ()),
        *{f"A run broke, and its tables are left out. {why}": 0 for why in audit.broken.values()},
        NOT_ASSESSED,
        "; ".join(f"{key}: {value}" for key, value in record.items()) + ".",
    ]
    sections = [
        _what_goes_wrong(audit),
        read_findings(audit.lab.studies).section(),
        Section("Verdicts", [LEGEND], entries=entries),
        Section(
            "Studies of our own estimator",
            ["These take long, and were not run now. Each says which code made it."],
            tables=[
                t
                for k, study in audit.lab.studies.items()
                if k not in NAMES
                for t in _stored(study)
            ],
            folded=True,
        ),
        Section("The run and its limits", paragraphs, tables=list(left.values()), folded=True),
    ]
    page = Page(TITLE, provenance(audit.source), findings(audit), sections, which_copy(audit))
    return page_files(page) | {
        "claims.json": Output(to_json(claims_document(audit)), "Each claim, verdict and evidence"),
        "environment.json": Output(to_json(environment), "Versions, seeds and hashes of this run"),
    }
