"""A dielectric hemisphere on the ground, fed in its TE111 mode by a probe inside it."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from copol.em_models.elements.base import SolidElement
from copol.em_models.elements.patch import LossTangent
from copol.em_models.elements.solids import Body, Probe, Solids, rim
from copol.patterns.constants import Real
from copol.support.config import BadKey
from copol.support.units import Number, PositiveLength


@dataclass(frozen=True)
class ResonatorSizes:
    """In metres."""

    radius: float
    probe_offset: float
    probe_length: float
    probe_radius: float


class DielectricResonator(SolidElement):
    """The probe stands on the +x axis, so the field along the normal points along x."""

    permittivity: Annotated[Number, Field(ge=2, le=100)] = 9.8
    loss_tangent: LossTangent = 0.0
    radius: PositiveLength | None = None
    probe_offset: PositiveLength | None = None
    probe_length: PositiveLength | None = None
    probe_radius: PositiveLength | None = None

    def sizes(self, wavelength: float) -> ResonatorSizes:
        """Those given; the radius from a fit to the mode's resonance, and the probe to scale."""
        resonant = 2.8316 * self.permittivity**-0.47829 * wavelength / (2 * np.pi)
        radius = self.radius.metres(wavelength) if self.radius else resonant
        offset, length, thickness = (
            given.metres(wavelength) if given else share * radius
            for given, share in (
                (self.probe_offset, 0.51),
                (self.probe_length, 0.52),
                (self.probe_radius, 0.04),
            )
        )
        if np.hypot(offset + thickness, length) >= radius:
            raise BadKey(
                ("element", "probe_length" if self.probe_length else "probe_offset"),
                f"the probe sticks out of the hemisphere, whose radius is {radius:.4g} m",
                "Shorten it or move it inwards, and check the units: a bare number is in metres",
            )
        return ResonatorSizes(radius, offset, length, thickness)

    def hull(self, wavelength: float) -> Real:
        radius = self.sizes(wavelength).radius
        return np.concatenate([rim(radius, 0.0), rim(radius, radius)])

    def solids(self, wavelength: float) -> Solids:
        size = self.sizes(wavelength)
        sides = 2 * size.radius, 2 * size.radius, size.radius
        return Solids(
            [Probe(size.probe_offset, size.probe_length, size.probe_radius)],
            detail=size.radius,
            ringing=3 * self.permittivity,
            body=Body("dome", sides, self.permittivity, self.loss_tangent),
        )

    def sized_by_frequency(self) -> bool:
        return self.radius is None

    def assumptions(self, wavelength: float) -> list[str]:
        if self.radius and self.probe_offset and self.probe_length:
            return []
        size = self.sizes(wavelength)
        return [
            f"The resonators have a radius of {1e3 * size.radius:.4g} mm, with a probe "
            f"{1e3 * size.probe_length:.4g} mm long, {1e3 * size.probe_offset:.4g} mm off centre."
        ]
