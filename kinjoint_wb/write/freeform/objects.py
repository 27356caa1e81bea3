"""Points, bars, faces and constraints as plain document objects, which open without the add-on."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import FreeCAD
import numpy as np
import Part

from kinjoint import KinJointError
from kinjoint_wb.looks import Look, apply_look
from kinjoint_wb.placed import Document, DocumentObject, Placed, without_history
from kinjoint_wb.read.freeform import ELEMENTS, SPACES, find_support, position_of, seat_of, support_of
from kinjoint_wb.read.shapes.splines import spline_of
from kinjoint_wb.stored import new_object, role, sole_object, store, with_role

# An object, alone or with the names of some of its elements.
Pick = Any
_BLUE, _BLACK, _GREEN = (0.1, 0.35, 0.95), (0.1, 0.1, 0.1), (0.0, 0.6, 0.2)
_BRANCH_COLOURS = ((1.0, 0.55, 0.0), (0.75, 0.1, 0.75), (0.0, 0.65, 0.65), (0.85, 0.1, 0.1), (0.45, 0.6, 0.0))


def look_of(obj: DocumentObject) -> Look:
    if role(obj) == "Point":
        return {"PointColor": _BLACK if obj.Anchored else _GREEN if obj.Supported else _BLUE, "PointSize": 10.0}
    if role(obj) in ("Bar", "Face"):
        return {"LineColor": _BLUE, "LineWidth": 3.0 if role(obj) == "Bar" else 1.0, "PointSize": 1.0}
    if role(obj) == "Branch":
        colour = _BRANCH_COLOURS[(obj.Number - 1) % len(_BRANCH_COLOURS)]
        return {
            "LineColor": colour,
            "PointColor": colour,
            "LineWidth": 2.0,
            "PointSize": 1.0 if obj.Shape.Edges else 8.0,
        }
    return {}


def looks_of(document: Document) -> dict[str, Look]:
    return {obj.Name: look for obj in document.Objects if (look := look_of(obj))}


def _offer(obj: DocumentObject, name: str, kind: str, value: Any, tip: str) -> None:
    """A property that the user may change."""
    store(obj, name, kind, value, tip)
    obj.setEditorMode(name, 0)


def _new(document: Document, kind: str, name: str) -> DocumentObject:
    group = sole_object(document, "App::DocumentObjectGroup", "Mechanism", "KinJoint mechanism")
    if "Space" not in group.PropertiesList:
        _offer(group, "Space", "Enumeration", list(SPACES), "Automatic keeps to a plane if all is drawn in one")
    obj = new_object(document, "App::FeaturePython" if kind == "Condition" else "Part::Feature", kind)
    obj.Label = name
    group.addObject(obj)
    group.purgeTouched()
    return obj


def _finished(obj: DocumentObject) -> DocumentObject:
    redraw(obj)
    apply_look(obj, look_of(obj))
    obj.purgeTouched()
    return obj


def as_link(document: Document, pick: Pick) -> tuple[DocumentObject, list[str]]:
    obj, *names = pick if isinstance(pick, tuple | list) and pick else (pick,)
    if (
        getattr(obj, "Document", None) != document
        or not hasattr(obj, "Name")
        or not all(isinstance(n, str) for n in names)
    ):
        raise KinJointError(f"{pick!r} is not in '{document.Label}'. Give an object of it, or one like (obj, 'Edge1').")
    return obj, names


def _support(obj: DocumentObject, pick: Pick) -> None:
    link = None if pick is None else as_link(obj.Document, pick)
    if link:
        find_support(*link, f"'{obj.Label}'")
    _offer(obj, "Support", "LinkSubGlobal", link, "The vertex, edges or face that it is on")
    store(obj, "Supported", "Bool", bool(link))


def new_point(document: Document, on: Pick, at: Any, anchored: bool, name: str) -> DocumentObject:
    if on is None and at is None:
        raise KinJointError("A point needs a place. Pick a vertex, an edge or a face, or give a position.")
    point = _new(document, "Point", name or ("Anchor" if anchored else "Point"))
    _support(point, on)
    if support := support_of(point):
        anchored = anchored or support.shapes[0].ShapeType == "Vertex"
        if not anchored:
            spline_of(support.label, support.shapes)
        at = support.shapes[0].Vertexes[0].Point if at is None else at
    _offer(point, "Anchored", "Bool", anchored, "Whether it is held, rather than free or sliding on its support")
    _offer(point, "Reach", "Length", 0.0, "How far from here a free point is sought; 0 for as far as its bars let it")
    store(point, "Offset", "Vector", FreeCAD.Vector())
    move_point(point, at)
    return _finished(point)


def move_point(point: DocumentObject, at: Any) -> None:
    try:
        place = FreeCAD.Vector(*np.asarray_chkfinite(tuple(at), dtype=float).reshape(3))
    except (TypeError, ValueError) as error:
        raise KinJointError(f"{at!r} is no position. Give three finite numbers.") from error
    point.Placement = FreeCAD.Placement(place, FreeCAD.Rotation())
    if support := support_of(point):
        point.Offset = support.placed.placement.inverse().multVec(place)


def _require(document: Document, objects: list[DocumentObject], roles: tuple[str, ...]) -> None:
    for obj in objects:
        if role(obj) not in roles or obj.Document != document:
            kinds = " or ".join(roles).lower()
            raise KinJointError(
                f"'{getattr(obj, 'Label', obj)}' is no KinJoint {kinds} of this document. Add one first."
            )
    if len({obj.Name for obj in objects}) < len(objects):
        raise KinJointError(f"'{objects[0].Label}' and what it is joined to must differ. Pick another.")


def new_carrier(document: Document, points: list[DocumentObject], name: str) -> DocumentObject:
    _require(document, points, ("Point",))
    kind = "Bar" if len(points) == 2 else "Face"
    obj = _new(document, kind, name or kind)
    _offer(obj, "Elements", "LinkListGlobal", points, "Its points")
    store(obj, "BodyIds", "StringList", [], "The parts that ride on it")
    store(obj, "Seats", "VectorList", [])
    return _finished(obj)


def new_bar(
    document: Document, ends: list[DocumentObject], length: float | None, stretches: bool, name: str
) -> DocumentObject:
    bar = new_carrier(document, ends, name)
    if stretches and length is not None:
        raise KinJointError("A bar that stretches has no length. Leave out one of the two.")
    length = position_of(ends[0]).distanceToPoint(position_of(ends[1])) if length is None else length
    if not (stretches or 1e-7 < length < math.inf):
        raise KinJointError(f"A bar cannot be {length:g} long. Give it a positive length, or part its points.")
    _offer(bar, "Length", "Length", float(length), "The distance that it keeps between its points")
    _offer(bar, "Stretches", "Bool", stretches, "Whether its length may change")
    bar.purgeTouched()
    return bar


def new_condition(document: Document, kind: str, sides: list[Pick], value: float, name: str) -> DocumentObject:
    elements, picks = ([side for side in sides if (role(side) in ELEMENTS) == ours] for ours in (True, False))
    if not elements:
        raise KinJointError("A constraint needs a KinJoint point, bar or face on one side. Add one first.")
    _require(document, elements, ELEMENTS)
    obj = _new(document, "Condition", name or kind.capitalize())
    store(obj, "Kind", "String", kind, "What it keeps")
    _offer(obj, "Elements", "LinkListGlobal", elements, "The points, bars or faces that it holds")
    _support(obj, picks[0] if picks else None)
    if kind == "angle":
        _offer(obj, "Value", "Angle", math.degrees(value), "The angle that it keeps")
    elif kind == "distance":
        _offer(obj, "Value", "Length", float(value), "The distance that it keeps")
    obj.purgeTouched()
    return obj


def set_rider(document: Document, part: Pick, carrier: DocumentObject | None) -> None:
    obj, names = as_link(document, part)
    placed = Placed.of(obj).follow(without_history("".join(names[:1]).split(".")[:-1]))
    # A feature has no placement of its own to move: its body does.
    while placed and len(placed.path) > 1 and getattr(placed.path[-2], "TypeId", "") == "PartDesign::Body":
        placed = Placed(placed.path[:-1])
    if not placed or role(placed.object) or not hasattr(placed.own.object, "Placement"):
        raise KinJointError(f"'{obj.Label}' is no part that can be moved. Pick a solid, a body or a link.")
    _require(document, [carrier] if carrier else [], ("Bar", "Face"))
    for each in (*with_role(document, "Bar"), *with_role(document, "Face")):
        seats = {body: seat for body, seat in zip(each.BodyIds, each.Seats, strict=False) if body != placed.own.id}
        if each == carrier and each.Elements:
            seats[placed.own.id] = seat_of(placed.own, each)
        each.BodyIds, each.Seats = list(seats), list(seats.values())
        each.purgeTouched()


def redraw(obj: DocumentObject) -> None:
    """Only if it has moved, so that an unchanged document stays so."""
    wanted = [
        position_of(point) for point in ([obj] if role(obj) == "Point" else obj.Elements) if role(point) == "Point"
    ]
    drawn = [] if obj.Shape.isNull() else [vertex.Point for vertex in obj.Shape.Vertexes]
    if len(drawn) == len(wanted) and all(a.distanceToPoint(b) < 1e-9 for a, b in zip(drawn, wanted, strict=True)):
        return
    if role(obj) == "Point":
        obj.Shape = Part.Vertex(FreeCAD.Vector())
        obj.Placement = FreeCAD.Placement(wanted[0], FreeCAD.Rotation())
    elif len(wanted) > 1 and all(
        a.distanceToPoint(b) > 1e-6 for a, b in zip(wanted, wanted[1:] + wanted[:1], strict=True)
    ):
        obj.Shape = Part.makePolygon(wanted + wanted[:1] * (len(wanted) > 2))
    else:
        obj.Shape = Part.Compound([Part.Vertex(place) for place in wanted])
    obj.purgeTouched()


def redraw_all(document: Document) -> None:
    """What has lost its support stays where it was. Finding the branches names it."""
    with suppress(KinJointError):
        for obj in (obj for kind in ELEMENTS for obj in with_role(document, kind)):
            with suppress(KinJointError):
                redraw(obj)
