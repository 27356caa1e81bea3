"""A sketch whose lines are the bars of a linkage."""

from __future__ import annotations

from dataclasses import replace

import kinjoint
from kinjoint import Assembly, Body, Constraint, KinJointError, Point, Pose
from kinjoint.model.assembly import Ignored
from kinjoint.words import listing
from kinjoint_wb.placed import Document, DocumentObject, Placed, pose_of
from kinjoint_wb.read.sketch.bars import Bars
from kinjoint_wb.read.sketch.diagram import Diagram, Relation, is_sketch

_ANGLES = ("Angle", "Parallel", "Perpendicular", "Tangent")
# These set sizes, which a rigid bar keeps anyway, or have been read as nodes and held coordinates.
_SPENT = ("Coincident", "Block", "Equal", "Radius", "Diameter", "InternalAlignment", "Weight")


def lone_sketch(document: Document) -> DocumentObject | None:
    """The sketch of a document that has nothing else to analyse."""
    sketches = bare_sketches(document)
    if len(sketches) > 1:
        names = listing(sketch.Label for sketch in sketches)
        raise KinJointError(
            f"'{document.Label}' has several sketches: {names}. Select one, or name it with --assembly."
        )
    return sketches[0] if sketches else None


def bare_sketches(document: Document) -> list[DocumentObject]:
    """None if the document has solids or links."""
    has_parts = any(obj.isDerivedFrom("App::Link") or _has_solids(obj) for obj in document.Objects)
    return [] if has_parts else [obj for obj in document.Objects if is_sketch(obj)]


def _has_solids(obj: DocumentObject) -> bool:
    return obj.isDerivedFrom("Part::Feature") and not obj.Shape.isNull() and bool(obj.Shape.countElement("Solid"))


def sketch_of(document: Document, assembly: Assembly) -> DocumentObject | None:
    """The sketch that an assembly was read from, if it was."""
    (name, *others) = {body.id.partition(".")[0] for body in assembly.bodies}
    return sketch if not others and is_sketch(sketch := document.getObject(name)) else None


def read_sketch(sketch: DocumentObject) -> Assembly:
    """A sketch that is fully constrained is read without the dimension that poses it."""
    diagram = Diagram(sketch)
    assembly = _Reader(diagram).assembly()
    if kinjoint.analyze(assembly).mobility:
        return assembly
    for relation in _posing(diagram):
        freed = _Reader(Diagram(sketch, [relation.number])).assembly()
        if kinjoint.analyze(freed).mobility == 1:
            return replace(
                freed, warnings=(*freed.warnings, f"{relation.name} is taken to pose the linkage, not hold it.")
            )
    advice = "If a dimension only poses this sketch, name it Drive, or make it a reference."
    return replace(assembly, warnings=(*assembly.warnings, advice))


def _posing(diagram: Diagram) -> list[Relation]:
    """Dimensions called Drive, then angles of bars on fixed pivots, the shortest first, then other angles."""

    def rank(relation: Relation) -> tuple[bool, bool, float]:
        ends = [diagram.lines[curve] for curve in relation.curves if curve in diagram.bars]
        cranks = [abs(diagram.places[a] - diagram.places[b]) for a, b in ends if len({a, b} & diagram.fixed) == 1]
        lengths = [abs(diagram.places[a] - diagram.places[b]) for a, b in ends]
        return not relation.name.lower().startswith("drive"), not cranks, min(cranks or lengths, default=0)

    return sorted((r for r in diagram.relations if r.type == "Angle" or not rank(r)[0]), key=rank)


