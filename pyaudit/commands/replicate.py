"""``pyaudit replicate``."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gmr_r import load_source
from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.matrices import read_rows
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.series import read_sample
from pyaudit.outputs.files import Output, protect_folder, to_json, write_folder
from pyaudit.outputs.page import page_files
from pyaudit.outputs.terminal import print_table, progress, say
from pyaudit.outputs.text import provenance
from pyaudit.replication import report
from pyaudit.replication.arms import replicate
from pyaudit.replication.document import replication_document
from pyaudit.replication.runner import Runner
from pyaudit.replication.settings import QUICK, Settings, default_directions
from reference.arrays import Array
from reference.cores import cores

MOST_SERIES = 6
"""Each stage restarts 2ⁿ − 1 times in each arm."""


@dataclass(frozen=True)
class Options:
    p: int
    quick: bool
    compiled: bool
    directions: Path | None
    changes: list[str]
    demean: bool
    seed: int


def run(
    data: Path,
    reading: Reading,
    gmr_source: Path | None,
    options: Options,
    out: Path,
    workers: int | None,
    as_json: bool,
) -> None:
    inputs = [data, options.directions, gmr_source]
    protect_folder(out, inputs)
    sample = read_sample(data, reading)
    y, names = sample.frame.to_numpy(), list(sample.frame.columns)
    n = len(names)
    limits.require(n, MOST_SERIES, f"the number of series, {n} (--columns chooses fewer),")
    limits.require(n * n * (options.p + 2), limits.PARAMETERS, "the number of coefficients")
    settings = _settings(options, n, reading)
    settings.require_fit(y)
    notes = _notes(options, y, names)
    if options.demean:
        y = y - y.mean(axis=0)

    source = load_source(gmr_source)
    with Runner(source, options.compiled, workers or cores(), out / "steps") as runner:
        say("\n".join([provenance(source.describe()), *sample.lines(), *notes]), error=as_json)
        with progress("replicate") as show:
            result = replicate(runner, y, settings, show)

    remarks = report.remarks(result)
    fields = replication_document(result)
    fields["settings"] |= {"quick": options.quick, "demean": options.demean}
    document = to_json({"data": sample.document(), "notes": notes + remarks} | fields)
    files = page_files(report.page(result, sample.name, names, notes, sample.lines()))
    files["replication.json"] = Output(document, "Each arm's estimate, and every search")
    write_folder(out, files, inputs)
    if as_json:
        print(document, end="")
        return
    print_table(report.estimates(result))
    print_table(report.overview(result))
    say("\n".join(["", *remarks, f"Report: {out / 'report.html'}"]))
    say(("With the small limits of --quick: " if options.quick else "") + fields["answer"])


def _settings(options: Options, n: int, reading: Reading) -> Settings:
    changes: dict[str, float] = dict(QUICK) if options.quick else {}
    for change in options.changes:
        name, _, value = change.partition("=")
        try:
            changes[name.strip()] = float(value)
        except ValueError:
            raise InputError(f"--set takes NAME=NUMBER, such as nb.loops=2, not {change}") from None
    if options.directions:
        directions = read_rows(options.directions, Reading(reading.decimal, reading.encoding))
    else:
        directions = default_directions(n)
    return Settings(options.p, np.atleast_2d(directions), changes, options.seed, options.compiled)


def _notes(options: Options, y: Array, names: list[str]) -> list[str]:
    notes = []
    if options.quick:
        notes.append(
            "This is a --quick run: its limits are far below GMR's and its searches do not"
            " converge. It shows what the code does, and not what GMR's estimate would be."
        )
    if options.compiled:
        notes.append("Our compiled objectives stand behind GMR's optimisers (--compiled).")
    if not options.directions:
        notes.append("GMR's (u, v) are not public, so these are ours; --directions gives others.")
    large = np.abs(y.mean(axis=0)) > y.std(axis=0) / 2
    if options.demean:
        notes.append("The sample means were subtracted.")
    elif large.any():
        notes.append(
            f"GMR's model has no constant, but the mean of {', '.join(np.array(names)[large])} is"
            " far from 0; --demean subtracts it."
        )
    return notes
