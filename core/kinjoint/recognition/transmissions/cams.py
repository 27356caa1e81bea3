"""Laws from contact: cams, curved and open slots, Geneva wheels and cycloid discs.

Each ties two links that turn or slide on one carrier, and that could otherwise move one at a time.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import networkx as nx
import numpy as np

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, apply, invert
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import RULE
from kinjoint.model.kinds import COUPLINGS
from kinjoint.model.law import SPRUNG, STRUCK, Coordinate, Law
from kinjoint.recognition.transmissions.arms import Arm, arms_of, is_roller, line_of
from kinjoint.recognition.transmissions.courses import TOUCHING, Course, cut_to, limited_run, smooth_table, whole_turn
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.rigidity.framework import build_framework
from kinjoint.rigidity.link_solids import link_solids
from kinjoint.rigidity.motion_space import MotionSpace, are_independent
from kinjoint.solids.distances.gaps import gap, least_gaps
from kinjoint.solids.distances.paths import DEEP, first_meeting
from kinjoint.solids.distances.skins import Posed, skin_of
from kinjoint.solids.distances.stops import first_stop, stops
from kinjoint.solids.drives.channels import Encounter

_ROUGH_STEPS, _STEPS = 48, 180
# As a share of the size: the farthest apart that the two axes of an eccentric lie.
_ECCENTRIC = 0.05
_ENDLESS = (-math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Cam:
    """`parts` are those of each link that come near the other. The follower goes a `size` in a `unit` of its value."""

    carrier: int
    leader: Arm
    follower: Arm
    parts: tuple[list[Posed], list[Posed]]
    course: Course
    size: float
    unit: float


class CamFinder:
    """Finds laws one after another. `assembly` gains each, and what it makes of the joints.

    `parts` are those of each link. A roller counts with the link that carries it.
    """

    def __init__(self, analysis: Analysis, assembly: Assembly, with_rollers: bool = True) -> None:
        self.assembly, self._analysis, self._group = assembly, analysis, group_numbers(analysis.rigid_groups)
        self.parts, self._arms = link_solids(analysis), arms_of(analysis)
        self._space: MotionSpace | None = None
        self._bearing: dict[tuple[Arm, Arm], bool] = {}
        self._rates: dict[Arm, Array] = {}
        self._rollers: dict[Posed, Arm] = {}
        self._known_stops: dict[Arm, tuple[float, float]] = {}
        for link, own in list(self._arms.items()):
            if with_rollers and link and len(own) == 1 and all(is_roller(posed, own[0]) for posed in self.parts[link]):
                self._rollers |= dict.fromkeys(self.parts[link], own[0])
        for posed, arm in self._rollers.items():
            self.parts[arm.link].append(posed)
            self.parts[self._group[arm.bodies[0]]] = []

    def link_of(self, body: str) -> int:
        return next((link for link, own in self.parts.items() for each in own if each.part.body.id == body), -1)

    @cached_property
    def neighbours(self) -> list[tuple[int, Arm, Arm]]:
        """Two links on one carrier, that no joint and no gear ties to each other."""
        tied = {frozenset(map(self._group.get, c.bodies)) for c in self._analysis.assembly.constraints}
        return [
            (carrier, one, other)
            for carrier, own in self._arms.items()
            for one, other in itertools.combinations(own, 2)
            if one.link != other.link and frozenset((one.link, other.link)) not in tied
        ]

    def find_all(self, spared: Collection[frozenset[int]]) -> list[Cam]:
        """Whole turns come first, for what a cam drives may drive something else in its turn."""
        wanted = (each for each in self.neighbours if frozenset((each[1].link, each[2].link)) not in spared)
        # Within a linkage, links pass close to each other all the time.
        wanted = (each for each in wanted if not each[0] or any(self._is_open(each[0], arm) for arm in each[1:]))
        near = {each: parts for each in wanted if self.is_free(*each[1:]) and (parts := self._near(*each[1:]))}
        busy, found = Counter(arm.link for each in near for arm in each[1:]), list[Cam]()
        for repeats in (True, False, False):
            for (carrier, *arms), parts in list(near.items()):
                if self.is_free(*arms):
                    cams = self._tried(carrier, arms[0], arms[1], parts, repeats, must_touch=False)
                    cams = (cam for cam in cams if repeats or not cam.course.is_sprung or self._is_meant(cam, found))
                    rough = sorted(cams, key=lambda cam: (-busy[cam.leader.link], -_ease(cam)))
                    if cam := next(filter(None, (self._measured(cam, must_touch=False) for cam in rough)), None):
                        found.append(self.adopt(cam, "cams"))
                        del near[carrier, arms[0], arms[1]]
        return found

    def between(self, carrier: int, one: Arm, other: Arm, only_whole_turns: bool = False) -> Cam | None:
        """For two links that the user says stay in contact."""
        parts = self._near(one, other, 0.5)
        for repeats in (True,) if only_whole_turns else (True, False):
            rough = sorted(self._tried(carrier, one, other, parts, repeats, True), key=_ease) if parts else []
            if cam := next(filter(None, (self._measured(cam, must_touch=True) for cam in rough[::-1])), None):
                return cam
        return None

    def is_free(self, one: Arm, other: Arm) -> bool:
        self._space = self._space or MotionSpace(
            build_framework(replace(self.assembly, bodies=self._analysis.assembly.bodies))
        )
        for arm in {one, other} - self._rates.keys():
            self._rates[arm] = self._space.rates(self._coordinate(arm))
        return are_independent(self._rates[one], self._rates[other])

    def _near(self, one: Arm, other: Arm, share: float = TOUCHING) -> tuple[list[Posed], list[Posed]] | None:
        """The parts whose boxes meet as saved, or as either link turns."""
        turns, reach = np.linspace(0, math.tau, 24, endpoint=False), share * self._size(one, other)
        moves = np.concatenate([one.way.moves(turns * one.way.turn), other.way.moves(-turns * other.way.turn)])
        pairs = [
            (a, b)
            for a, b in itertools.product(self.parts[one.link], self.parts[other.link])
            if least_gaps(skin_of(a.part), skin_of(b.part), invert(b.matrix) @ moves @ a.matrix).min() < reach
        ]
        return (list(dict.fromkeys(a for a, _ in pairs)), list(dict.fromkeys(b for _, b in pairs))) if pairs else None

    def _tried(
        self,
        carrier: int,
        one: Arm,
        other: Arm,
        parts: tuple[list[Posed], list[Posed]],
        repeats: bool,
        must_touch: bool,
    ) -> Iterator[Cam]:
        """With each as the leader, on coarse meshes."""
        for leader, follower, sides in ((one, other, parts), (other, one, parts[::-1])):
            if (leader.slides and repeats) or not (
                must_touch or self._may_drive(carrier, leader, follower, sides, repeats)
            ):
                continue
            size = self._size(one, other)
            if (
                encounter := Encounter(leader.way, follower.way, sides, size, fine=_is_eccentric(one, other, size))
            ).can_meet:
                if repeats:
                    course = whole_turn(encounter, _ROUGH_STEPS, _ENDLESS, must_touch)
                else:
                    course = limited_run(encounter, _ROUGH_STEPS // 2, must_touch)
                if course:
                    yield Cam(carrier, leader, follower, sides, course, encounter.size, encounter.size / encounter.arm)

    def _measured(self, rough: Cam, must_touch: bool) -> Cam | None:
        """On fine meshes, unless it is a wheel's constant ratio, which is a fraction and known already."""
        if rough.course.repeats and not rough.follower.slides and len(smooth_table(rough.course, rough.unit)[0]) == 2:
            return _verified(rough)
        encounter = Encounter(
            rough.leader.way, rough.follower.way, rough.parts, self._size(rough.leader, rough.follower), fine=True
        )
        if rough.course.repeats:
            course = whole_turn(encounter, _STEPS, self._stops(rough.carrier, rough.follower), must_touch)
        else:
            course = limited_run(encounter, _ROUGH_STEPS, must_touch, rough.course)
        return _verified(replace(rough, course=course)) if course else None

    def _may_drive(
        self, carrier: int, leader: Arm, follower: Arm, sides: tuple[list[Posed], ...], repeats: bool
    ) -> bool:
        """Unasked, two links are tried only if they touch, or if one that can go round would strike the other."""
        if not self._bears_on(follower, leader, sides):
            is_an_end = repeats and len(self._arms[follower.link]) <= 2 and self._may_strike(carrier, leader, follower)
            if not is_an_end or first_stop(sides[0], sides[1], leader.way, math.tau).parts is None:
                return False
        return not repeats or self._stops(carrier, leader) == _ENDLESS

    def _bears_on(self, follower: Arm, leader: Arm, sides: tuple[list[Posed], ...]) -> bool:
        """Does the leader lie close in the follower's way? Two plates that only rub do not."""
        if (follower, leader) not in self._bearing:
            size = self._size(leader, follower)
            points = np.vstack([apply(posed.matrix, posed.part.features.vertices) for posed in sides[1]])
            far = 4 * TOUCHING * size / float(follower.way.speeds(points).mean())
            self._bearing[follower, leader] = _are_within(sides, 2 * TOUCHING * size) and (
                _is_eccentric(leader, follower, size)
                or any(first_stop(sides[1], sides[0], follower.way, end).parts for end in (-far, far))
            )
        return self._bearing[follower, leader]

    def _may_strike(self, carrier: int, leader: Arm, follower: Arm) -> bool:
        """A forearm that would strike the base does not drive it, and the rocker of a linkage does not go round."""
        depths = nx.shortest_path_length(self._joined, 0) if 0 in self._joined else {}
        is_carried = all(depths.get(arm.link, math.inf) > depths.get(carrier, 0) for arm in (leader, follower))
        return is_carried and self._is_open(carrier, leader)

    def _is_open(self, carrier: int, arm: Arm) -> bool:
        """Its joint is in no loop of joints."""
        return frozenset((carrier, arm.link)) in self._bridges

    @cached_property
    def _bridges(self) -> set[frozenset[int]]:
        return set(map(frozenset, nx.bridges(self._joined)))

    @cached_property
    def _joined(self) -> nx.Graph:
        joints = (c for c in self._analysis.assembly.constraints if c.kind not in COUPLINGS)
        return nx.Graph([pair for c in joints if len(set(pair := tuple(map(self._group.get, c.bodies)))) == 2])

    def _size(self, one: Arm, other: Arm) -> float:
        """That of the smaller link's largest part."""
        bodies = {body.id: math.dist(*body.box) for body in self._analysis.assembly.bodies if body.box}
        groups = (self._analysis.rigid_groups[arm.link] for arm in (one, other))
        return min(max(bodies.get(body, 0.0) for body in group) for group in groups)

    def _stops(self, carrier: int, arm: Arm) -> tuple[float, float]:
        if arm not in self._known_stops:
            moving = self.parts[arm.link]
            far = max(posed.part.features.size for posed in moving) if arm.slides else math.tau
            low, high = stops(moving, self.parts[carrier], arm.way, (-far, far))
            self._known_stops[arm] = low.value, high.value
        return self._known_stops[arm]

    def _is_meant(self, cam: Cam, found: list[Cam]) -> bool:
        """Links that lean on each other may be two closed jaws. They are not if a cam drives one, or one is a wedge."""
        leader, follower = cam.leader, cam.follower
        is_driven = any({each.carrier, each.follower.link} == {cam.carrier, leader.link} for each in found)
        has_roller = any(posed in self._rollers for posed in cam.parts[1])
        crosses = leader.slides and follower.slides and abs(leader.way.frame[:3, 2] @ follower.way.frame[:3, 2]) < 0.9
        return bool(is_driven or has_roller or crosses)

    def adopt(self, cam: Cam, rule: str) -> Cam:
        """A follower's spin in its guide, and a roller's on its pin, are no freedoms of the machine."""
        assembly, course = self.assembly, cam.course
        taken = {each.name for group in (assembly.constraints, assembly.laws) for each in group}
        name = next(name for number in itertools.count(1) if (name := f"Cam{number}") not in taken)
        ends = self._coordinate(cam.leader), self._coordinate(cam.follower)
        evidence = (RULE + rule, *[RULE + SPRUNG] * course.is_sprung)
        evidence += (RULE + STRUCK,) * (rule == "cams" and not _are_within(cam.parts, TOUCHING * cam.size))
        law = Law(name, *ends, smooth_table(course, cam.unit), course.repeats, _touching(cam), evidence)
        held = {arm.joint.name: "prismatic" if arm.slides else "revolute" for arm in (cam.leader, cam.follower)}
        constraints = tuple(
            replace(c, kind=held[c.name]) if c.name in held and c.kind == "cylindrical" and c.evidence else c
            for c in assembly.constraints
        )
        rollers = {p.part.body.id: self._rollers[p].way.frame for side in cam.parts for p in side if p in self._rollers}
        bodies = tuple(
            replace(body, round_about=self.pose(body.id).inverse() @ Pose.from_matrix(rollers[body.id]))
            if body.id in rollers
            else body
            for body in assembly.bodies
        )
        self.assembly = replace(assembly, bodies=bodies, constraints=constraints, laws=(*assembly.laws, law))
        self._space, self._rates = None, {}
        return cam

    def pose(self, body: str) -> Pose:
        return self._analysis.assembly.body(body).pose

    def _coordinate(self, arm: Arm) -> Coordinate:
        first, second = (self.pose(body).inverse() @ Pose.from_matrix(arm.way.frame) for body in arm.bodies)
        return Coordinate(arm.joint.name, arm.bodies, (first, second), arm.slides)


