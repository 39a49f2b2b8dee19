"""What a model will cost, from its mesh alone."""

from dataclasses import dataclass

import numpy as np

from copol.em_models.openems.discretize import make_grid
from copol.em_models.openems.scene import Scene
from copol.em_models.openems.signals import Pulse

#: Seconds for one step of a cell, and of a cell in the absorber, on one AMD EPYC (Zen 3) core.
_CELL_SECONDS, _ABSORBER_SECONDS = 12e-9, 60e-9
_START_SECONDS, _START_SECONDS_PER_CELL = 1.5, 20e-6
_BYTES_PER_CELL, _BYTES_AT_LEAST = 190, 250e6


def memory_for(cells: float) -> float:
    """Bytes that a run takes."""
    return _BYTES_AT_LEAST + cells * _BYTES_PER_CELL


@dataclass(frozen=True)
class Estimate:
    cells: int
    runs: int
    #: Of one core for all runs, and of one run.
    seconds: float
    memory: float

    @classmethod
    def of(cls, scene: Scene, runs: int) -> "Estimate":
        grid, boundaries = make_grid(scene)
        inner = [
            len(lines) - scene.quality.absorber * sum(kind.startswith("PML") for kind in kinds)
            for lines, kinds in zip(grid.lines, boundaries, strict=True)
        ]
        absorbing = grid.cells - np.prod(inner, dtype=float)
        span = Pulse.covering(scene.frequencies).duration + scene.ringing / scene.frequencies.min()
        per_step = grid.cells * _CELL_SECONDS + absorbing * _ABSORBER_SECONDS
        seconds = span / grid.time_step() * per_step
        seconds += _START_SECONDS + grid.cells * _START_SECONDS_PER_CELL
        return cls(grid.cells, runs, runs * seconds, memory_for(grid.cells))

    @property
    def duration(self) -> str:
        unit, scale = ("h", 3600) if self.seconds > 5400 else ("min", 60)
        unit, scale = ("s", 1) if self.seconds < 90 else (unit, scale)
        return f"{float(f'{self.seconds / scale:.2g}'):,g} {unit}"

    def __str__(self) -> str:
        runs = f"{self.runs} openEMS run{'s' * (self.runs > 1)} of {self.cells:,} cells"
        return f"{runs}: about {self.duration} of one core, and {self.memory / 1e9:.1f} GB a run"
