"""Where things are in a study. All paths start from its folder, which is the current one."""

from dataclasses import dataclass
from pathlib import Path

from copol.support.errors import InputError

MODELS = Path("em_models")
SPECIFICATIONS = Path("synthesis")
EVALUATIONS = Path("evaluations")
RESULTS = Path("results")
INDEX = RESULTS / "index.html"
PARTS = RESULTS / "parts"
ELEMENTS = RESULTS / "elements"
MEMBERS = RESULTS / "members"
#: What belongs to this copy of the study only, and may be deleted between runs.
STATE = Path(".snakemake", "copol")

DESIGN_FILES = ("report.html", "design.nc", "metrics.json", "weights.csv", "figures")
EVALUATION_FILES = ("report.html", "evaluation.json", "kept", "redesigned")


@dataclass(frozen=True)
class Result:
    """What one job makes. The first file stands for the rest."""

    key: str
    files: tuple[Path, ...]

    @property
    def path(self) -> Path:
        return self.files[0]


def array_result(name: str) -> Result:
    return Result(f"arrays/{name}", (RESULTS / "arrays" / f"{name}.nc",))


def design_result(name: str) -> Result:
    folder = RESULTS / "designs" / name
    return Result(f"designs/{name}", tuple(folder / file for file in DESIGN_FILES))


def evaluation_result(name: str) -> Result:
    folder = RESULTS / "evaluations" / name
    return Result(f"evaluations/{name}", tuple(folder / file for file in EVALUATION_FILES))


INDEX_RESULT = Result("index", (INDEX,))


def array_page(name: str) -> Path:
    return RESULTS / "arrays" / f"{name}.html"


def part_file(name: str, fingerprint: str, part: str) -> Path:
    """The fingerprint in the path keeps the parts of different versions of a model apart."""
    return PARTS / name / fingerprint / part


def members_file(name: str, fingerprint: str, part: int) -> Path:
    """The finished members of one part of a family, counted from 1."""
    return MEMBERS / name / fingerprint / f"{part}.json"


def element_file(key: str) -> Path:
    """Models whose elements have the same key share it."""
    return ELEMENTS / f"{key}.nc"


def yaml_files(folder: Path) -> dict[str, Path]:
    """Each YAML file in `folder` by its name. Hidden files, such as editors leave, are skipped."""
    found: dict[str, Path] = {}
    for path in sorted(folder.glob("[!.]*")):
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
