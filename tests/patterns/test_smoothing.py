"""Synthetic noise on a known pattern."""

import numpy as np
import pytest

import copol
from copol.patterns.directions import unit_vectors
from copol.patterns.smoothing import smoothed

ANGLES = np.arange(-80, 81)


def test_noise_goes_and_the_pattern_and_its_gaps_stay():
    layout = {"kind": "list", "positions": [[3, 1, 0]], "rotations": 30}
    keys = {"element": {"kind": "short_dipole"}, "layout": layout, "pattern_step": 3}
    clean = copol.simulate({"engine": "analytic", "frequency": "300 MHz", **keys})
    # About the origin, as on a range: the phase turns by up to a radian in each step.
    path = unit_vectors(clean.theta.values[:, None], clean.phi.values) @ [3, 1, 0]
    rng, noisy = np.random.default_rng(0), clean.assign(position=0 * clean.position)
    names, size = ("e_theta", "e_phi"), abs(clean.e_theta).max().item()
    true = {name: clean[name] * np.exp(2j * np.pi * path * 3e8 / 299_792_458) for name in names}
    for name in names:
        noisy[name] = true[name] + 0.03 * size * rng.normal(size=(*path.shape, 2)) @ [1, 1j]
    noisy.e_theta[0, 0, 20:23, 5:9] = np.nan
    result = smoothed(noisy, 20)
    np.testing.assert_array_equal(result.e_theta.isnull(), noisy.e_theta.isnull())
    for name in names:
        before, after = ((abs(a[name] - true[name]) ** 2).mean() for a in (noisy, result))
        assert after < before / 15
    np.testing.assert_allclose(smoothed(clean, 20).e_theta, clean.e_theta, atol=1e-3 * size)


def read_cut(path, values, **options):
    rows = (f"{t},{v.real},{v.imag}" for t, v in zip(ANGLES, values, strict=True))
    path.write_text("\n".join(["angle,re,im", *rows]))
    columns = {"theta": "angle", "phi": "0 deg", "theta_re": "re", "theta_im": "im"}
    return copol.read(path, "1 GHz", columns=columns, **options)


def test_a_cut_is_smoothed_through_the_zenith_on_import(tmp_path):
    parabola = 1 + ANGLES / 200 - (ANGLES / 120) ** 2 + 0j
    spiked = parabola + 0.3 * (ANGLES == 0)
    array = read_cut(tmp_path / "cut.csv", spiked, smoothing="10 deg")
    found = copol.far_field(array, [1], ANGLES, 0).e_theta.values
    assert abs(found - parabola).max() < 0.05
    np.testing.assert_allclose(found[abs(ANGLES) >= 10], parabola[abs(ANGLES) >= 10], atol=1e-9)
    assert "smoothed over ±10°" in array.attrs["provenance"]
    with pytest.raises(copol.InputError, match="smoothing: must be more than two steps"):
        read_cut(tmp_path / "cut.csv", spiked, smoothing=2)
