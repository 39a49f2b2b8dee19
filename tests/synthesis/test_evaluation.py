"""A design on another array, against the array factor worked out by hand."""

import json

import numpy as np
import pytest

import copol
from tests.cli.running import copol as command
from tests.cli.running import write

SPEC = {
    "domain": {"cut": 0},
    "beam": {"theta": 10, "phi": 0, "polarization": "phi"},
    "sidelobes": [{"region": {"outside": {"cone": 25}}, "max_db": -25}],
    "baselines": False,
}
ERRORS = np.array([1, 1.1, 0.9, 1, 1.05, 1, 0.95, 1]) * np.exp(0.15j * np.cos(np.arange(8) * 2))


def line(**keys):
    """Short dipoles along y, which are isotropic in the plane φ = 0."""
    layout = {"kind": "linear", "count": 8, "spacing": "0.5 m", "rotations": 90}
    model = {"engine": "analytic", "frequency": "299.792458 MHz", "layout": layout}
    return copol.simulate({**model, "element": {"kind": "short_dipole"}, **keys})


@pytest.fixture(scope="module")
def array():
    return line()


@pytest.fixture(scope="module")
def design(array):
    return copol.synthesize(array, SPEC)


@pytest.fixture(scope="module")
def built(array):
    """With errors, an unknown level, and its ports in another order."""
    factors = 1e-3j * ERRORS[:, None, None]
    changed = array.assign(e_theta=array.e_theta * factors, e_phi=array.e_phi * factors)
    return changed.isel(port=[3, 0, 7, 1, 2, 6, 5, 4]).assign_attrs(level="relative")


def test_the_same_weights_give_the_array_factor_with_errors(design, built):
    kept = copol.evaluate(built, design)
    theta = np.radians([10, *np.linspace(-90, -15, 3001), *np.linspace(35, 90, 3001)])
    steering = np.exp(1j * np.pi * np.outer(np.sin(theta), np.arange(8)))
    factor = abs(steering @ (design.weights.values * ERRORS))
    expected = 20 * np.log10(factor[1:].max() / factor[0])
    assert kept.metrics["peak_sidelobe_db"] == pytest.approx(expected, abs=0.01)
    assert (kept.status, kept.metrics["realized_gain_dbi"]) == ("not_met", None)
    ratio = (kept.weights / design.weights).values
    np.testing.assert_allclose(ratio, ratio[0])
    again = copol.synthesize(built, kept.specification)
    assert again.metrics["peak_sidelobe_db"] == pytest.approx(-25, abs=0.05)


@pytest.mark.parametrize(
    "excitation",
    [{}, {"subarrays": [[1, 2]], "ports_off": 8}, {"phase_bits": 3}],
    ids=["free", "subarrays", "phase_bits"],
)
def test_on_its_own_array_a_design_is_unchanged(array, excitation):
    spec = {**SPEC, "sidelobes": [{"region": {"outside": {"cone": 25}}}], "excitation": excitation}
    design = copol.synthesize(array, spec | ({"starts": 1} if "phase_bits" in excitation else {}))
    kept = copol.evaluate(array.isel(port=slice(None, None, -1)), design)
    np.testing.assert_allclose(kept.weights[::-1], design.weights, atol=1e-12)
    assert kept.status == "local"
    for key in ("peak_sidelobe_db", "realized_gain_dbi"):
        assert kept.metrics[key] == pytest.approx(design.metrics[key], abs=1e-6)


def test_port_power_limits_follow_their_ports(array):
    excitation = {"eirp": "10 W", "max_port_power": [0.01, *[1] * 7]}
    design = copol.synthesize(array, {**SPEC, "excitation": excitation})
    assert copol.evaluate(array.isel(port=slice(None, None, -1)), design).metrics["met"]


def test_the_designs_frequency_is_taken_or_missed(design):
    assert copol.evaluate(line(frequency=[2.5e8, 299_792_458]), design).metrics["met"]
    with pytest.raises(copol.InputError, match=r"frequency: there is no data at 299\.79"):
        copol.evaluate(line(frequency=2.5e8), design)
    detuned = copol.evaluate(line(frequency=2.5e8), design, {"frequency": "250 MHz"})
    assert detuned.status == "not_met"


def test_ports_are_never_matched_by_order(array, design):
    with pytest.raises(copol.InputError, match="lacks the design's port 8"):
        copol.evaluate(array.assign_coords(port=list("01234567")), design)
    with pytest.raises(copol.InputError, match="no weight for port 8"):
        copol.evaluate(array, copol.synthesize(array.isel(port=slice(7)), SPEC))


@pytest.mark.parametrize(
    ("part", "domain", "fitting"),
    [
        ({"theta": slice(0, 62)}, {"cut": 0}, {"cut": 0, "theta": [-60, 60]}),
        ({"theta": slice(0, 62)}, "hemisphere", {"theta": [0, 60]}),
        ({"phi": [0, 180], "theta": slice(0, 70)}, "hemisphere", {"cut": 0, "theta": [-70, 70]}),
    ],
)
def test_a_domain_that_the_data_covers_is_suggested(array, design, part, domain, fitting):
    with pytest.raises(copol.InputError) as refusal:
        copol.evaluate(array.sel(part), design, {"domain": domain})
    assert f"domain: {fitting}".replace("'", "") in str(refusal.value)
    assert copol.evaluate(array.sel(part), design, {"domain": fitting}).weights.size == 8


def test_the_command_shows_three_columns_and_writes_both_designs(design, built, tmp_path):
    files, out = (tmp_path / "built.nc", tmp_path / "low" / "design.nc"), tmp_path / "out"
    copol.save_array(built, files[0])
    design.save(files[1])
    shown = command("evaluate", *files, "-o", out)
    assert shown.code == 3
    assert "Designed again, all limits are met, and the loss of gain is" in shown.out
    assert "low on built" in (out / "report.html").read_text("utf-8")
    data = json.loads((out / "evaluation.json").read_text("utf-8"))
    for name, status in (("kept", "not_met"), ("redesigned", "optimal")):
        assert copol.open_design(out / name / "design.nc").status == data[name]["status"] == status
    easier = write(tmp_path / "easier.yaml", "sidelobes: {region: {theta: 60}, max_db: -3}\n")
    shown = command("evaluate", *files, "--json", "--changes", easier)
    assert (shown.code, json.loads(shown.out)["changed"]) == (0, ["sidelobes"])
    wrong = write(tmp_path / "wrong.yaml", "\ndomian: sphere\n")
    assert "wrong.yaml:2: domian" in command("evaluate", *files, "--changes", wrong).err
    assert "holds a design" in command("evaluate", *files, "-o", files[1].parent).err


@pytest.mark.parametrize(
    "keys", [{"phase_bits": 12}, {"attenuator": {"step_db": 0.1, "range_db": 30}}]
)
def test_free_weights_are_not_on_fine_steps(array, design, keys):
    assert copol.evaluate(array, design, {"excitation": keys}).status == "not_met"
