"""An audit against a baseline: every claim, table, row, column and cell that differs."""

import csv
import io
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
_RESAVED = "If another program has saved it, restore it or make the baseline again."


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
            claims = _read_claims(document)
        tables = {}
        for path in sorted((folder / "tables").glob("[!.]*.csv")):
            with reading(path):
                tables[path.stem] = _read_table(path.read_bytes())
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


def _read_claims(document: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(document, dict) or not isinstance(document.get("claims"), list):
        raise InputError("it has no list of claims")
    if (version := document.get("format", 1)) != 1:
        raise InputError(f"its format is {version!r}, and this release reads format 1")
    claims = {}
    for number, claim in enumerate(document["claims"], 1):
        if not (isinstance(claim, dict) and "id" in claim and "verdict" in claim):
            raise InputError(f"its claim number {number} lacks an id or a verdict")
        if claim["id"] in claims:
            raise InputError(f"it has the claim {claim['id']} twice")
        claims[claim["id"]] = claim
    return claims


def _read_table(data: bytes) -> list[dict[str, str]]:
    """Padding is no change. What a spreadsheet's dialect may have changed is refused."""
    text, guessed = decode(data)
    if guessed:
        raise InputError(f"it is not in UTF-8. {_RESAVED}")
    rows = csv.reader(io.StringIO(text), skipinitialspace=True)
    padded = ([cell.strip() for cell in row] for row in rows)
    lines = {number: row for number, row in enumerate(padded, 1) if any(row)}
    if not lines:
        raise InputError("the file is empty")
    header = lines.pop(min(lines))
    while not header[-1]:
        header.pop()
    if len(header) == 1 or any(";" in name or "\t" in name for name in header):
        raise InputError(f"its first line is not the columns' names, between commas. {_RESAVED}")
    if len(set(header)) < len(header):
        raise InputError(f"the column {Counter(header).most_common(1)[0][0]} stands twice")
    for number, row in lines.items():
        if len(row) < len(header) or any(row[len(header) :]):
            raise InputError(f"line {number} does not have one cell for each of the columns")
    return [dict(zip(header, row, strict=False)) for row in lines.values()]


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
    names = [" ".join(_key(csv_cell(row[key])) for key in keys) for row in table.rows]
    old_names = [" ".join(_key(row.get(key, "")) for key in keys) for row in baseline]
    yield from _one_sided("column", table.columns, columns)
    yield from _one_sided("row", names, old_names)
    before = dict(zip(old_names, baseline, strict=True))
    for name, row in zip(names, table.rows, strict=True):
        for column, old in before.get(name, {}).items():
            if column in row and column not in (*keys, *table.unchecked):
                noise = isinstance(row[column], Noise)
                if noise and old.startswith("~"):
                    continue
                now = csv_cell(row[column].value if noise else row[column]).strip()
                same = _close(old.removeprefix("~"), now)
                yield None if same else f"row {name}, column {column}: was {old}, is {now}"


def _key(cell: str) -> str:
    """A number names the same row however it is spelled."""
    try:
        return repr(float(cell)).removesuffix(".0")
    except ValueError:
        return cell.strip()


def _close(before: str, now: str) -> bool:
    if before == now or (before.isdigit() and now.isdigit()):
        return before == now
    try:
        a, b = (complex(text.replace("i", "j")) for text in (before, now))
    except ValueError:
        return False
    return abs(a - b) <= RELATIVE * min(abs(a), abs(b)) + ROUNDING
