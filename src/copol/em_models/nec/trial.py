"""A quick look at one element alone, for choosing how to model and feed it."""

from collections.abc import Sequence

import numpy as np

from copol.em_models.elements.base import Wire
from copol.em_models.nec.currents import current_elements, far_fields
from copol.em_models.nec.solver import solve
from copol.em_models.nec.structure import Structure
from copol.patterns.constants import ETA, SPEED_OF_LIGHT, Complex, Real

_ORDER = 24


def try_alone(wires: Sequence[Wire], wavelength: float, volts: Complex) -> tuple[Real, Real]:
    """For each column of feed voltages: the error in power, and the front-to-back ratio along z.

    The error is NEC's average gain test, |accepted / radiated − 1| for lossless wires.
    """
    structure, k = Structure.of(wires), 2 * np.pi / wavelength
    currents = solve(structure, SPEED_OF_LIGHT / wavelength) @ volts
    accepted = (volts * currents[structure.feeds].conj()).real.sum(axis=0) / 2
    cosines, weights = np.polynomial.legendre.leggauss(_ORDER)
    theta, phi = np.degrees(np.arccos([1, -1, *cosines])), np.arange(_ORDER) * 360 / _ORDER
    elements = current_elements(structure, k, currents)
    fields = far_fields(elements, k, theta, phi, np.zeros((volts.shape[1], 3)))
    intensity = (abs(fields) ** 2).sum(axis=0).mean(axis=-1)
    radiated = np.pi / ETA * intensity[:, 2:] @ weights
    return abs(accepted / radiated - 1), intensity[:, 0] / intensity[:, 1]
