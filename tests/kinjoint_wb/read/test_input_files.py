"""CAD files as people have them, and damaged ones."""

import gzip
import io
import os
import re
import zipfile

import FreeCAD
import Import
import Mesh
import numpy as np
import Part
import pytest

import kinjoint
import kinjoint_wb
import machines
from kinjoint import KinJointError
from kinjoint.errors import LIMITS
from kinjoint_wb.batch.finding import find
from kinjoint_wb.cli.main import run_here
from kinjoint_wb.write.examples import build_example
from machines import document_of
from workshop import RELEASE, at

HINGES = np.array([(0, 0, 4.5), (0, 39, 4.5), (39, 0, 4.5), (39, 39, 4.5)])
INCH = rb"""#\1 = ( CONVERSION_BASED_UNIT('INCH',#900001) LENGTH_UNIT() NAMED_UNIT(#900003) );"""
INCH_IN_MM = b"""#900001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#900002);
#900002 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );
#900003 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);
"""


def exported(path, scale=1.0):
    shapes = {name: shape.copy().scale(scale) for name, shape in machines.four_bar().items()}
    document = document_of(shapes)
    if path.suffix == ".FCStd":
        document.saveAs(str(path))
    elif path.suffix == ".brep":
        Part.Compound(list(shapes.values())).exportBrep(str(path))
    else:
        Import.export(document.Objects, str(path))
    FreeCAD.closeDocument(document.Name)
    return path.read_bytes()


