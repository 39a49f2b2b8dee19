import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from copol.patterns import polarization as pol
from copol.patterns.directions import tangent_vectors, unit_vectors
from tests.patterns.dipoles import dipole_field


def turning(state, theta, phi):
    """+1 if the real field turns right-handed about its direction of travel."""
    vector = state @ np.stack(tangent_vectors(theta, phi))
    now, soon = vector.real, (vector * np.exp(0.1j)).real
    return np.sign(np.cross(now, soon) @ unit_vectors(theta, phi))


@given(st.floats(-180, 180), st.floats(0, 360))
def test_handedness_is_that_of_the_field_in_time(theta, phi):
    assert turning(pol.RHCP, theta, phi) == 1
    assert turning(pol.LHCP, theta, phi) == -1
    assert turning(pol.ellipse_state(20, -10), theta, phi) == 1
    assert turning(pol.ratio_state(1, 90), theta, phi) == -1


def test_a_turnstile_is_right_hand_upwards_and_left_hand_downwards():
    up, down = (dipole_field([1, -1j, 0], [0, 0, 0], theta, 40) for theta in (0, 180))
    assert abs(pol.component(pol.LHCP, *up)) < 1e-9
    assert abs(pol.component(pol.RHCP, *down)) < 1e-9
    assert pol.component(pol.RHCP, *up) == pytest.approx((up[0] + 1j * up[1]) / np.sqrt(2))


@given(st.floats(-89, 89), st.floats(-44, 44).filter(lambda b: abs(b) > 1))
def test_ellipse_against_the_traced_field(tilt, ellipticity):
    state = pol.ellipse_state(tilt, ellipticity)
    trace = (state[:, None] * np.exp(1j * np.linspace(0, 2 * np.pi, 721))).real
    length = np.hypot(*trace)
    major = trace[:, length.argmax()]
    assert np.degrees(np.arctan(major[1] / major[0])) == pytest.approx(tilt, abs=0.5)
    assert pol.axial_ratio_db(*state) == pytest.approx(20 * np.log10(length.max() / length.min()))
    assert pol.ellipse(*state) == pytest.approx((tilt, ellipticity), abs=1e-6)
    assert abs(pol.component(pol.orthogonal(state), *state)) < 1e-12


@given(st.floats(0, 170), st.floats(0, 360))
def test_x_carried_from_the_zenith_is_ludwig_3(theta, phi):
    carried = pol.carried_state(pol.ellipse_state(0, 0), (0, 0), theta, phi)
    assert carried == pytest.approx(pol.named_state("x", phi), abs=1e-9)


def test_bases_convert_back():
    field = dipole_field([1, 2j, 3], [0, 0, 0], 50, 70)
    parts = {name: pol.component(pol.named_state(name, 70), *field) for name in pol.NAMES}
    for pair in (("x", "y"), ("rhcp", "lhcp")):
        whole = sum(parts[name] * pol.named_state(name, 70) for name in pair)
        assert whole == pytest.approx(np.array(field))


def test_axial_ratio_and_cross_polar_level():
    assert pol.cross_level_for_axial_ratio(3) == pytest.approx(-15.34, abs=0.01)
    assert pol.axial_ratio_for_cross_level(-15.34) == pytest.approx(3, abs=0.01)
