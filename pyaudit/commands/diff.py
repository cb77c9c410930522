"""``pyaudit diff``."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

from gmr_r import GMR
from pyaudit.diff import tables
from pyaudit.diff.engine import Diff, diff, require_diffable
from pyaudit.diff.implementations import Implementation, RFunction, Subject
from pyaudit.inputs.models import Model
from pyaudit.outputs.files import Inputs, Output, to_json, write_folder
from pyaudit.outputs.terminal import print_table, say
from pyaudit.outputs.text import provenance, show, show_matrix
from pyaudit.table import Table


def run(model: Model, subject: Subject, out: Path | None, inputs: Inputs, as_json: bool) -> int:
    theta, c = model.gmr_form()
    require_diffable(theta, c)  # before R is started
    with closing(subject.start()) as implementation:
        result = diff(implementation, theta, c)
        own_r = _own_r(implementation, result)
    sentence = result.sentence(subject.label)
    document = to_json(
        {
            "source": subject.describe(),
            "model": {"name": model.name, "Theta": theta, "C": c, "notes": model.notes},
            "eigenvalues": result.eigenvalues.astype(complex),
            "affected": bool(result.faults),
            "conclusion": sentence,
            "own_r": own_r,
            "rows": [row.document(result.may_refuse) for row in result.rows],
        }
    )
    description = [
        f"Θ = [{show_matrix(theta)}] and C = [{show_matrix(c)}], by row.",
        (
            "Eigenvalues of Θ, in the order of w:"
            f" {', '.join(show(x, 6) for x in result.eigenvalues)}."
        ),
        *model.notes,
        *filter(None, [own_r]),
    ]
    if out:
        files = _page(model.name, subject, result, description)
        write_folder(
            out, files | {"diff.json": Output(document, "Every measurement and matrix")}, inputs
        )
    if as_json:
        print(document, end="")
    else:
        for line in (provenance(subject.describe()), f"Model: {model.name}", *description):
            say(line)
        if len(c) <= 4:
            print_table(tables.matrices(result))
        print_table(tables.overview(result))
        if len(c) > 4:
            say("The matrices are too large for a terminal; --out and --json have them.")
        say(f"\nPage: {out / 'report.html'}" if out else "")
        say(sentence)
    return int(bool(result.faults))


def _own_r(implementation: Implementation, result: Diff) -> str | None:
    """What a user of GMR's code meets in this R, where that differs."""
    if not isinstance(implementation, RFunction) or not implementation.script.solve_replaced:
        return None
    script = implementation.script
    native = RFunction.of_gmr(GMR(script.session, script.source, native=True))
    theirs, own = (
        sum(row.status == "error" for row in found.rows)
        for found in (result, diff(native, *result.model, with_reference=False))
    )
    if own == theirs:
        return None
    return (
        "The code ran under the solve() of GMR's day. This R's refuses nearly singular complex"
        f" matrices, and with it {own} choices of w end in an error, and not {theirs}."
    )


def _page(name: str, subject: Subject, result: Diff, description: list[str]) -> dict[str, Output]:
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
            tables=[replace(tables.overview(result), note="The distance is taken after Re().")],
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
