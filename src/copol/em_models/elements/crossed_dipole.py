"""Two dipoles at right angles, along x and y."""

import numpy as np

from copol.em_models.elements.base import AXES, TwoFeeds, Wire, WireMeshing
from copol.em_models.elements.dipole import DipoleSizes, dipole_field
from copol.patterns.constants import Complex, Real
from copol.support.config import BadKey
from copol.support.units import PositiveLength


class CrossedShortDipole(TwoFeeds):
    engines = ("analytic",)

    def field(self, directions: Real, wavelength: float, k: float) -> Complex:
        return np.stack([dipole_field(directions, AXES[name]) for name in "xy"])


class CrossedDipole(TwoFeeds, DipoleSizes):
    #: How far the y dipole lies above the x dipole. Wires need some; closed forms do not.
    separation: PositiveLength | None = None

    def wires(self, wavelength: float, shortest: float) -> list[Wire]:
        radius = self.wire_radius(wavelength)
        apart = self.separation.metres(wavelength) if self.separation else 4 * radius
        if apart <= 2 * radius:
            raise BadKey(
                ("element", "separation"),
                "the two dipoles touch",
                f"Make it more than the wire's diameter, {2 * radius:.4g} m",
            )
        return [
            self.wire(AXES[name], wavelength, shortest).placed(side * apart * AXES["z"], np.eye(3))
            for name, side in (("x", -0.5), ("y", 0.5))
        ]

    def wire_meshing(self, wavelength: float) -> WireMeshing:
        return WireMeshing(crossed=True)

    def field(self, directions: Real, wavelength: float, k: float) -> Complex:
        half_phase = k * self.length.metres(wavelength) / 2
        apart = self.separation.metres(wavelength) if self.separation else 0.0
        lead = np.exp(0.5j * k * apart * directions[..., 2:])
        along_x, along_y = (dipole_field(directions, AXES[name], half_phase) for name in "xy")
        return np.stack([along_x / lead, along_y * lead])
