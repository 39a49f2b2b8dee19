"""copol's plot style, and a study's own matplotlib style file that is laid over it."""

import ast
import os
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.rcsetup import cycler

from copol.support.errors import InputError, did_you_mean, listing, warn
from copol.support.text import read_text

#: Okabe and Ito's colours, which colour-blind readers tell apart.
_PALETTE = ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"]
#: Inches: one column of a paper. Points: its text.
WIDTH, FONT_SIZE = 3.5, 8.0

#: Figures state their own widths and sizes, so a user's are applied afterwards, against these.
_LINES: dict[str, Any] = {"lines.linewidth": 1.0, "lines.markersize": 3.5, "lines.color": "black"}
_STYLE = {
    # STIX comes with matplotlib and matches Times. It embeds several times faster than DejaVu.
    "font.family": ["serif"],
    "font.serif": ["STIXGeneral", "Times New Roman", "Liberation Serif"],
    "font.size": FONT_SIZE,
    "figure.figsize": [WIDTH, 2.3],
    "text.parse_math": False,
    "axes.linewidth": 0.6,
    "axes.labelpad": 3,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "0.88",
    "grid.linewidth": 0.4,
    "hatch.linewidth": 0.4,
    **{f"{axis}tick.major.{k}": v for axis in "xy" for k, v in (("size", 2.5), ("width", 0.6))},
    **{f"{axis}tick.major.pad": 2 for axis in "xy"},
    "legend.frameon": False,
    "legend.borderaxespad": 0.1,
    "legend.borderpad": 0.2,
    "legend.labelspacing": 0.35,
    "legend.handlelength": 1.9,
    "legend.handletextpad": 0.45,
    "legend.columnspacing": 1.0,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "copol",
}

#: How keys start: why a style may not change them.
_REFUSED = {
    ("text.usetex", "text.latex.", "pgf.", "ps.", "animation.", "figure.hooks"): (
        "it would run other programs"
    ),
    ("svg.hashsalt", "axes.formatter.use_locale", "timezone"): (
        "figures would differ from one run or machine to the next"
    ),
    ("text.parse_math", "axes.formatter.use_mathtext"): "names would be read as formulas",
    ("svg.image_inline", "pdf.use14corefonts"): "figures would no longer hold all that they show",
    ("figure.autolayout", "figure.constrained_layout.use"): "copol sets the margins itself",
    ("backend", "interactive", "toolbar", "webagg.", "tk.", "macosx.", "docstring.", "_"): (
        "figures are only written to files"
    ),
}
#: key: (least, most), of what can still be drawn.
_RANGES = {
    "figure.figsize": (1.5, 20),
    "font.size": (3, 30),
    "savefig.dpi": (30, 1200),
    "figure.dpi": (30, 1200),
    "lines.linewidth": (0.05, 10),
    "lines.markersize": (0.1, 30),
}
#: All before a comment. A colour such as #0072b2 is none, straight after the colon or in quotes.
_SETTING = re.compile(r"""(?:"[^"]*"|'[^']*'|:\s*#[0-9a-fA-F]{6}(?:[0-9a-fA-F]{2})?\b|[^#])*""")
_CYCLER_PARTS = (
    *(ast.Expression, ast.Call, ast.keyword, ast.Name, ast.Load, ast.Constant),
    *(ast.List, ast.Tuple, ast.BinOp, ast.Add, ast.Mult),
)

_OWN: ContextVar[dict[str, Any] | None] = ContextVar("own_style", default=None)
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def own_style(path: str | os.PathLike[str] | None) -> Iterator[None]:
    """In here, `styled` lays this style file over copol's style."""
    texts = {} if path is None else _read(path)
    token = _OWN.set({key: _value(key, text) for key, text in texts.items()})
    try:
        yield
    finally:
        _OWN.reset(token)


