"""The steps of a study: one class for each rule of the workflow, and one object for each job."""

from copol.study.steps.arrays import Array, ArrayPage, ArrayPart, Element, Member
from copol.study.steps.base import Step
from copol.study.steps.designs import Design, DesignPage, DesignPart
from copol.study.steps.summaries import Evaluation, Index, Paper

#: The step that draws each kind of result.
PAGES: dict[type[Step], type[Step]] = {Array: ArrayPage, Design: DesignPage}
#: By the name of the rule.
STEPS: dict[str, type[Step]] = {
    kind.rule: kind
    for kind in (
        *(Element, ArrayPart, Member, Array, ArrayPage),
        *(DesignPart, Design, DesignPage),
        *(Evaluation, Paper, Index),
    )
}