def _is_eccentric(one: Arm, other: Arm, size: float) -> bool:
    """The lobes of a disc on an eccentric may be shallower than the facets of a coarse mesh."""
    is_near, is_coaxial = (line_of(one).holds(line_of(other), share * size) for share in (_ECCENTRIC, 1e-3))
    return is_near and not (is_coaxial or one.slides or other.slides)


def _are_within(sides: tuple[list[Posed], ...], reach: float) -> bool:
    seen = ((a, b, invert(b.matrix) @ a.matrix) for a, b in itertools.product(*sides))
    return any(gap(skin_of(a.part), skin_of(b.part), at, reach) < reach for a, b, at in seen)


def _ease(cam: Cam) -> float:
    """A cam's follower moves less than it does, where the same pair the other way round is all dead points."""
    course, points = cam.course, np.vstack([apply(p.matrix, p.part.features.vertices) for p in cam.parts[0]])
    arm = float(np.median(cam.leader.way.speeds(points)))
    slopes = np.abs(np.diff(course.path) / np.diff(course.values)) * cam.size / cam.unit / arm
    return float(np.ptp(course.values) * arm / (1 + slopes.max()))


def _moves(cam: Cam) -> Array:
    """Of the leader, as the follower sees it."""
    course = cam.course
    return cam.follower.way.moves(-course.path) @ cam.leader.way.moves(course.values)


