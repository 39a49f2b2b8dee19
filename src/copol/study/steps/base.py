"""What all steps have in common: when one is due, and how its result comes to count."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from copol.study import fingerprints
from copol.study.fingerprints import Record
from copol.study.layout import STYLE
from copol.support.cost import Cost
from copol.support.errors import CopolError, InputError

if TYPE_CHECKING:
    from copol.study.plan import Study


class Step(ABC):
    """Get one from `Study.step`. Its answers hold for the moment at which it was first asked."""

    rule: ClassVar[str]
    #: A part is wanted only while the step that puts the parts together is due.
    is_part: ClassVar[bool] = False

    def __init__(self, study: "Study", name: str = "", *words: str) -> None:
        """The name and words are the wildcards of the rule."""
        self.study, self.name, self.words = study, name, words

    @abstractmethod
    def files(self) -> Sequence[Path]:
        """The files and folders that it makes. The first stands for the rest."""

    def extras(self) -> Sequence[Path]:
        """Files that only some steps of its kind make."""
        return ()

    def needs(self) -> Sequence["Step"]:
        """The results that it reads."""
        return ()

    def parts(self) -> Sequence["Step"]:
        return ()

    def group(self) -> str | None:
        """On a cluster, short jobs of one group share an allocation, and wait for each other."""
        return None

    @abstractmethod
    def content(self) -> Any:
        """What it depends on besides its `needs`, as plain data."""

    @abstractmethod
    def cost(self) -> Cost: ...

    @abstractmethod
    def work(self) -> None: ...

    @cached_property
    def path(self) -> Path:
        return self.files()[0]

    @property
    def source(self) -> Path:
        """The YAML file of an array, design, evaluation or paper."""
        return self.study.named_files[type(self)][self.name]

    @property
    def detail(self) -> str:
        """What tells it from the other members of a sweep."""
        return ""

    @cached_property
    def known_cost(self) -> Cost:
        return self.cost()

    @cached_property
    def fingerprint(self) -> str:
        return fingerprints.digest(self.content(), [need.fingerprint for need in self.needs()])

    @cached_property
    def record(self) -> Record | None:
        """None unless its job has come to an end, and all the files are still there."""
        found = fingerprints.load(self.path)
        return found if found and all(map(Path.exists, (*self.files(), *found.paths))) else None

    @cached_property
    def is_current(self) -> bool:
        """Whether the stored result comes from the study's files as they are now."""
        return (
            self.record is not None
            and self.record.fingerprint == self.fingerprint
            and all(need.is_current for need in self.needs())
            # An array that was forced to run again has its old fingerprint, but maybe new bytes.
            and self.record.read == self._read()
        )

    def make(self) -> None:
        """Do the job. Its result counts only if this comes to its end."""
        for step in (*self.needs(), *self.parts()):
            if not step.record or not step.is_current:
                raise changed(step.path)
            if altered := step.record.altered():
                hint = "Delete it and run again"
                raise InputError("was altered after it was written", file=altered[0], hint=hint)
        fingerprint, read = self.fingerprint, self._read()
        fingerprints.withdraw(self.path)
        self.work()
        written = fingerprints.hashes([*self.files(), *self.extras()])
        fingerprints.store(self.path, Record(fingerprint, written, read))

    def _read(self) -> dict[str, str]:
        needs = self.needs()
        return {fingerprints.name_of(n.path): n.record.content for n in needs if n.record}


class Drawing(Step):
    """A step that makes figures, and so depends on the study's plot style."""

    def content(self) -> Any:
        return self.study.style

    def work(self) -> None:
        if not self.study.style:
            self.draw()
            return
        from copol.report.style import own_style

        with own_style(STYLE):
            self.draw()

    @abstractmethod
    def draw(self) -> None: ...


def changed(result: Path) -> CopolError:
    return CopolError(f"{result}: the files behind it were changed during the run. Run again.")
