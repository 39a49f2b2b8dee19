"""The one place where users' text files are decoded."""

import codecs
import os
from pathlib import Path

from copol.support.errors import InputError

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"


def read_bytes(path: str | os.PathLike[str], count: int = -1) -> bytes:
    """The file's first `count` bytes, or all of them."""
    try:
        with Path(path).open("rb") as stream:
            return stream.read(count)
    except FileNotFoundError:
        raise InputError("no such file", file=path, hint="Check the path") from None
    except IsADirectoryError:
        raise InputError("this is a folder", file=path, hint="Name a file") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", file=path) from None


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text with `\\n` line ends, whatever encoding and line ends it was saved with."""
    return decode(read_bytes(path), path)


def decode(data: bytes, path: str | os.PathLike[str]) -> str:
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"is not valid {error.encoding} text at byte {error.start}",
                file=path,
                hint="Save it again as UTF-8",
            ) from None
        # Digits and keywords are the same in every legacy code page; only names can differ.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("is not a text file", file=path, hint="Save or export it as text")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as a zero in every other byte of plain text.
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.35 * len(head) and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return None
