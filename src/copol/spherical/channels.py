"""An element's matrix cut down to the few mixtures of waves that matter to its neighbours.

A *channel* mixes waves of one order m, so turning the element still only changes its phase.
"""

from dataclasses import dataclass, replace

import numpy as np

from copol.patterns.constants import Complex, Real
from copol.spherical.modes import Indices, Modes
from copol.spherical.scattering import Scattering


@dataclass(frozen=True)
class Channels:
    """In channels, S − I is `scatter` @ `gather`, whose inner size is the *rank*."""

    modes: Modes
    #: (wave, channel) and (channel, wave): the waves that leave, and those that are sensed.
    outward: Complex
    inward: Complex
    outward_orders: Indices
    inward_orders: Indices
    reflection: Complex
    transmission: Complex
    reception: Complex
    scatter: Complex
    gather: Complex

    @property
    def rank(self) -> int:
        return len(self.gather)

    def up_to(self, degree: int) -> "Channels":
        """Deaf and silent in the waves of higher degree."""
        kept = self.modes.n <= degree
        return replace(self, outward=self.outward * kept[:, None], inward=self.inward * kept)


def reduced(element: Scattering, k_reach: float, threshold: float) -> Channels:
    """Keep the singular values above `threshold`, with each wave weighted by its strength at
    `k_reach`, half way to the nearest neighbour. Translations then have entries near 1 or less."""
    modes, ports = element.modes, element.ports
    weight = np.maximum(modes.strengths(k_reach), 1.0)
    both = np.concatenate([np.ones(ports), weight])
    matrix = both[:, None] * element.matrix * both
    outward, outward_orders = _bases(matrix[ports:], modes.m, threshold)
    inward, inward_orders = _bases(matrix[:, ports:].conj().T, modes.m, threshold)
    left, values, right = np.linalg.svd(outward.conj().T @ matrix[ports:, ports:] @ inward)
    rank = _count_above(values, threshold)
    return Channels(
        modes,
        outward / weight[:, None],
        inward.conj().T / weight,
        outward_orders,
        inward_orders,
        reflection=matrix[:ports, :ports],
        transmission=outward.conj().T @ matrix[ports:, :ports],
        reception=matrix[:ports, ports:] @ inward,
        scatter=left[:, :rank] * values[:rank],
        gather=right[:rank],
    )


def _count_above(values: Real, threshold: float) -> int:
    return max(1, int((values > threshold).sum()))


def _bases(rows: Complex, orders: Indices, threshold: float) -> tuple[Complex, Indices]:
    """Orthonormal columns that span `rows`, each within the rows of one order."""
    found = []
    for order in np.unique(orders):
        vectors, values, _ = np.linalg.svd(rows[orders == order], full_matrices=False)
        for vector, value in zip(vectors.T, values, strict=True):
            column = np.zeros(len(orders), complex)
            column[orders == order] = vector
            found.append((value, order, column))
    found.sort(key=lambda item: -item[0])
    kept = found[: _count_above(np.array([item[0] for item in found]), threshold)]
    return np.stack([item[2] for item in kept], axis=1), np.array([item[1] for item in kept])
