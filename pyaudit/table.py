"""A table of results, as measurements produce it and writers format it."""

from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]


@dataclass(frozen=True)
class Noise:
    """A value that depends on rounding, and so on the BLAS. It is shown and never compared."""

    value: Any


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers, booleans, None or `Noise`. The first ``keys`` columns name a row."""

    id: str
    title: str
    rows: list[Row]
    note: str = ""
    keys: int = 1
    digits: int = 4
    unchecked: tuple[str, ...] = ()
    """Columns that describe the input file, and that `pyaudit check` leaves alone."""

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for row in self.rows for column in row))

    def where(self, **wanted: Any) -> list[Row]:
        """The rows with these values, with noise unwrapped. An underscore stands for a space."""
        plain = [
            {k: v.value if isinstance(v, Noise) else v for k, v in r.items()} for r in self.rows
        ]
        return [r for r in plain if all(r.get(k.replace("_", " ")) == v for k, v in wanted.items())]

    def row(self, *key: Any) -> Row:
        names = self.columns[: len(key)]
        return next(row for row in self.where() if tuple(row[name] for name in names) == key)

    def column(self, name: str, **wanted: Any) -> list[Any]:
        return [row.get(name) for row in self.where(**wanted)]
