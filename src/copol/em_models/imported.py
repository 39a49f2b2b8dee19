"""`engine: import`: an array from the files of another solver or of a range."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import xarray as xr
from pydantic import Field, SerializeAsAny

from copol.em_models.engine import Model
from copol.em_models.layouts import LAYOUTS
from copol.em_models.layouts.base import Layout, Placement
from copol.em_models.memory import (
    BYTES_PER_PATTERN_SAMPLE,
    DEFAULT_LIMIT_GB,
    Gigabytes,
    refuse_above,
)
from copol.formats.assembly import assemble
from copol.formats.frames import turned
from copol.formats.options import ImportOptions, Name
from copol.formats.sources import Sources, find_sources
from copol.patterns.constants import SPEED_OF_LIGHT, Complex, Real
from copol.patterns.directions import regular_grid
from copol.patterns.interpolation import PortFields
from copol.patterns.provenance import Provenance, hashed
from copol.patterns.schema import has_ground, make_array, port_names
from copol.support.config import ONE_OR_MORE, BadKey, Document, by_kind

_REPEATED = "Every element has the imported pattern: coupling between the elements is ignored."


class ImportModel(Model, ImportOptions):
    files: Annotated[list[Name], ONE_OR_MORE, Field(min_length=1)]
    #: Repeats what the files hold, as one element, at each of its places.
    layout: Annotated[Layout | None, by_kind(LAYOUTS), SerializeAsAny()] = None
    max_memory_gb: Gigabytes = DEFAULT_LIMIT_GB

    def _sources(self, document: Document) -> Sources:
        return find_sources(self.files, self, document.locate)

    def _layout_files(self, document: Document) -> list[Path]:
        return self.layout.input_files(document) if self.layout else []

    def input_files(self, document: Document) -> list[Path]:
        return self._sources(document).files() + self._layout_files(document)

    def check(self, document: Document) -> None:
        self._sources(document)
        if self.layout:
            self.layout.place(1.0, document)

    def simulate(self, document: Document, finished: Sequence[Path] | None = None) -> xr.Dataset:
        array = assemble(self._sources(document), self)
        old = Provenance.of(array)
        own = self.model_dump(mode="json", include={"description", "layout"}, exclude_none=True)
        new = replace(old, model={**old.model, **own})
        if self.layout is None:
            return array.assign_attrs(provenance=new.to_json())
        new = replace(
            new,
            model={key: value for key, value in new.model.items() if key != "feeds"},
            sources=old.sources + hashed(self._layout_files(document)),
            assumptions=[*old.assumptions, _REPEATED],
        )
        placement = _placement(self.layout, array.frequency.values, document)
        return self._repeated(array, placement, new)

    def _repeated(
        self, element: xr.Dataset, placement: Placement, provenance: Provenance
    ) -> xr.Dataset:
        ports, frames = port_names(element), placement.frames
        upright = bool((frames[:, 2, 2] > 1 - 1e-12).all())
        if has_ground(element) and (not upright or np.ptp(placement.positions[:, 2]) > 1e-9):
            raise BadKey("layout", "an element over a ground plane cannot be tilted or raised")
        theta, phi = element.theta.values, element.phi.values
        if not upright:
            theta, phi = regular_grid(max(PortFields(element).grid_step, 0.5))
        patterns = element.sizes["frequency"] * len(frames) * len(ports)
        needed = BYTES_PER_PATTERN_SAMPLE * patterns * len(theta) * len(phi)
        refuse_above(self.max_memory_gb, needed, f"{patterns:,} patterns", "Use fewer frequencies")
        e_theta, e_phi = _turned_copies(element, placement, theta, phi)
        owner = np.repeat(np.arange(len(frames)), len(ports))
        offsets = element.position.values @ frames.swapaxes(1, 2)
        suffixes = [f".{name}" for name in ports] if len(ports) > 1 else [""]
        variables: dict[str, Any] = {
            "position": (placement.positions[:, None] + offsets).reshape(-1, 3),
            "element": owner,
            "normal": frames[owner, :, 2],
            "axis": frames[owner, :, 0],
            "z0": np.tile(element.z0.values, len(frames)) if "z0" in element else None,
        }
        return make_array(
            frequency=element.frequency.values,
            ports=[name + suffix for name in placement.names for suffix in suffixes],
            theta=theta,
            phi=phi,
            provenance=provenance,
            level=element.attrs["level"],
            coupling="none",
            ground=element.attrs["ground"] == "infinite",
            e_theta=e_theta,
            e_phi=e_phi,
            **variables,
        )


def _placement(layout: Layout, frequency: Real, document: Document) -> Placement:
    first, last = (layout.place(SPEED_OF_LIGHT / f, document) for f in frequency[[0, -1]])
    if not np.array_equal(first.positions, last.positions):
        raise BadKey(
            "layout",
            "is in wavelengths, and the files hold several frequencies",
            "Give it in metres, or choose one 'frequency'",
        )
    return first


def _turned_copies(element: xr.Dataset, placement: Placement, theta: Real, phi: Real) -> Complex:
    """(component, frequency, port, theta, phi), each about its own port's position."""
    centred = element.assign(position=0 * element.position)
    stored = np.stack([element.e_theta.values, element.e_phi.values])
    same_grid = np.array_equal(theta, element.theta) and np.array_equal(phi, element.phi)
    known = {np.eye(3).tobytes(): stored} if same_grid else {}
    keys = [(frame.round(12) + 0.0).tobytes() for frame in placement.frames]
    sweep = range(element.sizes["frequency"]) if set(keys) - set(known) else ()
    fields = [PortFields(centred, index) for index in sweep]
    for name, key, frame in zip(placement.names, keys, placement.frames, strict=True):
        if key not in known:
            known[key] = np.stack([turned(field, frame.T, theta, phi) for field in fields], axis=1)
            if np.isnan(known[key][..., (theta > 0) & (theta < 180), :]).all():
                raise BadKey(
                    "layout",
                    f"element {name} is turned to where the files hold no data",
                    "Import both polarizations over more of the sphere",
                )
    return np.concatenate([known[key] for key in keys], axis=2)


MODEL = ImportModel
