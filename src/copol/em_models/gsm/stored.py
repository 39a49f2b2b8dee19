"""An element's matrix at each frequency, as a file of its own and inside an array's dataset."""

import json
import os
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np
import xarray as xr

from copol.em_models.gsm.sphere import Sphere
from copol.patterns.constants import Real
from copol.patterns.store import Migration, open_array, read_dataset, stored_kind, write_dataset
from copol.spherical.modes import Modes
from copol.spherical.scattering import Scattering
from copol.support.errors import InputError

FORMAT_VERSION = 1
#: Of the variable, and of the attribute that describes it in JSON.
NAME = "element_matrix"
_KIND = "element"
_MIGRATIONS: dict[int, Migration] = {}


@dataclass(frozen=True)
class Origin:
    """Where a matrix came from."""

    #: `nec`, `openems` or `minimum_scattering`.
    extraction: str
    #: All that makes it this element's and no other's.
    element: dict[str, Any]
    lossless: bool
    versions: dict[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ElementMatrix:
    frequency: Real
    #: For each frequency, all with the same waves.
    scattering: list[Scattering]
    sphere: Sphere
    origin: Origin

    def added_to(self, dataset: xr.Dataset) -> xr.Dataset:
        modes = self.scattering[0].modes
        about = {"version": FORMAT_VERSION, "degree": modes.degree}
        about |= asdict(self.sphere) | asdict(self.origin)
        meaning = "[[reflection, reception], [transmission, S - I]]: ports, then spherical waves"
        values = np.array([each.matrix for each in self.scattering])
        variable = ("frequency", "wave", "wave_in"), values, {"units": "1", "long_name": meaning}
        described = json.dumps(about, ensure_ascii=False)
        return dataset.assign({NAME: variable}).assign_attrs({NAME: described})

    def save(self, path: str | os.PathLike[str]) -> None:
        frequency = "frequency", self.frequency, {"units": "Hz"}
        dataset = self.added_to(xr.Dataset(coords={"frequency": frequency}))
        write_dataset(dataset, path, _KIND, FORMAT_VERSION)

    @classmethod
    def of(cls, dataset: xr.Dataset) -> "ElementMatrix | None":
        """None if the dataset holds none that this release understands."""
        try:
            about = json.loads(dataset.attrs[NAME])
            sphere, origin = ({f.name: about[f.name] for f in fields(c)} for c in (Sphere, Origin))
            modes, values = Modes(about["degree"], about["grounded"]), dataset[NAME].values
            values = values.reshape(dataset.sizes["frequency"], *values.shape[-2:])
            if about["version"] > FORMAT_VERSION or values.shape[-1] <= len(modes):
                return None
        except (KeyError, TypeError, ValueError):
            return None
        scattering = [Scattering(modes, matrix) for matrix in values]
        return cls(dataset.frequency.values, scattering, Sphere(**sphere), Origin(**origin))


def open_matrix(path: str | os.PathLike[str]) -> ElementMatrix:
    """From its own file, or from any array that the gsm engine made."""
    kind, matrix = stored_kind(path), None
    if kind == _KIND:
        matrix = ElementMatrix.of(read_dataset(path, _KIND, FORMAT_VERSION, _MIGRATIONS))
    elif kind == "array":
        matrix = ElementMatrix.of(open_array(path))
    if matrix is None:
        raise InputError(
            "holds no element matrix that this copol can read",
            file=path,
            hint="Name a file in a study's results/elements, or an array made with 'engine: gsm'",
        )
    return matrix
