"""Known differences are put into an array, and must come out of the comparison."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import copol
from copol.patterns.comparison import compare_arrays
from copol.patterns.directions import unit_vectors
from tests.cli.running import copol as command

MODEL = {
    "engine": "nec",
    "frequency": "300 MHz",
    "element": {"kind": "dipole", "length": "0.47 lambda", "radius": "2 mm"},
    "layout": {
        "kind": "list",
        "positions": [[0, 0, 0], [0, 0.5, 0], [0.7, 0.2, 0.3]],
        "rotations": [0, 0, 60],
    },
}


@pytest.fixture(scope="module")
def array():
    return copol.simulate(MODEL)


def times(array, factors):
    return array.assign(e_theta=array.e_theta * factors, e_phi=array.e_phi * factors)


def per_port(values):
    return np.reshape(values, (-1, 1, 1))


def band(first, second):
    (found,) = compare_arrays(first, second)["frequencies"]
    return found


def column(found, key):
    return np.array([row[key] for row in found["ports"]])


@settings(max_examples=8)
@given(st.lists(st.tuples(st.floats(-30, 30), st.floats(-180, 180)), min_size=3, max_size=3))
def test_each_ports_factor_is_found_by_name(array, errors):
    level, phase = np.transpose(errors)
    factors = 10 ** (level / 20) * np.exp(1j * np.radians(phase))
    found = band(array, times(array, per_port(factors)).isel(port=[2, 0, 1]))
    levels = column(found, "level_db") + found["common_level_db"]
    phases = np.radians(column(found, "phase_deg") + found["common_phase_deg"])
    np.testing.assert_allclose(10 ** (levels / 20) * np.exp(1j * phases), factors, rtol=1e-6)
    np.testing.assert_allclose(np.diff(column(found, "peak_gain_dbi"))[:, 0], level, atol=1e-6)
    assert found["residual_db"] < -100
    assert found["s"]["largest_difference"] == 0


def test_error_and_residual_have_their_closed_forms(array):
    found = band(array, times(array, per_port([1, 1.1, 1])))
    assert found["ports"][1]["error_db"] == pytest.approx(-20)
    # A short dipole along z, times 1 + e·cos θ: the mean of cos²θ under sin²θ is 1/5.
    dipole = copol.simulate(
        {**MODEL, "engine": "analytic", "element": {"kind": "short_dipole"}}
    ).isel(port=[0])
    theta = np.radians(dipole.theta)
    upright = dipole.assign(e_theta=0 * dipole.e_theta + np.sin(theta), e_phi=0 * dipole.e_phi)
    found = band(upright, times(upright, 1 + 0.1 * np.cos(theta)))
    assert found["residual_db"] == pytest.approx(10 * np.log10(0.002 / 1.002), abs=0.01)


@pytest.mark.parametrize("shift", [[0.05, -0.1, 0.02], [3.0, 0.0, -2.0]])
def test_another_origin_is_no_difference(array, shift):
    moved = array.assign(position=array.position + shift)
    found = band(array, moved)
    np.testing.assert_allclose(found["origin_shift_m"], shift, atol=1e-6)
    assert found["error_db"] < -90


def test_another_phase_reference_is_no_difference(array):
    r = unit_vectors(array.theta.values[:, None], array.phi.values)
    path = np.moveaxis(r @ array.position.values.T, -1, 0) * 2 * np.pi * 3e8 / 299_792_458
    about_origin = times(array, np.exp(1j * path)).assign(position=0 * array.position)
    assert band(array, about_origin)["error_db"] < -70


def test_only_what_both_hold_is_compared(array):
    cut = copol.simulate({**MODEL, "pattern_step": 6}).sel(phi=[0, 180], theta=slice(0, 60))
    cut = cut.assign(e_phi=cut.e_phi * np.nan).isel(port=[0, 2]).assign_attrs(level="relative")
    cut.e_theta[0, 0, 5, 0] = np.nan
    comparison = compare_arrays(array, cut)
    (found,) = comparison["frequencies"]
    assert found["directions"] == {"count": 21, "theta": [0, 60], "phi": [0, 180]}
    assert found["error_db"] < -70
    assert found["ports"][0]["peak_gain_dbi"][1] is None
    assert "Only the first array has port 2." in comparison["notes"]


def test_reference_impedances_are_made_equal(array):
    other = copol.simulate({**MODEL, "element": {**MODEL["element"], "z0": 75}})
    assert abs(other.s - array.s).max() > 0.1
    found = band(array, other)
    assert found["s"]["largest_difference"] < 1e-9
    assert found["error_db"] < -90


def test_swapped_cables_and_the_other_time_convention_are_named(array):
    swapped = array.drop_vars(["s", "port_in"]).assign_coords(port=["2", "1", "3"])
    assert "'1' like '2', '2' like '1'" in compare_arrays(array, swapped)["notes"][0]
    conjugate = array.conj().assign(position=-array.position)
    assert "conjugate" in compare_arrays(array, conjugate)["notes"][0]
    assert compare_arrays(array, array)["notes"] == []


def test_arrays_with_nothing_in_common_are_refused(array):
    plain = array.drop_vars(["s", "port_in"])
    for first, second, cause in (
        (plain, plain.assign_coords(port=["a", "b", "c"]), "no port name in common"),
        (plain, plain.assign_coords(frequency=[3.1e8]), "no frequency in common"),
        (plain.sel(theta=slice(0, 40)), plain.sel(theta=slice(50, 90)), "no direction in common"),
        (plain, times(plain, per_port([1, 0, 1])), "port '2' has no field"),
    ):
        with pytest.raises(copol.InputError, match=cause):
            compare_arrays(first, second)


def test_the_command_prints_a_table_or_json_and_writes_a_page(tmp_path):
    names = ["<b>", "two", "three"]
    sweep = copol.simulate(
        {**MODEL, "engine": "analytic", "frequency": [3e8, 3.1e8], "design_frequency": 3e8}
    )
    sweep = sweep.assign_coords(port=names)
    factors = np.ones((2, 3, 1, 1))
    factors[1, 1] = 2
    files, page = (tmp_path / "a.nc", tmp_path / "b.nc"), tmp_path / "page.html"
    for path, saved in zip(files, (sweep, times(sweep, factors)), strict=True):
        copol.save_array(saved, path)
    shown = command("compare", *files, "--html", page)
    assert "At 310 MHz the patterns differ by −4.77" in shown.out
    assert [line.split()[1] for line in shown.out.splitlines() if line[:3] == "two"] == ["6.02"]
    assert "&lt;b&gt;" in page.read_text("utf-8")
    data = json.loads(command("compare", *files, "--json").out)
    assert [one["frequency_hz"] for one in data["frequencies"]] == [3e8, 3.1e8]
    assert command("compare", *files, "--html", files[0]).code == 2
