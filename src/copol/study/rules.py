"""The inputs and resources of each rule, as Snakemake asks for them.

Files that users edit are marked `ancient`, so that their times start nothing. Whether a job is
due is decided by its record, and reaches Snakemake through one more input, the trigger.
"""

import inspect
import os
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import ancient

from copol.study import resources
from copol.study.layout import STATE
from copol.study.plan import Study
from copol.study.quoting import refuse_on_a_cluster
from copol.study.steps import STEPS, Index, Step
from copol.support.errors import CopolError
from copol.support.files import write_text

#: Snakemake runs a job again if an input is newer than its output and has another checksum.
_TRIGGER = os.fspath(STATE / "trigger")


@dataclass(frozen=True)
class Handover:
    """What `copol run` has found out, so that the Snakefile need not read every file again."""

    study: Study
    targets: Sequence[str]
    groups: bool


handovers: dict[Path, Handover] = {}


class Rules:
    def __init__(self, workflow: Any, targets: str | Sequence[str]) -> None:
        """`targets` come from `--config`, for plain Snakemake."""
        self.given = handovers.pop(Path.cwd(), Handover(Study(), [], groups=True))
        self._targets = self.given.targets or ([targets] if isinstance(targets, str) else targets)
        self.workflow = workflow
        #: False in the Snakemake that a cluster starts to run a job.
        self.is_planning = workflow.is_main_process
        if self.is_planning:
            with _as_workflow_error():
                self.given.study.validate()
                write_text(_TRIGGER, secrets.token_hex(8))

    def __getattr__(self, name: str) -> "Rule":
        if name not in STEPS:
            raise AttributeError(name)
        return Rule(self, STEPS[name])

    @cached_property
    def selection(self) -> list[Step]:
        return self.given.study.select(self._targets)


class Rule:
    """Snakemake passes `wildcards` and `attempt` by these names."""

    def __init__(self, rules: Rules, kind: type[Step]) -> None:
        self._rules, self._kind = rules, kind
        # Snakemake asks for a signature three times before each call, a sixth of all planning.
        for name in ("input", "threads", "mem_mb", "runtime", "priority", "group"):
            function: Any = partial(getattr(self, name))
            function.__signature__ = inspect.signature(function)
            setattr(self, name, function)

    def _step(self, wildcards: Any) -> Step:
        words = (wildcards.get(key) for key in ("name", "fingerprint", "part"))
        return self._rules.given.study.step(self._kind, *filter(None, words))

    def input(self, wildcards: Any) -> list[Any]:
        step = self._step(wildcards)
        with _as_workflow_error():
            if not self._rules.is_planning:
                return [os.fspath(other.path) for other in (*step.needs(), *step.parts())]
            step.study.check([step])
            needs = self._rules.selection if isinstance(step, Index) else step.needs()
            # A missing part is made if it is wanted, and must not make itself wanted.
            is_settled = not step.path.exists() if step.is_part else False
            is_settled |= step.is_current and all(need.is_current for need in needs)
            # Snakemake cannot take a brace in a path. The fingerprint covers that file even so.
            sources = [path for path in map(os.fspath, step.sources()) if "{" not in path]
            # Snakemake drops a job, due or not, that waits for another only through ancient files.
            return [
                *(_marked(n.path, is_settled and _only_seems_newer(n, step)) for n in needs),
                *(_marked(part.path, is_settled) for part in step.parts()),
                *map(ancient, sources),
                _marked(_TRIGGER, is_settled),
            ]

    def threads(self, wildcards: Any) -> int:
        return resources.cost_of(self._step(wildcards)).threads

    def mem_mb(self, wildcards: Any, attempt: int) -> int:
        return resources.memory_mb(self._step(wildcards), attempt)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return resources.minutes(self._step(wildcards), attempt)

    def priority(self, wildcards: Any) -> int:
        """Long jobs first, so that none is left to run alone at the end."""
        return round(resources.cost_of(self._step(wildcards)).seconds)

    def group(self, wildcards: Any) -> str | None:
        if self._rules.workflow.local_exec:
            return None
        step = self._step(wildcards)
        with _as_workflow_error():
            refuse_on_a_cluster(step.name)
            return resources.group(step) if self._rules.given.groups else None


def _marked(path: str | Path, is_ancient: bool) -> Any:
    return ancient(os.fspath(path)) if is_ancient else os.fspath(path)


def _only_seems_newer(need: Step, step: Step) -> bool:
    """Copying or unpacking a study leaves its files with times in any order."""
    times = [_times(one, pick) for one, pick in ((need, max), (step, min))]
    return need.is_current and times[0] > times[1]


def _times(step: Step, pick: Callable[..., int]) -> int:
    try:
        return pick(file.stat().st_mtime_ns for file in step.files())
    except OSError:
        return 0


@contextmanager
def _as_workflow_error() -> Iterator[None]:
    """Snakemake prints its own kind of error without a traceback."""
    try:
        yield
    except CopolError as error:
        raise WorkflowError(str(error)) from None
