"""Where each pattern seems to come from, seen from its stated position."""

import numpy as np

from copol.patterns.constants import Complex, Real
from copol.patterns.directions import tangent_vectors, unit_vectors

#: Phase that turns by less than this between samples (rms, radians) interpolates well as it is.
_SMOOTH = 0.12
#: The fit looks at about this many samples of a pattern.
_SAMPLES = 600
#: Near a pole, neighbours in φ are close and neighbours in θ differ little in z, so their phase
#: steps cannot wrap. Each round takes in more: (largest sin θ, whether steps in θ count).
_ROUNDS = ((0.3, False), (0.3, True), (1.0, True), (1.0, True))


def phase_offsets(
    theta: Real, phi: Real, e_theta: Complex, e_phi: Complex, only_if_rough: bool = False
) -> Real:
    """k·d for each of the patterns (port, theta, phi), as (port, xyz).

    d is the point about which the phase is flattest: the least-squares fit of k·d·Δr̂ to the
    phase steps between neighbouring samples, weighted by power. Along an axis about which the
    samples say nothing, it is zero.
    """
    first, second = _neighbour_pairs(theta, phi)
    offsets = np.zeros((len(e_theta), 3))
    if len(first[0]) == 0:
        return offsets
    ends = [(theta[row], phi[column]) for row, column in (first, second)]
    baseline = unit_vectors(*ends[1]) - unit_vectors(*ends[0])
    bases = [tangent_vectors(*end) for end in ends]
    fields = [[np.nan_to_num(e[:, *end]) for e in (e_theta, e_phi)] for end in (first, second)]
    # The product of the two field vectors, so that the turning of θ̂ and φ̂ adds no phase.
    product = sum(
        (bases[0][a] * bases[1][b]).sum(-1) * fields[0][a].conj() * fields[1][b]
        for a in (0, 1)
        for b in (0, 1)
    )
    product = np.asarray(product)
    before = _roughness(product)
    ports = np.flatnonzero(before > (_SMOOTH if only_if_rough else 0))
    product, fitted = product[ports], np.zeros((len(ports), 3))
    sine, along_phi = np.sin(np.radians(ends[0][0])), first[0] == second[0]
    outer = (baseline[:, :, None] * baseline[:, None, :]).reshape(-1, 9)
    for number, (reach, with_theta) in enumerate(_ROUNDS):
        residual = product * np.exp(-1j * fitted @ baseline.T)
        # In the last round, steps of half a turn are sign changes at nulls and carry no weight.
        weight = np.maximum(residual.real, 0) if number == len(_ROUNDS) - 1 else abs(residual)
        weight = weight * ((sine <= reach) & (along_phi | with_theta))
        normal = (weight @ outer).reshape(-1, 3, 3)
        slope = (weight * np.angle(residual)) @ baseline
        fitted += np.einsum("nij,nj->ni", np.linalg.pinv(normal, rcond=1e-4, hermitian=True), slope)
    helps = _roughness(product * np.exp(-1j * fitted @ baseline.T)) < before[ports]
    offsets[ports[helps]] = fitted[helps]
    return offsets


def _roughness(product: Complex) -> Real:
    power = np.maximum(abs(product).sum(axis=1), np.finfo(float).tiny)
    return np.sqrt((abs(product) * np.angle(product) ** 2).sum(axis=1) / power)


def _neighbour_pairs(theta: Real, phi: Real) -> tuple[np.ndarray, np.ndarray]:
    """(row, column) of both ends of a spread of the grid's shortest links."""
    rows, columns = np.indices((len(theta), len(phi))).reshape(2, -1)
    stride = max(1, len(rows) // _SAMPLES)
    while np.gcd(stride, len(phi)) > 1 and stride > 1:
        stride += 1
    start = np.stack([rows, columns])[:, ::stride]
    pairs = []
    for axis, nodes in enumerate((theta, phi)):
        linked = np.append(np.diff(nodes) <= 45, False)[start[axis]]
        pairs.append((start[:, linked], start[:, linked] + np.eye(2, dtype=int)[:, [axis]]))
    return np.hstack([pair[0] for pair in pairs]), np.hstack([pair[1] for pair in pairs])
