"""Laws and travel, as far as FreeCAD's joints can hold them. Frames here are global."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kinjoint.export.native.kinds import SLIDING, TURNING
from kinjoint.geometry.pose import Pose, matrices
from kinjoint.geometry.transforms import Array, cross, norm, reject
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import Constraint
from kinjoint.model.law import Coordinate, Law
from kinjoint.motion.gearing import rate_of
from kinjoint.motion.kinematic_pairs import KinematicPair
from kinjoint.motion.travel.travel import travels
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.rigidity.framework import build_framework

_EXACT = 1e-6


def as_couplings(analysis: Analysis, notes: list[str]) -> Iterator[Constraint]:
    """A constant ratio between two links on one carrier is a gear, a rack or a screw. FreeCAD has no other law."""
    for law in analysis.assembly.laws:
        if coupling := law.ratio and _coupling(analysis, law, law.ratio):
            yield coupling
        else:
            notes.append(
                f"{law.name} is not written, for FreeCAD has no joint that makes {law.follower.joint} follow "
                f"{law.leader.joint} so. FreeCAD moves the two one at a time."
            )


def cam_pairs(model: Assembly) -> list[tuple[str, str, str]]:
    """The choices from which its solids give again those of its laws that FreeCAD cannot hold."""
    return [(law.touching[0], law.touching[1], "cam") for law in model.laws if law.touching and not law.ratio]


def _coupling(analysis: Analysis, law: Law, ratio: float) -> Constraint | None:
    group = group_numbers(analysis.rigid_groups)
    shared = {group[body] for body in law.leader.bodies} & {group[body] for body in law.follower.bodies}
    if len(shared) != 1 or (law.leader.slide and law.follower.slide) or not law.repeats:
        return None

    def moved(end: Coordinate) -> tuple[str, Array, Array]:
        """Its link on the carrier, and the point and the direction about which that moves forwards."""
        frame, is_second = (
            (analysis.assembly.body(end.bodies[0]).pose @ end.frames[0]).matrix,
            group[end.bodies[0]] in shared,
        )
        return end.bodies[is_second], frame[:3, 3], frame[:3, 2] * (1 if is_second else -1)

    (wheel, centre, axis), (other, point, way) = map(
        moved, (law.leader, law.follower)[:: -1 if law.leader.slide else 1]
    )
    if not law.leader.slide and not law.follower.slide:
        is_apart = (
            min(norm(reject(point - centre, each)) for each in (axis, way))
            > _EXACT * build_framework(analysis.assembly).size
        )
        frames = Pose.along(centre, axis), Pose.along(point, way)
        return Constraint(law.name, "belt", (wheel, other), frames, ratio) if is_apart else None
    travel = 1 / ratio if law.leader.slide else ratio
    if abs(axis @ way) < _EXACT:
        return Constraint(law.name, "rack", (other, wheel), (frame := Pose.along(centre, axis, way), frame), travel)
    if norm(cross(axis, way)) < _EXACT:
        frame, lead = Pose.along(centre, axis), -math.tau * travel * float(np.sign(axis @ way))
        return Constraint(law.name, "screw", (other, wheel), (frame, frame), lead)
    return None


def within_travel(analysis: Analysis, joint: Constraint) -> Constraint:
    """With limits where solids stop it."""
    group = group_numbers(analysis.rigid_groups)
    if joint.kind not in (*TURNING, *SLIDING) or not analysis.assembly._drawn.parts:
        return joint
    tie = KinematicPair(joint.name, "", (), (group[joint.bodies[0]], group[joint.bodies[1]]), matrices(joint.frames))
    slide = joint.kind in SLIDING
    limits = list(joint.slide_limits if slide else joint.turn_limits)
    saved = replace(tie, turn_limits=joint.turn_limits).saved(slide)
    for travel in travels(analysis).values():
        rate = rate_of(tie, slide, travel.drive)
        for sense, end in ((-1, travel.low), (1, travel.high)) if abs(rate) > _EXACT else ():
            side, value = sense * rate > 0, saved + rate * end.value
            if end.where and ((known := limits[side]) is None or abs(value - saved) < abs(known - saved)):
                limits[side] = value
    return (
        replace(joint, slide_limits=(limits[0], limits[1]))
        if slide
        else replace(joint, turn_limits=(limits[0], limits[1]))
    )
