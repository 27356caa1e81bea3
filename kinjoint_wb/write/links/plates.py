"""Solids for a linkage in the XY plane: a plate for each link, in a layer of its own, on capped pins."""

from __future__ import annotations

import itertools
from collections import defaultdict

import networkx as nx
import numpy as np
import Part
from FreeCAD import Vector

from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import Constraint
from kinjoint_wb.placed import Shape, placement_of

_THICKNESS, _PITCH, _PIN, _BOSS = 3.0, 3.5, 2.0, 4.5
_Spot = tuple[float, float]


def _frame(model: Assembly, constraint: Constraint) -> Pose:
    return model.body(constraint.bodies[0]).pose @ constraint.frames[0]


def is_flat_linkage(model: Assembly) -> bool:
    """Is it what plates can show: a linkage in the XY plane, some centimetres wide, that starts with its crank?"""
    upright = {"revolute": 1.0, "prismatic": 0.0}
    grounded = [body.id for body in model.bodies if body.grounded]
    if not model.constraints or (model.constraints[0].kind, [model.constraints[0].bodies[0]]) != ("revolute", grounded):
        return False
    graph = nx.Graph([constraint.bodies for constraint in model.constraints])
    spots = np.array([_frame(model, constraint).position for constraint in model.constraints])
    if (
        len(graph) < len(model.bodies)
        or not nx.is_connected(graph)
        or not 40 < np.ptp(spots[:, :2], axis=0).max() < 400
    ):
        return False
    # Plates are stacked by the height of their joints, and each stack must have room and reach the crank.
    if (np.diff(np.unique(spots[:, 2].round(6))) < 5 * _PITCH).any():
        return False
    return all(
        c.kind in upright and abs(abs(_frame(model, c).matrix[2, 2]) - upright[c.kind]) < 1e-9
        for c in model.constraints
    )


def _rod(spot: _Spot, radius: float, bottom: float, top: float) -> Shape:
    return Part.makeCylinder(radius, top - bottom, Vector(*spot, bottom))


def _bar(start: _Spot, end: _Spot, z: float) -> Shape:
    a, b = Vector(*start, z), Vector(*end, z)
    side = Vector(0, 0, 1).cross(b - a).normalize() * (0.7 * _BOSS)
    return Part.Face(Part.makePolygon([a + side, b + side, b - side, a - side, a + side])).extrude(
        Vector(0, 0, _THICKNESS)
    )


def plate_solids(model: Assembly) -> dict[str, Shape]:
    """Global shapes by body id. Joints at one height make one stack of layers; a walker has one for each leg."""
    stacks: dict[float, list[Constraint]] = defaultdict(list)
    for constraint in model.constraints:
        stacks[round(_frame(model, constraint).position[2], 6)].append(constraint)
    plates = _Plates(model)
    for height in sorted(stacks):
        plates.add_stack(height, stacks[height], min((above for above in stacks if above > height), default=None))
    return {body: plates.solid(body) for body in plates.pieces}


