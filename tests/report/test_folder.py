import csv
import json
import re
import shutil
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import copol
from copol.report import write_design
from tests.report.cases import MARKUP, NAMES, Parsed, designed

DOCS = Path(__file__).parents[2] / "docs" / "results.md"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def table(folder):
    with (folder / "weights.csv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    ports = [row.pop("port") for row in rows]
    return ports, {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def test_files_hold_the_design_exactly(line_folder):
    _, design = designed("line")
    ports, columns = table(line_folder)
    assert ports == ["'=1+1", *NAMES[1:]]
    assert np.array_equal(columns["real"] + 1j * columns["imag"], design.weights.values)
    assert json.loads((line_folder / "metrics.json").read_bytes()) == design.metrics
    assert copol.open_design(line_folder / "design.nc").weights.equals(design.weights)


def test_watts_and_phases_as_listed_radiate_the_eirp(line_folder):
    """Isotropic elements: the EIRP is |Σ √P exp(j(phase + k x sin θ))|²."""
    _, columns = table(line_folder)
    path = 2 * np.pi * 1e9 / 299_792_458 * columns["x_m"] * np.sin(np.radians(10))
    waves = np.sqrt(columns["power_w"]) * np.exp(1j * (np.radians(columns["phase_deg"]) + path))
    assert abs(waves.sum()) ** 2 == pytest.approx(100, rel=1e-6)
    assert columns["power_share"] == pytest.approx(columns["power_w"] / columns["power_w"].sum())
    relative = columns["power_w"] / columns["power_w"].max()
    assert columns["amplitude_db"] == pytest.approx(10 * np.log10(relative))


def test_a_port_that_is_off_has_numbers_and_no_power(study):
    _, columns = table(study / "designs" / "planar")
    assert [columns[name][3] for name in ("power_share", "amplitude_db")] == [0, -300]
    assert "power_w" not in columns


def test_names_stay_text_on_the_page(line_folder):
    page = Parsed(line_folder / "report.html")
    assert not page.tags & {"script", "b", "i"}
    assert all(name in page.text for name in NAMES)
    body = page.text[page.text.index("Design\n") :]
    assert body.index(MARKUP) < body.index("All limits are met") < body.index("Requirements")


def test_rewriting_gives_equal_bytes_and_clears_only_its_own(study, line_folder, tmp_path):
    folder = shutil.copytree(line_folder, tmp_path / "used")
    shutil.copy(folder / "figures" / "baselines.pdf", folder / "figures" / "baselines kept.pdf")
    (folder / "figures" / "mine.svg").write_text("<svg/>")
    (folder / "notes.txt").write_text("mine")
    own = {"figures/baselines kept.pdf", "figures/mine.svg", "notes.txt"}
    expected = {name: data for name, data in contents(folder).items() if name in own}
    expected |= contents(study / "designs" / "infeasible")
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True, "savefig.bbox": "tight"}):
        before = dict(matplotlib.rcParams.items())
        write_design(*designed("infeasible"), folder, "infeasible")
        assert dict(matplotlib.rcParams.items()) == before
    assert contents(folder) == expected


def test_a_full_disk_leaves_the_earlier_result(line_folder, tmp_path, monkeypatch):
    folder, write = shutil.copytree(line_folder, tmp_path / "used"), Path.write_bytes

    def fill(path, data):
        if "weights.csv" in path.name:
            raise OSError(28, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.raises(copol.CopolError, match=r"weights\.csv: cannot be written.*disk is full"):
        write_design(*designed("infeasible"), folder, "other")
    assert contents(folder) == contents(line_folder)


@pytest.mark.skipif(not shutil.which("pdffonts"), reason="poppler is not installed")
def test_figures_are_one_column_wide_with_embedded_truetype(study):
    figures = study / "designs" / "planar" / "figures"
    assert {p.stem for p in figures.glob("*.pdf")} == {p.stem for p in figures.glob("*.svg")}
    for pdf in figures.glob("*.pdf"):
        assert re.search(rb"/MediaBox \[ 0 0 252 ", pdf.read_bytes())
        assert pdf.stat().st_size < 150_000
        fonts = subprocess.run(["pdffonts", pdf], capture_output=True, text=True, check=True)
        listed = fonts.stdout.splitlines()[2:]
        assert listed and all(re.search(r"TrueType +\S+ +yes", line) for line in listed)


def test_the_docs_name_every_key_and_column(line_folder):
    def keys(data):
        if isinstance(data, list):
            return {key for item in data for key in keys(item)}
        if not isinstance(data, dict):
            return set()
        inner = [v for k, v in data.items() if k not in ("specification", "model", "versions")]
        return set(data) | keys(inner)

    documented = set(
        re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", DOCS.read_text("utf-8"))))
    )
    used = keys([designed(case)[1].metrics for case in ("line", "planar", "infeasible")])
    assert (used | set(table(line_folder)[1])) - documented == set()
