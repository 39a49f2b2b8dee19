"""How many waves a layout needs, found by trial on its closest two elements."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from copol.patterns.constants import Complex, Real
from copol.spherical.channels import Channels, reduced
from copol.spherical.coupling import Coupling, Sites
from copol.spherical.scattering import Scattering

#: How the pair is turned in the trials, in degrees from the line that joins it.
_TURNS = np.radians([[0, 0], [0, 180], [180, 0], [90, 90], [0, 90], [50, -25], [130, 205]])
#: The share of the allowed error that one pair may have: an element has several neighbours.
_SHARE = 1 / 3
#: Thresholds to try, as multiples of the allowed error. The last gives the reference.
_THRESHOLDS = 2.0 ** np.array([3, 2, 1, 0, -1, -2, -3, -4, -5, -8])


@dataclass(frozen=True)
class Truncation:
    channels: Channels
    #: The same without the matrix's two highest degrees, and the most that the pair then changes.
    shortened: Channels
    last_degrees: float


@dataclass(frozen=True)
class Response:
    """An array's S, and its waves as (element, channel, port) with their channels."""

    outgoing: Complex
    s: Complex
    outward: Complex

    @classmethod
    def of(cls, coupling: Coupling, angles: Real) -> "Response":
        return cls(*coupling.turned(angles).each_port(), coupling.channels.outward)

    def departure(self, other: "Response") -> float:
        """The largest difference in S, or in a port's waves against their norm."""
        # The triangular factor keeps norms, and is far smaller than the waves.
        both = np.asarray(np.linalg.qr(np.hstack([self.outward, other.outward]), mode="r"))
        own = both[:, : self.outward.shape[1]] @ self.outgoing
        change = own - both[:, self.outward.shape[1] :] @ other.outgoing
        in_waves = np.linalg.norm(change, axis=(0, 1)) / np.linalg.norm(own, axis=(0, 1))
        return float(max(in_waves.max(), abs(self.s - other.s).max()))


def closest(sites: Sites) -> tuple[list[int], float]:
    """The two closest elements and their distance; one element if its image is closer still."""
    distances, neighbours = KDTree(sites.centres).query(sites.centres, k=2)
    first, lowest = int(np.argmin(distances[:, 1].round(12))), int(np.argmin(sites.centres[:, 2]))
    if sites.images and 2 * sites.centres[lowest, 2] < distances[first, 1]:
        return [lowest], float(2 * sites.centres[lowest, 2])
    other = next(int(index) for index in neighbours[first] if index != first)
    return sorted({first, other} - {len(sites)}), float(distances[first, 1])


def truncate(element: Scattering, sites: Sites, k: float, error: float) -> Truncation:
    """The fewest channels that keep S, and the patterns against their rms, within `error`."""
    k_reach = min(k * closest(sites)[1] / 2, 1e3)
    chosen = closest(Sites(sites.centres, sites.frames))[0]
    pair = sites.take(sorted({*chosen, *closest(sites)[0]}))
    joining = (pair.centres[-1] - pair.centres[0]) @ pair.frames
    turns = [np.arctan2(joining[:, 1], joining[:, 0]) + np.resize(t, len(pair)) for t in _TURNS]

    def trial(channels: Channels) -> list[Response]:
        coupling = Coupling(channels, pair, k)
        return [Response.of(coupling, angles) for angles in turns]

    def departure(first: list[Response], second: list[Response]) -> float:
        return max(one.departure(other) for one, other in zip(first, second, strict=True))

    best = reduced(element, k_reach, error * _THRESHOLDS[-1])
    reference = found = trial(best)
    for factor in _THRESHOLDS[:-1]:
        channels = reduced(element, k_reach, error * factor)
        if departure(responses := trial(channels), reference) <= _SHARE * error:
            best, found = channels, responses
            break
    shortened = best.up_to(max(element.modes.degree - 2, 1))
    return Truncation(best, shortened, departure(found, trial(shortened)))
