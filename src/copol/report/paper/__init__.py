"""The numbered figures and tables of a paper, drawn from a study's designs and arrays."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from copol.report.paper.folder import write_paper

__all__ = ["write_paper"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that planning can read `keys` without matplotlib.
    if name in __all__:
        return getattr(import_module(f"{__name__}.folder"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
