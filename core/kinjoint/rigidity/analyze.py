"""From an assembly to its analysis: assemble, find the motions, name them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import networkx as nx

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import poses_of
from kinjoint.geometry.transforms import cross, invert, norm, reject
from kinjoint.model.assembly import Assembly, Ignored, as_names, grounded_at, natural_order
from kinjoint.rigidity.analysis import Analysis, Conflict, Freedom, Remedy
from kinjoint.rigidity.analysis_warnings import analysis_warnings
from kinjoint.rigidity.explain import Explanation
from kinjoint.rigidity.framework import Framework, build_framework
from kinjoint.rigidity.idle import IdleFreedoms
from kinjoint.rigidity.joint import Joint
from kinjoint.rigidity.joint_finder import JointFinder
from kinjoint.rigidity.motion_space import MotionSpace
from kinjoint.rigidity.redundancy import find_redundancies
from kinjoint.rigidity.solving.closure import Closure, close
from kinjoint.rigidity.solving.conflicts import Miss
from kinjoint.rigidity.tolerances import EXACT, Tolerance


def analyze(assembly: Assembly, *, ground: str | Iterable[str] = (), tolerance: Tolerance = Tolerance()) -> Analysis:
    """Recognise the joints of an assembly, and explain its redundancy and conflicts.

    `ground` names parts to hold in place of the assembly's own.

    >>> from kinjoint import example
    >>> analysis = analyze(example("crank-rocker"))
    >>> analysis.mobility, analysis.redundant, analysis.joint("Frame", "Coupler").type
    (1, 3, 'general')
    """
    if not isinstance(assembly, Assembly):
        raise KinJointError(
            f"{assembly!r} is no Assembly. Read a file with kinjoint.load, a document with kinjoint_wb."
        )
    if assembly.freeform:
        raise KinJointError(
            f"'{assembly.name}' is made of points and bars, and has no joints. Find its branches instead."
        )
    if held := as_names(ground):
        assembly = grounded_at(assembly, held)
    closure = close(build_framework(assembly), tolerance)
    if undefined := _undefined_couplings(closure.framework):
        usable = tuple(c for c in assembly.constraints if c.name not in {ignored.name for ignored in undefined})
        return analyze(replace(assembly, constraints=usable, ignored=assembly.ignored + undefined), tolerance=tolerance)
    framework = closure.framework
    if loose := [law.name for law in assembly.laws if law not in framework.laws]:
        broken = (Ignored(name, "broken", f"{name} is left out: a part of its joints is loose.") for name in loose)
        return analyze(
            replace(assembly, laws=framework.laws, ignored=(*assembly.ignored, *broken)), tolerance=tolerance
        )
    space = MotionSpace(framework, closure.misses, tolerance._give)
    idle = IdleFreedoms(space)
    finder = JointFinder(space, idle)
    joints = finder.joints()
    groups = defaultdict(list)
    for body in sorted(finder.index, key=natural_order):
        groups[int(finder.group[finder.index[body]])].append(body)
    redundancies = find_redundancies(
        MotionSpace(replace(framework, laws=()), closure.misses, tolerance._give) if framework.laws else space
    )
    listed = {joint.bodies: joint for joint in joints}

    def between(first: str, second: str) -> Joint:
        for body in {first, second} - finder.index.keys():
            raise KinJointError(f"'{assembly.body(body).label}' is loose, so it has no joint. Constrain or ground it.")
        return listed.get((first, second)) or finder.between(finder.index[first], finder.index[second])

    return Analysis(
        assembly=_as_analysed(assembly, closure),
        mobility=space.finite - idle.count,
        idle=idle.count,
        instantaneous=space.instantaneous,
        redundant=sum(redundancy.count for redundancy in redundancies),
        joints=tuple(joints),
        rigid_groups=tuple(tuple(groups[group]) for group in sorted(groups, key=lambda group: group != 0)),
        loose=tuple(sorted({body.id for body in assembly.bodies} - finder.index.keys(), key=natural_order)),
        freedoms=tuple(_freedoms(finder, joints, groups)),
        redundancies=tuple(redundancies),
        conflicts=tuple(_conflict(miss, framework, tolerance) for miss in closure.misses),
        ignored=assembly.ignored,
        warnings=(*assembly.warnings, *analysis_warnings(closure, space, assembly.unit)),
        _between=between,
        play=space.play,
        _idle_bodies=tuple(groups[group][0] for group in idle.twists),
        _give=tolerance._give,
        _report=lambda analysis: Explanation(analysis).report(),
    )


def _undefined_couplings(framework: Framework) -> tuple[Ignored, ...]:
    """Couplings whose angles have no meaning at the assembled pose."""
    ignored = []
    for constraint, frames in zip(framework.constraints, framework.frames, strict=True):
        fault = ""
        if constraint.kind in ("gear", "belt"):
            if norm(reject(frames[1, :3, 3] - frames[0, :3, 3], frames[:, :3, 2])).min() < EXACT * framework.size:
                fault = (
                    "one wheel's frame lies on the other's axis. Pick a point on each wheel's own axis, "
                    "or hinge wheels that share an axis on one part"
                )
        elif constraint.kind in ("screw", "rack") and norm(cross(frames[0, :3, 2], frames[1, :3, 0])) < 0.01:
            fault = "its two axes are at right angles. Pick elements that lie along the axis of the turn"
        if fault:
            ignored.append(Ignored(constraint.name, "unsupported", f"{constraint.label} is left out: {fault}."))
    return tuple(ignored)


def _conflict(miss: Miss, framework: Framework, tolerance: Tolerance) -> Conflict:
    culprit = framework.constraints[miss.culprit]
    mend = miss.distance, miss.angle
    distance, angle = miss.as_saved or mend
    return Conflict(
        constraints=tuple(framework.constraints[index].name for index in miss.constraints),
        distance=float(distance),
        angle=float(angle),
        absorbed=bool(angle <= tolerance.angle and distance <= tolerance.fraction * framework.size),
        remedy=Remedy(culprit.name, culprit.bodies[miss.side], *mend),
    )


def _freedoms(finder: JointFinder, joints: list[Joint], groups: dict[int, list[str]]) -> Iterable[Freedom]:
    """Walk out from ground, and describe each group by the simplest joint that leads to it."""
    graph = nx.Graph()
    graph.add_node(0)
    for joint in sorted(joints, key=_cost, reverse=True):
        bodies = [finder.index[body] for body in joint.bodies]
        ends = finder.group[bodies].tolist()
        if ends[0] != ends[1]:
            graph.add_edge(*ends, joint=joint, body=dict(zip(ends, bodies, strict=True)), weight=_cost(joint))
    carriers, distances = nx.dijkstra_predecessor_and_distance(graph, 0)
    for group in sorted(distances.keys() - {0}, key=lambda group: (distances[group], natural_order(groups[group][0]))):
        carrier = min(carriers[group])
        edge = graph[carrier][group]
        joint = edge["joint"]
        if finder.index[joint.bodies[0]] != edge["body"][carrier]:
            axes = (joint.second_axis, joint.axis) if joint.type == "universal" else (joint.axis, joint.second_axis)
            joint = replace(joint, bodies=joint.bodies[::-1], axis=axes[0], second_axis=axes[1])
        yield Freedom(tuple(groups[group]), joint)


def _cost(joint: Joint) -> float:
    return joint.freedoms + 0.5 * joint.implied + 100 * joint.idle + 1000 * (joint.type == "general")


def _as_analysed(assembly: Assembly, closure: Closure) -> Assembly:
    framework = closure.framework
    poses = framework.poses.copy()
    poses[:, :3, 3] += framework.origin
    placed = {
        body.id: replace(body, pose=pose if node else body.pose, grounded=not node)
        for body, node, pose in zip(framework.bodies, framework.nodes.tolist(), poses_of(poses), strict=True)
    }
    mended = {}
    for index in closure.stuck + [miss.culprit for miss in closure.misses]:
        first, second = poses_of(invert(framework.poses[framework.body_ends[index]]) @ framework.frames[index])
        mended[framework.constraints[index].name] = replace(framework.constraints[index], frames=(first, second))
    return replace(
        assembly,
        bodies=tuple(placed.get(body.id, body) for body in assembly.bodies),
        constraints=tuple(mended.get(constraint.name, constraint) for constraint in assembly.constraints),
    )
