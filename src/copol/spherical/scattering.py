"""The generalized scattering matrix of one element at one frequency (Rubio et al. 2005).

    ⎡w⎤   ⎡Γ    R  ⎤ ⎡v⎤     v, w: waves into and out of the ports
    ⎣b⎦ = ⎣T  S − I⎦ ⎣a⎦     a: regular waves that light it; b: outgoing waves that it adds

S − I is held in place of S, because it is tiny for high degrees, where it would be rounded away.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from copol.patterns.constants import Complex, Real
from copol.spherical.modes import Modes


@dataclass(frozen=True)
class Scattering:
    modes: Modes
    #: Ports first, then waves.
    matrix: Complex

    @property
    def ports(self) -> int:
        return len(self.matrix) - len(self.modes)

    def gains(self) -> Real:
        """The singular values of [[Γ, R], [T, S]]: all 1 if lossless, none above 1 if passive."""
        passing = np.diag(np.arange(len(self.matrix)) >= self.ports)
        return np.asarray(np.linalg.svd(self.matrix + passing, compute_uv=False))

    def reciprocal(self) -> Complex:
        """The matrix with sources and observers exchanged. Reciprocity makes it the same."""
        exchange = block_diag(np.eye(self.ports), self.modes.reversal)
        return np.asarray(exchange @ self.matrix.T @ exchange)


def fitted(modes: Modes, lit_degree: int, inputs: Complex, outputs: Complex) -> Scattering:
    """From experiments, the columns of (v, a) and (w, b), that span the ports and the waves up to
    `lit_degree`. Reciprocity gives the response to higher waves, except into higher waves."""
    low = len(inputs) - int((modes.n > lit_degree).sum())
    scale = np.linalg.norm(inputs[:low], axis=1, keepdims=True)
    inverse = np.linalg.pinv(inputs[:low] / scale) / scale.T
    matrix = np.zeros((len(inputs), len(inputs)), complex)
    matrix[low:, :low] = outputs[low:] @ inverse
    matrix += Scattering(modes, matrix).reciprocal()
    matrix[:low, :low] = (outputs[:low] - matrix[:low, low:] @ inputs[low:]) @ inverse
    return Scattering(modes, matrix)


def minimum_scattering(modes: Modes, transmission: Complex, reflection: complex) -> Scattering:
    """The one-port that radiates these waves and scatters as little as it can.

    It must take in r, the time reverse of the wave t that it sends. S turns r into t by the least
    rotation, and passes all other waves. If r is t but for a phase, this is the canonical antenna
    of Kahn and Kurss (1965), which is invisible when open-circuited.
    """
    reception = modes.reversal @ transmission
    t, r = (wave / np.linalg.norm(wave) for wave in (transmission, reception.conj()))
    overlap = np.vdot(r, t)
    aligned = t * np.exp(-1j * np.angle(overlap))
    both = aligned + r
    scattered = np.outer(aligned - np.conj(reflection) * t, r.conj())
    scattered -= np.outer(both, both.conj()) / (1 + abs(overlap))
    matrix = np.block([[np.array([[reflection]]), reception], [transmission[:, None], scattered]])
    return Scattering(modes, matrix)
