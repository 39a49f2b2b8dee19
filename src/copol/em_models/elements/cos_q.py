"""The usual stand-in for a directive element."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from copol.em_models.elements.ideal import Isotropic
from copol.patterns.constants import Complex, Real
from copol.support.units import Number


class CosQ(Isotropic):
    """The field is cos^q θ in front and zero behind, so the directivity is 2(2q + 1)."""

    q: Annotated[Number, Field(gt=0, le=100)] = 1.0

    def field(self, directions: Real, wavelength: float, k: float) -> Complex:
        # Rounding leaves 6e-17 on the horizon, which a small q would lift into view.
        cosine = np.maximum(directions[..., 2:].round(14), 0.0)
        return super().field(directions, wavelength, k) * cosine**self.q

    def mounting(self) -> Literal["either"]:
        return "either"
