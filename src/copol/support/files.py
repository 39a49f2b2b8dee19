"""Output that is either whole or absent, and hashes of input."""

import csv
import errno
import hashlib
import io
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from copol.support.errors import CopolError, InputError

_NO_ROOM = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "your quota on the disk is full",
    errno.EFBIG: "the disk is full, or allows no file of this size",
}
_PARTIAL = re.compile(r"\.(.+)\.[0-9a-f]{8}\.partial", re.DOTALL)


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A hidden path to write to, which replaces `path` only if the block ends without error."""
    target = Path(path)
    if target.is_dir():
        raise InputError("this is a folder", file=target, hint="Name a file to write")
    partial = target.with_name(f".{target.name}.{secrets.token_hex(4)}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        _flush(partial)
        partial.replace(target)
    except OSError as error:
        raise _unwritten(target, error) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _flush(path: Path) -> None:
    """A network drive may say only now that it has no room."""
    with path.open("rb+") as stream:
        os.fsync(stream.fileno())


def _unwritten(target: Path, error: OSError) -> CopolError:
    while staged := _PARTIAL.fullmatch(target.name):
        target = target.with_name(staged[1])
    if error.errno in _NO_ROOM:
        advice = "Make room and try again"
        return CopolError(
            f"{target}: cannot be written, because {_NO_ROOM[error.errno]}. {advice}."
        )
    return CopolError(
        f"{target}: cannot be written ({error.strerror or error}). "
        "Check the folder, its permissions and the free space."
    )


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 with `\\n` line ends, atomically."""
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def write_set(folder: Path, texts: Iterable[tuple[str, str]]) -> list[Path]:
    """Write files, each a name and its text, that replace the earlier ones all or not at all.

    The last is the set's index. It is absent while the others take their names.
    """
    is_new, paths = not folder.exists(), []
    try:
        with ExitStack() as staged:
            stages = []
            for name, text in texts:
                paths.append(folder / name)
                stages.append(stage := staged.enter_context(ExitStack()))
                partial = stage.enter_context(atomic_path(paths[-1]))
                partial.write_text(text, encoding="utf-8", newline="\n")
                _flush(partial)
            paths[-1].unlink(missing_ok=True)
            for stage in stages:
                stage.close()
    finally:
        if is_new:
            with suppress(OSError):  # it is not empty, unless nothing was written
                folder.rmdir()
    return paths


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    stream = io.StringIO()
    plain = csv.writer(stream, lineterminator="\n")
    quoted = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        # Left to itself, the writer quotes only its own kind of line end.
        has_return = any(isinstance(cell, str) and "\r" in cell for cell in row)
        (quoted if has_return else plain).writerow(row)
    return stream.getvalue()


def sha256(path: str | os.PathLike[str]) -> str:
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def spreadsheet_text(text: str) -> str:
    """A CSV cell that a spreadsheet shows as text and does not run as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
