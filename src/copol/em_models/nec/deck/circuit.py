"""Sources, loads, lines and networks.

As in NEC, a load is in series with its segment. Sources, lines and networks on one segment are in
parallel with each other, outside the load.
"""

from dataclasses import dataclass, replace

import numpy as np

from copol.em_models.nec.deck.cards import RUNS, Card
from copol.em_models.nec.deck.expressions import nearest_whole
from copol.em_models.nec.deck.wires import Wires
from copol.em_models.nec.solver import wire_impedance
from copol.em_models.nec.structure import Indices, Structure
from copol.patterns.constants import Complex, wavenumber
from copol.support.units import format_frequency

MAX_CONNECTIONS = 2000
MAX_LOADS = 1_000_000
_VOLTAGE, _SLOPE, _CURRENT = 0, 5, 6
_NOT_PORTS = {
    **dict.fromkeys((1, 2, 3), "is an incident plane wave"),
    4: "is a current element in space, or a source of NEC-5",
}
_UNSUPPORTED_LOADS = {
    6: ("4nec2's trap", "Write it as LD 1, with a resistance of Q·2πfL"),
    7: ("4nec2's insulation", "Write it as LD 2, with the inductance that it adds per metre"),
}
#: 4nec2 numbers the wires that stand in for current sources from here.
_FIRST_STAND_IN = 9901
#: Ohms, for a parallel circuit at resonance.
_OPEN = 1e15


@dataclass(frozen=True)
class Source:
    card: Card
    segment: int
    #: Volts, or amperes if `is_current`.
    value: complex
    is_current: bool


@dataclass(frozen=True)
class Link:
    """A TL or NT card."""

    card: Card
    segments: tuple[int, int]

    def equations(self, structure: Structure, k: float) -> tuple[Complex, Complex, Complex]:
        """A and B of A·V + B·I = 0 for the currents I into it, and the siemens across its ends.

        A line has no admittance matrix where it is half a wavelength long; it has this form.
        """
        numbers = np.array(self.card.values[4:10]).view(complex)
        if self.card.name == "NT":
            return numbers[[[0, 1], [1, 2]]], -np.eye(2, dtype=complex), np.zeros(2, complex)
        z, length = self.card.values[4:6]
        first, second = structure.ends[list(self.segments)].mean(axis=1)
        angle = k * (length or float(np.linalg.norm(second - first)))
        cosine, sine = np.cos(angle), 1j * np.sin(angle)
        a = np.array([[1, -cosine], [0, -sine]]) / abs(z)
        b = np.array([[0, sine], [1, cosine]])
        # A negative impedance marks a crossed line.
        polarity = np.array([1, np.sign(z)])
        return a * polarity, b * polarity, numbers[1:]


