"""Finding elements that touch."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import KDTree

from copol.em_models.elements.base import Wire
from copol.patterns.constants import Real


def piece_distances(first: Real, second: Real) -> Real:
    """The least distance between pairs of straight pieces, each given as (pair, end, xyz)."""
    u, v = first[:, 1] - first[:, 0], second[:, 1] - second[:, 0]
    offset = first[:, 0] - second[:, 0]
    uu, uv, vv, uo, vo = (
        (a * b).sum(-1) for a, b in ((u, u), (u, v), (v, v), (u, offset), (v, offset))
    )
    # The nearest points of the two lines, then each in turn kept on its piece.
    skew = np.maximum(uu * vv - uv**2, 1e-14 * uu * vv)
    s = np.clip((uv * vo - vv * uo) / skew, 0, 1)
    t = np.clip((uv * s + vo) / vv, 0, 1)
    s = np.clip((uv * t - uo) / uu, 0, 1)
    return np.linalg.norm(offset + s[:, None] * u - t[:, None] * v, axis=-1)


def pieces_of(wires: Sequence[Wire]) -> tuple[Real, Real]:
    """The ends (piece, 2, 3) and radii of all straight pieces, in order."""
    ends = [np.stack([wire.points[:-1], wire.points[1:]], axis=1) for wire in wires]
    radii = np.repeat([wire.radius for wire in wires], [len(part) for part in ends])
    return np.concatenate(ends), radii


def close_pieces(ends: Real, radii: Real, factor: float = 1.0) -> np.ndarray:
    """Sorted index pairs of pieces whose axes come within `factor` times their summed radii."""
    reach = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=-1).max() + 2 * factor * radii.max()
    pairs = KDTree(ends.mean(axis=1)).query_pairs(reach, output_type="ndarray")
    first, second = pairs.T
    close = piece_distances(ends[first], ends[second]) <= factor * (radii[first] + radii[second])
    return np.unique(pairs[close], axis=0)


def touching_wires(elements: Sequence[Sequence[Wire]]) -> tuple[int, int] | None:
    """The first two of these like elements whose wires touch."""
    ends, radii = pieces_of([wire for wires in elements for wire in wires])
    owners = close_pieces(ends, radii) // (len(radii) // len(elements))
    return next(((int(a), int(b)) for a, b in owners if a != b), None)


def touching_solids(hulls: Real) -> tuple[int, int] | None:
    """The first two convex hulls, of (element, point, xyz), that share a point."""
    centres = hulls.mean(axis=1)
    size = np.linalg.norm(hulls - centres[:, None], axis=-1).max() or 1.0
    ones, zeros = np.ones(hulls.shape[1]), np.zeros(hulls.shape[1])
    for a, b in sorted(KDTree(centres).query_pairs(2 * size)):
        # Is some mean of a's points also a mean of b's?
        points = np.concatenate([hulls[a] - centres[a], centres[a] - hulls[b]]).T / size
        equations = np.vstack([points, np.r_[ones, zeros], np.r_[zeros, ones]])
        if linprog(np.r_[zeros, zeros], A_eq=equations, b_eq=[0, 0, 0, 1, 1]).success:
            return a, b
    return None
