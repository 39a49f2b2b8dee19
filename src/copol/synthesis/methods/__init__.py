"""The ways to find weights, and what must be known of each before its module is loaded."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class Method(NamedTuple):
    #: A leading dot means this package.
    module: str
    #: The key of the specification that holds its own parameters.
    parameters: str | None = None
    #: Whether it refuses the limits that are not convex. Otherwise they are at least verified.
    convex_only: bool = False
    #: How many it tries unless `starts` says.
    starts: int = 1
    #: For `synthesis.cost`: its work in convex syntheses, and in evaluations of the pattern with
    #: its gradient, once and for each start.
    syntheses: float = 1.0
    steps: tuple[int, int] = (0, 0)

    def load(self) -> ModuleType:
        return import_module(self.module, __name__)


#: By the value of `method`. Each module has `run(problem) -> Result`.
METHODS = {
    "comisso": Method(".comisso", "comisso", syntheses=0, steps=(0, 60)),
    "comisso_phase_only": Method(".comisso_phase_only", "comisso", syntheses=0, steps=(0, 60)),
    "convex": Method(".convex", convex_only=True),
    "fuchs": Method(".fuchs", convex_only=True),
    "local": Method(".local", starts=8, syntheses=0.5, steps=(1200, 400)),
}
#: Likewise for the elements' angles. Each module has `run(turning) -> angles`.
ROTATION_METHODS = {
    "rotation": Method(".turning", starts=8, syntheses=0, steps=(250, 90)),
    "echeveste": Method(".echeveste", "echeveste", syntheses=0, steps=(0, 100)),
}
