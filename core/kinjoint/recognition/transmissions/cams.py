"""Laws from contact: cams, curved and open slots, Geneva wheels and cycloid discs.

Each ties two links that turn or slide on one carrier, and that could otherwise move one at a time.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, apply, frame_along, invert
from kinjoint.geometry.way import Way
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import RULE
from kinjoint.model.kinds import COUPLINGS
from kinjoint.model.law import SPRUNG, Coordinate, Law
from kinjoint.recognition.transmissions.courses import TOUCHING, Course, cut_to, limited_run, smooth_table, whole_turn
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.rigidity.framework import build_framework
from kinjoint.rigidity.joint import Joint
from kinjoint.rigidity.link_solids import link_solids
from kinjoint.rigidity.motion_space import MotionSpace
from kinjoint.solids.axes import Line, is_round_about
from kinjoint.solids.distances.gaps import gap, least_gaps
from kinjoint.solids.distances.paths import DEEP, first_meeting
from kinjoint.solids.distances.skins import Posed, skin_of
from kinjoint.solids.distances.stops import first_stop, stops
from kinjoint.solids.drives.channels import Encounter

_ROUGH_STEPS, _STEPS = 48, 180


@dataclass(frozen=True, eq=False)
class Arm:
    """A link's turn or slide on a carrier. Links are rigid groups, and `bodies` one of each."""

    joint: Joint
    bodies: tuple[str, str]
    link: int
    way: Way

    @property
    def slides(self) -> bool:
        return not self.way.turn


@dataclass(frozen=True, eq=False)
class Cam:
    """`parts` are those of each link that come near the other."""

    carrier: int
    leader: Arm
    follower: Arm
    parts: tuple[list[Posed], list[Posed]]
    course: Course
    unit: float


