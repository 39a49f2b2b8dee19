"""A swept model from the command line."""

import csv
import json
import re
from pathlib import Path
from urllib.parse import unquote

import pytest

from tests.cli.running import copol, write

HOSTILE = '=<b>"a, b"</b>'
MODEL = f"""\
engine: analytic
frequency: 1 GHz
element: short_dipole
layout: {{kind: linear, count: 2, spacing: 0.5 lambda, along: y}}
pattern_step: 15
cases:
  '{HOSTILE}': {{}}
sweep:
  layout.count: COUNTS
"""
SPEC = "domain: {cut: 90}\nbeam: {theta: 0, polarization: x}\n"


def simulate(counts, output="out é#/x.nc"):
    return copol("simulate", write("m.yaml", MODEL.replace("COUNTS", str(counts))), "-o", output)


def files():
    return {path: path.read_bytes() for path in Path("out é#").rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_from_model_to_family():
    assert simulate([2, 3]).code == 0
    with Path("out é#/x.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["layout.count"] + row["port"] for row in rows] == ["21", "22", "31", "32", "33"]
    assert {row["case"] for row in rows} == {f"'{HOSTILE}"}
    alone = json.loads(copol("info", f"out é#/{rows[-1]['file']}", "--json").out)
    member = json.loads(copol("info", "out é#/x.nc", "--json").out)["members"][1]
    for key in ("ports", "frequencies", "positions", "peak_realized_gain_dbi", "reflection_db"):
        assert member[key] == alone[key]
    assert "1.76" in copol("info", "out é#/x.nc", "--html", "pages/x.html").out
    page = Path("pages/x.html").read_text("utf-8")
    assert "<b>" not in page
    links = re.findall(r'href="([^"#]*\.nc)"', page)
    assert [Path("pages", unquote(link)).is_file() for link in links] == [True, True]
    assert copol("synthesize", "out é#/x.nc", write("s.yaml", SPEC), "-o", "d").code == 0
    assert json.loads(Path("d/metrics.json").read_text("utf-8"))["members"] == 2
    assert Path("d/figures/sweep_array_layout_count.svg").exists()


def test_a_rerun_gives_the_same_bytes_and_removes_only_its_own_members():
    simulate([2, 3])
    write("out é#/x_members/notes.txt", "mine")
    before = files()
    simulate([4, 5, 6])
    assert simulate([2, 3]).code == 0
    assert files() == before


def test_a_user_s_table_is_not_replaced():
    table = write("x.csv", "x,y\n0,0\n")
    outcome = simulate([2], "x.nc")
    assert (outcome.code, table.read_text()) == (2, "x,y\n0,0\n")
    assert "x.csv: would be replaced" in outcome.err


def test_a_missing_member_is_named():
    simulate([2, 3])
    next(Path("out é#/x_members").glob("2-*")).unlink()
    outcome = copol("synthesize", "out é#/x.nc", write("s.yaml", SPEC), "-o", "d")
    assert outcome.code == 2
    assert re.search(r"2-\w+\.nc is missing", outcome.err)


def test_members_that_share_an_element_equal_the_models_run_alone():
    head = "engine: gsm\nfrequency: 1 GHz\nelement: dipole\npattern_step: 10\n"
    head += "layout: {kind: linear, count: 2, along: y, spacing: 0.7 lambda}\n"
    swept = write("m.yaml", head + "sweep: {layout.spacing: [0.6 lambda, 0.7 lambda]}")
    assert copol("simulate", swept, "-o", "x.nc").code == 0
    assert copol("simulate", write("one.yaml", head), "-o", "one.nc").code == 0
    assert next(Path("x_members").glob("2-*")).read_bytes() == Path("one.nc").read_bytes()
