"""``pyaudit sweep``."""

import csv
import hashlib
import io
import math
from pathlib import Path
from typing import Any

import numpy as np

from pyaudit.diff.engine import require_mirrorable, require_size
from pyaudit.diff.implementations import Subject
from pyaudit.errors import InputError
from pyaudit.inputs.models import Model
from pyaudit.outputs.files import (
    Inputs,
    Output,
    protect,
    protect_folder,
    replacing,
    to_json,
    write_folder,
)
from pyaudit.outputs.terminal import print_table, progress, say
from pyaudit.outputs.text import csv_cell, listed, provenance
from pyaudit.sweep.examine import SweepTask, admit, shrink
from pyaudit.sweep.families import DEFAULT_COUNTS, Family
from pyaudit.sweep.jobs import Job, running, spellings
from pyaudit.sweep.summary import Summary, wilson
from pyaudit.table import Table
from reference.arrays import Array

FAILURE = "smallest-failure.json"


def make_family(
    name: str,
    count: int | None,
    seed: int,
    sizes: list[int] | None,
    radii: list[float] | None,
    centre: Model | None,
    all_mirrored: bool,
    ma: int | None = None,
) -> Family:
    for option, given, families in (
        ("--n", sizes, ("random", "real", "hard")),
        ("--ma", ma, ("random", "real", "hard")),
        ("--radius", radii, ("near",)),
        ("--count", count, ("random", "real", "near", "hard")),
    ):
        if given is not None and name in DEFAULT_COUNTS and name not in families:
            raise InputError(f"the family {name} takes no {option}")
    matrices = [matrix.tolist() for matrix in _lags_and_c(centre)] if centre else None
    count = DEFAULT_COUNTS.get(name, 0) if count is None else count
    return Family(
        name,
        count,
        seed,
        tuple(sizes or [2]),
        tuple(radii or [0.01, 0.1, 0.3]),
        matrices,
        all_mirrored,
        1 if name == "hard" and sizes and ma is None else ma,
    )


def _lags_and_c(model: Model) -> list[Array]:
    if model.polynomial.q <= 1:
        return list(model.gmr_form())
    require_mirrorable(model.polynomial.coefficients)
    c, *lags = model.polynomial.coefficients
    return [*(-np.linalg.solve(c.T, lag.T).T for lag in lags), c]


def _names(settings: dict[str, Any]) -> list[str]:
    return [hashlib.sha256(text.encode()).hexdigest()[:8] for text in spellings(settings)]


def _place(
    out: Path | None, family: Family, settings: dict[str, Any], earlier: dict[str, Any]
) -> tuple[Path, Path]:
    """The folder for the outputs, and that for the job, which is the same as a rule.

    A candidate's sweep with the ``earlier`` settings was judged after ``Re()``. Its parts stay
    as they are, and count for nothing.
    """
    names = _names(settings)
    if not out:
        folders = [Path("sweeps") / f"{family.name}-{n}" for n in [*names, *_names(earlier)]]
        out = next(filter(Path.exists, folders), folders[0])
    stored = out / "settings.json"
    outdated = [text.encode() for text in spellings(earlier)] if earlier != settings else []
    if not (stored.is_file() and stored.read_bytes() in outdated):
        return out, out
    parts = out / f"as-returned-{names[0]}"
    say(
        f"sweep: the verdicts in {out / 'parts'} were made after Re(), and are not used. Every"
        f" model is judged on what the candidate returns, in {parts}.",
        error=True,
    )
    return out, parts


