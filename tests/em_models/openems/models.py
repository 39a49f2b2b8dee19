"""Small openEMS models at the frequency where a wavelength is one metre."""

import numpy as np

from copol.em_models import load_model, simulate
from tests.em_models.arrays import model

DIPOLE = {"kind": "dipole", "length": 0.47, "radius": 0.002}
#: Thick, so that it stops ringing soon.
SUBSTRATE = {"permittivity": 2.2, "thickness": 0.04}
PATCH = {"kind": "dual_patch", "substrate": SUBSTRATE, "length": 0.307, "probe_offset": 0.07}


def draft(element, **keys):
    return model("openems", element, **{"quality": "draft", **keys})


def openems(element, **keys):
    return simulate(draft(element, **keys))


def job(element, **keys):
    loaded = load_model(draft(element, **keys))
    return loaded.model.job(loaded.document)


def pattern_error_db(found, expected, prefix=""):
    """The largest complex difference in any direction, against each port's peak."""

    def field(array):
        return np.stack([array[f"{prefix}e_{name}"].values for name in ("theta", "phi")])

    error, size = (
        np.linalg.norm(values, axis=0).max(axis=(2, 3))
        for values in (field(found) - field(expected), field(expected))
    )
    return 20 * np.log10((error / size).max())
