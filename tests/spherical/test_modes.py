"""Waves, their rotation and their translation, against the closed-form fields of dipoles."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from copol.patterns.constants import ETA
from copol.patterns.directions import unit_vectors
from copol.spherical.modes import Modes
from copol.spherical.motion import rotation, translation
from copol.spherical.scattering import Scattering, fitted, minimum_scattering

K = 2 * np.pi
FLIP = np.array([1, 1, -1])
SOURCE, AXIS = np.array([0.05, -0.08, 0.06]), np.array([0.6, 0.0, 0.8])
AROUND = unit_vectors(np.array([0, 20, 55, 89, 70]), np.array([0, 40, 170, 260, 300]))
seeds = st.integers(0, 2**16)


def dipole(points, source=SOURCE, axis=AXIS, ground=False):
    """E and ηH of a Hertzian dipole of 1 A·m (Balanis 2016, 4.2)."""
    r = np.linalg.norm(points - source, axis=-1, keepdims=True)
    out, x = (points - source) / r, 1j * K * r
    along, wave = (out @ axis)[:, None] * out, -1j * K * ETA * np.exp(-x) / (4 * np.pi * r)
    electric = (axis - along) + (axis - 3 * along) * (1 / x + 1 / x**2)
    fields = wave * np.array([electric, np.cross(out, axis) * (1 + 1 / x)])
    return fields + dipole(points, source * FLIP, -axis * FLIP) if ground else fields


def waves_of(modes, source=SOURCE, axis=AXIS, **how):
    return modes.of_dipoles(K, source[None], axis[None], np.ones((1, 1)), **how)[:, 0]


def assert_close(found, expected, share):
    assert abs(np.array(found) - expected).max() <= share * abs(expected).max()


def random_waves(seed, *shape):
    return np.random.default_rng(seed).normal(size=(*shape, 2)).view(complex)[..., 0]


@pytest.mark.parametrize("ground", [False, True])
def test_outgoing_waves_give_a_dipoles_near_and_far_field(ground):
    modes = Modes(14, ground)
    waves = waves_of(modes)
    near = np.array(modes.fields(K, 0.6 * AROUND, outgoing=True)) @ waves
    assert_close(near, dipole(0.6 * AROUND, ground=ground), 1e-7)
    far = 1e6 * dipole(1e6 * AROUND, ground=ground)[0]
    assert_close(modes.far_fields(AROUND) @ waves, far, 1e-5)


def test_waves_carry_the_power_of_the_radiation_resistance():
    assert np.linalg.norm(waves_of(Modes(9))) ** 2 == pytest.approx(ETA * K**2 / (12 * np.pi))


@pytest.mark.parametrize("ground", [False, True])
def test_regular_waves_give_the_field_of_a_distant_dipole(ground):
    modes, points = Modes(14, ground), np.vstack([0.1 * AROUND, np.zeros(3)])
    inside = np.array(modes.fields(K, points)) @ waves_of(modes, 6 * SOURCE, inward=True)
    assert_close(inside, dipole(points, 6 * SOURCE, ground=ground), 1e-7)


def test_a_magnetic_dipole_is_the_dual_of_an_electric_one():
    modes = Modes(14)
    waves = waves_of(modes, magnetic=np.array([True]))
    electric, _ = modes.fields(K, 0.6 * AROUND, outgoing=True)
    assert_close(electric @ waves, -dipole(0.6 * AROUND)[1] / ETA, 1e-7)


@given(seeds)
def test_rotated_waves_are_those_of_the_rotated_dipole(seed):
    modes, frame = Modes(4), Rotation.random(random_state=seed).as_matrix()
    expected = waves_of(modes, frame @ SOURCE, frame @ AXIS)
    assert_close(rotation(modes, frame) @ waves_of(modes), expected, 1e-12)


def test_image_signs_give_the_image_dipole():
    modes = Modes(4)
    image = waves_of(modes, SOURCE * FLIP, -AXIS * FLIP)
    assert_close(modes.image_signs * waves_of(modes), image, 1e-12)


@pytest.mark.parametrize(
    ("offset", "ground"),
    [([0.5, 0.3, -0.4], False), ([0, 0, 0.6], False), ([9, -4, 1], False), ([-0.4, 0.5, 0], True)],
)
def test_translated_waves_give_the_directly_evaluated_field(offset, ground):
    modes, offset = Modes(11, ground), np.array(offset, float)
    sent = waves_of(modes)[:, None]
    regular = translation(modes, K, offset[None], np.eye(len(modes)), sent)[0, :, 0]
    found = np.array(modes.fields(K, 0.08 * AROUND)) @ regular
    assert_close(found, dipole(offset + 0.08 * AROUND, ground=ground), 2e-5)


@given(seeds, st.floats(0, 0.95), st.floats(-3, 3))
def test_minimum_scattering_is_lossless_and_reciprocal(seed, mismatch, phase):
    modes, reflection = Modes(2), mismatch * np.exp(1j * phase)
    sent = random_waves(seed, len(modes))
    sent *= np.sqrt(1 - mismatch**2) / np.linalg.norm(sent)
    element = minimum_scattering(modes, sent, reflection)
    np.testing.assert_allclose(element.gains(), 1, atol=1e-12)
    np.testing.assert_allclose(element.reciprocal(), element.matrix, atol=1e-12)


def test_an_open_circuited_hertzian_dipole_is_invisible():
    modes, impedance = Modes(1), ETA * K**2 / (6 * np.pi) + 300j
    reflection = (impedance - 500) / (impedance + 500)
    sent = waves_of(modes, np.zeros(3)) * np.sqrt(2 / 500) * (1 - reflection)
    matrix = minimum_scattering(modes, sent, reflection).matrix
    returned = matrix[1:, :1] @ matrix[:1, 1:] / (1 - reflection)
    np.testing.assert_allclose(matrix[1:, 1:] + returned, 0, atol=1e-12)


@given(seeds)
def test_a_fit_recovers_unlit_waves_by_reciprocity(seed):
    modes = Modes(3, ground=True)
    matrix = random_waves(seed, 16, 16)
    matrix += Scattering(modes, matrix).reciprocal()
    matrix[9:, 9:] = 0
    inputs = random_waves(seed + 1, 16, 10)
    assert_close(fitted(modes, 2, inputs, matrix @ inputs).matrix, matrix, 1e-10)
