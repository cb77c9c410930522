"""For one model and each ``w``: what an implementation gives, what is right, and the distance."""

from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from gmr_r import Outcome
from pyaudit import limits
from pyaudit.diff.answers import distribute, take_form, take_lags
from pyaudit.diff.candidate import Candidate
from pyaudit.diff.forms import Form, Lags
from pyaudit.diff.implementations import Implementation
from pyaudit.diff.measure import ROOTS_PLACED, measure, measure_lags, root_errors
from pyaudit.diff.verdict import INFINITE, REAL, SPLIT, UNIT, Diff, Reason, Row
from pyaudit.errors import InputError
from reference import MatrixPolynomial, mirror
from reference.arrays import Array

_INVERTED_VARIABLES = 50


def inverts(implementation: Implementation) -> bool:
    """Whether it takes coefficients, of any q, and returns the invertible form alone."""
    return isinstance(implementation, Candidate) and implementation.arguments == 1


def _starts_singular(p: Array) -> bool:
    units = np.abs(p).max(axis=(0, 2))[:, None]
    return not units.all() or bool(np.linalg.matrix_rank(p[0] / units) < len(units))


def require_size(n: int, inverted: bool) -> None:
    if inverted:
        limits.require(n, _INVERTED_VARIABLES, f"diff measures n × n matrices, and n = {n}")
    else:
        limits.require(n, limits.DIFF_VARIABLES, f"diff tries all 2^n choices of w, and n = {n}")


def require_diffable(theta: Array, c: Array) -> None:
    require_size(len(c), inverted=False)
    if _starts_singular(Form(theta, c).coefficients):
        raise InputError("C is singular, and GMR's form (I − Θz)C needs an invertible one")


def require_mirrorable(coefficients: Array) -> None:
    require_size(coefficients.shape[1], inverted=True)
    if _starts_singular(coefficients):
        raise InputError("Θ₀ is singular, and a root at zero has no mirror image")


def diff(
    implementation: Implementation,
    theta: Array,
    c: Array,
    selections: list[tuple[int, ...]] | None = None,
    with_reference: bool = True,
) -> Diff[Any]:
    """Compare for each of ``selections``, or for every ``w``. Sweeps need no reference forms."""
    p = MatrixPolynomial.from_gmr(theta, c)
    if inverts(implementation):
        return diff_invertible(implementation, p.coefficients, with_reference)
    require_diffable(theta, c)
    eigenvalues, circle = implementation.eigenvalues(theta), _circle(p)
    every = _rows(p, eigenvalues, implementation.may_refuse)
    rows = [row for row in every if selections is None or row.w in selections]
    outcomes = implementation.forms(theta, c, np.array([row.w for row in rows], dtype=float))
    if isinstance(outcomes, Outcome):
        answered = distribute(outcomes, every, circle)
        rows = [row for row in answered if selections is None or row.w in selections]
    else:
        for row, outcome in zip(rows, outcomes, strict=True):
            take_form(outcome, row)

    for row in rows if with_reference else []:
        if row.answer in (REAL, UNIT):
            row.right_form = Form(*mirror(p, row.roots).to_gmr())
    slots = [(row, name, form) for row in rows for name, form in _sides(row).items()]
    for start in range(0, len(slots), 192):  # in parts, to bound the memory
        part = slots[start : start + 192]
        columns = zip(*((*form, row.expected, row.slack) for row, _, form in part), strict=True)
        thetas, cs, expected, slack = map(np.array, columns)
        measurements = measure(theta, c, thetas, cs, expected, slack, circle)
        for (row, name, _), measured in zip(part, measurements, strict=True):
            setattr(row, name, measured)
    for row in rows:
        if row.as_returned and row.form and row.reason(True) == Reason.MISPLACED:
            moved = root_errors(row.form.eigenvalues(), eigenvalues) > ROOTS_PLACED
            row.flaw = None if moved else Reason.UNMIRRORED
    complex_roots = np.count_nonzero(p.roots().imag)
    return Diff(Form(theta, c), eigenvalues, int(complex_roots), rows, implementation.may_refuse)


