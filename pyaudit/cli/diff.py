"""The options of ``pyaudit diff``."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from pyaudit.cli.options import (
    C,
    Candidate,
    GmrSource,
    Json,
    ModelFile,
    Reading,
    Sigma,
    Theta,
    app,
    examples,
    reads_model,
)


@app.command(
    epilog=examples(
        'diff --theta "4 -3; 5 4"', "diff gmr_results_bq.rds --select restart-2 --out my-diff"
    )
)
@reads_model
def diff(
    model: ModelFile = None,
    theta: Theta = None,
    c: C = None,
    sigma: Sigma = None,
    candidate: Candidate = None,
    gmr_source: GmrSource = None,
    out: Annotated[Path | None, Option(help="Write tables, figures and a page here.")] = None,
    *,
    reading: Reading,
    json: Json = False,
) -> None:
    """Is my model affected? Exits 1 if it is."""
    from pyaudit.commands.diff import Subject, run
    from pyaudit.inputs.models import read_model

    loaded = read_model(model, theta, c, reading, sigma)
    subject = Subject.load(gmr_source, candidate)
    raise typer.Exit(run(loaded, subject, out, [model, theta, c, sigma, subject.path], json))
