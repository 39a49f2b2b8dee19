"""Straight, centre-fed dipoles."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from copol.em_models.elements.base import AXES, Axis, Count, Element, Wire, pieces, thin_enough
from copol.patterns.constants import Complex, Real
from copol.support.units import Distance, PositiveLength


def dipole_field(directions: Real, axis: Real, half_phase: float = 0.0) -> Complex:
    """Of a sinusoidal current along `axis`, with a = `half_phase` = kL/2 (Balanis 2016, 4.5).

    (cos(a cos ψ) − cos a) / sin²ψ is written as a product of sincs, which holds on the axis and
    for a = 0, the Hertzian dipole.
    """
    cosine = (directions @ axis)[..., None]
    turns = half_phase / (2 * np.pi)
    shape = np.sinc(turns * (1 + cosine)) * np.sinc(turns * (1 - cosine))
    return -1j * shape * (axis - cosine * directions)


def _odd(count: int) -> int:
    if count % 2 == 0:
        raise ValueError(f"must be odd, so that the feed is in the middle, not {count}")
    return count


class ShortDipole(Element):
    engines = ("analytic",)

    along: Axis = "x"

    def field(self, directions: Real, wavelength: float, k: float) -> Complex:
        return dipole_field(directions, AXES[self.along])[None]


class DipoleSizes(Element):
    """The keys of a dipole made of wire."""

    engines = ("analytic", "nec", "openems")

    length: PositiveLength = Distance(0.5, in_wavelengths=True)
    radius: PositiveLength | None = None
    segments: Annotated[Count, AfterValidator(_odd)] | None = None

    def wire_radius(self, wavelength: float) -> float:
        length = self.length.metres(wavelength)
        radius = self.radius.metres(wavelength) if self.radius else length / 500
        return thin_enough("radius", radius, length / 4, f"a dipole {length:.4g} m long")

    def wire(self, axis: Real, wavelength: float, shortest: float) -> Wire:
        length, radius = self.length.metres(wavelength), self.wire_radius(wavelength)
        # 21 to a half wave, and fewer where pieces would be under 8 radii, but never over λ/10.
        fine = max(pieces(length, shortest / 42), 9) | 1
        slender = (int(length / (8 * radius)) - 1) | 1
        count = self.segments or max(min(fine, slender), pieces(length, shortest / 10) | 1, 5)
        return Wire(np.outer(np.linspace(-0.5, 0.5, count + 1), length * axis), radius, count // 2)


class Dipole(DipoleSizes):
    along: Axis = "x"

    def wires(self, wavelength: float, shortest: float) -> list[Wire]:
        return [self.wire(AXES[self.along], wavelength, shortest)]

    def field(self, directions: Real, wavelength: float, k: float) -> Complex:
        half_phase = k * self.length.metres(wavelength) / 2
        return dipole_field(directions, AXES[self.along], half_phase)[None]
