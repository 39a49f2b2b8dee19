"""Rotation and translation of spherical waves."""

from functools import lru_cache

import numpy as np
from scipy.spatial.transform import Rotation

from copol.patterns.constants import Complex, Real
from copol.patterns.directions import unit_vectors
from copol.spherical.modes import Modes, hankel, harmonics


def rotation(modes: Modes, frame: Real) -> Complex:
    """Wigner's D: the waves of a field after the rotation whose matrix is `frame`.

    It is exp(−j ω·L) for each degree, with ω the rotation vector; about z, exp(−jmα). Waves over
    a ground can only be turned in ways that keep its plane.
    """
    x, y, z = Rotation.from_matrix(frame).as_rotvec()
    matrix = np.zeros((len(modes), len(modes)), complex)
    for n in range(1, modes.degree + 1):
        m = np.arange(-n, n + 1)
        raising = np.diag(np.sqrt((n - m[:-1]) * (n + m[:-1] + 1)), -1) * (x - 1j * y) / 2
        values, vectors = np.linalg.eigh(raising + raising.conj().T + np.diag(z * m))
        block = (vectors * np.exp(-1j * values)) @ vectors.conj().T
        for tm in (False, True):
            own = np.flatnonzero((modes.n == n) & (modes.is_tm == tm))
            matrix[np.ix_(own, own)] = block[np.ix_(modes.m[own] + n, modes.m[own] + n)]
    return matrix


def translation(modes: Modes, k: float, offsets: Real, left: Complex, right: Complex) -> Complex:
    """`left` @ G @ `right` for each offset d, where G takes outgoing waves about the origin to
    regular waves about d. It holds nearer to d than the sources are.

        Gᵢⱼ = 2π Σₚ (−j)ᵖ hₚ(kd) Y*ₚq(d̂) ∫ Kᵢ*·Kⱼ Yₚq dΩ,   q = mᵢ − mⱼ,

    with K the far fields at unit norm (Wittmann 1988). Over a ground, d must lie in its plane.
    """
    degrees = np.arange(2 * modes.degree + 1)
    radial = hankel(degrees[:, None], k * np.linalg.norm(offsets, axis=-1))
    spread = harmonics(2 * modes.degree, offsets).conj() * radial[:, None]
    # Each column of `right` is split into pieces of one order. Most columns are a single piece.
    orders = np.arange(-modes.degree, modes.degree + 1)
    members = modes.m == orders[:, None]
    columns, order_of = np.nonzero((right != 0).T @ members.T)
    pieces = right[:, columns] * members[order_of].T
    result = np.zeros((len(columns), len(left), len(offsets)), complex)
    for order, own, integrals in zip(orders, members, _integrals(modes), strict=True):
        rows = np.flatnonzero(left[:, own].any(axis=1))
        if len(rows):
            folded = np.tensordot(np.tensordot(left[np.ix_(rows, own)], integrals, 1), pieces, 1)
            shifted = spread[:, order - orders[order_of]].swapaxes(0, 1)
            result[:, rows] += np.ascontiguousarray(folded.transpose(2, 0, 1)) @ shifted
    summed = np.zeros((right.shape[1], *result.shape[1:]), complex)
    np.add.at(summed, columns, result)
    return summed.T


@lru_cache(maxsize=2)
def _integrals(modes: Modes) -> list[Complex]:
    """All of G that does not depend on d, as (wave, p, wave) for each order of the first wave."""
    cosines, weights = np.polynomial.legendre.leggauss(2 * modes.degree + 1)
    directions = unit_vectors(np.degrees(np.arccos(cosines)), 0.0)
    far = modes.far_fields(directions)
    far /= np.sqrt(2 * np.pi * weights @ (abs(far) ** 2).sum(axis=1))
    p = np.arange(2 * modes.degree + 1)[:, None]
    y = harmonics(2 * modes.degree, directions) * weights * (2 * np.pi) ** 2 * (-1j) ** p[..., None]
    table = []
    for order in range(-modes.degree, modes.degree + 1):
        own = modes.m == order
        products = np.ascontiguousarray(
            (far[..., own].conj().swapaxes(1, 2) @ far).transpose(2, 0, 1)
        )
        integrals = (y[:, order - modes.m].swapaxes(0, 1) @ products).T
        # Beyond n + n' the integral is zero, and hₚ would magnify its rounding error.
        table.append(np.ascontiguousarray(integrals * (p <= modes.n[own, None, None] + modes.n)))
    return table
