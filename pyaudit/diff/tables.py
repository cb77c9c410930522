"""A diff as tables."""

from pyaudit.diff.engine import REAL, Diff
from pyaudit.diff.engine import Row as DiffRow
from pyaudit.outputs.text import show_matrix
from pyaudit.table import Row, Table

SIDES = {"raw": "raw", "real": "after Re()", "right": "reference"}
MEASUREMENT_NOTE = (
    "In w, 1 keeps a root and 0 mirrors it. The comment's distance is taken at z = 1. Inside counts"
    " the roots inside the unit circle."
)


def w_text(row: DiffRow) -> str:
    return f"({','.join(map(str, row.w))})"


def messages(row: DiffRow) -> str:
    outcome = row.outcome
    return "; ".join([*outcome.printed[:3], *outcome.warnings[:3], *filter(None, [outcome.error])])


def overview(result: Diff) -> Table:
    rows = [
        {
            "w": w_text(row),
            "status": row.status,
            "spectral distance": row.real and row.real.spectral_distance,
            "largest Im": row.raw and max(row.raw.imag_theta, row.raw.imag_c),
            "inside: due, raw, Re()": ", ".join(
                "–" if count is None else str(count)
                for count in (row.inside, row.raw and row.raw.inside, row.real and row.real.inside)
            ),
            "real answer": "yes" if row.answer == REAL else row.answer,
        }
        for row in result.rows
    ]
    return Table("overview", "Each choice of roots (1 keeps a root, 0 mirrors it)", rows, digits=3)


def measurement_rows(result: Diff) -> list[Row]:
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


def matrices(result: Diff) -> Table:
    """Θ and CC' do not depend on the rotation that every representation leaves open."""
    rows = []
    for row in result.rows:
        for side, form in (("after Re()", row.form), ("reference", row.right_form)):
            if form:
                theta, c = form.theta.real, form.c.real
                rows.append(
                    {
                        "w": w_text(row),
                        "form": side,
                        "Θ": show_matrix(theta, 4),
                        "CC'": show_matrix(c @ c.T, 4),
                    }
                )
            elif side != "reference":
                rows.append({"w": w_text(row), "form": "error", "Θ": messages(row), "CC'": ""})
    return Table("matrices", "What the code gives, and what is right", rows, keys=2)
