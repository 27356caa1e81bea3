"""Which rigid bodies a sketch has, and which of them meet at each node."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from kinjoint import KinJointError
from kinjoint_wb.read.sketch.diagram import Diagram, Relation


class Bars:
    """`owners` lists the bodies that are pinned together at each node, and `body_of` gives an edge's body.

    `spent` constraints have made a body, or put a point on one. `telescopes` are guides that reach from one
    bar to another, each with the node that slides on it.
    """

    def __init__(self, diagram: Diagram) -> None:
        if not diagram.bars:
            raise KinJointError(f"'{diagram.sketch.Label}' has no lines. Draw each bar of the linkage as one.")
        self.diagram, self.frame = diagram, diagram.sketch.Name
        self.owners: dict[int, list[str]] = defaultdict(list, {node: [self.frame] for node in sorted(diagram.fixed)})
        self.body_of = {curve: self.frame for curve, ends in diagram.lines.items() if {*ends} <= diagram.fixed}
        self.spent: set[Relation] = set()
        self.telescopes: list[tuple[int, int]] = []
        for curve in (curve for curve in diagram.bars if curve not in self.body_of):
            self._add(curve, diagram.lines[curve])
        for curve, ends in diagram.arcs.items():
            if curve not in diagram.construction and all(map(self.owners.get, ends)):
                self._add(curve, ends)
        self._adopt_points()
        for relation in (relation for relation in diagram.relations if relation.type == "PointOnObject"):
            self._add_carrier(relation)
        self._adopt_points()
        for relation in diagram.relations:
            self._add_distance(relation)

    def common(self, nodes: Iterable[int]) -> list[str]:
        return sorted(set.intersection(*(set(self.owners.get(node, ())) for node in nodes)))

    def _add(self, curve: int, nodes: tuple[int, ...], suffix: str = "") -> None:
        self.body_of[curve] = self._add_body(f"Edge{curve + 1}{suffix}", nodes)

    def _add_body(self, name: str, nodes: tuple[int, ...]) -> str:
        for node in nodes:
            self.owners[node].append(f"{self.frame}.{name}")
        return f"{self.frame}.{name}"

    def _adopt_points(self) -> None:
        """A bar has the point in the middle of two of its own, and a point on it at a set distance from one."""
        relations = self.diagram.relations
        for relation in (relation for relation in relations if relation not in self.spent):
            carriers, node = [], (relation.nodes or (0,))[-1]
            if relation.type == "Symmetric" and len(relation.nodes) == 3:
                carriers = self.common(relation.nodes[:2])
            elif relation.type == "PointOnObject" and relation.curves[0] in self.diagram.lines:
                spaced = {end for r in relations if r.type == "Distance" and node in r.nodes for end in r.nodes} - {
                    node
                }
                carrier = self.body_of.get(relation.curves[0])
                carriers = [owner for end in spaced for owner in self.owners.get(end, ()) if owner == carrier]
            for carrier in carriers[:1]:
                self.owners[node] += [carrier] * (carrier not in self.owners[node])
                self.spent.add(relation)

    def _add_carrier(self, relation: Relation) -> None:
        """A circle stands for a crank. A construction line is a guide: on the ground, unless it hangs on the bars."""
        (node,), (curve,), diagram = relation.nodes, relation.curves, self.diagram
        if curve in diagram.circles and self.owners.get(node):
            if not self.owners.get(centre := diagram.circles[curve]):
                self.owners[centre] = [self.frame]
            self._add(curve, (centre, node), f"_{relation.number + 1}" * (curve in self.body_of))
            self.spent.add(relation)
        elif curve in diagram.lines and curve not in self.body_of:
            ends = sorted(diagram.lines[curve], key=lambda end: (not self.owners.get(end), end not in diagram.fixed))
            level = any(r.type in ("Horizontal", "Vertical") and r.curves == (curve,) for r in diagram.relations)
            if not self.owners.get(ends[0]) or (level and ends[0] in diagram.fixed):
                self.body_of[curve] = self.frame
            elif self.owners.get(ends[1]):
                self._add(curve, (ends[0],))
                self.telescopes.append((curve, ends[1]))
            else:
                self._add(curve, tuple(ends))

    def _add_distance(self, relation: Relation) -> None:
        """A distance between two points is a bar that is not drawn. One alone to a lone point only places it."""
        nodes = relation.nodes
        if relation.type != "Distance" or len(nodes) != 2:
            return
        others = [r for r in self.diagram.relations if r.type == "Distance" and len(r.nodes) == 2 and r != relation]
        if all(self.owners.get(node) or any(node in r.nodes for r in others) for node in nodes):
            if not self.common(nodes):
                self._add_body(f"Distance{relation.number + 1}", nodes)
            self.spent.add(relation)
