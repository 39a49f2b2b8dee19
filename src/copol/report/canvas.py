"""Figures one column of a paper wide, in one style, saved with the same bytes every time."""

import base64
import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from copol.patterns.constants import Real

#: Inches: the width of a column, and the margins that hold ticks and labels.
WIDTH, _LEFT, _RIGHT, _BOTTOM, _TOP = 3.5, 0.55, 0.14, 0.40, 0.08
_BAR, _LEGEND_ROW, _GAP = 0.68, 0.155, 0.12
#: About as many letters as fit in a legend's row, and those that an entry's sample takes.
_ROW_LETTERS, _SAMPLE_LETTERS = 57, 6

#: Okabe and Ito's colours, which colour-blind readers tell apart. Dashes do the same in grey.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
)
_DASHES = ["-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (1, 1)), (0, (8, 2)), (0, (2, 2))]
SERIES: list[dict[str, Any]] = [
    {"color": colour, "linestyle": dashes}
    for colour, dashes in zip((BLUE, RED, GREEN, "black", PURPLE, ORANGE), _DASHES, strict=True)
]

_STYLE = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 8,
    "text.parse_math": False,
    "axes.linewidth": 0.6,
    "axes.labelpad": 3,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "0.88",
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.4,
    **{f"{axis}tick.major.{k}": v for axis in "xy" for k, v in (("size", 2.5), ("width", 0.6))},
    **{f"{axis}tick.major.pad": 2 for axis in "xy"},
    "savefig.dpi": 300,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "copol",
}
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save in here. The caller's own settings have no effect, and come back after."""
    defaults = {k: v for k, v in matplotlib.rcParamsDefault.items() if not k.startswith("backend")}
    settings: Any = defaults | _STYLE
    with _ONE_AT_A_TIME, matplotlib.rc_context(settings), warnings.catch_warnings():
        # A name in a script that the font lacks is whole in the page's tables.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not")
        yield


def signature(name: str) -> str:
    """In a figure's file, to tell it from a user's copy under another name."""
    return f"copol figure {name}."


@dataclass(frozen=True)
class Plot:
    #: The name of its files, without a suffix.
    name: str
    caption: str
    figure: Figure

    @cached_property
    def svg(self) -> bytes:
        return self._saved("svg", Date=None)

    @cached_property
    def pdf(self) -> bytes:
        return self._saved("pdf", CreationDate=None)

    @property
    def data_url(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg).decode("ascii")

    def _saved(self, kind: str, **metadata: None) -> bytes:
        stream = io.BytesIO()
        described = {"Creator": signature(self.name), **metadata}
        self.figure.savefig(stream, format=kind, metadata=described)
        return stream.getvalue()


class Canvas:
    """Panels above each other with a common x axis, and room for a legend and a colour bar.

    Margins are fixed, so that figures line up in a paper and no layout has to be solved.
    """

    def __init__(self, heights: Sequence[float] = (1.85,), bar: bool = False) -> None:
        self.figure, self._heights = Figure(), heights
        self._width = self.panel_width(bar)
        self.panels = [self.figure.add_axes((0, 0, 1, 1)) for _ in heights]
        self.axes = self.panels[-1]
        self._bar = self.figure.add_axes((0, 0, 1, 1)) if bar else None
        for panel in self.panels:
            panel.grid(not bar)
        for panel in self.panels[:-1]:
            panel.sharex(self.axes)
            panel.tick_params(labelbottom=False)

    @staticmethod
    def panel_width(bar: bool) -> float:
        return WIDTH - _LEFT - (_BAR if bar else _RIGHT)

    def colour_bar(self, colours: ScalarMappable, label: str, **options: Any) -> Colorbar:
        bar = self.figure.colorbar(colours, cax=self._bar, label=label, **options)
        if bar.solids is not None:
            bar.solids.set_rasterized(False)
            bar.solids.set_edgecolor("face")
        return bar

    def finish(self, name: str, caption: str) -> Plot:
        """Put the legend of all that has a label above the panels, and fix the figure's size."""
        rows = self._legend()
        stack = sum(self._heights) + _GAP * (len(self._heights) - 1)
        height = _BOTTOM + stack + _TOP + rows * _LEGEND_ROW + 0.04 * bool(rows)
        self.figure.set_size_inches(WIDTH, height)

        def place(axes: Axes, left: float, bottom: float, width: float, tall: float) -> None:
            axes.set_position((left / WIDTH, bottom / height, width / WIDTH, tall / height))

        bottom = _BOTTOM
        for panel, tall in zip(self.panels[::-1], self._heights[::-1], strict=True):
            place(panel, _LEFT, bottom, self._width, tall)
            if len(self.panels) > 1:
                panel.yaxis.set_label_coords(-0.4 / self._width, 0.5)
            bottom += tall + _GAP
        if self._bar:
            place(self._bar, _LEFT + self._width + 0.08, _BOTTOM, 0.09, stack)
        return Plot(name, caption, self.figure)

    def _legend(self) -> int:
        entries: dict[str, Any] = {}
        for panel in self.panels:
            for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
                entries.setdefault(label, handle)
        if not entries:
            return 0
        letters = np.array([len(label) + _SAMPLE_LETTERS for label in entries])
        columns = next(
            n
            for n in range(len(letters), 0, -1)
            if n == 1 or sum(part.max() for part in np.array_split(letters, n)) <= _ROW_LETTERS
        )
        self.figure.legend(
            list(entries.values()),
            list(entries),
            loc="upper center",
            ncols=columns,
            frameon=False,
            borderaxespad=0.1,
            borderpad=0.2,
            labelspacing=0.35,
            handlelength=1.9,
            handletextpad=0.45,
            columnspacing=1.0,
        )
        return -(-len(entries) // columns)


def label_text(name: str, most: int = 18) -> str:
    """A user's name for a figure: printable, not too long, and not hidden by a leading `_`."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    text = text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"
    return f" {text}" if text.startswith("_") else text


def degree_ticks(span: float, most: int = 7) -> MaxNLocator:
    """Steps of 15°, 30°, 45°, 60° and 90° on a wide axis, and decimal ones on a narrow one."""
    return MaxNLocator(most, steps=[1, 1.5, 3, 4.5, 6, 9, 10] if span > 70 else [1, 2, 5, 10])


def decibels(amplitude: ArrayLike) -> Real:
    """20 log₁₀|·|, held at −300 dB. NaN stays NaN."""
    return np.asarray(20 * np.log10(np.maximum(np.abs(amplitude), 1e-15)))
