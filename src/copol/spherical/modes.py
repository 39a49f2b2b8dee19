"""Vector spherical waves under exp(+jωt), scaled so that a unit outgoing wave carries 1 W.

With X = L·Yₙₘ / √(n(n+1)) (Jackson 1999, 9.7), the TE wave is M = zₙ(kr)·X and the TM wave is
N = ∇×M / k. An outgoing wave is E = k·√(2η)·M or N with z = h⁽²⁾. A regular wave has z = 2j: it
is an incoming wave of 1 W that passes the origin and leaves again.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import sph_harm_y_all, spherical_jn, spherical_yn

from copol.patterns.constants import ETA, Complex, Mask, Real
from copol.patterns.directions import angles, unit_vectors

Indices = NDArray[np.intp]
#: Points times waves worked on at once.
_CHUNK = 2**17


def hankel(n: Indices | int, x: Real | float) -> Complex:
    """The spherical Hankel function of the second kind."""
    return np.asarray(spherical_jn(n, x) - 1j * spherical_yn(n, x))


def harmonics(degree: int, directions: Real) -> Complex:
    """Yₙₘ as (n, m, direction). Negative m count from the end, and Y is zero for |m| = n + 1."""
    theta, phi = angles(directions)
    return np.asarray(sph_harm_y_all(degree, degree + 1, np.radians(theta), np.radians(phi)))


@dataclass(frozen=True)
class Modes:
    """The waves up to a degree, ordered by n, then m, then TE before TM.

    With `ground` only the half that are their own image in a conducting plane z = 0 are kept, and
    they are √2 stronger, so that they carry their watt above it.
    """

    degree: int
    ground: bool = False

    @cached_property
    def _table(self) -> Indices:
        rows = [
            (n, m, tm)
            for n in range(1, self.degree + 1)
            for m in range(-n, n + 1)
            for tm in (0, 1)
            if not self.ground or (n + m + tm) % 2 == 0
        ]
        return np.array(rows, np.intp).T

    @property
    def n(self) -> Indices:
        return self._table[0]

    @property
    def m(self) -> Indices:
        return self._table[1]

    @property
    def is_tm(self) -> Mask:
        return self._table[2] == 1

    def __len__(self) -> int:
        return len(self.n)

    @property
    def image_signs(self) -> Real:
        """The factor on each wave in its image in a conducting plane z = constant."""
        return 1.0 - 2 * (self._table.sum(axis=0) % 2)

    @property
    def reversal(self) -> Real:
        """The matrix that takes regular waves to their complex conjugates; m changes sign."""
        n, m, tm = self._table
        partner = (n == n[:, None]) & (m == -m[:, None]) & (tm == tm[:, None])
        return np.asarray(partner * (2.0 * (m % 2) - 1))

    def far_fields(self, directions: Real) -> Complex:
        """r·E of the outgoing waves towards unit vectors, as (direction, xyz, wave)."""
        _, x = self._harmonics(directions)
        across = np.cross(directions[..., None], x, axis=1)
        return np.asarray(self._level * 1j**self.n * np.where(self.is_tm, across, 1j * x))

    def fields(self, k: float, points: Real, outgoing: bool = False) -> tuple[Complex, Complex]:
        """E and ηH of the regular or the outgoing waves, each (point, xyz, wave)."""
        return self._fields(k, points, -1j if outgoing else 0)

    def of_dipoles(
        self,
        k: float,
        points: Real,
        directions: Real,
        moments: Complex,
        magnetic: Mask | None = None,
        inward: bool = False,
    ) -> Complex:
        """The outgoing waves (wave, drive) of Hertzian dipoles with `moments` (point, drive).

        Electric moments are in ampere metres, magnetic ones in volt metres. By reciprocity each
        wave is −¼ Σ (J·E* + M·H*) with the regular wave's fields. `inward` gives the regular waves
        that they make nearer to the origin than any of them. Images in the ground are implied.
        """
        is_magnetic = np.zeros(len(points), bool) if magnetic is None else magnetic
        waves = np.zeros((len(self), moments.shape[1]), complex)
        step = max(16, _CHUNK // len(self))
        for part in (slice(start, start + step) for start in range(0, len(points), step)):
            electric, eta_h = self._fields(k, points[part], 1j if inward else 0)
            field = np.where(is_magnetic[part, None, None], eta_h / ETA, electric)
            waves -= np.einsum("pxw,px->wp", field, directions[part]).conj() @ moments[part] / 4
        return waves

    def strengths(self, kr: float) -> Real:
        """The rms electric field of each outgoing wave at a radius, over k times its far field."""
        n = self.n
        below, own, above = (abs(hankel(n + shift, kr)) ** 2 for shift in (-1, 0, 1))
        return np.sqrt(np.where(self.is_tm, ((n + 1) * below + n * above) / (2 * n + 1), own))

    @property
    def _level(self) -> float:
        return float(np.sqrt(2 * ETA * (1 + self.ground)))

    def _harmonics(self, directions: Real) -> tuple[Complex, Complex]:
        """Y as (direction, wave) and X as (direction, xyz, wave), by the ladder operators."""
        n, m, y = self.n, self.m, harmonics(self.degree, directions)
        up = np.sqrt((n - m) * (n + m + 1)) * y[n, m + 1].T
        down = np.sqrt((n + m) * (n - m + 1)) * y[n, m - 1].T
        x = np.stack([(up + down) / 2, (up - down) / 2j, m * y[n, m].T], axis=1)
        return y[n, m].T, x / np.sqrt(n * (n + 1))

    def _fields(self, k: float, points: Real, neumann: complex) -> tuple[Complex, Complex]:
        """For z = j + `neumann`·y, or z = 2j if that is zero."""
        radial = unit_vectors(*angles(points))
        # The floor stands in for the limit at the origin.
        kr = np.maximum(k * np.linalg.norm(points, axis=-1), 1e-12)[:, None]
        degrees, n = np.arange(self.degree + 1), self.n
        z = spherical_jn(degrees, kr)
        z = z + neumann * spherical_yn(degrees, kr) if neumann else 2 * z
        y, x = self._harmonics(radial)
        te = z[:, None, n] * x
        tm = (z[:, n - 1] - n * z[:, n] / kr)[:, None] * np.cross(radial[..., None], x, axis=1)
        tm += (1j * np.sqrt(n * (n + 1)) * z[:, n] / kr * y)[:, None] * radial[..., None]
        level = k * self._level
        return level * np.where(self.is_tm, tm, te), 1j * level * np.where(self.is_tm, te, tm)
