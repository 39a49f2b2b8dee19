"""What a set of weights really achieves. It knows the problem and the weights, and no solver."""

from dataclasses import dataclass

import numpy as np

from copol.patterns.constants import Complex
from copol.synthesis.problem import Problem
from copol.synthesis.shapes import domain_angles
from copol.synthesis.terms import Requirement, Term

#: A limit counts as met when it holds within this many dB.
TOLERANCE_DB = 0.05
_LEAST = 1e-15


def decibels(amplitude: float) -> float:
    """20 log₁₀, held at −300 dB so that an exact zero is still a number."""
    return float(20 * np.log10(max(amplitude, _LEAST)))


@dataclass(frozen=True)
class Outcome:
    """A requirement where it is nearest to its limit, or highest if it has none."""

    requirement: Requirement
    achieved_db: float
    limit_db: float | None
    frequency: float
    direction: tuple[float, float] | None

    @property
    def margin_db(self) -> float | None:
        return None if self.limit_db is None else self.limit_db - self.achieved_db

    @property
    def met(self) -> bool:
        return self.margin_db is None or self.margin_db >= -TOLERANCE_DB


def verify(problem: Problem, x: Complex, nominal: bool = False) -> list[Outcome]:
    """One outcome for each requirement. `nominal` leaves out the errors of a robust design."""
    return [
        outcome_of(problem, [t for t in problem.terms if t.requirement is wanted], x, nominal)
        for wanted in problem.requirements
    ]


def outcome_of(problem: Problem, terms: list[Term], x: Complex, nominal: bool = False) -> Outcome:
    found = [(term, *term.worst(x, nominal=nominal)) for term in terms]
    term, rows, excess = max(found, key=lambda item: item[2][0])
    direction = None
    if rows.directions is not None:
        theta, phi = domain_angles(problem.domain, rows.directions[0])
        direction = float(theta), float(phi)
    return Outcome(
        term.requirement,
        decibels(excess[0] * rows.limit[0]),
        decibels(rows.limit[0]) if term.requirement.role == "limit" else None,
        term.band.frequency,
        direction,
    )
