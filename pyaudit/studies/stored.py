"""A study's result, and the file in which it is kept with the command that made it."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pyaudit.inputs.files import reading
from pyaudit.outputs.files import to_json
from pyaudit.table import Table

NAMES = ("bq", "monte-carlo", "coverage")


@dataclass(frozen=True)
class Result:
    tables: list[Table]
    details: dict[str, Any] = field(default_factory=dict)
    command: str = ""
    source: dict[str, str] | None = None

    def to_json(self) -> str:
        return to_json(asdict(self))


def load_studies(folder: Path) -> dict[str, Result]:
    """Those that the folder has."""
    studies = {}
    for name in NAMES:
        if (path := folder / f"{name}.json").exists():
            with reading(path):
                stored = json.loads(path.read_bytes())
                tables = [Table(**table) for table in stored["tables"]]
                studies[name] = Result(
                    tables, stored["details"], stored["command"], stored["source"]
                )
    return studies
