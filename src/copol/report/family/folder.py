"""Writing a family's folder, which has the same files as a design's."""

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from copol.em_models.sweep_file import Arrays
from copol.report.canvas import styled
from copol.report.design.tables import weight_columns
from copol.report.family.sections import family_page
from copol.report.family.view import FamilyView
from copol.report.folder import Data, write_folder
from copol.report.sweep_axes import csv_text, headings, places
from copol.synthesis.families.dataset import FIGURES, METHOD_FIGURES, save_family
from copol.synthesis.specification import Specification


def write_family(
    arrays: Arrays, family: xr.Dataset, folder: str | os.PathLike[str], name: str | None
) -> None:
    """Write design.nc, the tables and metrics.json. With a `name`, also the page and figures."""
    view = FamilyView(arrays, family)
    tables = {"weights.csv": beam_table(view).encode(), "members.csv": member_table(view).encode()}
    with styled():
        page = None if name is None else family_page(view, name)
        write_folder(folder, Data(view.metrics, tables, partial(save_family, family)), page)


def draw_family(
    arrays: Arrays, family: xr.Dataset, folder: str | os.PathLike[str], name: str
) -> None:
    """Write figures/ and report.html alone."""
    with styled():
        write_folder(folder, None, family_page(FamilyView(arrays, family), name))


def beam_table(view: FamilyView) -> str:
    """One row for each port of each member."""
    members, ports = view.members, view.family["port"].values
    eirps = [members.member(n).validate(Specification).excitation.eirp for n in range(len(members))]
    names = list(weight_columns(np.ones(1, complex), next(filter(None, eirps), None)))
    statuses = view.family["status"].values.ravel()

    def rows() -> Iterator[list[Any]]:
        for number, place in enumerate(places(view.family, view.dims)):
            held = ~np.isnan(view.weights[number])
            columns = weight_columns(view.weights[number, held], eirps[number % len(members)])
            values = [columns.get(name, np.full(held.sum(), np.nan)).tolist() for name in names]
            for row in zip(ports[held], *values, strict=True):
                yield [number + 1, *place, statuses[number], *row]

    return csv_text(["beam", *headings(view.family, view.dims), "status", "port", *names], rows())


def member_table(view: FamilyView) -> str:
    """One row for each member."""
    family = view.family
    names = ["status", "met", "superdirective", *FIGURES, *METHOD_FIGURES]
    columns = {name: family[name].values.ravel().tolist() for name in names if name in family}
    for key, margins in family["margin_db"].to_dataset("requirement").items():
        if margins.notnull().any():
            columns[f"{key}.margin_db"] = margins.values.ravel().tolist()
    rows = zip(places(family, view.dims), *columns.values(), strict=True)
    return csv_text(
        ["beam", *headings(family, view.dims), *columns],
        ([number, *place, *rest] for number, (place, *rest) in enumerate(rows, 1)),
    )
