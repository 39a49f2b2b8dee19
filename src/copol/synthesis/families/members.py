"""The members of a family, each an ordinary specification, and how they are split into parts."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from copol.support.config import BadKey, Document, key_name
from copol.support.errors import InputError
from copol.support.yaml_file import KeyPath
from copol.synthesis.families.keys import MOST_MEMBERS, FamilyKeys

CASE = "case"
#: The dimensions that are not named after their key.
_SHORT_NAMES: dict[KeyPath, str] = {("beam", "theta"): "theta", ("beam", "phi"): "phi"}
_PATH = re.compile(r"[a-z_]\w*(\.[a-z_]\w*|\[\d{1,6}\])*", re.ASCII)
_FIXED = ("array", "description", "published", "baselines", *FamilyKeys.model_fields)


@dataclass(frozen=True)
class Change:
    keys: KeyPath
    value: Any
    #: Where the file asks for it.
    origin: KeyPath


@dataclass(frozen=True)
class Dimension:
    name: str
    #: As they were given, one for each step.
    labels: list[Any]
    steps: list[list[Change]]


class Members:
    """Numbered from 0, with the last dimension changing fastest."""

    def __init__(self, document: Document, keys: FamilyKeys) -> None:
        self.document = document
        self.dimensions: list[Dimension] = document.checked(lambda: _dimensions(keys))
        self.shape = tuple(len(dimension.steps) for dimension in self.dimensions)
        if math.prod(self.shape) > MOST_MEMBERS:
            raise document.error(
                "sweep" if keys.sweep else "scan",
                f"the family has {math.prod(self.shape):,} members, more than {MOST_MEMBERS:,}",
                "Take larger steps, or split it into several files",
            )

    @classmethod
    def of(cls, document: Document) -> "Members | None":
        """None if the document is a single design."""
        own = {k: v for k, v in document.data.items() if str(k).lower() in FamilyKeys.model_fields}
        if all(value is None for value in own.values()):
            return None
        return cls(document, document.checked(lambda: FamilyKeys.model_validate(own)))

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def cases(self) -> list[str]:
        return next((d.labels for d in self.dimensions if d.name == CASE), [])

    def parts(self) -> list[range]:
        """The members that one job takes. Both their number and their size grow as the root of
        the family's, so that there are jobs to spread and each has work to share."""
        count = math.ceil(math.sqrt(len(self)) / 2)
        ends = [len(self) * part // count for part in range(count + 1)]
        return [range(ends[part], ends[part + 1]) for part in range(count)]

    def member(self, number: int) -> Document:
        """Errors in a changed key point at the line that changes it."""
        given = self.document
        data = {
            k: v for k, v in given.data.items() if str(k).lower() not in FamilyKeys.model_fields
        }
        # Through JSON rather than a copy, which would keep YAML's aliases tied together.
        data, lines = json.loads(json.dumps(data, default=str)), dict(given.lines)
        for dimension, step in self._place(number):
            for change in dimension.steps[step]:
                given.checked(lambda change=change: _apply(data, change))  # type: ignore[misc]
                if line := given.error(change.origin, "").line:
                    lines = {k: n for k, n in lines.items() if k[: len(change.keys)] != change.keys}
                    for depth in range(1, len(change.keys) + 1):
                        lines.setdefault(change.keys[:depth], line)
        return Document(data, given.path, lines)

    def describe(self, number: int) -> str:
        return ", ".join(f"{d.name} = {text_of(d.labels[step])}" for d, step in self._place(number))

    @contextmanager
    def blaming(self, number: int) -> Iterator[None]:
        """Add to an error which member it comes from."""
        try:
            yield
        except InputError as error:
            raise InputError(
                f"{error.cause.rstrip('.')} (with {self.describe(number)})",
                file=error.file,
                line=error.line,
                key=error.key,
                hint=error.hint,
            ) from None

    def _place(self, number: int) -> list[tuple[Dimension, int]]:
        steps = map(int, np.unravel_index(number, self.shape))
        return list(zip(self.dimensions, steps, strict=True))


def text_of(label: Any) -> str:
    return label if isinstance(label, str) else json.dumps(label, ensure_ascii=False, default=str)


def _dimensions(keys: FamilyKeys) -> list[Dimension]:
    dimensions = []
    if keys.cases:
        steps = [
            [Change(_path(at := ("cases", name, key)), value, at) for key, value in changes.items()]
            for name, changes in keys.cases.items()
        ]
        dimensions.append(Dimension(CASE, list(keys.cases), steps))
    for key, values in (keys.sweep or {}).items():
        dimensions.append(_swept(_path(("sweep", key)), values, ("sweep", key)))
    for angle, angles in (keys.scan.angles() if keys.scan else {}).items():
        dimensions.append(_swept(("beam", angle), angles, ("scan", angle)))
    _refuse_overwriting(dimensions)
    return dimensions


def _swept(keys: KeyPath, values: list[Any], origin: KeyPath) -> Dimension:
    if len({text_of(value) for value in values}) < len(values):
        raise BadKey(origin, "a value is listed twice", "Remove one")
    steps = [[Change(keys, value, origin)] for value in values]
    return Dimension(_SHORT_NAMES.get(keys, key_name(keys)), values, steps)


def _path(origin: KeyPath) -> KeyPath:
    text = str(origin[-1]).strip().lower()
    if not _PATH.fullmatch(text):
        hint = "Write it like excitation.max_drr or sidelobes[0].max_db"
        raise BadKey(origin, "this is not the path of a key", hint)
    keys = tuple(int(word) if word.isdigit() else word for word in re.findall(r"\w+", text))
    if keys[0] in _FIXED:
        hint = "Write one file for each"
        raise BadKey(origin, f"'{keys[0]}' is the same for all members of a family", hint)
    return keys


def _refuse_overwriting(dimensions: list[Dimension]) -> None:
    """A later dimension may set a key inside an earlier one's value, but not replace it."""
    earlier: dict[KeyPath, KeyPath] = {}
    for dimension in dimensions:
        own = {change.keys: change.origin for step in dimension.steps for change in step}
        for keys, origin in own.items():
            for other, where in earlier.items():
                if other[: len(keys)] == keys:
                    cause = f"this would undo what {key_name(where)} sets"
                    raise BadKey(origin, cause, "Remove one of the two")
        earlier |= own


def _apply(data: dict[str, Any], change: Change) -> None:
    node: Any = data
    for depth, key in enumerate(change.keys):
        above, is_last = key_name(change.keys[:depth]), depth == len(change.keys) - 1
        if isinstance(key, int):
            if key >= len(node):
                cause = f"{above} has no entry [{key}]"
                raise BadKey(change.origin, cause, "Entries are counted from 0")
        elif isinstance(node, Mapping):
            key = next((name for name in node if name.lower() == key), key)
        elif isinstance(node, list):
            raise BadKey(change.origin, f"{above} is a list", f"Name an entry: {above}[0].{key}")
        else:
            raise BadKey(change.origin, f"{above} is {node!r}, which has no keys", f"Set {above}")
        if is_last:
            node[key] = deepcopy(change.value)
            return
        below = node[key] if isinstance(key, int) else node.get(key)
        if isinstance(change.keys[depth + 1], int) and not isinstance(below, list):
            below = [] if below is None else [below]  # a lone entry stands for a list of one
        node[key] = node = {} if below is None else below
