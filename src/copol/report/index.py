"""The page that lists a study's designs and arrays. It reads no patterns."""

import json
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import h5py
import netCDF4
import numpy as np

from copol.report import published, wording
from copol.report.page import Block, Cell, Page, Section, Table, Text
from copol.support.errors import InputError
from copol.support.files import write_text
from copol.synthesis.published import Published

Row = list[str | Cell]


@dataclass(frozen=True)
class _Listed:
    title: Cell
    metrics: dict[str, Any]
    published: Published | None


def write_index(
    path: str | os.PathLike[str],
    title: str,
    arrays: Mapping[str, Path],
    designs: Mapping[str, Path],
    evaluations: Mapping[str, Path] | None = None,
) -> None:
    """`arrays` are netCDF files, each with its page beside it, and the others are folders."""
    home = Path(path).parent
    listed = [_read_design(name, Path(folder), home) for name, folder in designs.items()]
    array_rows = [_array_row(name, Path(file), home) for name, file in arrays.items()]
    swaps = _evaluations(evaluations or {}, home)
    sections = [_designs(listed), swaps, _papers(listed), _arrays(array_rows)]
    page = Page("Study", title, _verdict(listed, len(arrays)), [], [s for s in sections if s])
    write_text(path, page.html())


def _verdict(listed: list[_Listed], arrays: int) -> Cell:
    held = f"{wording.count(len(listed), 'design')}, {wording.count(arrays, 'array')}"
    if not listed:
        return Cell(held)
    missed = Counter(item.metrics["status"] for item in listed if not item.metrics["met"])
    if not missed:
        return Cell(held, "Every design meets its specification.", "good")
    parts = [f"{n:,} {wording.STATUSES[status][0].lower()}" for status, n in sorted(missed.items())]
    return Cell(held, f"{len(listed) - missed.total():,} met, {', '.join(parts)}.", "bad")


def _designs(listed: list[_Listed]) -> Section | None:
    head = ["Design", "Status", "Peak sidelobe", "Cross-polar", "Axial ratio", "Gain", "Gain loss"]
    rows = [_design_row(item) for item in listed]
    return Section("Designs", [Table([*head, "DRR"], rows, words=(0, 1))]) if rows else None


def _design_row(item: _Listed) -> Row:
    metrics = item.metrics
    status, tone = wording.STATUSES[metrics["status"]]
    remarks = ["superdirective"] * metrics["superdirective"]
    if "members" in metrics:
        remarks.insert(0, f"worst of {wording.count(metrics['members'], 'member')}")
    if metrics["warnings"]:
        remarks.append(wording.count(len(metrics["warnings"]), "warning"))
    if metrics["tolerance"] and metrics["tolerance"]["yield"] is not None:
        remarks.append(f"yield {wording.percent(metrics['tolerance']['yield'])}")
    return [
        item.title,
        Cell(status, ", ".join(remarks), tone),
        *(
            wording.level(metrics[key])
            for key in ("peak_sidelobe_db", "cross_polarization_db", "axial_ratio_db")
        ),
        wording.level(metrics["realized_gain_dbi"], "dBi"),
        wording.level(metrics["gain_loss_db"]),
        wording.level(metrics["drr_db"]),
    ]


def _evaluations(folders: Mapping[str, Path], home: Path) -> Section | None:
    rows: list[Row] = []
    for name, folder in folders.items():
        try:
            found = json.loads((folder / "evaluation.json").read_bytes())
        except (OSError, ValueError) as error:
            raise _unreadable(folder / "evaluation.json") from error
        array = found["kept"]["provenance"]["specification"]["array"]
        rows.append([Cell(name, f"on {array}", link=_link(folder / "report.html", home))])
        for metrics in (found["kept"], found["redesigned"]):
            status, tone = wording.STATUSES[metrics["status"]]
            rows[-1].append(Cell(status, metrics["verdict"], tone))
    table = Table(["Evaluation", "Same weights", "Designed again"], rows, words=(0, 1, 2))
    return Section("Evaluations", [table]) if rows else None


def _papers(listed: list[_Listed]) -> Section | None:
    by_paper: dict[str, list[Row]] = {}
    for item in listed:
        if item.published:
            for row in published.comparison(item.published, item.metrics):
                design = Cell(item.title.text, link=item.title.link)
                by_paper.setdefault(item.published.citation, []).append([design, *row])
    blocks: list[Block] = []
    for citation, rows in by_paper.items():
        blocks += [Text(citation), Table(["Design", *published.HEAD], rows, words=(0, 1, 5))]
    return Section("Published figures", blocks) if blocks else None


def _arrays(rows: list[Row]) -> Section | None:
    head = ["Array", "Engine", "Ports", "Frequencies", "Coupling", "Level"]
    return Section("Arrays", [Table(head, rows, words=(0, 1, 3, 4, 5))]) if rows else None


def _read_design(name: str, folder: Path, home: Path) -> _Listed:
    file = folder / "metrics.json"
    try:
        metrics = json.loads(file.read_bytes())
        file = folder / "design.nc"
        # h5py opens a file faster than netCDF4, which counts in a large study.
        with h5py.File(file, locking=False) as stored:
            text = np.ravel(stored.attrs["specification"])[0]
        given = {key.lower(): value for key, value in json.loads(text).items()}
    except (OSError, ValueError, KeyError) as error:
        raise _unreadable(file) from error
    resolved = metrics["provenance"]["specification"]
    about = resolved.get("description") or resolved.get("array") or ""
    paper = Published.model_validate(given["published"]) if given.get("published") else None
    return _Listed(Cell(name, about, link=_link(folder / "report.html", home)), metrics, paper)


def _array_row(name: str, file: Path, home: Path) -> Row:
    try:
        with netCDF4.Dataset(file) as stored:
            return [
                Cell(name, link=_link(file.with_suffix(".html"), home)),
                json.loads(getattr(stored, "provenance", "{}")).get("engine", "unknown"),
                f"{len(stored.dimensions['port']):,}",
                wording.frequencies(stored["frequency"][:].tolist()),
                stored.getncattr("coupling"),
                stored.getncattr("level"),
            ]
    except (OSError, ValueError, LookupError, AttributeError) as error:
        raise _unreadable(file) from error


def _link(target: Path, home: Path) -> str:
    """Empty if there is no such page."""
    relative = Path(os.path.relpath(target, home)).as_posix()
    return quote(os.fsencode(relative)) if target.is_file() else ""


def _unreadable(file: Path) -> InputError:
    return InputError("is missing or damaged", file=file, hint="Delete the result and run again")
