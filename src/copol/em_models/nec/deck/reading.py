"""A whole deck, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from copol.em_models.nec.deck.cards import RUNS, Card, read_cards
from copol.em_models.nec.deck.circuit import Circuit
from copol.em_models.nec.deck.earth import Earth, read_earth
from copol.em_models.nec.deck.wires import READERS, Wires
from copol.em_models.nec.structure import Structure
from copol.support.errors import InputError

MAX_FREQUENCIES = 10_000
#: Hertz.
_LOWEST, _HIGHEST = 1.0, 1e15


@dataclass(frozen=True)
class Deck:
    wires: Wires
    circuit: Circuit
    structure: Structure
    earth: Earth | None
    #: Hertz, ascending, from all FR cards.
    frequencies: list[float]
    thick_wire_kernel: bool
    assumptions: list[str]
    warnings: list[str]

    def address(self, segment: int) -> tuple[int, int]:
        """The tag and the number by which an EX card finds a segment."""
        tags = self.wires.segments["tag"]
        tag = max(int(tags[segment]), 0)
        return tag, int((tags[: segment + 1] == tag).sum()) if tag else segment + 1


def read_deck(path: Path, symbols: Mapping[str, float], most_segments: int) -> Deck:
    wires, cards = Wires(most_segments), read_cards(path, symbols)
    for end in cards:
        if end.name not in READERS:
            raise end.error("this card comes before GE, which ends the geometry", "Add GE above")
        wires.read(end)
        if end.name == "GE":
            break
    else:
        raise InputError("has no GE card", file=path, hint="End the geometry with one")
    control = list(cards)
    _refuse_changes_between_runs(control)
    circuit, earth, thick = Circuit(wires), None, False
    frequencies: set[float] = set()
    for card in control:
        if card.name in READERS:
            raise card.error(f"this card comes after GE on line {end.line}", "Move it above")
        if card.name in ("GN", "GD"):
            earth = read_earth(card, earth)
        elif card.name == "FR":
            frequencies |= _frequencies(card, MAX_FREQUENCIES - len(frequencies))
        elif card.name == "EK":
            thick = card.values[0] != -1
        else:
            circuit.read(card)
    if not circuit.sources:
        hint = "Add an EX card for each port"
        raise InputError("has no source, so the array has no port", file=path, hint=hint)
    circuit.restore_current_sources()
    segments, joins = wires.segments, end.values[0] > 0
    structure = Structure(
        segments["ends"].copy(), segments["radius"].copy(), circuit.feeds(), bool(earth), joins
    )
    _refuse_repeats(wires, structure)
    return Deck(
        wires,
        circuit,
        structure,
        earth,
        sorted(frequencies),
        thick,
        [*wires.assumptions, *circuit.assumptions],
        [*wires.warnings, *_ground_contacts(wires, structure, earth, end), *_split_groups(control)],
    )


def _frequencies(card: Card, most: int) -> set[float]:
    count, (first, step) = max(card.whole(1, "the count"), 1), card.values[4:6]
    if count > most:
        raise card.error(f"there are more than {MAX_FREQUENCIES:,} frequencies", "Use fewer")
    steps = np.arange(count)
    with np.errstate(all="ignore"):
        hertz = 1e6 * (first * step**steps if card.values[0] == 1 else first + step * steps)
    if not ((hertz >= _LOWEST) & (hertz <= _HIGHEST)).all():
        raise card.error("a frequency is zero or out of range", "The fifth field is in MHz")
    return {float(f"{value:.12g}") for value in hertz}


def _refuse_changes_between_runs(cards: list[Card]) -> None:
    """Several runs may drive different sources, but an array is one antenna."""
    names = [card.name for card in cards]
    runs = [index for index, name in enumerate(names) if name in RUNS]
    driven = [index for index in runs if "EX" in names and index > names.index("EX")]
    for card in cards[driven[0] : driven[-1]] if driven else ():
        if card.name not in (*RUNS, "EX", "FR"):
            raise card.error(
                f"this changes the antenna after the run on line {cards[driven[0]].line}",
                "Keep one run. copol terminates the idle ports itself",
            )


def _split_groups(cards: list[Card]) -> list[str]:
    kinds = {"LD": "loads", "TL": "lines and networks", "NT": "lines and networks"}
    seen, warnings = set(), {}
    for kind, group in groupby(cards, key=lambda card: kinds.get(card.name)):
        if kind and kind in seen:
            warnings[kind] = (
                f"{next(group).place} starts a second group of {kind}. copol uses all groups, "
                "where NEC-2 keeps only the last. Put the cards together."
            )
        seen.add(kind)
    return list(warnings.values())


def _refuse_repeats(wires: Wires, structure: Structure) -> None:
    middles = structure.ends.mean(axis=1)
    distance, nearest = KDTree(middles).query(middles, k=2)
    if (same := distance[:, 1] < 1e-3 * structure.lengths).any():
        first, second = (wires.card_of(n) for n in sorted(nearest[same.argmax()]))
        other = "a copy of itself" if first is second else f"the wire from line {first.line}"
        raise second.error(f"this wire runs through {other}", "Move or remove one")


def _ground_contacts(
    wires: Wires, structure: Structure, earth: Earth | None, end: Card
) -> list[str]:
    heights, touching = structure.ends[..., 2], structure.on_plane
    if earth is None:
        if structure.joins_ground and touching.any():
            cause = "this joins wires to a ground, and no GN card gives one"
            raise end.error(cause, "Add GN 1 for a perfect ground, or write GE 0")
        return []
    if (buried := ((heights < 0) & ~touching).any(axis=1) | touching.all(axis=1)).any():
        raise wires.card_of(int(buried.argmax())).error(
            "this wire is in or under the ground, which NEC-2 cannot model", "Lift it above z = 0"
        )
    if not touching.any():
        return []
    wire = wires.card_of(int(touching.any(axis=1).argmax())).place
    if not structure.joins_ground:
        return [f"{wire} ends on the ground, and is not joined to it. GE 1 joins it."]
    if earth.acts_on_currents:
        return [
            f"{wire} ends on a real ground, where NEC-2's impedances and gains are not reliable. "
            "Use GN 3, with a load for the loss in the ground system."
        ]
    return []
