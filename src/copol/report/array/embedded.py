"""The embedded patterns: cuts of all ports, and one port in full."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from copol.patterns import polarization as algebra
from copol.patterns.constants import Complex, Real
from copol.report import wording
from copol.report.array.curves import draw_ports
from copol.report.array.view import ArrayView
from copol.report.canvas import SERIES, Canvas, Plot, set_angles
from copol.report.page import Figures, Section, Text
from copol.report.projections import ThetaPhi, filled_map

_RANGE_DB = 40
_SAME_ANGLE = 1e-6


@dataclass(frozen=True)
class _StoredCut:
    """Samples of the grid that lie on one circle."""

    place: str
    axis_label: str
    angles: Real
    rows: np.ndarray
    columns: np.ndarray

    def of(self, field: Complex) -> Complex:
        return field[..., self.rows, self.columns]


def patterns(view: ArrayView) -> Section:
    cuts = list(_cuts(view))
    plots = [_all_ports(view, cut, f"ports_{number}") for number, cut in enumerate(cuts)]
    if all(view.components) and cuts:
        plots.append(_components(view, _strongest(view, cuts)))
    if min(len(view.theta), len(view.phi)) > 4:
        plots.append(_map(view))
    text = f"Each port driven alone{view.at_frequency}, with the others terminated."
    if not all(view.components):
        text += f" The data holds E_{'θ' if view.components[0] else 'φ'} only."
    return Section("Embedded patterns", [Text(text), Figures(plots)])


def _cuts(view: ArrayView) -> Iterator[_StoredCut]:
    """The planes nearest to φ = 0 and 90, and the horizon if the ports radiate along it."""
    rows, seen = np.arange(len(view.theta)), set()
    for wanted in (0, 90) if len(rows) > 1 else ():
        column = int(np.argmin(np.round(abs((view.phi - wanted + 90) % 180 - 90), 6)))
        phi = view.phi[column]
        if column in seen:
            continue
        seen.add(column)
        angles, at, columns = view.theta, rows, np.full(len(rows), column)
        for opposite in np.flatnonzero(abs((view.phi - phi) % 360 - 180) < _SAME_ANGLE):
            angles, at = np.concatenate([-angles[::-1], angles]), np.concatenate([at[::-1], at])
            columns = np.concatenate([np.full(len(rows), opposite), columns])
        plane = f"φ = {wording.short(phi, '°')}"
        yield _StoredCut(f"in the plane {plane}", f"θ (°) at {plane}", angles, at, columns)
    row = int(np.argmin(abs(view.theta - 90)))
    sideways = np.median(abs(view.theta[view.peak_place[0]] - 90)) < 30
    if len(view.phi) > 4 and (sideways or len(rows) == 1):
        angles, columns = _round_from_the_back(view.phi)
        circle = f"θ = {wording.short(view.theta[row], '°')}"
        yield _StoredCut(f"at {circle}", f"φ (°) at {circle}", angles, columns * 0 + row, columns)


def _round_from_the_back(phi: Real) -> tuple[Real, np.ndarray]:
    """Ascending angles and their columns: from −180 if they go all round, else in one piece."""
    gaps = np.diff(phi, prepend=phi[-1] - 360)
    all_round = gaps.max() < 2.5 * np.median(gaps)
    first = int(np.searchsorted(phi, 180) % len(phi) if all_round else np.argmax(gaps))
    columns = np.roll(np.arange(len(phi)), -first)
    angles = np.where((columns >= first) & (first > 0), phi[columns] - 360, phi[columns])
    if all_round:
        return np.append(angles, angles[0] + 360), np.append(columns, first)
    return angles, columns


def _strongest(view: ArrayView, cuts: list[_StoredCut]) -> _StoredCut:
    fields = [field[view.central_port] for field in view.fields()]
    peaks = np.array([np.nan_to_num(view.magnitude(*map(cut.of, fields))).max() for cut in cuts])
    return cuts[int(np.argmax(peaks >= 0.9 * peaks.max()))]


def _top(view: ArrayView) -> float:
    return float(5 * np.ceil((view.gain_db(view.peak_field[view.index].max()) + 0.5) / 5))


def _finish_cut(view: ArrayView, canvas: Canvas, cut: _StoredCut, name: str, caption: str) -> Plot:
    top = _top(view)
    canvas.axes.set(xlabel=cut.axis_label, ylabel=view.gain_name, ylim=(top - _RANGE_DB, top))
    set_angles(canvas.axes, cut.angles[0], cut.angles[-1])
    return canvas.finish(name, caption)


def _all_ports(view: ArrayView, cut: _StoredCut, name: str) -> Plot:
    canvas = Canvas()
    draw_ports(view, canvas.axes, cut.angles, _total(view, cut, view.fields()))
    caption = f"Every port's pattern {cut.place}."
    if "isolated_e_theta" in view.array and len(view.ports) > 1:
        alone = [field[view.central_port] for field in view.fields(prefix="isolated_")]
        canvas.axes.plot(
            cut.angles, _total(view, cut, alone), ":", color="0.35", lw=1.3, label="Isolated"
        )
        caption += f" Isolated is port {view.ports[view.central_port]} without its neighbours."
    return _finish_cut(view, canvas, cut, name, caption)


def _total(view: ArrayView, cut: _StoredCut, fields: list[Complex]) -> Real:
    return view.gain_db(view.magnitude(*map(cut.of, fields)))


def _components(view: ArrayView, cut: _StoredCut) -> Plot:
    """In the pair of polarizations that separates the port's field best."""
    port, canvas = view.central_port, Canvas()
    fields = [cut.of(field[port]) for field in view.fields()]
    pairs = {
        ("E_θ", "E_φ"): ("theta", "phi"),
        ("RHCP", "LHCP"): ("rhcp", "lhcp"),
        ("Ludwig-3 x", "Ludwig-3 y"): ("x", "y"),
    }
    parts = {
        labels: [
            algebra.component(algebra.named_state(n, view.phi[cut.columns]), *fields) for n in names
        ]
        for labels, names in pairs.items()
    }
    scale = np.nansum(view.magnitude(*fields) ** 2) or 1
    best = min(parts, key=lambda k: round(min(np.nansum(abs(e) ** 2) for e in parts[k]) / scale, 3))
    for label, part, style in zip(best, parts[best], SERIES, strict=False):
        canvas.axes.plot(cut.angles, view.gain_db(part), label=label.replace("_", ""), **style)
    caption = f"The polarization of port {view.ports[port]} {cut.place}."
    return _finish_cut(view, canvas, cut, "components", caption)


def _map(view: ArrayView) -> Plot:
    port, (phi, columns) = view.central_port, _round_from_the_back(view.phi)
    gain = view.gain_db(view.magnitude(*(field[port] for field in view.fields())))[:, columns]
    projection = ThetaPhi((view.theta[0], view.theta[-1]), (phi[0], phi[-1]))
    top = 3 * np.ceil((view.gain_db(view.peak_field[view.index, port]) - 1e-6) / 3)
    x, y = np.meshgrid(phi, view.theta)
    canvas = filled_map(projection, (x, y), gain, top + np.arange(-30, 1, 3), view.gain_name)
    gaps = " Hatched directions have no data." * bool(np.isnan(gain).any())
    return canvas.finish("map", f"The pattern of port {view.ports[port]}.{gaps}")
