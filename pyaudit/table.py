"""A table: a view of measurements, for people and for `pyaudit check`."""

from dataclasses import dataclass, fields
from typing import Any

Row = dict[str, Any]


@dataclass(frozen=True)
class Noise:
    """A value that depends on rounding, and so on the BLAS. It is shown and never compared."""

    value: Any


def view(measured: Any, keys: int = 1) -> Row:
    """A dataclass as a row. A field's heading is its name, or the text that it is annotated with.

    If its field ``noise`` is true, every cell after the ``keys`` is `Noise`.
    """
    shown = [field for field in fields(measured) if field.name != "noise"]
    row = {}
    for position, field in enumerate(shown):
        (heading,) = getattr(field.type, "__metadata__", [field.name.replace("_", " ")])
        value = getattr(measured, field.name)
        noise = position >= keys and getattr(measured, "noise", False)
        row[heading] = Noise(value) if noise else value
    return row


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
