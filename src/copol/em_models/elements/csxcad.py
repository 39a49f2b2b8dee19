"""A whole antenna or array, drawn by the user in a CSXCAD file."""

from collections import Counter
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from copol.em_models.elements.base import Axis, Element
from copol.support.config import ONE_OR_MORE, Section
from copol.support.errors import listing
from copol.support.units import Length


class LumpedPort(Section):
    """A line, sheet or box. A positive wave makes `stop` positive against `start`."""

    name: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
    start: tuple[Length, Length, Length]
    stop: tuple[Length, Length, Length]
    #: Needed unless the port is a line.
    along: Axis | None = None


def _distinct(ports: list[LumpedPort]) -> list[LumpedPort]:
    if repeated := [name for name, count in Counter(p.name for p in ports).items() if count > 1]:
        raise ValueError(f"names are repeated: {listing(repeated)}")
    return ports


class Csxcad(Element):
    engines = ("openems",)

    file: str
    ports: Annotated[list[LumpedPort], Field(min_length=1), ONE_OR_MORE, AfterValidator(_distinct)]

    def port_suffixes(self) -> list[str]:
        return [port.name for port in self.ports]

    def mounting(self) -> Literal["either"]:
        return "either"
