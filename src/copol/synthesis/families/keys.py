"""The keys that turn a specification into a family: `scan`, `sweep` and `cases`."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from copol.support.config import BadKey, Section
from copol.support.units import Angle, Number
from copol.synthesis.excitation import Name
from copol.synthesis.region_keys import Span

MOST_MEMBERS = 20_000


def _steps(first: float, last: float, step: float) -> list[float]:
    """Towards `last`, which is included if it is on a step. Whole numbers stay whole."""
    span = abs(last - first) / step
    if span >= MOST_MEMBERS:
        raise BadKey("step", f"this makes more than {MOST_MEMBERS:,} values", "Take larger steps")
    way = math.copysign(step, last - first)
    values = [float(f"{first + n * way:.12g}") for n in range(int(span + 1e-9) + 1)]
    values = [0.0 if abs(value) < 1e-9 * step else value for value in values]
    return [int(v) for v in values] if all(v.is_integer() for v in values) else values


class Scan(Section):
    """A box of beam directions."""

    theta: Span | None = None
    phi: Span | None = None
    step: Annotated[Angle, Field(gt=0)]

    @model_validator(mode="after")
    def _has_directions(self) -> Self:
        if not self.angles():
            raise ValueError("give a range of theta, of phi, or of both")
        return self

    def angles(self) -> dict[str, list[float]]:
        angles = {}
        if self.theta:
            angles["theta"] = _steps(min(self.theta), max(self.theta), self.step)
        if self.phi:
            # As in a region: counter-clockwise, through 0 if need be.
            first, last = self.phi
            span = 360 if last - first >= 360 else (last - first) % 360
            values = _steps(first, first + span, self.step)
            angles["phi"] = [value for value in values if value < first + 360 - 1e-9]
        return angles


class Range(Section):
    first: Number = Field(alias="from")
    to: Number
    step: Annotated[Number, Field(gt=0)] = 1.0


def _values(given: Any) -> Any:
    if isinstance(given, Mapping):
        span = Range.model_validate(given)
        return _steps(span.first, span.to, span.step)
    if not isinstance(given, list) or not given:
        raise ValueError(f"expected a list of values or {{from, to, step}}, not {given!r}")
    return given


Values = Annotated[list[Any], BeforeValidator(_values)]
Changes = Annotated[dict[Name, Any], BeforeValidator(lambda given: {} if given is None else given)]


class FamilyKeys(Section):
    scan: Scan | None = None
    #: The path of a key: the values that it takes.
    sweep: Annotated[dict[Name, Values], Field(min_length=1)] | None = None
    #: A name: the keys that differ in that case, by their paths.
    cases: Annotated[dict[Name, Changes], Field(min_length=1)] | None = None
