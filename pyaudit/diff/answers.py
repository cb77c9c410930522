"""From what a call returned to forms, and from a list of forms to the ``w`` that each answers."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from gmr_r import Outcome
from pyaudit.diff.forms import Form, Lags
from pyaudit.diff.measure import ROOTS_PLACED, count_inside, root_errors
from pyaudit.diff.verdict import REAL, Reason, Row
from reference.arrays import Array


class _UnusableError(Exception):
    """The outcome holds no form to measure. The arguments are a `Reason` and a message."""

    def enter(self, row: Row[Any]) -> None:
        row.flaw, row.outcome = self.args[0], replace(row.outcome, error=self.args[1])


def _arrays(outcome: Outcome, *names: str) -> list[Array]:
    """The named parts of a result. A text in its place says why it could not be converted."""
    value = outcome.value
    if outcome.error is not None:
        raise _UnusableError(Reason.ERROR, outcome.error)
    if value is None or (isinstance(value, list | dict) and not value):
        raise _UnusableError(Reason.MISSING, "nothing was returned")
    if isinstance(value, str):
        raise _UnusableError(Reason.MISSHAPEN, value)
    arrays: list[Any] = [value.get(name) if isinstance(value, dict) else None for name in names]
    if not all(isinstance(array, np.ndarray) for array in arrays):
        raise _UnusableError(Reason.MISSHAPEN, f"the result has no numeric {' and '.join(names)}")
    return arrays


def _not_finite() -> _UnusableError:
    return _UnusableError(Reason.NAN, "the result holds NaN or infinite values")


def _is_finite(form: Form | Lags) -> bool:
    return all(np.isfinite(array).all() for array in form)


def _forms(outcome: Outcome, prefix: str, n: int) -> list[Form]:
    """At least one of them is finite."""
    theta, c = _arrays(outcome, f"{prefix}Theta", f"{prefix}C")
    if prefix:
        fits = theta.ndim == 3 and theta.shape[:2] == (n, n) and theta.shape == c.shape
    else:
        fits = all(np.atleast_2d(array).shape == (n, n) for array in (theta, c))
    if not fits:
        message = f"the result has shapes {theta.shape} and {c.shape}, for n = {n}"
        raise _UnusableError(Reason.MISSHAPEN, message)
    if not theta.size:
        raise _UnusableError(Reason.MISSING, "nothing was returned")
    stacks = (np.moveaxis(array.reshape(n, n, -1), 2, 0) for array in (theta, c))
    forms = [Form(*pair) for pair in zip(*stacks, strict=True)]
    if not any(map(_is_finite, forms)):
        raise _not_finite()
    return forms


def take_form(outcome: Outcome, row: Row[Form]) -> None:
    """Enter the answer to one ``w``."""
    row.outcome = replace(outcome, value=None)
    try:
        (row.form,) = _forms(outcome, "", len(row.w))
    except _UnusableError as unusable:
        unusable.enter(row)


def take_lags(outcome: Outcome, row: Row[Lags], model: Lags) -> None:
    """Enter the invertible form. It may leave out, or add, lags that are zero."""
    row.outcome, p = replace(outcome, value=None), model.coefficients
    try:
        (given,) = _arrays(outcome, "coefficients")
        stack = given.reshape(-1, 1, 1) if given.ndim and given.shape[1:] in ((), (1,)) else given
        if stack.shape[1:] != p.shape[1:] or p[len(stack) :].any() or stack[len(p) :].any():
            message = f"the result has the shape {given.shape}, lag first, and the model {p.shape}"
            raise _UnusableError(Reason.MISSHAPEN, message)
        if not _is_finite(Lags(stack)):
            raise _not_finite()
        row.form = Lags(np.concatenate([stack, np.zeros_like(p)])[: len(p)])
    except _UnusableError as unusable:
        unusable.enter(row)


def distribute(outcome: Outcome, rows: list[Row[Form]], circle: ArrayLike = ()) -> list[Row[Form]]:
    """Give each returned form to the ``w`` whose roots it has. The last must be the given one.

    A ``w`` that needs no answer and got none is left out. ``circle`` holds the model's eigenvalues
    of modulus one.
    """
    for row in rows:
        row.outcome = replace(outcome, value=None)
    strict = rows[0].as_returned
    try:
        forms = _forms(outcome, "all.", len(rows[0].w))
        if len(forms) > len(rows) and not strict:
            message = f"the result has {len(forms)} forms, for n = {len(rows[0].w)}"
            raise _UnusableError(Reason.MISSHAPEN, message)
    except _UnusableError as unusable:
        for row in rows:
            unusable.enter(row)
        return rows

    finite = np.array([_is_finite(form) for form in forms])
    thetas = np.where(finite[:, None, None], [form.theta for form in forms], 0)
    # A complex form may have its roots as it is, or only after Re().
    eigenvalues = np.linalg.eigvals([thetas, thetas.real] if thetas.imag.any() else [thetas])
    errors = np.array([root_errors(eigenvalues, row.expected).min(axis=0) for row in rows])
    errors[:, ~finite] = np.inf
    fits = errors <= ROOTS_PLACED + np.array([row.slack for row in rows])[:, None]
    # A root close to the circle is close to its image too, and only its side tells them apart.
    inside = count_inside(eigenvalues, circle)
    fits &= np.array([(inside == count_inside(row.expected)).any(axis=0) for row in rows])
    lacks_given = strict and not fits[-1].any() and fits[:, -1].any()
    place = _assign(errors, fits, rows, lacks_given)
    extra = []
    if strict and not fits[-1, -1] and fits[-1].any() and fits[:, -1].any():
        # The list is in another order, which is one fault and not one for each form.
        place = dict(zip(*linear_sum_assignment(np.log(errors + 1e-9).clip(max=10)), strict=True))
        place[len(rows) - 1], rows[-1].flaw = len(forms) - 1, Reason.ORDER
    elif strict:
        served = [i for i, j in place.items() if fits[i, j]]
        for i, j in place.items():
            if not fits[i, j] and fits[served, j].any():
                rows[i].flaw = Reason.DUPLICATE
        # Of more forms than there are choices of w, one that found no place is enough to show.
        for j in sorted(set(range(len(forms))) - set(place.values()))[:1]:
            extra = [replace(rows[errors[:, j].argmin()], form=forms[j], flaw=Reason.DUPLICATE)]

    for i, row in enumerate(rows):
        if i in place:
            row.form = forms[place[i]]
        elif row.answer == REAL and fits[i].any():  # a repeated root gives several w one form
            row.form = forms[np.where(fits[i], errors[i], np.inf).argmin()]
        else:
            row.flaw = Reason.MISSING
            row.outcome = Outcome(error="no form with these roots was returned")
    answered = [*extra, *(row for row in rows if row.form or row.answer == REAL)]
    for row in answered:
        if row.form and not _is_finite(row.form):
            row.form = None
            _not_finite().enter(row)
    return answered


def _assign(errors: Array, fits: Array, rows: list[Row[Form]], lacks_given: bool) -> dict[int, int]:
    """The position of each row's form, given each form's distance from each row's roots."""
    # Where no roots fit, the nearest ones decide, and a w with a real answer comes first.
    needed = np.array([row.answer == REAL for row in rows])[:, None]
    cost = np.log(errors + ROOTS_PLACED).clip(max=10) - 100 * fits - needed
    if lacks_given:
        return dict(zip(*linear_sum_assignment(cost[:-1]), strict=True))
    if errors.shape[1] == len(rows):  # then GMR's order comes before nearness
        cost -= 30 * np.eye(len(rows))
    place = dict(zip(*linear_sum_assignment(cost[:-1, :-1]), strict=True))
    return place | {len(rows) - 1: errors.shape[1] - 1}
