"""An audit against a baseline: every claim, table, row, column and cell that differs."""

import csv
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pyaudit.audit import Audit
from pyaudit.claims import Verdict
from pyaudit.claims.claim import stable
from pyaudit.claims.lab import MEASUREMENTS, RELATIVE, ROUNDING
from pyaudit.errors import InputError
from pyaudit.inputs.files import decode, reading
from pyaudit.outputs.text import csv_cell
from pyaudit.table import Noise, Table

UNCHANGED_TABLES = ("ten-distances", "ladder")
"""Those that mean today what they meant in release 0.1."""


def default_baseline() -> Path:
    """The copy inside an installed wheel, or the checkout's."""
    packaged = Path(__file__).parent / "baseline"
    return packaged if packaged.is_dir() else Path(__file__).parents[1] / "reports" / "baseline"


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
    lacking: tuple[str, ...] = ()
    """The tables whose inputs were missing when it was made."""

    @classmethod
    def load(cls, folder: Path) -> "Baseline":
        if not (folder / "claims.json").is_file():
            raise InputError(f"{folder} is no baseline: it has no claims.json")
        with reading(folder / "claims.json"):
            document = json.loads((folder / "claims.json").read_bytes())
            claims = {c["id"]: c | {"verdict": c["verdict"]} for c in document["claims"]}
            if len(claims) < len(document["claims"]):
                raise InputError("it has a claim twice")
        tables = {}
        for path in sorted((folder / "tables").glob("*.csv")):
            with reading(path):
                lines = decode(path.read_bytes())[0].splitlines()
                header, *rows = [*filter(None, csv.reader(lines))] or [[]]
                if (
                    not header
                    or len(set(header)) < len(header)
                    or {len(row) for row in rows} - {len(header)}
                ):
                    raise InputError("its rows do not have one cell for each of its columns")
                tables[path.stem] = [dict(zip(header, row, strict=True)) for row in rows]
        return cls(claims, tables, tuple(document.get("tables_not_run", ())))

    @property
    def older(self) -> bool:
        """Whether release 0.1 made it. Then its verdicts and `UNCHANGED_TABLES` are compared."""
        return bool(self.claims) and not any("fault" in claim for claim in self.claims.values())

    def compare(self, audit: Audit) -> Comparison:
        result, tables = Comparison(), audit.lab.tables
        moved = {name: [f"table {name}: {reason}"] for name, reason in audit.broken.items()}
        for name in sorted((tables.keys() | self.tables.keys()) - moved.keys()):
            if self.older and name not in UNCHANGED_TABLES:
                result.tables_not_run.append(name)
            elif name in tables and name in self.tables:
                found = list(_differences(tables[name], self.tables[name]))
                result.cells += len(found)
                moved[name] = [f"table {name}, {problem}" for problem in found if problem]
            elif name not in MEASUREMENTS:
                moved[name] = [f"table {name}: in the baseline only"]
            elif name not in tables or name in self.lacking:
                result.tables_not_run.append(name)
            else:
                moved[name] = [f"no table {name} in the baseline"]

        for verdict in audit.verdicts:
            before = self.claims.get(verdict.id)
            if self.older:
                before = asdict(verdict) | {"verdict": before["verdict"] if before else "not-run"}
            changes = list(_changes(verdict, before))
            result.regressions += [f"claim {verdict.id}: {change}" for change in changes]
            if changes or not before:
                continue
            if verdict.verdict == "not-run":
                result.not_run.append(verdict.id)
            elif before["verdict"] == "not-run":
                result.no_baseline.append(verdict.id)
            elif not any(moved.get(name) for name in verdict.tables):
                result.passed.append(verdict.id)
        for gone in sorted(self.claims.keys() - {verdict.id for verdict in audit.verdicts}):
            result.regressions.append(f"claim {gone}: in the baseline only")
        for name, problems in sorted(moved.items()):
            claims = ", ".join(verdict.id for verdict in audit.verdicts if name in verdict.tables)
            result.regressions += [f"claim {claims}: " * bool(claims) + text for text in problems]
        return result


def _changes(now: Verdict, before: dict[str, Any] | None) -> Iterator[str]:
    if now.failed:
        yield now.evidence
    elif before is None:
        yield "not in the baseline"
    else:
        ran = "not-run" not in (now.verdict, before["verdict"])
        judged = ("verdict", "fault", "but", "tables", "evidence") if ran else ()
        for key in ("where", "line", "statement", *judged):
            old, new = before.get(key), asdict(now)[key]
            if stable(str(old)) != stable(str(new)) if key == "evidence" else old != new:
                yield f"the {key} was {old} and is {new}"


def _one_sided(what: str, now: Iterable[str], before: Iterable[str]) -> Iterator[str]:
    surplus = Counter(now)
    surplus.subtract(before)
    yield from (f"{what} {name}: not in the baseline" for name in +surplus)
    yield from (f"{what} {name}: in the baseline only" for name in -surplus)


def _differences(table: Table, baseline: list[dict[str, str]]) -> Iterator[str | None]:
    """What is on one side only, and then for each stable cell, what has moved or None."""
    keys, columns = table.columns[: table.keys], [*baseline[0]] if baseline else table.columns
    names = [" ".join(csv_cell(row[key]) for key in keys) for row in table.rows]
    old_names = [" ".join(row.get(key, "") for key in keys) for row in baseline]
    yield from _one_sided("column", table.columns, columns)
    yield from _one_sided("row", names, old_names)
    before = dict(zip(old_names, baseline, strict=True))
    for name, row in zip(names, table.rows, strict=True):
        for column, old in before.get(name, {}).items():
            if column in row and column not in (*keys, *table.unchecked):
                noise = isinstance(row[column], Noise)
                if noise and old.startswith("~"):
                    continue
                now = csv_cell(row[column].value if noise else row[column])
                same = _close(old.removeprefix("~"), now)
                yield None if same else f"row {name}, column {column}: was {old}, is {now}"


def _close(before: str, now: str) -> bool:
    if before == now or (before.isdigit() and now.isdigit()):
        return before == now
    try:
        a, b = (complex(text.replace("i", "j")) for text in (before, now))
    except ValueError:
        return False
    return abs(a - b) <= RELATIVE * min(abs(a), abs(b)) + ROUNDING
