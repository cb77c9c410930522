"""A table as CSV, Markdown and booktabs LaTeX."""

import csv
import io
from dataclasses import replace

from pyaudit.outputs.files import Output
from pyaudit.outputs.text import csv_cell, latex, markdown, show
from pyaudit.table import Table


def cells(table: Table) -> list[list[str]]:
    return [[show(row.get(column), table.digits) for column in table.columns] for row in table.rows]


def is_text(table: Table) -> list[bool]:
    return [any(isinstance(cell, str) for cell in table.column(name)) for name in table.columns]


def to_csv(table: Table) -> str:
    stream = io.StringIO()
    rows: list[list[object]] = [
        [*table.columns],
        *([row.get(column) for column in table.columns] for row in table.rows),
    ]
    csv.writer(stream, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return stream.getvalue()


def to_markdown(table: Table) -> str:
    header, *body = ([markdown(cell) for cell in row] for row in [table.columns, *cells(table)])
    rule = [":--" if text else "--:" for text in is_text(table)]
    lines = "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *body])
    note = f"\n{markdown(table.note)}\n" if table.note else ""
    return f"**{markdown(table.title)}**\n\n{lines}{note}"


def to_latex(table: Table) -> str:
    """A ``tabular`` to ``\\input``. It needs booktabs only. Columns of long text wrap."""
    body = cells(table)
    widths = [max(map(len, column)) for column in zip(*body, strict=True)]
    spec = "".join(
        "p{16em}" if text and width > 40 else "l" if text else "r"
        for text, width in zip(is_text(table), widths, strict=True)
    )
    header, *rows = (" & ".join(map(latex, row)) + r" \\" for row in [table.columns, *body])
    comments = [f"% {latex(text)}" for text in (table.title, table.note) if text]
    lines = [
        rf"\begin{{tabular}}{{{spec}}}",
        r"\toprule",
        header,
        r"\midrule",
        *rows,
        r"\bottomrule",
    ]
    return "\n".join([*comments, *lines, r"\end{tabular}", ""])


def table_files(tables: list[Table], provenance: str) -> dict[str, Output]:
    """``provenance`` joins each note. A CSV file has no place for one, so the manifest says it."""
    formats = {"csv": to_csv, "md": to_markdown, "tex": to_latex}
    return {
        f"tables/{table.id}.{suffix}": Output(
            write(replace(table, note=f"{table.note} Run: {provenance}".strip())),
            f"{table.title}. Run: {provenance}",
        )
        for table in tables
        for suffix, write in formats.items()
    }
