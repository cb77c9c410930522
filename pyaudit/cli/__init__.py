"""The command line. It only declares options: each command imports its work when it runs."""

import sys
from importlib import import_module

from pyaudit.cli.options import Data, Fits, GmrSource, app

__all__ = ["Data", "Fits", "GmrSource", "app", "main"]

# Importing a module registers its commands, in the order in which --help lists them.
for _name in ("audit", "diff", "mirror", "sweep", "fit", "replicate", "study", "doctor"):
    import_module(f"{__name__}.{_name}")


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a terminal may lack Greek letters
    try:
        app(arguments, prog_name="pyaudit")
    except Exception as error:
        from gmr_r import BridgeError
        from pyaudit.outputs.terminal import say

        if not isinstance(error, ValueError | OSError | BridgeError):
            raise
        say(f"pyaudit: {error}", error=True)
        sys.exit(2)
