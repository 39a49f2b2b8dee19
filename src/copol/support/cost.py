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
