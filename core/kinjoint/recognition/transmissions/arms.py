"""The turns and slides of links on one another, of which a transmission ties two."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass

from kinjoint.geometry.transforms import frame_along, invert
from kinjoint.geometry.way import Way
from kinjoint.model.kinds import COUPLINGS
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.rigidity.joint import Joint
from kinjoint.solids.axes import Line, is_round_about
from kinjoint.solids.distances.rays import turning_rates
from kinjoint.solids.distances.skins import Cloud, Posed, skin_of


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


def arms_of(analysis: Analysis) -> dict[int, list[Arm]]:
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
                if is_new and second.joint.type == "revolute" and line_of(first).holds(line_of(second), 1e-3):
                    joint = analysis.joint(first.bodies[0], second.bodies[1])
                    found[carrier].append(Arm(joint, (first.bodies[0], second.bodies[1]), second.link, first.way))
    return found


def line_of(arm: Arm, seen_by: Posed | None = None) -> Line:
    frame = seen_by.part.matrix @ invert(seen_by.matrix) @ arm.way.frame if seen_by else arm.way.frame
    return Line(frame[:3, 3], frame[:3, 2])


def is_roller(posed: Posed, arm: Arm) -> bool:
    """So round about its hinge that it cannot be a cam itself."""
    skin = skin_of(posed.part)
    if arm.slides or not is_round_about(posed.part, line_of(arm, posed), 0.002 * skin.size):
        return False
    seen = Cloud.of(skin, skin.spread).moved(invert(arm.way.frame) @ posed.matrix)
    # A facet of a round face is square to the radius somewhere between its corners.
    rates = turning_rates(seen.corners, seen.normals[:, None])
    leading = (rates.min(axis=1) > 0.02) | (rates.max(axis=1) < -0.02)
    return bool(skin.triangles.areas[leading].sum() < 0.005 * skin.triangles.areas.sum())
