"""Four helical arms, each fed on a spoke from the origin, behind one port."""

from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from scipy.spatial.transform import Rotation

from copol.em_models.elements.base import AXES, QUADRATURE, Circular, Hand, Wire, straight
from copol.em_models.elements.helix import Turns, Winding, feed_pieces
from copol.patterns.constants import SPEED_OF_LIGHT, Complex
from copol.support.config import ANY_CASE
from copol.support.units import Distance, PositiveLength

#: Of an arm, in the trial that finds the beam's direction. It bounds the time that takes.
_MOST_POINTS = 200


class QuadrifilarHelix(Winding):
    """The default sizes are those of Comisso & Vescovo (2014).

    The feed sequence alone sets the `polarization` along the normal. With the `hand` of the
    winding it decides whether the beam goes that way or backwards, so whichever of the two is
    left out is chosen to send it forwards.
    """

    radius: PositiveLength = Distance(0.1, in_wavelengths=True)
    pitch: PositiveLength = Distance(0.2, in_wavelengths=True)
    turns: Turns = 2.0
    hand: Hand | None = None
    polarization: Circular | None = None
    ends: Annotated[Literal["open", "shorted"], ANY_CASE] = "open"

    def senses(self, wavelength: float) -> tuple[str, str]:
        """The hand of the winding, and the polarization along the normal."""
        if self.hand and self.polarization:
            return self.hand, self.polarization
        forward = {"right": "rhcp", "left": "lhcp"}
        if not _radiates_its_own_hand(self, wavelength):
            forward = {"right": "lhcp", "left": "rhcp"}
        wanted = self.polarization or "rhcp"
        hand = self.hand or next(hand for hand in forward if forward[hand] == wanted)
        return hand, self.polarization or forward[hand]

    def arms(self, hand: str, wavelength: float, shortest: float) -> list[Wire]:
        """Counter-clockwise from the one that starts along +x."""
        winding = self.winding(hand, wavelength, shortest, fewest=8)
        thickness = self.thickness(wavelength)
        count = feed_pieces(winding[0, 0], thickness, shortest)
        parts = [np.linspace(np.zeros(3), winding[0], count, endpoint=False), winding]
        if self.ends == "shorted":
            parts.append(straight(winding[-1], winding[-1] * AXES["z"], shortest / 10)[1:])
        arm = Wire(np.concatenate(parts), thickness, feed=0)
        quarters = Rotation.from_rotvec(np.outer(np.arange(4) * np.pi / 2, AXES["z"]))
        return [arm.placed(np.zeros(3), frame) for frame in quarters.as_matrix()]

    def wires(self, wavelength: float, shortest: float) -> list[Wire]:
        return self.arms(self.senses(wavelength)[0], wavelength, shortest)

    def feed_weights(self, wavelength: float) -> Complex:
        return QUADRATURE[self.senses(wavelength)[1]] ** np.arange(4)[:, None] / 2

    def assumptions(self, wavelength: float) -> list[str]:
        hand, polarization = self.senses(wavelength)
        return [f"The helices are wound {hand}-handed and fed for {polarization.upper()}."]


@lru_cache(maxsize=32)
def _radiates_its_own_hand(helix: QuadrifilarHelix, wavelength: float) -> bool:
    """Whether a right-hand winding has the better front-to-back ratio when it is fed for RHCP.

    That changes with the size in no simple way, so one helix is solved in free space.
    """
    # Imported here because the engine is built on the elements.
    from copol.em_models.nec.currents import current_elements, far_fields
    from copol.em_models.nec.solver import solve
    from copol.em_models.nec.structure import Structure

    arms = helix.arms("right", wavelength, wavelength)
    structure = Structure.of([replace(arm, points=arm.points[:_MOST_POINTS]) for arm in arms])
    sequences = np.array([QUADRATURE["rhcp"], QUADRATURE["lhcp"]]) ** np.arange(4)[:, None]
    k = 2 * np.pi / wavelength
    currents = solve(structure, SPEED_OF_LIGHT / wavelength).currents @ sequences
    elements = current_elements(structure, k, currents)
    fields = far_fields(elements, k, np.array([0.0, 180.0]), np.zeros(1), np.zeros((2, 3)))
    (right_front, right_back), (left_front, left_back) = np.linalg.norm(fields[..., 0], axis=0)
    return bool(right_front * left_back > left_front * right_back)
