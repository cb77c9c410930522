"""The data that a command works on, and the statement of how they were taken from their file."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Sample:
    """Series without gaps, oldest first.

    Attributes
    ----------
    name
        The file's name, with the sheet or object if it has several.
    frame
        One column of floats for each series. Its rows are numbered from 0.
    first, last
        The first and the last period, or None if the file has no periods.
    frequency
        Such as ``quarterly``, or None if it is not known.
    left_out
        Every part of the file that was not used, each with the reason.
    notes
        What else was done or assumed.
    """

    name: str
    frame: pd.DataFrame
    first: str | None = None
    last: str | None = None
    frequency: str | None = None
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def remarks(self) -> list[str]:
        return [*(f"Left out: {part}." for part in self.left_out), *self.notes]

    def lines(self) -> list[str]:
        """What was taken, for people."""
        span = f"{self.first} to {self.last}" if self.first else "no dates, in the order given"
        return [
            f"Data: {self.name}, columns {', '.join(self.frame.columns)}; {len(self.frame):,} rows,"
            f" {span}{f' ({self.frequency})' if self.frequency else ''}.",
            *self.remarks(),
        ]

    def document(self) -> dict[str, Any]:
        """The same for JSON, where it stands under the key ``data``."""
        return {
            "name": self.name,
            "columns": list(self.frame.columns),
            "rows": len(self.frame),
            "first": self.first,
            "last": self.last,
            "frequency": self.frequency,
            "left_out": self.left_out,
            "notes": self.notes,
        }
