"""Clarabel, SCS and MOSEK, through CVXPY."""

import importlib.util
import warnings
from typing import Any

import numpy as np
from scipy import sparse

from copol.conic.program import Affine, ConeProgram, Cones, Real, Solution


def unavailable(solver: str) -> str | None:
    if solver == "mosek":
        return _mosek_unavailable()
    for package in ("cvxpy", solver):
        if importlib.util.find_spec(package) is None:
            return f"The package {package} is not installed. Run `pip install {package}`."
    return None


def _mosek_unavailable() -> str | None:
    otherwise = "or leave `solver` out to use the built-in solver."
    try:
        import mosek
    except ImportError:
        return f"MOSEK is not installed. Run `pip install Mosek` and get a licence, {otherwise}"
    try:
        with mosek.Env() as environment:
            environment.checkoutlicense(mosek.feature.pts)
    except mosek.Error as error:
        return (
            f"MOSEK is installed but has no usable licence ({error.errno}). Save one from "
            f"mosek.com as ~/mosek/mosek.lic or name it in MOSEKLM_LICENSE_FILE, {otherwise}"
        )
    return None


def solve(program: ConeProgram, solver: str, tolerance: float) -> Solution:
    import cvxpy as cp

    n = program.size
    unknowns = cp.Variable(2 * n + len(program.cost))  # Re x, Im x, t
    blocks = [cones for cones in program.cones if len(cones.bound)]
    constraints = [_constraint(cones, unknowns, n) for cones in blocks]
    equalities = program.equalities if program.equalities else None
    if equalities is not None:
        constraints.append(_expression(equalities, unknowns, n) == 0)
    problem = cp.Problem(cp.Minimize(program.cost @ unknowns[2 * n :]), constraints)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(solver=solver.upper(), **_options(solver, tolerance))
    except cp.SolverError:
        return Solution("failed", solver, remark=f"{solver} stopped without an answer.")
    iterations = problem.solver_stats.num_iters or 0
    status = problem.status.removesuffix("_inaccurate")
    if status in ("infeasible", "unbounded"):
        return Solution(status, solver, iterations=iterations)
    if status != "optimal":
        return Solution("failed", solver, remark=f"{solver} stopped with status {status}.")

    duals = iter(constraints)
    multipliers = [
        _multipliers(next(duals), cones) if len(cones.bound) else np.zeros(0)
        for cones in program.cones
    ]
    lower_bound = -sum(
        z @ cones.bound.constant for z, cones in zip(multipliers, program.cones, strict=True)
    )
    if equalities is not None:
        lower_bound += np.ravel(next(duals).dual_value) @ equalities.constant
    value = unknowns.value
    x, t = value[:n] + 1j * value[n : 2 * n], value[2 * n :]
    objective = float(program.cost @ t)
    return Solution("optimal", solver, x, t, objective, float(lower_bound), multipliers, iterations)


def _options(solver: str, tolerance: float) -> dict[str, Any]:
    # These solvers take a gap as absolute when the objective is below one.
    gap = max(tolerance * 1e-3, 1e-12)
    if solver == "clarabel":
        return {"tol_gap_abs": gap, "tol_gap_rel": gap, "tol_feas": tolerance / 10}
    if solver == "scs":
        return {"eps_abs": gap, "eps_rel": tolerance}
    return {"mosek_params": {"MSK_DPAR_INTPNT_CO_TOL_REL_GAP": gap}}


def _expression(affine: Affine, unknowns: Any, n: int) -> Any:
    matrix = np.zeros((len(affine), unknowns.size))
    if affine.x_rows is not None:
        matrix[:, :n], matrix[:, n : 2 * n] = affine.x_rows.real, -affine.x_rows.imag
    if affine.t_rows is not None:
        matrix[:, 2 * n :] = affine.t_rows
    return sparse.csr_array(matrix) @ unknowns + affine.constant


def _constraint(cones: Cones, unknowns: Any, n: int) -> Any:
    import cvxpy as cp

    bound = _expression(cones.bound, unknowns, n)
    m, p, _ = cones.rows.shape
    if p == 0:
        return bound >= 0
    re, im = cones.rows.real, cones.rows.imag
    matrix = sparse.csr_array(np.block([[re, -im], [im, re]]).reshape(m * 2 * p, 2 * n))
    return cp.SOC(bound, cp.reshape(matrix @ unknowns[: 2 * n], (m, 2 * p), order="C"), axis=1)


def _multipliers(constraint: Any, cones: Cones) -> Real:
    dual = constraint.dual_value
    return np.ravel(dual[0] if cones.rows.shape[1] else dual)