class Circuit:
    def __init__(self, wires: Wires) -> None:
        self.sources: dict[int, Source] = {}
        self.links: list[Link] = []
        self.loads: list[tuple[Card, Indices]] = []
        self.assumptions: list[str] = []
        self._wires, self._loads_read = wires, 0
        self._in_this_run: dict[int, Card] = {}

    def read(self, card: Card) -> None:
        if len(self.sources) + len(self.links) >= MAX_CONNECTIONS:
            raise card.error(f"there are more than {MAX_CONNECTIONS:,} sources, lines and networks")
        if card.name in RUNS:
            self._in_this_run.clear()
        elif card.name == "EX":
            self._source(card)
        elif card.name == "LD":
            self._load(card)
        elif card.values[1] == -1 and not any(card.values[2:]):
            self.links.clear()
        elif card.name == "TL" and not (abs(card.values[4]) > 1e-9 and card.values[5] >= 0):
            raise card.error("a line needs an impedance, and a length of zero or more")
        else:
            self.links.append(Link(card, (self._segment(card, 0, 1), self._segment(card, 2, 3))))

    def restore_current_sources(self) -> None:
        """4nec2 hands NEC a current source as a voltage on a distant wire behind a gyrator."""
        tags = self._wires.segments["tag"]
        for link in list(self.links):
            far, near = link.segments
            is_gyrator = link.card.name == "NT" and link.card.values[4:] == (0, 0, 0, 1, 0, 0)
            if is_gyrator and far in self.sources and tags[far] >= _FIRST_STAND_IN:
                self.links.remove(link)
                source = self.sources[far]
                moved = replace(source, segment=near, value=-1j * source.value, is_current=True)
                kept = (moved if other is source else other for other in self.sources.values())
                self.sources = {other.segment: other for other in kept}
                self.assumptions.append(
                    f"{link.card.place} makes a current source, so the port is at its second end."
                )

    def feeds(self) -> Indices:
        """The segments with a source, and then the others that a line or network ends on."""
        linked = (segment for link in self.links for segment in link.segments)
        return np.array(list(dict.fromkeys([*self.sources, *linked])), np.intp)

    def series_impedance(self, structure: Structure, frequency: float) -> Complex:
        """Ohms in each segment."""
        total, s = np.zeros(len(structure.radii), complex), 2j * np.pi * frequency
        for card, segments in self.loads:
            kind, numbers = round(card.values[0]), card.values[4:7]
            scale = structure.lengths[segments] if kind in (2, 3) else np.ones(len(segments))
            r, inductance, c = np.outer(numbers, scale)
            if kind == 5:
                total[segments] += wire_impedance(structure, frequency, numbers[0])[segments]
            elif kind == 4:
                total[segments] += complex(*numbers[:2])
            elif kind in (0, 2):
                total[segments] += r + s * inductance + _inverse(s * c, 0)
            else:
                siemens = _inverse(r, 0) + _inverse(s * inductance, 0) + s * c
                total[segments] += _inverse(siemens, _OPEN)
        return total

    def at_ports(
        self, structure: Structure, frequency: float, admittance: Complex, z0: float
    ) -> tuple[Complex, Complex]:
        """S, and the volts on each feed (row) for 1 W incident on each port (column).

        It is a nodal analysis, with each port driven by a current source across z0.
        """
        feeds, ports = len(structure.feeds), np.arange(len(self.sources))
        row_of = {int(segment): row for row, segment in enumerate(structure.feeds)}
        matrix = np.zeros((feeds + 2 * len(self.links),) * 2, complex)
        matrix[:feeds, :feeds] = admittance
        matrix[ports, ports] += 1 / z0
        for number, link in enumerate(self.links):
            a, b, shunts = link.equations(structure, wavenumber(frequency))
            own = slice(feeds + 2 * number, feeds + 2 * number + 2)
            matrix[own, own] = b
            for end, node in enumerate(row_of[segment] for segment in link.segments):
                matrix[own, node] += a[:, end]
                matrix[node, own.start + end] = 1
                matrix[node, node] += shunts[end]
        try:
            volts = np.linalg.solve(matrix, np.eye(len(matrix), len(ports)) * np.sqrt(8 / z0))
        except np.linalg.LinAlgError:
            cause = f"the lines and networks have no solution at {format_frequency(frequency)}"
            raise self.links[0].card.error(cause, "Look for lines without length") from None
        volts = np.asarray(volts[:feeds], complex)
        return volts[ports] / np.sqrt(2 * z0) - np.eye(len(ports)), volts

    def _source(self, card: Card) -> None:
        kind = card.whole(0, "the type")
        if kind not in (_VOLTAGE, _SLOPE, _CURRENT):
            raise card.error(
                f"type {kind} {_NOT_PORTS.get(kind, 'is unknown')}, and cannot be a port",
                "Put a voltage source (EX 0) on each feed segment",
            )
        if kind == _SLOPE:
            self.assumptions.append(f"{card.place}: type 5 is modelled as a gap, like type 0.")
        segment = self._segment(card, 1, 2)
        if earlier := self._in_this_run.get(segment):
            cause = f"this segment has a source already, on line {earlier.line}"
            raise card.error(cause, "Remove one")
        self._in_this_run[segment] = card
        source = Source(card, segment, complex(*card.values[4:6]), kind == _CURRENT)
        self.sources.setdefault(segment, source)

    def _load(self, card: Card) -> None:
        kind = card.whole(0, "the type", least=-1)
        if kind == -1:
            self.loads.clear()
            return
        if kind > 5:
            what, hint = _UNSUPPORTED_LOADS.get(kind, ("unknown", "NEC-2 has types 0 to 5"))
            raise card.error(f"type {kind} ({what}) is not supported", hint)
        if kind == 5 and not 0 < card.values[4] <= 1e15:
            raise card.error("the conductivity must be above zero and at most 1e15 S/m")
        segments = self._wires.tagged(card, 1)
        given = [index for index in (2, 3) if card.values[index] or card.is_percentage(index)]
        if given:
            first, last = self._segment(card, 1, 2), self._segment(card, 1, given[-1])
            if last < first:
                raise card.error("the last segment comes before the first", "Swap them")
            segments = segments[(segments >= first) & (segments <= last)]
        self._loads_read += len(segments)
        if self._loads_read > MAX_LOADS:
            raise card.error(f"this makes more than {MAX_LOADS:,} loads on segments", "Use fewer")
        self.loads.append((card, segments))

    def _segment(self, card: Card, tag_field: int, field: int) -> int:
        segments, value = self._wires.tagged(card, tag_field), card.values[field]
        count = len(segments)
        if value < 0:
            cause = f"segment {value:g} is negative, as only NEC-5 allows"
            raise card.error(cause, "Save the deck for NEC-2")
        if card.is_percentage(field):
            along = value / 100 * count
            if value > 100 or (0 < value < 100 and abs(along - round(along)) < 1e-9):
                cause = f"{value:g}% is in none of the wire's {count} segments"
                raise card.error(cause, "Give the segment's number")
            return int(segments[min(int(along), count - 1)])
        if not 1 <= (number := nearest_whole(value)) <= count:
            owner = f"tag {card.values[tag_field]:g}" if card.values[tag_field] else "the deck"
            raise card.error(f"there is no segment {value:g}: {owner} has 1 to {count}")
        if number > value + 1e-6:
            self.assumptions.append(f"{card.place}: segment {value:g} is rounded up to {number}.")
        return int(segments[number - 1])


def _inverse(values: np.ndarray, of_zero: float) -> Complex:
    return np.divide(1, values + 0j, out=np.full(len(values), of_zero, complex), where=values != 0)
