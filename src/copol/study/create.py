"""A new study from the template."""

from pathlib import Path

from copol.study import TEMPLATE
from copol.support.errors import InputError
from copol.support.files import write_text

#: Under its real name the file would act on copol's own repository and wheel.
_RENAMED = {"gitignore": ".gitignore"}


def create_study(folder: Path) -> list[Path]:
    """Write the template into `folder`, overwriting nothing. Returns the new files."""
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file", file=folder, hint="Name a folder")
    files = {}
    for source in sorted(path for path in TEMPLATE.rglob("*") if path.is_file()):
        target = folder / source.relative_to(TEMPLATE)
        target = target.with_name(_RENAMED.get(target.name, target.name))
        if not target.exists():
            files[target] = source
        elif source.name not in _RENAMED:
            raise InputError("exists already", file=target, hint="Name a new folder")
    for target, source in files.items():
        write_text(target, source.read_text("utf-8"))
    return list(files)
