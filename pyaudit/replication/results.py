"""What a run of GMR's estimators leaves: each arm's stages, their searches, and the estimates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyaudit.replication.forms import Judgement
from pyaudit.replication.settings import Settings
from reference.arrays import Array

ARMS = ("published", "repaired", "nudged")
STAGES = {"gmm": "GMM", "ml": "ML"}
HORIZON = 20


@dataclass(frozen=True)
class Estimate:
    """``y_t = ΣΦ_i y_{t−i} + (I − ΘL)Cη_t``. The GMM stage has no mixture and no likelihood."""

    phi: Array
    theta: Array
    c: Array
    mixture: dict[str, Array] | None = None
    loglik: float | None = None

    @property
    def inside(self) -> int:
        """The regime, as GMR's likelihood decides it."""
        return int((np.abs(np.linalg.eigvals(self.theta)) > 1).sum())

    @property
    def narrowest(self) -> float | None:
        """The least standard deviation of a mixture component. Near 0 it marks a spike."""
        if not self.mixture:
            return None
        p, mu, sigma = (self.mixture[key] for key in ("p", "mu", "sigma"))
        second = (1 - p * sigma**2 - p / (1 - p) * mu**2) / (1 - p)
        return float(min(sigma.min(), np.sqrt(np.abs(second)).min()))

    @property
    def on_guard(self) -> bool:
        """Whether GMR's likelihood, with its guards on, takes the identity for this C.

        It keeps C's determinant all the same, so the value is no likelihood and has no bound.
        """
        values = np.linalg.eigvals(self.c)
        moduli = np.abs(values)
        imaginary = np.abs(values.imag) > 1e5 * np.abs(values.real)
        return bool(moduli.max() > 1e14 * moduli.min() or imaginary.any())

    def responses(self, horizon: int = HORIZON) -> Array:
        """``[h, i, j]`` is the response of variable i to shock j. C may be singular."""
        responses = np.zeros((horizon + 1, *self.c.shape))
        responses[:2] = self.c, -self.theta @ self.c
        for h in range(1, horizon + 1):
            for lag, phi in enumerate(self.phi[:h], start=1):
                responses[h] += phi @ responses[h - lag]
        return responses


@dataclass(frozen=True)
class Search:
    """The optimisers' work from one start. The objective is GMR's, which they minimise."""

    name: str
    """``first``, ``restart-1`` and so on, or ``reweighted`` for GMM's second pass."""
    form: Judgement | None
    """Of the form that GMR's function offered for this restart."""
    treatment: str | None
    """``kept``, ``replaced`` or ``nudged``, or why a wrong form could not be replaced."""
    start_roots: Array
    end_roots: Array | None
    before: float | None
    after: float | None
    won: bool
    """Whether the estimator went on with this search's result."""
    evaluations: int
    guards: dict[str, int]
    """The number of evaluations in which each guard of GMR's fired."""
    error: str | None
    compiled: int
    checks: int
    largest_gap: float
    """Evaluations by our compiled objective, comparisons with GMR's, and their relative gap."""


@dataclass(frozen=True)
class Stage:
    roots: Array | None
    """Those of the first optimum, which the restarts mirror. None if it got no further."""
    forms: list[Judgement]
    searches: list[Search]
    estimate: Estimate | None
    error: str | None

    @property
    def complex_roots(self) -> bool:
        return self.roots is not None and bool(self.roots.imag.any())

    @property
    def wrong(self) -> int:
        return sum(form.wrong for form in self.forms)

    @property
    def winner(self) -> Search | None:
        return next((search for search in self.searches if search.won), None)


@dataclass(frozen=True)
class Arm:
    stages: dict[str, Stage]
    """``gmm`` and, unless that ended in an error, ``ml``."""

    @property
    def estimate(self) -> Estimate | None:
        return self.stages["ml"].estimate if "ml" in self.stages else None

    @property
    def error(self) -> str | None:
        errors = (f"{STAGES[key]}: {s.error}" for key, s in self.stages.items() if s.error)
        return next(errors, None)

    @property
    def touched(self) -> bool:
        """Whether GMR's function returned a wrong form at some stage."""
        return any(stage.wrong for stage in self.stages.values())

    @property
    def searches(self) -> list[Search]:
        return [search for stage in self.stages.values() for search in stage.searches]


@dataclass(frozen=True)
class Replication:
    source: dict[str, Any]
    versions: dict[str, str]
    settings: Settings
    arms: dict[str, Arm]


def roots_of(theta: Array) -> Array:
    """Of ``det(I − Θz)``, the finite ones, by increasing modulus."""
    if not np.isfinite(theta).all():
        return np.empty(0, complex)
    values = np.linalg.eigvals(theta).astype(complex)
    roots = 1 / values[values != 0]
    return roots[np.lexsort((-roots.imag, np.abs(roots)))]
