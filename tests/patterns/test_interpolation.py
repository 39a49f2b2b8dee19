import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import copol
from copol.patterns.interpolation import PortFields, estimate_phase_centres
from copol.patterns.sampling import to_standard_grid
from tests.patterns.dipoles import PEAK_VOLTS, dipole_array, dipole_field

MOMENT = [1, 0.6j, 0.4 - 0.2j]
ORIGIN = [0, 0, 0]
RNG = np.random.default_rng(1)
ANYWHERE = (
    np.concatenate([RNG.uniform(-180, 180, 400), [0, 0, 180, 180, 0.3, 179.6, 50, 50]]),
    np.concatenate([RNG.uniform(-360, 360, 400), [0, 77, 0, 201, 33, 33, 359.9, -1e-13]]),
)


def error(array, place, theta, phi):
    found = PortFields(array)(theta, phi)[:, :, 0].T
    return abs(found - dipole_field(MOMENT, place, theta, phi)).max() / PEAK_VOLTS


@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        (np.arange(0, 181, 5), np.arange(0, 360, 5)),
        (np.arange(2.5, 180, 5), np.arange(2.5, 360, 5)),
        (np.arange(0, 181, 6), np.arange(0, 360, 8)),  # no sample opposite another
        (np.r_[0:20:1, 20:181:5], np.r_[0:90:2, 90:360:6]),
    ],
)
def test_any_direction_poles_and_seam_included(theta, phi):
    place = [0.3, -1.2, 0.5]
    assert error(dipole_array([MOMENT], [place], theta=theta, phi=phi), place, *ANYWHERE) < 1e-6


@given(st.tuples(*[st.floats(-3, 3)] * 3))
def test_position_wavelengths_from_the_phase_centre(place):
    assert error(dipole_array([MOMENT], [place], stated=[ORIGIN]), place, *ANYWHERE) < 1e-4


def test_phase_centre_is_found_even_where_the_grid_aliases_it():
    place = [4.0, -2.0, 1.0]
    grid = {"theta": np.arange(0, 181, 10), "phi": np.arange(0, 360, 10)}
    array = dipole_array([[1, 0, 0], MOMENT], [place] * 2, stated=[ORIGIN] * 2, **grid)
    assert estimate_phase_centres(array)[0, 0] == pytest.approx(place, abs=1e-6)
    assert error(array.isel(port=[1]), place, *ANYWHERE) < 1e-3


def test_over_ground_is_exact_to_the_horizon_and_zero_below():
    array = dipole_array([MOMENT], [ORIGIN], ground=True)
    assert error(array, ORIGIN, np.linspace(-90, 90, 500), 31.0) < 1e-6
    assert not PortFields(array)([90.1, 140, 180], 0).any()


@pytest.mark.parametrize("rows", [(0, 61), (30, 121), (100, 181)])
def test_part_of_the_sphere(rows):
    theta = np.arange(*rows, 5)
    array = dipole_array([MOMENT], [ORIGIN], theta=theta)
    assert error(array, ORIGIN, np.linspace(theta[0], theta[-1], 77), 123.0) < 1e-6
    with pytest.raises(copol.InputError, match="no data"):
        PortFields(array)(theta[0] - 1 if theta[0] else theta[-1] + 1, 0)


def test_cuts_are_not_interpolated_between():
    array = dipole_array([MOMENT], [ORIGIN], phi=[0, 90, 180, 270])
    assert error(array, ORIGIN, np.linspace(-180, 180, 333), 90.0) < 1e-6
    assert error(array, ORIGIN, np.array([0.0, 180.0]), 37.0) < 1e-9
    with pytest.raises(copol.InputError, match="phi 0, 90, 180, 270"):
        PortFields(array)(10, 45)


def test_a_sector_does_not_wrap_round():
    array = dipole_array([MOMENT], [ORIGIN], phi=np.r_[0:61:5, 300:360:5])
    assert error(array, ORIGIN, np.linspace(0, 180, 99), np.linspace(-60, 60, 99)) < 1e-4
    assert not PortFields(array).covers(40, [61, 180, 299]).any()


