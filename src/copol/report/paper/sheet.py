"""A table as data, from which its HTML, CSV and LaTeX are written."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass

from copol.report import wording
from copol.report.page import Cell, Table
from copol.support.files import spreadsheet_text


@dataclass(frozen=True)
class Value:
    number: float | None
    #: Decimals. Without, as many as the number needs.
    digits: int | None = None
    deviation: float | None = None

    @property
    def text(self) -> str:
        if self.number is not None and self.digits is None:
            return wording.short(self.number, digits=6)
        return wording.number(self.number, self.digits or 0)

    @property
    def spread(self) -> str:
        return "" if self.deviation is None else f"±\xa0{wording.number(self.deviation)}"


@dataclass(frozen=True)
class Sheet:
    #: The name of its files, without a suffix.
    name: str
    caption: str
    head: Sequence[str]
    rows: Sequence[Sequence[str | Value]]
    #: The columns that hold words.
    words: Sequence[int] = (0,)
    #: Whether the last column holds sentences, which LaTeX sets under their rows.
    ends_in_remarks: bool = False

    def table(self) -> Table:
        rows = [
            [cell if isinstance(cell, str) else Cell(cell.text, cell.spread) for cell in row]
            for row in self.rows
        ]
        return Table(self.head, rows, self.words, cards=len(self.head) > 5 or len(self.words) > 1)

    def csv(self) -> str:
        """Numbers are plain, and deviations get a column of their own."""
        columns: list[list[str | float]] = []
        for index, title in enumerate(self.head):
            cells = [row[index] for row in self.rows]
            columns.append(
                [_plain(c.number if isinstance(c, Value) else c) for c in (title, *cells)]
            )
            spreads = [cell.deviation if isinstance(cell, Value) else None for cell in cells]
            if any(spread is not None for spread in spreads):
                columns.append([_plain(cell) for cell in (f"{title}, deviation", *spreads)])
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows(zip(*columns, strict=True))
        return stream.getvalue()


def _plain(cell: str | float | None) -> str | float:
    if cell is None or isinstance(cell, str):
        return spreadsheet_text(cell or "")
    return float(f"{round(cell, 9):.6g}") + 0.0
