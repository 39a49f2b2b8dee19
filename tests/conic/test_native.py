"""The native solver against Clarabel and against the optimality conditions."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from copol.conic import Affine, ConeProgram, Cones, solve
from copol.conic.conditioning import condition
from copol.conic.native.algebra import ProductCone, Scaling
from copol.conic.native.normal import NormalMatrix, Precision
from tests.conic.programs import below, random_program, violation

MILLI_DB = 10 ** (0.001 / 20) - 1
seeds = st.integers(0, 10_000)


def native(program, tolerance=1e-7):
    solution = solve(program, "native", tolerance)
    assert solution.solver == "native", solution.remark
    return solution


@pytest.mark.parametrize("seed", range(210))
def test_agrees_with_clarabel_without_falling_back(seed):
    program = random_program(seed)
    ours, theirs = native(program), solve(program, "clarabel")
    assert ours.status == theirs.status
    if ours.status == "optimal":
        assert ours.objective == pytest.approx(theirs.objective, rel=MILLI_DB)
        assert ours.lower_bound == pytest.approx(ours.objective, rel=2e-7, abs=1e-10)
        assert violation(program, ours) < 1e-6


@pytest.mark.parametrize("seed", range(7))
def test_single_precision_changes_nothing(seed, monkeypatch):
    program = random_program(seed, ports=(70, 80), directions=(700, 800))
    assert NormalMatrix(condition(program).form).precision is Precision.SINGLE
    mixed = native(program)
    monkeypatch.setattr("copol.conic.native.normal._SINGLE_PAYS", np.inf)
    double = native(program)
    assert mixed.status == double.status
    assert mixed.objective == pytest.approx(double.objective, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("solver", ["native", "clarabel"])
@pytest.mark.parametrize("seed", [0, 3, 5, 6, 12, 16, 21])
def test_multipliers_are_the_slope_of_the_objective(solver, seed):
    program = random_program(seed)
    solution = solve(program, solver)
    assert solution.status == "optimal"
    rng = np.random.default_rng(seed)
    blocks = list(zip(program.cones, solution.multipliers, strict=True))
    raises = []
    for cones, multipliers in blocks:
        bound = cones.bound(solution.x, solution.t)
        slack = bound - np.linalg.norm(cones.rows @ solution.x, axis=1)
        assert multipliers.min() > -1e-8
        assert abs(multipliers @ slack) < 1e-6 * abs(solution.objective)
        raises.append(1e-4 * np.abs(bound) * rng.random(len(bound)))
    held = sum(z @ cones.bound.t_rows for cones, z in blocks if cones.bound.t_rows is not None)
    np.testing.assert_allclose(held, program.cost, atol=1e-6)

    def objective(sign):
        moved = [
            replace(cones, bound=replace(cones.bound, constant=cones.bound.constant + sign * step))
            for cones, step in zip(program.cones, raises, strict=True)
        ]
        return native(replace(program, cones=moved), 1e-9).objective

    fall = sum(z @ step for z, step in zip(solution.multipliers, raises, strict=True))
    assert (objective(-1) - objective(1)) / 2 == pytest.approx(fall, rel=1e-2)


@settings(max_examples=20)
@given(seeds)
def test_units_of_cones_and_variables_do_not_matter(seed):
    program, rng = random_program(seed), np.random.default_rng(seed)
    x_unit, t_units = 10 ** rng.uniform(-9, 9), 10 ** rng.uniform(-9, 9, len(program.cost))

    def rescaled(affine, units):
        return Affine(
            affine.constant * units,
            None if affine.x_rows is None else affine.x_rows * units[:, None] * x_unit,
            None if affine.t_rows is None else affine.t_rows * units[:, None] * t_units,
        )

    cones = []
    for block in program.cones:
        units = 10 ** rng.uniform(-9, 9, len(block.bound))
        cones.append(
            Cones(block.rows * units[:, None, None] * x_unit, rescaled(block.bound, units))
        )
    equalities = rescaled(program.equalities, 10 ** rng.uniform(-4, 4, len(program.equalities)))
    plain = native(program)
    scaled = native(ConeProgram(program.size, program.cost * t_units, cones, equalities))
    assert scaled.status == plain.status
    assert scaled.objective == pytest.approx(plain.objective, rel=1e-6, abs=1e-9, nan_ok=True)


@settings(max_examples=20)
@given(seeds)
def test_a_loose_tolerance_still_brackets_the_optimum(seed):
    program = random_program(seed)
    rough, exact = native(program, 1e-4), native(program)
    assert rough.status == exact.status
    if exact.status == "optimal":
        assert rough.iterations <= exact.iterations
        for value in (rough.objective, rough.lower_bound):
            assert value == pytest.approx(exact.objective, rel=3e-4, abs=1e-7)


@pytest.mark.parametrize("precision", Precision)
@pytest.mark.parametrize("seed", [0, 3, 4, 5])
def test_normal_matrix_inverts_the_scaled_operator(precision, seed, monkeypatch):
    monkeypatch.setattr("copol.conic.native.normal._SINGLE_PAYS", 0)
    form = condition(random_program(seed, ports=(20, 20))).form
    cone, rng = ProductCone(form), np.random.default_rng(seed)
    s, z = rng.normal(size=(2, len(cone.identity)))
    for point in (s, z):
        depth = 10 ** rng.uniform(-3, 0, cone.count)
        point[: cone.count] = np.sqrt(cone.tail_dot(point, point)) + depth
    scaling, normal = Scaling(cone, s, z), NormalMatrix(form)
    np.testing.assert_allclose(scaling.inverse(s), scaling.point, atol=1e-9)
    np.testing.assert_allclose(scaling.inverse(scaling.point), z, atol=1e-9)

    while normal.precision < precision:
        normal.sharpen()
    normal.factor(scaling)
    assert normal.precision is precision
    v = form.free_part(rng.normal(size=len(form.cost)))
    image = form.free_part(form.adjoint(scaling.inverse(scaling.inverse(form.apply(v)))))
    np.testing.assert_allclose(normal.solve(image), v, atol=1e-7 if precision else 1e-2)


@pytest.mark.parametrize("seed", [0, 6, 12, 18, 24, 30, 36])
def test_a_limit_just_either_side_of_the_optimum(seed):
    program = random_program(seed)
    sidelobes, norm_limit, _, *nulls = program.cones
    level = native(program).objective
    least_norm = below(norm_limit.rows, t=[1])
    for factor, status in ((1.0001, "optimal"), (0.9999, "infeasible")):
        cones = [below(sidelobes.rows, level * factor), least_norm, norm_limit, *nulls]
        assert native(replace(program, cones=cones)).status == status
