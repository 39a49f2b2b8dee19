"""The `ground` key. A ground is the plane z = 0."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, SerializeAsAny

from copol.em_models.layouts.regular import twice
from copol.support.config import Section, by_kind, entry
from copol.support.units import Distance, Length, PositiveLength


class Ground(Section):
    """An infinite, perfectly conducting plane."""

    engines: ClassVar[tuple[str, ...]] = ("analytic", "nec", "openems")
    infinite: ClassVar[bool] = True

    kind: str
    #: How far the whole layout is lifted above it.
    height: Length = Distance(0.0)


class FiniteGround(Ground):
    """A rectangular sheet, centred under the array."""

    engines = ("openems",)
    infinite = False

    #: Along x and y. If left out, it reaches the model's `margin` beyond the elements.
    size: Annotated[tuple[PositiveLength, PositiveLength], BeforeValidator(twice)] | None = None


GROUNDS: dict[str, type[Section]] = {"infinite": Ground, "finite": FiniteGround}


def _spelt_out(value: Any) -> Any:
    if value is None or value is False or str(value).lower() == "none":
        return None
    if isinstance(value, int | float | str) and value is not True and not str(value).isalpha():
        raise ValueError(f"expected keys and values. For a height, write {{height: {value}}}")
    keys = {} if value is True else value
    if isinstance(keys, Mapping) and entry(keys, "kind") is None:
        return {**keys, "kind": "infinite"}
    return keys


OptionalGround = Annotated[
    Annotated[Ground, by_kind(GROUNDS), SerializeAsAny()] | None, BeforeValidator(_spelt_out)
]
