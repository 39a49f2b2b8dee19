"""`copol export`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

import copol
from copol.cli.bars import working
from copol.cli.messages import is_met, say
from copol.cli.outputs import check_output
from copol.formats.export import ARRAY_FORMATS, WEIGHT_FORMATS, Exporter
from copol.support.errors import InputError, did_you_mean, listing, warn

_FOLDERS = ", ".join(name for name, exporter in ARRAY_FORMATS.items() if exporter.folder)


def _using(what: str) -> str:
    return " and ".join(name for name, exporter in WEIGHT_FORMATS.items() if what in exporter.uses)


def command(
    source: Annotated[
        Path, typer.Argument(metavar="ARRAY.nc|DESIGN.nc", help="An array or a design.")
    ],
    to: Annotated[
        str,
        typer.Option(
            metavar="FORMAT",
            help=f"For an array: {', '.join(ARRAY_FORMATS)}. "
            f"For a design's weights: {', '.join(WEIGHT_FORMATS)}.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help=f"The file to write; for {_FOLDERS}, the folder. Default: NAME_FORMAT here.",
        ),
    ] = None,
    frequency: Annotated[
        str | None, typer.Option(metavar="F", help="Export this frequency alone.")
    ] = None,
    power: Annotated[
        str | None,
        typer.Option(metavar="P", help="Scale the weights to this total incident power."),
    ] = None,
    array: Annotated[
        Path | None,
        typer.Option(metavar="ARRAY.nc", help=f"The design's array, for {_using('array')}."),
    ] = None,
    feeds: Annotated[
        str | None,
        typer.Option(
            metavar="TAG:SEGMENT,...",
            help=f"For {_using('feeds')}: where each port is in the deck.",
        ),
    ] = None,
) -> None:
    """Write patterns, S-parameters or weights for another program."""
    from copol.patterns.store import stored_kind
    from copol.support.units import parse_frequency, parse_power

    hertz = _parsed("--frequency", frequency, parse_frequency)
    if stored_kind(source) == "design":
        watts = _parsed("--power", power, parse_power)
        files = _weights(source, to.lower(), output, hertz, watts, array, feeds)
    else:
        for flag, value in (("--power", power), ("--array", array), ("--feeds", feeds)):
            if value is not None:
                raise InputError("applies to a design", key=flag, hint="Remove it")
        files = _array(source, to.lower(), output, hertz)
    if len(files) == 1:
        say(f"Wrote {files[0]}")
    else:
        say(f"Wrote {files[0].parent}: {listing([file.name for file in files])}")


def _parsed(flag: str, text: str | None, parse: Callable[[str], float]) -> float | None:
    try:
        return None if text is None else parse(text)
    except ValueError as error:
        raise InputError(str(error), key=flag) from None


def _chosen(
    to: str, table: Mapping[str, Exporter], what: str, others: Mapping[str, Any]
) -> Exporter:
    if to not in table:
        hint = f"Use one of: {', '.join(table)}" if to in others else did_you_mean(to, table)
        raise InputError(f"{what} cannot be exported as {to!r}", key="--to", hint=hint)
    return table[to]


def _default_name(source: Path, to: str, suffix: str) -> Path:
    """Every design of a study is a design.nc, so its folder names it."""
    name = source.resolve().parent.name if source.stem == "design" else source.stem
    return Path(f"{name}_{to}{suffix}")


def _array(source: Path, to: str, output: Path | None, frequency: float | None) -> list[Path]:
    from copol.patterns.schema import frequency_index

    array = copol.open_array(source)
    exporter = _chosen(to, ARRAY_FORMATS, "an array", WEIGHT_FORMATS)
    if frequency:
        array = array.isel(frequency=[frequency_index(array.frequency.values, frequency)])
    suffix = exporter.suffix.format(ports=array.sizes["port"])
    path = output or _default_name(source, to, "" if exporter.folder else suffix)
    lone_file = array.sizes["port"] == 1 and path.suffix.lower() == suffix
    check_output(path, [source], folder=exporter.folder and not lone_file)
    with working("Exporting"):
        return exporter.write(array, path)


def _weights(
    source: Path,
    to: str,
    output: Path | None,
    frequency: float | None,
    power: float | None,
    array_file: Path | None,
    feeds: str | None,
) -> list[Path]:
    import numpy as np

    from copol.formats.export.weights import Excitation
    from copol.patterns.schema import frequency_index
    from copol.support.config import entry

    design = copol.open_design(source)
    exporter = _chosen(to, WEIGHT_FORMATS, "a design", ARRAY_FORMATS)
    for name, value in (("array", array_file), ("feeds", feeds)):
        if value is not None and name not in exporter.uses:
            raise InputError(f"applies to {_using(name)}", key=f"--{name}", hint="Remove it")
    frequencies = design.metrics["frequencies_hz"]
    if frequency:
        frequencies = [frequencies[frequency_index(frequencies, frequency)]]
    if not is_met(design.status):
        warn(f"this design does not meet its specification: its status is {design.status}.")
    if design.rotations is not None:
        warn("these weights need the elements at the angles in the design's rotations.csv.")
    waves = design.weights.values
    if not (np.isfinite(waves).all() and waves.any()):
        raise InputError("holds no weights", file=source, hint="See its report")
    if power:
        waves = waves * np.sqrt(power) / np.linalg.norm(waves)
    in_study = source.resolve().parent / f"../../arrays/{entry(design.specification, 'array')}.nc"
    if array_file is None and "array" in exporter.uses and in_study.is_file():
        array_file = in_study
    excitation = Excitation(
        [str(name) for name in design.weights.port.values],
        waves,
        frequencies,
        copol.open_array(array_file) if array_file else None,
        feeds.split(",") if feeds else None,
    )
    path = output or _default_name(source, to, exporter.suffix)
    check_output(path, filter(None, [source, array_file]))
    return exporter.write(excitation, path)
