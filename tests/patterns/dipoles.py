"""Hertzian dipoles in closed form, written apart from the engines."""

import numpy as np

from copol.patterns.provenance import Provenance
from copol.patterns.schema import make_array

FREQUENCY = 299_792_458.0  # one metre
PEAK_VOLTS = np.sqrt(1.5 * 376.730313412 / (2 * np.pi))


def dipole_field(moment, place, theta, phi):
    """E_θ and E_φ for 1 W radiated, with phase referred to the origin."""
    t, p = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    mx, my, mz = np.asarray(moment) / np.linalg.norm(moment)
    path = np.sin(t) * (place[0] * np.cos(p) + place[1] * np.sin(p)) + place[2] * np.cos(t)
    scale = PEAK_VOLTS * np.exp(2j * np.pi * path)
    e_theta = np.cos(t) * (mx * np.cos(p) + my * np.sin(p)) - mz * np.sin(t)
    return np.stack([scale * e_theta, scale * (my * np.cos(p) - mx * np.sin(p))])


def dipole_array(moments, places, stated=None, theta=None, phi=None, **more):
    """Dipoles at `places` in a dataset that gives their positions as `stated`."""
    theta = np.arange(0, 181, 5.0) if theta is None else np.asarray(theta, float)
    phi = np.arange(0, 360, 5.0) if phi is None else np.asarray(phi, float)
    places = np.asarray(places, float)
    stated = places if stated is None else np.asarray(stated, float)
    fields = np.stack(
        [
            dipole_field(moment, offset, theta[:, None], phi)
            for moment, offset in zip(moments, places - stated, strict=True)
        ],
        axis=1,
    )
    return make_array(
        frequency=FREQUENCY,
        ports=[str(n + 1) for n in range(len(places))],
        theta=theta,
        phi=phi,
        e_theta=fields[0],
        e_phi=fields[1],
        position=stated,
        provenance=Provenance("closed form"),
        **more,
    )
