"""``pyaudit fit``."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import isfinite
from pathlib import Path
from time import monotonic
from typing import Any

import pandas as pd
from rich.console import Console

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.matrices import read_rows
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.series import read_sample
from pyaudit.outputs.files import protect, to_json, write_file
from pyaudit.outputs.models import structural_fields
from pyaudit.outputs.terminal import say
from pyaudit.outputs.text import printable
from reference.arrays import Array
from reference.estimation import Fit, Interrupted, compare_orders, fit
from reference.estimation.responses import as_array, chosen
from reference.estimation.sample import checked_sample
from reference.estimation.search import Progress

QUIET_SECONDS = 10  # between lines of progress, off a terminal


@dataclass(frozen=True)
class Output:
    """What the user wants to see and to keep."""

    out: Path | None
    plot: Path | None
    as_json: bool
    horizon: int
    cumulate: list[str]
    level: float
    orders: bool

    def check(self) -> None:
        if self.out and self.out.suffix.lower() != ".json":
            raise InputError("--out must be a file that ends in .json")
        if self.plot and self.plot.suffix.lower() not in (".png", ".pdf", ".svg"):
            raise InputError("--plot must be a file that ends in .png, .pdf or .svg")
        if not 0 < self.level < 1:
            raise InputError(f"--level must be between 0 and 1, such as 0.95, not {self.level:g}")


def run(
    data: Path,
    reading: Reading,
    orders: tuple[int, int],
    options: dict[str, Any],
    directions: Path | None,
    output: Output,
) -> None:
    output.check()
    if output.orders and (directions or not options["penalty"]):
        raise InputError("--compare-orders needs a penalty, and takes no --directions")
    protect([output.out, output.plot], [data, directions])
    sample = read_sample(data, reading)
    frame, n = sample.frame.rename(columns=printable), sample.frame.shape[1]
    size = n * n * (sum(orders) + 1)
    limits.require(
        size,
        limits.PARAMETERS,
        f"the number of coefficients, {size:,} for {n} columns (--columns chooses fewer),",
    )
    chosen(checked_sample(frame, *orders)[1], output.cumulate)  # refusals come before any output
    vectors = _directions(directions, n, orders[1], reading) if directions else None
    say("\n".join(sample.lines()), error=output.as_json)

    table, stopped = None, False
    try:
        with _progress("fit") as report:
            result = fit(frame, *orders, directions=vectors, progress=report, **options)
    except Interrupted as stop:
        result, stopped = stop.fit, True
        say("fit: stopped. Keeping the best fit so far.", error=True)
    if output.orders and not stopped:
        try:
            with _progress("other orders") as report:
                ar, ma = (range(order + 1) for order in orders)
                table = compare_orders(frame, ar, ma, progress=report, **options)
        except KeyboardInterrupt:
            stopped = True
            say("fit: stopped. Keeping the fit, without the table of orders.", error=True)
    _deliver(result, table, sample.document(), output)
    if stopped:
        sys.exit(130)


def _deliver(result: Fit, table: pd.DataFrame | None, data: dict[str, Any], output: Output) -> None:
    out, plot, shown = output.out, output.plot, (output.horizon, output.cumulate, output.level)
    if out or output.as_json:
        more = {} if table is None else {"orders": table.reset_index().to_dict("records")}
        document = to_json(fit_document(result, *shown) | {"data": data} | more)
    if out:
        write_file(out, document)
    if plot:
        stream = io.BytesIO()
        result.plot(*shown).savefig(stream, format=plot.suffix[1:].lower())
        write_file(plot, stream.getvalue())
    if output.as_json:
        print(document, end="")
        return
    say(result.summary())
    if table is not None:
        say("\nOrders, all fitted to the same periods (lower criteria are better)")
        say(table.to_string(float_format="{:.2f}".format))
        for name in ("aic", "bic"):
            say("{} prefers p = {}, q = {}".format(name.upper(), *table[name].idxmin()))
    for path in filter(None, (out, plot)):
        say(f"Saved: {path}")


@contextmanager
def _progress(label: str) -> Iterator[Callable[[Progress], None]]:
    """A status line on a terminal. Off one, a line now and then, and none for a quick fit."""
    console, last = Console(stderr=True), monotonic()
    with console.status(label) as status:

        def report(progress: Progress) -> None:
            nonlocal last
            stage, done, most, best = progress
            line = f"{label}: {done} of at most {most} {stage} done"
            line += f"; best value {best:.2f}" if isfinite(best) else ""
            status.update(line)
            if not console.is_terminal and monotonic() - last > QUIET_SECONDS:
                say(line, error=True)
                last = monotonic()

        yield report


def _directions(path: Path, n: int, q: int, reading: Reading) -> Array:
    rows = read_rows(path, reading)
    if rows.shape[1] != n * (q + 1):
        raise InputError(
            f"{path}: each row must have {n * (q + 1)} numbers: {n} for each lag from 0 to {q}"
        )
    return rows.reshape(-1, q + 1, n)


def fit_document(
    result: Fit, horizon: int = 20, cumulate: list[str] | None = None, level: float = 0.95
) -> dict[str, Any]:
    best, found, summed = result.ml_search.by_regime(), result.ml_search, cumulate or []
    regimes = [
        {"name": f"inside-{row['inside']}"}
        | row
        | structural_fields(best[row["inside"]].model)
        | {"impulse_responses": best[row["inside"]].model.varma.impulse_responses(horizon)}
        for row in result.regimes.to_dict("records")
    ]
    n, bands = len(result.names), result.responses(horizon, summed, level)
    searches = {"gmm": {"restarts": 0, "single_flips": False, "out_of_budget": False}} | {
        stage.lower(): {k: getattr(s, k) for k in ("restarts", "single_flips", "out_of_budget")}
        for stage, s in result.searches.items()
    }
    searches["ml"] |= {k: getattr(found, k) for k in ("starts", "reached", "interrupted")}
    return structural_fields(result.model) | {
        "verdict": result.verdict,
        "plausible_regimes": result.plausible_regimes,
        "root_on_circle": result.root_on_circle,
        "loglik": result.loglik,
        "exact_loglik": result.exact_loglik,
        "penalised_loglik": result.penalised_loglik,
        "aic": result.aic,
        "bic": result.bic,
        "inside": result.model.varma.ma.count_inside(),
        "roots": result.model.varma.ma.roots(),
        "variables": result.names,
        "observations": result.objective.length,
        "mean": result.mean,
        "penalty": result.penalty,
        "floor": result.floor,
        "on_floor": result.on_floor,
        "converged": result.converged,
        "notes": result.notes(),
        "standard_errors": result.estimates["se"].to_dict(),
        "residual_checks": result.checks.to_dict("index"),
        "search": searches,
        "regimes": regimes,
        "impulse_responses": result.impulse_responses(horizon),
        "cumulated": summed,
        "bands": {"level": level} | {key: as_array(bands[key], n) for key in bands},
        "variance_decomposition": as_array(result.variance_decomposition(horizon, summed), n),
        "shocks": result.shocks,
    }
