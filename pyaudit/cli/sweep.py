"""The options of ``pyaudit sweep``."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from pyaudit.cli.options import (
    Candidate,
    GmrSource,
    Json,
    Reading,
    Scheduler,
    Workers,
    app,
    examples,
    reads_model,
)


@app.command(
    epilog=examples(
        "sweep random --n 2 --n 3 --count 200",
        "sweep near --model model.json --radius 0.1",
        "sweep hard --candidate mine.py:mirror",
        "sweep random --n 1 --ma 4 --candidate mypackage::invertible",
    )
)
@reads_model
def sweep(
    family: Annotated[
        str, Argument(help="grid (the comment's a, b, c), random, real (roots), near or hard.")
    ] = "random",
    count: Annotated[int | None, Option(help="Models for each n, radius or hard case.")] = None,
    n: Annotated[
        list[int] | None,
        Option("--n", help="Variables, for random, real and hard. Repeat it for more."),
    ] = None,
    ma: Annotated[
        int | None,
        Option(metavar="Q", help="The MA order. Above 1 it needs a candidate of (coefficients)."),
    ] = None,
    model: Annotated[Path | None, Option(help="The centre, for near.")] = None,
    radius: Annotated[list[float] | None, Option(help="The perturbations' size, for near.")] = None,
    all_mirrored: Annotated[
        bool, Option("--all-mirrored", help="Try only the w that mirrors every root.")
    ] = False,
    seed: int = 0,
    candidate: Candidate = None,
    gmr_source: GmrSource = None,
    out: Annotated[
        Path | None, Option(help="Default: a folder in sweeps/, named after the settings.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    *,
    reading: Reading,
    json: Json = False,
) -> None:
    """Run the diff over a family of models. The same command resumes it.

    With --candidate it exits 1 if any model fails.
    """
    from pyaudit.commands.sweep import Subject, make_family, run
    from pyaudit.inputs.models import read_model

    centre = read_model(model, None, None, reading) if model else None
    chosen, subject = (
        make_family(family, count, seed, n, radius, centre, all_mirrored, ma),
        Subject.load(gmr_source, candidate),
    )
    inputs = [model, subject.path]
    raise typer.Exit(run(chosen, subject, out, workers, scheduler, inputs, json, centre))
