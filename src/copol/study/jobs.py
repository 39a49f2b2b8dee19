"""The work behind each rule. A job takes names, and finds its files in the study's layout."""

import shutil
from collections.abc import Callable

import copol
from copol.em_models import load_model
from copol.study import families, fingerprints, layout
from copol.study.layout import array_result, design_result, evaluation_result
from copol.study.plan import Study
from copol.support.config import Document
from copol.support.errors import CopolError


def simulate_part(name: str, fingerprint: str, part: str) -> None:
    study = Study()
    if study.part_fingerprint(name) != fingerprint:
        raise _changed(study, name)
    load_model(study.model(name).document).run_part(part, layout.part_file(name, fingerprint, part))


def characterize(key: str) -> None:
    study = Study()
    loaded = study.model(study.array_with_element(key))
    output = layout.element_file(key)
    loaded.document.checked(lambda: loaded.model.characterize(loaded.document, output))


def simulate(name: str) -> None:
    study, result = Study(), array_result(name)
    parts = study.part_files(name)
    if not all(part.exists() for part in parts):
        raise _changed(study, name)
    with fingerprints.making(result, study.array_fingerprint(name)):
        model = load_model(study.model(name).document)
        copol.save_array(model.simulate(parts or None), result.path)
    for folder in (layout.PARTS / name).glob("*"):
        if folder.name != study.part_fingerprint(name):
            shutil.rmtree(folder, ignore_errors=True)


def _changed(study: Study, name: str) -> CopolError:
    return CopolError(f"{study.model_files[name]}: was changed during the run. Run again.")


def describe(name: str) -> None:
    from copol.report import write_array_report

    write_array_report(copol.open_array(array_result(name).path), layout.array_page(name), name)


def synthesize(name: str) -> None:
    from copol.report import write_design

    study, result = Study(), design_result(name)
    source = array_result(study.array_of(name))
    specification = Document.load(study.specification_files[name])
    fingerprint = fingerprints.of_design(
        fingerprints.of_specification(specification), fingerprints.stored(source)
    )
    with fingerprints.making(result, fingerprint):
        array = copol.open_array(source.path)
        if parts := study.member_files(name):
            families.finish(study, name, array, parts)
        else:
            write_design(array, copol.synthesize(array, specification), result.path.parent, name)


def evaluate(name: str) -> None:
    from copol.report.evaluation import write_evaluation
    from copol.synthesis.evaluation import swap

    study, result = Study(), evaluation_result(name)
    asked = study.evaluation(name)
    design, other = design_result(asked.design), array_result(asked.array)
    stored = fingerprints.stored(design), fingerprints.stored(other)
    with fingerprints.making(result, fingerprints.of_evaluation(asked.changes, *stored)):
        array, own = copol.open_array(other.path), study.array_of(asked.design)
        found = swap(array, copol.open_design(design.path.with_name("design.nc")), asked.changes)
        original = own, found.designed.turned(copol.open_array(array_result(own).path))
        write_evaluation(array, found, result.path.parent, (asked.design, asked.array), original)


def index() -> None:
    """List every result that exists, whichever run made it."""
    from copol.report import write_index

    study = Study()
    listed = study.stored_fingerprints()
    arrays = {name: array_result(name) for name in study.model_files}
    designs = {name: design_result(name) for name in study.specification_files}
    swaps = {name: evaluation_result(name) for name in study.evaluation_files}
    with fingerprints.making(layout.INDEX_RESULT, fingerprints.of_index(study.title, listed)):
        write_index(
            layout.INDEX,
            study.title,
            {name: result.path for name, result in arrays.items() if result.key in listed},
            {name: result.path.parent for name, result in designs.items() if result.key in listed},
            {name: result.path.parent for name, result in swaps.items() if result.key in listed},
        )


JOBS: dict[str, Callable[..., None]] = {
    job.__name__: job
    for job in (
        simulate_part,
        characterize,
        simulate,
        describe,
        families.synthesize_part,
        synthesize,
        evaluate,
        index,
    )
}
