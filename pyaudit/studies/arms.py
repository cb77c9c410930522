"""The same estimator with different restarts, so that a difference is the restarts' doing.

Each arm makes one pass over its forms in the GMM stage and one in the ML stage, as GMR do. A start
is rotated by a fixed rule, so where GMR's forms are right the arms begin from the same points.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pyaudit.diff.engine import diff
from pyaudit.diff.implementations import Implementation
from reference import MatrixPolynomial
from reference.estimation import Restarts
from reference.estimation.search import other_forms

LABELS = {
    "none": "no restarts",
    "gmr": "GMR's restarts",
    "correct": "correct restarts",
    "nudged": "correct restarts, nudged by 1%",
    "thorough": "pyaudit fit --penalty 0",
}


@dataclass
class GMRForms:
    """What GMR's estimators restart from: the real parts of all forms but the last."""

    implementation: Implementation
    stages: list[dict[str, Any]] = field(default_factory=list)

    def __call__(self, ma: MatrixPolynomial) -> list[MatrixPolynomial]:
        result = diff(self.implementation, *ma.to_gmr(), with_reference=False)
        forms = [row.form for row in result.rows[:-1] if row.form]
        usable = [form for form in forms if np.linalg.cond(form.c.real) < 1e12]
        self.stages.append(
            {
                "complex": bool(result.complex_roots),
                "wrong": len(result.faults),
                "distance": result.distance,
                "unusable": len(result.rows) - 1 - len(usable),
            }
        )
        return [MatrixPolynomial.from_gmr(form.theta.real, form.c.real) for form in usable]


def _nudged(ma: MatrixPolynomial) -> Iterator[MatrixPolynomial]:
    """A harmless change of the starts. What it does to the result is the optimiser's doing."""
    rng = np.random.default_rng(0)
    for form in other_forms(ma):
        yield MatrixPolynomial(form.coefficients * rng.normal(1, 0.01, form.coefficients.shape))


def arms(gmr: GMRForms) -> dict[str, Restarts]:
    return {
        "none": Restarts(jitter=0, forms=lambda _: []),
        "gmr": Restarts(jitter=0, forms=gmr),
        "correct": Restarts(jitter=0, forms=other_forms),
        "nudged": Restarts(jitter=0, forms=_nudged),
        "thorough": Restarts(),
    }
