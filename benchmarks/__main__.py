import os
from pathlib import Path

import typer
from threadpoolctl import threadpool_limits

from benchmarks import commands, estimation, mirroring
from gmr_r import GMR, Session, load_source
from pyaudit.cli import Data, Fits, GmrSource
from pyaudit.inputs.blanchard_quah import read_data, read_fits
from pyaudit.measurements.lab import Lab, MissingInputError
from pyaudit.outputs.terminal import print_table, say
from pyaudit.outputs.text import provenance
from pyaudit.table import Table


def main(gmr_source: GmrSource = None, data: Data = None, fits: Fits = None) -> None:
    source, y = load_source(gmr_source), read_data(data) if data else None
    if gmr_source:  # for the commands, which run in a scratch folder
        os.environ["GMR_SOURCE"] = str(Path(gmr_source).resolve())
    say(provenance(source.describe()))
    with Session(timeout=7200) as session, threadpool_limits(1):
        lab = Lab(GMR(session, source), data=y, fits=read_fits(fits) if fits else None)
        print_table(Table("mirroring", "Mirroring, on one core", list(mirroring.races(lab.gmr))))
        try:
            print_table(Table("estimation", "Estimation, on one core", list(estimation.races(lab))))
        except MissingInputError as missing:
            say(f"\nSKIPPED: the likelihood and the ML stage against GMR's. They need {missing}.")
        print_table(
            Table("sizes", "Finding the roots and mirroring half", list(mirroring.growth()))
        )
        print_table(
            Table("lengths", "The estimator as the sample grows", list(estimation.growth()))
        )
    print_table(Table("commands", "Whole commands", list(commands.timings(y))))
    if y is None:
        say("SKIPPED: pyaudit fit. It needs Blanchard and Quah's data, as --data.")


if __name__ == "__main__":
    typer.run(main)
