"""A family on its array: what every section of its page starts from."""

import json
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from copol.report import wording
from copol.synthesis.families.dataset import FIGURES, dimensions
from copol.synthesis.families.members import CASE
from copol.synthesis.families.run import member_problem, members_of
from copol.synthesis.families.shared import SharedFields
from copol.synthesis.families.summary import MORE_IS_BETTER, cases, summary

#: More curves or maps than this, and each case shows its worst member instead.
MOST_SERIES = 6
_GREEK = {"theta": "θ", "phi": "φ"}


class FamilyView:
    def __init__(self, array: xr.Dataset, family: xr.Dataset) -> None:
        self.array, self.metrics = array, summary(family)
        self.dims = dimensions(family)
        shape = family["status"].shape
        self.family = family.assign(number=(self.dims, np.arange(np.prod(shape)).reshape(shape)))
        self.members = members_of(json.loads(family.attrs["specification"]))
        fields = SharedFields()
        self.problem = cache(lambda number: member_problem(array, self.members, number, fields))
        self.spec = self.problem(0).spec
        #: Of each member, by its number.
        self.weights = family["weights"].values.reshape(len(self.members), -1)

    def varies(self, dim: str) -> bool:
        return self.family.sizes.get(dim, 1) > 1

    @property
    def headlines(self) -> list[str]:
        """The sidelobe level, the purity and the gain, each by the best figure that is known."""
        choices = (
            ("sidelobe_power_db", "peak_sidelobe_db"),
            ("axial_ratio_db", "cross_polarization_db", *["beam_axial_ratio_db"] * self._circular),
            ("realized_gain_dbi", "gain_loss_db"),
        )
        known = ([n for n in names if self.family[n].notnull().any()] for names in choices)
        return [names[0] for names in known if names]

    @property
    def _circular(self) -> bool:
        return self.spec.beam.polarization in ("rhcp", "lhcp")

    def label(self, number: int, dims: Sequence[str]) -> str:
        place = np.unravel_index(number, self.members.shape)
        values = {dim: self.family[dim].values[n] for dim, n in zip(self.dims, place, strict=True)}
        return ", ".join(
            str(values[dim]) if dim == CASE else f"{symbol(dim)} = {value_text(dim, values[dim])}"
            for dim in dims
        )

    def slices(self, kept: Sequence[str]) -> tuple[list[tuple[str, xr.Dataset]], str]:
        """The headline figures over `kept` alone, each with a label, and a remark for captions."""
        family = self.family[[*self.headlines, "drr", "met", "number"]]
        others = [dim for dim in self.dims if dim not in kept]
        merged = [dim for dim in others if dim != CASE]
        if not merged or np.prod([family.sizes[dim] for dim in others]) <= MOST_SERIES:
            places = np.ndindex(*(family.sizes[dim] for dim in others))
            parts = [family.isel(dict(zip(others, place, strict=True))) for place in places]
            named = [dim for dim in others if self.varies(dim)]
            return [(self.label(int(p["number"].min()), named), p) for p in parts], ""
        worst = {
            name: (values.min if name in (*MORE_IS_BETTER, "met") else values.max)(
                merged, skipna=False
            )
            for name, values in family.items()
        }
        remark = f" Each value is the worst over {' and '.join(map(symbol, merged))}."
        return [(name or "", part) for name, part in cases(xr.Dataset(worst))], remark


def symbol(dim: str) -> str:
    return _GREEK.get(dim, dim)


def value_text(dim: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if dim == "frequency":
        return wording.frequencies([value])
    return wording.short(value, "°" if dim in _GREEK else "", 6)


def axis_label(name: str) -> str:
    title, unit = FIGURES[name]
    return f"{title} ({unit})" if unit else title
