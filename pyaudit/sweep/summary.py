"""Shares, intervals and maps, gathered one record at a time in memory that does not grow."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.special import ndtri

from pyaudit.table import Row, Table

Z95 = float(ndtri(0.975))
_BINS_PER_DECADE = 200


def wilson(count: int, total: int) -> tuple[float, float]:
    """The 95% score interval of a share."""
    half = Z95 * math.sqrt(count * (total - count) / total + Z95**2 / 4)
    low, high = ((count + Z95**2 / 2 + side) / (total + Z95**2) for side in (-half, half))
    return 0.0 if count == 0 else low, 1.0 if count == total else high


def share(count: int, total: int) -> str:
    low, high = wilson(count, total)
    text = f"{count / total:.1%}"
    if 0 < count < total:  # rounding must not hide the exceptions
        text = {"0.0%": "<0.1%", "100.0%": ">99.9%"}.get(text, text)
    return f"{text} ({100 * low:.1f}–{100 * high:.1f})"


class Summary:
    def __init__(self, records: Iterable[dict[str, Any]] = ()) -> None:
        self.counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        self.distances: dict[tuple[str, str], Counter[float]] = defaultdict(Counter)
        self.cells: dict[tuple[float, float], Counter[str]] = defaultdict(Counter)
        self.first_faults: dict[str, dict[str, Any]] = {}
        self.reasons: Counter[str] = Counter()
        """Of a candidate's failing models."""
        self.of_candidate = False
        self.on_grid, self.largest_right, self.least_wrong = False, 0.0, math.inf
        for record in records:
            self.add(record)

    def add(self, record: dict[str, Any]) -> None:
        key = record["group"], "complex" if record["complex_roots"] else "real"
        outcome, distance = record["outcome"], record["spectral_distance"]
        self.on_grid, self.of_candidate = "b" in record, "reason" in record
        place = (
            (record["b"], abs(record["c"]))
            if self.on_grid
            else (round(record["x"], 1), round(record["y"], 1))
        )
        for counter in (self.counts[key], self.cells[place]):
            counter.update({"models": 1, outcome: 1, "wrong regime": int(record["wrong_regime"])})
        if outcome == "right":
            self.largest_right = max(self.largest_right, distance or 0)
        else:
            self.first_faults.setdefault(record["group"], record)
            self.reasons.update([record["reason"]] if self.of_candidate else [])
        if outcome == "wrong":
            distance = math.inf if distance is None else distance  # JSON has no infinity
            self.least_wrong = min(self.least_wrong, distance)
            position = _BINS_PER_DECADE * math.log10(distance) if distance else -math.inf
            self.distances[key][round(position, 0)] += 1

    def total(self, name: str, roots: str | None = None) -> int:
        return sum(counts[name] for key, counts in self.counts.items() if roots in (None, key[1]))

    def median(self, keys: Iterable[tuple[str, str]]) -> float | None:
        """Of the wrong models' distances, to two digits."""
        bins = sum((self.distances[key] for key in keys), Counter())
        if not bins:
            return None
        edges, counts = zip(*sorted(bins.items()), strict=True)
        middle = edges[np.searchsorted(np.cumsum(counts), sum(counts) / 2)]
        with np.errstate(over="ignore"):
            return float(f"{np.power(10, middle / _BINS_PER_DECADE):.2g}")

    def groups(self) -> list[Row]:
        """Counts by group and kind of roots, with a total for each group that has both kinds."""
        rows = []
        for group in dict.fromkeys(group for group, _ in self.counts):
            parts = {r: [(group, r)] for r in ("real", "complex") if (group, r) in self.counts}
            if len(parts) == 2:
                parts["any"] = parts["real"] + parts["complex"]
            for roots, keys in parts.items():
                names = "models", "right", "wrong", "error", "wrong regime"
                counts = {name: sum(self.counts[key][name] for key in keys) for name in names}
                rows.append(
                    {"group": group, "roots": roots}
                    | counts
                    | {"median distance": self.median(keys)}
                )
        return rows

    def table(self, name: str, title: str) -> Table:
        rows = self.groups()
        for row in rows:
            row |= {
                k: share(row[k], row["models"]) for k in ("right", "wrong", "error", "wrong regime")
            }
        when = "as it was returned" if self.of_candidate else "after Re()"
        note = (
            f"Shares of models, with 95% Wilson intervals. A model is wrong if any form is, {when},"
            " and in the wrong regime if such a form also has the wrong number of roots"
            " inside. The median is of the wrong models' largest spectral distance."
        )
        return Table(name, title, rows, note, keys=2)

    def smallest_failure(self) -> dict[str, Any] | None:
        return min(self.first_faults.values(), key=lambda r: (r["n"], r["index"]), default=None)
