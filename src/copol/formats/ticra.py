"""TICRA cuts (.cut) and grids (.grd), whose squared magnitudes add up to the gain."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from copol.formats.bases import from_chart, spherical_components
from copol.formats.grids import gridded
from copol.formats.options import ImportOptions
from copol.formats.pattern import Pattern, complex_columns
from copol.formats.scanning import EXPORT_AGAIN, Text, numbers, unpadded
from copol.patterns.constants import Complex, Real
from copol.patterns.sampling import turn_at_pole
from copol.support.units import HERTZ

TAKEN_AS_GAIN = (
    "The squared magnitudes are taken as realized gain. If they are directivity, "
    "losses and mismatch are left out."
)

#: In the text line of a cut, copol's mark of a pattern whose gain is not known.
RELATIVE = "relative level"

#: ICOMP: the two components.
_BASES = {1: ("theta", "phi"), 2: ("ludwig_rhcp", "ludwig_lhcp"), 3: ("x", "y")}
_UV_GRID, _THETA_PHI_GRID = 1, 7
_UNIT = "|".join(HERTZ)
_STATED_FREQUENCY = re.compile(
    rf"freq[a-z]*\W*?(?:\[({_UNIT})\]\W*?)?(\d+[.,]?\d*(?:e[-+]?\d+)?)\s*({_UNIT})?", re.IGNORECASE
)
_SCALES = {unit.lower(): scale for unit, scale in HERTZ.items()}


def stated_frequency(prose: str) -> float | None:
    """From free text such as `Freq [GHz]: 1.5` or `Frequency = 5E7 Hz`."""
    match = _STATED_FREQUENCY.search(prose)
    unit = match and (match[1] or match[3])
    return float(match[2].replace(",", ".")) * _SCALES[unit.lower()] if match and unit else None


def as_gain(pattern: Pattern) -> Pattern:
    pattern.set_gain("incident")
    pattern.assumptions.append(TAKEN_AS_GAIN)
    return pattern


def _basis(text: Text, code: float, components: float) -> tuple[str, ...]:
    if components == 3:
        raise text.error("holds a near field, with three components", "Export the far field")
    if components != 2:
        raise text.error(f"cannot have {components:g} components", EXPORT_AGAIN)
    if code not in _BASES:
        cause = (
            f"holds polarization code {code:g} (ellipse axes, ratios or power), which has no phase"
            if 4 <= code <= 9
            else f"has polarization code {code:g}, which is not supported"
        )
        raise text.error(cause, "Export theta-phi, circular or linear components")
    return _BASES[int(code)]


def _is_cut_header(line: str) -> bool:
    row = numbers(line) or []
    return len(row) == 7 and row[5] in (1, 2) and row[6] in (2, 3) and row[2].is_integer()


def recognises_cut(head: list[str]) -> bool:
    return any(
        _is_cut_header(line) and len(numbers(below) or ()) in (4, 6)
        for line, below in pairwise(head[:13])
    )


@dataclass
class _Cut:
    line: int
    frequency: float | None
    #: Whether θ is swept, and the angle that is held.
    key: tuple[bool, float]
    theta: Real
    phi: Real
    fields: Complex


def read_cut(path: Path, options: ImportOptions) -> list[Pattern]:
    text = Text(path)
    sets: list[list[_Cut]] = []
    while text.peek() is not None:
        cut = _cut(text)
        # Nothing marks a new frequency, except that the cuts start over.
        if not sets or cut.key == sets[-1][0].key or cut.frequency != sets[-1][0].frequency:
            sets.append([])
        sets[-1].append(cut)
    if len(sets[-1]) < len(sets[0]):
        raise text.error(
            f"the last set has {len(sets[-1])} cuts, and the first has {len(sets[0])}",
            f"It is cut short. {EXPORT_AGAIN}",
        )
    patterns = []
    for cuts in sets:
        theta, phi, fields = (
            np.concatenate([getattr(cut, name) for cut in cuts], axis=-1)
            for name in ("theta", "phi", "fields")
        )
        lines = np.concatenate([cut.line + 1 + np.arange(len(cut.theta)) for cut in cuts])
        grid = gridded(theta, phi, fields, path, lines)
        first = cuts[0]
        pattern = Pattern(path, first.line, grid.first, grid.second, *grid.values[:2])
        pattern.frequency, pattern.assumptions = first.frequency, grid.assumptions
        patterns.append(pattern if RELATIVE in text.lines[0] else as_gain(pattern))
    return patterns


def _cut(text: Text) -> _Cut:
    prose = text.skip_prose()
    if not prose and text.line and len(numbers(text.peek() or "") or ()) == 4:
        text.expect_end("a cut")
    start, step, count, held, code, kind, components = text.values("the header of a cut", 7)
    line, basis = text.line, _basis(text, code, components)
    if kind not in (1, 2) or re.search("near|planar", " ".join(prose), re.IGNORECASE):
        raise text.error("is not a polar or conical cut of a far field", "Export a spherical cut")
    values = complex_columns(text.rows(text.count(count, "the count of samples"), 4, "the cut"))
    swept, fixed = start + step * np.arange(count), np.array([held])
    theta, phi = (swept, fixed) if kind == 1 else (fixed, swept)
    fields = spherical_components(theta, phi, values.reshape(2, len(theta), len(phi)), basis)
    theta, phi = np.broadcast_arrays(theta, phi)
    frequency = stated_frequency(" ".join(prose))
    return _Cut(line, frequency, (kind == 1, held), theta, phi, np.reshape(fields, (2, -1)))


def _ends_prose(line: str) -> bool:
    return unpadded(line).startswith("++++")


def recognises_grid(head: list[str]) -> bool:
    return any(
        _ends_prose(line) and len(numbers(second) or ()) == 4
        for line, second in zip(head, head[2:], strict=False)
    )


def read_grid(path: Path, options: ImportOptions) -> list[Pattern]:
    text = Text(path)
    frequencies = _listed_frequencies(text)
    if text.values("the file type", 1) != [1]:
        raise text.error("has a file type other than 1", EXPORT_AGAIN)
    sets, code, components, kind = text.values("the counts of sets and components", 4)
    count, basis = text.count(sets, "the number of sets"), _basis(text, code, components)
    if kind not in (_UV_GRID, _THETA_PHI_GRID):
        raise text.error(
            f"has grid type {kind:g}, which is not supported", "Export a theta-phi or u-v grid"
        )
    if frequencies and len(frequencies) != count:
        raise text.error(f"has {count} sets for {len(frequencies)} frequencies", EXPORT_AGAIN)
    centres = [text.values(f"the centre of set {index + 1}", 2) for index in range(count)]
    patterns = [_grid_set(text, centre, basis, kind == _UV_GRID) for centre in centres]
    text.expect_end("the last set")
    for pattern, frequency in zip(patterns, frequencies, strict=False):
        pattern.frequency = frequency
    return patterns


def _listed_frequencies(text: Text) -> list[float]:
    frequencies: list[float] = []
    scale = None
    while not _ends_prose(line := text.take("the line ++++")):
        if match := re.search(rf"frequencies\W*\[({_UNIT})\]\W*?(\d.*)?$", line, re.IGNORECASE):
            scale, line = _SCALES[match[1].lower()], match[2] or ""
        elif single := stated_frequency(line):
            frequencies.append(single)
        if scale and numbers(line):
            frequencies += [scale * value for value in text.parsed(line, "frequencies")]
    return frequencies


def _grid_set(text: Text, centre: list[float], basis: tuple[str, ...], is_uv: bool) -> Pattern:
    x_start, y_start, x_end, y_end = text.values("the limits of the grid", 4)
    *sizes, ragged = text.values("the size of the grid", 3)
    columns, rows = (text.count(size, "a count of samples") for size in sizes)
    line = text.line
    if (columns > 1 and x_start == x_end) or (rows > 1 and y_start == y_end):
        raise text.error("the limits of the grid are equal", EXPORT_AGAIN)
    if ragged:
        values = _ragged_rows(text, rows, columns)
    else:
        values = complex_columns(text.rows(rows * columns, 4, "the grid")).reshape(2, rows, columns)
    x, y = np.linspace(x_start, x_end, columns), np.linspace(y_start, y_end, rows)
    x, y = (
        axis + shift * np.diff(axis[:2]).sum() for axis, shift in zip((x, y), centre, strict=True)
    )
    if max(abs(x).max(), abs(y).max()) > (2 if is_uv else 720):
        raise text.error("the limits of the grid are out of range", EXPORT_AGAIN, line - 1)
    if not is_uv:
        fields = np.array(spherical_components(y, x, values, basis))
        _mend_poles(y, x, fields)
        return as_gain(Pattern(text.path, line, y, x, fields[0], fields[1]))
    values = values[:, np.argsort(y)][:, :, np.argsort(x)].swapaxes(1, 2)
    try:
        pattern = Pattern(text.path, line, *from_chart("uv", np.sort(x), np.sort(y), values, basis))
    except ValueError as error:
        raise text.error(str(error), "Export a theta-phi grid", line) from None
    pattern.assumptions.append("The u-v grid is interpolated onto a grid of θ and φ.")
    return as_gain(pattern)


def _mend_poles(theta: Real, phi: Real, fields: Complex) -> None:
    """At a pole, GRASP refers some of a grid's samples to the wrong azimuth.

    A pole has one field. The sample that agrees best with the next ring gives it for all.
    """
    for row in np.flatnonzero(theta.round(6) % 180 == 0) if len(theta) > 1 else ():
        south = abs(theta[row]) == 180
        pole, ring = (turn_at_pole(fields[:, r], -phi, south) for r in (row, row - 1 if row else 1))
        if abs(pole - pole[:, :1]).max() > 1e-3 * abs(pole).max():
            best = np.linalg.norm(pole - ring.mean(axis=1, keepdims=True), axis=0).argmin()
            fields[:, row] = turn_at_pole(pole[:, best, None], phi, south)


def _ragged_rows(text: Text, rows: int, columns: int) -> Complex:
    """Each row has its own first column and length."""
    if rows * columns > 20 * len(text.lines):
        raise text.error(f"declares {rows} by {columns} samples and holds far fewer", EXPORT_AGAIN)
    values = np.full((2, rows, columns), np.nan + 0j)
    for row in range(rows):
        first, length = text.values("the start and length of a row", 2)
        start, count = text.count(first, "the start") - 1, text.count(length, "the length", 0)
        if start + count > columns:
            raise text.error(f"this row runs past the grid's {columns} columns", EXPORT_AGAIN)
        values[:, row, start : start + count] = complex_columns(text.rows(count, 4, "the row"))
    return values
