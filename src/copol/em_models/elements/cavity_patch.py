"""A square patch, flush with the ground, over a round cavity that holds its substrate."""

import numpy as np

from copol.em_models.elements.patch import DualPatch, RectangularPatch
from copol.patterns.constants import Real
from copol.support.config import BadKey
from copol.support.units import PositiveLength

_RIM_POINTS = 32


class CavityPatch(RectangularPatch):
    """The substrate's thickness is the cavity's depth. The probe is on the +x axis."""

    engines = ("openems", "gsm")

    cavity_radius: PositiveLength | None = None

    def _width(self, wavelength: float, thickness: float) -> float:
        square = DualPatch(kind="dual_patch", substrate=self.substrate, length=self.length)
        return square.sizes(wavelength).width

    def sized_by_frequency(self) -> bool:
        return self.length is None

    def cavity(self, wavelength: float) -> float:
        """Its radius."""
        side = self.sizes(wavelength).length
        radius = self.cavity_radius.metres(wavelength) if self.cavity_radius else 0.88 * side
        if radius <= side / np.sqrt(2):
            raise BadKey(
                ("element", "cavity_radius"),
                "the corners of the patch touch the cavity's wall",
                f"Make the radius more than {side / np.sqrt(2):.4g} m",
            )
        return radius

    def hull(self, wavelength: float) -> Real:
        depth = self.sizes(wavelength).thickness
        return np.concatenate([rim(self.cavity(wavelength), z) for z in (-depth, 0.0)])


def rim(radius: float, z: float) -> Real:
    """The corners of a level polygon that just holds a circle."""
    angle = 2 * np.pi * (np.arange(_RIM_POINTS) + 0.5) / _RIM_POINTS
    reach = radius / np.cos(np.pi / _RIM_POINTS)
    return np.stack([reach * np.cos(angle), reach * np.sin(angle), np.full_like(angle, z)], axis=-1)
