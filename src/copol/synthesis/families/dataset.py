"""A family as one dataset, and its netCDF file."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from copol.patterns.store import Migration, read_dataset, write_dataset
from copol.support.errors import InputError
from copol.synthesis.families.members import CASE, Dimension, Members, text_of
from copol.synthesis.specification import Specification

#: A member's metrics, with its `weights` as [real parts, imaginary parts].
Record = dict[str, Any]

FORMAT_VERSION = 1
_MIGRATIONS: dict[int, Migration] = {}

#: The metrics that every family holds, NaN where they are not known: (name on a page, unit).
FIGURES = {
    "peak_sidelobe_db": ("Peak sidelobe", "dB"),
    "sidelobe_power_db": ("Mean sidelobe power", "dB"),
    "cross_polarization_db": ("Cross-polarization", "dB"),
    "axial_ratio_db": ("Axial ratio", "dB"),
    "beam_axial_ratio_db": ("Axial ratio at the beam", "dB"),
    "realized_gain_dbi": ("Realized gain", "dBi"),
    "directivity_dbi": ("Directivity", "dBi"),
    "gain_loss_db": ("Gain loss", "dB"),
    "peak_db": ("Strongest field in no sidelobe region", "dB"),
    "drr": ("Dynamic range ratio", ""),
    "worst_active_reflection_db": ("Worst active reflection", "dB"),
    "error_floor_db": ("Error floor", "dB"),
    "yield": ("Yield", ""),
}
#: Those that it holds only if a member's method gives them.
METHOD_FIGURES = {
    "grid_sidelobe_db": ("Sidelobe level on the method's grid", "dB"),
    "grid_axial_ratio_db": ("Axial ratio on the method's grid", "dB"),
    "iterations": ("Iterations", ""),
}
_OF_A_REQUIREMENT = {
    "achieved_db": "achieved_db",
    "margin_db": "margin_db",
    "axial_ratio_db": "achieved_axial_ratio_db",
}
_JSON_ATTRIBUTES = ("specification", "provenance", "warnings")


def family_dataset(
    array: xr.Dataset,
    members: Members,
    records: Sequence[Record],
    provenance: Mapping[str, Any],
    warnings: Sequence[str],
) -> xr.Dataset:
    dims = tuple(dimension.name for dimension in members.dimensions)

    def variable(values: Any, kind: type, *inner: str, unit: str = "") -> xr.Variable:
        flat: np.ndarray = np.array(values, dtype=kind)
        shaped = flat.reshape(*members.shape, *flat.shape[1:])
        return xr.Variable((*dims, *inner), shaped, {"units": unit} if unit else {})

    parts = np.array([record["weights"] for record in records])
    variables = {"weights": variable(parts[:, 0] + 1j * parts[:, 1], complex, "port")}
    for name, kind in (("status", str), ("verdict", str), ("met", bool), ("superdirective", bool)):
        variables[name] = variable([record[name] for record in records], kind)
    for name, (_, unit) in (FIGURES | METHOD_FIGURES).items():
        if name in FIGURES or any(name in record for record in records):
            variables[name] = variable([record.get(name) for record in records], float, unit=unit)
    rows = [{row["key"]: row for row in record["requirements"]} for record in records]
    requirements = list(dict.fromkeys(key for own in rows for key in own))
    for figure, name in _OF_A_REQUIREMENT.items():
        values = [[own.get(key, {}).get(figure) for key in requirements] for own in rows]
        variables[name] = variable(values, float, "requirement")
    coords = {d.name: _coordinate(members, axis) for axis, d in enumerate(members.dimensions)}
    stored = members.document.data, provenance, warnings
    return xr.Dataset(
        variables,
        coords={**coords, "port": array.port.values, "requirement": requirements},
        attrs={
            name: json.dumps(value, ensure_ascii=False, default=str)
            for name, value in zip(_JSON_ATTRIBUTES, stored, strict=True)
        },
    )


def _coordinate(members: Members, axis: int) -> np.ndarray:
    """Numbers where the values are numbers, with their units resolved; otherwise text."""
    dimension, stride = members.dimensions[axis], int(np.prod(members.shape[axis + 1 :]))
    values = dimension.labels
    if dimension.name != CASE and not _are_numbers(values):
        values = [_resolved(members, dimension, step, stride) for step in range(len(values))]
    if _are_numbers(values) and len(set(values)) == len(values):
        return np.array(values, float if dimension.name in ("theta", "phi") else None)
    return np.array([text_of(label) for label in dimension.labels])


def _are_numbers(values: Sequence[Any]) -> bool:
    return all(type(v) is float or (type(v) is int and abs(v) < 2**63) for v in values)


def _resolved(members: Members, dimension: Dimension, step: int, stride: int) -> Any:
    node: Any = members.member(step * stride).validate(Specification)
    for key in dimension.steps[step][0].keys:
        if isinstance(node, list | tuple):
            node = node[key] if isinstance(key, int) else getattr(node[0], key, None)
        else:
            node = getattr(node, str(key), None)
    return node[0] if isinstance(node, list) and len(node) == 1 else node


def dimensions(family: xr.Dataset) -> list[str]:
    """Those that tell the members apart."""
    return [str(name) for name in family["status"].dims]


def save_family(family: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a file that `copol.open_family` reads. A failed write leaves what was there."""
    write_dataset(_whole(family, None), path, "family", FORMAT_VERSION)


def open_family(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a family that this or any earlier release saved."""
    family = read_dataset(path, "family", FORMAT_VERSION, _MIGRATIONS)
    del family.attrs["format_version"]
    return _whole(family, path)


def _whole(family: xr.Dataset, path: str | os.PathLike[str] | None) -> xr.Dataset:
    if not isinstance(family, xr.Dataset) or not {"weights", "status"} <= set(family.data_vars):
        hint = "Make one with copol.synthesize_family"
        raise InputError("this is not a family of designs", file=path, hint=hint)
    return family
