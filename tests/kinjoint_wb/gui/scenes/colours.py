import FreeCAD
import ImportGui

from screen import frame_all, screenshot

RED, GREEN, BLUE = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0.3)


def looks(document):
    """By label: the colour and the transparency of each face."""
    found = {}
    for obj in document.findObjects("Part::Feature"):
        faces = [(*face.DiffuseColor[:3], face.Transparency) for face in obj.ViewObject.ShapeAppearance]
        found[obj.Label] = [tuple(round(part, 2) for part in face) for face in faces]
    return found["Painted"], found["Glass"][:1]


def older_file():
    document = FreeCAD.openDocument("copy.FCStd")
    assert looks(document) == ([RED, GREEN] * 3, [BLUE]), looks(document)
    ImportGui.export([document.Painted, document.Glass], "painted.step")


def step_file():
    import kinjoint_wb

    for document in (FreeCAD.openDocument("painted.FCStd"), kinjoint_wb.open_document("painted.step")):
        assert looks(document) == ([RED, GREEN] * 3, [BLUE]), looks(document)
    frame_all()
    screenshot("colours")
