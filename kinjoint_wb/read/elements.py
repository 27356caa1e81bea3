"""The point, axis or plane that a face, an edge or a vertex stands for in a constraint."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import FreeCAD
import Part

from kinjoint_wb.placed import Placement, Shape
from kinjoint_wb.read.shapes.faces import FAILURES, read_face

Vector = Any
Form = Literal["point", "line", "circle", "plane", "round", "sphere", "other"]
X, Y, Z = FreeCAD.Vector(1, 0, 0), FreeCAD.Vector(0, 1, 0), FreeCAD.Vector(0, 0, 1)
_SURFACES: dict[str, Form] = {"Cylinder": "round", "Cone": "round", "Toroid": "round", "Sphere": "sphere"}
# The share of its length by which a spline may stray from a line or a circle.
_STRAY = 1e-4


@dataclass(frozen=True)
class Element:
    """The frame's z axis is the geometry's own, whichever side of a face is solid. So is x, if `oriented`.

    A plane's origin is the middle of its box, and a line's is its midpoint. `ends` are an edge's vertices.
    """

    form: Form
    frame: Placement
    oriented: bool = False
    radius: float = 0.0
    ends: tuple[Vector, ...] = ()


def frame_along(origin: Vector, axis: Vector) -> Placement:
    return FreeCAD.Placement(origin, FreeCAD.Rotation(Z, axis))


def element_of(shape: Shape) -> Element:
    """Of a shape that is, or holds, just one face, edge or vertex."""
    for kind, read in (("Face", _face), ("Edge", _edge), ("Vertex", _vertex)):
        if shape.countElement(kind) > 1:
            break
        if shape.countElement(kind):
            try:
                return read(shape.getElement(f"{kind}1"))
            except FAILURES:
                break
    return Element("other", FreeCAD.Placement())


def _vertex(vertex: Shape) -> Element:
    return Element("point", frame_along(vertex.Point, Z))


def _edge(edge: Shape) -> Element:
    curve, ends = edge.Curve, tuple(vertex.Point for vertex in edge.Vertexes)
    curve = getattr(curve, "BasisCurve", curve)
    if isinstance(curve, Part.Line | Part.LineSegment):
        ends = ends if len(ends) == 2 else (curve.value(0), curve.value(1))
        return Element("line", frame_along((ends[0] + ends[1]) / 2, curve.tangent(0)[0]), ends=ends)
    if hasattr(curve, "Center"):
        frame = FreeCAD.Placement(curve.Center, curve.Rotation)
        return Element("circle", frame, True, getattr(curve, "Radius", 0.0), ends)
    points, stray = edge.discretize(13), _STRAY * edge.Length
    chord = points[-1] - points[0]
    if chord.Length > stray and all(point.distanceToLine(points[0], chord) < stray for point in points):
        return Element("line", frame_along(points[0] + chord / 2, chord), ends=(points[0], points[-1]))
    circle = Part.Circle(points[0], points[4], points[8])
    if all((circle.value(circle.parameter(point)) - point).Length < stray for point in points):
        return Element("circle", frame_along(circle.Center, circle.Axis), False, circle.Radius, ends)
    return Element("other", frame_along(edge.BoundBox.Center, Z))


def _face(face: Shape) -> Element:
    surface, middle = face.Surface, face.BoundBox.Center
    surface = getattr(surface, "BasisSurface", surface)
    name = type(surface).__name__
    if name == "Plane":
        # A datum plane has no edges, and so no middle.
        return Element("plane", FreeCAD.Placement(middle if face.Edges else surface.Position, surface.Rotation), True)
    if name in _SURFACES:
        frame = FreeCAD.Placement(surface.Center, surface.Rotation)
        return Element(_SURFACES[name], frame, True, surface.Radius if name == "Cylinder" else 0.0)
    if name == "SurfaceOfRevolution" and (rim := _edge(face.Edges[0])).form == "circle":
        return Element("round", rim.frame, rim.oriented)
    found = read_face(face)
    origin, axis = FreeCAD.Vector(*found.origin), FreeCAD.Vector(*found.axis)
    if found.surface == "plane":
        return Element("plane", frame_along(middle, -axis if face.Orientation == "Reversed" else axis))
    if found.surface == "sphere":
        return Element("sphere", frame_along(origin, Z))
    if found.surface != "freeform":
        return Element("round", frame_along(origin + axis * (middle - origin).dot(axis), axis))
    if name == "SurfaceOfRevolution":
        return Element("round", frame_along(surface.Location, surface.Direction))
    return Element("other", frame_along(middle, Z))
