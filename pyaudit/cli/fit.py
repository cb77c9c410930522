"""The options of ``pyaudit fit``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pyaudit.cli.options import (
    Decimal,
    Encoding,
    Json,
    app,
    examples,
)


@app.command(
    epilog=examples(
        "fit data.csv --ar 4",
        "fit data.xlsx --ar 2 --columns growth,unemployment --floor 0.2 --out fit.json",
    )
)
def fit(
    data: Annotated[Path, Argument(help="CSV or .xlsx, with one row for each period.")],
    ar: Annotated[int, Option(min=0, max=200, help="The AR order p.")],
    ma: Annotated[int, Option(min=0, max=50, help="The MA order q.")] = 1,
    columns: Annotated[
        str | None, Option(help="Names or numbers, with commas. Default: all with numbers.")
    ] = None,
    shocks: Annotated[str, Option(help="mixture or student.")] = "mixture",
    floor: Annotated[
        float, Option(help="The least standard deviation of a mixture component.")
    ] = 0.05,
    budget: Annotated[int, Option(min=0, help="Restarts from mirrored forms, in each stage.")] = 64,
    jitter: Annotated[int, Option(min=0, help="Further random starts in each regime.")] = 4,
    directions: Annotated[
        Path | None, Option(help="GMM's vectors (u, v), one in each row.")
    ] = None,
    demean: Annotated[bool, Option(help="Subtract the sample means.")] = True,
    seed: Annotated[int, Option(min=0)] = 0,
    out: Annotated[Path | None, Option(help="Save the fit as JSON, for diff and mirror.")] = None,
    plot: Annotated[Path | None, Option(help="Save its figure as .png, .pdf or .svg.")] = None,
    sheet: Annotated[str | None, Option(help="The worksheet.")] = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    json: Json = False,
) -> None:
    """Estimate a structural VARMA model with correct restarts. Needs no R."""
    from pyaudit.commands.fit import run
    from pyaudit.inputs.grid import Reading
    from reference.estimation import Restarts

    options = {
        "shocks": shocks,
        "floor": floor,
        "demean": demean,
        "seed": seed,
        "restarts": Restarts(budget, jitter),
    }
    run(
        data,
        columns,
        Reading(decimal, encoding, sheet),
        (ar, ma),
        options,
        directions,
        out,
        plot,
        json,
    )
