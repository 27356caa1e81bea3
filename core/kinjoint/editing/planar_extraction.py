"""The planar linkage in an analysed assembly."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, Vector, apply, as_vector, cross, frame_along, invert
from kinjoint.model.assembly import coupled_by
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.planar.linkage import Planar, Slider
from kinjoint.rigidity.joint import Joint
from kinjoint.words import listing

_PINS = ("revolute", "cylindrical", "pin-slot")
_ALIGNED = 1e-4


@dataclass(frozen=True, eq=False)
class Found:
    """`joints` are those that the linkage is made of, and `groups` the rigid group of each link.

    The block that stands for a pin in a slot has the group -1. `riders` gives the node of each group that
    only sits on one, as a pin or a washer does.
    """

    planar: Planar
    plane: Pose
    joints: tuple[Joint, ...]
    groups: tuple[int, ...]
    riders: dict[int, int]


def find_planar(mechanism: Mechanism, plane: Pose | None = None) -> Found:
    analysis, group = mechanism.analysis, mechanism.group
    assembly = analysis.assembly
    _require_one_freedom(mechanism)
    direct = [j for j in analysis.joints if not j.implied and group[j.bodies[0]] != group[j.bodies[1]]]
    plane = plane or _plane_of(direct, assembly.name)
    into = invert(plane.matrix)
    named = (_as_slot(mechanism, joint, into[2, :3]) for joint in direct)
    planar_joints = [joint for joint in named if _is_planar(joint, into, assembly.name)]
    joints = list({frozenset(map(group.get, joint.bodies)): joint for joint in planar_joints[::-1]}.values())[::-1]
    # Each spot is a name, the groups that have it, and its place.
    spots = [
        (p.name, [group[p.body]], apply(assembly.body(p.body).pose.matrix, np.array(p.position)))
        for p in assembly.points
        if p.body in group
    ]
    slides: list[tuple[str, int, int, Vector | None]] = []
    for joint in joints:
        first, second = (group[body] for body in joint.bodies)
        if joint.type == "pin-slot":
            block = -1 - len(slides)
            slides.append((joint.name, first, block, joint.second_axis))
            first = block
        if joint.type == "prismatic":
            slides.append((joint.name, min(first, second), max(first, second), joint.axis))
        else:
            spots.append((joint.name, [first, second], np.array(joint.origin)))
    origins = {joint.name: np.array(joint.origin) for joint in joints}
    for name, *ends, _ in slides:
        bare = [end for end in ends if end and not any(end in owners for _, owners, _ in spots)]
        spots += [(f"{name}.{mechanism.names[end]}", [end], origins[name]) for end in bare]
    places, node_of, nodes_on = _merged(spots, into)
    sliding = {end for _, *ends, _ in slides for end in ends}
    groups = [0, *(g for g in sorted(nodes_on, key=lambda g: (g < 0, abs(g))) if g)]
    riders = {g: nodes_on[g][0] for g in groups[1:] if len(nodes_on[g]) == 1 and g not in sliding}
    # A crank that carries nothing is still a link.
    groups = [g for g in groups if g not in riders] if len(groups) > len(riders) + 1 else groups
    used = sorted({node for g in groups for node in nodes_on[g]})
    number, size = {node: index for index, node in enumerate(used)}, float(np.abs(places - places.mean()).max()) * 2
    size, names = size or mechanism.size, {name: number[n] for name, n in node_of.items() if n in number}
    sliders: list[Slider] = []
    for name, carrier, rider, _ in slides:
        anchor = nodes_on[rider][np.abs(places[nodes_on[rider]] - _flat(into, origins[name])).argmin()]
        names[name] = number[anchor]
        sliders.append(Slider(name, groups.index(carrier), groups.index(rider), names[name], len(used) + len(sliders)))
    directions = [size * complex(*(into[:3, :3] @ np.array(axis))[:2]) for *_, axis in slides]
    planar = Planar(
        np.r_[places[used], directions],
        tuple(tuple(number[node] for node in nodes_on[g]) for g in groups),
        tuple(mechanism.names[g] if g >= 0 else f"{slides[-1 - g][0]} block" for g in groups),
        tuple(sliders),
        names,
        size,
    )
    riders = {g: number[node] for g, node in riders.items() if node in number and g not in groups}
    return Found(planar, plane, tuple(joints), tuple(max(g, -1) for g in groups), riders)


def _require_one_freedom(mechanism: Mechanism) -> None:
    analysis = mechanism.analysis
    if coupled := coupled_by(analysis.assembly):
        raise KinJointError(f"Only pins and sliders can be edited, not {listing(coupled)}. Leave such joints out.")
    if analysis.mobility != 1:
        raise KinJointError(
            f"'{analysis.assembly.name}' has {analysis.mobility} freedoms, and editing needs a linkage with one. "
            "Analyse it to see which parts move."
        )
    for conflict in (conflict for conflict in analysis.conflicts if not conflict.absorbed):
        raise KinJointError(f"{listing(conflict.constraints)} are in conflict. Mend that before editing.")


def _plane_of(joints: list[Joint], name: str) -> Pose:
    """Through the global origin. For hinges along a global axis, its x and y are the other two in their order."""
    axes = [np.array(joint.axis) for joint in joints if joint.type in _PINS]
    if not axes:
        raise KinJointError(f"'{name}' has no hinge, so it is no planar linkage. Simulate it instead.")
    votes = Counter(tuple(np.round(axis * np.sign(axis @ (0.5, -0.7, 1.0)), 3)) for axis in axes)
    normal = np.array(votes.most_common(1)[0][0])
    normal = max(axes, key=lambda axis: abs(axis @ normal)) * 1.0
    return Pose.from_matrix(frame_along((0, 0, 0), normal * np.sign(normal @ (0.5, -0.7, 1.0))))


def _is_planar(joint: Joint, into: Array, name: str) -> bool:
    """False for a joint that adds nothing in the plane, such as two plates that rub."""
    if joint.type not in (*_PINS, "prismatic"):
        return False
    lean = into[:3, :3] @ np.array(joint.axis)
    if (abs(lean[2]) if joint.type == "prismatic" else np.hypot(*lean[:2])) < _ALIGNED:
        return True
    if joint.idle:
        return False
    raise KinJointError(f"'{name}' is no planar linkage: {joint.name} leaves the plane. Simulate it instead.")


def _as_slot(mechanism: Mechanism, joint: Joint, normal: Array) -> Joint:
    """In a linkage a pin in a slot has one freedom and no name. Its constraint keeps a point on a line of the plane."""
    groups = [mechanism.group[body] for body in joint.bodies]
    for tie in (tie for tie in mechanism.ties if joint.type in ("general", "pin-slot") and {*tie.groups} == {*groups}):
        for term in (row.terms[0] for row in tie.rows if row.terms[0].measure == "offset"):
            slot, pin = tie.frames[:: -1 if term.backwards else 1]
            if abs(slot[:3, term.axes[0]] @ normal) < _ALIGNED:
                return replace(
                    joint,
                    type="pin-slot",
                    bodies=joint.bodies if tie.groups[term.backwards] == groups[0] else joint.bodies[::-1],
                    origin=as_vector(pin[:3, 3] + mechanism.origin),
                    axis=as_vector(normal),
                    second_axis=as_vector(cross(slot[:3, term.axes[0]], normal)),
                )
    return joint


def _flat(into: Array, point: Array) -> complex:
    return complex(*apply(into, point)[:2])


def _merged(
    spots: list[tuple[str, list[int], Array]], into: Array
) -> tuple[Array, dict[str, int], dict[int, list[int]]]:
    """Spots of one group at one place are one node. Returns the places, each name's node, and each group's nodes."""
    places = np.array([_flat(into, point) for _, _, point in spots])
    same, members = nx.utils.UnionFind(range(len(spots))), defaultdict(list)
    for index, (_, owners, _) in enumerate(spots):
        for owner in owners:
            members[owner].append(index)
    reach = 1e-5 * np.abs(places - places.mean()).max()
    for indices in members.values():
        for first, second in np.argwhere(np.abs(places[indices, None] - places[indices]) <= reach).tolist():
            same.union(indices[first], indices[second])
    leaders = {index: min(found) for found in same.to_sets() for index in found}
    number = {leader: node for node, leader in enumerate(sorted(set(leaders.values())))}
    node_of: dict[str, int] = {}
    for index, (name, _, _) in enumerate(spots):
        node_of.setdefault(name, number[leaders[index]])
    nodes_on = {owner: sorted({number[leaders[index]] for index in indices}) for owner, indices in members.items()}
    return places[list(number)], node_of, defaultdict(list, nodes_on)
