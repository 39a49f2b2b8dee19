"""A new study from the template."""

from importlib import import_module
from pathlib import Path

from copol.study import TEMPLATE, examples
from copol.study.examples import EXAMPLES
from copol.support.errors import InputError, did_you_mean
from copol.support.files import write_text

#: Under its real name the file would act on copol's own repository and wheel.
_RENAMED = {"gitignore": ".gitignore"}


def create_study(folder: Path, example: str | None = None) -> list[Path]:
    """Write the template or an example into `folder`, overwriting nothing. Returns the files."""
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file", file=folder, hint="Name a folder")
    texts = _texts(TEMPLATE, "*" if example else "**/*")
    if example:
        if example not in EXAMPLES:
            raise InputError(
                f"there is no example '{example}'", hint=did_you_mean(example, EXAMPLES)
            )
        source = Path(examples.__file__).with_name(example)
        texts |= _texts(source, "**/*") | import_module(EXAMPLES[example]).data_files(source)
    files = {}
    for name, text in texts.items():
        target = folder / _RENAMED.get(name, name)
        if not target.exists():
            files[target] = text
        elif name not in _RENAMED:
            raise InputError("exists already", file=target, hint="Name a new folder")
    for target, text in files.items():
        write_text(target, text)
    return list(files)


def _texts(source: Path, pattern: str) -> dict[str, str]:
    paths = sorted(path for path in source.glob(pattern) if path.is_file())
    return {path.relative_to(source).as_posix(): path.read_text("utf-8") for path in paths}
