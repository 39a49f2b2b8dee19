"""Studies with the real engines and reports."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import copol as library
from copol.study import TEMPLATE
from tests.cli.running import ROOT, copol, with_commands_on_path, write


def test_a_real_hfss_export_goes_to_a_report(samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export = samples.absolute() / "hfss_array/pyaedt_2x2_complete/pyaedt_antenna_metadata.json"
    write("em_models/hfss.yaml", f"engine: import\nfiles: {json.dumps(str(export))}\n")
    write(
        "synthesis/beam.yaml",
        "array: hfss\nfrequency: 21 GHz\ndomain: {cut: 0}\n"
        "beam: {theta: 0, phi: 0, polarization: any}\nmaximize: gain\n",
    )
    outcome = copol("run")
    assert outcome.code == 0, outcome

    array = library.open_array("results/arrays/hfss.nc")
    faulty = f"warning: port '{array.port.values[0]}' at "
    warned = {line.split(": ")[1] for line in outcome.err.splitlines() if line.startswith(faulty)}
    assert len(warned) == 4
    assert not any(line.endswith(" 21 GHz") for line in warned)
    equal = library.far_field(array, np.ones(4), [0, 30], 0, "21 GHz").realized_gain_dbi
    assert equal.values == pytest.approx([0.29, -2.59], abs=0.01)

    metrics = json.loads(Path("results/designs/beam/metrics.json").read_text("utf-8"))
    assert metrics["status"] == "optimal"
    assert metrics["realized_gain_dbi"] >= 0.29
    assert "designs/beam/report.html" in Path("results/index.html").read_text("utf-8")


def test_plain_snakemake_plans_the_quick_example_of_the_repository(tmp_path):
    for name in ("em_models", "synthesis"):
        shutil.copytree(ROOT / name, tmp_path / name)
    assert (ROOT / "Snakefile").read_bytes() == (TEMPLATE / "Snakefile").read_bytes()
    shutil.copy(ROOT / "Snakefile", tmp_path)
    planned = subprocess.run(
        ["snakemake", "--dry-run", "--config", "targets=sequential_rhcp"],
        cwd=tmp_path,
        env=with_commands_on_path(),
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Array sequential_dipoles" in planned.stdout
    assert "Design sequential_rhcp" in planned.stdout
