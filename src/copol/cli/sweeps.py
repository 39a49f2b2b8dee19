"""What `copol simulate` and `copol info` do with a swept model."""

import json
import os
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

from copol.cli.bars import working
from copol.cli.messages import labelled, plain, say
from copol.cli.outputs import check_output
from copol.cli.tables import show_table
from copol.em_models import LoadedModel
from copol.em_models.sweep import gather
from copol.em_models.sweep_file import dimensions_of_sweep, open_sweep, save_sweep
from copol.patterns.port_figures import PORT_FIGURES, as_lists
from copol.patterns.provenance import hashed, values_sha256
from copol.patterns.store import save_array
from copol.report.page import Table
from copol.report.sweep import member_cells, sweep_page, sweep_table
from copol.support.errors import InputError, warn
from copol.support.files import atomic_path, write_text
from copol.support.sweep import Sweep
from copol.support.text import read_bytes

_MEMBER_FILE = re.compile(r"\d+-[0-9a-f]{8}\.nc")


def simulate(loaded: LoadedModel, members: Sweep, output: Path, inputs: list[Path]) -> None:
    """A member's file is named after its keys, so an earlier sweep stays whole until the end."""
    folder, table = output.with_name(f"{output.stem}_members"), output.with_suffix(".csv")
    check_output(folder, folder=True)
    check_output(table, inputs)
    if table == output or (table.exists() and read_bytes(table, 7) not in (b"", b"member,")):
        hint = "Name another .nc file to write, or move this one"
        raise InputError("would be replaced by the sweep's table", file=table, hint=hint)
    paths = []
    with TemporaryDirectory() as elements:
        for number in range(len(members)):
            member, name = loaded.member(number), members.describe(number)
            digest = values_sha256([member.document.data, hashed(member.input_files())])
            paths.append(folder / f"{number + 1}-{digest[:8]}.nc")
            if cost := member.estimate():
                say(f"{name}: {cost}.")
            with members.blaming(number), working(f"Simulating {number + 1} of {len(members)}"):
                save_array(_array(member, Path(elements)), paths[-1])
    with working("Gathering the members"):
        sweep = gather(loaded, paths, output.parent)
        with atomic_path(table) as partial:
            partial.write_bytes(sweep_table(sweep).encode())
            save_sweep(sweep, output)
    for path in set(folder.iterdir()) - set(paths):
        if _MEMBER_FILE.fullmatch(path.name):
            path.unlink()
    for message in json.loads(sweep.attrs["warnings"]):
        warn(message)
    say(f"Wrote {output} and {table}, and {len(paths):,} array{'s' * (len(paths) > 1)} in {folder}")


def _array(member: LoadedModel, elements: Path) -> Any:
    """Members that have the same element characterize it once. Warnings come with the summary."""
    model, document = member.model, member.document

    def work() -> xr.Dataset:
        if (key := model.element_key(document)) is None:
            return model.simulate(document)
        if not (file := elements / f"{key}.nc").exists():
            model.characterize(document, file)
        return model.simulate(document, [file])

    return document.checked(work)


def info(summary: Path, as_json: bool, html: Path | None) -> None:
    sweep = open_sweep(summary)
    if html:
        check_output(html, [summary])
        home = Path(os.path.relpath(summary.parent, html.parent)).as_posix()
        write_text(html, sweep_page(sweep, summary.stem, home))
    warnings = json.loads(sweep.attrs["warnings"])
    if as_json:
        print(json.dumps({"members": _as_data(sweep), "warnings": warnings}, indent=2))
        return
    say("A swept array. Of each member, the worst port at its worst frequency:")
    show_table(Table(*member_cells(sweep)))
    say()
    for message in warnings:
        say(labelled("warning", message))
    if not sweep["failed_checks"].sum():
        say(plain("The physical checks found no fault.", "green"))
    if html:
        say(f"Report: {html}")


def _as_data(sweep: xr.Dataset) -> list[dict[str, Any]]:
    """The names are those of a single array: figures are lists over frequency, then port."""
    dims, members = dimensions_of_sweep(sweep), []
    for place in np.ndindex(sweep["file"].shape):
        own = sweep.isel(dict(zip(dims, place, strict=True)))
        held = own["failed_checks"].notnull()
        own = own.isel(port=held.any("frequency_index"), frequency_index=held.any("port"))
        figures = {name: as_lists(own[name].values) for name in PORT_FIGURES}
        members.append(
            {
                "coordinates": {dim: own[dim].item() for dim in dims},
                "units": {dim: own[dim].attrs.get("units") for dim in dims},
                "file": own["file"].item(),
                "frequencies": own["frequency_hz"].values.tolist(),
                "ports": own["port"].values.tolist(),
                "positions": own["position"].values.tolist(),
                **figures,
                "failed_checks": own["failed_checks"].values.astype(int).tolist(),
            }
        )
    return members
