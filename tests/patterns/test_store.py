from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import copol
from tests.patterns.dipoles import dipole_array, dipole_field


@pytest.fixture
def array():
    made = dipole_array([[1, 1j, 0], [0, 1, 0]], [[0, 0, 0], [0.5, 0, 0]], s=0.1j, z0=50)
    made.e_phi[0, 1, 3, 3] = np.nan
    names = ["A[1,2]:ü", "=1+1"]
    return made.assign_coords(port=names, port_in=names)


def test_everything_comes_back_and_bytes_repeat(array, tmp_path):
    first, second = tmp_path / "ä b" / "one.nc", tmp_path / "two.nc"
    copol.save_array(array, first)
    copol.save_array(array, second)
    xr.testing.assert_identical(copol.open_array(first), array)
    assert first.read_bytes() == second.read_bytes()


def test_other_tools_find_plain_real_variables(array, tmp_path):
    copol.save_array(array, tmp_path / "a.nc")
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert file.format_version == 1
        assert file["e_theta_imag"].dimensions == ("frequency", "port", "theta", "phi")
        assert (file["e_theta_imag"].units, file["frequency"].units) == ("V", "Hz")
        assert file["e_theta_imag"].filters()["zlib"]
        assert np.array_equal(file["s_imag"][:], np.full((1, 2, 2), 0.1))


def test_format_version_1_opens():
    array = copol.open_array(Path(__file__).parents[1] / "fixtures" / "array_v1.nc")
    expected = dipole_field([1, -1j, 0], [0.5, 0, 0], 30, 60)
    field = copol.far_field(array, [0, 1], 30, 60)
    assert [field.e_theta, field.e_phi] == pytest.approx(expected)
    assert array.s.values[0].tolist() == [[0.1j, 0.02], [0.02, -0.1]]
    assert array.z0.values.tolist() == [[50, 75]]


def test_a_selection_is_still_an_array(array, tmp_path):
    copol.save_array(array.isel(frequency=0, port=1), tmp_path / "a.nc")
    assert copol.open_array(tmp_path / "a.nc").s.shape == (1, 1, 1)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda a: a.drop_vars("position"), "'position' is missing"),
        (lambda a: a.assign_coords(phi=a.phi - 180), "'phi' must lie"),
        (lambda a: a.isel(theta=slice(None, None, -1)), "'theta' must ascend"),
        (lambda a: a.assign_coords(port=["a", "a"]), "repeated"),
        (lambda a: a.assign_attrs(level="dB"), "'level' must be"),
        (lambda a: a.assign_attrs(extra={"a": 1}), "cannot hold"),
    ],
)
def test_a_broken_array_is_refused_and_the_old_file_stays(array, tmp_path, spoil, cause):
    path = tmp_path / "a.nc"
    path.write_text("old")
    with pytest.raises(copol.InputError, match=cause):
        copol.save_array(spoil(array), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_damaged_foreign_and_newer_files(array, tmp_path):
    path = tmp_path / "a.nc"
    copol.save_array(array, path)
    whole = path.read_bytes()
    with netCDF4.Dataset(path, "a") as file:
        file.format_version = 99
    with pytest.raises(copol.InputError, match="Upgrade copol"):
        copol.open_array(path)
    for content, cause in ((whole[: len(whole) // 2], "damaged"), (b"text", "not a copol array")):
        path.write_bytes(content)
        with pytest.raises(copol.InputError, match=cause):
            copol.open_array(path)


def test_coordinates_go_by_their_labels(array):
    turned = array.isel(xyz=[2, 1, 0])
    assert (
        copol.far_field(turned, [1, 1], 60, 0).e_theta
        == copol.far_field(array, [1, 1], 60, 0).e_theta
    )
