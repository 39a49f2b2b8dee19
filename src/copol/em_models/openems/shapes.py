"""Each element kind as shapes in a scene, with what it asks of the mesh."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from copol.em_models.elements.base import Element, TwoFeeds, Wire
from copol.em_models.elements.cavity_patch import CavityPatch
from copol.em_models.elements.crossed_dipole import CrossedDipole
from copol.em_models.elements.dielectric_resonator import DielectricResonator
from copol.em_models.elements.helix import Winding
from copol.em_models.elements.patch import RectangularPatch
from copol.em_models.elements.quadrifilar_helix import QuadrifilarHelix
from copol.em_models.openems.board import Board
from copol.em_models.openems.lattice import Dielectric
from copol.em_models.openems.mesh import CLOSEST
from copol.em_models.openems.scene import QUALITIES, Plate, Quality, Scene, Strand
from copol.patterns.constants import ETA, SPEED_OF_LIGHT, Real
from copol.support.config import BadKey

#: The largest radius, in cells, that a wire can be given: in any direction, and along an axis.
_THICKEST, _THICKEST_PROBE = 0.36, 0.55
#: A probe is only a few cells from a patch's centre, so it may be moved less than a wire may.
_CLOSEST_PROBES = 0.2
#: A mesh with fewer cells to a wavelength is of no use.
_COARSEST = 12


@dataclass(frozen=True)
class _Place:
    """One element's place in a scene."""

    scene: Scene
    index: int
    position: Real
    frame: Real
    #: What `lambda` stands for.
    wavelength: float

    def cell(self, count: float, permittivity: float = 1.0) -> float:
        """The size that gives `count` cells to the shortest wavelength in a medium."""
        return float(SPEED_OF_LIGHT / self.scene.frequencies.max() / np.sqrt(permittivity) / count)

    @property
    def refinement(self) -> float:
        return self.scene.quality.wire / QUALITIES["draft"].wire


def build_scene(
    element: Element, board: Board, wavelength: float, frequencies: Real, quality: Quality
) -> Scene:
    scene = Scene(board.space, quality, frequencies, element.z0, board.ground)
    add = next(builder for kind, builder in _BUILDERS if isinstance(element, kind))
    for index, pose in enumerate(zip(board.positions, board.frames, strict=True)):
        add(element, _Place(scene, index, *pose, wavelength))
    low, high = np.pad(board.extent, ((0, 0), (0, 1)))
    if add is _add_patch:
        assert isinstance(element, RectangularPatch)
        size, loss = element.sizes(wavelength), element.substrate.loss_tangent
        top = high + np.array([0, 0, size.thickness])
        scene.dielectrics.append(_body("box", low, top, size.permittivity, loss, wavelength))
        cell = SPEED_OF_LIGHT / frequencies.max() / np.sqrt(size.permittivity) / quality.air
        scene.occupy(low, top, [cell] * 3)
    if board.ground is not None:
        scene.demands[2].fixed.append(0.0)
        scene.corners.append(board.positions[0] * [1, 1, 0])
        if add is _add_patch or not scene.infinite_ground:
            scene.corners += [low, high]
            scene.want_lines(low, (0, 1))
            scene.want_lines(high, (0, 1))
    return scene


def _body(
    shape: Literal["box", "cylinder", "dome"],
    low: Real,
    high: Real,
    permittivity: float,
    loss_tangent: float,
    wavelength: float,
) -> Dielectric:
    """With the conductivity ω ε tan δ of the design frequency."""
    conductivity = 2 * np.pi / (wavelength * ETA) * permittivity * loss_tangent
    return Dielectric(shape, low, high, permittivity, conductivity)


