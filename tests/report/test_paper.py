import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import copol
from copol.report import write_design, write_family, write_index
from copol.report.canvas import styled
from copol.report.paper.cuts import cut_figure
from copol.report.paper.folder import write_paper
from copol.report.paper.keys import Cut, Layout, Paper, PaperKeys
from copol.report.paper.latex import escape, latex
from copol.report.paper.layouts import layout_figure
from copol.report.paper.results import Results
from copol.report.paper.sheet import Sheet, Value
from copol.support.config import Document
from tests.report.cases import CASES, LINE, MARKUP, NAMES, Parsed, analytic, designed

SPECIAL = r"=%&_#\{}$^~ θ <i>"
SCAN = {
    "array": "row",
    "domain": {"cut": 0},
    "beam": {"polarization": "theta"},
    "scan": {"theta": [0, 20], "step": 20},
    "cases": {SPECIAL: {"seed": 1}, "other": {"seed": 2}},
    "published": {
        "citation": "Somebody",
        "figures": [{"label": "DRR", "metric": "drr", "value": 3, "deviation": 1, "case": SPECIAL}],
    },
}
KEYS = {
    "citation": MARKUP,
    "figures": [
        {"number": 1, "kind": "omitted", "reason": MARKUP},
        {"number": "2a", "kind": "cut", "designs": [MARKUP, "scan"], "caption": SPECIAL},
        {"number": "2b", "kind": "map", "design": "planar", "show": "axial_ratio"},
        {"number": 3, "kind": "layout", "design": "planar"},
        {"number": "4.1", "kind": "layout", "array": "cylinder"},
    ],
    "tables": [
        {"number": "I", "kind": "weights", "designs": MARKUP, "caption": SPECIAL},
        {"number": "II", "kind": "metrics", "designs": "scan", "published": {"=Time": [1, "=2"]}},
    ],
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Array files and design folders by name."""
    home = tmp_path_factory.mktemp("résultats y")
    arrays = {name: designed(name)[0] for name in ("line", "planar", "cylinder")}
    arrays["row"] = analytic({"kind": "isotropic"}, LINE)
    designs = {MARKUP: home / "designs" / "a b#1 50%ü"}
    designs |= {name: home / "designs" / name for name in ("planar", "scan")}
    for name, case in ((MARKUP, "line"), ("planar", "planar")):
        array, design = designed(case)
        metrics = json.loads(json.dumps(design.metrics))
        metrics["provenance"]["specification"]["array"] = case
        write_design(array, replace(design, metrics=metrics), designs[name], None)
    write_family(arrays["row"], copol.synthesize_family(arrays["row"], SCAN), designs["scan"], None)
    for name, array in arrays.items():
        copol.save_array(array, home / "arrays" / f"{name}.nc")
    return {name: home / "arrays" / f"{name}.nc" for name in arrays}, designs


def written(stored, folder, **keys):
    document = Document.load({"citation": "Somebody", **keys})
    write_paper(Paper(document, document.validate(PaperKeys)), *stored, folder, MARKUP)
    return folder


@pytest.fixture(scope="module")
def folder(stored):
    return written(stored, stored[1]["scan"].parents[1] / "papers" / "one", **KEYS)


def rows_of(file):
    with file.open(encoding="utf-8", newline="") as stream:
        return list(csv.reader(stream, quoting=csv.QUOTE_NONNUMERIC))


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_files_carry_the_papers_numbers_and_the_page_links_to_each(folder):
    figures = {
        f"figures/figure{n}.{kind}" for n in ("2a", "2b", 3, "4.1") for kind in ("pdf", "svg")
    }
    names = ("tableI", "tableII", "published")
    tables = {f"tables/{name}.{kind}" for name in names for kind in ("html", "csv", "tex")}
    assert {path.as_posix() for path in contents(folder)} == {"report.html", *figures, *tables}
    page = Parsed(folder / "report.html")
    designs = {
        f"../../designs/{n}/report.html" for n in ("a%20b%231%2050%25%C3%BC", "planar", "scan")
    }
    assert {link for link in page.links if link[0] != "#"} == figures | tables | designs
    assert "Figure 1" in page.text and "No reason is given." not in page.text


def test_users_text_stays_text(folder):
    for file in (folder / "report.html", folder / "tables" / "tableI.html"):
        page = Parsed(file)
        assert not page.tags & {"script", "b", "i"}
        assert MARKUP in page.text and SPECIAL in page.text
    assert [row[0] for row in rows_of(folder / "tables" / "tableI.csv")] == [
        *("Port", "'=1+1"),
        *NAMES[1:],
    ]
    head, *rows = rows_of(folder / "tables" / "tableII.csv")
    assert head[2:4] == [f"'{SPECIAL}", f"'{SPECIAL}, deviation"]
    assert [row[:3] for row in rows] == [
        ["DRR", "published", 3],
        ["DRR", "computed", 1],
        ["'=Time", "published", "1"],
    ]
    assert (
        r"\caption{=\%\&\_\#\textbackslash{}\{\}\$\textasciicircum{}\textasciitilde{} $\theta$ "
        r"\textless{}i\textgreater{}."
    ) in (folder / "tables" / "tableI.tex").read_text("utf-8")


def test_a_second_writing_has_the_same_bytes_and_leaves_nothing_earlier(stored, folder, tmp_path):
    assert contents(written(stored, tmp_path, **KEYS)) == contents(folder)
    shutil.copy(tmp_path / "tables" / "tableI.tex", tmp_path / "tables" / "table_mine.tex")
    assert {path.name for path in contents(written(stored, tmp_path))} == {
        "report.html",
        "table_mine.tex",
    }
    assert (tmp_path / "figures").is_dir()


@pytest.mark.parametrize("axis", ["angle", "sine"])
def test_the_cuts_of_a_scan_are_the_array_factor(stored, axis):
    keys = Cut(kind="cut", number=1, designs="scan", case="other", show="e_theta", axis=axis)
    with styled():
        axes = cut_figure(keys, Results(*stored))[0].axes
    assert [line.get_label() for line in axes.lines] == ["θ = 0°", "θ = 20°"]
    for line, beam in zip(axes.lines, np.radians([0, 20]), strict=True):
        x, level = line.get_xydata()[np.isfinite(line.get_ydata())].T
        sine = x if axis == "sine" else np.sin(np.radians(x))
        factor = abs(np.exp(1j * np.pi * np.outer(sine - np.sin(beam), range(6))).mean(axis=1))
        assert (sine[0], sine[-1]) == (-1, 1)
        np.testing.assert_allclose(10 ** (level / 20), factor, atol=2e-3)


def test_a_cone_has_the_axial_ratio_of_the_far_field(stored):
    keys = Cut(kind="cut", number=1, designs="planar", show="axial_ratio", theta=25, span=(40, 80))
    with styled():
        phi, ratio = cut_figure(keys, Results(*stored))[0].axes.lines[0].get_data()
    array, design = designed("planar")
    field = copol.far_field(array, design.weights, theta=25, phi=phi)
    left, right = (abs(field.e_theta + j * field.e_phi).values.ravel() for j in (-1j, 1j))
    np.testing.assert_allclose(ratio, 20 * np.log10((right + left) / (right - left)), atol=1e-6)


def test_weights_take_the_papers_order_and_its_common_phase(stored, tmp_path):
    weights = designed("line")[1].weights.values[::-1]
    theirs = weights / abs(weights).max() * np.exp(2j)
    printed = np.column_stack([abs(theirs), np.angle(theirs, deg=True)])
    table = {"number": 1, "kind": "weights", "designs": MARKUP, "ports": NAMES[::-1]}
    table |= {"columns": ["x", "amplitude", "phase"], "published": {MARKUP: printed}}
    written(stored, tmp_path, tables=[table])
    found = np.array([row[2:] for row in rows_of(tmp_path / "tables" / "table1.csv")[1:]])
    np.testing.assert_allclose(found[:, 0], np.arange(1.25, -1.5, -0.5))
    np.testing.assert_allclose(found[:, [2, 4]], printed, atol=1e-3)
    assert "correlation of 1.00" in Parsed(tmp_path / "report.html").text


def stored_alone(home, array, specification):
    design = copol.synthesize(array, {"array": "one", "baselines": False, **specification})
    copol.save_array(array, home / "one.nc")
    write_design(array, design, home / "one", None)
    return {"one": home / "one.nc"}, {"one": home / "one"}


def test_a_designs_layout_is_in_wavelengths_at_its_own_frequency(tmp_path):
    layout = LINE | {"count": 2, "spacing": "149.896229 mm"}
    array = analytic({"kind": "isotropic"}, layout, frequency=["1 GHz", "2 GHz"])
    asked = {
        "frequency": "2 GHz",
        "domain": {"cut": 0},
        "beam": {"theta": 0, "polarization": "any"},
    }
    results = Results(*stored_alone(tmp_path, array, asked))
    with styled():
        canvas, _ = layout_figure(Layout(kind="layout", number=1, design="one"), results)
    left, right = (disc.vertices[0, 0] for disc in canvas.axes.collections[0].get_paths())
    assert right - left == pytest.approx(1)


@pytest.mark.parametrize(("own", "is_drawn"), [({}, True), ({"polarization": "phi"}, False)])
def test_a_cut_has_no_mask_that_bounds_another_polarization(tmp_path, own, is_drawn):
    entry = {"region": {"theta": [40, 60]}, "relative_to": "beam", "max_db": -15, **own}
    asked = {"domain": {"cut": 0}, "beam": {"theta": 0, "polarization": "theta"}}
    array = analytic({"kind": "ideal_dual"}, LINE, pattern_step=5)
    results = Results(*stored_alone(tmp_path, array, asked | {"cross_polarization": entry}))
    with styled():
        axes = cut_figure(Cut(kind="cut", number=1, designs="one", show="cross"), results)[0].axes
    assert ("Mask" in [line.get_label() for line in axes.lines]) == is_drawn


def test_a_table_leaves_out_no_port_of_a_later_design(stored, tmp_path):
    array, specification = CASES["planar"]()
    asked = {key: specification[key] for key in ("domain", "beam")}
    arrays, designs = stored_alone(
        tmp_path, array.isel(port=[0, 1]).drop_dims("port_in", errors="ignore"), asked
    )
    table = {"number": 1, "kind": "weights", "designs": ["one", "planar"]}
    with pytest.raises(copol.InputError, match="'one' has no port"):
        written((stored[0] | arrays, stored[1] | designs), tmp_path / "paper", tables=[table])


@pytest.mark.parametrize(
    ("key", "item", "message"),
    [
        ("figures", {"kind": "cut", "designs": "scan", "theta": 7}, "no beam of 'scan' lies at θ"),
        ("figures", {"kind": "cut", "designs": MARKUP, "phi": 90}, "nothing to draw"),
        ("figures", {"kind": "map", "design": MARKUP}, r"\]\.design.*is a cut"),
        ("tables", {"kind": "weights", "designs": "scan"}, "is a family"),
        ("tables", {"kind": "weights", "designs": "planar", "ports": "1X"}, "has no port '1X'"),
        (
            "tables",
            {"kind": "weights", "designs": "planar", "published": {"planar": [[1, 0]]}},
            "1 weight for 18 ports",
        ),
        ("tables", {"kind": "metrics", "designs": "planar", "metrics": "ddr"}, "Did you mean"),
        ("tables", {"kind": "metrics", "designs": "scan", "published": {"t": 1}}, "for 2 columns"),
    ],
)
def test_what_the_results_cannot_give_is_named_and_nothing_is_written(
    stored, tmp_path, key, item, message
):
    with pytest.raises(copol.InputError, match=message):
        written(stored, tmp_path, **{key: [{"number": 1, **item}]})
    assert not list(tmp_path.iterdir())


def test_the_index_links_to_a_paper_but_not_to_a_missing_page(stored, folder):
    index = folder.parents[1] / "index.html"
    write_index(index, "Study", *stored, {}, {"one": folder})
    assert [link for link in Parsed(index).links if link[0] != "#"] == ["papers/one/report.html"]


@given(st.text())
def test_text_adds_no_structure_to_a_latex_table(text):
    source = latex(Sheet("t", text, [text, "b"], [[text, Value(-1.5, 1)]]), text)
    for escaped in (r"\\", r"\%", r"\&", r"\{", r"\}", r"\$", r"\#"):
        source = source.replace(escaped, "")
    assert (source.count("%"), source.count("&"), source.count("#")) == (1, 2, 0)
    assert source.count("{") == source.count("}") and source.count("$") % 2 == 0
    assert len(source.splitlines()) == 13


def test_latex_spells_out_what_pdflatex_lacks():
    assert escape("[é--°") == r"{[}\'{e}-\kern0pt-$^\circ$"
    assert escape("天") == r"\ifdefined\Umathcode 天\else(U+5929)\fi{}"
