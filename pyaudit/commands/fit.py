"""``pyaudit fit``."""

import io
from pathlib import Path
from typing import Any

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.grid import Reading, text_grid
from pyaudit.inputs.series import read_series
from pyaudit.outputs.files import protect, to_json, write_file
from pyaudit.outputs.models import structural_fields
from pyaudit.outputs.terminal import say
from pyaudit.outputs.text import printable
from reference.arrays import Array, real_array
from reference.estimation import Fit, fit
from reference.estimation.search import Search


def run(
    data: Path,
    columns: str | None,
    reading: Reading,
    orders: tuple[int, int],
    options: dict[str, Any],
    directions: Path | None,
    out: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    if out and out.suffix.lower() != ".json":
        raise InputError("--out must be a file that ends in .json")
    if plot and plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError("--plot must be a file that ends in .png, .pdf or .svg")
    protect(filter(None, [out, plot]), [data, directions])
    frame, notes = read_series(data, columns.split(",") if columns else [], reading)
    n = frame.shape[1]
    size = n * n * (sum(orders) + 1)
    limits.require(
        size,
        limits.PARAMETERS,
        f"the number of coefficients, {size:,} for {n} columns (--columns chooses fewer),",
    )
    for note in notes:
        say(note, error=True)
    vectors = _directions(directions, n, orders[1], reading) if directions else None
    result = fit(frame.rename(columns=printable), *orders, directions=vectors, **options)
    document = to_json(fit_document(result))
    if out:
        write_file(out, document)
    if plot:
        stream = io.BytesIO()
        result.plot().savefig(stream, format=plot.suffix[1:].lower())
        write_file(plot, stream.getvalue())
    if as_json:
        print(document, end="")
    else:
        say(result.summary() + "".join(f"\nSaved: {path}" for path in (out, plot) if path))


def _directions(path: Path, n: int, q: int, reading: Reading) -> Array:
    with files.reading(path):
        grid = text_grid(
            files.decode(files.load(path)[1], reading.encoding)[0], reading.decimal or "."
        )
        rows = [line.values for line in grid if line.values]
        if {len(row) for row in rows} != {n * (q + 1)}:
            raise InputError(
                f"each row must have {n * (q + 1)} numbers: {n} for each lag from 0 to {q}"
            )
        return real_array(rows, "directions").reshape(-1, q + 1, n)


def fit_document(result: Fit) -> dict[str, Any]:
    best = result.ml_search.by_regime()
    regimes = [
        row | structural_fields(best[row["inside"]].model)
        for row in result.regimes.to_dict("records")
    ]
    searches: dict[str, Search[Any]] = {"gmm": result.gmm_search, "ml": result.ml_search}
    return structural_fields(result.model) | {
        "loglik": result.loglik,
        "inside": result.model.varma.ma.count_inside(),
        "roots": result.model.varma.ma.roots(),
        "variables": result.names,
        "observations": result.objective.length,
        "mean": result.mean,
        "floor": result.floor,
        "on_floor": result.on_floor,
        "converged": result.converged,
        "notes": result.notes(),
        "standard_errors": result.estimates["se"].to_dict(),
        "residual_checks": result.checks.to_dict("index"),
        "search": {
            k: {
                "restarts": s.restarts,
                "single_flips": s.single_flips,
                "out_of_budget": s.out_of_budget,
            }
            for k, s in searches.items()
        },
        "regimes": [{"name": f"inside-{regime['inside']}"} | regime for regime in regimes],
        "impulse_responses": result.impulse_responses(),
        "shocks": result.shocks,
    }
