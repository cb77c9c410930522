"""For one model and each ``w``: what an implementation gives, what is right, and the distance."""

from dataclasses import asdict, dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from gmr_r import Outcome
from pyaudit import limits
from pyaudit.diff.implementations import Implementation
from pyaudit.diff.measure import ROOTS_PLACED, Measurement, count_inside, measure, root_errors
from pyaudit.errors import InputError
from reference import MatrixPolynomial, mirror
from reference.arrays import Array

REAL, SPLIT = "real", "none: splits a conjugate pair"
INFINITE, UNIT = "none: root at infinity", "a unit root is its own image"


class Form(NamedTuple):
    theta: Array
    c: Array


@dataclass(eq=False)
class Row:
    w: tuple[int, ...]
    answer: str
    """`REAL`, or why there is nothing that an implementation must return."""
    roots: Array
    """The roots to mirror."""
    expected: Array
    """The eigenvalues that the result should have."""
    slack: float
    """How well those are known, relatively. A defective root is known to few digits."""
    outcome: Outcome = field(default_factory=Outcome)
    form: Form | None = None
    raw: Measurement | None = None
    real: Measurement | None = None
    """After ``Re()``."""
    right_form: Form | None = None
    right: Measurement | None = None

    @property
    def status(self) -> str:
        return (
            "error" if not self.real else "equivalent" if self.real.equivalent else "not-equivalent"
        )

    @property
    def inside(self) -> int | None:
        return None if self.answer == INFINITE else int(count_inside(self.expected))

    @property
    def wrong_regime(self) -> bool:
        return bool(self.real and self.inside is not None and self.real.inside != self.inside)

    def fault(self, may_refuse: bool) -> str | None:
        """What is wrong with this row, if anything."""
        if not self.real:
            return None if may_refuse and self.answer != REAL else f"error: {self.outcome.error}"
        if not self.real.equivalent:
            return f"not equivalent: spectral distance {self.real.spectral_distance:.3g}"
        if self.answer == REAL and (self.wrong_regime or not self.real.roots_placed):
            return "equivalent, but not with the roots that w asks for"
        return None

    def document(self, may_refuse: bool) -> dict[str, Any]:
        def side(form: Form | None, measured: Measurement | None) -> dict[str, Any] | None:
            if not form or not measured:
                return None
            matrices = {"Theta": form.theta, "C": form.c}
            return asdict(measured) | matrices

        return {
            "w": self.w,
            "status": self.status,
            "spectral_distance": self.real and self.real.spectral_distance,
            "fault": self.fault(may_refuse),
            "real_answer": self.answer in (REAL, UNIT),
            "answer": self.answer,
            "inside_expected": self.inside,
            "error": self.outcome.error,
            "warnings": self.outcome.warnings,
            "printed": self.outcome.printed,
            "raw": side(self.form, self.raw),
            "after_re": side(self.form and Form(self.form.theta.real, self.form.c.real), self.real),
            "reference": side(self.right_form, self.right),
        }


@dataclass(frozen=True)
class Diff:
    model: Form
    eigenvalues: Array
    complex_roots: int
    rows: list[Row]
    may_refuse: bool

    @property
    def faults(self) -> list[Row]:
        return [row for row in self.rows if row.fault(self.may_refuse)]

    @property
    def distance(self) -> float | None:
        """The largest spectral distance after ``Re()``."""
        return max((row.real.spectral_distance for row in self.rows if row.real), default=None)

    def sentence(self, label: str) -> str:
        roots = f"{self.complex_roots} of its roots are complex" if self.complex_roots else ""
        roots = roots or "all its roots are real"
        if not (faults := self.faults):
            return (
                f"This model is not affected: {roots}, and every form that {label} returns for it "
                "is real and equivalent."
            )
        errors = sum(row.status == "error" for row in faults)
        wrong = sum(row.status == "not-equivalent" for row in faults)
        size = f"distance up to {self.distance or 0:.3g}"
        counts = {
            f"a form with another spectral density ({size})": wrong,
            "an error": errors,
            "a form with the wrong roots": len(faults) - wrong - errors,
        }
        gives = " and ".join(f"{what} for {count}" for what, count in counts.items() if count)
        return (
            f"This model is affected: {roots}, and {label} gives {gives} of {len(self.rows)}"
            " choices of w."
        )


def require_diffable(theta: Array, c: Array) -> None:
    n = len(c)
    limits.require(n, limits.DIFF_VARIABLES, f"diff tries all 2^n choices of w, and n = {n}")
    units = np.linalg.norm(np.hstack([c, theta @ c]), axis=1, keepdims=True)
    if not units.all() or np.linalg.matrix_rank(c / units) < n:
        raise InputError("C is singular, and GMR's form (I − Θz)C needs an invertible one")


