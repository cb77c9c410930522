"""The options of ``pyaudit mirror``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pyaudit.cli.options import (
    C,
    Decimal,
    Encoding,
    Json,
    Layout,
    ModelFile,
    Select,
    Theta,
    app,
    examples,
)


@app.command(
    epilog=examples(
        'mirror --theta "4 -3; 5 4" --fundamental',
        "mirror model.json --root 0.129+0.125i --out mirrored.mat",
        "mirror model.json --all --out forms.rds",
    )
)
def mirror(
    model: ModelFile = None,
    theta: Theta = None,
    c: C = None,
    select: Select = None,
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
    layout: Layout = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    json: Json = False,
) -> None:
    """List a model's roots, and give its correct representations. Needs no R."""
    from pyaudit.commands.mirror import Request, run
    from pyaudit.inputs.models import Reading, read_model

    loaded = read_model(model, theta, c, Reading(decimal, encoding, select, layout))
    run(
        loaded,
        Request(fundamental, root or [], every, inside, method),
        out,
        [model, theta, c],
        json,
    )
