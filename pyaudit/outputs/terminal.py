"""The terminal. Nothing that is printed is read as markup or as an escape sequence."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table as RichTable
from rich.text import Text

from pyaudit.outputs.tables import cells, is_text
from pyaudit.outputs.text import printable
from pyaudit.table import Table

_COLOURS = {
    "confirmed": "green", "equivalent": "green", "qualified": "yellow", "not-run": "dim",
    "contradicted": "red", "not-equivalent": "red", "error": "red", "misprint": "blue",
}  # fmt: skip


def say(text: str = "", *, error: bool = False) -> None:
    print(*map(printable, text.split("\n")), sep="\n", file=sys.stderr if error else sys.stdout)


def print_table(table: Table) -> None:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, text in zip(table.columns, is_text(table), strict=True):
        grid.add_column(Text(name), justify="left" if text else "right", overflow="fold")
    for row in cells(table):
        grid.add_row(*(Text(cell, _COLOURS.get(cell, "")) for cell in row))
    say(f"\n{table.title}")
    Console(width=None if sys.stdout.isatty() else 150).print(grid)


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of the parts done and their total. Off a terminal it prints lines."""
    console, last = Console(stderr=True), -float("inf")
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(label)

        def update(done: int, total: int) -> None:
            nonlocal last
            bar.update(task, completed=done, total=total)
            if not console.is_terminal and (monotonic() - last > 10 or done == total):
                say(f"{label}: {done} of {total} parts", error=True)
                last = monotonic()

        try:
            yield update
        except KeyboardInterrupt:
            say(f"{label}: stopped. The same command resumes it.", error=True)
            raise
