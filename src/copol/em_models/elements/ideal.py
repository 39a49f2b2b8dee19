"""Elements with the same gain in every direction (Xiao & Nehorai 2007)."""

from typing import Annotated, Literal

import numpy as np

from copol.em_models.elements.base import QUADRATURE, Element, TwoFeeds
from copol.patterns.constants import Complex, Real
from copol.patterns.directions import angles, tangent_vectors
from copol.support.config import ANY_CASE


def ludwig3(directions: Real) -> Complex:
    """The unit x and y fields of Ludwig's third definition, (2, ..., 3)."""
    theta, phi = angles(directions)
    theta_hat, phi_hat = tangent_vectors(theta, phi)
    cosine, sine = np.cos(np.radians(phi))[..., None], np.sin(np.radians(phi))[..., None]
    fields = [cosine * theta_hat - sine * phi_hat, sine * theta_hat + cosine * phi_hat]
    return np.array(fields, complex)


class IdealDual(TwoFeeds):
    engines = ("analytic",)

    def field(self, directions: Real, wavelength: float, k: float) -> Complex:
        return ludwig3(directions)


class Isotropic(Element):
    engines = ("analytic",)

    polarization: Annotated[Literal["x", "y", "rhcp", "lhcp"], ANY_CASE] = "x"

    def field(self, directions: Real, wavelength: float, k: float) -> Complex:
        x, y = ludwig3(directions)
        if self.polarization in QUADRATURE:
            return (x + QUADRATURE[self.polarization] * y)[None]
        return (x if self.polarization == "x" else y)[None]
