"""Names that hold markup, quotes, spaces or a leading `=` stay text in exports and messages."""

import csv
import shlex

import pytest
from scipy.io import loadmat

import copol as library
from copol.formats.export import ARRAY_FORMATS
from tests.cli.running import copol
from tests.report.cases import LINE, analytic
from tests.study.small_study import DESIGN, PORTS

NAMES = [*PORTS, "../up", "[bold]x, y"]


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    element = {"kind": "dipole", "length": "0.47 lambda", "along": "y"}
    array = analytic(element, LINE, engine="nec", pattern_step=10)
    array = array.assign_coords(port=NAMES, port_in=NAMES)
    library.save_array(array, "array.nc")
    spec = {"domain": {"cut": 0}, "beam": {"theta": 0, "polarization": "y"}, "baselines": False}
    library.synthesize(array, spec).save(f"{DESIGN}/design.nc")
    return tmp_path / "work"


def test_exported_weights(home):
    for to in ("csv", "hfss", "mat"):
        assert copol("export", f"{DESIGN}/design.nc", "--to", to).code == 0
    for to in ("csv", "hfss"):
        with (home / f"{DESIGN}_{to}.csv").open(encoding="utf-8", newline="") as stream:
            assert [row[0] for row in csv.reader(stream)][1:] == [f"'{NAMES[0]}", *NAMES[1:]]
    assert list(loadmat(home / f"{DESIGN}_mat.mat", squeeze_me=True)["ports"]) == NAMES


@pytest.mark.parametrize("to", ARRAY_FORMATS)
def test_an_exported_array_stays_in_its_place(home, to):
    before = set(home.parent.rglob("*"))
    assert copol("export", "array.nc", "--to", to).code == 0
    written = set(home.parent.rglob("*")) - before
    assert written and all(str(path).startswith(f"{home}/array_{to}") for path in written)
    for path in (path for path in written if path.suffix == ".csv"):
        with path.open(encoding="utf-8", newline="") as stream:
            assert not any(cell.startswith("=") for row in csv.reader(stream) for cell in row)


def test_the_terminal_shows_names_as_they_are(home):
    for command in (["info", "array.nc"], ["compare", "array.nc", "array.nc"]):
        out = copol(*command).out
        assert all(name in out for name in NAMES)


def test_a_suggested_command_is_quoted(home):
    folder = DESIGN + " 2"
    suggested = copol("init", folder).out.partition("Next: ")[2]
    assert shlex.split(suggested)[:3] == ["cd", folder, "&&"]
