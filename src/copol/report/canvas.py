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
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from copol.patterns.constants import Real
from copol.report import wording

#: Inches: the width of a column, and the margins that hold ticks and labels.
WIDTH, _LEFT, _RIGHT, _BOTTOM, _TOP = 3.5, 0.48, 0.13, 0.37, 0.08
_BAR, _LEGEND_ROW, _GAP, _LABEL = 0.66, 0.15, 0.12, -0.33
#: Where a colour bar's label starts, in widths of the bar.
_BAR_LABEL = 4.7
#: Points that a legend's entry takes besides its text.
_LEGEND_SAMPLE = 28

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
    # STIX comes with matplotlib and matches Times. It embeds several times faster than DejaVu.
    "font.family": ["serif"],
    "font.serif": ["STIXGeneral", "Times New Roman", "Liberation Serif"],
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
        self._stack = sum(heights) + _GAP * (len(heights) - 1)
        self.panels = [self.figure.add_axes((0, 0, 1, 1)) for _ in heights]
        self.axes = self.panels[-1]
        self._bar = self.figure.add_axes((0, 0, 1, 1)) if bar else None
        for panel in self.panels:
            panel.grid(not bar)
            panel.yaxis.set_label_coords(_LABEL / self._width, 0.5)
        for panel in self.panels[:-1]:
            panel.sharex(self.axes)
            panel.tick_params(labelbottom=False)

    @staticmethod
    def panel_width(bar: bool) -> float:
        return WIDTH - _LEFT - (_BAR if bar else _RIGHT)

    def colour_bar(self, colours: ScalarMappable, label: str, **options: Any) -> Colorbar:
        bar = self.figure.colorbar(colours, cax=self._bar, label=label, **options)
        bar.ax.yaxis.set_label_coords(_BAR_LABEL, 0.5)
        return bar

    def label_all_panels(self, label: str) -> None:
        """One y label, in the middle of the stack."""
        self.axes.set_ylabel(label)
        self.axes.yaxis.set_label_coords(_LABEL / self._width, self._stack / self._heights[-1] / 2)

    def finish(self, name: str, caption: str) -> Plot:
        """Put the legend of all that has a label above the panels, and fix the figure's size."""
        rows = self._legend()
        height = _BOTTOM + self._stack + _TOP + rows * _LEGEND_ROW + 0.04 * bool(rows)
        self.figure.set_size_inches(WIDTH, height)

        def place(axes: Axes, left: float, bottom: float, width: float, tall: float) -> None:
            axes.set_position((left / WIDTH, bottom / height, width / WIDTH, tall / height))

        bottom = _BOTTOM
        for panel, tall in zip(self.panels[::-1], self._heights[::-1], strict=True):
            place(panel, _LEFT, bottom, self._width, tall)
            bottom += tall + _GAP
        if self._bar:
            place(self._bar, _LEFT + self._width + 0.08, _BOTTOM, 0.09, self._stack)
        return Plot(name, caption, self.figure)

    def _legend(self) -> int:
        entries: dict[str, Any] = {}
        for panel in self.panels:
            for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
                entries.setdefault(label, handle)
        if not entries:
            return 0
        measure, font = text_to_path.get_text_width_height_descent, FontProperties()
        widths = np.array([measure(label, font, False)[0] + _LEGEND_SAMPLE for label in entries])
        most = next(
            n
            for n in range(len(widths), 0, -1)
            if n == 1 or sum(part.max() for part in np.array_split(widths, n)) <= 72 * WIDTH
        )
        rows = -(-len(entries) // most)
        self.figure.legend(
            list(entries.values()),
            list(entries),
            loc="upper center",
            ncols=-(-len(entries) // rows),
            frameon=False,
            borderaxespad=0.1,
            borderpad=0.2,
            labelspacing=0.35,
            handlelength=1.9,
            handletextpad=0.45,
            columnspacing=1.0,
        )
        return rows


def label_text(name: str, most: int = 18) -> str:
    """A user's name for a figure: printable, not too long, and not hidden by a leading `_`."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    text = text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"
    return f" {text}" if text.startswith("_") else text


def degree_ticks(span: float, most: int = 7) -> MaxNLocator:
    """Steps of 15°, 30°, 45°, 60° and 90° on a wide axis, and decimal ones on a narrow one."""
    return MaxNLocator(most, steps=[1, 1.5, 3, 4.5, 6, 9, 10] if span > 70 else [1, 2, 5, 10])


def set_angles(axes: Axes, first: float, last: float) -> None:
    axes.set_xlim(round(first, 1), round(last, 1))
    axes.xaxis.set_major_locator(degree_ticks(last - first))
    axes.xaxis.set_major_formatter(lambda value, _: wording.short(value))


def decibels(amplitude: ArrayLike) -> Real:
    """20 log₁₀|·|, held at −300 dB. NaN stays NaN."""
    return np.asarray(20 * np.log10(np.maximum(np.abs(amplitude), 1e-15)))
