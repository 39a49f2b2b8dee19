"""The native cone solver: against other solvers, and against the machine's matrix-multiply rate.

    python benchmarks/solver.py [compare] [rate]

The problem is the least peak sidelobe of a synthetic square array of randomly turned dipoles at
half-wave spacing, with both field components, over the hemisphere. Times are CPU seconds of one
thread. ECOS and QOCO join the comparison if they are installed.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import sys
import time
import tracemalloc
from functools import partial

import cvxpy as cp
import numpy as np
from scipy.linalg import blas

from copol.conic import Affine, ConeProgram, Cones, solve

ACCURACIES_DB = (1e-2, 1e-4)
TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
SIZES = ((4, 200), (8, 800), (10, 2500), (16, 2500), (23, 3000), (32, 4000))  # side, directions


def sidelobe_program(side, directions):
    n, turn = side**2, np.random.default_rng(0).uniform(-0.5, 0.5, side**2)
    # Broadside, then a sunflower spiral that fills the u-v disc outside the main lobe.
    index, inner = np.arange(directions) + 0.5, min(2.6 / side, 0.7)
    radius = np.r_[0, np.sqrt(inner**2 + (1 - inner**2) * index / directions)][:, None]
    phi = np.r_[0, index * np.pi * (3 - np.sqrt(5))][:, None]
    column, row = np.divmod(np.arange(n), side)
    phase = np.exp(1j * np.pi * radius * (np.cos(phi) * column + np.sin(phi) * row))
    field = np.stack(
        [np.sqrt(1 - radius**2) * np.cos(phi - turn) * phase, -np.sin(phi - turn) * phase], axis=1
    )
    beam = field[0, 0]
    cones = [
        Cones(field[1:], Affine(np.zeros(directions), t_rows=np.ones((directions, 1)))),
        Cones(np.eye(n, dtype=complex)[None], Affine(np.array([10 / np.linalg.norm(beam)]))),
    ]
    equalities = Affine(np.array([-1.0, 0.0]), np.array([beam, -1j * beam]))
    return ConeProgram(n, np.ones(1), cones, equalities)


def achieved_db(program, x):
    """The peak sidelobe that the weights really give, whatever the solver claims."""
    peak = np.linalg.norm(program.cones[0].rows @ x, axis=1).max()
    return 20 * np.log10(peak / abs(program.equalities.x_rows[0] @ x))


def native(program, tolerance):
    solution = solve(program, "native", tolerance)
    assert (solution.status, solution.solver) == ("optimal", "native")
    return solution.x


def plain_cvxpy(solver, tolerance_names, program, tolerance, **options):
    """The vectorized model that a practised CVXPY user would write."""
    rows, beam, n = program.cones[0].rows, program.equalities.x_rows, program.size
    matrix = np.block([[rows.real, -rows.imag], [rows.imag, rows.real]]).reshape(-1, 2 * n)
    v, level = cp.Variable(2 * n), cp.Variable()
    fields = cp.reshape(matrix @ v, (len(rows), -1), order="C")
    constraints = [
        cp.SOC(level * np.ones(len(rows)), fields, axis=1),
        cp.norm(v) <= program.cones[1].bound.constant[0],
        np.hstack([beam.real, -beam.imag]) @ v == [1, 0],
    ]
    options |= dict.fromkeys(tolerance_names, tolerance)
    cp.Problem(cp.Minimize(level), constraints).solve(solver=solver, **options)
    return v.value[:n] + 1j * v.value[n:]


def rivals():
    """Name: the solver, and how many runs to take the best of."""
    clarabel = partial(plain_cvxpy, "CLARABEL", ("tol_gap_abs", "tol_gap_rel", "tol_feas"))
    scs = partial(plain_cvxpy, "SCS", ("eps_abs", "eps_rel"))
    found = {
        "Clarabel": (clarabel, 1),
        "SCS, sparse": (partial(scs, linear_solver="qdldl"), 1),
        "SCS, dense": (partial(scs, linear_solver="cpu_dense"), 3),
    }
    for name, names in (("ECOS", ("abstol", "reltol", "feastol")), ("QOCO", ("abstol", "reltol"))):
        if name in cp.installed_solvers():
            found[name] = (partial(plain_cvxpy, name, names), 1)
    return found


def timed(work, runs=1):
    seconds = []
    for _ in range(runs):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def compare():
    """Each solver at the loosest tolerance that brings its weights within each accuracy."""
    program = sidelobe_program(10, 2500)
    optimum = achieved_db(program, native(program, 1e-9))
    print(f"100 ports, 2,500 directions, optimum {optimum:.4f} dB")
    print("solver        within dB  tolerance  error dB  seconds  native s  ratio")
    native_tolerances = {
        accuracy: next(
            t for t in TOLERANCES if achieved_db(program, native(program, t)) - optimum <= accuracy
        )
        for accuracy in ACCURACIES_DB
    }
    for name, (run, runs) in rivals().items():
        wanted = list(ACCURACIES_DB)
        for tolerance in TOLERANCES:
            seconds, x = timed(partial(run, program, tolerance), runs)
            error = achieved_db(program, x) - optimum
            while wanted and error <= wanted[0]:
                accuracy = wanted.pop(0)
                # Timed again beside each rival, so that both see the same load on the machine.
                ours, _ = timed(partial(native, program, native_tolerances[accuracy]), 3)
                print(
                    f"{name:12} {accuracy:10g} {tolerance:10.0e} {error:9.5f} {seconds:8.1f} "
                    f"{ours:9.3f} {seconds / ours:6.0f}",
                    flush=True,
                )
            if not wanted:
                break
        else:
            print(f"{name:12} does not come within {wanted[0]:g} dB")


def multiply_rate(dtype):
    matrix = np.ones((1500, 1500), dtype, order="F")
    multiply = blas.get_blas_funcs("gemm", [matrix])
    return 2 * 1500**3 / timed(partial(multiply, 1, matrix, matrix), 3)[0]


def rate():
    """Counts only the normal matrix (12mn²) and its Cholesky factor, over the whole solve."""
    print("ports  directions  iterations  seconds  peak MB  Gflop/s  of dgemm  of sgemm")
    for side, directions in SIZES:
        program, n = sidelobe_program(side, directions), side**2
        tracemalloc.start()
        seconds, solution = timed(partial(solve, program))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        if n < 300:  # tracing slows small solves
            seconds, _ = timed(partial(solve, program), 3)
        reached = solution.iterations * (12 * directions * n**2 + (2 * n) ** 3 / 3) / seconds
        double, single = multiply_rate(np.float64), multiply_rate(np.float32)
        print(
            f"{n:5} {directions:11} {solution.iterations:11} {seconds:8.3f} {peak / 1e6:8.0f} "
            f"{reached / 1e9:8.1f} {reached / double:9.0%} {reached / single:9.0%}",
            flush=True,
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("compare", "rate"):
        {"compare": compare, "rate": rate}[part]()
