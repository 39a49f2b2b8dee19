import numpy as np
import pytest

import copol
from copol.report import write_array_report
from copol.report.array import checks, embedded, network
from copol.report.array.view import ArrayView
from copol.report.canvas import styled
from tests.report.cases import GRID, MARKUP, NAMES, Parsed, analytic, curve, designed

ALONE = {"kind": "list", "positions": [[0, 0, 0]]}


def plots(build, array):
    with styled():
        return {plot.name: plot for plot in build(ArrayView(array)).blocks[-1].plots}


def text_of(array, folder):
    write_array_report(array, folder / "array.html", "array")
    return Parsed(folder / "array.html").text


def test_a_short_dipole_is_drawn_with_its_closed_form_gain():
    drawn = plots(embedded.patterns, analytic({"kind": "short_dipole"}, ALONE))
    theta, gain = curve(drawn["ports_0"], "Port 1")
    assert 10 ** (gain / 10) == pytest.approx(1.5 * np.cos(np.radians(theta)) ** 2, abs=1e-9)
    assert curve(drawn["ports_1"], "Port 1")[1] == pytest.approx(1.761, abs=1e-3)


def test_negative_theta_is_the_opposite_half_plane():
    array = analytic({"kind": "cos_q"}, ALONE | {"normals": [[-1, 0, 1]]})
    theta, gain = curve(plots(embedded.patterns, array)["ports_0"], "Port 1")
    assert theta[np.argmax(gain)] == -45


def test_the_hand_of_a_port_is_named(tmp_path):
    array = analytic({"kind": "cos_q", "polarization": "lhcp"}, ALONE)
    assert curve(plots(embedded.patterns, array)["components"], "LHCP")[1].max() > 5
    assert "left, AR 0.0 dB" in text_of(array, tmp_path)


def test_a_lossless_array_radiates_what_it_does_not_return():
    array, _ = designed("wideband")
    assert curve(plots(network.efficiency, array)["power"], "Sum")[1] == pytest.approx(100, abs=2)
    drawn = plots(network.scattering, array)
    megahertz, reflection = curve(drawn["s_frequency"], "Port 2")
    assert megahertz.tolist() == [290, 300, 310]
    assert reflection == pytest.approx(20 * np.log10(abs(array.s.values[:, 1, 1])))


def test_a_check_that_cannot_be_made_does_not_pass(tmp_path):
    array, _ = designed("measured_like")
    results = [row[1].text for row in checks.checks(ArrayView(array)).blocks[0].rows]
    assert results == ["not made", "not made", "not made", "passed", "failed"]
    text = text_of(array, tmp_path)
    assert "dBi" not in text and "E_θ only" in text


def test_names_stay_text(study):
    page = Parsed(study / "arrays" / "line.html")
    assert not page.tags & {"script", "b"}
    assert MARKUP in page.text and all(name in page.text for name in NAMES)


def test_the_faulty_port_of_a_real_export_is_the_verdict(samples, tmp_path):
    with pytest.warns(copol.CopolWarning):
        array = copol.read(samples / "hfss_array/pyaedt_2x2_complete/pyaedt_antenna_metadata.json")
    text = text_of(array, tmp_path)
    assert "A physical check fails. At 1 port: power balance." in text
    assert f"Port '{array.port.values[0]}' at 26 GHz" in text


def test_the_page_of_a_thousand_ports_stays_small(tmp_path):
    array = analytic({"kind": "cos_q"}, GRID | {"count": [32, 32]}, pattern_step=15)
    assert "All 1,024 ports" in text_of(array, tmp_path)
    assert (tmp_path / "array.html").stat().st_size < 1_000_000
