"""The options of ``pyaudit mirror``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pyaudit.cli.options import (
    C,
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
        'mirror --theta "4 -3; 5 4" --fundamental',
        'mirror --theta "1 - 1.2z + 1.6z^2" --fundamental',
        "mirror model.json --root 0.129+0.125i --out mirrored.mat",
        "mirror model.json --all --out forms.rds",
    )
)
@reads_model
def mirror(
    model: ModelFile = None,
    theta: Theta = None,
    c: C = None,
    sigma: Sigma = None,
    fundamental: Annotated[
        bool, Option("--fundamental", help="Mirror every root inside the circle.")
    ] = False,
    root: Annotated[
        list[str] | None, Option(help="Mirror this root, with its conjugate. Repeat it for more.")
    ] = None,
    every: Annotated[bool, Option("--all", help="Every real representation.")] = False,
    inside: Annotated[
        int | None, Option(min=0, help="With --all: only those with so many roots inside.")
    ] = None,
    method: Annotated[str, Option(help="svd, state-space or unitary.")] = "svd",
    out: Annotated[Path | None, Option(help="A .json, .npz, .mat, .rds or .csv file.")] = None,
    *,
    reading: Reading,
    json: Json = False,
) -> None:
    """List a model's roots, and give its correct representations. Needs no R."""
    from pyaudit.commands.mirror import Request, run
    from pyaudit.inputs.models import read_model

    loaded = read_model(model, theta, c, reading, sigma)
    run(
        loaded,
        Request(fundamental, root or [], every, inside, method),
        out,
        [model, theta, c, sigma],
        json,
    )
