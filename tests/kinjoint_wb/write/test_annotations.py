"""Joints drawn in the document, and documents saved without the GUI."""

import json
import zipfile
from xml.etree import ElementTree

import FreeCAD
import pytest

import kinjoint_wb
from commands import in_freecadcmd
from kinjoint import KinJointError
from workshop import Workshop, at, needs_assembly

pytestmark = needs_assembly


def drawn(document):
    return {tuple(obj.Parts): obj for obj in document.Objects if getattr(obj, "KinJointRole", "") == "Joint"}


def test_a_joint_is_drawn_on_its_axis_with_readable_properties():
    document = kinjoint_wb.example("slider-crank")
    group = kinjoint_wb.annotate(document)
    assert (group.Mobility, group.Redundant, group.KinJointFormat, len(drawn(document))) == (1, 3, 1, 4)
    guide = drawn(document)["Frame", "Slider"]
    assert (guide.JointType, guide.Label, guide.Evidence) == ("prismatic", "Guide (prismatic)", ["Joint003"])
    box = guide.Shape.BoundBox
    assert box.XLength > 3 * box.YLength
    assert tuple(box.Center) == pytest.approx((10 + (3600 - 300) ** 0.5, 0, 0), abs=1e-6)
    assert not any("Touched" in obj.State for obj in document.Objects)


def test_analysing_again_updates_in_place_in_one_undo_step():
    document = kinjoint_wb.example("crank-rocker")
    kinjoint_wb.annotate(document)
    names, steps = {pair: obj.Name for pair, obj in drawn(document).items()}, document.UndoCount
    document.removeObject("Joint002")
    document.Joint.JointType = "Cylindrical"
    kinjoint_wb.annotate(document)
    assert {pair: obj.Name for pair, obj in drawn(document).items()} == {
        p: n for p, n in names.items() if p != ("Rocker", "Coupler")
    }
    assert (drawn(document)["Frame", "Crank"].JointType, document.UndoCount) == ("cylindrical", steps + 1)
    document.undo()
    assert (len(drawn(document)), drawn(document)["Frame", "Crank"].JointType) == (4, "revolute")


def test_removing_and_failing_both_leave_the_document_as_it_was():
    document = kinjoint_wb.example("crank-rocker")
    before = [obj.Name for obj in document.Objects]
    kinjoint_wb.annotate(document)
    kinjoint_wb.remove_annotations(document)
    assert [obj.Name for obj in document.Objects] == before
    with pytest.raises(KinJointError, match="has no part"):
        kinjoint_wb.annotate(document, kinjoint_wb.analyze(kinjoint_wb.example("sarrus")))
    assert [obj.Name for obj in document.Objects] == before


def test_annotations_of_a_later_format_are_left_alone():
    document = kinjoint_wb.example("pliers")
    kinjoint_wb.annotate(document).KinJointFormat = 99
    with pytest.raises(KinJointError, match=r"format 99.*Update"):
        kinjoint_wb.annotate(document)


def test_a_part_named_like_a_unit_is_followed():
    document = kinjoint_wb.example("prismatic")
    document.A.Label = "my 1/2 rod"
    kinjoint_wb.annotate(document)
    (drawing,) = drawn(document).values()
    document.A.Placement = at(0, 0, 70)
    drawing.recompute()
    assert (drawing.isValid(), drawing.Placement.Base.z) == (True, pytest.approx(70))


def test_a_saved_document_opens_without_the_add_on_and_its_joints_follow_their_parts(tmp_path):
    document = kinjoint_wb.example("crank-rocker")
    kinjoint_wb.annotate(document)
    kinjoint_wb.save(document, tmp_path / "saved.FCStd")
    done = in_freecadcmd(
        "import json,sys;d=App.openDocument('saved.FCStd');d.Assembly.Placement.Base=App.Vector(0,0,50);d.recompute();"
        "seen=[[o.isValid() for o in d.Objects],d.KinJointLabel.BasePosition.z,'kinjoint' in sys.modules];"
        "json.dump(seen,open('seen','w'))",
        tmp_path,
    )
    valid, height, loaded = json.loads((tmp_path / "seen").read_text())
    assert (all(valid), len(valid), height, loaded) == (True, len(document.Objects), pytest.approx(50), False)
    assert "kinjoint" not in done.stderr.lower()


def test_a_copy_in_another_folder_keeps_its_links_and_the_proxies_of_absent_add_ons(tmp_path, cli):
    library = FreeCAD.newDocument("Library")
    library.addObject("Part::Box", "Bar").recompute()
    library.saveAs(str(tmp_path / "bar.FCStd"))
    shop = Workshop()
    shop.document.saveAs(str(tmp_path / "plain.FCStd"))
    shop.ground(shop.part("Base"))
    shop.link("Arm", library.Bar)
    shop.join("Revolute", "Base.Face6", "Arm.Face5")
    shop.document.addObject("App::FeaturePython", "Foreign").Proxy = Workshop.__new__(Workshop)
    shop.document.save()
    (tmp_path / "out").mkdir()
    before = (tmp_path / "plain.FCStd").read_bytes()
    cli("analyze", "plain.FCStd", "-o", "out/copy.FCStd")
    assert (tmp_path / "plain.FCStd").read_bytes() == before
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["copy.FCStd"]
    assert b'module="workshop"' in zipfile.ZipFile(tmp_path / "out/copy.FCStd").read("Document.xml")
    report = json.loads(cli("analyze", "out/copy.FCStd", "--json", "-").stdout)
    assert (report["mobility"], report["ignored"], len(report["bodies"])) == (1, [], 2)


@pytest.mark.parametrize(("legs", "shown"), [(1, True), (4, False)])
def test_labels_start_hidden_where_they_would_bury_the_model(legs, shown):
    document = kinjoint_wb.example("jansen", legs=legs)
    kinjoint_wb.annotate(document)
    assert {label.Visibility for label in document.findObjects("App::AnnotationLabel")} == {shown}


def test_the_origins_of_an_imported_step_file_are_saved_hidden(tmp_path, cli):
    cli("example", "crank-rocker", "-o", "linkage.step")
    cli("analyze", "linkage.step", "-o", "linkage.FCStd")
    view = ElementTree.fromstring(zipfile.ZipFile(tmp_path / "linkage.FCStd").read("GuiDocument.xml"))
    names = {obj.Name for obj in FreeCAD.openDocument(str(tmp_path / "linkage.FCStd")).findObjects("App::Origin")}
    origins = [entry for entry in view.iter("ViewProvider") if entry.get("name") in names]
    assert {entry.find(".//Property[@name='Visibility']/Bool").get("value") for entry in origins} == {"false"}
