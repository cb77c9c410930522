"""One record for each model of a family, and the smallest model that fails."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gmr_r import WorkerError
from pyaudit.diff.engine import Diff, Form, diff
from pyaudit.diff.implementations import Implementation, Subject
from pyaudit.sweep.families import Family
from pyaudit.sweep.jobs import Records, running


def _diff(implementation: Implementation, family: Family, model: Form) -> Diff:
    selections = [(0,) * len(model.c)] if family.all_mirrored else None
    return diff(implementation, *model, selections, with_reference=False)


def examine(implementation: Implementation, family: Family, index: int) -> dict[str, Any]:
    case = family.case(index)
    try:
        result = _diff(implementation, family, Form(case.theta, case.c))
    except WorkerError as error:
        raise WorkerError(
            f"{error} The model was number {index} ({case.group}): Theta = {case.theta.tolist()}, C"
            f" = {case.c.tolist()}."
        ) from None
    faults = result.faults
    errors = [row for row in faults if row.status == "error"]
    first = next(iter(errors or faults), None)
    # The eigenvalue furthest from the real axis, or its image, places the model on a map.
    points = np.asarray(result.eigenvalues, dtype=complex)
    points = points / np.maximum(np.abs(points), 1) ** 2
    point = points[np.argmax(np.abs(points.imag))]
    return {
        "index": index,
        "group": case.group,
        **case.parameters,
        "n": len(case.c),
        "complex_roots": result.complex_roots,
        "outcome": "error" if errors else "wrong" if faults else "right",
        "wrong_regime": any(row.wrong_regime for row in faults),
        "spectral_distance": result.distance,
        "x": float(point.real),
        "y": float(abs(point.imag)),
        "fault": first and f"w = {first.w}: {first.fault(result.may_refuse)}",
    }


@dataclass(frozen=True)
class SweepTask:
    subject: Subject
    family: Family

    @property
    def part_size(self) -> int:
        """About a second of work, whatever n is."""
        return max(1, min(100, 400 >> (0 if self.family.all_mirrored else self.family.largest)))

    def __call__(self, part: int) -> Records:
        indices = range(self.family.size)[part * self.part_size :][: self.part_size]
        with running(self.subject) as implementation:
            return [examine(implementation, self.family, index) for index in indices]


def shrink(implementation: Implementation, family: Family, index: int) -> Diff:
    """The failing model ``index``, with as few digits and as plain a C as still fail."""
    _, theta, c, _ = family.case(index)
    for digits in (0, 1, 2, 4):
        for simple in (np.eye(len(c)), c.round(digits)):
            if np.linalg.cond(simple) < 1e6 and np.linalg.cond(theta.round(digits)) < 1e6:
                result = _diff(implementation, family, Form(theta.round(digits) + 0.0, simple))
                if result.faults:
                    return result
    return _diff(implementation, family, Form(theta, c))
