"""A sketch as nodes and lines, and which of its coordinates the constraints hold."""

from __future__ import annotations

import itertools
from collections.abc import Collection
from typing import Any, NamedTuple

import networkx as nx

from kinjoint_wb.placed import DocumentObject

# Sketcher's number for no geometry. Other negative ones are the axes and external geometry.
_NONE = -2000
_GROUND = -1
Vertex = tuple[int, int]


class Relation(NamedTuple):
    """A constraint that is in force. `nodes` are the points that it names, and `curves` the whole edges."""

    number: int
    name: str
    type: str
    nodes: tuple[int, ...]
    curves: tuple[int, ...]


def is_sketch(obj: Any) -> bool:
    return getattr(obj, "TypeId", "").startswith("Sketcher::SketchObject")


class Diagram:
    """A node is a set of coincident vertices. It is named after the first, as Sketcher's status bar shows it.

    `lines` and `circles` are by their number in the sketch. `held` gives the nodes whose x, and whose y, is fixed.
    """

    def __init__(self, sketch: DocumentObject, without: Collection[int] = ()) -> None:
        self.sketch, geometry = sketch, sketch.Geometry
        listed = [(n, c) for n, c in enumerate(sketch.Constraints) if c.IsActive]
        active = [(n, c) for n, c in listed if c.Driving and n not in without]
        self._named = {n: [(c.First, c.FirstPos), (c.Second, c.SecondPos), (c.Third, c.ThirdPos)] for n, c in listed}
        self.construction = {number for number in range(len(geometry)) if sketch.getConstruction(number)}
        kinds = {number: curve.TypeId for number, curve in enumerate(geometry)}
        own = list(itertools.takewhile(lambda v: v[0] >= 0, map(sketch.getGeoVertexIndex, itertools.count())))
        outer = sorted({v[0] for named in self._named.values() for v in named if _NONE < v[0] < 0})
        outer_lines = [number for number in outer if self._place((number, 1)) != self._place((number, 2))]
        vertices = own + [(number, end) for number in outer for end in (1, 2, 3)]
        joining = (n for n, c in active if c.Type in ("Coincident", "Tangent", "Perpendicular"))
        self._join(vertices, len(own), [self._named[number][:2] for number in joining])
        lines = [number for number, kind in kinds.items() if kind == "Part::GeomLineSegment"] + outer_lines
        self.lines = {number: (self.node[number, 1], self.node[number, 2]) for number in lines}
        rounds = ("Part::GeomCircle", "Part::GeomArcOfCircle")
        self.circles = {number: self.node[number, 3] for number, kind in kinds.items() if kind in rounds}
        self.arcs = {n: (self.node[n, 1], self.node[n, 2]) for n in self.circles if kinds[n] == rounds[1]}
        self.relations = [relation for number, constraint in active for relation in self._read(number, constraint)]
        self.references = [self._read(number, constraint)[0] for number, constraint in listed if not constraint.Driving]
        self.outer = {self.node[vertex] for vertex in vertices[len(own) :]}
        sized = (r.curves[0] for r in self.relations if r.type == "Distance" and r.curves and not r.nodes)
        spanned = [{*r.nodes} for r in self.relations if r.type == "Distance" and len(r.nodes) == 2]
        equal = (curve for r in self.relations if r.type == "Equal" for curve in r.curves)
        sure = {*sized, *equal, *(number for number, ends in self.lines.items() if {*ends} in spanned)}
        # A construction line with no length of its own only guides or measures.
        self.bars = [n for n in lines if n >= 0 and (n not in self.construction or n in sure)]
        # A line whose length poses the linkage is a ram.
        rams = {c.First for n, c in listed if n in without and c.Type == "Distance" and not c.FirstPos}
        self.bars = [number for number in self.bars if number not in rams]
        self.held = self._held("X", "Vertical"), self._held("Y", "Horizontal")
        self.fixed = self.held[0] & self.held[1]

    def _place(self, vertex: Vertex) -> complex:
        point = self.sketch.getPoint(*vertex)
        return complex(point.x, point.y)

    def _join(self, vertices: list[Vertex], own: int, pairs: list[list[Vertex]]) -> None:
        same, places = nx.utils.UnionFind(vertices), {vertex: self._place(vertex) for vertex in vertices}
        pairs = [pair for pair in pairs if all(vertex in places for vertex in pair)]
        touching = [(a, b) for a, b in itertools.combinations(vertices[:own], 2) if abs(places[a] - places[b]) < 1e-6]
        # A drawing that was imported has no constraints at all.
        for pair in pairs or touching:
            same.union(*pair)
        groups = sorted(sorted(map(vertices.index, members)) for members in same.to_sets())
        self.node = {vertices[index]: node for node, members in enumerate(groups) for index in members}
        self.places = [places[vertices[members[0]]] for members in groups]
        self.names = {node: f"Vertex{members[0] + 1}" for node, members in enumerate(groups) if members[0] < own}
        self.unjoined = sorted({self.node[a] for a, b in touching if same[a] != same[b]})

    def _read(self, number: int, constraint: Any) -> list[Relation]:
        named = [vertex for vertex in self._named[number] if vertex[0] != _NONE]
        # An angle or a tangent names its lines by their ends.
        by_lines = constraint.Type in ("Angle", "Tangent", "Perpendicular")
        nodes = tuple(self.node[vertex] for vertex in named if vertex in self.node and not by_lines)
        curves = tuple(curve for curve, end in named[: 2 if by_lines else 3] if not end or by_lines)
        found = [Relation(number, constraint.Name or f"Constraint{number + 1}", constraint.Type, nodes, curves)]
        if by_lines and constraint.Type != "Angle" and [bool(end) for _, end in named] == [True, False]:
            found.append(found[0]._replace(type="PointOnObject", nodes=(self.node[named[0]],), curves=curves[1:]))
        return found

    def ends(self, relation: Relation) -> tuple[int, ...]:
        """The nodes that it names, and then the ends of the lines that it names."""
        return (*relation.nodes, *(end for curve in relation.curves for end in self.lines.get(curve, ())))

    def _held(self, axis: str, across: str) -> set[int]:
        same = nx.utils.UnionFind()
        same.union(_GROUND, *self.outer)
        level = {r.curves[0] for r in self.relations if r.type == across and r.curves}
        level.add(-2 if axis == "X" else -1)
        for relation in self.relations:
            kind, curves, ends = relation.type, relation.curves, self.ends(relation)
            is_rigid = kind in ("Horizontal", "Vertical") and any(curve in self.bars for curve in curves)
            if kind == "Block" or (kind == f"Distance{axis}" and len(ends) == 1):
                same.union(_GROUND, *ends, *(self.circles[curve] for curve in curves if curve in self.circles))
            elif is_rigid or kind in (f"Distance{axis}", across) or (kind == "PointOnObject" and curves[0] in level):
                same.union(*ends)
        for relation in (relation for relation in self.relations if relation.type == "Symmetric"):
            first, second, middle, *line = self.ends(relation) if len(self.ends(relation)) > 2 else (_GROUND,) * 3
            if line and relation.curves[0] not in level:
                # Across a mirror that runs along this axis, the two points have the same coordinate.
                same.union(first, *[second] * (relation.curves[0] == (-1 if axis == "X" else -2)))
            elif same[middle] == same[_GROUND] and len({same[first], same[second], same[_GROUND]}) < 3:
                same.union(_GROUND, first, second)
        return {node for node in range(len(self.places)) if same[node] == same[_GROUND]}