def _add_wires(element: Element, place: _Place) -> None:
    scene = place.scene
    wires = element.wires(place.wavelength, place.cell(1))
    cell = _wire_cell(element, wires, place)
    shifts = np.zeros((len(wires), 3))
    if isinstance(element, CrossedDipole):
        shifts = _parting(wires, place, cell)
    tips = [place.position + wire.points[[0, -1]] @ place.frame.T for wire in wires]
    meets = cdist(np.concatenate(tips), np.concatenate(tips)) < 1e-6 * cell
    joined = (meets.sum(axis=1) > 1).reshape(-1, 2)
    _, conductors = connected_components(meets.reshape(len(wires), 2, -1, 2).any(axis=(1, 3)))
    leads = _leads(place.frame) if isinstance(element, QuadrifilarHelix) else [None] * len(wires)
    for wire, shift, held, conductor, lead in zip(
        wires, shifts, joined, conductors, leads, strict=True
    ):
        points = wire.placed(place.position + shift, place.frame).points
        grounded = (scene.ground is not None) & (abs(points[[0, -1], 2]) < 1e-6 * cell)
        first, last = ~held & ~grounded
        feed = None if wire.feed is None else points[wire.feed : wire.feed + 2].mean(axis=0)
        owner = (place.index, int(conductor))
        scene.strands.append(Strand(points, wire.radius, owner, (first, last), feed, lead, shift))
        scene.occupy(points.min(axis=0), points.max(axis=0), [cell] * 3, spare=1.5 * cell)
        if feed is not None:
            scene.want_lines(feed if first else points[0])
    if isinstance(element, Winding):
        scene.ringing = max(scene.ringing, 25.0)


def _leads(frame: Real) -> Sequence[tuple[int, int] | None]:
    """A mesh direction of its own for each of four spokes, along the frame's x, y, −x and −y."""
    spokes = frame[:, :2].T
    _, axes = linear_sum_assignment(-abs(spokes).round(9))
    signs = np.where(spokes[[0, 1], axes] < 0, -1, 1)
    return [(int(axes[n]), int(turn * signs[n])) for turn in (1, -1) for n in (0, 1)]


def _wire_cell(element: Element, wires: list[Wire], place: _Place) -> float:
    points = place.position + np.concatenate([wire.points for wire in wires]) @ place.frame.T
    detail = float(np.linalg.norm(np.ptp(points, axis=0))) / 10
    if isinstance(element, Winding):
        arms = sum(wire.feed is not None for wire in wires)
        radius, pitch = (size.metres(place.wavelength) for size in (element.radius, element.pitch))
        detail = min(radius / 3.5, pitch / arms / 2.2)
    if place.scene.ground is not None and element.mounting() == "clear":
        detail = min(detail, points[:, 2].min())
    needed = max(wire.radius for wire in wires) / _THICKEST
    if needed > min(1.5 * detail, place.cell(_COARSEST)):
        raise BadKey(
            ("element", "wire_radius" if isinstance(element, Winding) else "radius"),
            "the wire is too thick for a thin-wire model at this frequency and these sizes",
            f"Keep its radius below {_THICKEST * min(1.5 * detail, place.cell(_COARSEST)):.3g} m, "
            "or draw it in a CSXCAD file",
        )
    return max(min(place.cell(place.scene.quality.wire), detail / place.refinement), needed)


def _parting(wires: list[Wire], place: _Place, cell: float) -> Real:
    """How far to move each of two crossed wires, so that the mesh keeps them apart."""
    normal = place.frame[:, 2]
    least = cell * (1.1 * CLOSEST if abs(normal).max() > 1 - 1e-9 else 1.2 * abs(normal).sum())
    more = max(0.0, least - (wires[1].points[0, 2] - wires[0].points[0, 2]))
    return np.outer([-0.5, 0.5], more * normal)


def probe_offset(element: RectangularPatch, wavelength: float) -> float:
    """As given, or where the cavity model's resistance R·sin²(πx/L) is z0."""
    size = element.sizes(wavelength)
    if element.probe_offset is None:
        at_edge = 25 * (wavelength / size.width) ** 2
        return float(
            size.length / np.pi * np.arcsin(np.sqrt(min(1.15 * element.z0 / at_edge, 0.9)))
        )
    if (offset := element.probe_offset.metres(wavelength)) >= size.length / 2:
        raise BadKey(
            ("element", "probe_offset"),
            f"the probe misses the patch, which ends {size.length / 2:.4g} m from its centre",
            "Move it inwards, and check the unit: a bare number is in metres",
        )
    return offset


