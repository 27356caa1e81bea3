"""What an edit must leave as it is, for the sketch to take the result: all but its free dimensions."""

from __future__ import annotations

import cmath
import re
from collections.abc import Callable, Iterator

from kinjoint import Analysis, Editor
from kinjoint.editing.shape import Hold, place_holds
from kinjoint.motion.planar.linkage import Planar
from kinjoint_wb.placed import Document, DocumentObject, Placed, pose_of
from kinjoint_wb.read.sketch.diagram import Diagram, Relation
from kinjoint_wb.read.sketch.linkage import sketch_of

_DIMENSIONS = ("Distance", "DistanceX", "DistanceY", "Angle", "Radius", "Diameter")


def is_measurable(diagram: Diagram, relation: Relation) -> bool:
    """A dimension between points and lines, or of a circle's size."""
    curves = diagram.circles if relation.type in ("Radius", "Diameter") else diagram.lines
    return relation.type in _DIMENSIONS and set(relation.curves) <= curves.keys()


def free_dimensions(diagram: Diagram) -> list[Relation]:
    """Those that no expression of the sketch sets or reads."""
    text = " ".join(part for expression in diagram.sketch.ExpressionEngine for part in expression)
    bound = {"".join(found) for found in re.findall(r"Constraints(?:\.<<(.*?)>>|\.(\w+)|\[(\d+)\])", text)}
    return [r for r in diagram.relations if is_measurable(diagram, r) and not {r.name, str(r.number)} & bound]


def editor_of(document: Document, analysis: Analysis, drive: str | None) -> Editor:
    """For a sketch, it works in the sketch's coordinates and keeps to its constraints."""
    sketch = sketch_of(document, analysis.assembly)
    editor = Editor(analysis, drive, plane=pose_of(Placed.of(sketch).placement) if sketch else None)
    editor._draft.bonds = _bonds(sketch, editor._planar) if sketch else []
    return editor


def _bonds(sketch: DocumentObject, planar: Planar) -> list[Hold]:
    diagram = Diagram(sketch)
    entries = {node: planar.names[name] for node, name in diagram.names.items() if name in planar.names}
    free = free_dimensions(diagram)
    holds = [hold for node in diagram.outer & entries.keys() for hold in place_holds(entries[node])]
    for relation in (relation for relation in diagram.relations if relation not in free):
        for nodes, measure in _measures(diagram, relation, planar.size):
            # A vertex that is only drawn beside the linkage is left to the sketch's solver.
            if set(nodes) <= entries.keys() | diagram.outer:
                holds.append(_hold(diagram, entries, nodes, measure))
    for slider in planar.sliders:
        way, carried = planar.places[slider.direction], set(planar.links[slider.carrier])
        lines = [[entries.get(end, -1) for end in ends] for ends in diagram.lines.values()]
        guides = [(a, b) for a, b in lines if {a, b} <= carried and a != b]
        for a, b in [(a, b) for a, b in guides if abs(((planar.places[b] - planar.places[a]) / way).imag) < 1e-7][:1]:
            holds.append(Hold((a, b, slider.direction), lambda a, b, way: ((b - a) / way).imag * abs(way)))
            break
        else:
            holds += place_holds(slider.direction)
    return holds


def _hold(diagram: Diagram, entries: dict[int, int], nodes: tuple[int, ...], measure: Callable[..., float]) -> Hold:
    moving = [node for node in nodes if node in entries]

    def measured(*places: complex) -> float:
        given = dict(zip(moving, places, strict=True))
        return measure(*(given.get(node, diagram.places[node]) for node in nodes))

    return Hold(tuple(entries[node] for node in moving), measured)


def across(point: complex, start: complex, end: complex) -> float:
    return ((point - start) / (end - start)).imag * abs(end - start)


def _measures(
    diagram: Diagram, relation: Relation, size: float
) -> Iterator[tuple[tuple[int, ...], Callable[..., float]]]:
    kind, ends, curves = relation.type, diagram.ends(relation), relation.curves
    riders = [(r.curves[0], r.nodes[0]) for r in diagram.relations if r.type == "PointOnObject"]
    radii = [(diagram.circles[c], node) for c, node in riders if c in curves and c in diagram.circles]
    if kind == "Block":
        for end in (*ends, *(radius[0] for radius in radii)):
            yield from (((end,), hold.measure) for hold in place_holds(0))
    if kind in ("Block", "Radius", "Diameter"):
        yield from ((radius, lambda a, b: abs(b - a)) for radius in radii[:1])
    elif kind in ("Horizontal", "DistanceY"):
        yield ends, lambda a, b=0j: (b - a).imag
    elif kind in ("Vertical", "DistanceX"):
        yield ends, lambda a, b=0j: (b - a).real
    elif kind in ("Distance", "PointOnObject") and len(ends) in (2, 3):
        yield ends, across if len(ends) == 3 else lambda a, b: abs(b - a)
    elif (
        kind in ("Equal", "PointOnObject")
        and len(pairs := ends[len(relation.nodes) :] + sum(radii[:1] + radii[1:][-1:], ())) == 4
    ):
        yield pairs, lambda a, b, c, d: abs(b - a) - abs(d - c)
    elif kind in ("Angle", "Parallel", "Perpendicular", "Tangent") and len(ends) in (2, 4):
        at = [*(diagram.places[end] for end in ends), 0j, 1 + 0j]
        rest = (at[1] - at[0]) / (at[3] - at[2])
        yield ends, lambda a, b, c=0j, d=1 + 0j: size * cmath.phase((b - a) / (d - c) / rest)
    elif kind == "Symmetric" and len(ends) == 3:
        yield ends, lambda a, b, middle: (a + b - 2 * middle).real
        yield ends, lambda a, b, middle: (a + b - 2 * middle).imag
    elif kind == "Symmetric" and len(ends) == 4:
        yield ends, lambda a, b, start, end: across((a + b) / 2, start, end)
        yield ends, lambda a, b, start, end: ((b - a) / (end - start)).real * abs(end - start)