def check_style(path: str | os.PathLike[str]) -> dict[str, str]:
    """Its settings as text. Raises an `InputError` for its first fault; warns of a missing font."""
    with own_style(path), styled():
        try:
            findfont(FontProperties(), fallback_to_default=False)
        except ValueError:
            now: Any = matplotlib.rcParams
            families = [n for kind in now["font.family"] for n in now.get(f"font.{kind}", [kind])]
            warn(
                f"{os.fspath(path)}: the font {listing(families)} is not installed, so figures "
                "use DejaVu Sans."
            )
    return _read(path)


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save in here. The caller's own settings have no effect, and come back after."""
    defaults = {k: v for k, v in matplotlib.rcParamsDefault.items() if not k.startswith("backend")}
    own = _OWN.get() or {}
    colours = own["axes.prop_cycle"].by_key().get("color", []) if "axes.prop_cycle" in own else []
    cycle = cycler(color=[*colours, *_PALETTE[len(colours) :]])
    settings: Any = defaults | _STYLE | own | _LINES | {"axes.prop_cycle": cycle}
    # The PDF writer sizes its font subsets by this key. At its default it embeds each font twice.
    settings["ps.fonttype"] = settings["pdf.fonttype"]
    with _ONE_AT_A_TIME, matplotlib.rc_context(settings), warnings.catch_warnings():
        # A name in a script that the font lacks is whole in the page's tables.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not")
        yield


def own_setting(key: str, otherwise: Any) -> Any:
    """What the study's style file says, for a figure whose default is not the style's."""
    return (_OWN.get() or {}).get(key, otherwise)


def restyle_lines(axes: Axes) -> None:
    """Scale widths and markers as the style file does, and give black curves its `lines.color`."""
    width, size, colour = (own_setting(key, usual) for key, usual in _LINES.items())
    for line in axes.lines:
        line.set_linewidth(line.get_linewidth() * (width / _LINES["lines.linewidth"]))
        line.set_markersize(line.get_markersize() * (size / _LINES["lines.markersize"]))
        if isinstance(own := line.get_color(), str) and own == _LINES["lines.color"]:
            line.set_color(colour)


def _read(path: str | os.PathLike[str]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for number, line in enumerate(read_text(path).replace("\xa0", " ").split("\n"), 1):
        setting = _SETTING.match(line)
        if not (setting and setting[0].strip()):
            continue
        key, colon, value = (part.strip() for part in setting[0].partition(":"))
        if not colon:
            hint = "Write one setting on each line, as in 'font.size: 9'"
            raise InputError("expected 'key: value'", file=path, line=number, hint=hint)
        try:
            if key.lower() in settings:
                raise InputError("is given twice", hint="Remove one")
            settings[key.lower()] = re.sub(r"""^(["'])([^"']*)\1$""", r"\2", value)
            _value(key.lower(), settings[key.lower()])
        except InputError as fault:
            raise InputError(
                fault.cause, file=path, line=number, key=key, hint=fault.hint
            ) from None
    return {key: value for key, value in settings.items() if not _refusal(key)}


def _refusal(key: str) -> str | None:
    return next((why for starts, why in _REFUSED.items() if key.startswith(starts)), None)


def _value(key: str, text: str) -> Any:
    if key not in matplotlib.rcParamsDefault:
        hint = did_you_mean(key, (k for k in matplotlib.rcParamsDefault if not _refusal(k)))
        raise InputError("matplotlib has no such setting", hint=hint)
    if why := _refusal(key):
        # Style files often say `text.usetex: False`, which changes nothing.
        defaults: Any = matplotlib.rcParamsDefault
        if text.lower() == str(_STYLE.get(key, defaults[key])).lower():
            return None
        raise InputError(f"cannot be set, as {why}", hint="Remove the line")
    if key == "axes.prop_cycle" and not _is_plain_cycler(text):
        hint = "Write it as cycler(color=['0072b2', 'd55e00'])"
        raise InputError("is not a cycler of plain values", hint=hint)
    try:
        value = matplotlib.RcParams.validate[key](text)
    except (ValueError, TypeError, SyntaxError, AttributeError) as error:
        raise InputError(str(error)) from None
    if key == "image.cmap" and value not in matplotlib.colormaps:
        raise InputError("no such colour map", hint=did_you_mean(value, matplotlib.colormaps))
    if key in _RANGES and value != "figure":
        (least, most), first = _RANGES[key], value[0] if isinstance(value, list) else value
        if not least <= first <= most:
            raise InputError(f"must be from {least} to {most}, not {first:g}")
    return value


def _is_plain_cycler(text: str) -> bool:
    """Older releases of matplotlib evaluate this text as Python."""
    try:
        parts = list(ast.walk(ast.parse(text, mode="eval")))
    except (SyntaxError, ValueError):
        return False
    names = {part.id for part in parts if isinstance(part, ast.Name)}
    return names == {"cycler"} and all(isinstance(part, _CYCLER_PARTS) for part in parts)
