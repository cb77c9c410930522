"""The options of ``pyaudit doctor``."""

import typer

from pyaudit.cli.options import GmrSource, Json, app, examples


@app.command(epilog=examples("doctor"))
def doctor(gmr_source: GmrSource = None, json: Json = False) -> None:
    """Check R, rpy2, BLAS and the source. Exits 1 if something needs mending."""
    from pyaudit.commands.doctor import run

    raise typer.Exit(run(gmr_source, json))
