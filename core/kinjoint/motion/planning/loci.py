"""Where a point or a direction can be, given those that are known.

Every locus is a plane, a sphere or a cylinder, or several at once: a line is two planes, a circle a plane
and a sphere, and a cone of directions a plane and the unit sphere.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any, Protocol

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import Array, dot, norm, reject
from kinjoint.motion.planning.marks import Mark, Marks, Target
from kinjoint.motion.planning.state import State

# Enough to hold three independent planes, on a hub with many joints.
_MOST = 6


class Plane(Protocol):
    @property
    def needs(self) -> tuple[Hashable, ...]: ...

    def at(self, state: State) -> tuple[Array, Any]:
        """Its normal n and its offset d, with n . x = d."""


@dataclass(frozen=True)
class Sphere:
    """About a known point, or the unit sphere. A link's two marks or a tie's row give the radius."""

    centre: int | None = None
    radius: tuple[Mark, Mark] | Target | None = None

    @property
    def needs(self) -> tuple[int, ...]:
        return () if self.centre is None else (self.centre,)

    def at(self, state: State) -> tuple[Array, Any]:
        """Its centre and its squared radius."""
        if self.centre is None or self.radius is None:
            return np.zeros((1, 3)), 1.0
        if isinstance(self.radius, Target):
            return state.found[self.centre], state.target(self.radius) ** 2
        arm = state.own(self.radius[0]) - state.own(self.radius[1])
        return state.found[self.centre], dot(arm, arm)


@dataclass(frozen=True)
class Cylinder:
    """About the line through `centre` along `axis`. A link's point, centre and axis, or a row, give the radius."""

    centre: int
    axis: int
    radius: tuple[Mark, Mark, Mark] | Target

    @property
    def needs(self) -> tuple[int, ...]:
        return self.centre, self.axis

    def squared(self, state: State) -> Any:
        if isinstance(self.radius, Target):
            return state.target(self.radius) ** 2
        point, centre, axis = map(state.own, self.radius)
        return norm(reject(point - centre, axis)) ** 2

    def at(self, state: State) -> tuple[Array, Any]:
        return state.found[self.centre], self.squared(state)


@dataclass(frozen=True)
class Between:
    """The plane in which two spheres meet."""

    first: Sphere
    second: Sphere

    @property
    def needs(self) -> tuple[int, ...]:
        return self.first.needs + self.second.needs

    def at(self, state: State) -> tuple[Array, Any]:
        (here, near), (there, far) = self.first.at(state), self.second.at(state)
        normal = (there - here) / state.linkage.size
        return normal, (dot(normal, here + there) + (near - far) / state.linkage.size) / 2


@dataclass(frozen=True)
class Cone:
    """The directions at a fixed angle to a known one."""

    axis: int
    cosine: tuple[Mark, Mark] | Target

    @property
    def needs(self) -> tuple[int, ...]:
        return (self.axis,)

    def at(self, state: State) -> tuple[Array, Any]:
        cosine = state.target(self.cosine) if isinstance(self.cosine, Target) else dot(*map(state.own, self.cosine))
        return state.found[self.axis], cosine


@dataclass(frozen=True)
class Level:
    """`direction . (top - base)` is the sum of some rows' values, and of heights within links.

    It is a plane for the point `top`, or if `for_direction` for the direction.
    """

    direction: int
    base: int
    top: int
    rows: tuple[Target, ...]
    heights: tuple[tuple[int, Mark, Mark], ...]
    for_direction: bool

    @property
    def needs(self) -> tuple[int, ...]:
        return self.base, self.top if self.for_direction else self.direction

    def height(self, state: State) -> Any:
        within = (sign * dot(state.own(along), state.own(point)) for sign, along, point in self.heights)
        return sum(map(state.target, self.rows)) + sum(within)

    def at(self, state: State) -> tuple[Array, Any]:
        height = self.height(state)
        if self.for_direction:
            return (state.found[self.top] - state.found[self.base]) / state.linkage.size, height / state.linkage.size
        normal = state.found[self.direction]
        return normal, height + dot(normal, state.found[self.base])


@dataclass(frozen=True)
class Shifted:
    """On a link that only slides, a plane for one point is a plane for any other."""

    plane: Plane
    link: int
    start: Mark
    end: Mark

    @property
    def needs(self) -> tuple[Hashable, ...]:
        return (*self.plane.needs, ("turn", self.link))

    def at(self, state: State) -> tuple[Array, Any]:
        normal, offset = self.plane.at(state)
        return normal, offset + dot(normal, _shift(state, self.link, self.start, self.end))


