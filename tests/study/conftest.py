import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.cli.running import copol, write

STAND_INS = Path(__file__).with_name("stand_ins")
SPECIFICATION = """\
array: {array}
domain: {{cut: 0}}
beam: {{theta: 10, phi: 0, polarization: theta}}
sidelobes:
  - {{region: {{outside: {{cone: 45}}}}, max_db: {limit}}}
maximize: gain
"""
OPENEMS_PAIR = """\
engine: openems
quality: draft
isolated: false
frequency: 300 MHz
element: {kind: dipole, length: 0.47, radius: 0.002}
layout: {kind: linear, count: 2, spacing: 0.7 lambda}
pattern_step: 10
"""


def results():
    """The bytes of every file in results/, but for the logs."""
    files = (path for path in Path("results").rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if path.parts[1] != "logs"}


@contextmanager
def standing_in(folder):
    """Work in `folder` with the stand-in engine and reports, here and in every job."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(STAND_INS)
        patch.setenv("PYTHONPATH", str(STAND_INS), prepend=os.pathsep)
        patch.setenv("OPENBLAS_NUM_THREADS", "4")
        patch.chdir(folder)
        import workflow_stand_ins

        workflow_stand_ins.install(patch.setitem)
        yield


@pytest.fixture
def empty_study(tmp_path):
    folder = tmp_path / "l'étude № 1"
    folder.mkdir()
    with standing_in(folder):
        write("data/spacing {m}.txt", "0.5")
        write("data/other.txt", "0.5")
        write(
            "em_models/slow.yaml",
            "engine: staged\nspacing_file: ../data/spacing {m}.txt\nstages: [p1, p2]\n"
            "doubt: '[bold]port 1[/bold] is odd'\n",
        )
        write("em_models/quick.yml", "engine: staged\nspacing_file: ../data/other.txt\n")
        write("synthesis/easy.yaml", SPECIFICATION.format(array="quick", limit=-10))
        write("synthesis/impossible.yaml", SPECIFICATION.format(array="slow", limit=-90))
        yield folder


@pytest.fixture(scope="module")
def _runs():
    return {}


@pytest.fixture
def first_run(empty_study, _runs, tmp_path_factory):
    """What the first `copol run` of the study printed. It runs once; later tests get a copy."""
    if not _runs:
        _runs["outcome"] = copol("run", "--cores", 2)
        _runs["folder"] = shutil.copytree(empty_study, tmp_path_factory.mktemp("run") / "copy")
    else:
        shutil.copytree(_runs["folder"], empty_study, dirs_exist_ok=True)
    return _runs["outcome"]
