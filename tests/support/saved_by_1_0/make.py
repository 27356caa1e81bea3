"""Writes the documents beside it. Run it with FreeCAD 1.0: once in FreeCADCmd, and for the colours once in the GUI."""

import os
import sys
from pathlib import Path

import FreeCAD
import Part

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent))

from workshop import RELEASE, Workshop, at  # noqa: E402


def save(document, name):
    (HERE / name).unlink(missing_ok=True)
    document.saveAs(str(HERE / name))


def negative_values():
    shop = Workshop()
    shop.ground(shop.part("Base"))
    for name in ("Screw", "Nut", "Lid"):
        shop.part(name)
    limits = {"EnableLengthMin": True, "EnableLengthMax": True, "LengthMin": -77, "LengthMax": -7}
    turns = {"EnableAngleMin": True, "EnableAngleMax": True, "AngleMin": -720, "AngleMax": 540}
    shop.join("Revolute", "Base.Face6", "Screw.Face6", **turns).Label = "Journal"
    shop.join("Slider", "Base.Face6", "Nut.Face6", **limits).Label = "Guide"
    shop.join("Screw", "Nut.Face6", "Screw.Face6", Distance=-2).Label = "Thread"
    shop.join("Distance", "Base.Face6", "Lid.Face6", Distance=-5).Label = "Gap"
    save(shop.document, "negative.FCStd")
    outer = Workshop()
    save(outer.document, "flexible.FCStd")
    link = outer.link("Sub", shop.assembly, type_id="Assembly::AssemblyLink")
    link.Rigid = False
    link.recompute()
    outer.ground(outer.part("Floor"))
    outer.join("Fixed", "Floor.Face6", "Sub.Base.Face5")
    save(outer.document, "flexible.FCStd")


def origins():
    """A flag is fixed on each plane and axis of a body, a link to a body, and a container."""
    shop = Workshop()
    body, source = (shop.document.addObject("PartDesign::Body", name) for name in ("Body", "Source"))
    for each in (body, source):
        each.newObject("PartDesign::AdditiveBox", "Block")
    container, flag = shop.assembly.newObject("App::Part", "Container"), shop.document.addObject("Part::Box", "Flag")
    container.newObject("Part::Box", "Block")
    shop.assembly.addObject(body)
    shop.document.recompute()
    for holder in (body, shop.link("Link", source), container):
        holder.Placement, origin = at(5, 6, 7, 10, 20, 30), holder.getLinkedObject().Origin
        shop.ground(holder)
        for feature in origin.OriginFeatures:
            name = shop.link(f"{holder.Name}Flag", flag).Name
            shop.join("Fixed", f"{holder.Name}.{origin.Name}.{feature.Name}.", f"{name}.Face6", Offset1=at(1, 2, 3, 15))
    save(shop.document, "origins.FCStd")


def collapsed_array():
    shop = Workshop()
    shop.ground(shop.part("Base"))
    array = shop.link("Fingers", shop.document.addObject("Part::Box", "Finger"))
    array.ShowElement, array.ElementCount = False, 2
    array.PlacementList = [at(), at(0, 30, 0)]
    shop.document.recompute()
    joint = shop.join("Revolute", "Base.Face6", "Base.Face6")
    joint.Detach1 = joint.Detach2 = True
    joint.Placement1, joint.Placement2, joint.Reference2 = at(0, 30, 0), at(), shop.reference("Fingers.1.Face5")
    save(shop.document, "array.FCStd")


def colours():
    document = FreeCAD.newDocument()
    painted, glass = (document.addObject("Part::Feature", name) for name in ("Painted", "Glass"))
    painted.Shape, glass.Shape = Part.makeBox(10, 10, 10), Part.makeBox(10, 10, 10, FreeCAD.Vector(10, 0, 0))
    painted.ViewObject.DiffuseColor = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0)] * 3
    glass.ViewObject.ShapeColor, glass.ViewObject.Transparency = (0.0, 0.0, 1.0), 30
    save(document, "colours.FCStd")


assert RELEASE == (1, 0)
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Document").SetBool("SaveThumbnail", False)
if FreeCAD.GuiUp:
    colours()
else:
    negative_values()
    origins()
    collapsed_array()
os._exit(0)
