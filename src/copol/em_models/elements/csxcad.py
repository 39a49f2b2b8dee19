"""A whole antenna or array, drawn by the user in a CSXCAD file."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from copol.em_models.elements.base import Axis, Element, FileName, distinct
from copol.support.config import ONE_OR_MORE, Section
from copol.support.units import Length


class LumpedPort(Section):
    """A line, sheet or box. A positive wave makes `stop` positive against `start`."""

    name: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
    start: tuple[Length, Length, Length]
    stop: tuple[Length, Length, Length]
    #: Needed unless the port is a line.
    along: Axis | None = None


def _distinct(ports: list[LumpedPort]) -> list[LumpedPort]:
    distinct([port.name for port in ports])
    return ports


class Csxcad(Element):
    engines = ("openems",)

    file: FileName
    ports: Annotated[list[LumpedPort], Field(min_length=1), ONE_OR_MORE, AfterValidator(_distinct)]

    def port_suffixes(self) -> list[str]:
        return [port.name for port in self.ports]

    def mounting(self) -> Literal["either"]:
        return "either"
