"""Writing arrays and weights for other programs."""

from collections.abc import Callable
from pathlib import Path

import xarray as xr

from copol.formats.export import network, patterns, weights

#: `--to` value: writer, and the suffix of its output ("" for a folder). Each returns its files.
ARRAY_FORMATS: dict[str, tuple[Callable[[xr.Dataset, Path], list[Path]], str]] = {
    "ffd": (patterns.write_ffd, ""),
    "ffs": (patterns.write_ffs, ""),
    "cut": (patterns.write_cut, ""),
    "csv": (patterns.write_csv, ".csv"),
    "touchstone": (network.write_touchstone, ".s{ports}p"),
}
WEIGHT_FORMATS: dict[str, tuple[Callable[[weights.Excitation, Path], None], str]] = {
    "csv": (weights.write_csv, ".csv"),
    "mat": (weights.write_mat, ".mat"),
    "hfss": (weights.write_hfss_modal, ".csv"),
    "hfss-terminal": (weights.write_hfss_terminal, ".csv"),
    "nec": (weights.write_nec, ".nec"),
}
