"""The dimensions of a sweep or family, as pages, figures and tables show them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from copol.patterns.constants import Real
from copol.report import wording
from copol.report.canvas import SERIES, label_text
from copol.support.files import spreadsheet_text
from copol.support.sweep import CASE
from copol.support.units import HERTZ, format_frequency

#: More curves or maps than this, and the worst member is shown instead.
MOST_SERIES = 6
_GREEK = {"theta": "θ", "phi": "φ"}
_TITLES = {"theta": "Beam's θ", "phi": "Beam's φ", "frequency": "Frequency"}
_SIGNS = {"lambda": "λ", "degree": "°", "ohm": "Ω"}
_MARKERS = "os^Dv<"
_LONGEST_LABEL = 44


def symbol(dim: str) -> str:
    return _GREEK.get(dim, dim)


def stem(dim: str) -> str:
    """For the name of a figure."""
    return re.sub(r"\W+", "_", dim).strip("_")


def is_numeric(coordinate: xr.DataArray) -> bool:
    return coordinate.dtype.kind in "fi"


def _unit(coordinate: xr.DataArray) -> tuple[str, float]:
    """The one that suits its values, and how many of the stored unit that is."""
    by_name = {"theta": "degree", "phi": "degree", "frequency": "Hz"}.get(str(coordinate.name), "")
    unit, most = coordinate.attrs.get("units", by_name), abs(coordinate.values).max()
    if unit == "Hz":
        unit = format_frequency(most).split()[1]
        return unit, HERTZ[unit]
    return ("mm", 1e-3) if unit == "m" and most < 1 else (_SIGNS.get(unit, unit), 1.0)


def value_text(coordinate: xr.DataArray, step: int) -> str:
    value = coordinate.values[step]
    if not is_numeric(coordinate):
        return str(value)
    unit, scale = _unit(coordinate)
    is_whole = coordinate.dtype.kind == "i" and not unit
    return str(value).replace("-", "−") if is_whole else wording.short(value / scale, unit, 7)


def label(dataset: xr.Dataset, place: dict[str, int]) -> str:
    """The members at these steps of some dimensions."""
    texts = ((dim, value_text(dataset[dim], step)) for dim, step in place.items())
    return ", ".join(text if dim == CASE else f"{symbol(dim)} = {text}" for dim, text in texts)


def spans(dataset: xr.Dataset, dims: Sequence[str]) -> Iterator[tuple[str, str]]:
    """What each dimension runs over, as a page's facts."""
    for dim in dims:
        size = dataset.sizes[dim]
        values = [value_text(dataset[dim], n) for n in (range(size) if size <= 6 else (0, -1))]
        yield f"{symbol(dim)} ({size:,})", ("; " if size <= 6 else " to ").join(values)


def series(labels: Iterable[str | None]) -> Iterator[dict[str, Any]]:
    """How to draw each of the curves with these labels."""
    for text, style, marker in zip(labels, cycle(SERIES), cycle(_MARKERS)):
        yield {**style, "marker": marker, "label": legend_text(text) if text else None}


def legend_text(text: str) -> str:
    """A long label loses the start of its keys' paths, which tells no curves apart."""
    if len(text) > _LONGEST_LABEL:
        text = re.sub(r"(?:^|(?<=, ))[\w.\[\]]+\.(\w+ = )", r"\1", text)
    return label_text(text, _LONGEST_LABEL)


def positions(coordinate: xr.DataArray) -> Real:
    """Where its values lie on an axis."""
    if is_numeric(coordinate):
        return np.asarray(coordinate.values / _unit(coordinate)[1])
    return np.arange(float(coordinate.size))


def set_sweep_axis(axes: Axes, coordinate: xr.DataArray) -> None:
    """The x axis for a coordinate whose numbers ascend."""
    x, dim = positions(coordinate), str(coordinate.name)
    if not is_numeric(coordinate):
        room = max(60 // len(x), 4)
        axes.set_xticks(x, [label_text(str(value), room) for value in coordinate.values])
        axes.set(xlabel=dim, xlim=(-0.4, len(x) - 0.6))
        return
    if x[0] > 0 and x[-1] >= 30 * x[0] and np.diff(x)[-1] > 4 * np.diff(x)[0]:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(lambda value, _: wording.short(value, digits=6))
    elif coordinate.dtype.kind == "i" and _unit(coordinate)[1] == 1:
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    unit = _unit(coordinate)[0]
    axes.set_xlabel(_TITLES.get(dim, dim) + f" ({unit})" * bool(unit))


def set_level_axis(axes: Axes, title: str) -> None:
    """The y axis, after the curves are drawn. It does not blow up rounding errors."""
    axes.set_ylabel(title)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if np.diff(axes.get_ylim()) < 0.1:
        axes.set_ylim(np.mean(axes.get_ylim()) + np.array([-0.05, 0.05]))


def headings(dataset: xr.Dataset, dims: Sequence[str]) -> list[str]:
    """For a CSV file, whose numbers are in hertz, metres and degrees unless it says otherwise."""
    return [dim + " (lambda)" * (dataset[dim].attrs.get("units") == "lambda") for dim in dims]


def places(dataset: xr.Dataset, dims: Sequence[str]) -> list[list[Any]]:
    """The coordinates of each member."""
    values = [dataset[dim].values.tolist() for dim in dims]
    steps = np.ndindex(*map(len, values))
    return [[own[n] for own, n in zip(values, place, strict=True)] for place in steps]


def csv_text(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """What is not known is left empty, and text is kept from running as a formula."""
    stream = io.StringIO()
    plain, quoted = (
        csv.writer(stream, lineterminator="\n", quoting=quoting)
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC)
    )
    for row in chain([head], rows):
        # Left to itself, the writer quotes only its own kind of line end.
        has_return = any(isinstance(value, str) and "\r" in value for value in row)
        (quoted if has_return else plain).writerow(map(_cell, row))
    return stream.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if value != value else float(value) + 0.0
    return spreadsheet_text(value) if isinstance(value, str) else value
