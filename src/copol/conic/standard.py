"""The form in which every solver receives a program, and in which it answers."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas

from copol.conic.program import Complex, Real

Indices = NDArray[np.intp]

#: A solver that stops short of its tolerance has still solved the program if it got this far.
USABLE_ERROR = 1e-5


@dataclass(frozen=True)
class StandardForm:
    """Minimize cost @ v over v = origin + u, with fixed.T @ u = 0 and A v + constant in the cones.

    v is real: (Re x₁, −Im x₁, Re x₂, ..., t). With that sign the coefficients of Re(row @ x) are
    the complex row's own memory. A vector in the cones holds the M bounds (the heads) and then
    the real and imaginary parts of the L complex numbers under the norms (the tails).
    """

    rows: Complex  # (L + B, n): the tails, then the x part of the B bounds that have one
    tail_owner: Indices  # (L,) the cone of each tail row; a cone's rows are adjacent
    bound_owner: Indices  # (B,)
    t_rows: Real  # (M, k)
    constant: Real  # (M,)
    cost: Real  # (N,), N = 2n + k
    fixed: Real  # (N, q), orthonormal
    origin: Real  # (N,)
    #: The gap is relative to the objective, or to this where the objective is smaller.
    objective_floor: float

    @property
    def x_size(self) -> int:
        return 2 * self.rows.shape[1]

    def apply(self, v: Real) -> Real:
        """A v."""
        heads = self.t_rows @ v[self.x_size :]
        if not self.rows.size:
            return np.concatenate([heads, np.zeros(2 * len(self.tail_owner))])
        values = self._multiply(v[: self.x_size].view(complex).conj(), trans=1)
        tails = len(self.tail_owner)
        heads[self.bound_owner] += values[tails:].real
        return np.concatenate([heads, values[:tails].view(float)])

    def adjoint(self, z: Real) -> Real:
        """Aᵀ z."""
        heads, tails = z[: len(self.constant)], z[len(self.constant) :]
        if not self.rows.size:
            return np.concatenate([np.zeros(self.x_size), heads @ self.t_rows])
        weights = np.concatenate([tails.view(complex).conj(), heads[self.bound_owner]])
        return np.concatenate([self._multiply(weights, trans=0).view(float), heads @ self.t_rows])

    def _multiply(self, vector: Complex, trans: int) -> Complex:
        # SciPy's BLAS throughout: NumPy has a second pool of threads, and the two compete.
        gemv = blas.zgemv if self.rows.dtype == complex else blas.cgemv
        return gemv(1, self.rows.T, vector, trans=trans).astype(complex, copy=False)

    def free_part(self, v: Real) -> Real:
        """The part of v (or of each of its columns) that leaves the equalities as they are."""
        return v - self.fixed @ (self.fixed.T @ v)


@dataclass(frozen=True)
class Outcome:
    """A solver's answer to a standard form."""

    status: Literal["optimal", "infeasible", "unbounded", "failed"]
    iterations: int = 0
    v: Real = field(default_factory=lambda: np.zeros(0))
    multipliers: Real = field(default_factory=lambda: np.zeros(0))  # (M,)
    lower_bound: float = np.nan
