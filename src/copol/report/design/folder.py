"""Writing a design's folder, so that it holds either the earlier result or the new one."""

import json
import os
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import xarray as xr

from copol.report.canvas import signature, styled
from copol.report.design import rotation
from copol.report.design.sections import design_page
from copol.report.design.view import DesignView
from copol.report.design.weights import weights_csv
from copol.report.page import Page
from copol.support.files import atomic_path
from copol.synthesis.design import Design

_PAGE = "report.html"


def write_design(
    array: xr.Dataset, design: Design, folder: str | os.PathLike[str], name: str
) -> None:
    """Write design.nc, weights.csv, metrics.json, figures/ and, last of all, report.html."""
    view = DesignView(array, design)
    with styled():
        files = {"weights.csv": weights_csv(view).encode(), **rotation.files(view)}
        write_folder(folder, design_page(view, name), design.metrics, files, design.save)


def write_folder(
    folder: str | os.PathLike[str],
    page: Page,
    metrics: Mapping[str, Any],
    others: Mapping[str, bytes],
    save: Callable[[Path], None],
) -> None:
    """`others` holds weights.csv, and `save` writes design.nc. Call this inside `styled`."""
    home, text = Path(folder), json.dumps(metrics, indent=2, ensure_ascii=False, allow_nan=False)
    files = {_PAGE: page.html().encode()}
    for plot in page.plots:
        files |= {f"figures/{plot.name}.svg": plot.svg, f"figures/{plot.name}.pdf": plot.pdf}
    files |= {"metrics.json": f"{text}\n".encode(), **others}
    # No file takes its name until all are written, and then the first entered is the last.
    with ExitStack() as staged:
        for file, content in files.items():
            staged.enter_context(atomic_path(home / file)).write_bytes(content)
        save(staged.enter_context(atomic_path(home / "design.nc")))
        (home / "figures").mkdir(exist_ok=True)
        (home / _PAGE).unlink(missing_ok=True)
        rotation.remove_earlier_files(home, files)
        _remove_earlier_figures(home / "figures", {home / file for file in files})


def _remove_earlier_figures(folder: Path, current: Collection[Path]) -> None:
    for path in (*folder.glob("*.pdf"), *folder.glob("*.svg")):
        readable = path not in current and path.is_file() and os.access(path, os.R_OK)
        if readable and os.fsencode(signature(path.stem)) in path.read_bytes():
            path.unlink()
