"""Maps over a scan, and curves over a sweep."""

import re
from collections.abc import Iterator
from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from copol.patterns.constants import Real
from copol.report.canvas import RED, SERIES, Canvas, Plot, label_text
from copol.report.family.view import FamilyView, axis_label, symbol, value_text
from copol.synthesis.families.dataset import FIGURES
from copol.synthesis.families.members import CASE
from copol.synthesis.families.summary import MORE_IS_BETTER, cases

SCAN = ("theta", "phi")
_MARKERS = "os^Dv<"
_LONGEST_LABEL = 34


def scan_maps(view: FamilyView) -> Iterator[Plot]:
    if not all(view.varies(dim) and view.family[dim].dtype.kind == "f" for dim in SCAN):
        return
    slices, remark = view.slices(SCAN)
    for number, (label, unsorted) in enumerate(slices, 1):
        part = unsorted.transpose(*SCAN).sortby(list(SCAN))
        theta, phi = part["theta"].values, part["phi"].values
        for name in (name for name in view.headlines if part[name].notnull().any()):
            canvas = Canvas((2.0,), bar=True)
            # The worse end is the bright one in every map.
            colours = "viridis_r" if name in MORE_IS_BETTER else "viridis"
            mesh = canvas.axes.pcolormesh(
                phi, theta, part[name].values, shading="nearest", cmap=colours, edgecolors="face"
            )
            canvas.colour_bar(mesh, axis_label(name), ticks=MaxNLocator(6, steps=[1, 2, 5, 10]))
            x, y = np.meshgrid(phi, theta)
            _mark_missed(canvas.axes, x, y, part)
            canvas.axes.set(xlabel="Beam's φ (°)", ylabel="Beam's θ (°)")
            for axis, values in ((canvas.axes.xaxis, phi), (canvas.axes.yaxis, theta)):
                axis.set_ticks(values[:: 1 + len(values) // 8])
            canvas.axes.invert_yaxis()
            caption = f"{FIGURES[name][0]} over the scan{f': {label}' if label else ''}.{remark}"
            if part[name].isnull().any():
                caption += " A blank cell has no such figure."
            yield canvas.finish(f"scan_{name}{f'_{number}' * (len(slices) > 1)}", caption)


def sweep_curves(view: FamilyView) -> Iterator[Plot]:
    """Each figure along each dimension that has no map, and gain against the first figure."""
    mapped = SCAN if all(map(view.varies, SCAN)) else ()
    for dim in view.dims:
        if dim in (CASE, "seed", *mapped) or not view.varies(dim):
            continue
        slices, remark = view.slices([dim])
        if view.family[dim].dtype.kind in "fi":
            slices = [(label, part.sortby(dim)) for label, part in slices]
        stem = re.sub(r"\W+", "_", dim).strip("_")
        caption = f"The figures against {symbol(dim)}.{remark}"
        yield _against(view, dim, slices).finish(f"sweep_{stem}", caption)
        if dim not in SCAN and len(view.headlines) > 1:
            caption = f"What one figure costs in the other, as {dim} changes.{remark}"
            yield _trade_off(view, dim, slices).finish(f"trade_off_{stem}", caption)


def seed_spread(view: FamilyView) -> Iterator[Plot]:
    if not view.varies("seed") or len(view.headlines) < 2:
        return
    canvas, (first, second) = Canvas((2.1,)), view.headlines[:2]
    for (label, part), style, marker in zip(cases(view.family), cycle(SERIES), cycle(_MARKERS)):
        x, y = part[first].values.ravel(), part[second].values.ravel()
        canvas.axes.plot(x, y, marker, color=style["color"], mfc="none", label=_legend(label))
        _mark_missed(canvas.axes, x, y, part)
    canvas.axes.set(xlabel=axis_label(first), ylabel=axis_label(second))
    yield canvas.finish("seeds", "One point for each member: the spread that the seeds leave.")


def _against(view: FamilyView, dim: str, slices: list[tuple[str, xr.Dataset]]) -> Canvas:
    drr = view.family["drr"]
    names = view.headlines + ["drr"] * bool(drr.max() > 1.01 * drr.min())
    canvas = Canvas([1.15] * len(names))
    values = slices[0][1][dim].values
    is_text = values.dtype.kind not in "fi"
    x = np.arange(float(len(values))) if is_text else values / (1e9 if dim == "frequency" else 1)
    for axes, name in zip(canvas.panels, names, strict=True):
        for (label, part), style, marker in zip(slices, cycle(SERIES), cycle(_MARKERS)):
            shown = marker if len(x) <= 30 else ""
            axes.plot(x, part[name].values, marker=shown, label=_legend(label), **style)
            _mark_missed(axes, x, part[name].values, part)
        axes.set_ylabel(axis_label(name))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        if name == "drr" and drr.max() > 100 * drr.min():
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter(lambda value, _: value_text("", value))
        elif np.diff(axes.get_ylim()) < 0.1:
            axes.set_ylim(np.mean(axes.get_ylim()) + np.array([-0.05, 0.05]))
    if is_text:
        canvas.axes.set_xticks(x, [label_text(str(v), max(50 // len(x), 4)) for v in values])
    elif x[0] > 0 and x[-1] >= 30 * x[0] and np.diff(x)[-1] > 4 * np.diff(x)[0]:
        canvas.axes.set_xscale("log")
        canvas.axes.xaxis.set_major_formatter(lambda value, _: value_text("", value))
    units = {"theta": "Beam's θ (°)", "phi": "Beam's φ (°)", "frequency": "Frequency (GHz)"}
    canvas.axes.set_xlabel(dim if is_text else units.get(dim, dim))
    return canvas


def _trade_off(view: FamilyView, dim: str, slices: list[tuple[str, xr.Dataset]]) -> Canvas:
    """Gain against whichever of the other figures moves more."""
    *others, gain = view.headlines
    other = max(others, key=lambda name: float(view.family[name].std(dim).max().fillna(0)))
    canvas = Canvas((2.1,))
    for (label, part), style, marker in zip(slices, cycle(SERIES), cycle(_MARKERS)):
        x, y = part[other].values, part[gain].values
        canvas.axes.plot(x, y, marker=marker, label=_legend(label), **style)
        _mark_missed(canvas.axes, x, y, part)
        for end in (0, -1):
            text = label_text(value_text(dim, part[dim].values[end]))
            canvas.axes.annotate(
                text, (x[end], y[end]), (0, 4), textcoords="offset points", ha="center", size=7
            )
    canvas.axes.margins(0.1)
    canvas.axes.set(xlabel=axis_label(other), ylabel=axis_label(gain))
    return canvas


def _mark_missed(axes: Axes, x: Real, y: Real, part: xr.Dataset) -> None:
    if (missed := ~part["met"].values.reshape(x.shape)).any():
        style = {"color": RED, "markeredgecolor": "white", "markeredgewidth": 0.5, "markersize": 6}
        axes.plot(x[missed], y[missed], "X", label="Not met", zorder=5, **style)  # type: ignore[arg-type]


def _legend(label: str | None) -> str | None:
    return label_text(label, _LONGEST_LABEL) if label else None
