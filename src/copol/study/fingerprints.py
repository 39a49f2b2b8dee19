"""The record of what each result was made from, by which results are judged, never by file times.

A fingerprint is a hash of all that a result depends on. A job stores its record as its last act.
"""

import hashlib
import json
import shutil
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from copol.study.layout import RECORDS, RESULTS
from copol.support.files import sha256, write_text


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=repr).encode()).hexdigest()[:24]


def without(data: Mapping[Any, Any], *keys: str) -> dict[Any, Any]:
    return {key: value for key, value in data.items() if str(key).lower() not in keys}


@dataclass(frozen=True)
class Record:
    fingerprint: str
    #: The SHA-256 of each file that the job wrote, by its path in results/.
    files: dict[str, str]
    #: The `content` of each result that the job read, by the path of its first file.
    read: dict[str, str]

    @property
    def content(self) -> str:
        return digest(self.files)

    @property
    def paths(self) -> dict[Path, str]:
        return {RESULTS / name: known for name, known in self.files.items()}

    def altered(self) -> list[Path]:
        """The files that are gone, or no longer as they were written."""
        return [p for p, known in self.paths.items() if not p.is_file() or sha256(p) != known]


def name_of(result: Path) -> str:
    return result.relative_to(RESULTS).as_posix()


def hashes(outputs: Iterable[Path]) -> dict[str, str]:
    """Of these files, and of those in these folders."""
    files = (file for path in outputs for file in (path, *path.rglob("[!.]*")) if file.is_file())
    return dict(sorted((name_of(file), sha256(file)) for file in files))


def load(result: Path) -> Record | None:
    try:
        return Record(**json.loads(_file(result).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def store(result: Path, record: Record) -> None:
    write_text(_file(result), json.dumps(asdict(record), indent=1) + "\n")


def withdraw(result: Path) -> None:
    _file(result).unlink(missing_ok=True)


def remove_all_but(folder: Path, fingerprints: Collection[str]) -> None:
    """Delete the files and folders that are named after other fingerprints, and their records."""
    for home in (RECORDS / name_of(folder), folder):
        for path in home.glob("[0-9a-f]" * len(digest()) + "*"):
            if path.name.partition(".")[0] in fingerprints:
                continue
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)


def _file(result: Path) -> Path:
    return RECORDS / f"{name_of(result)}.json"
