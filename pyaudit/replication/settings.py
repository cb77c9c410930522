"""What GMR's driver scripts would set. The comment gives the limits; the rest is our choice."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Any

import numpy as np

from pyaudit.errors import InputError
from reference.arrays import Array

GMM_VALUES = {"nb.iterations.gmm": 5, "maxitNM": 2000, "lag.NW": 3, "addit.IV": 0}
ML_VALUES = {
    "nb.loops": 4, "MAXIT.nlminb": 300, "MAXIT.NlMd": 1000,
    "nb.loops.BM": 2, "MAXIT.nlminb.BM": 300, "MAXIT.NlMd.BM": 1000,
}  # fmt: skip
GLOBALS = {"indic.solve.C": 1, "kappa.4.tstud": 3}
"""The guards are on, and the fourth cumulants start at that of GMR's Student shock."""
DEFAULTS: Mapping[str, float] = GMM_VALUES | ML_VALUES | GLOBALS
QUICK = {
    "nb.iterations.gmm": 1, "maxitNM": 50, "nb.loops": 1, "MAXIT.nlminb": 2, "MAXIT.NlMd": 40,
    "nb.loops.BM": 1, "MAXIT.nlminb.BM": 1, "MAXIT.NlMd.BM": 40,
}  # fmt: skip
_MAY_BE_ZERO = ("lag.NW", "addit.IV", "MAXIT.nlminb", "MAXIT.nlminb.BM", "indic.solve.C")


@dataclass(frozen=True)
class Settings:
    p: int
    directions: Array
    """One row for each combination: u, then v."""
    changes: Mapping[str, float] = field(default_factory=dict)
    """Departures from `DEFAULTS`, under the names that GMR's script uses."""
    seed: int = 0
    """Of the nudge. Nothing else is random."""
    compiled: bool = False

    def __post_init__(self) -> None:
        for name, value in self.changes.items():
            if name not in DEFAULTS:
                raise InputError(f"--set takes {', '.join(DEFAULTS)}, and not {name}")
            least = 0 if name in _MAY_BE_ZERO else 1
            if name == "kappa.4.tstud":
                if not -2 <= value < 1e6:
                    raise InputError(f"{name} is an excess kurtosis, so it cannot be {value:g}")
            elif not least <= value < 2**31 or value % 1:
                raise InputError(f"{name} must be a whole number from {least}, not {value:g}")

    def values(self, group: Mapping[str, float] = DEFAULTS) -> dict[str, float]:
        return {name: self.changes.get(name, default) for name, default in group.items()}

    def require_fit(self, y: Array) -> None:
        """Refuse data and directions for which GMR's weighting matrix does not exist."""
        (length, n), (count, width) = y.shape, self.directions.shape
        if width != 2 * n:
            raise InputError(f"each direction must have {2 * n} numbers: {n} for u and {n} for v")
        if 3 * count < 2 * n * (n + 1):
            raise InputError(f"{count} directions give fewer moments than there are parameters")
        sizes = np.linalg.norm(self.directions, axis=1, keepdims=True)
        unit = self.directions / np.where(sizes > 0, sizes, 1)
        if np.linalg.matrix_rank(np.einsum("ki,kj->kij", unit, unit).reshape(count, -1)) < count:
            raise InputError(
                "the directions' second moments are linearly dependent, so GMR's weighting matrix"
                f" does not exist; give at most {n * (2 * n + 1)}, none a multiple of another"
            )
        lags = self.p + int(self.values()["addit.IV"])
        if length <= (needed := lags + 2 + max(3 * count, n * lags, int(self.values()["lag.NW"]))):
            raise InputError(f"these settings need more than {needed} periods, not {length}")
        if np.linalg.matrix_rank((y - y.mean(axis=0)) / (np.abs(y).max(axis=0) + 1e-300)) < n:
            raise InputError("a series is constant, or a combination of the others")

    def document(self) -> dict[str, Any]:
        own = {"p": self.p, "seed": self.seed, "compiled": self.compiled}
        return own | self.values() | {"directions": self.directions}


def default_directions(n: int, now: float = 2, before: float = 1) -> Array:
    """Each series, each two, each with each lagged, and each with its own lag, weights exchanged.

    The weights are unequal: with equal ones the moments would not change if time ran backward.
    """
    current, lagged = np.split(np.eye(2 * n), 2)
    return np.array(
        [
            *current,
            *(a + b for a, b in combinations(current, 2)),
            *(now * a + before * b for a, b in product(current, lagged)),
            *(before * current + now * lagged),
        ]
    )
