"""When a step of the fourth degree applies. The planner tries these after all simpler ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from kinjoint.geometry.transforms import Array, cross, dot, norm
from kinjoint.motion.planning.loci import Plane, Sphere, cylinders_of, cylinders_through, levels_on_link, loci_of
from kinjoint.motion.planning.marks import Marks
from kinjoint.motion.planning.quartic import Planes, Rests, Round, Swivel, Tangent
from kinjoint.motion.planning.state import State
from kinjoint.motion.planning.steps import Span, independent


def rounds(marks: Marks, saved: State, point: int, sphere: Sphere | None, planes: Sequence[Plane]) -> Iterator[Round]:
    name, place = marks.name(point), tuple(marks.saved[point][0].tolist())
    cylinders = cylinders_of(marks, point, saved.found)
    for plane in planes[:1]:

        def steepness(axis: int, plane: Plane = plane) -> float:
            return float(abs(dot(plane.at(saved)[0], saved.found[axis])[0]))

        cylinders.sort(key=lambda cylinder: -steepness(cylinder.axis))
        solid = sphere or next((each for each in cylinders if steepness(each.axis) > 0.05), None)
        for cylinder in cylinders:
            if solid and cylinder is not solid:
                curve, axis = "a circle" if sphere else "an ellipse", marks.name(cylinder.axis)
                text = f"Find {name} where {curve} meets the cylinder about {axis}, on the saved branch."
                yield Round(text, name, point, place, plane, solid, cylinder)


def swivels(marks: Marks, saved: State, link: int, span: Span, axis: Array, about: str) -> Iterator[Swivel]:
    name = marks.linkage.name(link)
    if planes := _planes(marks, saved, link, axis):
        yield Swivel(f"Turn {name} about {about} until it meets four planes.", name, link, span, planes)
    own = marks.on[link]
    for pivot in [unknown for unknown in own if unknown in saved.found and marks.is_point(unknown)][:1]:
        for point, cylinder in cylinders_through(marks, link, saved.found):
            text = f"Turn {name} about {about} until its cylinder passes through {marks.name(point)}."
            tangent = Tangent((pivot, own[pivot]), point, cylinder, own[cylinder.centre], own[cylinder.axis])
            yield Swivel(text, name, link, span, tangent)


def _planes(marks: Marks, saved: State, link: int, axis: Array) -> Planes | None:
    """Four that between them hold the link's shift and its turn about the axis."""
    own = marks.on[link]
    points = [unknown for unknown in own if marks.is_point(unknown) and unknown not in saved.found]
    found = [(Rests(plane, own[point]), point) for point in points for plane in loci_of(marks, point, saved.found)[1]]
    for level in levels_on_link(marks, link, saved.found):
        found.append((Rests(level, own[level.top], own[level.direction]), level.base))
    if len(found) < 4:
        return None
    normals = np.array([rest.row(saved, np.eye(3)[None, None])[0, 0, :3] for rest, _ in found])
    normals /= np.maximum(norm(normals), 0.01)[:, None]
    arms = np.array([marks.saved[point][0] for _, point in found]) / marks.linkage.size
    chosen = independent(np.column_stack([normals, dot(normals, cross(axis, arms))]))
    return Planes(tuple(found[index][0] for index in chosen)) if len(chosen) == 4 else None
