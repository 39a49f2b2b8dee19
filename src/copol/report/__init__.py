"""Figures and self-contained pages: one for each design and array, and an index of a study."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from copol.report.array.sections import write_array_report as write_array_report
    from copol.report.design.folder import draw_design as draw_design
    from copol.report.design.folder import write_design as write_design
    from copol.report.family.folder import draw_family as draw_family
    from copol.report.family.folder import write_family as write_family
    from copol.report.index import write_index as write_index

# Loaded on first use, so that planning a study does not wait for matplotlib.
_HOMES = {
    "draw_design": "design.folder",
    "draw_family": "family.folder",
    "write_array_report": "array.sections",
    "write_design": "design.folder",
    "write_family": "family.folder",
    "write_index": "index",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
