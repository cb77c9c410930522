"""A diff as tables."""

from typing import Any

import numpy as np

from pyaudit.diff.forms import Form, Lags
from pyaudit.diff.verdict import REAL, Diff
from pyaudit.diff.verdict import Row as DiffRow
from pyaudit.outputs.text import show_matrix
from pyaudit.table import Row, Table

SIDES = {"raw": "raw", "real": "after Re()", "right": "reference"}
MEASUREMENT_NOTE = (
    "In w, 1 keeps a root and 0 mirrors it. The comment's distance is taken at z = 1. Inside counts"
    " the roots inside the unit circle."
)


def w_text(row: DiffRow[Any]) -> str:
    if len(row.w) > 12:
        return f"({row.w.count(0)} of {len(row.w)} mirrored)"
    return f"({','.join(map(str, row.w))})"


def messages(row: DiffRow[Any]) -> str:
    outcome = row.outcome
    return "; ".join([*outcome.printed[:3], *outcome.warnings[:3], *filter(None, [outcome.error])])


def overview(result: Diff[Any]) -> Table:
    rows = [
        {
            "w": w_text(row),
            "status": row.status,
            "spectral distance": row.judged and row.judged.spectral_distance,
            "largest Im": row.raw and max(row.raw.imag_theta, row.raw.imag_c),
            "inside: due, raw, Re()": ", ".join(
                "–" if count is None else str(count)
                for count in (row.inside, row.raw and row.raw.inside, row.real and row.real.inside)
            ),
            "real answer": "yes" if row.answer == REAL else row.answer,
        }
        | ({"fault": row.fault(True)} if result.may_refuse else {})
        for row in result.rows
    ]
    return Table("overview", "Each choice of roots (1 keeps a root, 0 mirrors it)", rows, digits=3)


def measurement_rows(result: Diff[Any]) -> list[Row]:
    rows = []
    for row in result.rows:
        for field, side in SIDES.items():
            if m := getattr(row, field):
                rows.append(
                    {
                        "w": w_text(row),
                        "form": side,
                        "comment's distance": m.comment_distance,
                        "spectral distance": m.spectral_distance,
                        "autocovariance error": m.autocovariance_error,
                        "Im Θ": m.imag_theta,
                        "Im C": m.imag_c,
                        "roots placed": m.roots_placed,
                        "inside, due": row.inside,
                        "inside": m.inside,
                        "remark": messages(row) if field == "raw" else None,
                    }
                )
            elif field != "real":
                remark = messages(row) if field == "raw" else f"real answer: {row.answer}"
                rows.append({"w": w_text(row), "form": side, "remark": remark})
    columns = max(rows, key=len)
    return [{column: row.get(column) for column in columns} for row in rows]


def _invariants(form: Form | Lags) -> dict[str, str]:
    """Θ and CC' do not depend on the rotation that every representation leaves open."""
    if isinstance(form, Form):
        lags, c = [form.theta], form.c
    else:
        c, *later = form.coefficients
        try:
            lags = [-np.linalg.solve(c.T, lag.T).T for lag in later]
        except np.linalg.LinAlgError:
            lags = []
    shown = " | ".join(show_matrix(lag, 4) for lag in lags) or "none: Θ₀ is singular"
    covariance = c @ c.conj().T
    np.fill_diagonal(covariance, covariance.diagonal().real)  # it is real but for rounding
    return {"Θ": shown, "CC'": show_matrix(covariance, 4)}


def matrices(result: Diff[Any]) -> Table:
    rows = []
    for row in result.rows:
        side = "returned" if row.as_returned else "after Re()"
        # Imaginary parts that are rounding error would only hide the digits that matter.
        shown = row.form if row.judged and not row.judged.is_real else row.form and row.form.real
        with np.errstate(all="ignore"):
            cells = _invariants(shown) if shown else {"Θ": messages(row), "CC'": ""}
        rows.append({"w": w_text(row), "form": side if shown else "error"} | cells)
        if row.right_form:
            rows.append({"w": w_text(row), "form": "reference"} | _invariants(row.right_form))
    title = "What the code gives, and what is right"
    if result.inverts and len(result.model.coefficients) > 2:
        title += ", as (I − Θ₁z − … − Θ_q z^q)C with | between the lags"
    return Table("matrices", title, rows, keys=2)