def run(
    family: Family,
    subject: Subject,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    inputs: Inputs,
    as_json: bool,
    centre: Model | None = None,
) -> int:
    if family.order > 1 and not subject.function:
        raise InputError(
            f"GMR's functions take q = 1 only; q = {family.order} needs a --candidate that takes"
            " (coefficients)"
        )
    require_size(family.largest, inverted=bool(subject.function))  # admit knows a candidate's kind
    task, source = SweepTask(subject, family), subject.describe()
    earlier = {"source": source, "family": family.settings(), "part_size": task.part_size}
    settings = earlier | ({"judged": "as returned"} if subject.function else {})
    out, folder = _place(out, family, settings, earlier)
    protect([out / "models.csv", out / FAILURE], inputs)
    protect_folder(out, inputs)
    if subject.function and not scheduler and not (folder / "settings.json").exists():
        with running(subject) as implementation:  # so that code that cannot run leaves no folder
            admit(implementation, family)
    if centre:
        say("\n".join(centre.lines()), error=as_json)
    job = Job(folder, settings, task, math.ceil(family.size / task.part_size))
    with progress("sweep") as report:
        job.run(workers, scheduler, report, inputs)
    summary = _gather(job, out)

    failing = family.size - summary.total("right")
    sentence = (
        f"Of {family.size:,} models, {subject.label} is right for {summary.total('right'):,}, wrong"
        f" for {summary.total('wrong'):,} and in error for {summary.total('error'):,}."
    )
    if summary.reasons:
        reasons = (f"{reason} ({count:,})" for reason, count in summary.reasons.most_common())
        sentence += f" The reasons: {listed(reasons)}."
    tried = "all roots mirrored" if family.all_mirrored else "every w"
    if subject.function and not family.all_mirrored:
        tried = f"q = {family.order}"
    tables = [summary.table("shares", f"The family {family.name}, with {tried}")]
    outputs, smallest = {}, None
    if first := summary.smallest_failure():
        rows = [
            {"group": group, "model": r["index"], "first fault": r["fault"]}
            for group, r in summary.first_faults.items()
        ]
        tables.append(Table("failures", "Where it fails", rows))
    if first and (subject.function or not scheduler):  # a cluster's client may have no R
        with running(subject) as implementation:
            result = shrink(implementation, family, first["index"])
        rows = [row.document(result.may_refuse) for row in result.faults]
        faults = [{key: row[key] for key in ("w", "reason", "fault")} for row in rows]
        smallest = result.model.document() | {"faults": faults}
    elif first:
        smallest = family.case(first["index"]).model.document()
    if smallest:
        outputs[FAILURE] = Output(
            to_json(smallest | {"source": source}), "The smallest failing model"
        )
    document = to_json(
        settings
        | ({"model": centre.document()} if centre else {})
        | _totals(summary)
        | {"groups": summary.groups(), "smallest_failure": smallest}
    )
    outputs["summary.json"] = Output(document, "The settings, counts and intervals")
    write_folder(out, outputs | _page(summary, tables, source, sentence), inputs)

    if as_json:
        print(document, end="")
    else:
        say(provenance(source))
        for table in tables:
            print_table(table)
        say(
            f"\nPage: {out / 'report.html'}"
            + (f"\nSmallest failing model: {out / FAILURE}" if smallest else "")
        )
        say(sentence)
    return int(bool(subject.function and failing))


def _gather(job: Job, out: Path) -> Summary:
    """One pass over the parts gives the summary and the file with a row for each model."""
    summary = Summary()
    with replacing(out / "models.csv") as stream:
        text = io.TextIOWrapper(stream, "utf-8", newline="")
        writer = csv.writer(text, lineterminator="\n")
        for record in job.records():
            if not summary.counts:
                writer.writerow(record)
            writer.writerow(map(csv_cell, record.values()))
            summary.add(record)
        text.detach()
    return summary


def _totals(summary: Summary) -> dict[str, Any]:
    models = summary.total("models")
    counts = {
        name.replace(" ", "_"): summary.total(name)
        for name in ("right", "wrong", "error", "wrong regime")
    }
    shares = {
        name: {"count": k, "share": k / models, "interval": wilson(k, models)}
        for name, k in counts.items()
    }
    return {
        "models": models,
        **shares,
        **({"reasons": summary.reasons} if summary.of_candidate else {}),
        "largest_right_distance": summary.largest_right,
        "least_wrong_distance": summary.least_wrong,
    }


def _page(
    summary: Summary, tables: list[Table], source: dict[str, Any], sentence: str
) -> dict[str, Output]:
    from pyaudit.outputs.page import Page, Section, page_files
    from pyaudit.sweep import figures  # Matplotlib is slow to import, and workers do not need it

    sections = [
        Section("Shares", tables=tables),
        Section("Figures", pictures=[figures.sweep_shares(summary), figures.sweep_map(summary)]),
    ]
    return page_files(
        Page("Root mirroring over a family of models", provenance(source), [sentence], sections)
    )
