"""The weights as an engineer sets them: the CSV file, the table and the figures."""

import csv
import io

import numpy as np

from copol.patterns.constants import GAIN_PER_VOLT_SQUARED, Real
from copol.report.canvas import decibels
from copol.report.design.view import DesignView
from copol.support.files import spreadsheet_text


def settings(view: DesignView) -> dict[str, Real]:
    """The columns of weights.csv after `port`."""
    weights, power = view.weights, abs(view.weights) ** 2
    columns = {
        "real": weights.real,
        "imag": weights.imag,
        "amplitude_db": decibels(abs(weights) / abs(weights).max()),
        "phase_deg": np.where(weights == 0, 0.0, np.angle(weights, deg=True)),
        "power_share": power / power.sum(),
    }
    if (eirp := view.spec.excitation.eirp) is not None:
        # The weights as they stand give a beam field of 1 V.
        columns["power_w"] = power * eirp / GAIN_PER_VOLT_SQUARED
    return columns | dict(zip(("x_m", "y_m", "z_m"), view.array.position.values.T, strict=True))


def weights_csv(view: DesignView) -> str:
    columns, stream = settings(view), io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["port", *columns])
    for port, *values in zip(view.problem.ports, *columns.values(), strict=True):
        writer.writerow([spreadsheet_text(port), *(repr(float(value) + 0.0) for value in values)])
    return stream.getvalue()
