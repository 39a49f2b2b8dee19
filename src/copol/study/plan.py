"""Reading and validating a study, and deciding what in it is due."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from copol.em_models import LoadedModel, load_model
from copol.study import fingerprints, layout
from copol.study.evaluations import Evaluation, load_evaluation
from copol.study.layout import (
    EVALUATIONS,
    MODELS,
    SPECIFICATIONS,
    Result,
    array_result,
    design_result,
    evaluation_result,
)
from copol.study.outlines import Outline, Outlines
from copol.support.config import Document
from copol.support.errors import InputError, did_you_mean

T = TypeVar("T")
_MOST_ERRORS_SHOWN = 10


@dataclass(frozen=True)
class Selection:
    """The names of some arrays, designs and evaluations."""

    arrays: tuple[str, ...] = ()
    designs: tuple[str, ...] = ()
    evaluations: tuple[str, ...] = ()


class Study:
    """The study in the current folder. Each file is read once, when it is first needed."""

    def __init__(self) -> None:
        self.title = Path.cwd().name
        self._models: dict[str, LoadedModel] = {}
        self._designs: dict[str, Outline] = {}
        self._evaluations: dict[str, Evaluation] = {}
        self._outlines = Outlines()
        self._part_fingerprints: dict[str, str] = {}
        self._checked: set[str] = set()

    @cached_property
    def model_files(self) -> dict[str, Path]:
        return layout.yaml_files(MODELS)

    @cached_property
    def specification_files(self) -> dict[str, Path]:
        return layout.yaml_files(SPECIFICATIONS)

    @cached_property
    def evaluation_files(self) -> dict[str, Path]:
        return layout.yaml_files(EVALUATIONS)

    @property
    def named_files(self) -> tuple[dict[str, Path], ...]:
        """In the order of a `Selection`."""
        return self.model_files, self.specification_files, self.evaluation_files

    def validate(self) -> None:
        """Check the keys and values of every file, but not yet whether it can run here."""
        if not self.model_files and not self.specification_files:
            raise InputError(
                f"there is no study here: {MODELS}/ holds no YAML file",
                file=Path.cwd(),
                hint="Change to a study's folder, or make one with 'copol init FOLDER'",
            )
        with self._outlines.kept_on_disk():
            errors = _errors(self.array_of, self.specification_files)
        # An evaluation of a faulty design would only repeat its error.
        errors = errors or _errors(self.evaluation, self.evaluation_files)
        _raise_all(_errors(self.model, self.model_files) + errors)

    def model(self, name: str) -> LoadedModel:
        if name not in self._models:
            self._models[name] = load_model(_file(name, self.model_files, MODELS), check=False)
        return self._models[name]

    def _outline(self, design: str) -> Outline:
        if design not in self._designs:
            path = _file(design, self.specification_files, SPECIFICATIONS)
            self._designs[design] = self._outlines.of(path)
        return self._designs[design]

    def array_of(self, design: str) -> str:
        name, arrays = self._outline(design).array, self.model_files
        if name in arrays:
            return str(name)
        hint = did_you_mean(name or "", arrays) if arrays else f"Add a model file to {MODELS}/"
        cause = f"there is no array '{name}' in {MODELS}/" if name else "is missing"
        raise Document.load(self.specification_files[design]).error("array", cause, hint)

    def evaluation(self, name: str) -> Evaluation:
        if name not in self._evaluations:
            path = _file(name, self.evaluation_files, EVALUATIONS)
            found = load_evaluation(path, self.specification_files, self.model_files)
            self._evaluations[name] = found
        return self._evaluations[name]

    def match(self, target: str) -> Selection:
        """What a name, a pattern with `*`, or the path of a YAML file stands for."""

        def named(files: dict[str, Path]) -> tuple[str, ...]:
            if target in files or Path(target) in files.values():
                return tuple(n for n, path in files.items() if target == n or Path(target) == path)
            return tuple(name for name in files if "*" in target and fnmatchcase(name, target))

        found = Selection(*map(named, self.named_files))
        if found == Selection():
            raise InputError(
                f"this study has no design or array '{target}'",
                hint=did_you_mean(
                    target, [*self.specification_files, *self.model_files, *self.evaluation_files]
                ),
            )
        return found

    def select(self, targets: Sequence[str]) -> Selection:
        """What `targets` name, with the designs and arrays that those need. Everything if none."""
        if not targets:
            return Selection(*map(tuple, self.named_files))
        matches = [self.match(target) for target in targets]
        evaluations = {name for match in matches for name in match.evaluations}
        designs = {name for match in matches for name in match.designs}
        designs |= {self.evaluation(name).design for name in evaluations}
        arrays = {name for match in matches for name in match.arrays}
        arrays |= {*map(self.array_of, designs), *(self.evaluation(n).array for n in evaluations)}
        return Selection(*(tuple(sorted(names)) for names in (arrays, designs, evaluations)))

    def check(self, arrays: Iterable[str]) -> None:
        """Refuse arrays that are due but cannot be made here, for want of an engine or a file."""

        def check_one(name: str) -> None:
            if name not in self._checked and not self.has_array(name):
                load_model(self.model(name).document)
            self._checked.add(name)

        _raise_all(_errors(check_one, arrays))

    def part_fingerprint(self, array: str) -> str:
        if array not in self._part_fingerprints:
            self._part_fingerprints[array] = fingerprints.of_parts(self.model(array))
        return self._part_fingerprints[array]

    def element_key(self, array: str) -> str | None:
        loaded = self.model(array)
        key: str | None = loaded.document.checked(lambda: loaded.model.element_key(loaded.document))
        return key

    def array_with_element(self, key: str) -> str:
        """The first that has it. Files that need mending are left to their own jobs."""
        for name in self.model_files:
            with suppress(InputError):
                if self.element_key(name) == key:
                    return name
        raise InputError(
            "no model has this element", file=layout.element_file(key), hint="Run again"
        )

    def part_files(self, array: str) -> list[Path]:
        if key := self.element_key(array):
            return [layout.element_file(key)]
        fingerprint = self.part_fingerprint(array)
        return [layout.part_file(array, fingerprint, part) for part in self.model(array).parts()]

    def array_fingerprint(self, name: str) -> str:
        return fingerprints.of_array(self.model(name), self.part_fingerprint(name))

    def design_fingerprint(self, name: str) -> str:
        array = self.array_fingerprint(self.array_of(name))
        return fingerprints.of_design(self._outline(name).fingerprint, array)

    def member_files(self, design: str) -> list[Path]:
        """One for each part of a family, and none for a single design."""
        outline, parts = self._outline(design), range(1, self._outline(design).parts + 1)
        array = self.array_fingerprint(self.array_of(design)) if parts else None
        fingerprint = fingerprints.of_design(outline.members, array)
        return [layout.members_file(design, fingerprint, part) for part in parts]

    def evaluation_fingerprint(self, name: str) -> str:
        found = self.evaluation(name)
        design, array = self.design_fingerprint(found.design), self.array_fingerprint(found.array)
        return fingerprints.of_evaluation(found.changes, design, array)

    def has_array(self, name: str) -> bool:
        """Whether the stored array comes from the study's files as they are now."""
        return fingerprints.stored(array_result(name)) == self.array_fingerprint(name)

    def has_design(self, name: str) -> bool:
        return fingerprints.stored(design_result(name)) == self.design_fingerprint(name)

    def has_evaluation(self, name: str) -> bool:
        return fingerprints.stored(evaluation_result(name)) == self.evaluation_fingerprint(name)

    def has_index(self, selection: Selection) -> bool:
        """Whether the stored index will still be right once `selection` is up to date."""
        listed = self.stored_fingerprints()
        listed |= {array_result(n).key: self.array_fingerprint(n) for n in selection.arrays}
        listed |= {design_result(n).key: self.design_fingerprint(n) for n in selection.designs}
        for name in selection.evaluations:
            listed[evaluation_result(name).key] = self.evaluation_fingerprint(name)
        return fingerprints.stored(layout.INDEX_RESULT) == fingerprints.of_index(self.title, listed)

    def stored_fingerprints(self) -> dict[str, str]:
        """Of every result that exists, by its key."""
        return {r.key: found for r in self.results() if (found := fingerprints.stored(r))}

    def results(self) -> list[Result]:
        return [
            *map(array_result, self.model_files),
            *map(design_result, self.specification_files),
            *map(evaluation_result, self.evaluation_files),
        ]


def _file(name: str, files: dict[str, Path], folder: Path) -> Path:
    if name not in files:
        raise InputError(
            "no such file",
            file=folder / f"{name}.yaml",
            hint=did_you_mean(name, files) if files else None,
        )
    return files[name]


def _errors(work: Callable[[T], object], items: Iterable[T]) -> list[InputError]:
    errors = []
    for item in items:
        try:
            work(item)
        except InputError as error:
            errors.append(error)
    return errors


def _raise_all(errors: list[InputError]) -> None:
    if len(errors) == 1:
        raise errors[0]
    if errors:
        shown = "\n".join(map(str, errors[:_MOST_ERRORS_SHOWN]))
        first = f", the first {_MOST_ERRORS_SHOWN} here" * (len(errors) > _MOST_ERRORS_SHOWN)
        raise InputError(f"{len(errors)} files need mending{first}:\n{shown}")
