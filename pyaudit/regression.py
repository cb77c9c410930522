"""An audit against a baseline: which verdicts and stable numbers have moved."""

import csv
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyaudit.audit import Audit
from pyaudit.claims.claim import ROUNDING
from pyaudit.errors import InputError
from pyaudit.inputs.files import decode, reading
from pyaudit.outputs.text import csv_cell
from pyaudit.table import Noise, Table

RELATIVE = 1e-9
"""The worst conditioned stable number, the distance at c = 0.01, magnifies ε by about 1e6."""


def default_baseline() -> Path:
    """The copy inside an installed wheel, or the checkout's."""
    package = Path(__file__).parent
    return (
        package / "baseline"
        if (package / "baseline").is_dir()
        else package.parent / "reports" / "baseline"
    )


@dataclass
class Comparison:
    passed: list[str] = field(default_factory=list)
    not_run: list[str] = field(default_factory=list)
    no_baseline: list[str] = field(default_factory=list)
    tables_not_run: list[str] = field(default_factory=list)
    regressions: list[str] = field(default_factory=list)
    cells: int = 0


@dataclass(frozen=True)
class Baseline:
    claims: dict[str, dict[str, Any]]
    tables: dict[str, list[dict[str, str]]]

    @classmethod
    def load(cls, folder: Path) -> "Baseline":
        if not (folder / "claims.json").is_file():
            raise InputError(f"{folder} is no baseline: it has no claims.json")
        with reading(folder / "claims.json"):
            listed = json.loads((folder / "claims.json").read_bytes())["claims"]
            claims = {c["id"]: {"verdict": c["verdict"], "tables": c["tables"]} for c in listed}
        tables = {}
        for path in sorted((folder / "tables").glob("*.csv")):
            with reading(path):
                tables[path.stem] = list(
                    csv.DictReader(decode(path.read_bytes())[0].splitlines(), restval="")
                )
        return cls(claims, tables)

    def compare(self, audit: Audit) -> Comparison:
        result, tables = Comparison(), audit.lab.tables
        result.tables_not_run = [name for name in self.tables if name not in tables]
        moved: dict[str, list[str]] = {}
        for name in tables.keys() & self.tables.keys():
            cells = list(_cells(tables[name], self.tables[name]))
            result.cells += len(cells)
            moved[name] = [problem for problem in cells if problem]
        for verdict in audit.verdicts:
            before = self.claims.get(verdict.id, {"verdict": "not-run"})
            if verdict.failed:
                result.regressions.append(f"claim {verdict.id}: {verdict.evidence}")
            elif verdict.verdict == "not-run":
                result.not_run.append(verdict.id)
            elif before["verdict"] == "not-run":
                result.no_baseline.append(verdict.id)
            elif verdict.verdict != before["verdict"]:
                result.regressions.append(
                    f"claim {verdict.id}: the verdict was {before['verdict']} and is"
                    f" {verdict.verdict}"
                )
            elif lost := set(before["tables"]) - set(moved):
                result.regressions.append(
                    f"claim {verdict.id}: no table {', '.join(sorted(lost))} to compare"
                )
            elif not any(moved.get(name) for name in verdict.tables):
                result.passed.append(verdict.id)
        for gone in sorted(self.claims.keys() - {verdict.id for verdict in audit.verdicts}):
            result.regressions.append(
                f"claim {gone}: it is in the baseline and no longer in the audit"
            )
        for name, problems in sorted(moved.items()):
            claims = ", ".join(verdict.id for verdict in audit.verdicts if name in verdict.tables)
            result.regressions += [
                f"{f'claim {claims}: ' if claims else ''}table {name}, {problem}"
                for problem in problems
            ]
        return result


def _cells(table: Table, baseline: list[dict[str, str]]) -> Iterator[str | None]:
    """For each stable cell, what has moved, or None."""
    keys = table.columns[: table.keys]
    before = {tuple(row.get(key, "") for key in keys): row for row in baseline}
    for row in table.rows:
        key = tuple(csv_cell(row[name]) for name in keys)
        if (old := before.pop(key, None)) is None:
            yield f"row {' '.join(key)}: not in the baseline"
            continue
        for column in table.columns[table.keys :]:
            # A column that a later release added has no baseline.
            if (
                column in old
                and column not in table.unchecked
                and not isinstance(row.get(column), Noise)
            ):
                now = csv_cell(row.get(column))
                yield (
                    None
                    if _close(old[column], now)
                    else f"row {' '.join(key)}, column {column}: was {old[column]}, is {now}"
                )
    for key in before:
        yield f"row {' '.join(key)}: in the baseline only"


def _close(before: str, now: str) -> bool:
    if before == now or (before.isdigit() and now.isdigit()):
        return before == now
    try:
        a, b = (complex(text.replace("i", "j")) for text in (before, now))
    except ValueError:
        return False
    return abs(a - b) <= RELATIVE * abs(a) + ROUNDING
