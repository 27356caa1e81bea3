"""An analysed assembly as rigid groups, and the kinematic pairs between them. In names, a pair is a `tie`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.geometry.transforms import Array, apply, cross, frame_along, invert
from kinjoint.model.assembly import Assembly, body_labels
from kinjoint.model.body import corners
from kinjoint.model.constraint import NO_LIMITS, Constraint, Limits
from kinjoint.model.kinds import COUPLINGS, Rows, rows_of
from kinjoint.model.law import Coordinate, Law
from kinjoint.progress import Progress
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.rigidity.framework import build_framework
from kinjoint.rigidity.joint import Joint
from kinjoint.rigidity.tolerances import EXACT, RANK

ONE_FREEDOM = ("revolute", "prismatic", "helical")
DRIVABLE = (*ONE_FREEDOM, "cylindrical")
COORDINATES = {
    "revolute": ("turn",),
    "helical": ("turn", "slide"),
    "cylindrical": ("turn", "slide"),
    "prismatic": ("slide",),
    "slot": ("slide",),
}
_SLOTS = ("pin-slot", "point-line-coincident", "line-plane-coincident")


@dataclass(frozen=True, eq=False)
class KinematicPair:
    """A constraint, or a recognised joint, between two groups. `frames` are global at the saved pose.

    `acts_as` is its type in the whole assembly, and `lead` a helical one's advance for a radian.
    A tie that is not `declared` only helps the planner, or gives a driver its axis.
    """

    name: str
    label: str
    rows: Rows
    groups: tuple[int, int]
    frames: Array
    acts_as: str = ""
    lead: float = 0.0
    declared: bool = True
    turn_limits: Limits = NO_LIMITS
    slide_limits: Limits = NO_LIMITS

    def saved(self, slide: bool) -> float:
        """Its coordinate at the saved pose. A turn is taken in the revolution that its limits mean."""
        value = float(coordinate(self.frames[0], self.frames[1], slide))
        if slide or self.turn_limits == NO_LIMITS:
            return value
        low, high = self.turn_limits
        turns = [value + math.tau * count for count in sorted(range(-4, 5), key=abs)]
        return min(
            turns, key=lambda turn: max(0 if low is None else low - turn, 0 if high is None else turn - high, 1e-6)
        )


@dataclass(frozen=True, eq=False)
class BoundLaw:
    """A law on two ties. These have no rows, and the leader's limits are the ends of the table."""

    law: Law
    leader: KinematicPair
    follower: KinematicPair

    @cached_property
    def _saved(self) -> Array:
        return np.array(self.leader.saved(self.law.leader.slide))

    def change(self, leading: Array) -> Array:
        """The follower's, for this change of the leader from the saved pose."""
        return self.law.values(self._saved + leading) - self.law.values(self._saved)

    def slopes(self, leading: Array) -> Array:
        return self.law.slopes(self._saved + leading)


def coordinate(first: Array, second: Array, slide: bool) -> Array:
    """Of the second frame along, or about, the first one's z axis."""
    seen = invert(first) @ second
    return seen[..., 2, 3] if slide else np.arctan2(seen[..., 1, 0], seen[..., 0, 0])


def _along_slot(tie: KinematicPair) -> KinematicPair:
    """The slide of a pin along its slot, or of a point along its line. It is zero at the saved pose."""
    first, second = tie.frames
    if tie.acts_as == "pin-slot":
        groups, frame = tie.groups, frame_along(second[:3, 3], first[:3, 0])
    else:
        along = second[:3, 2] if tie.acts_as == "point-line-coincident" else cross(first[:3, 2], second[:3, 2])
        groups, frame = tie.groups[::-1], frame_along(first[:3, 3], along)
    return KinematicPair(tie.name, tie.label, (), groups, np.array([frame, frame]), "slot", declared=False)


