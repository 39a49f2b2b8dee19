"""The array page."""

import os
from dataclasses import asdict

import xarray as xr

from copol.patterns.checks import array_warnings
from copol.patterns.provenance import Provenance
from copol.report import provenance, wording
from copol.report.page import Bullets, Cell, Page, Section
from copol.support.files import write_text


def write_array_report(array: xr.Dataset, path: str | os.PathLike[str], name: str) -> None:
    ports = wording.count(array.sizes["port"], "port")
    verdict = Cell(ports, wording.frequencies(array.frequency.values.tolist()))
    origin = Section("Provenance", provenance.array_origin(asdict(Provenance.of(array))))
    summary = [Bullets("Warnings", array_warnings(array), "warning")]
    write_text(path, Page("Array", name, verdict, summary, [origin]).html())
