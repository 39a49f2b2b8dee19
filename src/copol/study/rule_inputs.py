"""The inputs of each rule, as Snakemake asks for them.

Files that users edit are marked `ancient`, so that their times start nothing. Whether a job is
due is decided by fingerprints, and reaches Snakemake through one more input, the trigger.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import ancient

from copol.study import fingerprints, layout
from copol.study.layout import Result, array_result, design_result, evaluation_result
from copol.study.plan import Study
from copol.support.errors import CopolError

#: `copol run` leaves its study here, so that the Snakefile need not read every file again.
validated: dict[Path, Study] = {}


class RuleInputs:
    def __init__(self, targets: str | Sequence[str], planning: bool) -> None:
        """`planning` is false in the Snakemake that a cluster starts to run a single job."""
        self._targets = [targets] if isinstance(targets, str) else list(targets)
        self._planning = planning
        self._study = validated.pop(Path.cwd(), Study())
        self._trigger: Callable[[Result, bool], Any] = cache(self._make_trigger)
        if planning:
            with _as_workflow_error():
                self._study.validate()
            # Snakemake lists a folder once, and would miss a trigger that is made later.
            for result in (*self._study.results(), layout.INDEX_RESULT):
                fingerprints.trigger(result, fire=False)

    def part(self, wildcards: Any) -> list[Any]:
        with _as_workflow_error():
            return self._sources(wildcards.name)

    def element(self, wildcards: Any) -> list[Any]:
        with _as_workflow_error():
            return self._sources(self._study.array_with_element(wildcards.key))

    def array(self, wildcards: Any) -> list[Any]:
        name, study = wildcards.name, self._study
        with _as_workflow_error():
            if self._planning:
                study.check([name])
            due = self._planning and not study.has_array(name)
            # Snakemake drops a job, due or not, that waits for another through ancient files.
            parts = [p if due else ancient(p) for p in map(os.fspath, study.part_files(name))]
            return [*self._sources(name), *parts, self._trigger(array_result(name), due)]

    def members(self, wildcards: Any) -> list[Any]:
        name, study = wildcards.name, self._study
        with _as_workflow_error():
            return [
                os.fspath(array_result(study.array_of(name)).path),
                ancient(os.fspath(study.specification_files[name])),
            ]

    def design(self, wildcards: Any) -> list[Any]:
        name, study = wildcards.name, self._study
        with _as_workflow_error():
            due = self._planning and not study.has_design(name)
            parts = [p if due else ancient(p) for p in map(os.fspath, study.member_files(name))]
            return [*self.members(wildcards), *parts, self._trigger(design_result(name), due)]

    def evaluation(self, wildcards: Any) -> list[Any]:
        name, study = wildcards.name, self._study
        with _as_workflow_error():
            found = study.evaluation(name)
            arrays = dict.fromkeys((study.array_of(found.design), found.array))
            due = self._planning and not study.has_evaluation(name)
            return [
                os.fspath(design_result(found.design).path.with_name("design.nc")),
                *(os.fspath(array_result(array).path) for array in arrays),
                ancient(os.fspath(study.evaluation_files[name])),
                self._trigger(evaluation_result(name), due),
            ]

    def index(self, wildcards: Any) -> list[Any]:
        with _as_workflow_error():
            selection = self._study.select(self._targets)
            due = self._planning and not self._study.has_index(selection)
        return [
            *(os.fspath(array_result(name).path) for name in selection.arrays),
            *(os.fspath(layout.array_page(name)) for name in selection.arrays),
            *(os.fspath(design_result(name).path) for name in selection.designs),
            *(os.fspath(evaluation_result(name).path) for name in selection.evaluations),
            self._trigger(layout.INDEX_RESULT, due),
        ]

    def _sources(self, array: str) -> list[Any]:
        files = (self._study.model_files[array], *self._study.model(array).input_files())
        # Snakemake cannot take a brace in a path. The fingerprint covers that file all the same.
        return [ancient(path) for path in map(os.fspath, files) if "{" not in path]

    @staticmethod
    def _make_trigger(result: Result, due: bool) -> Any:
        path = os.fspath(fingerprints.trigger(result, fire=due))
        return path if due else ancient(path)


def keep_names_literal(pathvars: Any) -> None:
    """Snakemake reads `<word>` in a path as a variable. In the name of a design it is text."""
    expand = pathvars.apply
    folders = (
        layout.MODELS,
        layout.SPECIFICATIONS,
        layout.EVALUATIONS,
        layout.RESULTS,
        layout.STATE,
    )
    ours = tuple(f"{folder}/" for folder in folders)
    pathvars.apply = lambda path: path if path.startswith(ours) else expand(path)


@contextmanager
def _as_workflow_error() -> Iterator[None]:
    """Snakemake prints its own kind of error without a traceback."""
    try:
        yield
    except CopolError as error:
        raise WorkflowError(str(error)) from None
