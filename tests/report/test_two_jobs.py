"""A study writes a design's data in one job, and draws its page from the files in another."""

import subprocess
import sys

import pytest

import copol
from copol.report import draw_design, wording, write_design
from tests.report.cases import designed
from tests.report.test_folder import contents


@pytest.mark.parametrize("case", ["line", "infeasible", "wideband", "rotation"])
def test_a_page_from_the_files_is_that_from_memory(case, tmp_path):
    array, design = designed(case)
    write_design(array, design, tmp_path / "one", case)
    copol.save_array(array, tmp_path / "array.nc")
    stored, two = copol.open_array(tmp_path / "array.nc"), tmp_path / "two"
    write_design(stored, design, two, None)
    assert not (two / "report.html").exists()
    draw_design(stored, copol.open_design(two / "design.nc"), two, case)
    assert contents(two) == contents(tmp_path / "one")


def test_writing_data_loads_nothing_that_draws():
    script = (
        "import sys, copol.synthesis.run; from copol.report import write_design; "
        "print(*{'matplotlib', 'jinja2'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("port 'a.b': too much power", "Port"),
        ("at 2.4 GHz: too coarse", "At"),
        ("port1.ffd: a row is missing", "port1.ffd:"),
        ("my deck.nec:12: a wire is thick", "my"),
        ("openEMS ignored a sheet", "openEMS"),
    ],
)
def test_a_warning_gets_a_capital_unless_it_starts_with_a_name(text, shown):
    assert wording.capital(text).split()[0] == shown