@dataclass(frozen=True, kw_only=True)
class ShiftedSphere(Sphere):
    """And so is a sphere."""

    sphere: Sphere
    link: int
    start: Mark
    end: Mark

    @property
    def needs(self) -> tuple[Any, ...]:
        return (*self.sphere.needs, ("turn", self.link))

    def at(self, state: State) -> tuple[Array, Any]:
        centre, squared = self.sphere.at(state)
        return centre + _shift(state, self.link, self.start, self.end), squared


def _shift(state: State, link: int, start: Mark, end: Mark) -> Array:
    """From one mark of a link to another, as the link is turned now."""
    return (state.turns[link] @ (state.own(end) - state.own(start))[..., None])[..., 0]


def shifted_spheres(marks: Marks, link: int, point: int, known: dict[int, Array]) -> Iterator[Sphere]:
    own = marks.on[link]
    for other in (other for other in own if marks.is_point(point) and marks.is_point(other) and other != point):
        if sphere := loci_of(marks, other, known)[0]:
            yield ShiftedSphere(sphere.centre, sphere=sphere, link=link, start=own[other], end=own[point])


def shifted_planes(marks: Marks, link: int, point: int, known: dict[int, Array]) -> list[Plane]:
    own = marks.on[link]
    others = (other for other in own if marks.is_point(point) and marks.is_point(other) and other != point)
    return [
        Shifted(plane, link, own[other], own[point]) for other in others for plane in loci_of(marks, other, known)[1]
    ]


def loci_of(marks: Marks, unknown: int, known: dict[int, Array]) -> tuple[Sphere | None, list[Plane]]:
    """A sphere that holds the unknown, if there is one, and the planes that do."""
    is_point = marks.is_point(unknown)
    sizes: list[tuple[int, tuple[Mark, Mark] | Target]] = [pair for pair in marks.apart[unknown] if pair[0] in known]
    for own in (marks.on[link] for link in marks.links[unknown]):
        alike = (other for other in own if other in known and marks.is_point(other) == is_point)
        sizes += [(other, (own[other], own[unknown])) for other in islice(alike, _MOST)]
    if not is_point:
        return Sphere(), [*(Cone(*size) for size in sizes), *_levels_for_direction(marks, unknown, known)]
    spheres = [Sphere(*size) for size in sizes]
    planes: list[Plane] = list(_levels_for_point(marks, unknown, known))
    return next(iter(spheres), None), planes + [Between(spheres[0], other) for other in spheres[1:]]


def cylinders_of(marks: Marks, point: int, known: dict[int, Array]) -> list[Cylinder]:
    return [Cylinder(*around) for around in marks.around.get(point, ()) if around[0] in known and around[1] in known]


def cylinders_through(marks: Marks, link: int, known: dict[int, Array]) -> Iterator[tuple[int, Cylinder]]:
    """Known points, each with a cylinder that it lies on and whose axis is the link's."""
    for point in (point for point in marks.around if point in known):
        for around in marks.around[point]:
            if around[0] in marks.on[link] and around[1] in marks.on[link]:
                yield point, Cylinder(*around)


def levels_on_link(marks: Marks, link: int, known: dict[int, Array]) -> Iterator[Level]:
    """The heights of one point of a link over known points, along the link's directions that are not known."""
    own = marks.on[link]
    for top in [unknown for unknown in own if marks.is_point(unknown)][:1]:
        for direction in (unknown for unknown in own if unknown in marks.levels and unknown not in known):
            bases = (node for _, node in nx.bfs_edges(marks.levels[direction], top) if node in known)
            yield from (_level(marks, direction, base, top, False) for base in islice(bases, _MOST))


def _levels_for_point(marks: Marks, point: int, known: dict[int, Array]) -> Iterator[Level]:
    for direction, graph in marks.levels.items():
        if direction in known and point in graph:
            for base in islice((node for _, node in nx.bfs_edges(graph, point) if node in known), 1):
                yield _level(marks, direction, base, point, False)


def _levels_for_direction(marks: Marks, direction: int, known: dict[int, Array]) -> Iterator[Level]:
    for nodes in nx.connected_components(marks.levels[direction]):
        points = sorted(node for node in nodes if node in known)
        for top in points[1:_MOST]:
            yield _level(marks, direction, points[0], top, True)


def _level(marks: Marks, direction: int, base: int, top: int, for_direction: bool) -> Level:
    graph, rows, heights = marks.levels[direction], [], []
    for here, there in pairwise(nx.shortest_path(graph, base, top)):
        if target := graph[here][there].get("target"):
            rows.append(target if graph[here][there]["start"] == here else target._replace(sign=-target.sign))
        else:
            sign, (_, link), point = (1, here, there) if isinstance(here, tuple) else (-1, there, here)
            heights.append((sign, marks.on[link][direction], marks.on[link][point]))
    return Level(direction, base, top, tuple(rows), tuple(heights), for_direction)