class CamFinder:
    """Finds laws one after another. `assembly` gains each, and what it makes of the joints."""

    def __init__(self, analysis: Analysis, assembly: Assembly) -> None:
        self.assembly, self._analysis, self._group = assembly, analysis, group_numbers(analysis.rigid_groups)
        self._parts, self._arms = link_solids(analysis), _arms(analysis)
        self._space: MotionSpace | None = None
        self._rollers: dict[Posed, Arm] = {}
        for link, own in list(self._arms.items()):
            if link and len(own) == 1 and all(_is_round(posed, own[0]) for posed in self._parts[link]):
                self._rollers |= dict.fromkeys(self._parts[link], own[0])
        for posed, arm in self._rollers.items():
            self._parts[arm.link].append(posed)
            self._parts[self._group[arm.bodies[0]]] = []

    def link_of(self, body: str) -> int:
        return next((link for link, own in self._parts.items() for each in own if each.part.body.id == body), -1)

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
        near = {each: parts for each in self.neighbours if (parts := self._near(*each[1:]))}
        near = {each: parts for each, parts in near.items() if frozenset((each[1].link, each[2].link)) not in spared}
        busy, found = Counter(arm.link for each in near for arm in each[1:]), list[Cam]()
        for repeats in (True, False, False):
            for (carrier, *arms), parts in list(near.items()):
                if self.is_free(*arms):
                    cams = self._tried(carrier, arms[0], arms[1], parts, repeats, must_touch=False)
                    cams = (cam for cam in cams if repeats or not cam.course.is_sprung or self._is_meant(cam, found))
                    if cam := max(cams, key=lambda cam: (busy[cam.leader.link], _ease(cam)), default=None):
                        found.append(self.adopt(cam, "cams"))
                        del near[carrier, arms[0], arms[1]]
        return found

    def between(self, carrier: int, one: Arm, other: Arm, only_whole_turns: bool = False) -> Cam | None:
        """For two links that the user says stay in contact."""
        parts = self._near(one, other, 0.5)
        for repeats in (True,) if only_whole_turns else (True, False):
            if parts and (cam := max(self._tried(carrier, one, other, parts, repeats, True), key=_ease, default=None)):
                return cam
        return None

    def is_free(self, one: Arm, other: Arm) -> bool:
        self._space = self._space or MotionSpace(
            build_framework(replace(self.assembly, bodies=self._analysis.assembly.bodies))
        )
        return self._space.are_independent(Law("", self._coordinate(one), self._coordinate(other), ((0, 0), (1, 1))))

    def _near(self, one: Arm, other: Arm, reach: float = TOUCHING) -> tuple[list[Posed], list[Posed]] | None:
        """The parts whose boxes meet as saved, or as either link turns."""
        turns = np.linspace(0, math.tau, 24, endpoint=False)
        moves = np.concatenate([one.way.moves(turns * one.way.turn), other.way.moves(-turns * other.way.turn)])
        pairs = [
            (a, b)
            for a, b in itertools.product(self._parts[one.link], self._parts[other.link])
            if least_gaps(skin_of(a.part), skin_of(b.part), invert(b.matrix) @ moves @ a.matrix).min()
            < reach * _size(a, b)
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
        """With each as the leader: on coarse meshes, which most pairs fail on, and then on fine ones."""
        for leader, follower, sides in ((one, other, parts), (other, one, parts[::-1])):
            if (leader.slides and repeats) or not (
                must_touch or self._may_drive(carrier, leader, follower, sides, repeats)
            ):
                continue
            for fine, steps in ((False, _ROUGH_STEPS), (True, _STEPS)):
                if not (encounter := Encounter(leader.way, follower.way, sides, fine)).can_meet:
                    break
                if repeats:
                    course = whole_turn(
                        encounter, steps, self._stops(carrier, follower) if fine else _ENDLESS, must_touch
                    )
                else:
                    course = limited_run(encounter, steps * (2 if fine else 1), must_touch)
                cam = course and _verified(
                    Cam(carrier, leader, follower, sides, course, encounter.size / encounter.arm), fine
                )
                if not cam:
                    break
                if fine:
                    yield cam

    def _may_drive(
        self, carrier: int, leader: Arm, follower: Arm, sides: tuple[list[Posed], ...], repeats: bool
    ) -> bool:
        """Unasked, two links are tried only if they touch, or if one that can go round would strike the other."""
        seen = ((a, b, invert(b.matrix) @ a.matrix) for a, b in itertools.product(*sides))
        near = ((skin_of(a.part), skin_of(b.part), at, 2 * TOUCHING * _size(a, b)) for a, b, at in seen)
        touches = any(gap(a, b, at, reach) < reach for a, b, at, reach in near)
        if not repeats or not (touches or len(self._arms[follower.link]) <= 2):
            return touches
        strikes = touches or np.isfinite(first_stop(sides[0], sides[1], leader.way, math.tau).value)
        return bool(strikes and self._stops(carrier, leader) == _ENDLESS)

    def _stops(self, carrier: int, arm: Arm) -> tuple[float, float]:
        moving = self._parts[arm.link]
        far = max(posed.part.features.size for posed in moving) if arm.slides else math.tau
        low, high = stops(moving, self._parts[carrier], arm.way, (-far, far))
        return low.value, high.value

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
        law = Law(name, *ends, smooth_table(course, cam.unit), course.repeats, _touching(cam), evidence)
        held = {arm.joint.name: "prismatic" if arm.slides else "revolute" for arm in (cam.leader, cam.follower)}
        constraints = tuple(
            replace(c, kind=held[c.name]) if c.name in held and c.kind == "cylindrical" and c.evidence else c
            for c in assembly.constraints
        )
        rollers = {p.part.body.id: self._rollers[p].way.frame for side in cam.parts for p in side if p in self._rollers}
        bodies = tuple(
            replace(body, round_about=self._pose(body.id).inverse() @ Pose.from_matrix(rollers[body.id]))
            if body.id in rollers
            else body
            for body in assembly.bodies
        )
        self.assembly = replace(assembly, bodies=bodies, constraints=constraints, laws=(*assembly.laws, law))
        self._space = None
        return cam

    def _pose(self, body: str) -> Pose:
        return self._analysis.assembly.body(body).pose

    def _coordinate(self, arm: Arm) -> Coordinate:
        first, second = (self._pose(body).inverse() @ Pose.from_matrix(arm.way.frame) for body in arm.bodies)
        return Coordinate(arm.joint.name, arm.bodies, (first, second), arm.slides)


_ENDLESS = (-math.inf, math.inf)


def _arms(analysis: Analysis) -> dict[int, list[Arm]]:
    """For each link, those that turn or slide on it, directly or by two hinges on one line."""
    group, found = group_numbers(analysis.rigid_groups), defaultdict(list)
    geared = {frozenset(map(group.get, c.bodies)) for c in analysis.assembly.constraints if c.kind in COUPLINGS}
    for joint in (joint for joint in analysis.joints if joint.axis and not joint.idle):
        frame = frame_along(joint.origin, joint.axis or (0, 0, 1))
        rates = {"revolute": [(1, 0)], "prismatic": [(0, 1)], "cylindrical": [(0, 1), (1, 0)]}.get(joint.type, [])
        for rate, (first, second) in itertools.product(rates, (joint.bodies, joint.bodies[::-1])):
            if frozenset((group[first], group[second])) not in geared:
                found[group[first]].append(Arm(joint, (first, second), group[second], Way(frame, *rate)))
    for carrier, own in [(carrier, list(own)) for carrier, own in found.items()]:
        for first in (arm for arm in own if arm.joint.type == "revolute"):
            for second in list(found[first.link]):
                is_new = second.link != carrier and all(arm.link != second.link for arm in found[carrier])
                if is_new and second.joint.type == "revolute" and _line(first).holds(_line(second), 1e-3):
                    joint = analysis.joint(first.bodies[0], second.bodies[1])
                    found[carrier].append(Arm(joint, (first.bodies[0], second.bodies[1]), second.link, first.way))
    return found


def _line(arm: Arm) -> Line:
    return Line(arm.way.frame[:3, 3], arm.way.frame[:3, 2])


def _is_round(posed: Posed, arm: Arm) -> bool:
    """So round that it cannot be a cam itself."""
    frame, part = posed.part.matrix @ invert(posed.matrix) @ arm.way.frame, posed.part
    if arm.slides or not is_round_about(part, line := Line(frame[:3, 3], frame[:3, 2]), 0.002 * part.features.size):
        return False
    radii, round_faces = line.radii(part.vertices), part.surfaces.radius[part.bores(1)]
    return bool(len(round_faces) and round_faces.max() > 0.97 * radii.max() and len(part.features.shape.faces) < 20)


def _size(a: Posed, b: Posed) -> float:
    return min(a.part.features.size, b.part.features.size)


def _ease(cam: Cam) -> float:
    """A cam's follower moves less than it does, where the same pair the other way round is all dead points."""
    course, points = cam.course, np.vstack([apply(p.matrix, p.part.features.vertices) for p in cam.parts[0]])
    arm = float(np.median(cam.leader.way.speeds(points)))
    slopes = (
        np.abs(np.diff(course.path) / np.diff(course.values)) * _size(cam.parts[0][0], cam.parts[1][0]) / cam.unit / arm
    )
    return float(np.ptp(course.values) * arm / (1 + slopes.max()))


def _moves(cam: Cam) -> Array:
    """Of the leader, as the follower sees it."""
    course = cam.course
    return cam.follower.way.moves(-course.path) @ cam.leader.way.moves(course.values)


def _verified(cam: Cam, is_fine: bool) -> Cam | None:
    """The channel is measured across the follower's way. A wall that only the leader runs into ends the law too."""
    course, moves = cam.course, _moves(cam)
    saved, ends = int(np.abs(course.values).argmin()), []
    for order in (-1, 1) if is_fine else ():
        run = moves[saved::order]
        pairs = itertools.product(*cam.parts) if len(run) > 1 else ()
        seen = ((a, b, invert(b.matrix) @ run @ a.matrix) for a, b in pairs)
        first = min((first_meeting(skin_of(a.part), skin_of(b.part), at, DEEP) for a, b, at in seen), default=np.inf)
        ends.append(order * math.inf if first == np.inf else course.values[saved + order * int(first)])
    if not ends or tuple(ends) == _ENDLESS or (course.repeats and course.is_sprung):
        return cam
    return None if course.repeats or len((course := cut_to(course, *ends)).values) < 5 else replace(cam, course=course)


def _touching(cam: Cam) -> tuple[str, ...]:
    """The part of each link that is nearest to the other where the follower moves fastest."""
    move = _moves(cam)[np.abs(np.diff(cam.course.path) / np.diff(cam.course.values)).argmax()]

    def apart(pair: tuple[Posed, ...]) -> float:
        return gap(skin_of(pair[0].part), skin_of(pair[1].part), invert(pair[1].matrix) @ move @ pair[0].matrix)

    return tuple(posed.part.body.id for posed in min(itertools.product(*cam.parts), key=apart))
