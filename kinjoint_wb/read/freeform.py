"""The points, bars and constraints that are stored in a document, on its geometry as that is now."""

from __future__ import annotations

import math
from itertools import zip_longest
from typing import Any, NamedTuple

import FreeCAD
import Part

from kinjoint import Assembly, Bar, Body, Condition, Face, Freeform, KinJointError, Node, Spline
from kinjoint_wb.placed import Document, DocumentObject, Placed, Shape, pose_of, without_history
from kinjoint_wb.read.shapes.splines import is_trimmed, spline_of
from kinjoint_wb.stored import role, with_role

ELEMENTS = ("Point", "Bar", "Face")
SPACES = {"Automatic": None, "Planar": True, "Spatial": False}


class Support(NamedTuple):
    """Vertices, edges or a face of one part, in global coordinates."""

    placed: Placed
    names: tuple[str, ...]
    shapes: list[Shape]

    @property
    def label(self) -> str:
        return ".".join([self.placed.label, *["+".join(self.names)] * bool(self.names)])

    def anchor(self) -> Any:
        """A vertex, or the centre of a circle or an arc; else None."""
        shape = self.shapes[0]
        if shape.ShapeType == "Edge" and not shape.Degenerated and isinstance(shape.Curve, Part.Circle):
            return shape.Curve.Center
        return shape.Point if shape.ShapeType == "Vertex" else None


def find_support(obj: DocumentObject, subnames: list[str], user: str) -> Support:
    """With no subnames it is the whole object: its face if it has only one, or else its edges."""
    paths = [without_history(name.split(".")) or [""] for name in subnames or [""]]
    if len({tuple(path[:-1]) for path in paths}) > 1:
        raise KinJointError(f"{user} is on several parts. Pick edges of one.")
    names = tuple(dict.fromkeys(path[-1] for path in paths if path[-1]))
    gone = KinJointError(
        f"{user} is on {'+'.join(names) or 'the shape'} of '{obj.Label}', which is not there. Pick it again."
    )
    if (
        not (placed := Placed.of(obj).follow(paths[0][:-1]))
        or (whole := Part.getShape(placed.path[0], placed.subname)).isNull()
    ):
        raise gone
    if not names:
        return Support(placed, names, whole.Faces or whole.Edges or whole.Vertexes)
    try:
        shapes = [whole.getElement(name) for name in names]
    except (Part.OCCError, ValueError, IndexError, FreeCAD.Base.FreeCADError) as error:
        raise gone from error
    if any(shape is None or shape.isNull() for shape in shapes):
        raise gone
    return Support(placed, names, shapes)


def support_of(obj: DocumentObject) -> Support | None:
    if obj.Support:
        return find_support(obj.Support[0], list(obj.Support[1]), f"'{obj.Label}'")
    if obj.Supported:
        raise KinJointError(f"What '{obj.Label}' was on has been deleted. Set its Support, or delete it.")
    return None


def position_of(point: DocumentObject) -> Any:
    if not (support := support_of(point)):
        return point.Placement.Base
    near = support.placed.placement.multVec(point.Offset)
    if not point.Anchored:
        return Part.Compound(support.shapes).distToShape(Part.Vertex(near))[1][0][0]
    return near if (anchor := support.anchor()) is None else anchor


def seat_of(rider: Placed, carrier: DocumentObject) -> Any:
    """The first point of a bar or a face, as a part that rides on it sees it."""
    return rider.placement.inverse().multVec(position_of(carrier.Elements[0]))


def has_freeform(document: Document) -> bool:
    return bool(with_role(document, "Point"))


def read_freeform(document: Document) -> Assembly:
    return _Reader(document).assembly()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.warnings = document, list[str]()
        self.splines: dict[str, Spline] = {}
        self.riders: dict[str, tuple[Placed, DocumentObject]] = {}
        for carrier in (*with_role(document, "Bar"), *with_role(document, "Face")):
            for body, seat in zip_longest(carrier.BodyIds, carrier.Seats[: len(carrier.BodyIds)]):
                if placed := Placed.find(document, body):
                    self.riders[body] = placed, carrier
                    if (
                        seat is not None
                        and carrier.Elements
                        and (off := (seat_of(placed, carrier) - seat).Length) > 1e-4
                    ):
                        self.warnings.append(
                            f"'{placed.label}' is {off:.3g} mm from where it was put on '{carrier.Label}', and rides "
                            "with that gap. Move it to its point, or let it ride again if it is right."
                        )
                else:
                    self.warnings.append(f"'{body}', which rode on '{carrier.Label}', is not there any more.")

    def assembly(self) -> Assembly:
        points, bars, faces, conditions = (with_role(self.document, kind) for kind in (*ELEMENTS, "Condition"))
        nodes, constraints = tuple(map(self._node, points)), tuple(map(self._condition, conditions))
        model = Freeform(
            nodes,
            tuple(Bar(o.Label, _linked(o, 2), None if o.Stretches else o.Length.Value, self._riding(o)) for o in bars),
            tuple(self.splines.values()),
            constraints,
            tuple(Face(obj.Label, _linked(obj, 3), self._riding(obj)) for obj in faces),
            next((SPACES[group.Space] for group in with_role(self.document, "Mechanism")), None),
        )
        bodies = (
            Body(body, pose_of(placed.placement), label=placed.label) for body, (placed, _) in self.riders.items()
        )
        return Assembly(tuple(bodies), name=self.document.Label, warnings=tuple(self.warnings), freeform=model)

    def _riding(self, carrier: DocumentObject) -> tuple[str, ...]:
        return tuple(body for body in carrier.BodyIds if body in self.riders)

    def _carrier(self, support: Support) -> DocumentObject | None:
        """The bar or face on which the supporting part rides."""
        path = support.placed.path
        return next((on for rider, on in self.riders.values() if path[: len(rider.path)] == rider.path), None)

    def _spline(self, support: Support) -> str:
        name = support.label if support.names else f"{support.label}.Shape"
        if name not in self.splines:
            carrier = self._carrier(support)
            self.splines[name] = spline = spline_of(name, support.shapes, carrier.Label if carrier else "")
            if spline.kind == "surface" and is_trimmed(support.shapes[0]):
                self.warnings.append(
                    f"'{name}' is taken without its holes and trimmed edges, so branches may leave it."
                )
        return name

    def _node(self, point: DocumentObject) -> Node:
        position, support = tuple(position_of(point)), support_of(point)
        if support and not point.Anchored:
            return Node(point.Label, position, self._spline(support))
        # A point of a riding part goes with it, unless it is one of those that place the part.
        if support and (carrier := self._carrier(support)) and point not in carrier.Elements:
            return Node(point.Label, position, carrier.Label)
        reach = 0.0 if point.Anchored else point.Reach.Value
        box: Any = [[value + side for value in position] for side in (-reach, reach)] if reach else None
        return Node(point.Label, position, anchored=point.Anchored, box=box)

    def _condition(self, obj: DocumentObject) -> Condition:
        support = support_of(obj)
        between = (*_linked(obj, 1), self._spline(support)) if support else _linked(obj, 2)
        value = obj.Value.Value if "Value" in obj.PropertiesList else 0.0
        return Condition(obj.Label, obj.Kind, between, math.radians(value) if obj.Kind == "angle" else value)


def _linked(obj: DocumentObject, count: int) -> tuple[str, ...]:
    if len(labels := tuple(each.Label for each in obj.Elements if role(each) in ELEMENTS)) != count:
        raise KinJointError(f"'{obj.Label}' has lost a point, a bar or a face. Set its Elements, or delete it.")
    return labels
