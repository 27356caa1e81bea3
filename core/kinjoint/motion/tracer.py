"""The points of a planar linkage of hinges, for many crank angles, as fast as arrays allow.

Points are complex numbers in the linkage's plane. No pose is computed.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, apply, cross, frame_along, invert, norm
from kinjoint.model.assembly import Assembly
from kinjoint.model.driver import Driver
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.reach import reach_of
from kinjoint.motion.simulate import mechanism_of, simulate
from kinjoint.motion.sweep import sweep_range
from kinjoint.rigidity.analysis import Analysis


class _Rule(NamedTuple):
    """A point from two others: on the same link, or else at the apex of a dyad."""

    point: int
    first: int
    second: int
    rigid: bool


class Tracer:
    """Call it with angles of a hinge on the ground. It returns (points, angles, xy) in its `plane`.

    The `points` are the model's named ones. Building it checks the whole range once against `simulate`.

    >>> from kinjoint import example
    >>> tracer = Tracer(example("jansen"), "Crankshaft")
    >>> tracer([0.0])[tracer.points.index("foot")].round(1).tolist()
    [[-43.2, -91.8]]
    """

    def __init__(self, subject: Analysis | Assembly, joint: str) -> None:
        mechanism = mechanism_of(subject)
        tie, assembly = mechanism.tie_named(joint), mechanism.analysis.assembly
        refusal = (
            f"'{assembly.name}' is no planar linkage of dyads that '{joint}' drives from the ground. Use simulate."
        )
        if tie.acts_as != "revolute" or 0 not in tie.groups or not assembly.points:
            raise KinJointError(refusal if assembly.points else f"'{assembly.name}' has no named points. Add some.")
        plane = frame_along((0, 0, 0), tie.frames[0, :3, 2])
        self.plane, self.points = Pose.from_matrix(plane), tuple(point.name for point in assembly.points)
        self._saved, self._sense = tie.saved(False), 1 if tie.groups[0] == 0 else -1
        self._places, on, self._rows = _nodes(mechanism, invert(plane))
        self._fixed, self._cranked = sorted(on[0]), sorted(on[max(tie.groups)] - on[0])
        self._centre = complex(*apply(invert(plane), tie.frames[0, :3, 3] + mechanism.origin)[:2])
        self._rules = list(_rules(on, {*self._fixed, *self._cranked}))
        found = reach_of(mechanism, joint)
        self._range = (-math.inf if found.low is None else found.low, math.inf if found.high is None else found.high)
        if len(self._rules) + len(self._fixed) + len(self._cranked) < len(self._places):
            raise KinJointError(refusal)
        motion = simulate(mechanism.analysis, Driver.between(joint, *sweep_range(mechanism, found)))
        expected = apply(invert(plane), np.array([motion.trace(name) for name in self.points]))[..., :2]
        if (
            not np.abs(self(np.clip(motion.drivers[0].values(motion.time), *self._range)) - expected).max()
            < 1e-4 * mechanism.size
        ):
            raise KinJointError(refusal)

    def __call__(self, angles: ArrayLike) -> Array:
        turns, places = np.ravel(np.asarray(angles, dtype=float)), self._places
        if len(turns) and not self._range[0] <= turns.min() <= turns.max() <= self._range[1]:
            raise KinJointError(
                "The linkage reaches from {:.6g} to {:.6g} radians. Give angles in that range.".format(*self._range)
            )
        found = np.empty((len(places), len(turns)), dtype=complex)
        found[self._fixed] = places[self._fixed, None]
        crank = np.exp(1j * self._sense * (turns - self._saved))
        for point in self._cranked:
            np.multiply(crank, places[point] - self._centre, out=found[point])
            found[point] += self._centre
        # Every operation writes into these, for allocating would take as long as computing.
        base, inverse, along = np.empty_like(crank), np.empty_like(turns), np.empty_like(turns)
        for point, first, second, rigid in self._rules:
            arm, other, row = (
                complex(places[point] - places[first]),
                complex(places[second] - places[first]),
                found[point],
            )
            np.subtract(found[second], found[first], out=base)
            if rigid:
                np.multiply(base, arm / other, out=row)
            else:
                np.reciprocal(np.multiply(base, np.conjugate(base, out=row), out=row).real, out=inverse)
                np.multiply(inverse, (abs(arm) ** 2 - abs(arm - other) ** 2) / 2, out=along)
                along += 0.5
                row.real = along
                inverse *= abs(arm) ** 2
                inverse -= np.square(along, out=along)
                np.sqrt(np.abs(inverse, out=inverse), out=inverse)
                np.multiply(inverse, math.copysign(1, (arm / other).imag), out=row.imag)
                row *= base
            row += found[first]
        chosen = found[: len(self._rows)] if self._rows == list(range(len(self._rows))) else found[self._rows]
        return chosen.view(float).reshape(len(self._rows), len(turns), 2)


def _nodes(mechanism: Mechanism, into_plane: Array) -> tuple[Array, dict[int, set[int]], list[int]]:
    """Each distinct point in the plane, the named ones first; those on each group; and that of each name."""
    assembly = mechanism.analysis.assembly
    marks = [
        ((mechanism.group.get(point.body, 0),), apply(assembly.body(point.body).pose.matrix, np.array(point.position)))
        for point in assembly.points
    ]
    hinges = [
        t
        for t in mechanism.ties
        if t.acts_as == "revolute" and norm(cross(t.frames[0, :3, 2], into_plane[2, :3])) < 1e-6
    ]
    groups = [groups for groups, _ in marks] + [tie.groups for tie in hinges]
    points = [position for _, position in marks] + [tie.frames[0, :3, 3] + mechanism.origin for tie in hinges]
    places = apply(into_plane, np.array(points))[:, :2] @ (1, 1j)
    by_group, same = defaultdict(list), nx.utils.UnionFind(range(len(places)))
    for index, owners in enumerate(groups):
        for group in owners:
            by_group[group].append(index)
    for group, members in by_group.items():
        # Named points stay apart on the ground, so that each has a row of its own.
        for first, second in itertools.combinations(members, 2) if group else ():
            if abs(places[first] - places[second]) < 1e-6 * mechanism.size:
                same.union(first, second)
    leaders = {index: min(members) for members in same.to_sets() for index in members}
    number = {leader: row for row, leader in enumerate(sorted(set(leaders.values())))}
    on = {group: {number[leaders[index]] for index in members} for group, members in by_group.items()}
    return places[list(number)], on, [number[leaders[index]] for index in range(len(marks))]


def _rules(on: dict[int, set[int]], known: set[int]) -> Iterator[_Rule]:
    count = -1
    while count < len(known):
        count, anchors = len(known), dict[int, int]()
        for points in on.values():
            for point in sorted(points - known) if (held := sorted(points & known)) else ():
                if len(held) > 1 or anchors.setdefault(point, held[0]) != held[0]:
                    yield _Rule(point, held[0], held[1] if len(held) > 1 else anchors[point], len(held) > 1)
                    known.add(point)
                    break
