import pytest

import copol
from copol.report import write_index
from copol.report.published import judge
from copol.synthesis.published import PublishedFigure
from tests.report.cases import MARKUP, Parsed, designed


def test_the_index_lists_designs_papers_and_arrays(study):
    page = Parsed(study / "index.html")
    assert not page.tags & {"script", "b", "i"}
    assert "3 designs, 2 arrays. 2 met, 1 infeasible." in page.text
    assert f"{designed('line')[1].metrics['realized_gain_dbi']:.2f} dBi" in page.text
    for words in (MARKUP, "7.5 dBi", "Rounded <i>.", "290 MHz, 300 MHz, 310 MHz", "nec"):
        assert words in page.text
    assert "designs/a%20b%231%2050%25%C3%BC/report.html" in page.links


def test_an_empty_study_has_an_index(tmp_path):
    write_index(tmp_path / "index.html", "Empty", {}, {})
    assert "0 designs, 0 arrays." in Parsed(tmp_path / "index.html").text


def test_a_damaged_result_is_named(tmp_path):
    (tmp_path / "metrics.json").write_text('{"status": ')
    with pytest.raises(copol.InputError, match=r"metrics\.json: is missing or damaged"):
        write_index(tmp_path / "index.html", "Study", {}, {"one": tmp_path})
    assert not (tmp_path / "index.html").exists()


@pytest.mark.parametrize(
    ("metric", "value", "computed", "met", "verdict"),
    [
        ("peak_sidelobe_db", -16.8, -16.72, True, "reproduced"),
        ("peak_sidelobe_db", -16.8, -16.6, True, "differs"),
        ("peak_sidelobe_db", -17, -16.6, True, "reproduced"),
        ("peak_sidelobe_db", -16.8, -18, True, "better"),
        ("peak_sidelobe_db", -16.8, -18, False, "differs"),
        ("realized_gain_dbi", 12.5, 13, True, "better"),
        ("realized_gain_dbi", 12.5, None, True, "differs"),
        ("axial_ratio_db", 0.2, 0.29, True, "differs"),
        ("drr", 5, 4, True, "better"),
    ],
)
def test_the_verdict_on_a_published_figure(metric, value, computed, met, verdict):
    figure = PublishedFigure(label="", value=value, metric=metric)
    assert judge(figure, {metric: computed, "met": met}) == verdict
