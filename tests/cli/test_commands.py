import inspect
import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

import copol as library
from copol import conic, save_array
from copol.cli import import_
from copol.formats.options import ImportOptions
from tests.cli.running import copol, write
from tests.synthesis.arrays import line, line_spec

MODEL = """\
engine: analytic
frequency: 300 MHz
element: {kind: short_dipole}
layout: {kind: list, unit: lambda, positions: [[0, 0, 0], [0, 0.5, 0], [0, 1, 0]]}
"""
SPECIFICATION = """\
domain: {cut: 90}
beam: {theta: 0, phi: 90, polarization: x}
sidelobes:
  - {region: {outside: {cone: 50}}, max_db: LIMIT}
maximize: gain
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COPOL_TRACEBACK", raising=False)


@pytest.fixture
def array_file():
    outcome = copol("simulate", write("line.yaml", MODEL), "-o", "out/line.nc")
    assert (outcome.code, outcome.out) == (0, "Wrote out/line.nc: 3 ports at 300 MHz\n")
    return Path("out/line.nc")


def test_help_loads_no_numerical_package():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "copol", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.split("|")[-1].strip() for line in shown.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "snakemake", "pydantic", "matplotlib"}
    for name in ("init", "run", "simulate", "import", "info", "synthesize", "doctor"):
        assert f"\n  {name} " in shown.stdout


def test_version():
    assert copol("--version").out == f"copol {version('copol')}\n"


def test_info_gives_a_short_dipole_its_known_gain(array_file):
    facts = json.loads(copol("info", array_file, "--json").out)
    assert facts["frequencies"] == [300e6]
    assert facts["positions"][2] == pytest.approx([0, 0.99931, 0], abs=1e-5)
    assert facts["peak_realized_gain_dbi"] == [pytest.approx([10 * np.log10(1.5)] * 3, abs=1e-3)]
    assert facts["radiated_power"] == [pytest.approx([1] * 3, abs=1e-3)]
    assert facts["warnings"] == []
    shown = copol("info", array_file).out
    assert all(text in shown for text in ("300 MHz", "999.31", "1.76", "found no fault"))


def test_info_shows_failed_checks_and_keeps_names_as_text(array_file):
    array = library.open_array(array_file).drop_vars(["s", "port_in"], errors="ignore")
    array = array.assign_coords(port=["[red]a[/]", ":smile:", "\x1b[2Jc"])
    array["e_theta"] *= 3
    library.save_array(array, array_file)
    outcome = copol("info", array_file)
    assert outcome.code == 0
    assert "warning: port '[red]a[/]' at 300 MHz" in outcome.out
    assert ":smile:" in outcome.out
    assert "\x1b" not in outcome.out


def test_info_claims_no_gain_for_relative_data(array_file):
    library.save_array(library.open_array(array_file).assign_attrs(level="relative"), array_file)
    facts = json.loads(copol("info", array_file, "--json").out)
    assert facts["peak_realized_gain_dbi"] == facts["radiated_power"] == [[None] * 3]


def test_info_writes_a_page(array_file):
    assert copol("info", array_file, "--html", "line.html").code == 0
    assert "</html>" in Path("line.html").read_text("utf-8")


@pytest.mark.parametrize(("limit", "code", "status"), [(-12, 0, "optimal"), (-80, 3, "infeasible")])
def test_synthesize_reports_whether_met_or_not(array_file, limit, code, status):
    write("beam.yaml", SPECIFICATION.replace("LIMIT", str(limit)))
    outcome = copol("synthesize", array_file, "beam.yaml", "-o", "design")
    metrics = json.loads(Path("design/metrics.json").read_text("utf-8"))
    assert (outcome.code, metrics["status"]) == (code, status)
    assert outcome.out == f"{metrics['verdict']}\nReport: design/report.html\n"
    assert Path("design/report.html").exists()


def test_synthesize_warns_of_a_faulty_array_and_a_superdirective_design():
    close = line(6, spacing=0.1).array
    close.e_phi[0, 0] *= 3
    save_array(close, "close.nc")
    write("beam.yaml", json.dumps(line_spec(30)))
    outcome = copol("synthesize", "close.nc", "beam.yaml", "-o", "design")
    assert outcome.code == 0
    assert "port '1' at" in outcome.err and "superdirective" in outcome.err


def test_import_has_a_flag_for_every_option():
    flags = set(inspect.signature(import_.command).parameters) - {"files", "output"}
    assert flags == set(ImportOptions.model_fields)


def test_import_reads_a_real_export(samples):
    export = samples / "hfss_array/pyaedt_2x2_complete/pyaedt_antenna_metadata.json"
    outcome = copol("import", export, "--frequency", "21GHz", "-o", "a.nc")
    assert (outcome.code, outcome.out.split("\n")[0]) == (0, "Wrote a.nc: 4 ports at 21 GHz")
    assert "Assumed: The idle ports are taken as matched." in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("simulate typo.yaml -o a.nc", "typo.yaml:3: elment: unknown key. Did you mean 'element'?"),
        ("simulate [b]absent.yaml -o a.nc", "[b]absent.yaml: no such file"),
        ("simulate line.yaml -o line.yaml", "line.yaml: is also an input"),
        ("simulate line.yaml -o typo.yaml", "typo.yaml: exists and is not a copol array"),
        ("simulate line.yaml -o .", ".: this is a folder"),
        ("simulate line.yaml -o line.yaml/a.nc", "line.yaml/a.nc: cannot be written"),
        ("synthesize a.nc line.yaml -o line.yaml", "line.yaml: this is a file"),
        ("info line.yaml", "line.yaml: is not a copol array file"),
        ("import absent.ffd -o a.nc", "absent.ffd: no such file"),
        ("import line.yaml --columns theta -o a.nc", "--columns: expected QUANTITY=COLUMN"),
        ("init line.yaml", "line.yaml: this is a file"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(arguments, message):
    files = {"line.yaml": MODEL, "typo.yaml": MODEL.replace("element", "elment")}
    for name, text in files.items():
        write(name, text)
    outcome = copol(*arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith(f"error: {message}")
    assert outcome.err.count("\n") == 1
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


def test_an_unexpected_error_is_short_unless_the_traceback_is_asked_for(monkeypatch):
    monkeypatch.setattr("copol.cli.init.create_study", lambda *arguments: 1 / 0)
    outcome = copol("init", "s")
    assert outcome.code == 1
    assert "ZeroDivisionError" in outcome.err and "COPOL_TRACEBACK=1" in outcome.err
    assert "Traceback" not in outcome.err
    monkeypatch.setenv("COPOL_TRACEBACK", "1")
    assert "Traceback" in copol("init", "s").err


def test_init_overwrites_nothing():
    write("s/.gitignore", "mine")
    assert copol("init", "s").code == 0
    assert Path("s/.gitignore").read_text() == "mine"
    Path("s/Snakefile").unlink()
    assert copol("init", "s").code == 2
    assert not Path("s/Snakefile").exists()


def test_a_terminal_gets_progress_bars(monkeypatch):
    from copol.cli.bars import working
    from copol.support import progress

    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")

    def work(*arguments):
        with working("Outer"), progress.task("Port [/b]", 7) as advance:
            advance()
        return []

    monkeypatch.setattr("copol.cli.init.create_study", work)
    drawn = copol("init", "s").err
    assert "Port [/b]" in drawn and "/7" in drawn


def test_doctor_tries_things_and_says_how_to_get_the_rest(monkeypatch):
    monkeypatch.setenv("PATH", "")
    outcome = copol("doctor")
    assert outcome.code == 0
    lines = {" ".join(line.split()[:2]): line for line in outcome.out.splitlines()}
    for name in ("engine analytic", "engine nec", "solver clarabel", "solver scs"):
        assert " works: " in lines[name]
    assert ("works" in lines["solver mosek"]) == (conic.unavailable("mosek") is None)


def test_doctor_fails_if_the_default_solver_gives_a_wrong_answer(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(
        conic, "solve", lambda _, name: conic.Solution("optimal", name, objective=2)
    )
    outcome = copol("doctor")
    assert outcome.code == 1
    assert "fails a problem with a known answer" in outcome.out
