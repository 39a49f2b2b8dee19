"""Programs with closed-form answers, through every solver."""

import numpy as np
import pytest
from scipy.signal.windows import chebwin

from copol.conic import SOLVERS, Affine, ConeProgram, solve, unavailable
from tests.conic.programs import below, equal_to

ONE = np.ones(1)
ROW = np.array([1 + 2j, -1j, 0.5, 3])


@pytest.fixture(params=SOLVERS)
def run(request):
    solver = request.param
    if solver == "mosek" and (reason := unavailable(solver)):
        pytest.skip(reason)

    def run(program):
        solution = solve(program, solver)
        assert (solution.solver, solution.remark) == (solver, None)
        return solution

    return run


def norm_below(n, constant=0.0, t=None):
    return below(np.eye(n)[None], constant, t)


def linear(n, constant, t=None, x_rows=None):
    return below(np.zeros((1, 0, n)), constant, t, x_rows)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize("level_db", [25, 50, 100])
def test_dolph_chebyshev(run, level_db):
    n = 12
    edge = np.cosh(np.arccosh(10 ** (level_db / 20)) / (n - 1))
    # The grid holds every peak of the Chebyshev polynomial, so the sampled optimum is exact.
    psi = 2 * np.arccos(np.cos(np.linspace(0, np.pi, 3 * (n - 1) + 1)) / edge)
    rows = np.exp(1j * np.outer(psi, np.arange(n)))[:, None]
    solution = run(ConeProgram(n, ONE, [below(rows, t=[1])], equal_to(np.ones(n), 1)))
    assert 20 * np.log10(solution.objective) == pytest.approx(-level_db, abs=1e-3)
    assert solution.lower_bound == pytest.approx(solution.objective, rel=1e-4)
    taper = chebwin(n, level_db)
    np.testing.assert_allclose(solution.x, taper / taper.sum(), atol=1e-4)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_least_norm_is_the_conjugate_match(run, scale):
    row = ROW * scale
    solution = run(ConeProgram(4, ONE, [norm_below(4, t=[1])], equal_to(row, 1j)))
    size = np.linalg.norm(row)
    assert solution.objective * size == pytest.approx(1, rel=1e-6)
    assert solution.lower_bound * size == pytest.approx(1, rel=1e-6)
    np.testing.assert_allclose(solution.x * size, 1j * row.conj() / size, atol=1e-5)
    assert solution.multipliers[0] == pytest.approx([1], rel=1e-5)


def test_greatest_projection_without_equalities(run):
    cones = [norm_below(4, 2), linear(4, 0, [-1], ROW[None])]
    solution = run(ConeProgram(4, -ONE, cones))
    assert solution.objective == pytest.approx(-2 * np.linalg.norm(ROW), rel=1e-6)
    assert solution.multipliers[0] == pytest.approx([np.linalg.norm(ROW)], rel=1e-5)


def test_limit_on_each_entry(run):
    cones = [below(np.eye(4)[:, None], t=np.eye(4))]
    solution = run(ConeProgram(4, np.ones(4), cones, equal_to(ROW, 1)))
    np.testing.assert_allclose(solution.x, [0, 0, 0, 1 / 3], atol=1e-5)


def test_floor_on_the_cost(run):
    cones = [below(np.array([[[1, 1, 0, 0]]]), t=[1]), linear(4, -1e-5, [1]), norm_below(4, 10)]
    solution = run(ConeProgram(4, ONE, cones, equal_to(ROW, 1)))
    assert solution.objective == pytest.approx(1e-5, rel=1e-4)


@pytest.mark.parametrize("size", [1, 1e-17, 0])
def test_optimum_of_zero(run, size):
    cones = [below(size * np.array([[[1, 1, 0, 0]]]), t=[1]), norm_below(4, 10)]
    solution = run(ConeProgram(4, ONE, cones, equal_to(ROW, 1)))
    assert solution.objective == pytest.approx(0, abs=1e-8)


def test_equality_between_x_and_t(run):
    equalities = Affine(np.array([3.0]), ROW[None], -np.ones((1, 1)))
    solution = run(ConeProgram(4, ONE, [norm_below(4, 1)], equalities))
    assert solution.objective == pytest.approx(3 - np.linalg.norm(ROW), rel=1e-5)


def test_equalities_that_leave_no_freedom(run):
    program = ConeProgram(2, ONE, [norm_below(2, t=[1])], equal_to(np.eye(2), [3, 4j]))
    assert run(program).objective == pytest.approx(5, rel=1e-6)


def test_real_variables_alone(run):
    solution = run(ConeProgram(3, ONE, [linear(3, -2, [1])]))
    assert solution.objective == pytest.approx(2, rel=1e-6)
    np.testing.assert_array_equal(solution.x, np.zeros(3))


@pytest.mark.parametrize("cost", [np.zeros(0), np.zeros(1)])
@pytest.mark.parametrize(("margin", "status"), [(1.001, "optimal"), (0.999, "infeasible")])
def test_feasibility_alone(run, cost, margin, status):
    limit = norm_below(4, margin / np.linalg.norm(ROW))
    assert run(ConeProgram(4, cost, [limit], equal_to(ROW, 1))).status == status


def test_bound_of_zero_is_an_exact_null(run):
    cones = [below(np.eye(4)[3:, None]), norm_below(4, t=[1])]
    solution = run(ConeProgram(4, ONE, cones, equal_to(ROW, 1)))
    assert solution.objective == pytest.approx(1 / np.linalg.norm(ROW[:3]), rel=1e-5)


def test_empty_blocks(run):
    cones = [below(np.zeros((0, 2, 4)), t=[1]), norm_below(4, t=[1])]
    solution = run(ConeProgram(4, ONE, cones, equal_to(ROW, 1)))
    assert [len(block) for block in solution.multipliers] == [0, 1]


@pytest.mark.parametrize(
    ("factor", "value", "status"),
    [(2, 2, "optimal"), (2, 2.001, "infeasible"), (1e-17, 0, "optimal"), (0, 1, "infeasible")],
    ids=["redundant", "contradictory", "rounding noise", "empty row"],
)
def test_dependent_equalities(run, factor, value, status):
    equalities = equal_to([ROW, factor * ROW], [1, value])
    assert run(ConeProgram(4, ONE, [norm_below(4, t=[1])], equalities)).status == status


def test_infeasible_mask(run):
    cones = [below(ROW[None, None], 0.5), norm_below(4, t=[1])]
    assert run(ConeProgram(4, ONE, cones, equal_to(ROW, 1))).status == "infeasible"


def test_unbounded_along_a_cone(run):
    assert run(ConeProgram(4, -ONE, [norm_below(4, t=[1])], equal_to(ROW, 1))).status == "unbounded"


def test_unbounded_in_a_variable_that_nothing_holds(run):
    assert run(ConeProgram(4, ONE, [norm_below(4, 1)], equal_to(ROW, 1))).status == "unbounded"
