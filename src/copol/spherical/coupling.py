"""An array of like elements, coupled through their spherical waves (Echeveste et al. 2017).

With F = exp(−jmΦ) for elements turned by Φ, and G the translations between them, the outgoing
waves are c = F·T·v + F·(S − I)·Fᴴ·G·c. G does not depend on Φ, and is computed once.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from copol.patterns.constants import MIRROR, Complex, Real
from copol.spherical.channels import Channels
from copol.spherical.modes import Indices
from copol.spherical.motion import rotation, translation

#: Complex numbers in the temporaries of one step.
_CHUNK = 2**18
#: Solves (I − K)·y = x, or its transpose, for x as (element, rank, drive).
Solver = Callable[[Complex, bool], Complex]


@dataclass(frozen=True)
class Sites:
    """The centres of the elements' spheres, and their axes (as columns) before they are turned."""

    centres: Real
    frames: Real
    #: Whether each element has an image in the plane z = 0.
    images: bool = False

    def __len__(self) -> int:
        return len(self.centres)

    def take(self, chosen: list[int]) -> "Sites":
        return Sites(self.centres[chosen], self.frames[chosen], self.images)

    def sources(self) -> Iterator[tuple[bool, Indices, Real, Real]]:
        """Elements or images that face one way: whether they are images, which elements, their
        centres, and the rotation that follows the mirroring of an image's waves."""
        kinds, kind_of = _distinct(self.frames.reshape(-1, 9))
        for number, first in enumerate(kinds):
            members = np.flatnonzero(kind_of == number)
            centres, frame = self.centres[members], self.frames[first]
            yield False, members, centres, frame
            if self.images:
                yield True, members, centres * MIRROR, MIRROR[:, None] * frame * MIRROR


def _distinct(rows: Real) -> tuple[Indices, Indices]:
    """Where each distinct row is first, and which one each row is."""
    _, first, which = np.unique(rows.round(9) + 0.0, axis=0, return_index=True, return_inverse=True)
    return first, which.ravel()


