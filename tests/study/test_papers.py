import subprocess
import sys

import pytest

import copol
from copol.study.layout import yaml_files
from copol.study.papers import load_paper
from tests.cli.running import ROOT

DESIGNS, ARRAYS = yaml_files(ROOT / "synthesis"), yaml_files(ROOT / "em_models")
PAPERS = yaml_files(ROOT / "papers")
CUT = "figures:\n  - {number: 1, kind: cut, designs: comisso2014_table1, "


def test_every_design_of_a_paper_is_reached_from_its_file():
    assert len(PAPERS) == 5
    for name, path in PAPERS.items():
        own = tuple(design for design in sorted(DESIGNS) if design.startswith(f"{name}_"))
        assert load_paper(path, DESIGNS, ARRAYS).designs == own
    assert load_paper(PAPERS["comisso2014"], DESIGNS, ARRAYS).arrays == ("comisso2014",)


def test_loading_needs_no_matplotlib():
    code = "import sys, copol.study.papers; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("designs:\n  - xiao2007_nul", r"no design 'xiao2007_nul'.*xiao2007_null"),
        ("figures:\n  - {number: 1, kind: layout, array: x}", "no array 'x' in em_models"),
        ("figures:\n  - {number: 1, kind: layout}", "of an array or of a design"),
        ("figures:\n  - {number: 1, kind: weights}", "unknown kind 'weights'"),
        ("figures:\n  - {number: ../1, kind: omitted, reason: x}", "should be like 3, 3a"),
        ("figures:\n  - {number: 2.10, kind: omitted, reason: x}", "in quotes"),
        ("tables:\n  - {number: 1, kind: weights, designs: comisso2014_table1}", "is a family"),
        (CUT + "case: b = 0}", "has no case 'b = 0'"),
        (CUT + "phi: 0, theta: 20}", "either θ or φ"),
        (CUT + "show: [co, axial_ratio]}", "a scale of its own"),
        (CUT + "span: [30, -30]}", "should rise"),
        (CUT + "labels: [a, b]}", "do not match the designs"),
        (
            "figures: [{number: 1a, kind: omitted, reason: x},\n"
            "  {number: 1A, kind: omitted, reason: x}]",
            "1A is given twice",
        ),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, message):
    path = tmp_path / "paper.yaml"
    path.write_text(f"citation: Somebody\n{text}\n", encoding="utf-8")
    with pytest.raises(copol.InputError, match=message) as raised:
        load_paper(path, DESIGNS, ARRAYS)
    assert raised.value.line == 3
