"""The facts about an array that `copol info` shows, as plain data."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from copol.patterns.checks import check_array
from copol.patterns.constants import GAIN_PER_VOLT_SQUARED, Real
from copol.patterns.power import radiated_power
from copol.patterns.provenance import Provenance
from copol.patterns.schema import has_ground, is_absolute, port_names


def summarize(array: xr.Dataset) -> dict[str, Any]:
    """Figures of single ports are lists over frequency, then port, with None where unknown."""
    provenance, findings = Provenance.of(array), check_array(array)
    gain = power = reflection = np.full((array.sizes["frequency"], array.sizes["port"]), np.nan)
    if is_absolute(array):
        intensity = abs(array.e_theta.values) ** 2 + abs(array.e_phi.values) ** 2
        gain = GAIN_PER_VOLT_SQUARED * np.fmax.reduce(intensity, axis=(2, 3))
        power = radiated_power(array)
    if "s" in array:
        reflection = abs(np.diagonal(array.s.values, axis1=1, axis2=2)) ** 2
    return {
        "format_version": int(array.attrs["format_version"]),
        "frequencies": array.frequency.values.tolist(),
        "ports": port_names(array),
        "positions": array.position.values.tolist(),
        "theta": _axis(array.theta.values),
        "phi": _axis(array.phi.values),
        "level": array.attrs["level"],
        "ground": "infinite" if has_ground(array) else "none",
        "coupling": array.attrs["coupling"],
        "has_s": "s" in array,
        "peak_realized_gain_dbi": _table(_decibels(gain)),
        "radiated_power": _table(power),
        "reflection_db": _table(_decibels(reflection)),
        "checks": [asdict(finding) for finding in findings],
        "warnings": [*provenance.warnings, *(finding.message for finding in findings)],
        "provenance": asdict(provenance),
    }


def _axis(degrees: Real) -> dict[str, float]:
    return {"first": float(degrees[0]), "last": float(degrees[-1]), "count": len(degrees)}


def _decibels(power_ratio: Real) -> Real:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(power_ratio)


def _table(values: Real) -> list[list[float | None]]:
    return [[float(value) if np.isfinite(value) else None for value in row] for row in values]
