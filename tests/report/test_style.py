import codecs

import pytest
from matplotlib.colors import to_hex

from copol.report.canvas import own_style, styled
from copol.report.design import cuts, maps, planes
from copol.report.design.view import DesignView
from copol.report.style import check_style
from copol.support.errors import CopolWarning, InputError
from tests.report.cases import designed

OWN = """\
# For slides, 90° wide
figure.figsize: 7, 4
font.family: DejaVu Sans
font.size: 14   # large
lines.linewidth: 2
lines.color: #123456
axes.prop_cycle: cycler(color=['aa0000', '#00bb00']) + cycler(ls=['-', ':'])
image.cmap: gray
text.usetex: False
"""


def style_file(tmp_path, content):
    path = tmp_path / "style.mplstyle"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def drawn_cut(path):
    view = DesignView(*designed("line"))
    with own_style(path), styled():
        plot = cuts.components_plot(view, planes.principal_cuts(view)[0])
        lines = plot.figure.axes[0].lines
        looks = {n.get_label(): (to_hex(n.get_color()), n.get_linewidth()) for n in lines}
        return plot.figure, looks, plot.svg


def test_colours_fonts_sizes_and_widths_take_effect_and_end_with_the_block(tmp_path):
    _, usual, before = drawn_cut(None)
    figure, looks, svg = drawn_cut(style_file(tmp_path, OWN))
    assert looks["Total"] == ("#123456", 2 * usual["Total"][1])
    assert looks["Cross-polar"][0] == "#00bb00"
    assert looks["Co-polar"][0] == usual["Co-polar"][0]
    assert figure.get_figwidth() == 7
    assert b"14px" in svg
    assert b"DejaVu Sans" in svg
    assert drawn_cut(None)[2] == before


def test_maps_take_the_colour_map_and_large_text_stays_inside(tmp_path):
    with own_style(style_file(tmp_path, OWN)), styled():
        figure = next(maps.pattern_maps(DesignView(*designed("planar")))).figure
        colours = figure.axes[0].collections[0].get_facecolor()
        used = figure.get_tightbbox()
    assert (colours[:, 0] == colours[:, 2]).all()
    assert min(used.x0, used.y0) >= 0
    assert used.x1 <= figure.get_figwidth()


@pytest.mark.parametrize(
    "content",
    [
        OWN.encode("utf-16"),
        OWN.replace("\n", "\r").encode("cp1252"),
        codecs.BOM_UTF8 + OWN.replace("\n", "\r\n").replace("font.size", "Font.Size").encode(),
    ],
)
def test_other_encodings_and_line_ends_read_the_same(tmp_path, content):
    assert drawn_cut(style_file(tmp_path, content))[2] == drawn_cut(style_file(tmp_path, OWN))[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("text.usetex: True", "text.usetex: cannot be set, as it would run other programs"),
        ("figure.hooks: os:getcwd", "figure.hooks: cannot be set"),
        ("backend: TkAgg", "backend: cannot be set"),
        ("svg.hashsalt: None", "svg.hashsalt: cannot be set"),
        ("font.sise: 9", "Did you mean 'font.size'"),
        ("font.size: large", "font.size: Could not convert"),
        ("font.size: 900", "must be from 3 to 30"),
        ("font.size 9", "expected 'key: value'"),
        ("grid.color: 0.4", "grid.color: is given twice"),
        ("image.cmap: virids", "Did you mean 'viridis'"),
        ("axes.prop_cycle: cycler(color=[str(1)])", "not a cycler of plain values"),
        ("axes.prop_cycle: cycler(color=['bleu'])", "bleu"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, line, message):
    with pytest.raises(InputError, match=f"style.mplstyle:3: .*{message}"):
        check_style(style_file(tmp_path, f"grid.color: 0.5\n\n{line}\n"))


def test_a_missing_font_is_a_warning(tmp_path):
    with pytest.warns(CopolWarning, match="the font No Such Face is not installed"):
        check_style(style_file(tmp_path, "font.serif: No Such Face"))


def test_the_settings_follow_values_and_not_comments(tmp_path):
    settings = check_style(style_file(tmp_path, OWN))
    assert check_style(style_file(tmp_path, OWN.replace("large", "huge"))) == settings
    assert check_style(style_file(tmp_path, OWN.replace("00bb00", "00bc00"))) != settings
