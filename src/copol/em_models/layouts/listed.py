"""Positions given one by one."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from copol.em_models.elements.base import distinct
from copol.em_models.layouts.base import Layout, Placement, frames_facing, one_each
from copol.support.config import Document, entry
from copol.support.errors import did_you_mean
from copol.support.units import METRES, WAVELENGTH_WORDS, Length, Number, split_quantity

UNITS = [*METRES, *WAVELENGTH_WORDS]


def parse_unit(value: object) -> str:
    spelling = {name.casefold(): name for name in UNITS}
    if (unit := spelling.get(str(value).strip().casefold())) is None:
        raise ValueError(f"unknown unit {value!r}. {did_you_mean(value, UNITS)}")
    return unit


def _point(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise ValueError(f"expected [x, y, z] or [x, y], not {value!r}")
    return [*value, 0][:3]


def _direction(vector: tuple[float, float, float]) -> tuple[float, float, float]:
    if not any(vector):
        raise ValueError("a normal cannot be zero")
    return vector


def _name(value: Any) -> str:
    if not isinstance(value, str | int) or isinstance(value, bool) or not str(value).strip():
        raise ValueError(f"expected a name, not {value!r}. Put it in quotes")
    return str(value).strip()


def _with_unit(value: Any, unit: str) -> Any:
    """Bare numbers get `unit`. Whatever is wrong is left for validation to name."""
    if isinstance(value, list | tuple):
        return [_with_unit(item, unit) for item in value]
    try:
        number, own = split_quantity(value, UNITS)
        return f"{number!r} {own or parse_unit(unit)}"
    except ValueError:
        return value


Unit = Annotated[str, BeforeValidator(parse_unit)]
Point = Annotated[tuple[Length, Length, Length], BeforeValidator(_point)]
Normal = Annotated[tuple[Number, Number, Number], AfterValidator(_direction)]
Names = Annotated[list[Annotated[str, BeforeValidator(_name)]], AfterValidator(distinct)]


class Listed(Layout):
    #: Of bare numbers in `positions`. Left out of dumps, where those are in metres.
    unit: Annotated[Unit, Field(exclude=True)] = "m"
    positions: Annotated[list[Point], Field(min_length=1)]
    normals: list[Normal] | None = None
    names: Names | None = None

    @model_validator(mode="before")
    @classmethod
    def _apply_unit(cls, data: Any) -> Any:
        if not isinstance(data, dict) or (unit := entry(data, "unit")) is None:
            return data
        return {
            key: _with_unit(value, unit) if str(key).lower() == "positions" else value
            for key, value in data.items()
        }

    def place(self, wavelength: float, document: Document) -> Placement:
        positions = np.array([[x.metres(wavelength) for x in point] for point in self.positions])
        for key, values in (("normals", self.normals), ("names", self.names)):
            if values is not None:
                one_each(key, values, len(positions))
        frames = frames_facing(np.array(self.normals)) if self.normals else None
        return self._placement(positions, frames, self.names)
