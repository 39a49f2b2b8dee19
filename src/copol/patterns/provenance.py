"""Where a result came from. Holds no time or absolute path, so that reruns give equal bytes."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import xarray as xr

from copol.support.files import sha256


@dataclass(frozen=True)
class Provenance:
    engine: str = "unknown"
    #: `{"file": name, "sha256": hash}` for each file read.
    sources: list[dict[str, str]] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    #: The validated configuration, defaults filled in.
    model: Mapping[str, Any] = field(default_factory=dict)
    #: What the source does not say, and what was taken for it.
    assumptions: list[str] = field(default_factory=list)
    #: The engine's or reader's own doubts. Physical checks are not stored: they are run again.
    warnings: list[str] = field(default_factory=list)

    def to_json(self) -> str:
        return json.dumps(asdict(self), ensure_ascii=False)

    @classmethod
    def of(cls, array: xr.Dataset) -> "Provenance":
        stored = json.loads(array.attrs.get("provenance", "{}"))
        return cls(**{f.name: stored[f.name] for f in fields(cls) if f.name in stored})


def hashed(paths: Iterable[Path]) -> list[dict[str, str]]:
    return [{"file": path.name, "sha256": sha256(path)} for path in paths]


def versions(*packages: str) -> dict[str, str]:
    """Of copol, numpy, scipy and the packages named."""
    return {name: _version(name) for name in ("copol", "numpy", "scipy", *packages)}


@cache
def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "not installed"