class Mechanism:
    """Group 0 is the ground. All frames are measured from `origin`, the middle of the assembly."""

    def __init__(self, analysis: Analysis) -> None:
        self.progress: Progress | None = None
        # What has been worked out for it, such as plans.
        self.kept: dict[object, Any] = {}
        self.allowed_error = max(10 * EXACT, analysis._give * bool(analysis.play))
        self.analysis, framework = analysis, build_framework(analysis.assembly)
        self.origin, self.size, self.labels = framework.origin, framework.size, body_labels(analysis.assembly)
        self.group = group_numbers(analysis.rigid_groups)
        self.names = [""] * len(analysis.rigid_groups)
        for body in reversed(framework.bodies):
            self.names[self.group[body.id]] = self.labels[body.id]
        self._direct = {self._pair(joint.bodies): joint for joint in analysis.joints if not joint.implied}
        self.ties = self.declared_in(analysis.assembly)
        named = {(frozenset(tie.groups), tie.rows) for tie in self.ties}
        for pair, joint in self._direct.items():
            if joint.type in ("revolute", "prismatic") and (pair, rows_of(joint.type)) not in named:
                self.ties.append(self._recognised(joint))
        self.ties += self._translations()
        self.laws = [self._bound(law) for law in analysis.assembly.laws]

    @staticmethod
    def of(analysis: Analysis) -> Mechanism:
        if Mechanism not in analysis._kept:
            analysis._kept[Mechanism] = Mechanism(analysis)
        mechanism: Mechanism = analysis._kept[Mechanism]
        return mechanism

    def _translations(self) -> Iterator[KinematicPair]:
        """That a platform on ball joints never turns, as that of a delta robot does not, only helps the planner."""
        balls = Counter(group for tie in self.ties if tie.acts_as in ("spherical", "universal") for group in tie.groups)
        groups = self.analysis.rigid_groups
        for group in (group for group, count in balls.items() if group and count > 2):
            joint = self.analysis.joint(groups[0][0], groups[group][0])
            if not joint.turns and joint.freedoms > 1:
                frames, rows = np.array([np.eye(4)] * 2), rows_of("no-rotation")
                yield KinematicPair(joint.name, self.names[0], rows, (0, group), frames, "no-rotation", declared=False)

    @property
    def weakness(self) -> float:
        """The singular value below which a motion is free, with lengths in quarters of the size."""
        return max(10 * RANK, 120 * self.analysis.play / self.size)

    @cached_property
    def counts_turns(self) -> bool:
        """Whether a whole turn of one joint may leave another changed."""
        return bool(self.laws) or any(tie.acts_as in COUPLINGS or tie.lead for tie in self.ties)

    @cached_property
    def graph(self) -> nx.Graph:
        """Of the groups, with an edge wherever a constraint other than a coupling joins two."""
        return nx.Graph([tie.groups for tie in self.ties if tie.declared and tie.acts_as not in COUPLINGS])

    @cached_property
    def idle_groups(self) -> frozenset[int]:
        """Those that have a spin or a slide of their own which changes nothing else."""
        return frozenset(self.group[body] for body in self.analysis._idle_bodies)

    @cached_property
    def points(self) -> dict[str, tuple[str, Array]]:
        """The body and the global place of each named point."""
        assembly = self.analysis.assembly
        poses = {body.id: body.pose for body in assembly.bodies}
        return {p.name: (p.body, apply(poses[p.body].matrix, np.array(p.position))) for p in assembly.points}

    def point_at(self, name: str) -> tuple[str, Array] | None:
        """A named point, or else the middle of the part of that name."""
        assembly = self.analysis.assembly
        if name in self.points:
            return self.points[name]
        for body in [b for b in assembly.bodies if b.id == name] or [
            b for b in assembly.bodies if self.labels[b.id] == name
        ]:
            frames = (
                f for c in assembly.constraints for own, f in zip(c.bodies, c.frames, strict=True) if own == body.id
            )
            points = corners(body) if body.box else [frame.position for frame in frames] or [(0, 0, 0)]
            return body.id, apply(body.pose.matrix, np.mean(points, axis=0))
        return None

    def _along_axis(self, name: str) -> KinematicPair | None:
        """A point's global coordinate, such as tool.x, as a slide on the ground that is zero at the saved pose."""
        point, _, axis = name.rpartition(".")
        if axis not in ("x", "y", "z") or not (found := self.point_at(point)):
            return None
        if not self.group.get(found[0]):
            raise KinJointError(f"'{point}' is on a part that cannot move. Drive a point of another part.")
        frame = frame_along(found[1] - self.origin, np.eye(3)["xyz".index(axis)])
        return KinematicPair(
            name, name, (), (0, self.group[found[0]]), np.array([frame, frame]), "slot", declared=False
        )

    def _bound(self, law: Law) -> BoundLaw:
        leader, follower = self._gauge(law.leader), self._gauge(law.follower)
        if not law.repeats:
            leader = replace(leader, label=f"{leader.label}, in {law.name},")
            leader = (
                replace(leader, slide_limits=law.span) if law.leader.slide else replace(leader, turn_limits=law.span)
            )
        return BoundLaw(law, leader, follower)

    def _gauge(self, measured: Coordinate) -> KinematicPair:
        assembly, (first, second) = self.analysis.assembly, measured.bodies
        frames = np.array(
            [(assembly.body(b).pose @ f).matrix for b, f in zip(measured.bodies, measured.frames, strict=True)]
        )
        frames[:, :3, 3] -= self.origin
        joint, groups = self.analysis.joint(first, second), (self.group[first], self.group[second])
        lead = (joint.pitch or 0.0) / math.tau
        return KinematicPair(measured.joint, measured.joint, (), groups, frames, joint.type, lead, declared=False)

    def _pair(self, bodies: tuple[str, str]) -> frozenset[int]:
        return frozenset(self.group[body] for body in bodies)

    def declared_in(self, assembly: Assembly) -> list[KinematicPair]:
        poses = {body.id: body.pose for body in assembly.bodies}
        ties = []
        for c in (c for c in assembly.constraints if len(self._pair(c.bodies)) == 2):
            frames = np.array([(poses[body] @ frame).matrix for body, frame in zip(c.bodies, c.frames, strict=True)])
            frames[:, :3, 3] -= self.origin
            groups, rows = (
                (self.group[c.bodies[0]], self.group[c.bodies[1]]),
                rows_of(c.kind, c.value, 1e-7 * self.size),
            )
            ties.append(
                KinematicPair(
                    c.name, c.label, rows, groups, frames, *self._acting(c), True, c.turn_limits, c.slide_limits
                )
            )
        return ties

    def _acting(self, constraint: Constraint) -> tuple[str, float]:
        joint = self._direct.get(self._pair(constraint.bodies))
        if constraint.kind == "cylindrical" and joint and joint.type in ONE_FREEDOM:
            return joint.type, (joint.pitch or 0.0) / math.tau
        return constraint.kind, constraint.value / math.tau * (constraint.kind == "helical")

    def _recognised(self, joint: Joint) -> KinematicPair:
        frame = frame_along(np.subtract(joint.origin, self.origin), joint.axis or (0, 0, 1))
        groups, pitch = (self.group[joint.bodies[0]], self.group[joint.bodies[1]]), joint.pitch or 0.0
        rows = rows_of(joint.type, pitch)
        return KinematicPair(
            joint.name, joint.name, rows, groups, np.array([frame, frame]), joint.type, pitch / math.tau, False
        )

    def drivable(self) -> list[str]:
        """The names of the joints that a driver can move, idle and implied ones last, and then the slots."""
        joints = sorted(self.analysis.joints, key=lambda joint: (joint.idle, joint.implied))
        return [joint.name for joint in joints if joint.type in DRIVABLE] + self.slots()

    def slots(self) -> list[str]:
        """The pins in slots, between groups that have no other joint to drive."""
        loose = {pair for pair, joint in self._direct.items() if joint.type not in DRIVABLE}
        return [tie.name for tie in self.ties if tie.acts_as in _SLOTS and frozenset(tie.groups) in loose]

    def tie_named(self, name: str) -> KinematicPair:
        """The tie with an axis that this name means: a constraint's name or label, or a joint's name."""
        constraints = self.analysis.assembly.constraints
        meant = [c for c in constraints if c.name == name] or [c for c in constraints if c.label == name]
        if len(meant) > 1:
            raise KinJointError(f"Several joints are labelled '{name}'. Use one of {', '.join(c.name for c in meant)}.")
        for tie in self.ties if self.analysis.assembly.source == "constraints" else ():
            if meant and tie.name == meant[0].name and tie.acts_as in DRIVABLE:
                return tie
        named = [joint for joint in self.analysis.joints if joint.name == name]
        if not meant and not named:
            if along := self._along_axis(name):
                return along
            points = (f"{point.name}.{axis}" for point in self.analysis.assembly.points for axis in "xyz")
            raise UnknownNameError("joint", name, (*self.drivable(), *(points if "." in name else ())))
        joint = named[0] if named else self.analysis.joint(*meant[0].bodies)
        if joint.type not in DRIVABLE:
            slots = [t for t in self.ties if t.acts_as in _SLOTS and set(t.groups) == self._pair(joint.bodies)]
            for tie in (tie for tie in slots if not meant or tie.name == meant[0].name):
                return _along_slot(tie)
            raise KinJointError(
                f"'{name}' is a {joint.type} joint in this assembly, with no one axis to move on. "
                f"Use one of: {', '.join(self.drivable()) or 'none, for nothing here turns or slides'}."
            )
        return self.tie_of(joint)

    def tie_of(self, joint: Joint) -> KinematicPair:
        """A joint from contacts has no frames that a user knows, so it goes by the axis that is reported."""
        own = (
            self.ties_between.get(self._pair(joint.bodies), [])
            if self.analysis.assembly.source == "constraints"
            else []
        )
        suited = sorted((tie for tie in own if tie.acts_as == joint.type), key=lambda tie: tie.label != joint.name)
        return suited[0] if suited else self._recognised(joint)

    @cached_property
    def ties_between(self) -> dict[frozenset[int], list[KinematicPair]]:
        found: dict[frozenset[int], list[KinematicPair]] = {}
        for tie in self.ties:
            found.setdefault(frozenset(tie.groups), []).append(tie)
        return found

    def slides(self, tie: KinematicPair, wanted: str) -> bool:
        """Whether the wanted coordinate of this tie is its slide."""
        if (tie.acts_as, wanted) in (("revolute", "slide"), ("prismatic", "turn"), ("slot", "turn")):
            raise KinJointError(
                f"'{tie.label}' is a {tie.acts_as} joint here, so it cannot {wanted}. Drive another joint."
            )
        return wanted == "slide" or tie.acts_as in ("prismatic", "slot")
