"""kinjoint export, from each kind of file to each kind."""

import json
from xml.etree import ElementTree

import pytest

import kinjoint_wb
from sketches import slider_crank
from workshop import needs_assembly


def test_a_step_file_becomes_a_robot_of_the_given_density(cli, tmp_path):
    cli("example", "slider-crank", "-o", "m.step")
    masses = []
    for density in (1000, 2700):
        said = cli("export", "m.step", "--ground", "Frame", "--density", density, "-o", "m.urdf").stdout
        masses.append(sum(float(each.get("value")) for each in ElementTree.parse(tmp_path / "m.urdf").iter("mass")))
    assert masses[1] == pytest.approx(2.7 * masses[0]) and "2700 kg/m3" in said


def test_contacts_are_exported_as_a_model_that_moves_the_same(cli):
    cli("example", "jansen", "-o", "m.step")
    cli("export", "m.step", "--ground", "Frame", "-o", "m.json")
    data = json.loads(cli("analyze", "m.json", "--json", "-").stdout)
    assert (data["mobility"], [body["label"] for body in data["bodies"] if body["grounded"]]) == (1, ["Frame"])


def test_a_model_becomes_mjcf_with_no_freecad(cli, tmp_path):
    cli("example", "bennett", "-o", "m.json")
    data = json.loads(cli("export", "m.json", "-o", "m.xml", "--json", "-", KINJOINT_FREECAD="false").stdout)
    assert data["file"] == "m.xml" and ElementTree.parse(tmp_path / "m.xml").find("equality") is not None
    assert "End the name" in cli("export", "m.json", "-o", "m.obj", status=2).stderr
    assert "--density" in cli("export", "m.json", "-o", "n.json", "--density", 5, status=2).stderr


@needs_assembly
@pytest.mark.parametrize("source", ["m.step", "m.json"])
def test_a_file_becomes_an_assembly_with_no_redundancy(cli, source):
    cli("example", "jansen", "-o", source)
    cli("export", source, "--ground", "Frame", "-o", "made.FCStd")
    data = json.loads(cli("analyze", "made.FCStd", "--json", "-").stdout)
    assert (data["source"], data["mobility"], data["redundant"], data["conflicts"]) == ("constraints", 1, 0, [])


@needs_assembly
def test_a_sketch_becomes_an_assembly_of_struts_with_its_slider(cli, tmp_path):
    kinjoint_wb.save(slider_crank("axis").document, tmp_path / "m.FCStd")
    cli("export", "m.FCStd", "-o", "made.FCStd")
    assert json.loads(cli("analyze", "made.FCStd", "--json", "-").stdout)["mobility"] == 1


@pytest.mark.parametrize(
    ("output", "unit", "message"),
    [("m.FCStd", "yard", "yard"), ("m.urdf", "yard", "yard"), ("n.json", "m", "Leave it out")],
)
def test_a_unit_that_cannot_be_used_is_refused(cli, tmp_path, output, unit, message):
    cli("example", "crank-rocker", "-o", "m.json")
    assert message in cli("export", "m.json", "-o", output, "--unit", unit, status=2).stderr
    assert not (tmp_path / output).exists()