class _Reader:
    def __init__(self, diagram: Diagram) -> None:
        self.diagram, self.bars = diagram, Bars(diagram)
        self.frame, self.owners, self.body_of = self.bars.frame, self.bars.owners, self.bars.body_of
        self.constraints: list[Constraint] = []
        self.ignored: list[Ignored] = []
        self._slotted: set[tuple[str, int]] = set()

    def _way(self, curve: int) -> complex:
        start, end = self.diagram.lines[curve]
        return self.diagram.places[end] - self.diagram.places[start]

    def _at(self, node: int, way: complex = 1) -> Pose:
        place = self.diagram.places[node]
        return Pose.along((place.real, place.imag, 0), (0, 0, 1), (way.real, way.imag, 0))

    def _join(self, name: str, kind: str, bodies: tuple[str, str], frame: Pose = Pose()) -> None:
        if bodies[0] != bodies[1]:
            count = sum(c.name.partition("_")[0] == name for c in self.constraints)
            unique = name + f"_{count + 1}" * bool(count)
            self.constraints.append(Constraint(unique, kind, bodies, (frame, frame)))

    def _slot(self, carrier: str, node: int, way: complex, name: str) -> None:
        """Of the bars at the node, one that lies along the slot is the slider."""
        along = [self.body_of[c] for c in self.diagram.bars if abs((self._way(c) / way).imag * abs(way)) < 1e-6]
        riders = [body for body in self.owners[node] if body != carrier]
        if riders and carrier not in self.owners[node] and (carrier, node) not in self._slotted:
            self._slotted.add((carrier, node))
            self._join(name, "pin-slot", (carrier, max(riders, key=along.__contains__)), self._at(node, way))

    def assembly(self) -> Assembly:
        diagram, sketch = self.diagram, self.diagram.sketch
        owned = {node: bodies for node, bodies in sorted(self.owners.items()) if bodies}
        for node, (first, *others) in owned.items():
            name = diagram.names.get(node, "Vertex").replace("Vertex", "Pivot" if first == self.frame else "Pin")
            for other in others:
                self._join(name, "revolute", (first, other), self._at(node))
            for held, way in zip(diagram.held, (1j, 1), strict=True):
                if node in held:
                    self._slot(self.frame, node, way, name.replace("Pin", "Slot"))
        for curve, node in self.bars.telescopes:
            self._slot(self.body_of[curve], node, self._way(curve), f"Edge{curve + 1}")
        for relation in (r for r in diagram.relations if r.type not in _SPENT and r not in self.bars.spent):
            if not self._relate(relation):
                message = f"{relation.name} is left out: a {relation.type} of these elements is no joint. Use another."
                self.ignored.append(Ignored(relation.name, "unsupported", message))
        pose, anchored = pose_of(Placed.of(sketch).placement), any(self.frame in c.bodies for c in self.constraints)
        ids = dict.fromkeys([self.frame] * anchored + [body for bodies in owned.values() for body in bodies])
        bodies = [Body(name, pose, name == self.frame, name.partition(".")[2] or sketch.Label) for name in ids]
        points = [Point(diagram.names[n], on[0], self._at(n).position) for n, on in owned.items() if n in diagram.names]
        apart = listing(diagram.names[node] for node in diagram.unjoined)
        warnings = [f"Ends touch at {apart}, but are not joined. Make them coincident if they should be."] * bool(apart)
        return Assembly(
            tuple(bodies), tuple(self.constraints), sketch.Label, tuple(points), tuple(self.ignored), tuple(warnings)
        )

    def _relate(self, relation: Relation) -> bool:
        """False if it restricts the motion in a way that no joint here expresses."""
        diagram, kind, curves = self.diagram, relation.type, relation.curves
        if lone := [node for node in relation.nodes if not self.owners.get(node)]:
            # Two equations only place a point that is drawn beside the linkage.
            return sum(1 + (r.type == "Symmetric") for r in diagram.relations if lone[0] in r.nodes) <= 2
        if kind in ("Horizontal", "Vertical", "DistanceX", "DistanceY"):
            return self._keep_level(relation)
        if kind == "Symmetric":
            return set(diagram.ends(relation)) <= diagram.fixed
        carriers = [self.body_of.get(curve, "") for curve in curves if curve in diagram.lines or curve in diagram.arcs]
        if kind in _ANGLES and all(carriers) and len(carriers) == len(curves):
            self._join(relation.name, "no-rotation", (carriers[0], [*carriers, self.frame][1]))
        elif kind in _ANGLES:
            ends = [end for curve in curves for end in {**diagram.arcs, **diagram.lines}.get(curve, ())]
            return not all(map(self.owners.get, ends))
        elif relation.nodes:
            if not any(carriers) or curves[0] not in diagram.lines:
                return False
            self._slot(carriers[0], relation.nodes[0], self._way(curves[0]), relation.name)
        return True

    def _keep_level(self, relation: Relation) -> bool:
        ends = self.diagram.ends(relation)
        if set(ends) <= self.diagram.held[relation.type in ("Horizontal", "DistanceY")]:
            return True
        for body in self.bars.common(ends)[:1]:
            self._join(relation.name, "no-rotation", (self.frame, body))
        return bool(self.bars.common(ends)) or not all(map(self.owners.get, ends))
