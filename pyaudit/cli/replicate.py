"""The options of ``pyaudit replicate``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pyaudit.cli.options import DataFile, Json, Reading, Workers, app, examples, reads_data


@app.command(
    epilog=examples(
        "replicate data.csv --ar 4 --gmr-source set.of.procedures.R",
        "replicate data.csv --ar 4 --gmr-source set.of.procedures.R --quick",
        "replicate data.csv --ar 2 --gmr-source R/ --compiled --directions uv.csv --set addit.IV=3",
    )
)
@reads_data
def replicate(
    data: DataFile,
    ar: Annotated[int, Option(min=0, max=200, help="The AR order p.")],
    gmr_source: Annotated[
        Path | None,
        Option(envvar="GMR_SOURCE", help="GMR's whole script: an .R file, folder or archive."),
    ] = None,
    quick: Annotated[
        bool, Option("--quick", help="Small limits: a trial, in which no search converges.")
    ] = False,
    compiled: Annotated[
        bool,
        Option(
            "--compiled",
            help="Put our compiled objectives, checked against GMR's, behind their optimisers.",
        ),
    ] = False,
    directions: Annotated[
        Path | None, Option(help="GMM's vectors (u, v), one in each row.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="A setting under GMR's name for it, such as nb.loops=2. Repeat it for more.",
        ),
    ] = None,
    demean: Annotated[
        bool, Option("--demean/--no-demean", help="Subtract the sample means first.")
    ] = False,
    seed: Annotated[int, Option(min=0, help="Of the nudge.")] = 0,
    out: Annotated[Path, Option(help="The report's folder.")] = Path("reports/replication"),
    workers: Workers = None,
    *,
    reading: Reading,
    json: Json = False,
) -> None:
    """Run GMR's own estimators as published, with the mirroring repaired, and with a nudge.

    The same command resumes a run that was stopped.
    """
    from pyaudit.commands.replicate import Options, run

    options = Options(ar, quick, compiled, directions, changes or [], demean, seed)
    run(data, reading, gmr_source, options, out, workers, json)
