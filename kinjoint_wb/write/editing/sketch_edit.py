"""Give a sketch the shape of an edited linkage, and its dimensions their new values."""

from __future__ import annotations

import cmath
import math
from contextlib import suppress
from typing import Any

import FreeCAD
import Part
import Sketcher

import kinjoint
from kinjoint import Edit, KinJointError
from kinjoint_wb.placed import DocumentObject
from kinjoint_wb.read.sketch.diagram import Diagram, Relation
from kinjoint_wb.read.sketch.edit_limits import across, free_dimensions, is_measurable
from kinjoint_wb.read.sketch.linkage import read_sketch
from kinjoint_wb.write.editing.skeleton import vector

# Millimetres.
_THERE = 1e-5


def update_sketch(sketch: DocumentObject, edit: Edit) -> None:
    """It raises if the result is not the edited linkage, so call it within an undo step."""
    diagram, names = Diagram(sketch), edit._program.planar.names
    entries = {node: names[name] for node, name in diagram.names.items() if name in names}
    if not any(all(abs(diagram.places[n] - at[e]) < _THERE for n, e in entries.items()) for at in edit._earlier):
        raise KinJointError(f"'{sketch.Label}' has changed since this edit began. Cancel it, and edit the sketch anew.")
    wanted = {node: complex(edit._program.planar.places[entry]) for node, entry in entries.items()}
    refusal, remedy = f"'{sketch.Label}' cannot take this edit", "Remove constraints that are no part of the linkage."
    if where := reshape(diagram, wanted):
        raise KinJointError(f"{refusal}: its constraints or expressions do not let {where} go there. {remedy}")
    if (found := kinjoint.analyze(read_sketch(sketch))).mobility != 1 or found.play > _THERE:
        raise KinJointError(f"{refusal}: a constraint that held only for the old lengths would lock it. {remedy}")


def reshape(diagram: Diagram, wanted: dict[int, complex]) -> str:
    """Move these nodes. Returns the name of one that did not get there, if any."""
    sketch = diagram.sketch
    _set_dimensions(diagram, _with_bystanders(diagram, wanted), wanted)
    if not sketch.solve() and _astray(now := Diagram(sketch), wanted):
        _pose(now, wanted)
    sketch.recompute()
    # What is built on the sketch is the user's to recompute.
    for user in sketch.InList:
        user.touch()
    astray = list(wanted) if sketch.solve() else _astray(Diagram(sketch), wanted)
    return diagram.names[astray[0]] if astray else ""


def _astray(diagram: Diagram, wanted: dict[int, complex]) -> list[int]:
    return [node for node, place in wanted.items() if abs(diagram.places[node] - place) > _THERE]


def _pose(diagram: Diagram, wanted: dict[int, complex]) -> None:
    """In placing what is drawn beside the linkage, the solver has let it run on. One coordinate brings it back."""
    node = max(wanted, key=lambda node: abs(diagram.places[node] - wanted[node]))
    miss, vertex = diagram.places[node] - wanted[node], next(v for v, n in diagram.node.items() if n == node)
    kind, value = (
        ("DistanceX", wanted[node].real) if abs(miss.real) > abs(miss.imag) else ("DistanceY", wanted[node].imag)
    )
    number = diagram.sketch.addConstraint(Sketcher.Constraint(kind, *vertex, value))
    diagram.sketch.solve()
    diagram.sketch.delConstraint(number)


def _with_bystanders(diagram: Diagram, wanted: dict[int, complex]) -> list[complex]:
    """Every node's new place. The loose end of a line goes with its other end, and an arc keeps its shape."""
    before, after = diagram.places, dict(wanted)
    for start, end in (ends[::order] for ends in diagram.lines.values() for order in (1, -1)):
        if start in wanted and end not in diagram.outer:
            after.setdefault(end, before[end] + wanted[start] - before[start])
    for curve, (start, end) in diagram.arcs.items():
        if start in wanted and end in wanted:
            share = (before[diagram.circles[curve]] - before[start]) / (before[end] - before[start])
            after.setdefault(diagram.circles[curve], wanted[start] + share * (wanted[end] - wanted[start]))
    return [after.get(node, place) for node, place in enumerate(before)]


def _geometry(diagram: Diagram, places: list[complex]) -> list[Any]:
    """The sketch's own, changed, for a curve that is made afresh would lose its identity."""
    geometry = diagram.sketch.Geometry
    for number, (start, end) in ((number, ends) for number, ends in diagram.lines.items() if number >= 0):
        # A line is refused if its ends ever meet.
        geometry[number].EndPoint = vector(places[end]) + FreeCAD.Vector(0, 0, 1)
        geometry[number].StartPoint, geometry[number].EndPoint = vector(places[start]), vector(places[end])
    for number, centre in diagram.circles.items():
        circle, ends = geometry[number], diagram.arcs.get(number, ())
        riders = [r.nodes[0] for r in diagram.relations if r.type == "PointOnObject" and r.curves == (number,)]
        circle.Center = vector(places[centre])
        for node in [*ends, *riders][:1]:
            circle.Radius = abs(places[node] - places[centre])
        if ends:
            circle.setParameterRange(*(circle.parameter(vector(places[end])) for end in ends[:: int(circle.Axis.z)]))
    for number, point in ((number, each) for number, each in enumerate(geometry) if isinstance(each, Part.Point)):
        point.X, point.Y, _ = vector(places[diagram.node[number, 1]])
    return geometry


def _set_dimensions(diagram: Diagram, after: list[complex], wanted: dict[int, complex]) -> None:
    """Setting one solves the sketch, so all are switched off meanwhile. A stale reference would pull on it too."""
    sketch, placed = diagram.sketch, wanted.keys() | diagram.outer
    references = [relation for relation in diagram.references if is_measurable(diagram, relation)]
    changing = [each for each in free_dimensions(diagram) if placed.issuperset(diagram.ends(each))] + references
    for relation in changing:
        sketch.setActive(relation.number, False)
    sketch.Geometry = geometry = _geometry(diagram, after)
    for relation in changing:
        with suppress(ValueError):  # What the solver could not do is found out afterwards.
            value = _measured(diagram, relation, after, geometry)
            sketch.setDriving(relation.number, True)
            sketch.setDatum(relation.number, value)
    for relation in references:
        sketch.setDriving(relation.number, False)
    sketch.Geometry = geometry
    for relation in changing:
        sketch.setActive(relation.number, True)


def _measured(diagram: Diagram, dimension: Relation, after: list[complex], geometry: list[Any]) -> float:
    old, ends = diagram.sketch.Constraints[dimension.number].Value, diagram.ends(dimension)
    if dimension.type in ("Radius", "Diameter"):
        return float(geometry[dimension.curves[0]].Radius) * (1 + (dimension.type == "Diameter"))
    now, then = ([places[end] for end in ends] for places in (after, diagram.places))
    if dimension.type == "Angle":
        turns = [cmath.phase((now[k + 1] - now[k]) / (then[k + 1] - then[k])) for k in range(0, len(ends), 2)]
        return float(old + turns[-1] - sum(turns[:-1]))
    if len(ends) == 3:
        return math.copysign(across(*now), old)
    span = now[-1] - sum(now[:-1])
    return {"DistanceX": span.real, "DistanceY": span.imag}.get(dimension.type, abs(span))
