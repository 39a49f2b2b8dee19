"""Whether a result is up to date, judged by content and never by file times.

A fingerprint is a hash of all that a result depends on. A job stores the fingerprint of what it
read, as its last act. The result is current if that equals the fingerprint of today's inputs.
"""

import hashlib
import json
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from copol.study.layout import RESULTS, STATE, Result
from copol.support.config import Document
from copol.support.errors import InputError
from copol.support.files import sha256, write_text

if TYPE_CHECKING:
    from copol.em_models import LoadedModel

_STORE = RESULTS / ".fingerprints"


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=repr).encode()).hexdigest()[:24]


def of_parts(model: "LoadedModel") -> str:
    """Leaves the description out, so that rewording it does not cost hours of simulation."""
    keys = {k: v for k, v in model.document.data.items() if str(k).lower() != "description"}
    return digest(keys, [(path.name, _content(path)) for path in model.input_files()])


def of_array(model: "LoadedModel", parts: str) -> str:
    return digest(parts, model.model.description)


def of_specification(specification: Document) -> str:
    return digest(specification.data)


def of_members(specification: Document) -> str:
    """Leaves out what only the report reads, so that rewording it solves nothing again."""
    unread = ("description", "published")
    return digest({k: v for k, v in specification.data.items() if str(k).lower() not in unread})


def of_design(specification: str, array: str | None) -> str:
    return digest(specification, array)


def of_evaluation(changes: Document, design: str | None, array: str | None) -> str:
    return digest(changes.data, design, array)


def of_index(title: str, listed: Mapping[str, str]) -> str:
    return digest(title, sorted(listed.items()))


def _content(path: Path) -> str:
    try:
        return sha256(path)
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror})", file=path, hint="Check the path"
        ) from None


def stored(result: Result) -> str | None:
    """The fingerprint that `result` was made from. None unless it is there, and whole."""
    try:
        fingerprint = (_STORE / result.key).read_text("ascii", "replace").strip()
    except OSError:
        return None
    return fingerprint if all(file.exists() for file in result.files) else None


@contextmanager
def making(result: Result, fingerprint: str) -> Iterator[None]:
    """`result` counts as made only if the block comes to its end."""
    (_STORE / result.key).unlink(missing_ok=True)
    yield
    write_text(_STORE / result.key, f"{fingerprint}\n")


def trigger(result: Result, fire: bool) -> Path:
    """A file to give the job as an input. Firing it makes Snakemake run the job again.

    Snakemake does so when an input is newer than the output and also has another checksum.
    """
    path = STATE / "triggers" / result.key
    if fire or not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(secrets.token_hex(8))
    return path
