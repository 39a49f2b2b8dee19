"""Writing a family's folder, which has the same files as a design's."""

import csv
import io
import os
from functools import partial

import numpy as np
import xarray as xr

from copol.report.canvas import styled
from copol.report.design.weights import weight_columns
from copol.report.family.sections import family_page
from copol.report.family.view import FamilyView
from copol.report.folder import Data, write_folder
from copol.support.files import spreadsheet_text
from copol.synthesis.families.dataset import save_family
from copol.synthesis.specification import Specification


def write_family(
    array: xr.Dataset, family: xr.Dataset, folder: str | os.PathLike[str], name: str | None
) -> None:
    """Write design.nc, weights.csv and metrics.json. With a `name`, also the page and figures."""
    view = FamilyView(array, family)
    tables = {"weights.csv": beam_table(view).encode()}
    with styled():
        page = None if name is None else family_page(view, name)
        write_folder(folder, Data(view.metrics, tables, partial(save_family, family)), page)


def draw_family(
    array: xr.Dataset, family: xr.Dataset, folder: str | os.PathLike[str], name: str
) -> None:
    """Write figures/ and report.html alone."""
    with styled():
        write_folder(folder, None, family_page(FamilyView(array, family), name))


def beam_table(view: FamilyView) -> str:
    """One row for each port of each member."""
    family, members = view.family, view.members
    ports = [spreadsheet_text(str(port)) for port in family["port"].values]
    eirps = [members.member(n).validate(Specification).excitation.eirp for n in range(len(members))]
    names = list(weight_columns(view.weights[0], next(filter(None, eirps), None)))
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["beam", *view.dims, "status", "port", *names])
    coords = [[_cell(value) for value in family[dim].values.tolist()] for dim in view.dims]
    statuses = family["status"].values
    for number, place in enumerate(np.ndindex(members.shape)):
        head = [number + 1, *(c[n] for c, n in zip(coords, place, strict=True)), statuses[place]]
        columns = weight_columns(view.weights[number], eirps[number])
        values = [(columns[n] + 0.0).tolist() if n in columns else [""] * len(ports) for n in names]
        writer.writerows([*head, *row] for row in zip(ports, *values, strict=True))
    return stream.getvalue()


def _cell(value: object) -> object:
    return spreadsheet_text(value) if isinstance(value, str) else value