def _verified(cam: Cam) -> Cam | None:
    """The channel is measured across the follower's way. A wall that only the leader runs into ends the law too."""
    course, moves = cam.course, _moves(cam)
    saved, ends = int(np.abs(course.values).argmin()), []
    for order in (-1, 1):
        run = moves[saved::order]
        pairs = itertools.product(*cam.parts) if len(run) > 1 else ()
        seen = ((a, b, invert(b.matrix) @ run @ a.matrix) for a, b in pairs)
        first = min((first_meeting(skin_of(a.part), skin_of(b.part), at, DEEP) for a, b, at in seen), default=np.inf)
        ends.append(order * math.inf if first == np.inf else course.values[saved + order * int(first)])
    if tuple(ends) == _ENDLESS or (course.repeats and course.is_sprung):
        return cam
    return None if course.repeats or len((course := cut_to(course, *ends)).values) < 5 else replace(cam, course=course)


def _touching(cam: Cam) -> tuple[str, ...]:
    """The part of each link that is nearest to the other where the follower moves fastest."""
    move = _moves(cam)[np.abs(np.diff(cam.course.path) / np.diff(cam.course.values)).argmax()]

    def apart(pair: tuple[Posed, ...]) -> float:
        return gap(skin_of(pair[0].part), skin_of(pair[1].part), invert(pair[1].matrix) @ move @ pair[0].matrix)

    return tuple(posed.part.body.id for posed in min(itertools.product(*cam.parts), key=apart))
