"""The options of ``pyaudit run`` and ``pyaudit check``."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from pyaudit.cli.options import (
    Comment,
    Data,
    Fits,
    GmrSource,
    Json,
    app,
    examples,
)


@app.command(epilog=examples("run", "run --gmr-source comment.tex --out my-audit"))
def run(
    out: Annotated[Path, Option(help="The report's folder.")] = Path("reports/latest"),
    gmr_source: GmrSource = None,
    comment: Comment = None,
    data: Data = None,
    fits: Fits = None,
    baseline: Annotated[
        bool, Option("--as-baseline", help="Write only what check compares. Needs GMR's original.")
    ] = False,
    json: Json = False,
) -> None:
    """Judge every claim of the comment, and write the report."""
    from pyaudit.commands import audit

    raise typer.Exit(audit.run(audit.Sources(gmr_source, comment, data, fits), out, baseline, json))


@app.command(epilog=examples("check", "check --gmr-source comment.tex"))
def check(
    baseline: Annotated[
        Path | None, Option(help="Default: the one that comes with the package.")
    ] = None,
    gmr_source: GmrSource = None,
    comment: Comment = None,
    data: Data = None,
    fits: Fits = None,
    json: Json = False,
) -> None:
    """Run the audit against a baseline. Exits 1 on a regression."""
    from pyaudit.commands import audit

    raise typer.Exit(audit.check(audit.Sources(gmr_source, comment, data, fits), baseline, json))
