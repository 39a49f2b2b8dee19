"""The blocks that say where a result came from."""

from collections.abc import Mapping, Sequence
from typing import Any

from copol.report.page import Block, Bullets, Code, Facts, Folded, Section
from copol.report.wording import count, yaml_text

_MOST_FILES_SHOWN = 4


def design_origin(
    origin: Mapping[str, Any],
    facts: Sequence[tuple[str, str]] = (),
    varied: Mapping[str, Any] | None = None,
) -> Section:
    """From the `provenance` of a design, or of a family with the keys that are `varied`."""
    facts = [
        *facts,
        (f"{'Family' if varied else 'Design'} made with", version_list(origin["versions"])),
    ]
    if "specification_sha256" in origin:
        facts.append(("Specification's values", f"SHA-256 {origin['specification_sha256']}"))
    title = "The specification" + " of the first member and what varies" * bool(varied)
    stated = configuration(title, {**origin["specification"], **(varied or {})})
    return Section("Provenance", [Facts(facts), *array_origin(origin["array"]), stated])


def array_origin(provenance: Mapping[str, Any]) -> list[Block]:
    """From the fields of an array's `Provenance`."""
    facts = [("Array's engine", provenance["engine"])]
    if provenance["versions"]:
        facts.append(("Array made with", version_list(provenance["versions"])))
    if "content_sha256" in provenance:
        facts.append(("Array's content", f"SHA-256 {provenance['content_sha256']}"))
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
    return Folded(f"{title}, with defaults filled in", Code(yaml_text(data)))
