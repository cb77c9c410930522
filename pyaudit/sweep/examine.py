"""One record for each model of a family, and the smallest model that fails."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gmr_r import BrokenRunError
from pyaudit.diff.candidate import Candidate
from pyaudit.diff.engine import Diff, diff, diff_invertible, inverts, require_size
from pyaudit.diff.forms import Form, Lags
from pyaudit.diff.implementations import Implementation, Subject
from pyaudit.errors import InputError
from pyaudit.sweep.families import Family
from pyaudit.sweep.jobs import Records, running


def _diff(implementation: Implementation, family: Family, model: Form | Lags) -> Diff[Any]:
    if isinstance(model, Lags):
        return diff_invertible(implementation, model.coefficients, with_reference=False)
    selections = [(0,) * len(model.c)] if family.all_mirrored else None
    return diff(implementation, *model, selections, with_reference=False)


def admit(implementation: Implementation, family: Family) -> None:
    """Refuse a candidate that cannot be asked about this family, or that cannot run."""
    if not isinstance(implementation, Candidate):
        return
    if family.order > 1 and not inverts(implementation):
        raise InputError(
            f"{implementation.name} takes Theta and C, and so q = 1 only; q = {family.order} needs"
            " a function of (coefficients)"
        )
    if family.all_mirrored and inverts(implementation):
        raise InputError(f"{implementation.name} takes no w, so --all-mirrored does not apply")
    require_size(family.largest, inverts(implementation))
    implementation.require_runs(family.shapes)


def spelled(model: Form | Lags) -> str:
    """With every digit, so that it can be typed in again."""
    return " and ".join(f"{name} = {array.tolist()}" for name, array in model.document().items())


def examine(implementation: Implementation, family: Family, index: int) -> dict[str, Any]:
    case = family.case(index)
    try:
        result = _diff(implementation, family, case.model)
    except BrokenRunError as error:
        raise type(error)(
            f"{error} The model was number {index} ({case.group}): {spelled(case.model)}."
        ) from None
    first = result.first_fault
    # The eigenvalue furthest from the real axis, or its image, places the model on a map.
    points = np.asarray(result.eigenvalues, dtype=complex)
    points = points / np.maximum(np.abs(points), 1) ** 2
    point = points[np.argmax(np.abs(points.imag))]
    record = {
        "index": index,
        "group": case.group,
        **case.parameters,
        "n": len(case.c),
        "complex_roots": result.complex_roots,
        "outcome": "right" if not first else "error" if first.status == "error" else "wrong",
        "wrong_regime": any(row.wrong_regime for row in result.faults),
        "spectral_distance": result.distance,
        "x": float(point.real),
        "y": float(abs(point.imag)),
        "fault": first and result.explain(first),
    }
    # A record of GMR's code has the keys with which stored sweeps were started.
    return record | {"reason": first and first.reason(True)} if result.may_refuse else record


@dataclass(frozen=True)
class SweepTask:
    subject: Subject
    family: Family

    @property
    def part_size(self) -> int:
        """About a second of work, whatever n is."""
        n, q = self.family.largest, self.family.order
        size = 1000 // (n * q) if q > 1 else 400 >> (0 if self.family.all_mirrored else n)
        return max(1, min(100, size))

    def __call__(self, part: int) -> Records:
        indices = range(self.family.size)[part * self.part_size :][: self.part_size]
        with running(self.subject) as implementation:
            admit(implementation, self.family)
            return [examine(implementation, self.family, index) for index in indices]


def shrink(implementation: Implementation, family: Family, index: int) -> Diff[Any]:
    """The failing model ``index``, with as few digits and as plain a C as still fail.

    A candidate must still fail for the same reason: rounding can make a hard case of a plain one.
    """
    case = family.case(index)
    whole = _diff(implementation, family, case.model)
    for digits in (0, 1, 2, 4):
        theta = case.theta.round(digits) + 0.0
        last = theta if theta.ndim == 2 else theta[-1]
        for c in (np.eye(len(case.c)), case.c.round(digits) + 0.0):
            if np.linalg.cond(c) < 1e6 and np.linalg.cond(last) < 1e6:
                result = _diff(implementation, family, case._replace(theta=theta, c=c).model)
                if result.faults and (not result.may_refuse or _reason(result) == _reason(whole)):
                    return result
    return whole


def _reason(result: Diff[Any]) -> str | None:
    return first.reason(result.may_refuse) if (first := result.first_fault) else None