def _add_plate(element: RectangularPatch, place: _Place, floor: float, reach: float = 0.0) -> float:
    """The patch and its probes over a floor at this height. Returns the cell size."""
    scene, size = place.scene, element.sizes(place.wavelength)
    radius = size.length / 80
    if element.probe_radius:
        radius = element.probe_radius.metres(place.wavelength)
    cell = place.cell(scene.quality.body, size.permittivity)
    cell = min(cell, min(size.length, size.width) / 6 / place.refinement)
    cell = _fit_for_probe(cell, radius, min(size.length, size.width) / 6)
    base = place.position + np.array([0, 0, floor])
    rise = np.array([0, 0, size.thickness])
    stretch = float(scene.space.stretch(floor + size.thickness))
    angle = float(np.arctan2(place.frame[1, 0], place.frame[0, 0]))
    plate = Plate(base + rise, angle, size.length, size.width, stretch)
    scene.plates.append(plate)
    half = np.maximum(plate.reach, [reach, reach, 0]) + np.array([cell, cell, 0])
    layer = min(cell, size.thickness / scene.quality.layers)
    scene.occupy(base - half, base + half + rise, [cell / stretch, cell, layer])
    scene.demands[2].fixed += [floor, floor + size.thickness]
    for demands in scene.demands:
        demands.closest = _CLOSEST_PROBES
    offset = probe_offset(element, place.wavelength)
    for axis in range(2 if isinstance(element, TwoFeeds) else 1):
        foot = base + offset * place.frame[:, axis] / [stretch, 1, 1]
        _add_probe(place, foot, size.thickness, radius, free=False)
    # The loaded Q of a matched patch is about half its own, λ √ε / 3h.
    loss = 3 * size.thickness / place.wavelength / np.sqrt(size.permittivity)
    scene.ringing = max(scene.ringing, 6 + 0.7 / (loss + element.substrate.loss_tangent))
    return cell


def _fit_for_probe(cell: float, radius: float, largest: float) -> float:
    if radius > _THICKEST_PROBE * largest:
        raise BadKey(
            ("element", "probe_radius"),
            "the probe is too thick for a thin-wire model",
            f"Keep its radius below {_THICKEST_PROBE * largest:.3g} m",
        )
    return max(cell, radius / _THICKEST_PROBE)


def _add_probe(place: _Place, foot: Real, length: float, radius: float, free: bool) -> None:
    points = np.array([foot, foot + np.array([0, 0, length])])
    owner = (place.index, len(place.scene.strands))
    place.scene.strands.append(Strand(points, radius, owner, (False, free), foot))
    place.scene.want_lines(foot, (0, 1))


def _add_patch(element: RectangularPatch, place: _Place) -> None:
    _add_plate(element, place, 0.0)


def _add_cavity_patch(element: CavityPatch, place: _Place) -> None:
    size, radius = element.sizes(place.wavelength), element.cavity(place.wavelength)
    _add_plate(element, place, -size.thickness, radius)
    low = place.position - np.array([radius, radius, size.thickness])
    high = place.position + np.array([radius, radius, 0])
    loss = element.substrate.loss_tangent
    cavity = _body("cylinder", low, high, size.permittivity, loss, place.wavelength)
    place.scene.cavities.append(cavity)


def _add_resonator(element: DielectricResonator, place: _Place) -> None:
    size, scene = element.sizes(place.wavelength), place.scene
    cell = place.cell(scene.quality.body, element.permittivity)
    cell = min(cell, size.radius / 6 / place.refinement)
    cell = _fit_for_probe(cell, size.probe_radius, size.radius / 6)
    low = place.position - size.radius * np.array([1, 1, 0])
    high = place.position + size.radius
    scene.dielectrics.append(
        _body("dome", low, high, element.permittivity, element.loss_tangent, place.wavelength)
    )
    scene.occupy(low, high, [cell] * 3)
    foot = place.position + size.probe_offset * place.frame[:, 0]
    _add_probe(place, foot, size.probe_length, size.probe_radius, free=True)
    scene.ringing = max(scene.ringing, 3 * element.permittivity)


#: The first row that an element is an instance of builds it.
_BUILDERS: list[tuple[type[Element], Callable[[Any, _Place], None]]] = [
    (CavityPatch, _add_cavity_patch),
    (RectangularPatch, _add_patch),
    (DielectricResonator, _add_resonator),
    (Element, _add_wires),
]