class _Plates:
    def __init__(self, model: Assembly) -> None:
        self.model = model
        self.pieces: dict[str, list[Shape]] = defaultdict(list)
        self.holes: dict[str, list[Shape]] = defaultdict(list)
        self.ground = next(body.id for body in model.bodies if body.grounded)
        graph = nx.Graph([constraint.bodies for constraint in model.constraints])
        self.depth = nx.shortest_path_length(graph, self.ground)
        # The crankshaft and its bearing serve every stack.
        self.shaft = model.constraints[0]

    def solid(self, body: str) -> Shape:
        first, *others = self.pieces[body]
        shape = first.fuse(others) if others else first
        return (shape.cut(self.holes[body]) if self.holes[body] else shape).removeSplitter()

    def _spot(self, pose: Pose) -> _Spot:
        return round(pose.position[0], 9), round(pose.position[1], 9)

    def add_stack(self, height: float, constraints: list[Constraint], next_height: float | None) -> None:
        constraints = list(dict.fromkeys([self.shaft, *constraints]))
        bodies = sorted(dict.fromkeys(b for c in constraints for b in c.bodies), key=lambda body: self.depth[body])
        level = {body: height + _PITCH * index for index, body in enumerate(bodies)}
        spots: dict[str, list[_Spot]] = defaultdict(list)
        pins: dict[_Spot, set[str]] = defaultdict(set)
        for constraint in constraints:
            frame = _frame(self.model, constraint)
            if constraint.kind == "revolute":
                pins[self._spot(frame)].update(constraint.bodies)
            else:
                spots[constraint.bodies[0]].append(self._guide(constraint, frame, level))
        for spot, on_pin in pins.items():
            for body in on_pin:
                spots[body].append(spot)
        for point in self.model.points:
            at = self.model.body(point.body).pose @ Pose(point.position)
            if point.body in level and abs(at.position[2] - height) < 1e-6:
                spots[point.body].append(self._spot(at))
        for body in bodies:
            self._plate(body, sorted(set(spots[body])), level[body])
        crank, centre = self.shaft.bodies[1], self._spot(_frame(self.model, self.shaft))
        for spot, on_pin in pins.items():
            order = sorted(on_pin, key=level.__getitem__)
            # The crank carries its own shaft, down through the frame.
            top = self._journal(spot, level, crank) if spot == centre else self._pin(spot, order, level)
            if next_height is not None and spot != centre and order[0] in (self.ground, crank):
                self._carry_on(order[0], spot, centre, top, next_height)

    def _plate(self, body: str, spots: list[_Spot], z: float) -> None:
        self.pieces[body] += [_rod(spot, _BOSS, z, z + _THICKNESS) for spot in spots]
        self.pieces[body] += [_bar(start, end, z) for start, end in itertools.combinations(spots, 2)]

    def _journal(self, spot: _Spot, level: dict[str, float], crank: str) -> float:
        floor = level[self.ground]
        self.pieces[crank] += [_rod(spot, _PIN, floor, level[crank]), _rod(spot, 0.8 * _BOSS, floor - 1.5, floor)]
        self.pieces[crank].append(_rod(spot, 0.8 * _BOSS, floor + _THICKNESS, level[crank]))
        self.holes[self.ground].append(_rod(spot, _PIN, floor, floor + _THICKNESS))
        return level[crank] + _THICKNESS

    def _pin(self, spot: _Spot, order: list[str], level: dict[str, float]) -> float:
        """The lowest link owns the pin. Each of the others has a boss that reaches down to the one below."""
        top = level[order[-1]] + _THICKNESS
        self.pieces[order[0]] += [
            _rod(spot, _PIN, level[order[0]] + _THICKNESS, top),
            _rod(spot, 0.8 * _BOSS, top, top + 1.5),
        ]
        for below, body in itertools.pairwise(order):
            self.pieces[body].append(_rod(spot, 0.8 * _BOSS, level[below] + _THICKNESS, level[body]))
            self.holes[body].append(_rod(spot, _PIN, level[below], top))
        return top + 1.5

    def _carry_on(self, body: str, spot: _Spot, centre: _Spot, top: float, next_height: float) -> None:
        """Join the frame or the crank to its plate in the next stack."""
        if body == self.ground:
            self.pieces[body].append(_rod(spot, 0.8 * _BOSS, top, next_height))
        else:
            self._plate(body, [spot, centre], top)
            self.pieces[body].append(_rod(centre, 0.8 * _BOSS, top + _THICKNESS, next_height - 1.5))

    def _guide(self, constraint: Constraint, frame: Pose, level: dict[str, float]) -> _Spot:
        """A flat rail through the slider, on a post at its far end. Returns where the post stands."""
        base, slider = constraint.bodies
        along = frame.matrix[:3, 2]
        place = placement_of(Pose.along((*self._spot(frame), level[slider] + _THICKNESS / 2), (0, 0, 1), along))

        def box(start: float, end: float, width: float, thickness: float) -> Shape:
            shape = Part.makeBox(end - start, width, thickness, Vector(start, -width / 2, -thickness / 2))
            shape.Placement = place
            return shape

        post = self._spot(Pose(np.add(frame.position, 32 * along)))
        self.pieces[base] += [box(-36, 32, 5, 1.4), _rod(post, _BOSS, level[base], level[slider] + _THICKNESS)]
        self.pieces[slider].append(box(-8, 8, 12, _THICKNESS))
        self.holes[slider].append(box(-9, 9, 5, 1.4))
        return post
