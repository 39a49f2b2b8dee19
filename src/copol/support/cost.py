"""What a job will take, foreseen from the size of its problem. No result depends on it."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Cost:
    """Beyond what Python and copol's libraries take to start. Good to a factor of about two."""

    #: Of one core, on an AMD EPYC (Zen 3).
    seconds: float = 0.0
    #: Bytes at the peak.
    memory: float = 0.0
    #: As many as the job can put to use.
    threads: int = 1


class ArraySize(NamedTuple):
    """An array before it exists. For an import, a guess from the size of its files."""

    ports: int
    frequencies: int
    #: Stored for each port and frequency.
    directions: int
    #: Half the array's largest extent, in its shortest wavelength.
    radius: float


def duration(seconds: float) -> str:
    """To two digits, in the unit that suits."""
    unit, scale = ("s", 1) if seconds < 90 else ("min", 60) if seconds <= 5400 else ("h", 3600)
    return f"{float(f'{seconds / scale:.2g}'):,g} {unit}"
