"""Read an assembly of A2plus from its stored properties. The add-on need not be installed."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import NamedTuple

import FreeCAD
import Part

from kinjoint.model.assembly import Assembly
from kinjoint.words import listing
from kinjoint_wb.placed import Document, DocumentObject, Placed, Shape
from kinjoint_wb.read.builtin.parts import UnusableError
from kinjoint_wb.read.declared import Declared
from kinjoint_wb.read.elements import Element, Form, X, Z, element_of
from kinjoint_wb.read.mates import End, Mate, number, one_part
from kinjoint_wb.read.shapes.faces import FAILURES
from kinjoint_wb.read.shapes.solids import is_fixed_import, shown_roots

# Millimetres and radians: what its solver must reach before it calls an assembly solved.
_ACCURACY = 0.01, math.radians(0.01)
_POINT: tuple[Form, ...] = ("point", "circle", "sphere")
_AXIS: tuple[Form, ...] = ("line", "circle", "round", "plane", "sphere")
_PLANE: tuple[Form, ...] = ("plane",)
_CIRCLE: tuple[Form, ...] = ("circle",)


class _Meaning(NamedTuple):
    """`locked` is the kind with lockRotation on. A `directed` one makes its two axes point the same way."""

    kind: str
    first: tuple[Form, ...]
    second: tuple[Form, ...]
    directed: bool = False
    locked: str = ""


_MEANINGS = {
    "pointIdentity": _Meaning("spherical", _POINT, _POINT),
    "sphereCenterIdent": _Meaning("spherical", _POINT, _POINT),
    "pointOnLine": _Meaning("point-line-coincident", _POINT, _AXIS),
    "pointOnPlane": _Meaning("point-plane-coincident", _POINT, _PLANE),
    "circularEdge": _Meaning("revolute", _CIRCLE, _CIRCLE, True, "fixed"),
    "CenterOfMass": _Meaning("revolute", _PLANE, _PLANE, True, "fixed"),
    "axial": _Meaning("cylindrical", _AXIS, _AXIS, True, "prismatic"),
    "axisParallel": _Meaning("line-line-parallel", _AXIS, _AXIS, True),
    "axisPlaneParallel": _Meaning("line-plane-parallel", _AXIS, _PLANE),
    "axisPlaneNormal": _Meaning("line-plane-perpendicular", _AXIS, _PLANE, True),
    "axisPlaneVertical": _Meaning("line-plane-perpendicular", _AXIS, _PLANE, True),
    "axisPlaneAngle": _Meaning("line-plane-angle", _AXIS, _PLANE),
    "planesParallel": _Meaning("plane-plane-parallel", _PLANE, _PLANE, True),
    "plane": _Meaning("planar", _PLANE, _PLANE, True),
    "angledPlanes": _Meaning("plane-plane-angle", _PLANE, _PLANE),
}


def a2plus_constraints(document: Document) -> list[DocumentObject]:
    """Each has a mirror under its second part, with the same properties in a group of another name."""
    return [
        obj
        for obj in document.Objects
        if "SubElement1" in obj.PropertiesList and obj.getGroupOfProperty("SubElement1") == "ConstraintInfo"
    ]


def read_a2plus(document: Document) -> Assembly:
    found, backwards = Declared(), []
    imported = [obj for obj in document.Objects if "fixedPosition" in obj.PropertiesList]
    holders = {holder for obj in imported for holder in Placed.of(obj).path}
    for obj in imported + [obj for obj in shown_roots(document) if obj not in holders]:
        found.add_part(part := Placed.of(obj))
        if is_fixed_import(obj):
            found.grounded.add(part.id)
    for obj in a2plus_constraints(document):
        try:
            mate, is_backwards = _mate(obj)
            if not mate.holds() and (solved := _mate(obj, by_boxes=True)[0]).holds(*_ACCURACY):
                mate = solved
        except UnusableError as error:
            found.leave_out(obj, error)
            continue
        found.add_mates(obj, [mate])
        backwards += [obj.Label] * is_backwards
    if backwards:
        found.warnings.append(
            f"The parts face against the direction set in {listing(backwards)}. They are taken as they were saved; "
            "A2plus would turn them over."
        )
    return found.assembly(document)


def _mate(obj: DocumentObject, by_boxes: bool = False) -> tuple[Mate, bool]:
    """Also whether its parts were saved facing the wrong way.

    A2plus puts a plane through the middle of its face's box, which may lie off a tilted face. `by_boxes` does too.
    """
    if getattr(obj, "Suppressed", False):
        raise UnusableError("it is suppressed", "suppressed")
    name = getattr(obj, "Type", "untyped")
    if (meaning := _MEANINGS.get(name)) is None:
        raise UnusableError(f"KinJoint does not know {name} constraints. Look for an update", "unsupported")
    first, second = _end(obj, "1", by_boxes).require(meaning.first), _end(obj, "2", by_boxes).require(meaning.second)
    if first.part == second.part:
        raise one_part(first.part)
    if getattr(obj, "directionConstraint", None) == "opposed" and (meaning.directed or name == "axisPlaneAngle"):
        second = second.flipped()
    backwards = meaning.directed and getattr(obj, "directionConstraint", None) in ("aligned", "opposed")
    backwards = backwards and first.axis().dot(second.axis()) < 0
    if name in ("pointOnPlane", "circularEdge", "CenterOfMass", "plane"):
        second = second.shifted(z=number(obj, "offset"))
    if meaning.locked and getattr(obj, "lockRotation", False):
        # A2plus stores no angle for the lock, so the saved one is kept.
        return Mate(meaning.locked, first, second.turned_like(first)), backwards
    # An axis at an angle to a plane points away from the plane's normal.
    sign = {"angledPlanes": 1, "axisPlaneAngle": -1}.get(name, 0)
    return Mate(meaning.kind, first, second, sign * math.radians(abs(number(obj, "angle")))), backwards


def _end(obj: DocumentObject, side: str, by_boxes: bool) -> End:
    owner, name = getattr(obj, f"Object{side}", ""), getattr(obj, f"SubElement{side}", "")
    if (part := obj.Document.getObject(owner)) is None:
        raise UnusableError(f"its part '{owner}' is deleted. Delete the constraint, or import the part again")
    try:
        if not re.fullmatch(r"(Face|Edge|Vertex)[1-9]\d{0,8}", name):
            raise ValueError(name)
        shape = Part.getShape(part, transform=False).getElement(name)
    except (*FAILURES, IndexError, ValueError) as error:
        raise UnusableError(
            f"{name or 'its element'} of '{part.Label}' no longer exists. Make the constraint again"
        ) from error
    if obj.Type == "CenterOfMass":
        return End(Placed.of(part), _centre_of_mass(shape), name)
    element = _element(shape)
    if by_boxes and element.form == "plane":
        element.frame.Base = part.Placement.inverse().multVec(Part.getShape(part).getElement(name).BoundBox.Center)
    return End(Placed.of(part), element, name)


def _element(shape: Shape) -> Element:
    element = element_of(shape)
    if shape.ShapeType != "Face":
        return element
    frame, surface = element.frame.copy(), shape.Surface
    # A2plus takes a surface's Axis, which is against its frame's z if the surface is left-handed.
    if hasattr(surface, "Axis") and frame.Rotation.multVec(Z).dot(surface.Axis) < 0:
        frame.Rotation *= FreeCAD.Rotation(X, 180)
    if element.form == "plane":
        frame.Base = surface.value(*surface.parameter(frame.Base))
    elif element.form == "round":
        axis = frame.Rotation.multVec(Z)
        frame.Base += axis * (shape.BoundBox.Center - frame.Base).dot(axis)
    return replace(element, frame=frame)


def _centre_of_mass(shape: Shape) -> Element:
    """A closed edge stands for the face that it bounds."""
    try:
        face = Part.Face(Part.Wire(shape)) if shape.ShapeType == "Edge" and shape.isClosed() else shape
    except FAILURES:
        return element_of(shape)
    element = _element(face)
    if element.form == "plane":
        element.frame.Base = face.CenterOfMass
    return element
