"""A page's table in the terminal."""

from typing import TYPE_CHECKING

from rich.cells import cell_len

from copol.cli.messages import plain, say

if TYPE_CHECKING:
    from copol.report.page import Table

_MOST_ROWS = 64


def show_table(table: "Table") -> None:
    body = [[getattr(cell, "text", cell) for cell in row] for row in table.rows[:_MOST_ROWS]]
    rows = [[str(cell).replace("\xa0", " ") for cell in row] for row in (table.head, *body)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for number, row in enumerate(rows):
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [row[0] + gaps[0], *map(str.__add__, gaps[1:], row[1:])]
        say(plain("  ".join(cells), "" if number else "bold"))
    if len(table.rows) > _MOST_ROWS:
        say(f"and {len(table.rows) - _MOST_ROWS} more; --json lists all.")
