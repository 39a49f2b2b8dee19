"""A small study with every kind of result, real engines, and names that must stay text."""

import math
import subprocess
import sys
from functools import cache

from tests.cli.running import with_commands_on_path, write

#: A design's name, and so that of a file and a folder.
DESIGN = """=1+1 <b>"it's" & $(touch ran) ü"""
PORTS = ["=SUM(A1)", '<img src="x">', "a \"b\" 'c'", "$x_1$ & 天线"]
_CUT = "domain: {cut: 0}\nbeam: {theta: 10, polarization: y}\nbaselines: false\n"
_LOBES = "sidelobes: [{region: {outside: {cone: 40}}, max_db: %d}]\n"
_DIPOLES = "frequency: 300 MHz\nelement: {kind: dipole, length: 0.47 lambda, radius: 1 mm}\n"


def _places():
    names = (name.replace('"', '""') for name in PORTS)
    rows = (f'"{name}",{0.5 * number},0,90' for number, name in enumerate(names))
    return "\n".join(["name,x (m),y (m),rotation (deg)", *rows, ""])


def _element():
    """One cut of a synthetic element with a field of cos θ."""
    rows = (
        f"{theta},{phi},0,0,{sign * (0.1 + math.cos(math.radians(theta))):.4f},0"
        for phi, sign in ((0, 1), (180, -1))
        for theta in range(0, 91, 5)
    )
    return "\n".join(["theta [deg],phi [deg],Re(Etheta),Im(Etheta),Re(Ephi),Im(Ephi)", *rows, ""])


FILES = {
    "data/places.csv": _places(),
    "data/element.csv": _element(),
    "em_models/wires.yaml": _DIPOLES
    + "engine: nec\nlayout: {kind: csv, file: ../data/places.csv}\npattern_step: 5\n",
    "em_models/imported.yaml": "engine: import\nfiles: ../data/element.csv\nfrequency: 300 MHz\n"
    "level: relative\nlayout: {kind: csv, file: ../data/upright.csv}\n",
    "data/upright.csv": _places().replace(",90\n", ",0\n"),
    "em_models/swept.yaml": _DIPOLES
    + "engine: analytic\nlayout: {kind: linear, count: 3, spacing: 0.5, rotations: 90}\n"
    "sweep: {layout.count: [3, 4]}\n",
    f"synthesis/{DESIGN}.yaml": "array: wires\n" + _CUT.replace("false", "true") + _LOBES % -20,
    "synthesis/local.yaml": "array: wires\n"
    + _CUT
    + _LOBES % -8
    + "excitation: {phase_only: true}\nstarts: 2\nseed: 3\n"
    "tolerance: {amplitude_db: 0.2, phase: 2, trials: 5, seed: 4}\n",
    "synthesis/scan.yaml": "array: wires\n"
    + _CUT
    + _LOBES % -12
    + "scan: {theta: [0, 15], step: 15}\n",
    "synthesis/on_sweep.yaml": "array: swept\n" + _CUT + _LOBES % -6,
    "evaluations/swap.yaml": "design: local\narray: imported\n",
    "papers/note.yaml": "citation: A <i>synthetic</i> note\n"
    "figures: [{number: 1, kind: cut, designs: local}]\n"
    "tables: [{number: I, kind: weights, designs: local}]\n",
}


def run_in(folder, cores, **environment):
    for name, text in FILES.items():
        write(folder / name, text)
    command = [sys.executable, "-m", "copol", "run", "--cores", str(cores)]
    variables = with_commands_on_path() | environment
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, check=False)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return folder


def finished(tmp_path_factory):
    """Its folder after one run, which all tests share. Copy it before changing anything."""
    return _finished(tmp_path_factory.getbasetemp())


@cache
def _finished(home):
    return run_in(home / "small_study_home" / "study", 2, PYTHONHASHSEED="1", TZ="UTC")
