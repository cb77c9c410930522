import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from threadpoolctl import threadpool_limits

from benchmarks import commands, estimation, mirroring, replication
from gmr_r import GMR, Session, Source, SourceError, load_source
from pyaudit.cli import Data, Fits, GmrSource
from pyaudit.inputs.blanchard_quah import read_data, read_fits
from pyaudit.measurements.lab import Lab, MissingInputError
from pyaudit.outputs.terminal import print_table, say
from pyaudit.outputs.text import provenance
from pyaudit.table import Table
from reference import compile_kernels


class Part(StrEnum):
    mirroring = "mirroring"
    estimation = "estimation"
    replication = "replication"
    commands = "commands"


def _mirroring(gmr: GMR) -> None:
    print_table(Table("mirroring", "Mirroring, on one core", list(mirroring.races(gmr))))
    print_table(Table("sizes", "Finding the roots and mirroring half", list(mirroring.growth())))
    if gmr.session.attach("rationalmatrices"):
        rows = list(mirroring.peer(gmr.session))
        print_table(Table("peer", "The fundamental form, against rationalmatrices", rows))
    else:
        say("\nSKIPPED: the race with rationalmatrices. That R package is not installed.")


def _estimation(lab: Lab) -> None:
    try:
        print_table(Table("estimation", "Estimation, on one core", list(estimation.races(lab))))
    except MissingInputError as missing:
        say(f"\nSKIPPED: the likelihood and the ML stage against GMR's. They need {missing}.")
    print_table(Table("lengths", "The estimator as the sample grows", list(estimation.growth())))
    print_table(Table("large", "The comment's large model, on all cores", list(estimation.large())))


def _replication(source: Source) -> None:
    try:
        rows = list(replication.races(source))
    except SourceError as missing:
        say(f"\nSKIPPED: GMR's estimators with compiled objectives: {missing}.")
    else:
        print_table(Table("replication", "GMR's estimators, on one core", rows))


def main(
    parts: Annotated[list[Part] | None, typer.Argument(help="By default all.")] = None,
    gmr_source: GmrSource = None,
    data: Data = None,
    fits: Fits = None,
) -> None:
    parts = parts or list(Part)
    source, y = load_source(gmr_source), read_data(data) if data else None
    if gmr_source:  # for the commands, which run in a scratch folder
        os.environ["GMR_SOURCE"] = str(Path(gmr_source).resolve())
    say(provenance(source.describe()))
    compile_kernels()
    with threadpool_limits(1):
        # Each part has an R of its own, since rationalmatrices masks some of R's functions.
        if Part.mirroring in parts:
            with Session(timeout=7200) as session:
                _mirroring(GMR(session, source))
        if Part.estimation in parts:
            with Session(timeout=7200) as session:
                saved = read_fits(fits) if fits else None
                _estimation(Lab(GMR(session, source), data=y, fits=saved))
        if Part.replication in parts:
            _replication(source)
    if Part.commands in parts:
        print_table(Table("first", "With an empty cache", list(commands.first_answers())))
        print_table(Table("commands", "Whole commands", list(commands.timings(y))))
        if y is None:
            say("SKIPPED: pyaudit fit. It needs Blanchard and Quah's data, as --data.")


if __name__ == "__main__":
    typer.run(main)
