import json

import pytest

import copol
from copol.patterns.provenance import Provenance, content_sha256
from copol.support.files import sha256
from tests.report.cases import analytic, designed

SPEC = "domain: {cut: 0}\nbeam: {theta: 0, polarization: y}\nfrequency: 300 MHz\nbaselines: no\n"


@pytest.mark.parametrize("case", ["line", "measured_like", "wideband", "rotation"])
def test_a_design_records_the_hash_that_its_array_has_when_read_again(case, tmp_path):
    array, design = designed(case)
    copol.save_array(array, tmp_path / "array.nc")
    recorded = design.metrics["provenance"]["array"]["content_sha256"]
    assert recorded == content_sha256(copol.open_array(tmp_path / "array.nc"))


def test_the_hash_follows_all_that_changes_a_figure_and_no_description():
    array = designed("wideband")[0]
    changed = [
        array,
        array.assign(s=0.999 * array.s),
        array.assign(z0=array.z0 + 1),
        array.assign_coords(port=array.port.values[::-1]),
        array.assign_attrs(level="relative"),
    ]
    assert len(set(map(content_sha256, changed))) == len(changed)
    assert content_sha256(array.assign_attrs(provenance="{}")) == content_sha256(array)


def test_comments_and_place_of_a_specification_leave_no_trace_and_its_values_do(tmp_path):
    def origin(name, text):
        (tmp_path / name).write_bytes(text.encode())
        return copol.synthesize(designed("wideband")[0], tmp_path / name).metrics["provenance"]

    first, seeded = origin("a.yaml", SPEC), origin("c.yaml", SPEC + "seed: 7")
    assert origin("b.yaml", "# Reworded\n" + SPEC.replace("\n", "\r\n")) == first
    assert (first["specification"]["seed"], seeded["specification"]["seed"]) == (0, 7)
    assert seeded["specification_sha256"] != first["specification_sha256"]
    assert tmp_path.name not in json.dumps(first)


def test_a_file_given_by_its_absolute_path_is_recorded_by_name_and_hash(tmp_path):
    table = tmp_path / "places.csv"
    table.write_text("x (mm),y (mm)\n0,0\n150,0\n")
    array = analytic({"kind": "isotropic"}, {"kind": "csv", "file": str(table)})
    origin = Provenance.of(array)
    assert origin.sources == [{"file": "places.csv", "sha256": sha256(table)}]
    assert origin.model["layout"]["file"] == "places.csv"
    assert tmp_path.name not in array.attrs["provenance"]
