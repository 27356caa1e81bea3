"""A planar linkage as a new sketch, with a dimension for each length and just its own freedom left."""

from __future__ import annotations

import cmath
from typing import Any

import FreeCAD
import Part
import Sketcher

from kinjoint import Edit
from kinjoint.editing.sweeps import Sweep
from kinjoint_wb.placed import Document, DocumentObject, placement_of


def vector(place: complex) -> FreeCAD.Vector:
    return FreeCAD.Vector(place.real, place.imag, 0)


def draw_skeleton(document: Document, edit: Edit) -> DocumentObject:
    planar, skeleton = (
        edit._program.planar,
        _Skeleton(edit._program.planar.places[: edit._program.planar.count].tolist()),
    )
    sweep, links, guides = Sweep(edit._program, planar.places, edit._cycle.frames), [*map(list, planar.links)], []
    for slider in planar.sliders:
        ends = tuple(map(skeleton.node, sweep.guide(slider, planar.size / 8)))
        links[slider.carrier] += ends
        guides.append((ends, [slider.anchor]))
        # A block with nothing else on it is the pin in the slot. Any other rider needs a second point in it.
        if len(links[slider.rider]) > 1 or sum(slider.rider in (s.carrier, s.rider) for s in planar.sliders) > 1:
            guides[-1][1].append(skeleton.node(planar.places[slider.anchor] + planar.places[slider.direction] / 10))
            links[slider.rider].append(guides[-1][1][-1])
    drawn = [tuple(pair) for guide in guides for pair in guide if len(pair) == 2]
    for nodes in links[1:]:
        skeleton.add_link(nodes, [pair for pair in drawn if {*pair} <= {*nodes}])
    for ends, riders in guides:
        guide = skeleton.lines.get(ends) or (skeleton.line(*ends) if ends not in skeleton.lines else 0)
        skeleton.guides.append(guide)
        skeleton.constraints += [
            ("PointOnObject", *skeleton.vertex[rider], guide) for rider in riders if rider in skeleton.vertex
        ]
    for node in (node for node in links[0] if node in skeleton.vertex):
        place = skeleton.places[node]
        skeleton.constraints += [
            (f"Distance{axis}", *skeleton.vertex[node], part)
            for axis, part in zip("XY", (place.real, place.imag), strict=True)
        ]
    sketch = document.addObject("Sketcher::SketchObject", "Skeleton")
    sketch.Placement = placement_of(edit._plane)
    sketch.addGeometry(
        [Part.LineSegment(*(vector(skeleton.places[end]) for end in ends)) for ends in skeleton.lines], False
    )
    for guide in skeleton.guides:
        sketch.setConstruction(guide, True)
    sketch.addConstraint([Sketcher.Constraint(*words) for words in skeleton.constraints])
    sketch.recompute()
    return sketch


class _Skeleton:
    """`vertex` gives the first end of a line that was put on each node."""

    def __init__(self, places: list[complex]) -> None:
        self.places = places
        self.lines: dict[tuple[int, ...], int] = {}
        self.vertex: dict[int, tuple[int, int]] = {}
        self.guides: list[int] = []
        self.constraints: list[tuple[Any, ...]] = []

    def node(self, place: complex) -> int:
        self.places.append(complex(place))
        return len(self.places) - 1

    def line(self, start: int, end: int) -> int:
        self.lines[start, end] = number = len(self.lines)
        for side, node in enumerate((start, end), 1):
            if self.vertex.setdefault(node, (number, side)) != (number, side):
                self.constraints.append(("Coincident", *self.vertex[node], number, side))
        return number

    def _bar(self, start: int, end: int) -> int:
        number = self.line(start, end)
        self.constraints.append(("Distance", number, abs(self.places[end] - self.places[start])))
        return number

    def add_link(self, nodes: list[int], pairs: list[tuple[int, ...]]) -> None:
        """Triangles on its first bar. A node near that bar's line, or one of the `pairs`, is set by an angle."""
        if len(nodes) < 2:
            return
        at, (start, end) = self.places, pairs[0] if pairs else nodes[:2]
        base = self._bar(start, end)

        def set_by_angle(tail: int, tip: int) -> None:
            turn = cmath.phase((at[tip] - at[tail]) / (at[end] - at[start]))
            self.constraints.append(("Angle", base, 1, self._bar(tail, tip), 1, turn))

        done = {start, end}
        for tail, tip in [*pairs[1:], *((node, node) for node in nodes)]:
            if (
                tail not in done
                and abs(cmath.sin(cmath.phase((at[tail] - at[start]) / (at[tail] - at[end] or 1)))) > 0.1
            ):
                self._bar(start, tail)
                self._bar(end, tail)
            elif tail not in done:
                set_by_angle(max((start, end), key=lambda node: abs(at[node] - at[tail])), tail)
            if tip != tail:
                set_by_angle(tail, tip)
            done |= {tail, tip}
