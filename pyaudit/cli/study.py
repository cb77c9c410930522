"""The options of ``pyaudit study``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pyaudit.cli.options import (
    Data,
    GmrSource,
    Json,
    Scheduler,
    Workers,
    app,
    examples,
)


@app.command(epilog=examples("study coverage --replications 20", "study bq --data bqdata.csv"))
def study(
    name: Annotated[
        str, Argument(help="Such as bq, monte-carlo or coverage. Any other word lists them all.")
    ],
    replications: Annotated[
        int, Option(min=2, max=10**6, help="Samples for each simulated design.")
    ] = 200,
    data: Data = None,
    gmr_source: GmrSource = None,
    out: Annotated[Path, Option(help="The studies' folder.")] = Path("reports/studies"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Run a long estimation study. The same command resumes it, or adds replications."""
    from pyaudit.commands.study import run

    run(name, replications, data, gmr_source, out, workers, scheduler, json)
