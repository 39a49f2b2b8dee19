"""Four helical arms, each fed on a spoke from the origin, behind one port."""

from typing import Annotated, Literal

import numpy as np
from scipy.spatial.transform import Rotation

from copol.em_models.elements.base import AXES, QUADRATURE, Circular, Hand, Wire, straight
from copol.em_models.elements.helix import Turns, Winding
from copol.patterns.constants import Complex, Real
from copol.support.config import ANY_CASE
from copol.support.units import Distance, PositiveLength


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
        forward = {"right": "rhcp", "left": "lhcp"}
        if not self._radiates_its_own_hand(wavelength):
            forward = {"right": "lhcp", "left": "rhcp"}
        wanted = self.polarization or "rhcp"
        hand = self.hand or next(hand for hand in forward if forward[hand] == wanted)
        return hand, self.polarization or forward[hand]

    def _radiates_its_own_hand(self, wavelength: float) -> bool:
        """Whether a right-hand winding has the better front-to-back ratio when fed for RHCP.

        Estimated from a standing wave on one arm. On the axis, the other three only multiply it.
        """
        k = 2 * np.pi / wavelength
        arm = self._arm("right", wavelength, wavelength / 4)
        steps, heights = np.diff(arm, axis=0), (arm[1:, 2] + arm[:-1, 2]) / 2
        lengths = np.linalg.norm(steps, axis=1)
        to_end = lengths.sum() - np.cumsum(lengths) + lengths / 2
        current = np.sin(k * to_end) if self.ends == "open" else np.cos(k * to_end)
        moments = current * (steps[:, :2] @ np.array([[1, 1], [1j, -1j]])).T
        (right_front, right_back), (left_front, left_back) = abs(
            moments @ np.exp(1j * k * np.outer(heights, [1, -1]))
        )
        return bool(right_front * left_back > left_front * right_back)

    def _arm(self, hand: str, wavelength: float, shortest: float) -> Real:
        winding = self.winding(hand, wavelength, shortest, fewest=8)
        parts = [straight(np.zeros(3), winding[0], shortest / 10)[:-1], winding]
        if self.ends == "shorted":
            parts.append(straight(winding[-1], winding[-1] * AXES["z"], shortest / 10)[1:])
        return np.concatenate(parts)

    def wires(self, wavelength: float, shortest: float) -> list[Wire]:
        points = self._arm(self.senses(wavelength)[0], wavelength, shortest)
        arm = Wire(points, self.thickness(wavelength), feed=0)
        quarters = Rotation.from_rotvec(np.outer(np.arange(4) * np.pi / 2, AXES["z"]))
        return [arm.placed(np.zeros(3), frame) for frame in quarters.as_matrix()]

    def feed_weights(self, wavelength: float) -> Complex:
        return QUADRATURE[self.senses(wavelength)[1]] ** np.arange(4)[:, None] / 2

    def assumptions(self, wavelength: float) -> list[str]:
        hand, polarization = self.senses(wavelength)
        return [f"The helices are wound {hand}-handed and fed for {polarization.upper()}."]
