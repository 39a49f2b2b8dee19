"""Telling from its content what a file is."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import filterfalse, islice
from pathlib import Path

from copol.formats import (
    cst_ffs,
    feko_ffe,
    hfss_ffd,
    nec_output,
    nsi,
    openems_nf2ff,
    tables,
    ticra,
    ticra_sph,
    touchstone,
)
from copol.formats.manifests import MANIFESTS
from copol.formats.options import ImportOptions
from copol.formats.pattern import Pattern
from copol.formats.scanning import is_blank
from copol.support.errors import InputError
from copol.support.text import decode, read_bytes


@dataclass(frozen=True)
class Format:
    #: A test of the first lines that are not blank.
    recognises: Callable[[list[str]], bool]
    read: Callable[[Path, ImportOptions], list[Pattern]]


TOUCHSTONE, DECK, HDF5, TABLE, FEKO = (
    "Touchstone",
    "NEC deck",
    "openEMS nf2ff",
    "table",
    "FEKO .ffe",
)
SAVED = "copol array"

#: Tried in this order; a table is what is left.
FORMATS = {
    HDF5: Format(lambda head: False, openems_nf2ff.read),
    "CST .ffs": Format(cst_ffs.recognises, cst_ffs.read),
    FEKO: Format(feko_ffe.recognises, feko_ffe.read),
    "HFSS .ffd": Format(hfss_ffd.recognises, hfss_ffd.read),
    "NEC output": Format(nec_output.recognises, nec_output.read),
    "NSI listing": Format(nsi.recognises, nsi.read),
    "TICRA .grd": Format(ticra.recognises_grid, ticra.read_grid),
    "TICRA .cut": Format(ticra.recognises_cut, ticra.read_cut),
    "TICRA .sph": Format(ticra_sph.recognises, ticra_sph.read),
    TABLE: Format(tables.recognises, tables.read),
}
_TESTS = {
    # The surest and quickest test goes first, as an export may have a thousand such files.
    "HFSS .ffd": hfss_ffd.recognises,
    **{name: test for name, (test, _) in MANIFESTS.items()},
    TOUCHSTONE: touchstone.recognises,
    DECK: nec_output.is_deck,
    **{name: known.recognises for name, known in FORMATS.items()},
}
#: A file too damaged to recognise goes to the reader that its name suggests, to be told why.
_BY_SUFFIX = {
    ".ffd": "HFSS .ffd",
    ".ffs": "CST .ffs",
    ".ffe": FEKO,
    ".grd": "TICRA .grd",
    ".cut": "TICRA .cut",
    ".sph": "TICRA .sph",
}
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_HEAD_BYTES, _HEAD_LINES = 2**15, 200


def head_of(path: Path) -> list[str]:
    """The first lines that are not blank."""
    size = _HEAD_BYTES
    while True:
        data = read_bytes(path, size)
        if len(data) < size:
            lines = decode(data, path).split("\n")
        else:
            lines = _decode_start(data, path).split("\n")[:-1]
        head = list(islice(filterfalse(is_blank, lines[: 4 * _HEAD_LINES]), _HEAD_LINES))
        if len(data) < size or len(head) > 20 or size >= 2**21:
            return head
        size *= 8


def _decode_start(data: bytes, path: Path) -> str:
    for spare in (0, 1, 2):  # the cut may fall inside a character
        with suppress(InputError):
            return decode(data[: len(data) - spare], path)
    return decode(data[:-3], path)


def kind_of(path: Path) -> str | None:
    """A key of `FORMATS` or `MANIFESTS`, `TOUCHSTONE`, `DECK`, `SAVED`, or None."""
    if read_bytes(path, len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE:
        return HDF5 if openems_nf2ff.is_foreign(path) else SAVED
    head = head_of(path)
    if not head:
        raise InputError("is empty", file=path, hint="Export or copy the file again")
    kind = next((name for name, test in _TESTS.items() if test(head)), None)
    if kind is None or (kind == TABLE and not tables.has_pattern_titles(head)):
        return _BY_SUFFIX.get(path.suffix.lower(), kind)
    return kind
