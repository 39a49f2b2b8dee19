"""Where things are in a study. All paths start from its folder, which is the current one."""

from pathlib import Path

from copol.support.errors import InputError

MODELS = Path("em_models")
SPECIFICATIONS = Path("synthesis")
EVALUATIONS = Path("evaluations")
PAPERS = Path("papers")
STYLE = Path("style.mplstyle")
RESULTS = Path("results")
INDEX = RESULTS / "index.html"
#: Laid out like the results, with a record in place of each.
RECORDS = RESULTS / ".fingerprints"
#: What belongs to this copy of the study only, and may be deleted between runs.
STATE = Path(".snakemake", "copol")


def yaml_files(folder: Path) -> dict[str, Path]:
    """Each YAML file in `folder` by its name. Hidden files, such as editors leave, are skipped."""
    found: dict[str, Path] = {}
    for path in sorted(folder.glob("[!.]*"), key=str):
        if path.suffix.lower() not in (".yaml", ".yml") or path.is_dir():
            continue
        if "{" in path.stem:
            raise InputError(
                "the name holds a brace, which Snakemake reads as a wildcard",
                file=path,
                hint="Rename the file",
            )
        if path.stem in found:
            raise InputError(
                f"has the same name as {found[path.stem].name}", file=path, hint="Rename one"
            )
        found[path.stem] = path
    return found
