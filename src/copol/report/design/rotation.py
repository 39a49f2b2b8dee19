"""The elements' angles: their section of the page, their table and the model that has them."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML

from copol.report import wording
from copol.report.canvas import BLUE, Plot
from copol.report.design.view import DesignView
from copol.report.layout import FlatLayout
from copol.report.page import Block, Facts, Figures, Folded, Section, Table, Text
from copol.support.files import spreadsheet_text

_ANGLES, _MODEL = "rotations.csv", "turned_model.yaml"
#: How each file starts, which tells it from a user's own.
_FIRST_LINES = {
    _ANGLES: "name,x (m),y (m),z (m),nx,ny,nz,rotation (deg)\n",
    _MODEL: "# The array with its elements at the angles that copol found.\n",
}


def files(view: DesignView) -> dict[str, bytes]:
    """By name. A design that turns nothing has none."""
    if not (found := view.metrics.get("rotation")):
        return {}
    table, model = io.StringIO(_FIRST_LINES[_ANGLES]), io.StringIO(_FIRST_LINES[_MODEL])
    for stream in (table, model):
        stream.seek(0, io.SEEK_END)
    numbers = np.column_stack([view.array.position, view.array.normal, found["angles"]]) + 0.0
    csv.writer(table, lineterminator="\n").writerows(
        [spreadsheet_text(port), *map(repr, row)]
        for port, row in zip(view.problem.ports, numbers.tolist(), strict=True)
    )
    writer = YAML(typ="safe", pure=True)
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.dump(found["model"], model)
    return {_ANGLES: table.getvalue().encode(), _MODEL: model.getvalue().encode()}


def remove_earlier_files(folder: Path, current: Mapping[str, bytes]) -> None:
    """Angles that an earlier design left would pass for this one's."""
    for name, start in _FIRST_LINES.items():
        path = folder / name
        if name not in current and path.is_file() and path.read_bytes().startswith(start.encode()):
            path.unlink()


def rotation(view: DesignView) -> Section | None:
    if not (found := view.metrics.get("rotation")):
        return None
    loss = found["gain_given_up_db"]
    facts = [
        ("Co-polar gain as modelled", wording.level(found["unturned_gain_dbi"], "dBi")),
        ("Co-polar gain of this design", wording.level(view.metrics["realized_gain_dbi"], "dBi")),
        ("Gain won" if loss < 0 else "Gain given up", wording.level(abs(loss))),
    ]
    rows = [
        [port, wording.number(angle)]
        for port, angle in zip(view.problem.ports, found["angles"], strict=True)
    ]
    table = Table(["Element", "Angle (°)"], rows, cards=False)
    shown: Block = table if len(rows) <= 16 else Folded(f"All {len(rows):,} angles", table)
    figures = Figures([_plot(view)])
    return Section(
        "Rotation", [Facts(facts, large=True), Text(_explanation(found)), figures, shown]
    )


def _explanation(found: Mapping[str, Any]) -> str:
    phases = "steer the beam and follow the angles" if found["phase_follows"] else "steer the beam"
    after = " The weights were then synthesized for them." * bool(found["weights_method"])
    return (
        f"The angles were found for equal amplitudes, with phases that {phases}.{after} They are "
        "counter-clockwise about each element's normal, and replace the layout's rotations. All "
        f"figures of this design are for the turned array. {_ANGLES} lists the angles, and "
        f"{_MODEL} simulates that array again."
    )


def _plot(view: DesignView) -> Plot:
    layout = FlatLayout.of(view.array, view.band.frequency)
    canvas, discs = layout.draw(bar=False)
    for strokes in canvas.axes.collections[1:]:
        strokes.remove()
    discs.set(facecolor="0.93", edgecolor="0.6")
    assert layout.pointing is not None
    across = np.ptp(np.asarray(discs.get_paths()[0].vertices)[:, 1])
    inches = canvas.panel_width(False) * across / np.ptp(canvas.axes.get_xlim())
    canvas.axes.quiver(
        *layout.places.T,
        *(1.15 * across * layout.pointing).T,
        color=BLUE,
        pivot="middle",
        angles="xy",
        scale_units="xy",
        scale=1,
        units="inches",
        width=0.09 * inches,
        headlength=3.5,
        headaxislength=3.2,
    )
    caption = f"The turned elements{layout.seen}. An arrow is the element's own x axis."
    return canvas.finish("rotations", caption)
