"""Figures and self-contained pages: one for each design and array, and an index of a study."""

from copol.report.array.sections import write_array_report
from copol.report.design.folder import draw_design, write_design
from copol.report.family.folder import draw_family, write_family
from copol.report.index import write_index

__all__ = [
    "draw_design",
    "draw_family",
    "write_array_report",
    "write_design",
    "write_family",
    "write_index",
]
