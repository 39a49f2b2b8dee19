"""What a model says of its size and cost before it runs."""

import tracemalloc

import pytest

import copol
from copol.em_models import load_model
from copol.support.cost import Cost

ROW = {"kind": "linear", "count": 3, "spacing": "0.7 lambda"}
DIPOLES = {"frequency": "1 GHz", "element": "dipole", "layout": ROW}
DECK = "GW 1 11 0 0 -0.24 0 0 0.24 0.001\nGE 0\nEX 0 1 6 0 1\nFR 0 2 0 0 290 10\nEN\n"


def sizes(array):
    return (*(array.sizes[n] for n in ("port", "frequency")), array.e_theta[0, 0].size)


@pytest.mark.parametrize("engine", ["analytic", "nec", "gsm"])
def test_size_is_that_of_the_array_and_memory_is_not_underestimated(engine, tmp_path):
    loaded = load_model({"engine": engine, **DIPOLES, "pattern_step": 2})
    size, cost = loaded.model.size(loaded.document), loaded.model.cost(loaded.document)
    tracemalloc.start()
    array = loaded.simulate()
    copol.save_array(array, tmp_path / "array.nc")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size[:3] == sizes(array)
    assert size.radius == pytest.approx(0.7 + 0.25)
    assert peak < cost.memory


def test_size_of_a_deck(tmp_path):
    (tmp_path / "dipole.nec").write_text(DECK)
    loaded = load_model(tmp_path / "dipole.nec")
    size = loaded.model.size(loaded.document)
    assert size[:3] == sizes(loaded.simulate())
    assert size.radius == pytest.approx(0.24, rel=0.01)
    assert 0 < loaded.model.cost(loaded.document).seconds < 2


def test_an_import_grows_with_its_layout(tmp_path):
    array = copol.simulate({"engine": "analytic", "frequency": "1 GHz", "element": "dipole"})
    copol.save_array(array, tmp_path / "one.nc")
    loaded = load_model({"files": str(tmp_path / "one.nc"), "layout": ROW})
    assert loaded.model.size(loaded.document)[:3] == sizes(loaded.simulate())
    assert loaded.model.cost(loaded.document).memory > 0


def test_parts_are_costed_without_openems(monkeypatch):
    monkeypatch.setenv("PATH", "")
    loaded = load_model({**DIPOLES, "engine": "openems", "element": "patch"}, check=False)
    model, document = loaded.model, loaded.document
    costs = [model.part_cost(document, part).seconds for part in model.parts(document)]
    first, second, _, isolated = costs
    assert first > second > isolated > model.cost(document).seconds
    assert sum(costs) == pytest.approx(model.job(document).estimate().seconds, rel=0.1)
    assert model.size(document).ports == 3


def test_a_shared_element_is_costed_without_openems(monkeypatch):
    monkeypatch.setenv("PATH", "")
    keys = {"engine": "gsm", "element": "dielectric_resonator", "ground": "infinite"}
    loaded = load_model(DIPOLES | keys, check=False)
    element = loaded.model.part_cost(loaded.document, None)
    assert element.seconds > 10 * loaded.model.cost(loaded.document).seconds


def test_an_engine_without_parts_has_none_to_cost():
    loaded = load_model(DIPOLES)
    assert loaded.model.part_cost(loaded.document, None) == Cost()
