"""Physical constants and the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]
Mask = NDArray[np.bool_]

SPEED_OF_LIGHT = 299_792_458.0
ETA = 376.730313412  # impedance of free space, ohm
#: Realized gain is this times |r·E|², in peak volts, over the incident power.
GAIN_PER_VOLT_SQUARED = 2 * np.pi / ETA
#: Times a point, it gives the image in the plane z = 0.
MIRROR = np.array([1.0, 1.0, -1.0])


def wavenumber(frequency: float) -> float:
    return 2 * np.pi * frequency / SPEED_OF_LIGHT