class Coupling:
    """Waves are (element, channel, drive), and angles are in radians."""

    def __init__(self, channels: Channels, sites: Sites, k: float) -> None:
        self.channels, self.sites, self.k = channels, sites, k

    def turned(self, angles: Real) -> "Turned":
        return Turned(self, angles)

    @cached_property
    def radiators(self) -> list[tuple[Indices, Real, Complex]]:
        """For each group of sources: its elements, centres, and channels as global waves."""
        return [
            (members, centres, self._outward(image, frame))
            for image, members, centres, frame in self.sites.sources()
        ]

    def lighting(self, outgoing: Complex) -> Complex:
        """G·c."""
        flat = outgoing.reshape(-1, outgoing.shape[-1])
        return np.stack([self._row(element) @ flat for element in range(len(self.sites))])

    def lighting_transposed(self, sensed: Complex) -> Complex:
        """Gᵀ·x, for x as (element, channel)."""
        total = sum(own @ self._row(element) for element, own in enumerate(sensed))
        return np.reshape(total, (len(self.sites), -1))

    def solver(self, gather: Complex, scatter: Complex) -> Solver:
        """For K = `gather`·G·`scatter`, both with the element as their first axis."""
        count, rank = gather.shape[:2]
        system = np.empty((count * rank, count, rank), complex)
        step = max(1, _CHUNK // scatter.size)
        for start in range(0, count, step):
            rows = [-gather[n] @ self._row(n) for n in range(start, min(start + step, count))]
            by_source = np.concatenate(rows).reshape(len(rows) * rank, count, -1).swapaxes(0, 1)
            system[start * rank : (start + step) * rank] = (by_source @ scatter).swapaxes(0, 1)
        square = system.reshape(count * rank, -1)
        square.flat[:: len(square) + 1] += 1
        # LAPACK factors the transpose in place, where the matrix itself would be copied.
        factors = lu_factor(square.T, overwrite_a=True, check_finite=False)

        def solve(x: Complex, transposed: bool) -> Complex:
            flat = x.reshape(len(square), -1)
            return lu_solve(factors, flat, int(not transposed), check_finite=False).reshape(x.shape)

        return solve

    def _row(self, element: int) -> Complex:
        blocks, index = self._blocks
        return blocks.take(index[element], axis=1).reshape(len(blocks), -1)

    def _outward(self, image: bool, frame: Real) -> Complex:
        modes, waves = self.channels.modes, self.channels.outward
        waves = modes.image_signs[:, None] * waves if image else waves
        return (
            waves if np.allclose(frame, np.eye(3), atol=1e-12) else rotation(modes, frame) @ waves
        )

    def _pairs(self) -> tuple[Indices, Indices]:
        receiver, source = np.divmod(np.arange(len(self.sites) ** 2), len(self.sites))
        return receiver, source

    @cached_property
    def _blocks(self) -> tuple[Complex, Indices]:
        """G's distinct blocks as (channel, block, channel), and each pair's. A lattice has few."""
        channels, sites = self.channels, self.sites
        receiver, source = self._pairs()
        facing = _distinct(sites.frames.reshape(-1, 9))[1]
        apart = sites.centres[receiver] - sites.centres[source]
        height = sites.images * sites.centres[receiver, 2]
        first, which = _distinct(
            np.column_stack([self.k * apart, self.k * height, facing[receiver], facing[source]])
        )
        receiver, source = receiver[first], source[first]
        blocks = np.zeros((len(channels.inward), len(first), channels.outward.shape[1]), complex)
        for image in (False, True) if sites.images else (False,):
            # Everything is seen from the receiver's frame, where few relative rotations are left.
            flip, own = MIRROR if image else np.ones(3), sites.frames[receiver]
            offsets = sites.centres[receiver] - flip * sites.centres[source]
            offsets = np.einsum("px,pxy->py", offsets, own)
            relative = own.swapaxes(1, 2) @ (flip[:, None] * sites.frames[source] * flip)
            kinds, kind_of = _distinct(relative.reshape(-1, 9))
            for number, example in enumerate(kinds):
                outward = self._outward(image, relative[example])
                pairs = np.flatnonzero((kind_of == number) & (image | (receiver != source)))
                for part in np.array_split(pairs, 1 + len(pairs) // 512) if len(pairs) else ():
                    blocks[:, part] += translation(
                        channels.modes, self.k, offsets[part], channels.inward, outward
                    ).swapaxes(0, 1)
        return blocks, which.reshape(len(sites), -1)


class Isolated(Coupling):
    """Each element alone with its own image, if it has one."""

    def lighting(self, outgoing: Complex) -> Complex:
        return self._own @ outgoing

    def lighting_transposed(self, sensed: Complex) -> Complex:
        return (sensed[:, None] @ self._own)[:, 0]

    def solver(self, gather: Complex, scatter: Complex) -> Solver:
        if not self.sites.images:
            return lambda x, transposed: x
        inverse = np.linalg.inv(np.eye(gather.shape[1]) - gather @ self._own @ scatter)
        return lambda x, transposed: (inverse.swapaxes(1, 2) if transposed else inverse) @ x

    def _pairs(self) -> tuple[Indices, Indices]:
        return np.arange(len(self.sites)), np.arange(len(self.sites))

    @cached_property
    def _own(self) -> Complex:
        blocks, index = self._blocks
        return np.ascontiguousarray(blocks.swapaxes(0, 1)[index[:, 0]])


class Turned:
    """The array at one set of angles, factored once for any number of drives."""

    def __init__(self, coupling: Coupling, angles: Real) -> None:
        self._coupling, channels = coupling, coupling.channels
        leaving = np.exp(-1j * np.outer(angles, channels.outward_orders))[:, :, None]
        sensing = np.exp(1j * np.outer(angles, channels.inward_orders))[:, None, :]
        self._send, self._scatter = leaving * channels.transmission, leaving * channels.scatter
        self._receive, self._gather = channels.reception * sensing, channels.gather * sensing
        self._solve = coupling.solver(self._gather, self._scatter)

    def outgoing(self, drives: Complex) -> Complex:
        """c for port waves v as (element, port, drive)."""
        sent = self._send @ drives
        gathered = self._gather @ self._coupling.lighting(sent)
        return sent + self._scatter @ self._solve(gathered, False)

    def each_port(self) -> tuple[Complex, Complex]:
        """c for 1 W into each port of the array in turn, and the array's S."""
        count, _, ports = self._send.shape
        drives = np.eye(count * ports, dtype=complex).reshape(count, ports, -1)
        outgoing = self.outgoing(drives)
        s = self._coupling.channels.reflection @ drives
        s += self._receive @ self._coupling.lighting(outgoing)
        return outgoing, s.reshape(count * ports, -1)

    def gradients(self, outgoing: Complex, slope: Complex) -> tuple[Real, Complex]:
        """From a cost with dJ = Re Σ slope·dc, both as (element, channel): dJ/dΦ for each element,
        and the slope with respect to v. One transposed solve serves all the angles."""
        coupling, channels = self._coupling, self._coupling.channels
        back = self._solve(self._scatter.swapaxes(1, 2) @ slope[..., None], True)
        adjoint = slope + coupling.lighting_transposed((back.swapaxes(1, 2) @ self._gather)[:, 0])
        lit = 1j * channels.inward_orders[:, None] * coupling.lighting(outgoing[..., None])
        change = (self._scatter @ (self._gather @ lit))[..., 0]
        change -= 1j * channels.outward_orders * outgoing
        return (adjoint * change).sum(axis=1).real, (adjoint[:, None] @ self._send)[:, 0]