def diff_invertible(
    implementation: Implementation, coefficients: Array, with_reference: bool = True
) -> Diff[Lags]:
    """The one row of code that `inverts`. Its ``w`` is 0 for each root inside."""
    if not (isinstance(implementation, Candidate) and inverts(implementation)):
        raise InputError(
            f"q = {len(coefficients) - 1} needs a candidate that takes (coefficients): a function"
            " of Theta and C, as GMR's are, takes q = 1 only"
        )
    require_mirrorable(coefficients)
    if len(coefficients) == 1:
        coefficients = np.concatenate([coefficients, np.zeros_like(coefficients)])
    p, model = MatrixPolynomial(coefficients), Lags(coefficients)
    located = p.located_roots
    roots, inside, infinite = located.values, located.inside, (0, p.n * p.q - len(located.values))
    row: Row[Lags] = Row(
        tuple(np.pad(1 - inside, infinite, constant_values=1).tolist()),
        UNIT if located.on_circle.any() else REAL,
        roots[inside],
        np.pad(np.where(inside, roots.conj(), _inverses(p)), infinite),
        float((located.radius[inside] / np.abs(roots[inside])).sum()),
        as_returned=True,
    )
    take_lags(implementation.invert(coefficients), row, model)
    if with_reference:
        row.right_form = Lags(mirror(p, row.roots).coefficients)
    if sides := _sides(row):
        found = measure_lags(model, [*sides.values()], row.expected, row.slack, _circle(p))
        for name, measured in zip(sides, found, strict=True):
            setattr(row, name, measured)
    if row.raw and row.raw.inside and inside.any():
        row.flaw = Reason.UNMIRRORED
    return Diff(model, np.pad(1 / roots, infinite), int(np.count_nonzero(roots.imag)), [row], True)


def _sides(row: Row[Any]) -> dict[str, Any]:
    """The forms to measure, by the field of the row that takes the measurement."""
    forms = {"raw": row.form, "real": row.form and row.form.real, "right": row.right_form}
    return {name: form for name, form in forms.items() if form}


def _inverses(p: MatrixPolynomial) -> Array:
    """The roots' eigenvalues. One that is on the circle within its uncertainty is put on it."""
    located = p.located_roots
    return np.where(located.on_circle, np.abs(located.values), 1) / located.values


def _circle(p: MatrixPolynomial) -> Array:
    return _inverses(p)[p.located_roots.on_circle]


def _splits_a_pair(values: Array) -> bool:
    return not np.array_equal(np.sort_complex(values), np.sort_complex(values.conj()))


def _rows(p: MatrixPolynomial, eigenvalues: Array, as_returned: bool) -> list[Row[Form]]:
    """What each ``w`` asks for. The reference says which roots are real or on the circle."""
    located, n = p.located_roots, p.n
    # Roots at infinity fill up the list: their eigenvalue is zero.
    columns = _inverses(p), located.values, located.radius, located.on_circle
    padded = [np.pad(column, (0, n - len(column))) for column in columns]
    _, order = linear_sum_assignment(np.abs(eigenvalues[:, None] - padded[0]))
    inverse, roots, radius, unit = (column[order] for column in padded)
    finite = order < len(located.values)
    rows: list[Row[Form]] = []
    for w in product((0, 1), repeat=n):
        chosen = np.array(w) == 0
        moving = chosen & finite & ~unit
        # Rounding can turn a repeated root into a pair, and a candidate may take eigen at its word.
        seen = [roots[moving], eigenvalues[moving]] if as_returned else [roots[moving]]
        answer = REAL
        if (chosen & ~finite).any():
            answer = INFINITE
        elif any(map(_splits_a_pair, seen)):
            answer = SPLIT
        elif (chosen & unit).any():
            answer = UNIT
        expected = np.where(moving, roots.conj(), inverse)
        slack = float((radius[moving] / np.abs(roots[moving])).sum())
        rows.append(Row(w, answer, roots[moving], expected, slack, as_returned=as_returned))
    return rows
