"""The study's cases against what their papers print."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import copol
from copol.support.config import Document

ROOT = Path(__file__).parents[2]
TABLE_III = np.array([1, 0.93, 0.78, 0.83, 0.78, 0.62, 0.86, 0.74, 0.98, 0.95]) * np.exp(
    1j * np.radians([-126, -38, -99, -22, 164, -116, -109, -9, -35, 59])
)


@cache
def array_named(name):
    return copol.simulate(ROOT / "em_models" / f"{name}.yaml")


def case(name, change=lambda spec: None):
    spec = {**Document.load(ROOT / "synthesis" / f"{name}.yaml").data, "baselines": False}
    change(spec)
    return array_named(spec["array"]), copol.synthesize(array_named(spec["array"]), spec)


def likeness(first, second):
    return abs(np.vdot(first, second)) / np.linalg.norm(first) / np.linalg.norm(second)


def test_fuchs_table_ii():
    design = case("fuchs2011_linear")[1]
    printed = [0.02, -0.93, 0.02, 1, -0.11, -0.26, -0.02, 0.59, 0.03, -0.29]
    assert design.metrics["cross_polarization_db"] == pytest.approx(-16.8, abs=0.1)
    assert likeness(design.weights.values, printed) > 0.95


def test_fuchs_table_iii_meets_the_implied_regions_and_not_the_printed_ones():
    array, design = case("fuchs2011_circular")
    theta = np.arange(-90, 90.1, 0.1)
    field = copol.far_field(array, TABLE_III, theta, 0)
    level = field.realized_gain_dbi - field.realized_gain_dbi[1000]
    assert level[(theta <= -2) | (theta >= 22)].max() < -9.9
    assert level[(theta <= 0) | (theta >= 20)].max() > -8
    assert design.metrics["met"] and design.metrics["axial_ratio_db"] < 0.1
    assert likeness(design.weights.values, TABLE_III) > 0.95
    assert case("fuchs2011_circular_as_printed")[1].status == "infeasible"


def test_fuchs_dual_problem_has_room_to_spare():
    metrics = case("fuchs2011_dual")[1].metrics
    assert metrics["peak_sidelobe_db"] < -10 and metrics["axial_ratio_db"] < 0.1006


def test_the_sequential_array_cannot_meet_the_mask_from_25_degrees():
    def narrower(spec):
        spec["sidelobes"][0]["region"]["outside"]["cone"] = 25

    assert case("fuchs2011_sequential_broadside")[1].metrics["axial_ratio_db"] < 0.001
    assert case("fuchs2011_sequential_broadside", narrower)[1].status == "infeasible"


def test_the_default_iteration_is_no_worse_than_the_papers():
    levels = [
        case("fuchs2011_sequential_region", change)[1].metrics["cross_polarization_db"]
        for change in (lambda spec: spec.pop("method"), lambda spec: None)
    ]
    assert levels[0] <= levels[1] + 0.01 < -25


def test_fixing_e_theta_alone_can_break_the_mask_and_verification_says_so():
    def circular(normalization):
        def change(spec):
            spec["beam"] = {"theta": 0, "polarization": "lhcp", "normalization": normalization}

        return case("fuchs2011_linear", change)[1]

    assert circular("co_polar").status == "optimal"
    assert circular("e_theta").status == "not_met"
    assert circular("e_theta").metrics["goal"]["bound_db"] is None


@pytest.mark.parametrize("goal", ["sum", "peak"])
def test_xiao_vector_and_scalar_arrays_reach_the_same_power_pattern(goal):
    theta, patterns = np.arange(-90, 90.1, 0.5), []
    for kind in ("vector", "scalar"):
        array, design = case(f"xiao2007_{goal}_{kind}")
        field = copol.far_field(array, design.weights, theta, 0)
        patterns.append(np.hypot(abs(field.e_theta), abs(field.e_phi)).values)
    assert patterns[0] == pytest.approx(patterns[1], abs=2e-3)


@pytest.mark.parametrize(
    ("name", "printed"),
    [("peak_vector", 9.09), ("no_null", 14.26), ("sidelobe_polarization", 9.03)],
)
def test_xiao_levels_are_twice_the_printed_with_a_slightly_narrower_lobe(name, printed):
    def narrower(spec):
        spec["sidelobes"][0]["region"]["outside"]["cone"] = 7.33

    level = case(f"xiao2007_{name}", narrower)[1].metrics["peak_sidelobe_db"]
    assert level == pytest.approx(-2 * printed, abs=0.05)


def test_xiao_sidelobe_has_the_papers_polarization():
    array, design = case("xiao2007_sidelobe_polarization")
    field = copol.far_field(array, design.weights, -24, 0)
    mu, nu = np.radians([30, -30])
    wanted = np.array([[np.cos(mu), np.sin(mu)], [-np.sin(mu), np.cos(mu)]]) @ [
        np.cos(nu),
        1j * np.sin(nu),
    ]
    assert likeness([field.e_theta, field.e_phi], wanted) == pytest.approx(1, abs=1e-6)


def test_fleuriault_needs_close_spacing():
    close, usual = (case(f"fleuriault_{n}_wave")[1].metrics for n in ("quarter", "half"))
    assert close["met"] and usual["met"]
    assert close["peak_sidelobe_db"] < -30 < usual["goal"]["bound_db"]
