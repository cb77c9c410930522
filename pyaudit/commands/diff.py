"""``pyaudit diff``."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from gmr_r import GMR
from pyaudit.diff import tables
from pyaudit.diff.candidate import Candidate
from pyaudit.diff.engine import diff, diff_invertible, inverts, require_diffable
from pyaudit.diff.implementations import Implementation, RFunction, Subject
from pyaudit.diff.verdict import Diff, Reason
from pyaudit.inputs.models import Model
from pyaudit.outputs.files import Inputs, Output, protect_folder, to_json, write_folder
from pyaudit.outputs.terminal import print_table, say
from pyaudit.outputs.text import provenance, show, show_matrix
from pyaudit.table import Table


def run(model: Model, subject: Subject, out: Path | None, inputs: Inputs, as_json: bool) -> int:
    protect_folder(out, inputs)
    if not subject.function:
        require_diffable(*model.gmr_form())  # before R is started
    with closing(subject.start()) as implementation:
        result = _compare(implementation, model)
        own_r = _own_r(implementation, result)
    sentence, n = result.sentence(subject.label), model.polynomial.n
    document = to_json(
        {
            "source": subject.describe(),
            "model": model.document() | result.model.document(),
            "eigenvalues": result.eigenvalues.astype(complex),
            "judged": _judged(result),
            "affected": bool(result.faults),
            "conclusion": sentence,
            "own_r": own_r,
            "rows": [row.document(result.may_refuse) for row in result.rows],
        }
    )
    eigenvalues = ", ".join(show(x, 6) for x in result.eigenvalues)
    if result.inverts:
        description = [f"Inverses of the roots, in the order of w: {eigenvalues}."]
    else:
        theta, c = result.model
        description = [
            f"Θ = [{show_matrix(theta)}] and C = [{show_matrix(c)}], by row.",
            f"Eigenvalues of Θ, in the order of w: {eigenvalues}.",
            *filter(None, [own_r]),
        ]
    if out:
        files = _page(model.name, subject, result, [*model.lines(), *description])
        write_folder(
            out, files | {"diff.json": Output(document, "Every measurement and matrix")}, inputs
        )
    if as_json:
        print(document, end="")
    else:
        for line in (*model.lines(), provenance(subject.describe()), *description):
            say(line)
        if fits := n <= 4 and model.polynomial.q <= 4:
            print_table(tables.matrices(result))
        print_table(tables.overview(result))
        if not fits:
            say("The matrices are too large for a terminal; --out and --json have them.")
        say(f"\nPage: {out / 'report.html'}" if out else "")
        say(sentence)
    return int(bool(result.faults))


def _compare(implementation: Implementation, model: Model) -> Diff[Any]:
    p = model.polynomial
    result: Diff[Any]
    if inverts(implementation) or p.q > 1:
        result = diff_invertible(implementation, p.coefficients)
    else:
        result = diff(implementation, *model.gmr_form())
    if isinstance(implementation, Candidate) and any(r.flaw == Reason.ERROR for r in result.rows):
        implementation.require_runs([(p.n, max(p.q, 1))])
    return result


def _judged(result: Diff[Any]) -> str:
    return "as returned" if result.may_refuse else "after Re()"


def _own_r(implementation: Implementation, result: Diff[Any]) -> str | None:
    """What a user of GMR's code meets in this R, where that differs."""
    if not isinstance(implementation, RFunction) or not implementation.script.solve_replaced:
        return None
    script = implementation.script
    native = RFunction.of_gmr(GMR(script.session, script.source, native=True))
    theirs, own = (
        sum(row.status == "error" for row in found.rows)
        for found in (result, diff(native, result.model.theta, result.model.c, None, False))
    )
    if own == theirs:
        return None
    return (
        "The code ran under the solve() of GMR's day. This R's refuses nearly singular complex"
        f" matrices, and with it {own} choices of w end in an error, and not {theirs}."
    )


def _page(
    name: str, subject: Subject, result: Diff[Any], description: list[str]
) -> dict[str, Output]:
    from pyaudit.diff import figures  # Matplotlib is slow to import
    from pyaudit.outputs.page import Page, Section, page_files

    # The worst row that has a right answer to show beside it.
    faults = set(result.faults)
    row = max(result.rows, key=lambda r: (bool(r.form and r.right_form), r in faults, r.w.count(0)))
    label = figures.LEGENDS[subject.source.kind]
    pictures = [
        figures.spectra(result, row, label, "the model"),
        figures.roots([("", result, row)], label),
    ]
    measurements = Table(
        "measurements",
        "All measurements",
        tables.measurement_rows(result),
        tables.MEASUREMENT_NOTE,
        keys=2,
    )
    sections = [
        Section(
            "The model",
            description,
            tables=[replace(tables.overview(result), note=f"Forms are judged {_judged(result)}.")],
        ),
        Section("Figures", pictures=pictures),
        Section("Details", tables=[tables.matrices(result), measurements]),
    ]
    return page_files(
        Page(
            f"Root mirroring of {name}",
            provenance(subject.describe()),
            [result.sentence(subject.label)],
            sections,
        )
    )
