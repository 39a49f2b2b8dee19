"""Gathering the members of a swept model into one summary.

From a swept model to its summary, table and page:

    loaded = load_model(path, check=False)     # loaded.members: None, or len() and .describe(n)
    loaded.member(n) -> LoadedModel            # an ordinary model, not checked
    gather(loaded, arrays: Sequence[Path], home: Path) -> Dataset
    save_sweep(sweep, path); open_sweep(path) -> Dataset
    report.sweep.write_sweep_report(sweep, path_html, name)    # and the CSV beside it

On to a family, with `synthesis.families.run` and `report`:

    ArrayFiles(paths: Sequence[Path]); ArrayFiles.of_sweep(summary: Path)
    family_of(spec) -> Members                 # of one, if the specification sweeps nothing
    synthesize_part(array, members, part) -> list[Record]      # for each array and part
    assemble(arrays, members, records, sweep=None) -> Dataset  # the array changes slowest
    write_family(arrays, family, folder, name); draw_family(arrays, family, folder, name)
"""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from copol.em_models import LoadedModel
from copol.em_models.sweep_file import (
    ArrayFiles,
    named_warnings,
    open_sweep,
    save_sweep,
    union_of_ports,
)
from copol.patterns.checks import array_warnings, check_array
from copol.patterns.port_figures import PORT_FIGURES, port_figures
from copol.patterns.provenance import Provenance, versions
from copol.patterns.schema import port_names
from copol.patterns.store import open_array
from copol.support.files import sha256

__all__ = ["ArrayFiles", "gather", "open_sweep", "save_sweep"]

_PER_PORT = ("frequency_index", "port")
#: name: (dimensions after the sweep's, unit). What a member lacks along them is NaN.
_NUMBERS = {
    "frequency_hz": (("frequency_index",), "Hz"),
    "position": (("port", "xyz"), "m"),
    **{name: (_PER_PORT, unit) for name, (_, unit) in PORT_FIGURES.items()},
    "failed_checks": (_PER_PORT, "1"),
}


def gather(loaded: LoadedModel, arrays: Sequence[Path], home: Path) -> xr.Dataset:
    """The summary, to be stored in the folder `home`, from the array file of each member."""
    members = loaded.members
    if members is None or len(arrays) != len(members):
        raise ValueError("a swept model and one array for each of its members are needed")
    found = [_facts(path, home) for path in arrays]
    coords = members.coordinates(lambda number: loaded.member(number).model)
    ports, columns = union_of_ports([own["ports"] for own in found])
    most_frequencies = max(len(own["frequency_hz"]) for own in found)
    sizes = {"frequency_index": most_frequencies, "port": len(ports), "xyz": 3}
    sweep = xr.Dataset(coords={**coords, "port": ports, "xyz": list("xyz")})
    for name in ("file", "sha256", "provenance"):
        sweep[name] = tuple(coords), np.reshape([own[name] for own in found], members.shape)
    for name, (dims, unit) in _NUMBERS.items():
        values = np.full((len(found), *(sizes[dim] for dim in dims)), np.nan)
        for row, own, column in zip(values, found, columns, strict=True):
            places = {"frequency_index": range(len(own["frequency_hz"])), "port": column}
            row[np.ix_(*(places.get(dim, range(3)) for dim in dims))] = own[name]
        shaped = values.reshape(*members.shape, *values.shape[1:])
        sweep[name] = (*coords, *dims), shaped, {"units": unit}
    stored = {
        "model": loaded.document.data,
        "versions": versions(),
        "warnings": named_warnings(sweep, [own["warnings"] for own in found]),
    }
    texts = {name: json.dumps(v, ensure_ascii=False, default=str) for name, v in stored.items()}
    return sweep.assign_attrs(texts)


def _facts(path: Path, home: Path) -> dict[str, Any]:
    array = open_array(path)
    ports, frequencies = port_names(array), array.frequency.values.tolist()
    origin, findings = Provenance.of(array), check_array(array)
    failed = np.zeros((len(frequencies), len(ports)))
    for finding in findings:
        failed[frequencies.index(finding.frequency), ports.index(finding.port)] += 1
    return {
        "file": Path(os.path.relpath(path, home)).as_posix(),
        "sha256": sha256(path),
        "provenance": origin.to_json(),
        "warnings": array_warnings(array) if findings else origin.warnings,
        "ports": ports,
        "frequency_hz": frequencies,
        "position": array.position.values,
        "failed_checks": failed,
        **port_figures(array),
    }
