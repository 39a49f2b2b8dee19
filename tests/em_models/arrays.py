"""Small models at the frequency where a wavelength is one metre."""

import numpy as np

from copol.em_models import load_model, simulate
from copol.patterns.constants import SPEED_OF_LIGHT
from copol.patterns.fields import far_field
from copol.patterns.power import radiated_power

K = 2 * np.pi


def model(engine="analytic", element="short_dipole", **keys):
    return {"engine": engine, "frequency": SPEED_OF_LIGHT, "element": element, **keys}


def analytic(element, **keys):
    return simulate(model("analytic", element, **keys))


def nec(element, **keys):
    return simulate(model("nec", element, **keys))


def listed(*positions, **keys):
    return {"kind": "list", "positions": list(positions), **keys}


def placement(layout, **keys):
    loaded = load_model(model(layout=layout, **keys))
    return loaded.model.geometry(loaded.document).placement


def port_field(array, theta, phi, port=0):
    return far_field(array, np.eye(array.sizes["port"])[port], theta, phi)


def gain_dbi(array, theta=0, phi=0, port=0):
    return port_field(array, theta, phi, port).realized_gain_dbi.values


def patterns(array, prefix=""):
    """(component, port, theta, phi) at the first frequency."""
    return np.stack([array[f"{prefix}e_theta"].values[0], array[f"{prefix}e_phi"].values[0]])


def relative_error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def power_accounted_for(array):
    returned = (abs(array.s.values) ** 2).sum(axis=1)
    return radiated_power(array) + returned + array.lost_power.values
