"""Cone programs and their solvers. Nothing here knows of antennas."""

from copol.conic import through_cvxpy
from copol.conic.program import Affine, ConeProgram, Cones, Solution
from copol.support.errors import CopolError, InputError, did_you_mean

__all__ = [
    "DEFAULT_SOLVER",
    "SOLVERS",
    "Affine",
    "ConeProgram",
    "Cones",
    "Solution",
    "solve",
    "unavailable",
]

SOLVERS = ("native", "clarabel", "scs", "mosek")
DEFAULT_SOLVER = "clarabel"


def unavailable(solver: str) -> str | None:
    """Why a solver cannot run here and how to get it, or None if it can."""
    if solver not in SOLVERS:
        raise InputError(f"there is no solver '{solver}'", hint=did_you_mean(solver, SOLVERS))
    if solver == "native":
        return "The native solver is not built."
    return through_cvxpy.unavailable(solver)


def solve(program: ConeProgram, solver: str = DEFAULT_SOLVER, tolerance: float = 1e-7) -> Solution:
    """Solve to a relative gap and feasibility of `tolerance`."""
    if reason := unavailable(solver):
        raise CopolError(reason)
    return through_cvxpy.solve(program, solver, tolerance)
