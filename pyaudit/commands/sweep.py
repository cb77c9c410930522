"""``pyaudit sweep``."""

import csv
import hashlib
import io
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pyaudit.diff.implementations import Subject
from pyaudit.errors import InputError
from pyaudit.inputs.models import Model
from pyaudit.outputs.files import Inputs, Output, protect, replacing, to_json, write_folder
from pyaudit.outputs.terminal import print_table, progress, say
from pyaudit.outputs.text import csv_cell, provenance
from pyaudit.sweep.examine import SweepTask, shrink
from pyaudit.sweep.families import DEFAULT_COUNTS, Family
from pyaudit.sweep.jobs import Job, running, spellings
from pyaudit.sweep.summary import Summary, wilson
from pyaudit.table import Table

FAILURE = "smallest-failure.json"


def make_family(
    name: str,
    count: int | None,
    seed: int,
    sizes: list[int] | None,
    radii: list[float] | None,
    centre: Model | None,
    all_mirrored: bool,
) -> Family:
    for option, given, families in (
        ("--n", sizes, ("random", "real")),
        ("--radius", radii, ("near",)),
        ("--count", count, ("random", "real", "near", "hard")),
    ):
        if given is not None and name in DEFAULT_COUNTS and name not in families:
            raise InputError(f"the family {name} takes no {option}")
    matrices = [matrix.tolist() for matrix in centre.gmr_form()] if centre else None
    count = DEFAULT_COUNTS.get(name, 0) if count is None else count
    return Family(
        name,
        count,
        seed,
        tuple(sizes or [2]),
        tuple(radii or [0.01, 0.1, 0.3]),
        matrices,
        all_mirrored,
    )


def run(
    family: Family,
    subject: Subject,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    inputs: Inputs,
    as_json: bool,
) -> int:
    task, source = SweepTask(subject, family), subject.describe()
    settings = {"source": source, "family": asdict(family), "part_size": task.part_size}
    if not out:
        names = (hashlib.sha256(text.encode()).hexdigest()[:8] for text in spellings(settings))
        folders = [Path("sweeps") / f"{family.name}-{name}" for name in names]
        out = next(filter(Path.exists, folders), folders[0])
    protect([out / "models.csv", out / FAILURE], inputs)
    job = Job(out, settings, task, math.ceil(family.size / task.part_size))
    with progress("sweep") as report:
        job.run(workers, scheduler, report, inputs)
    summary = _gather(job)

    failing = family.size - summary.total("right")
    sentence = (
        f"Of {family.size:,} models, {subject.label} is right for {summary.total('right'):,}, wrong"
        f" for {summary.total('wrong'):,} and in error for {summary.total('error'):,}."
    )
    tried = "all roots mirrored" if family.all_mirrored else "every w"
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
        faults = [{"w": row.w, "fault": row.fault(result.may_refuse)} for row in result.faults]
        smallest = {"Theta": result.model.theta, "C": result.model.c, "faults": faults}
    elif first:
        case = family.case(first["index"])
        smallest = {"Theta": case.theta, "C": case.c}
    if smallest:
        outputs[FAILURE] = Output(
            to_json(smallest | {"source": source}), "The smallest failing model"
        )
    document = to_json(
        settings | _totals(summary) | {"groups": summary.groups(), "smallest_failure": smallest}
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


def _gather(job: Job) -> Summary:
    """One pass over the parts gives the summary and the file with a row for each model."""
    summary = Summary()
    with replacing(job.folder / "models.csv") as stream:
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