def test_a_gap_is_refused_and_spoils_nothing_beside_it():
    array = dipole_array([MOMENT] * 2, [ORIGIN] * 2)
    array.e_theta.loc[{"port": "2", "theta": [40, 45], "phi": [10, 15]}] = np.nan
    with pytest.raises(copol.InputError, match="missing there for port 2"):
        PortFields(array)(36, 7)
    assert error(array.isel(port=[1]), ORIGIN, np.linspace(0, 35, 50), 12.0) < 1e-4


def test_a_component_that_was_not_measured_stays_unknown():
    array = dipole_array([MOMENT], [ORIGIN])
    array.e_phi[:] = np.nan
    field = copol.far_field(array, [1], 33, 20)
    assert field.e_theta == pytest.approx(dipole_field(MOMENT, ORIGIN, 33, 20)[0], abs=1e-5)
    assert np.isnan(field.e_phi) and np.isnan(field.realized_gain_dbi)


def test_a_beam_steers_towards_the_lagging_element():
    places = [[0.5 * n, 0, 0] for n in range(8)]
    array = dipole_array([[0, 1, 0]] * 8, places)
    weights = np.exp(-1j * np.pi * np.arange(8) * np.sin(np.radians(30)))
    field = copol.far_field(array, weights, np.arange(-90, 91), 0)
    best = field.isel(direction=int(np.argmax(field.realized_gain_dbi.values)))
    assert best.theta == 30
    assert best.realized_gain_dbi == pytest.approx(10 * np.log10(8 * 1.5), abs=1e-6)


def test_weights_are_matched_by_port_name():
    array = dipole_array([[1, 0, 0], [0, 1, 0]], [ORIGIN] * 2)
    backwards = array.position.isel(xyz=0, port=[1, 0]).copy(data=[-1j, 1])
    field = copol.far_field(array, backwards, 0, 0)
    assert abs(field.lhcp) < 1e-9 < abs(field.rhcp)
    with pytest.raises(copol.InputError, match="no weight for port 2"):
        copol.far_field(array, backwards.assign_coords(port=["a", "1"]), 0, 0)


@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        (np.arange(0, 181, 10), np.arange(-180, 181, 10)),
        (np.arange(-180, 181, 10), np.arange(0, 361, 10)),
        (np.arange(-180, 180, 10), np.arange(-90, 91, 10)),
        (np.arange(0, 360, 10), np.arange(0, 181, 10)),
        (np.arange(-180, 181, 10), np.array([0])),
        (np.degrees(np.radians(np.arange(-180, 180, 10)).astype("f4").astype(float)), np.r_[0, 90]),
    ],
)
def test_any_file_grid_folds_to_the_same_field(theta, phi):
    place = [0.2, 0.1, -0.3]
    grid = to_standard_grid(theta[:, None], phi, *dipole_field(MOMENT, place, theta[:, None], phi))
    assert np.array_equal(grid.theta, np.arange(0, 181, 10))
    expected = dipole_field(MOMENT, place, grid.theta[:, None], grid.phi)
    assert abs(np.stack([grid.e_theta, grid.e_phi]) - expected).max() < 1e-4
    assert grid.disagreement < 1e-6


def test_folding_reports_a_wrong_sign_convention():
    theta, phi = np.arange(-90, 91, 10)[:, None], np.arange(0, 360, 10)
    fields = dipole_field(MOMENT, ORIGIN, theta, phi) * np.where(theta < 0, -1, 1)
    assert to_standard_grid(theta, phi, *fields).disagreement > 1


def test_a_pole_without_any_sample_stays_unknown():
    theta, phi = np.arange(0, 91, 10)[:, None], np.arange(0, 360, 30)
    fields = np.where(theta == 0, np.nan, dipole_field(MOMENT, ORIGIN, theta, phi))
    grid = to_standard_grid(theta, phi, *fields)
    assert np.isnan(grid.e_theta[0]).all() and np.isfinite(grid.e_theta[1:]).all()
