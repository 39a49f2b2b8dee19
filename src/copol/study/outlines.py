"""What planning needs to know of a specification, remembered between runs.

Parsing YAML is half the time that planning takes for a thousand designs.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import copol
from copol.study import fingerprints
from copol.study.layout import STATE
from copol.support.errors import CopolError
from copol.support.files import write_text
from copol.support.text import read_bytes
from copol.synthesis.specification import load_specification

_FILE = STATE / "outlines.json"


class Outline(NamedTuple):
    array: str | None
    fingerprint: str
    #: Of a family: the number of its parts, and the fingerprint of what they depend on.
    parts: int
    members: str


class Outlines:
    """Of valid specifications, by the hash of the file."""

    def __init__(self) -> None:
        self._remembered: dict[str, Outline] = {}
        self._used: dict[str, Outline] = {}

    def of(self, path: Path) -> Outline:
        key = hashlib.sha256(read_bytes(path)).hexdigest()
        if key not in self._remembered:
            loaded = load_specification(path)
            fingerprint = fingerprints.of_specification(loaded.document)
            parts = len(loaded.members.parts()) if loaded.members else 0
            members = fingerprints.of_members(loaded.document) if parts else ""
            self._remembered[key] = Outline(loaded.spec.array, fingerprint, parts, members)
        self._used[key] = self._remembered[key]
        return self._used[key]

    @contextmanager
    def kept_on_disk(self) -> Iterator[None]:
        """Start from what the last run stored, and store what this one has used."""
        version, stored = copol.__version__, {}
        with suppress(OSError, ValueError, KeyError, TypeError):
            rows = json.loads(_FILE.read_bytes())[version]
            stored = {key: Outline(*row) for key, row in rows.items()}
        self._remembered |= stored
        yield
        if self._used != stored:
            with suppress(CopolError):
                write_text(_FILE, json.dumps({version: self._used}))
