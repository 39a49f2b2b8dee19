"""The jobs of a family: its parts side by side, and then the whole."""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

import copol
from copol.study import layout
from copol.study.plan import Study
from copol.support.errors import CopolError, InputError
from copol.support.files import write_text
from copol.support.text import read_bytes


def synthesize_part(name: str, fingerprint: str, part: str) -> None:
    from copol.synthesis.families import run

    study, file = Study(), layout.members_file(name, fingerprint, int(part))
    if file not in study.member_files(name):
        raise _changed(study, name)
    members = run.members_of(study.specification_files[name])
    array = copol.open_array(layout.array_result(study.array_of(name)).path)
    records = run.synthesize_part(array, members, members.parts()[int(part) - 1])
    write_text(file, json.dumps(records, ensure_ascii=False))


def finish(study: Study, name: str, array: xr.Dataset, parts: Sequence[Path]) -> None:
    from copol.report import write_family
    from copol.synthesis.families import run

    if not all(part.exists() for part in parts):
        raise _changed(study, name)
    records = []
    for part in parts:
        try:
            records += json.loads(read_bytes(part))
        except ValueError:
            raise InputError("is damaged", file=part, hint="Delete it and run again") from None
    family = run.assemble(array, run.members_of(study.specification_files[name]), records)
    write_family(array, family, layout.design_result(name).path.parent, name)
    for folder in (layout.MEMBERS / name).iterdir():
        if folder != parts[0].parent:
            shutil.rmtree(folder, ignore_errors=True)


def _changed(study: Study, name: str) -> CopolError:
    file = study.specification_files[name]
    return CopolError(f"{file}: it or its array was changed during the run. Run again.")
