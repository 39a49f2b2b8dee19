"""The blocks that say where a result came from."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

from ruamel.yaml import YAML

from copol.report.page import Block, Bullets, Code, Facts, Folded
from copol.report.wording import count

_MOST_FILES_SHOWN = 4


def array_origin(provenance: Mapping[str, Any]) -> list[Block]:
    """From the fields of an array's `Provenance`."""
    facts = [("Array's engine", provenance["engine"])]
    if provenance["versions"]:
        facts.append(("Array made with", version_list(provenance["versions"])))
    if "patterns_sha256" in provenance:
        facts.append(("Patterns' SHA-256", provenance["patterns_sha256"]))
    blocks: list[Block] = [Facts(facts), *source_files(provenance["sources"])]
    blocks.append(Bullets("Assumed for the array", provenance["assumptions"]))
    if provenance["model"]:
        blocks.append(configuration("The array's model", provenance["model"]))
    return blocks


def version_list(versions: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in versions.items())


def source_files(sources: Sequence[Mapping[str, str]]) -> list[Block]:
    files = Facts([(source["file"], f"SHA-256 {source['sha256']}") for source in sources])
    if len(sources) > _MOST_FILES_SHOWN:
        return [Folded(count(len(sources), "source file"), files)]
    return [files] if sources else []


def configuration(title: str, data: Mapping[str, Any]) -> Block:
    yaml, stream = YAML(typ="safe", pure=True), io.StringIO()
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.dump(dict(data), stream)
    return Folded(f"{title}, with defaults filled in", Code(stream.getvalue()))
