"""Swept models, simulated and gathered as a study does it."""

import copol
from copol.em_models import load_model
from copol.em_models.sweep import gather, save_sweep

LINE = {
    "engine": "analytic",
    "frequency": "1 GHz",
    "element": "isotropic",
    "layout": {"kind": "linear", "count": 4, "spacing": "0.5 lambda"},
    "pattern_step": 15,
}


def stored_sweep(model, folder):
    """The path of the summary."""
    loaded = load_model(model)
    paths = [folder / "members" / f"{n}.nc" for n in range(len(loaded.members))]
    for number, path in enumerate(paths):
        copol.save_array(load_model(loaded.member(number).document).simulate(), path)
    save_sweep(gather(loaded, paths, folder), folder / "sweep.nc")
    return folder / "sweep.nc"
