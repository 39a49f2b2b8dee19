import numpy as np
import pytest

import copol
from copol.patterns import terminations
from copol.patterns.power import radiated_power, radiation_matrix
from tests.patterns.dipoles import FREQUENCY, dipole_array, dipole_field

PLACES = np.array([[0, 0, 0], [0.2, 0, 0], [0.5, 0.1, 0]])


def coupled(z0=50.0):
    """Three lossless Hertzian dipoles with the closed-form mutual impedance."""
    x = 2 * np.pi * np.linalg.norm(PLACES[:, None] - PLACES, axis=-1) + np.eye(3)
    z = 1.5 * np.exp(-1j * x) * (1j / x + 1 / x**2 - 1j / x**3)
    z = 40 * np.where(np.eye(3, dtype=bool), 1, z)
    ports = np.diag(np.broadcast_to(z0, 3))
    root = np.sqrt(ports.real)
    s = np.linalg.inv(root) @ (z - ports.conj()) @ np.linalg.inv(z + ports) @ root
    array = dipole_array([[0, 0, 1]] * 3, PLACES, s=s, z0=z0, lost_power=0)
    phase = terminations.position_phase(FREQUENCY, PLACES, array.theta.values, array.phi.values)
    # One ampere into 40 ohm radiates 20 W.
    per_ampere = array.e_theta.values * phase * np.sqrt(20)
    array.e_theta[:] = terminations.combine(per_ampere, terminations.port_currents(s, z0)) / phase
    return array


def failed(array):
    return [(finding.check, finding.port) for finding in copol.check_array(array)]


@pytest.mark.parametrize("z0", [50.0, 30 - 20j])
def test_a_lossless_array_conserves_power_for_every_drive(z0):
    array = coupled(z0)
    s = array.s.values[0]
    assert radiation_matrix(array, 0) + s.conj().T @ s == pytest.approx(np.eye(3), abs=1e-6)
    assert failed(array) == []


def test_renormalizing_gives_the_array_built_on_the_other_impedance():
    moved, built = terminations.renormalized(coupled(50.0), 75.0), coupled(75.0)
    assert moved.s.values == pytest.approx(built.s.values)
    assert abs(moved.e_theta - built.e_theta).max() < 1e-9


def test_power_over_ground_and_on_cell_centres():
    centres = {"theta": np.arange(2.5, 180, 5)}
    assert radiated_power(dipole_array([[1, 0, 1]], [[0, 0, 0]], **centres)) == pytest.approx(1)
    assert radiated_power(dipole_array([[1, 0, 0]], [[0, 0, 0]], ground=True)) == pytest.approx(0.5)
    upper = dipole_array([[1, 0, 0]], [[0, 0, 0]], theta=np.arange(0, 91, 5))
    assert np.isnan(radiated_power(upper)).all()


@pytest.mark.parametrize("factor", [0.1, 0.9, 1.1, 10])
def test_a_wrong_level_names_port_and_frequency(factor):
    array = coupled()
    array.e_theta.loc[{"port": "2"}] *= factor
    (finding,) = copol.check_array(array)
    assert finding.check == "power"
    assert "port '2' at 299.7925 MHz" in finding.message
    array.attrs["level"] = "relative"
    assert failed(array) == []


def test_wrong_positions_break_the_balance_of_combined_drives():
    array = coupled()
    array["position"] = array.position * 0
    assert [check for check, _ in failed(array)] == ["power"]


def test_active_and_non_reciprocal_s():
    array = coupled()
    array.s[0, 0, 2] += 0.05
    assert ("reciprocity", "1") in failed(array)
    array.s[0, 1, 1] = 1.1
    assert ("passivity", "2") in failed(array)


@pytest.mark.parametrize(("step", "coarse"), [(2, False), (10, True)])
def test_a_grid_too_coarse_for_a_distant_scatterer(step, coarse):
    grid = {"theta": np.arange(0, 181, step), "phi": np.arange(0, 360, step)}
    array = dipole_array([[0, 0, 1]], [[0, 0, 0]], level="relative", **grid)
    array.e_theta[:] += (
        0.3 * dipole_field([0, 0, 1], [3, 0, 0], grid["theta"][:, None], grid["phi"])[0]
    )
    assert (("grid", "1") in failed(array)) == coarse


def test_empty_ports_and_gaps():
    array = dipole_array([[0, 0, 1]] * 3, PLACES)
    array.e_theta[0, 0] = 0
    array.e_theta[0, 2, 5, 5] = np.nan
    assert failed(array) == [("data", "1"), ("data", "3")]
