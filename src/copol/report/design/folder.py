"""The files of a design."""

import os
from pathlib import Path

import xarray as xr

from copol.report.canvas import styled
from copol.report.design import rotation
from copol.report.design.sections import design_page
from copol.report.design.view import DesignView
from copol.report.design.weights import weights_csv
from copol.report.folder import Data, write_folder
from copol.synthesis.design import Design


def write_design(
    array: xr.Dataset, design: Design, folder: str | os.PathLike[str], name: str | None
) -> None:
    """Write design.nc, weights.csv and metrics.json. With a `name`, also the page and figures."""
    view = DesignView(array, design)
    tables = {"weights.csv": weights_csv(view).encode(), **rotation.files(view)}
    with styled():
        page = None if name is None else design_page(view, name)
        write_folder(folder, Data(design.metrics, tables, design.save), page)
    rotation.remove_earlier_files(Path(folder), tables)


def draw_design(
    array: xr.Dataset, design: Design, folder: str | os.PathLike[str], name: str
) -> None:
    """Write figures/ and report.html alone."""
    with styled():
        write_folder(folder, None, design_page(DesignView(array, design), name))
