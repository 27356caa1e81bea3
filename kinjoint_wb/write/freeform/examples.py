"""A free-form example as a document, with its geometry and its riding solids."""

from __future__ import annotations

from typing import Any

import FreeCAD
import numpy as np
import Part

from kinjoint import Assembly, Bar, Face, Freeform, Spline
from kinjoint.export.scenery import group_colour
from kinjoint_wb.looks import Look, apply_look
from kinjoint_wb.placed import Document, DocumentObject, Shape
from kinjoint_wb.write.freeform import objects as freeform

_THICK, _WIDE, _PIN = 4.0, 4.0, 2.5


def build_freeform(assembly: Assembly, model: Freeform) -> tuple[Document, list[DocumentObject], dict[str, Look]]:
    document = FreeCAD.newDocument(assembly.name.replace("-", "_"))

    def feature(name: str, shape: Shape) -> DocumentObject:
        obj = document.addObject("Part::Feature", name.title().replace(" ", ""))
        obj.Shape = shape
        return obj

    made: dict[str, Any] = {s.name: feature(s.name, _shape(s)) for s in model.splines if not s.on}
    parts, riders = [], {}
    for layer, carrier in enumerate(model.carriers):
        for body in carrier.riders:
            riders[body] = carrier.name
            parts.append(part := feature(body, _solid(model, carrier, layer)))
            for spline in (spline for spline in model.splines if spline.on == carrier.name):
                rim = max((e for e in part.Shape.Edges if abs(e.CenterOfMass.z) < 1e-6), key=lambda edge: edge.Length)
                made[spline.name] = part, f"Edge{[e.isSame(rim) for e in part.Shape.Edges].index(True) + 1}"
    for node in model.points:
        made[node.name] = freeform.new_point(document, made.get(node.on), node.position, node.anchored, node.name)
    for bar in model.bars:
        made[bar.name] = freeform.new_bar(document, [made[n] for n in bar.points], bar.length, not bar.length, bar.name)
    for face in model.faces:
        made[face.name] = freeform.new_carrier(document, [made[name] for name in face.points], face.name)
    for c in model.conditions:
        freeform.new_condition(document, c.kind, [made[name] for name in c.between], c.value, c.name)
    for part, carrier_name in zip(parts, riders.values(), strict=True):
        freeform.set_rider(document, part, made[carrier_name])
    slots = [s for s in model.splines if s.degrees == (3,) and any(node.on == s.name for node in model.points)]
    parts += [feature("Guide", _slotted(_shape(slot))) for slot in slots]
    looks: dict[str, Look] = {part.Name: {"ShapeColor": group_colour(index)} for index, part in enumerate(parts, 1)}
    for obj in document.Objects:
        apply_look(obj, looks.get(obj.Name, {}))
        obj.purgeTouched()
    return document, parts, looks | freeform.looks_of(document)


def _shape(spline: Spline) -> Shape:
    knots, counts = zip(
        *(map(np.ndarray.tolist, np.unique(each, return_counts=True)) for each in spline.knots), strict=True
    )
    weights = spline.weight_array.tolist()
    if spline.kind == "surface":
        rows, geometry = [[FreeCAD.Vector(*pole) for pole in row] for row in spline.poles], Part.BSplineSurface()
        geometry.buildFromPolesMultsKnots(rows, *counts, *knots, False, False, *spline.degrees, weights)
    else:
        poles, geometry = [FreeCAD.Vector(*pole) for pole in spline.poles], Part.BSplineCurve()
        geometry.buildFromPolesMultsKnots(poles, *counts, *knots, False, *spline.degrees, weights)
    return geometry.toShape()


def _down(depth: float) -> Any:
    return FreeCAD.Vector(0, 0, -depth)


def _solid(model: Freeform, carrier: Bar | Face, layer: int) -> Shape:
    """A cam or a plate below its points, or a link. Links lie in layers, and have pins and rollers in the first."""
    nodes = {node.name: node for node in model.points}
    corners = [FreeCAD.Vector(nodes[name].position) for name in carrier.points]
    outlines = [Part.Wire(_shape(spline)) for spline in model.splines if spline.on == carrier.name]
    if isinstance(carrier, Face):
        return Part.Face(Part.makePolygon([*corners, corners[0]])).extrude(-_down(_THICK / 2))
    if outlines:
        return (
            Part.Face(outlines[0])
            .extrude(_down(_THICK))
            .cut(Part.makeCylinder(_WIDE, _THICK, corners[0] + _down(_THICK)))
        )
    start, end = (corner + _down((layer + 1) * (_THICK + 0.5) + _THICK) for corner in corners)
    side = (end - start).cross(_down(1)).normalize() * _WIDE
    body = Part.Face(Part.makePolygon([start + side, end + side, end - side, start - side, start + side]))
    pieces = [Part.makeCylinder(_WIDE, _THICK, centre) for centre in (start, end)]
    rollers = {c.between[0]: c.value for c in model.conditions if c.kind == "distance"}
    for name, corner, centre in zip(carrier.points, corners, (start, end), strict=True):
        pieces.append(Part.makeCylinder(_PIN, corner.z - centre.z, centre))
        pieces += [Part.makeCylinder(rollers[name], _THICK, corner + _down(_THICK))] if name in rollers else []
    return body.extrude(-_down(_THICK)).fuse(pieces).removeSplitter()


def _slotted(path: Shape) -> Shape:
    box, margin = path.BoundBox, 3 * _PIN
    corner = FreeCAD.Vector(box.XMin - margin, box.YMin - margin, -_THICK)
    plate = Part.makeBox(box.XLength + 2 * margin, box.YLength + 2 * margin, _THICK, corner)
    return plate.cut(Part.Face(Part.Wire(path).makeOffset2D(_PIN + 0.1)).extrude(_down(_THICK)))
