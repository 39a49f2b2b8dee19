"""A family in a few figures: the worst of its members, and the statistics of each case."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from copol.support.sweep import CASE
from copol.synthesis.families.dataset import FIGURES, METHOD_FIGURES

#: A family has the first of these that any member has.
_STATUSES = ("not_met", "infeasible", "local", "optimal")
MORE_IS_BETTER = ("realized_gain_dbi", "directivity_dbi", "yield")


def summary(family: xr.Dataset) -> dict[str, Any]:
    """What `metrics.json` holds. The names are those of a single design."""
    count, met = family["met"].size, int(family["met"].sum())
    worst = {}
    for name in FIGURES:
        values = family[name].values
        extreme = values.min() if name in MORE_IS_BETTER else values.max()
        worst[name] = None if np.isnan(extreme) else float(extreme)
    if met == count and not np.isfinite(family["margin_db"].values).any():
        verdict = f"The family has {count:,} design{'s' * (count > 1)}, with no limits to meet."
    else:
        verdict = f"The specification is met by {met:,} of {count:,} design{'s' * (count > 1)}."
    return {
        "status": next(status for status in _STATUSES if (family["status"] == status).any()),
        "verdict": verdict,
        "met": met == count,
        "members": count,
        "members_met": met,
        **worst,
        "drr_db": float(20 * np.log10(family["drr"].max())),
        "superdirective": bool(family["superdirective"].any()),
        "tolerance": None if worst["yield"] is None else {"yield": worst["yield"]},
        "statistics": [_statistics(name, own) for name, own in cases(family)],
        "warnings": json.loads(family.attrs["warnings"]),
        "provenance": json.loads(family.attrs["provenance"]),
    }


def cases(family: xr.Dataset) -> list[tuple[str | None, xr.Dataset]]:
    if CASE not in family.dims:
        return [(None, family)]
    return [(str(name), family.isel({CASE: n})) for n, name in enumerate(family[CASE].values)]


def _statistics(case: str | None, members: xr.Dataset) -> dict[str, Any]:
    """A figure that any member lacks is left out: the mean of the rest would flatter it."""
    figures = {
        name: {
            "mean": float(values.mean()),
            "deviation": float(values.std(ddof=1)) if values.size > 1 else None,
            "least": float(values.min()),
            "most": float(values.max()),
        }
        for name, values in _figures(members)
        if np.isfinite(values).all()
    }
    met = members["met"]
    return {"case": case, "members": met.size, "members_met": int(met.sum()), "figures": figures}


def _figures(members: xr.Dataset) -> Iterator[tuple[str, np.ndarray]]:
    for name in FIGURES | METHOD_FIGURES:
        if name in members:
            yield name, members[name].values
    for number, key in enumerate(members["requirement"].values):
        yield f"{key}.achieved_db", members["achieved_db"].values[..., number]
        yield f"{key}.axial_ratio_db", members["achieved_axial_ratio_db"].values[..., number]
