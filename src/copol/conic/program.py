"""Second-order cone programs in complex variables x and real variables t."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]


@dataclass(frozen=True)
class Affine:
    """Real functions Re(x_rows @ x) + t_rows @ t + constant. A part that is None is zero."""

    constant: Real  # (m,)
    x_rows: Complex | None = None  # (m, n)
    t_rows: Real | None = None  # (m, k)

    def __len__(self) -> int:
        return len(self.constant)

    def __call__(self, x: Complex, t: Real) -> Real:
        value = self.constant.astype(float)
        if self.x_rows is not None:
            value = value + (self.x_rows @ x).real
        if self.t_rows is not None:
            value = value + self.t_rows @ t
        return value


@dataclass(frozen=True)
class Cones:
    """m constraints ‖rows[i] @ x‖ ≤ bound[i].

    Thousands of cones with p = 1 or 2 are usual, and so is one cone with p = n. With p = 0 they
    are the linear inequalities 0 ≤ bound[i].
    """

    rows: Complex  # (m, p, n)
    bound: Affine


@dataclass(frozen=True)
class ConeProgram:
    """Minimize cost @ t subject to the cones and to equalities(x, t) = 0."""

    size: int  # n
    cost: Real  # (k,)
    cones: list[Cones]
    equalities: Affine | None = None


@dataclass(frozen=True)
class Solution:
    """What a solver found. `x`, `t` and the figures mean something only if it is `optimal`."""

    status: Literal["optimal", "infeasible", "unbounded", "failed"]
    solver: str  # the one that gave this answer
    x: Complex = field(default_factory=lambda: np.zeros(0, complex))
    t: Real = field(default_factory=lambda: np.zeros(0))
    objective: float = np.nan
    #: The dual objective: no feasible point does better.
    lower_bound: float = np.nan
    #: For each block of cones, shape (m,): how fast the objective falls as each bound is raised.
    multipliers: list[Real] = field(default_factory=list)
    iterations: int = 0
    #: Why another solver than the one asked for had to answer, or why none could.
    remark: str | None = None