def rezipped(path, change):
    with zipfile.ZipFile(path) as old:
        entries = {name: change(name, old.read(name)) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name in (name for name, data in entries.items() if data is not None):
            new.writestr(name, entries[name])


def require_four_bar(analysis, hinges=HINGES):
    origins = np.array([joint.origin for joint in analysis.joints if joint.type == "revolute"])
    assert (analysis.mobility, len(origins)) == (1, 4)
    assert np.linalg.norm(origins[:, None] - hinges, axis=2).min(axis=0).max() < 1e-4


def in_inches(data):
    data, count = re.subn(rb"#(\d+) = \( LENGTH_UNIT\(\)[^;]*;", INCH, data)
    assert count
    return data.replace(b"DATA;\n", b"DATA;\n" + INCH_IN_MM)


@pytest.mark.parametrize(
    ("scale", "saved"),
    [
        (1 / 25.4, in_inches),
        (1 / 1000, lambda data: data.replace(b".MILLI.,.METRE.", b"$,.METRE.")),
        (1, lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n").replace(b"'Left'", b"'a,nan #7777777)'")),
        (1, lambda data: data.decode().encode("utf-16")),
        (1, lambda data: data + bytes(5000)),
    ],
    ids=["inches", "metres", "bom-crlf", "utf-16", "padded"],
)
def test_a_step_file_gives_the_same_hinges_in_millimetres(tmp_path, scale, saved):
    (folder := tmp_path / "моя папка").mkdir()
    (path := folder / "Größe 1.STP").write_bytes(saved(exported(tmp_path / "a.step", scale)))
    analysis = kinjoint_wb.analyze(kinjoint_wb.open_document(path), ground="Ground")
    require_four_bar(analysis)
    assert analysis.warnings == ()


@pytest.mark.parametrize("scale", [(2, 2, 2), (-1, 1, 1), (-2, -2, -2), (1, 1, 2)])
def test_a_mirrored_or_scaled_link_in_a_moved_container(scale):
    document = document_of(machines.four_bar())
    parts, source = document.Objects, document.addObject("App::Part", "Source")
    source.addObjects(parts)
    top = document.addObject("App::Part", "Top")
    link = top.newObject("App::Link", "Copy")
    link.LinkedObject, link.ScaleVector, top.Placement = source, scale, at(5, 6, 7, 10, 20, 30)
    document.recompute()
    moved = [tuple(top.Placement.multVec(FreeCAD.Vector(*hinge))) for hinge in HINGES * scale]
    require_four_bar(kinjoint_wb.analyze(document), np.array(moved))


def test_parts_with_one_label_are_told_apart(tmp_path):
    data = re.sub(rb"'(Ground|Left|Coupler|Right)'", b"'Bar'", exported(tmp_path / "a.step"))
    (tmp_path / "a.step").write_bytes(data)
    require_four_bar(kinjoint_wb.analyze(kinjoint_wb.open_document(tmp_path / "a.step")))
    exported(path := tmp_path / "a.FCStd")
    rezipped(path, lambda _, data: re.sub(rb'<String value="(Left|Coupler|Right)"', b'<String value="Bar"', data))
    preferences = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Document")
    allowed = preferences.GetBool("DuplicateLabels")
    preferences.SetBool("DuplicateLabels", True)
    try:
        document = kinjoint_wb.open_document(path)
    finally:
        preferences.SetBool("DuplicateLabels", allowed)
    require_four_bar(analysis := kinjoint_wb.analyze(document, ground="Left"))
    assert "Bar [Left]" in str(analysis)
    with pytest.raises(KinJointError, match="Several parts are labelled 'Bar'"):
        kinjoint_wb.analyze(document, ground="Bar")


def require_refusal(path, message):
    """By each command and by the macro API, with nothing written."""
    before, out = sorted(os.listdir(path.parent)), str(path.with_name("out.json"))
    for words in (["analyze", "--json", out], ["simulate", "--csv", out], ["export", "-o", out], ["edit", "-o", out]):
        status, output, error = run_here([*words, str(path)])
        assert (status, output, message in error, "\n" in error) == (2, "", True, False), error
    with pytest.raises(KinJointError, match=message):
        kinjoint_wb.analyze(kinjoint_wb.open_document(path))
    assert sorted(os.listdir(path.parent)) == before


@pytest.mark.parametrize("suffix", [".step", ".igs", ".brep", ".FCStd"])
@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_a_cut_off_file_is_never_half_read(tmp_path, suffix, share):
    data = exported(path := tmp_path / f"a{suffix}")
    path.write_bytes(data[: int(share * len(data))])
    require_refusal(path, "cut off")


def test_a_step_file_with_nan_or_a_cycle_is_refused_and_one_with_a_gap_says_so(tmp_path):
    data = exported(path := tmp_path / "a.step")
    path.write_bytes(re.sub(rb"(CARTESIAN_POINT\('',\()[^,]+", rb"\1NaN", data, count=30))
    require_refusal(path, "NaN")
    path.write_bytes(re.sub(rb"(USAGE_OCCURRENCE\([^#]*)(#\d+),\s*#\d+", rb"\1\2,\2", data, count=1))
    require_refusal(path, "cycle")
    path.write_bytes(data[: data.index(b"\n#", len(data) * 3 // 4)] + b"\nENDSEC;\nEND-ISO-10303-21;")
    assert "parts may be missing" in kinjoint_wb.analyze(kinjoint_wb.open_document(path)).warnings[0]


def test_a_failed_import_leaves_no_document_behind(tmp_path):
    (tmp_path / "a.step").write_text("junk END-ISO-10303-21;")
    active = FreeCAD.newDocument("Mine")
    with pytest.raises(KinJointError, match="FreeCAD cannot read"):
        kinjoint_wb.open_document(tmp_path / "a.step")
    assert (list(FreeCAD.listDocuments()), FreeCAD.ActiveDocument) == (["Mine"], active)


def test_a_document_with_a_lost_or_damaged_shape_or_foreign_content(tmp_path):
    data = bytearray(exported(path := tmp_path / "a.FCStd"))
    with zipfile.ZipFile(path) as archive:
        shape = [entry for entry in archive.infolist() if entry.filename.endswith(".brp")][-1]
    rezipped(path, lambda name, stored: None if name == shape.filename else stored)
    require_refusal(path, f"damaged: {shape.filename}")
    rezipped(path, lambda *_: b"<other/>")
    require_refusal(path, "no FreeCAD document")
    data[shape.header_offset + 300] ^= 255
    path.write_bytes(data)
    require_refusal(path, "damaged")


def test_open_meshes_and_a_single_solid(tmp_path):
    document = FreeCAD.newDocument()
    document.addObject("Mesh::Feature", "Scan").Mesh = Mesh.Mesh(
        Part.Shell(Part.makeBox(1, 1, 1).Faces[1:]).tessellate(1)
    )
    document.saveCopy(str(tmp_path / "mesh.FCStd"))
    require_refusal(tmp_path / "mesh.FCStd", "their mesh enclose no solid: Scan")
    document.Scan.Mesh.copy().write(str(tmp_path / "mesh.stl"))
    require_refusal(tmp_path / "mesh.stl", "Give an .FCStd")
    Part.makeBox(1, 1, 1).exportStep(str(tmp_path / "one.step"))
    require_refusal(tmp_path / "one.step", "only one solid")


def test_a_stored_cycle_of_links_is_refused_before_freecad_crashes_on_it(tmp_path, cli):
    document = document_of(machines.four_bar())
    target = document.Left
    for name in "CBA":
        (link := document.addObject("App::Link", name)).LinkedObject = target
        target = link
    document.saveCopy(str(path := tmp_path / "a.FCStd"))
    rezipped(path, lambda _, data: re.sub(rb'(<XLink [^>]*name=)"C"', rb'\1"A"', data))
    assert "cycle of links" in cli("check", path, status=1).stdout
    require_refusal(path, "has a cycle of links")


def test_a_container_that_holds_a_link_to_itself():
    document = document_of(machines.four_bar())
    link, container = document.addObject("App::Link", "Again"), document.addObject("App::Part", "Top")
    link.LinkedObject = container
    container.addObject(link)
    with pytest.raises(KinJointError, match="cycle of links: Again > Top > Again"):
        kinjoint_wb.analyze(document)
    link.LinkedObject = None


def test_a_placement_or_a_scale_that_is_no_number_names_its_part():
    document = document_of(machines.four_bar())
    link = document.addObject("App::Link", "Flat")
    link.LinkedObject, link.ScaleVector = document.Left, (1, 0, 1)
    with pytest.raises(KinJointError, match="scale of 'Flat'"):
        kinjoint_wb.analyze(document)
    link.Visibility, document.Right.Placement = False, at(float("nan"))
    with pytest.raises(KinJointError, match="placement of 'Right'"):
        kinjoint_wb.analyze(document)


def test_deep_nesting_is_read_up_to_the_limit():
    document = document_of(machines.four_bar())
    inner = document.Objects[2:]
    for level in range(LIMITS["levels of nesting"] + 1):
        if level == 70:
            require_four_bar(kinjoint_wb.analyze(document))
        (outer := document.addObject("App::Part", "Level")).addObjects(inner)
        inner = [outer]
    with pytest.raises(KinJointError, match="more than 100 levels of nesting"):
        kinjoint_wb.analyze(document)


def test_links_that_multiply_past_the_limit_are_counted_and_not_walked():
    document = document_of({"Block": machines.box(0, 1, 0, 1, 0, 1)})
    inner = document.Block
    for _ in range(4):
        array = document.addObject("App::Link", "Array")
        array.LinkedObject, array.ShowElement, array.ElementCount = inner, False, 100
        inner = array
    with pytest.raises(KinJointError, match="more than 50,000 bodies"):
        kinjoint_wb.analyze(document)


def test_too_many_faces(tmp_path, monkeypatch):
    exported(tmp_path / "a.step"), exported(tmp_path / "a.FCStd")
    monkeypatch.setitem(LIMITS, "faces", 10)
    for name in ("a.step", "a.FCStd"):
        require_refusal(tmp_path / name, "more than 10 faces")


def test_any_letters_in_a_path_in_the_c_locale(tmp_path, cli):
    exported(tmp_path / "Größe 1.step")
    cli("analyze", "Größe 1.step", "-o", "дальше.FCSTD", LC_ALL="C")
    require_four_bar(kinjoint_wb.analyze(kinjoint_wb.open_document(tmp_path / "дальше.FCSTD")))


def test_a_label_stays_text_in_a_saved_document(tmp_path):
    document = document_of(machines.four_bar())
    document.Left.Label = '=1+1 <b>"it\'s" &\x01]]>'
    kinjoint_wb.annotate(document)
    kinjoint_wb.save(document, tmp_path / "a.FCStd")
    # XML cannot hold the control character. FreeCAD 1.1 writes its own stand-in for it.
    stand_in = "_" if RELEASE >= (1, 1) else " "
    assert kinjoint_wb.open_document(tmp_path / "a.FCStd").Left.Label == f'=1+1 <b>"it\'s" &{stand_in}]]>'


def zipped(data, *names):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.fixture(scope="module")
def linkage_step(tmp_path_factory):
    build_example(kinjoint.example("crank-rocker"), joints=False).write(
        path := tmp_path_factory.mktemp("step") / "a.step"
    )
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)
    return path.read_bytes()


@pytest.mark.parametrize("name", ["a.stpZ", "a.step.gz", "A.STP.GZ", "a.step", "zipped.stpz"])
def test_a_packed_step_file_is_read(tmp_path, linkage_step, name):
    (tmp_path / name).write_bytes(zipped(linkage_step, "in/a.stp") if "zip" in name else gzip.compress(linkage_step))
    analysis = kinjoint_wb.analyze(kinjoint_wb.open_document(tmp_path / name))
    assert (analysis.mobility, analysis.assembly.name) == (1, name.split(".")[0])
    assert [job.needs_freecad for job in find([tmp_path], None, [])] == [True]


@pytest.mark.parametrize(
    ("pack", "message"),
    [
        (lambda data: gzip.compress(data)[:-40], "cannot be unpacked"),
        (lambda data: zipped(data, "a.stp")[:-40], "cannot be unpacked"),
        (lambda data: zipped(data, "a.stp", "b.stp"), "holds 2 files"),
        (lambda data: gzip.compress(bytes(3 * 10**6)), "more than 1 megabytes"),
    ],
)
def test_a_packed_file_that_cannot_be_used_says_why(tmp_path, linkage_step, monkeypatch, pack, message):
    monkeypatch.setitem(LIMITS, "megabytes", 1)
    (tmp_path / "a.stpZ").write_bytes(pack(linkage_step))
    with pytest.raises(KinJointError, match=message):
        kinjoint_wb.open_document(tmp_path / "a.stpZ")


@pytest.mark.parametrize(
    ("page", "crank", "frame"),
    [
        ("cp1252", "Kurbel Ø8", "Bâti"),
        ("cp1251", "Кривошип", "Рама"),
        ("gbk", "曲柄", "支架"),
        ("cp950", "曲柄", "機架蓋"),
        ("cp932", "クランク", "ソケット表"),
    ],
)
def test_names_in_a_windows_code_page_are_read(tmp_path, linkage_step, page, crank, frame):
    text = linkage_step.decode().replace("'Crank'", f"'{crank}'").replace("'Frame'", f"'{frame}'")
    (tmp_path / "a.step").write_bytes(text.encode(page))
    model = kinjoint_wb.read_assembly(kinjoint_wb.open_document(tmp_path / "a.step"))
    assert {crank, frame} <= {body.label for body in model.bodies} and page in model.warnings[0]
