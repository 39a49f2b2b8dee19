"""From a deck's text to cards whose fields are numbers."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from copol.em_models.nec.deck.expressions import NAME, UNITS, BadExpression, evaluate
from copol.support.config import BadKey
from copol.support.errors import InputError, did_you_mean
from copol.support.text import decode, read_bytes

MAX_BYTES = 2**23
MAX_LINE = 4000
MAX_LINES = 50_000
_LARGEST = 1e30

#: The cards that describe the antenna, and how many fields NEC-2 reads from each.
_FIELDS = {
    **dict.fromkeys(("GW", "GC", "GH", "GA", "GM", "GX", "GR", "GS", "GE"), 9),
    **dict.fromkeys(("EX", "LD", "TL", "NT", "GN", "GD", "FR", "EK"), 10),
}
#: They start a run.
RUNS = ("XQ", "RP", "NE", "NH")
#: They choose what is printed, or how quickly the matrix is filled.
_WITHOUT_EFFECT = ("CM", "CE", "PT", "PQ", "CP", "PL", "KH", "WG")
_UNSUPPORTED = {
    **dict.fromkeys(("SP", "SM", "SC"), ("surface patches", "Model the surface as a wire grid")),
    "GF": ("a stored Green's function", "Put the wires themselves in the deck"),
    "NX": ("a second structure", "Put each structure in a deck of its own"),
    **dict.fromkeys(
        ("CW", "IS", "JN", "LE", "LH", "PS", "UM", "VC"), ("NEC-4", "Save the deck for NEC-2")
    ),
}
#: The fields, from 0, in which 4nec2 takes a percentage of a wire for a segment.
_SEGMENT_FIELDS = {"EX": (2,), "LD": (2, 3), "TL": (1, 3), "NT": (1, 3)}
_WRITTEN_FOR_NEC_5 = re.compile("written by .* in NEC-5 format", re.I)
_COMMENT = re.compile(r"['!‘’]")
_SPACED_OPERATOR = re.compile(r" *([*/^]) *| +([-+]) +")
_NUMBER_AND_UNIT = re.compile(rf"(?<=\t) *([-+\d.e]+) +({'|'.join(UNITS)}) *(?=\t|$)", re.I)


@dataclass(frozen=True)
class Card:
    name: str
    path: Path
    line: int
    #: As typed.
    fields: tuple[str, ...] = ()
    #: Filled up with zeros, as in NEC.
    values: tuple[float, ...] = ()

    def error(self, cause: str, hint: str | None = None) -> InputError:
        return InputError(cause, file=self.path, line=self.line, key=self.name, hint=hint)

    @property
    def place(self) -> str:
        return f"{self.name} on line {self.line} of {self.path.name}"

    def whole(self, index: int, meaning: str, least: int = 0) -> int:
        value = self.values[index]
        if abs(value - round(value)) > 1e-6 or not least <= value < 1e9:
            raise self.error(f"{meaning} must be a whole number from {least} on, not {value:g}")
        return round(value)

    def is_percentage(self, index: int) -> bool:
        return index < len(self.fields) and self.fields[index].endswith("%")


def read_cards(path: Path, overrides: Mapping[str, float]) -> Iterator[Card]:
    """The cards up to EN. `overrides` replace what SY cards give their symbols."""
    data = read_bytes(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        cause = f"is larger than {MAX_BYTES >> 20} MiB, the limit for a NEC deck"
        raise InputError(cause, file=path, hint="Check that this is the right file")
    symbols: dict[str, float] = {}
    fixed = {name.lower(): value for name, value in overrides.items()}
    last = None
    lines = decode(data, path).split("\n", MAX_LINES)
    if len(lines) > MAX_LINES:
        cause = f"has more than {MAX_LINES:,} lines, the limit for a NEC deck"
        raise InputError(cause, file=path, hint="Check that this is the right file")
    for number, line in enumerate(lines, 1):
        line = line.replace("\xa0", " ").replace("−", "-").lstrip("\ufeff \t")
        text = _COMMENT.split(line, maxsplit=1)[0].rstrip(" \t,;")
        if not text or text.startswith("#"):
            continue
        last = card = Card(text[:2].upper(), path, number)
        _refuse_unreadable(card, line if card.name == "CM" else text)
        if card.name == "EN":
            break
        if card.name == "SY":
            _define(card, text[2:], symbols, fixed)
        elif card.name in _FIELDS:
            yield _evaluated(card, text[2:], symbols)
        elif card.name in RUNS:
            yield card
    if last is None:
        raise InputError("holds no NEC cards", file=path, hint="Check that this is the right file")
    if last.name not in ("EN", *RUNS):
        raise last.error("the deck ends here without EN, so it may be cut short", "Add an EN card")
    for name in overrides:
        if name.lower() not in symbols:
            hint = did_you_mean(name, symbols) if symbols else "It has no SY cards"
            raise BadKey(("symbols", name), f"{path.name} defines no such symbol", hint)


def _refuse_unreadable(card: Card, text: str) -> None:
    if card.name == "CM" and _WRITTEN_FOR_NEC_5.search(text[:200]):
        raise card.error(
            "this is a NEC-5 deck, whose sources and loads sit at the ends of segments",
            "Save it for NEC-2, or import the output of NEC-5",
        )
    if card.name in _WITHOUT_EFFECT:
        return
    if card.name in _UNSUPPORTED:
        what, hint = _UNSUPPORTED[card.name]
        raise card.error(f"this card ({what}) is not supported", hint)
    is_word = card.name in ("EN", *RUNS) and text[2:3].isalpha()
    if is_word or card.name not in (*_FIELDS, *RUNS, "SY", "EN"):
        raise InputError(
            f"{text[:20].strip()!r} is not a NEC card",
            file=card.path,
            line=card.line,
            hint="Start a comment with CM",
        )
    if len(text) > MAX_LINE:
        raise card.error(f"the line is longer than {MAX_LINE:,} characters", "Split it with SY")


def _define(card: Card, text: str, symbols: dict[str, float], fixed: Mapping[str, float]) -> None:
    for assignment in filter(str.strip, text.split(",")):
        name, equals, expression = (part.strip() for part in assignment.partition("="))
        if not (equals and NAME.fullmatch(name)):
            raise card.error(
                f"expected NAME=VALUE, not {assignment.strip()[:40]!r}",
                "Commas separate symbols: write decimals with a point",
            )
        name = name.lower()
        symbols[name] = fixed[name] if name in fixed else _value(card, expression, symbols)


def _evaluated(card: Card, text: str, symbols: Mapping[str, float]) -> Card:
    fields, count = _split(card, text), _FIELDS[card.name]
    values = []
    for index, field in enumerate(fields[:count]):
        is_segment = index in _SEGMENT_FIELDS.get(card.name, ())
        values.append(_value(card, field.removesuffix("%") if is_segment else field, symbols))
    for field in fields[count:]:
        try:
            surplus = evaluate(field, symbols)
        except BadExpression:
            # NEC does not read this far, and old decks keep remarks here.
            break
        if surplus:
            raise card.error(
                f"there are more than the {count} fields that NEC-2 reads",
                "Write units without a blank, as in 5mm, and start a comment with '",
            )
    values += [0.0] * (count - len(values))
    return Card(card.name, card.path, card.line, tuple(fields[:count]), tuple(values))


def _split(card: Card, text: str) -> list[str]:
    text = _NUMBER_AND_UNIT.sub(r"\1\2", text)
    text = _SPACED_OPERATOR.sub(lambda match: match[1] or match[2], text)
    text = re.sub(r"(?<=\() +| +(?=\))", "", text)
    words = text.replace(";", " ").split()
    alone = sum("," not in word for word in words)
    pairs = [word for word in words if re.search(r"\d,\d", word)]
    if pairs and alone and "." not in text and all(word.count(",") == 1 for word in pairs):
        raise card.error(
            f"the comma in {pairs[0][:20]!r} may mark decimals or separate two fields",
            "Write decimals with a point, and separate all fields alike",
        )
    if re.search(r"[,;]\s*[,;]", text):
        raise card.error("a field is empty, which NEC programs read differently", "Write 0")
    return re.findall(r"[^\s,;]+", text)


def _value(card: Card, text: str, symbols: Mapping[str, float]) -> float:
    try:
        value = evaluate(text, symbols)
        if abs(value) > _LARGEST:
            raise BadExpression(f"is larger than {_LARGEST:g}")
    except BadExpression as bad:
        shown = text if len(text) <= 40 else f"{text[:40]}…"
        raise card.error(f"{shown!r} {bad.cause}", bad.hint) from None
    return value
