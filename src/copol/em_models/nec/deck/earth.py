"""The ground of a GN card, and how it reflects the far field."""

from dataclasses import dataclass

import numpy as np

from copol.em_models.nec.deck.cards import Card
from copol.em_models.nec.solver import PERFECT_GROUND, Soil
from copol.patterns.constants import ETA, Complex, Real, wavenumber

_FREE_SPACE, _MININEC = -1, 3


@dataclass(frozen=True)
class Earth:
    card: Card
    #: As on the card. 4nec2's type 3 is perfect for the currents and real for the far field.
    kind: int
    permittivity: float = 1.0
    #: Siemens per metre or, if negative, the imaginary part of the permittivity.
    conductivity: float = 0.0

    @property
    def is_perfect(self) -> bool:
        return self.kind == PERFECT_GROUND

    @property
    def acts_on_currents(self) -> bool:
        """Whether the currents see anything but a perfect conductor."""
        return self.kind not in (PERFECT_GROUND, _MININEC)

    def soil(self, frequency: float) -> Soil | None:
        if not self.acts_on_currents:
            return None
        siemens = -self._complex_permittivity(frequency).imag * wavenumber(frequency) / ETA
        return Soil(self.kind, self.permittivity, siemens)

    def reflection(self, frequency: float, theta: Real) -> Complex:
        """Fresnel's coefficients over those of a perfect conductor, as (component, theta)."""
        epsilon, angle = self._complex_permittivity(frequency), np.radians(theta)
        cosine, root = np.cos(angle), np.sqrt(epsilon - np.sin(angle) ** 2)
        vertical = (epsilon * cosine - root) / (epsilon * cosine + root)
        return np.stack([vertical, (root - cosine) / (root + cosine)])

    def brewster_elevation(self, frequency: float) -> float:
        """Degrees above the horizon within which the vertical field falls to zero."""
        return float(np.degrees(abs(self._complex_permittivity(frequency) + 1) ** -0.5))

    def _complex_permittivity(self, frequency: float) -> complex:
        loss = self.conductivity * ETA / wavenumber(frequency)
        return complex(self.permittivity, self.conductivity if self.conductivity < 0 else -loss)


def read_earth(card: Card, before: Earth | None) -> Earth | None:
    """The ground after a GN or GD card."""
    if card.name == "GD":
        if not any(card.values):
            return before
        if before is None or not before.is_perfect or any(card.values[6:8]):
            raise card.error("a second medium is not supported", "Remove the card")
        # A second medium from the origin on is how NEC-2 is told of a MININEC ground.
        return _real(card, _MININEC)
    kind = card.whole(0, "the type", least=_FREE_SPACE)
    if kind == _FREE_SPACE:
        return None
    if kind > _MININEC:
        raise card.error(f"type {kind} is unknown", "Use -1, 0, 1, 2 or 3")
    if kind == PERFECT_GROUND:
        return Earth(card, kind)
    if card.values[1]:
        raise card.error("a radial screen is not supported", "Use GN 3, or raised radial wires")
    if any(card.values[6:]):
        raise card.error("a second medium is not supported", "Remove the last four fields")
    return _real(card, kind)


def _real(card: Card, kind: int) -> Earth:
    permittivity, conductivity = card.values[4:6]
    if not (1 <= permittivity <= 1e6 and abs(conductivity) <= 1e9):
        raise card.error(
            "a real ground needs a relative permittivity from 1 to 1e6, and at most 1e9 S/m",
            "Average soil is 13 and 0.005; a perfect ground is GN 1",
        )
    return Earth(card, kind, permittivity, conductivity)
