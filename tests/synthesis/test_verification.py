"""Verification against brute force on closed-form fields, for weights that no solver chose."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from copol.patterns.directions import unit_vectors
from copol.synthesis.problem import Problem
from copol.synthesis.quadrature import quadrature
from copol.synthesis.verification import verify
from tests.synthesis.arrays import line, turned_grid

GRID = turned_grid(4, spacing=0.8)
THETA, PHI = (a.ravel() for a in np.meshgrid(np.arange(0, 90.01, 0.25), np.arange(0, 360, 0.5)))
R, BEAM = unit_vectors(THETA, PHI), unit_vectors(40, 30)
OFF_BEAM, UV = (
    np.degrees(np.arccos(np.clip(R @ BEAM, -1, 1))),
    np.linalg.norm((R - BEAM)[:, :2], axis=1),
)
BOX = (THETA >= 20) & (THETA <= 60) & ((PHI >= 350) | (PHI <= 15))
REGIONS = [
    ({"outside": {"cone": 17}}, OFF_BEAM >= 17),
    ({"cone": 55}, OFF_BEAM <= 55),
    ({"uv_radius": 0.5}, UV <= 0.5),
    ({"outside": {"uv_radius": 0.5}}, UV >= 0.5),
    ({"theta": [20, 60], "phi": [350, 15]}, BOX),
    ([{"theta": [20, 60], "phi": [-10, 15]}, {"cone": 3}], BOX | (OFF_BEAM <= 3)),
    (
        {"outside": [{"theta": [0, 70]}, {"phi": [0, 200]}]},
        (THETA >= 70) & ((PHI >= 200) | (PHI == 0)),
    ),
    ({"theta": 35}, THETA == 35),
    ({"theta": 35, "phi": 100}, (THETA == 35) & (PHI == 100)),
]


@pytest.fixture(scope="module")
def dense():
    return GRID.ports(THETA, PHI)


def problem_for(regions, array=GRID.array, **more):
    beam = {"theta": 40, "phi": 30, "polarization": "rhcp"}
    entries = [{"region": region} for region in regions]
    return Problem(array, {"domain": "hemisphere", "beam": beam, "sidelobes": entries, **more})


@pytest.fixture(scope="module")
def problem():
    return problem_for([region for region, _ in REGIONS])


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_no_direction_of_a_region_is_higher_than_reported(dense, problem, seed):
    x = problem.normalized(np.random.default_rng(seed).normal(size=(16, 2)) @ [1, 1j])
    weights = problem.reference.weights(x)
    level = 20 * np.log10(np.linalg.norm(dense @ weights, axis=0))
    for outcome, (_, inside) in zip(verify(problem, x), REGIONS, strict=True):
        assert -0.002 < outcome.achieved_db - level[inside].max() < 0.3
        assert GRID.level_db(weights, *outcome.direction) == pytest.approx(
            outcome.achieved_db, abs=1e-3
        )


@pytest.mark.parametrize(
    ("region", "area"),
    [
        ({"cone": 5}, 2 * np.pi * (1 - np.cos(np.radians(5)))),
        ({"outside": {"cone": 20}}, 2 * np.pi * np.cos(np.radians(20))),
        ({"theta": [0, 60], "phi": [-13, 32]}, np.pi / 8),
    ],
)
def test_quadrature_gives_the_solid_angle(region, area):
    assert quadrature(problem_for([region]).terms[0].search)[1].sum() == pytest.approx(
        area, rel=3e-3
    )


@pytest.mark.parametrize(
    ("region", "spans"),
    [
        ({"outside": {"cone": 10}}, [(-90, 0), (20, 90)]),
        ({"outside": [{"theta": [-90, -20]}, {"theta": [-20, 30]}]}, [(30, 90)]),
        ({"theta": [40, 50], "phi": [170, 190]}, [(-50, -40)]),
        ({"theta": -24.123}, [(-24.123, -24.123)]),
        ({"theta": 33.33, "phi": 180}, [(-33.33, -33.33)]),
        ({"cone": 0.001, "about": {"theta": 50}}, [(49.999, 50.001)]),
        ({"uv_radius": 2}, [(-90, 90)]),
    ],
)
def test_regions_on_a_cut(region, spans):
    beam = {"theta": 10, "polarization": "y"}
    search = problem_for([region], line(4).array, domain={"cut": 0}, beam=beam).terms[0].search
    found = [180 * track.t[[0, -1]] - 90 for track in search.tracks]
    assert np.array(found) == pytest.approx(np.array(spans), abs=2e-4)
