"""Refusing a model that is too large, before any memory is taken."""

from typing import Annotated

from pydantic import Field

from copol.support.config import BadKey
from copol.support.units import Number

Gigabytes = Annotated[Number, Field(gt=0)]
DEFAULT_LIMIT_GB = 4.0
#: Two complex components, and the copies made while the dataset is built and checked.
BYTES_PER_PATTERN_SAMPLE = 3 * 2 * 16


def refuse_above(
    limit_gb: float, needed_bytes: float, what: str, remedy: str, key: str = "layout"
) -> None:
    if needed_bytes > limit_gb * 1e9:
        raise BadKey(
            key,
            f"{what} need about {needed_bytes / 1e9:.3g} GB, over the limit of {limit_gb:g} GB",
            f"{remedy}, or raise 'max_memory_gb'",
        )