def diff(
    implementation: Implementation,
    theta: Array,
    c: Array,
    selections: list[tuple[int, ...]] | None = None,
    with_reference: bool = True,
) -> Diff:
    """Compare for each of ``selections``, or for every ``w``. Sweeps need no reference forms."""
    n, p = len(theta), MatrixPolynomial.from_gmr(theta, c)
    require_diffable(theta, c)
    eigenvalues = implementation.eigenvalues(theta)
    every = _rows(p, eigenvalues)
    rows = [row for row in every if selections is None or row.w in selections]
    outcomes = implementation.forms(theta, c, np.array([row.w for row in rows], dtype=float))
    if isinstance(outcomes, Outcome):
        rows = [
            row for row in _distribute(outcomes, every) if selections is None or row.w in selections
        ]
    else:
        for row, outcome in zip(rows, outcomes, strict=True):
            forms, row.outcome = _unpack(outcome, "", n)
            row.form = forms[0] if forms else None

    for row in rows if with_reference else []:
        if row.answer in (REAL, UNIT):
            row.right_form = Form(*mirror(p, row.roots).to_gmr())
    slots = [
        (row, name, form)
        for row in rows
        for name, form in (
            ("raw", row.form),
            ("real", row.form and Form(row.form.theta.real, row.form.c.real)),
            ("right", row.right_form),
        )
        if form
    ]
    for start in range(0, len(slots), 192):  # in parts, to bound the memory
        part = slots[start : start + 192]
        columns = zip(*((*form, row.expected, row.slack) for row, _, form in part), strict=True)
        measurements = measure(theta, c, *map(np.array, columns))
        for (row, name, _), measured in zip(part, measurements, strict=True):
            setattr(row, name, measured)
    complex_roots = np.count_nonzero(p.roots().imag)
    return Diff(Form(theta, c), eigenvalues, int(complex_roots), rows, implementation.may_refuse)


def _rows(p: MatrixPolynomial, eigenvalues: Array) -> list[Row]:
    """What each ``w`` asks for. The reference says which roots are real or on the circle."""
    located, n = p.located_roots, p.n
    # Roots at infinity fill up the list: their eigenvalue is zero.
    columns = 1 / located.values, located.values, located.radius, located.on_circle
    padded = [np.pad(column, (0, n - len(column))) for column in columns]
    _, order = linear_sum_assignment(np.abs(eigenvalues[:, None] - padded[0]))
    inverse, roots, radius, unit = (column[order] for column in padded)
    finite = order < len(located.values)
    rows = []
    for w in product((0, 1), repeat=n):
        chosen = np.array(w) == 0
        moving = chosen & finite & ~unit
        named = sorted((z.real, z.imag) for z in roots[moving].tolist())
        answer = REAL
        if (chosen & ~finite).any():
            answer = INFINITE
        elif named != sorted((re, -im) for re, im in named):
            answer = SPLIT
        elif (chosen & unit).any():
            answer = UNIT
        expected = np.where(moving, roots.conj(), inverse)
        slack = float((radius[moving] / np.abs(roots[moving])).sum())
        rows.append(Row(w, answer, roots[moving], expected, slack))
    return rows


def _unpack(outcome: Outcome, prefix: str, n: int) -> tuple[list[Form], Outcome]:
    """The forms in a result. One of the wrong shape, or not finite, becomes an error."""
    error, forms = outcome.error, []
    if error is None:
        value = outcome.value if isinstance(outcome.value, dict) else {}
        theta, c = (value.get(prefix + name) for name in ("Theta", "C"))
        if not (isinstance(theta, np.ndarray) and isinstance(c, np.ndarray)):
            error = f"the result has no numeric {prefix}Theta and {prefix}C"
        elif {theta.dtype.kind, c.dtype.kind} - set("fiuc"):
            error = "the result is not numeric"
        elif theta.shape != c.shape or not theta.size or not _fits(theta.shape, n, bool(prefix)):
            error = f"the result has shapes {theta.shape} and {c.shape}, for n = {n}"
        elif not (np.isfinite(theta).all() and np.isfinite(c).all()):
            error = "the result holds NaN or infinite values"
        else:
            stacks = (np.moveaxis(array.reshape(n, n, -1), 2, 0) for array in (theta, c))
            forms = [Form(*pair) for pair in zip(*stacks, strict=True)]
    return forms, Outcome(None, error, outcome.warnings, outcome.printed)


def _fits(shape: tuple[int, ...], n: int, stacked: bool) -> bool:
    if stacked:
        return len(shape) == 3 and shape[:2] == (n, n) and shape[2] <= 2**n
    return shape == (n, n) or (n == 1 and shape in ((), (1,)))


def _distribute(outcome: Outcome, rows: list[Row]) -> list[Row]:
    """Give each returned form to the ``w`` whose roots it has. The last must be the given one.

    A ``w`` that needs no answer and got none is left out.
    """
    forms, outcome = _unpack(outcome, "all.", len(rows[0].w))
    for row in rows:
        row.outcome = outcome
    if not forms:
        return rows
    eigenvalues = np.linalg.eigvals(np.array([form.theta for form in forms]))
    with np.errstate(all="ignore"):
        errors = np.array([root_errors(eigenvalues, row.expected[None]) for row in rows])
    errors = np.nan_to_num(errors, nan=1e300)
    # Where no roots fit, the nearest ones decide, and a w with a real answer comes first.
    needed = np.array([row.answer == REAL for row in rows])[:, None]
    cost = np.log(errors + ROOTS_PLACED).clip(max=10) - 100 * (errors <= ROOTS_PLACED) - needed
    if len(forms) == len(rows):  # then GMR's order comes before nearness
        cost -= 30 * np.eye(len(rows))
    rows[-1].form = forms[-1]
    for i, j in zip(*linear_sum_assignment(cost[:-1, :-1]), strict=True):
        rows[i].form = forms[j]
    for row, fit in zip(rows, errors, strict=True):
        if not row.form and row.answer == REAL:
            if (
                fit.min() <= ROOTS_PLACED + row.slack
            ):  # a repeated root gives several w the same form
                row.form = forms[fit.argmin()]
            else:
                row.outcome = Outcome(error="no form with these roots was returned")
    return [row for row in rows if row.form or row.answer == REAL]
