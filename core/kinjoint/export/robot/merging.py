"""Fix each idle part to a neighbour, so that no pin or washer becomes a link."""

from __future__ import annotations

from dataclasses import replace

import networkx as nx

from kinjoint.geometry.pose import Pose
from kinjoint.model.constraint import NO_LIMITS, Constraint
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.rigidity.analyze import analyze
from kinjoint.rigidity.explain import Explanation
from kinjoint.rigidity.framework import build_framework
from kinjoint.rigidity.idle import IdleFreedoms
from kinjoint.rigidity.motion_space import MotionSpace
from kinjoint.words import listing, plural


def without_idle_parts(analysis: Analysis) -> tuple[Analysis, list[str]]:
    """The analysis of the same assembly with its idle parts fixed, and notes on what that changed."""
    if not analysis.idle:
        return analysis, []
    assembly, idle = analysis.assembly, _idle_bodies(analysis)
    limited = [c for c in assembly.constraints if (c.turn_limits, c.slide_limits) != (NO_LIMITS, NO_LIMITS)]
    welds = _welds(analysis, idle, {frozenset(c.bodies) for c in limited})
    merged = analyze(replace(assembly, constraints=(*assembly.constraints, *welds))) if welds else analysis
    if merged.mobility + merged.idle < analysis.mobility:
        merged = analysis
    before, after = group_numbers(analysis.rigid_groups), group_numbers(merged.rigid_groups)
    fixed = {
        body
        for members in merged.rigid_groups
        if len({before[body] for body in members}) > 1
        for body in members
        if body in idle
    }
    parts, notes = Explanation(analysis).parts, []
    if fixed:
        notes.append(f"Idle parts are fixed to a part beside them: {parts(b for b in before if b in fixed)}.")
    if lost := [c.label for c in limited if len({*map(before.get, c.bodies)}) > len({*map(after.get, c.bodies)})]:
        notes.append(f"The limits of {listing(lost)} are left out with the idle motion that they bound.")
    if (left := merged.mobility + merged.idle - analysis.mobility) > 0:
        spinning = parts(body for body in before if body in idle - fixed)
        notes.append(
            f"The robot keeps {plural(left, 'idle freedom')}, for no neighbour moves with {spinning or 'those parts'}."
        )
    return merged, notes


def _idle_bodies(analysis: Analysis) -> set[str]:
    framework = build_framework(analysis.assembly)
    space = MotionSpace(framework)
    groups = IdleFreedoms(space).twists
    return {
        body.id for body, node in zip(framework.bodies, framework.nodes, strict=True) if space.group[node] in groups
    }


def _welds(analysis: Analysis, idle: set[str], limited: set[frozenset[str]]) -> list[Constraint]:
    """An idle joint holds nothing but idle motion, so fixing it takes no other, unless it joins two working parts."""
    poses = {body.id: body.pose for body in analysis.assembly.bodies}
    taken = {constraint.name for constraint in analysis.assembly.constraints}
    # All working parts count as one, so that no pin is fixed to two of them.
    joined = nx.utils.UnionFind()
    for members in [*analysis.rigid_groups, poses.keys() - idle]:
        joined.union(*members)
    welds = []
    # A limit that is left on a pin's other joint would become a limit of the hinge.
    for joint in sorted(analysis.joints, key=lambda joint: (frozenset(joint.bodies) not in limited, joint.implied)):
        if joint.idle and joined[joint.bodies[0]] != joined[joint.bodies[1]]:
            joined.union(*joint.bodies)
            name = joint.name
            while name in taken:
                name += "'"
            taken.add(name)
            first, second = (poses[body].inverse() @ Pose(joint.origin) for body in joint.bodies)
            welds.append(Constraint(name, "fixed", joint.bodies, (first, second)))
    return welds
