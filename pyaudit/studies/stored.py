"""A study's result, and the file in which it is kept with the command and code that made it."""

import json
import platform
import subprocess
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from gmr_r.installation import installed
from pyaudit.errors import InputError
from pyaudit.inputs.files import reading
from pyaudit.outputs.files import to_json
from pyaudit.table import Table


@dataclass(frozen=True)
class Result:
    tables: list[Table]
    details: dict[str, Any] = field(default_factory=dict)
    command: str = ""
    source: dict[str, Any] | None = None
    """The copy of GMR's code that ran, if any did."""
    made_with: list[dict[str, str]] = field(default_factory=list)
    """Each version of our code that computed some of its parts. Empty if that is not known."""

    def to_json(self) -> str:
        return to_json(asdict(self))


def load_studies(folder: Path) -> dict[str, Result]:
    """Those that the folder has, by name."""
    studies = {}
    for path in sorted(folder.glob("[!.]*.json")):
        with reading(path):
            stored = json.loads(path.read_bytes())
            if not isinstance(stored, dict) or not {"tables", "command"} <= set(stored):
                raise InputError("it is not the result of a study")
            studies[path.stem] = Result(
                [Table(**table) for table in stored["tables"]],
                stored["details"],
                stored["command"],
                stored["source"],
                stored.get("made_with", []),
            )
    return studies


def this_code() -> dict[str, str]:
    """Our version, our commit if this is a checkout, and the libraries that do the arithmetic."""
    code = {"gmr-audit": installed("gmr-audit")}
    root = Path(__file__).parents[2]
    if (root / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--exclude=*"]
        try:
            answer = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
            code["commit"] = answer.stdout.strip()
        except (OSError, subprocess.CalledProcessError):
            code["commit"] = "unknown"
    libraries = {name: installed(name) for name in ("numpy", "scipy", "numba")}
    return code | {"Python": platform.python_version()} | libraries
