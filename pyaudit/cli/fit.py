"""The options of ``pyaudit fit``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pyaudit.cli.options import DataFile, Json, Reading, app, examples, reads_data


@app.command(
    epilog=examples(
        "fit data.csv --ar 4",
        "fit data.csv --ar 6 --compare-orders",
        "fit data.xlsx --ar 2 --columns growth,unemp --cumulate growth --out f.json --plot f.png",
    )
)
@reads_data
def fit(
    data: DataFile,
    ar: Annotated[int, Option(min=0, max=200, help="The AR order p.")],
    ma: Annotated[int, Option(min=0, max=50, help="The MA order q.")] = 1,
    compare_orders: Annotated[
        bool, Option("--compare-orders", help="Also give AIC and BIC for all orders up to these.")
    ] = False,
    horizon: Annotated[int, Option(min=0, max=1000, help="Of the impulse responses.")] = 20,
    cumulate: Annotated[
        str | None, Option(help="Variables whose responses are summed over time, with commas.")
    ] = None,
    level: Annotated[float, Option(help="Of the responses' confidence bands.")] = 0.95,
    shocks: Annotated[str, Option(help="mixture or student.")] = "mixture",
    penalty: Annotated[
        float, Option(help="Its weight. 0 maximises GMR's likelihood, which is unbounded.")
    ] = 1,
    floor: Annotated[
        float, Option(help="The least standard deviation of a mixture component.")
    ] = 0.05,
    starts: Annotated[
        int | None,
        Option(min=1, max=10_000, help="The most independent starts. Default: 4 to 48, by size."),
    ] = None,
    budget: Annotated[int, Option(min=0, help="Restarts from mirrored forms, in each start.")] = 64,
    jitter: Annotated[int, Option(min=0, help="Random climbs from each good maximum.")] = 4,
    directions: Annotated[
        Path | None, Option(help="GMM's vectors (u, v), one in each row.")
    ] = None,
    demean: Annotated[bool, Option(help="Subtract the sample means.")] = True,
    seed: Annotated[int, Option(min=0)] = 0,
    workers: Annotated[
        int | None, Option(min=1, max=1024, help="Threads. Default: all cores.")
    ] = None,
    out: Annotated[Path | None, Option(help="Save the fit as JSON, for diff and mirror.")] = None,
    plot: Annotated[Path | None, Option(help="Save its figure as .png, .pdf or .svg.")] = None,
    *,
    reading: Reading,
    json: Json = False,
) -> None:
    """Estimate a structural VARMA model, and test whether it is fundamental. Needs no R."""
    from pyaudit.commands.fit import Output, run
    from reference.estimation import Restarts

    options = {
        "shocks": shocks,
        "penalty": penalty,
        "floor": floor,
        "demean": demean,
        "seed": seed,
        "workers": workers,
        "restarts": Restarts(budget, jitter, starts=starts),
    }
    names = [name.strip() for name in cumulate.split(",")] if cumulate else []
    output = Output(out, plot, json, horizon, names, level, compare_orders)
    run(data, reading, (ar, ma), options, directions, output)
