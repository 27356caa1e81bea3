"""Solids that are inside out, doubled, only faces, or meshes still make their mechanism, and the report says so."""

import zipfile

import FreeCAD
import Import
import Mesh
import numpy as np
import Part
import pytest

import kinjoint_wb
import machines
from intent import analysed, moving
from kinjoint import KinJointError
from machines import document_of
from workshop import RELEASE, at, needs_assembly

CORNERS = [(0, 0), (0, 39), (39, 0), (39, 39)]


def is_the_four_bar(analysis, scale=1):
    places = sorted(
        tuple(np.round(np.array(j.origin[:2]) / scale, 1) + 0.0) for j in analysis.joints if j.type == "revolute"
    )
    return (analysis.mobility, places) == (1, CORNERS)


def faceted(shape):
    facets = Part.Shape()
    facets.makeShapeFromMesh(shape.tessellate(0.2), 1e-6)
    return Part.Solid(Part.Shell(facets.Faces))


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda shape: shape.Solids[0].reversed(), "inside out"),
        (lambda shape: shape.Shells[0], "only faces"),
        (faceted, "approximate"),
    ],
)
def test_a_spoilt_solid(spoil, said):
    machine = machines.four_bar()
    analysis = analysed(machine | {"Left": spoil(machine["Left"])})
    assert is_the_four_bar(analysis) and any(said in text and "Left" in text for text in analysis.warnings)


def test_a_solid_that_is_drawn_twice_goes_with_the_first():
    analysis = analysed(machines.four_bar() | {"Twin": machines.four_bar()["Left"]})
    assert is_the_four_bar(analysis) and ("Left", "Twin") in analysis.rigid_groups


def meshes():
    document = FreeCAD.newDocument()
    for number, (name, shape) in enumerate(machines.four_bar().items()):
        mesh, pose = document.addObject("Mesh::Feature", name), at(9 * number, 2, 3, 10, 20 * number, 30)
        mesh.Mesh = Mesh.Mesh(shape.transformed(pose.inverse().toMatrix(), copy=True).tessellate(0.05))
        mesh.Placement = pose
    return document


def test_mesh_objects_are_read_as_approximate_and_make_a_robot(tmp_path):
    analysis = kinjoint_wb.analyze(document := meshes())
    assert is_the_four_bar(analysis) and "approximate" in analysis.warnings[0]
    kinjoint_wb.export_robot(document, tmp_path / "bar.urdf", analysis)
    assert len(list(tmp_path.rglob("*.stl"))) >= 4


@needs_assembly
def test_meshes_make_no_native_assembly_and_the_error_names_the_remedy():
    with pytest.raises(KinJointError, match=r"these are meshes: .*Left.*Create shape from mesh"):
        kinjoint_wb.make_assembly(meshes())


def three_mf(path, unit="millimeter", spoil=str):
    """The two cranks are one object, used twice by a third."""
    objects = []
    for number, name in enumerate(("Ground", "Coupler", "Left"), 1):
        points, triangles = machines.four_bar()[name].tessellate(0.05)
        vertices = "".join(f'<vertex x="{p.x}" y="{p.y}" z="{p.z}"/>' for p in points)
        faces = "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*each) for each in triangles)
        mesh = f"<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>"
        objects.append(f'<object id="{number}" name="{name}">{mesh}</object>')
    mirrored = '<component objectid="3" transform="-1 0 0 0 1 0 0 0 1 39 0 0"/>'
    objects.append(f'<object id="4"><components><component objectid="3"/>{mirrored}</components></object>')
    build = "".join(f'<item objectid="{number}"/>' for number in (1, 2, 4))
    space = "http://schemas.microsoft.com/3dmanufacturing"
    content = f"<resources>{''.join(objects)}</resources><build>{build}</build>"
    model = f'<model xmlns="{space}/core/2015/02" unit="{unit}">{content}</model>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "_rels/.rels", f'<Relationships><Relationship Target="/3D/a.model" Type="{space}/3dmodel"/></Relationships>'
        )
        archive.writestr("3D/a.model", spoil(model))
    return path


@pytest.mark.parametrize(("unit", "scale"), [("millimeter", 1), ("inch", 25.4)])
def test_a_3mf_file_keeps_its_parts_their_names_and_its_unit(tmp_path, unit, scale):
    analysis = kinjoint_wb.analyze(kinjoint_wb.open_document(three_mf(tmp_path / "bar.3mf", unit)))
    assert is_the_four_bar(analysis, scale) and {"Ground", "Coupler", "Left"} < {
        b.label for b in analysis.assembly.bodies
    }


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("</build>", ""),
        ('v1="0"', 'v1="99999"'),
        ('<component objectid="3"/>', '<component objectid="4"/>'),
        ('unit="m', 'unit="x'),
    ],
)
def test_a_damaged_3mf_file_is_refused_whole(tmp_path, old, new):
    with pytest.raises(KinJointError, match="is damaged"):
        kinjoint_wb.open_document(three_mf(tmp_path / "bar.3mf", spoil=lambda text: text.replace(old, new)))
    assert not FreeCAD.listDocuments()


@pytest.mark.skipif(RELEASE < (1, 0), reason="FreeCAD 0.20 writes all meshes as one")
def test_the_3mf_file_that_freecad_writes(tmp_path):
    Mesh.export(meshes().Objects, str(tmp_path / "bar.3mf"))
    assert is_the_four_bar(kinjoint_wb.analyze(kinjoint_wb.open_document(tmp_path / "bar.3mf")))


@needs_assembly
def test_a_gltf_file(tmp_path):
    parts = document_of(machines.hinge(pin=4)).Objects
    for part in parts:
        part.Shape.tessellate(0.5)
    Import.export(parts, str(tmp_path / "hinge.glb"))
    analysis = kinjoint_wb.analyze(kinjoint_wb.open_document(tmp_path / "hinge.glb"))
    assert moving(analysis) == ["revolute"] and any("approximate" in text for text in analysis.warnings)
