"""An analysed assembly in few joints: a tree of fixed ones in each rigid group, and one between two groups.

The constraints' frames are global, so a constraint can pass from one body of a group to another.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import apply, as_vector
from kinjoint.model.assembly import Assembly
from kinjoint.model.body import Body, corners
from kinjoint.model.constraint import NO_LIMITS, Constraint
from kinjoint.model.kinds import COUPLINGS
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.rigidity.analyze import analyze
from kinjoint.rigidity.blocks import split_blocks

_DRIVABLE = ("revolute", "prismatic", "cylindrical")
_LOWER_PAIRS = (*_DRIVABLE, "spherical", "planar")
# Stands for the world in a graph of bodies, whose ids are text.
_WORLD = 0


def one_for_each_pair(analysis: Analysis, constraints: Iterable[Constraint], kept: Collection[str]) -> list[Constraint]:
    """The constraints between groups, with several on one pair replaced by the lower pair that they make."""
    group = group_numbers(analysis.rigid_groups)
    bundles: dict[frozenset[int], list[Constraint]] = defaultdict(list)
    couplings: list[Constraint] = []
    for constraint in constraints:
        if len(pair := frozenset(group[body] for body in constraint.bodies)) == 2:
            (couplings if constraint.kind in COUPLINGS else bundles[pair]).append(constraint)
    return [joint for bundle in bundles.values() for joint in _as_one(analysis, bundle, group, kept)] + couplings


def _as_one(
    analysis: Analysis, bundle: list[Constraint], group: Mapping[str, int], kept: Collection[str]
) -> list[Constraint]:
    if len(bundle) == 1 or any(c.name in kept or {c.turn_limits, c.slide_limits} != {NO_LIMITS} for c in bundle):
        return bundle
    first = bundle[0]
    ends = {group[body]: body for body in first.bodies}
    between = [replace(c, bodies=(ends[group[c.bodies[0]]], ends[group[c.bodies[1]]])) for c in bundle]
    alone = analyze(Assembly(tuple(map(Body, first.bodies)), tuple(between)))
    whole = analysis.joint(*first.bodies)
    # Alone, a bundle whose small miss was absorbed is tighter than it is meant to be.
    for joint in (alone.joint(*first.bodies), whole):
        if joint.type in _LOWER_PAIRS and joint.freedoms >= whole.freedoms:
            frame = Pose.along(joint.origin, joint.axis or (0, 0, 1))
            label = " + ".join(constraint.label for constraint in bundle)
            return [Constraint(first.name, joint.type, first.bodies, (frame, frame), label=label)]
    return bundle


def from_ground(analysis: Analysis, joints: Sequence[Constraint]) -> tuple[list[Constraint], list[str]]:
    """The joints in order from ground, and for each group the body by which it is entered.

    FreeCAD drags a part by the first of its joints that leads to ground, and can drag a fixed group only by
    the first part that a joint names. So the joints that carry a group are all put on that part.
    """
    group = group_numbers(analysis.rigid_groups)
    ends = np.array([[group[body] for body in joint.bodies] for joint in joints], dtype=int).reshape(-1, 2)
    positional = [index for index, joint in enumerate(joints) if joint.kind not in COUPLINGS]
    graph = nx.from_edgelist(ends[positional].tolist())
    graph.add_node(0)
    depth = nx.shortest_path_length(graph, 0)

    def lateness(index: int) -> tuple[bool, list[int]]:
        # Dragged by a cylindrical joint whose slide is blocked, a part sticks or jumps.
        return joints[index].kind == "cylindrical", sorted(depth.get(node, 0) for node in ends[index].tolist())

    entries: dict[int, str] = {}
    # Contacts have no first and second part, so a driver moves the one that is farther from ground.
    ordered, sensed = [], analysis.assembly.source == "contacts"
    for block in split_blocks(ends, np.array(positional, dtype=int)):
        members = sorted(block.constraints.tolist(), key=lateness)
        for body, _ in Counter(body for index in members for body in joints[index].bodies).most_common():
            if group[body] != block.nodes[0]:
                entries.setdefault(group[body], body)
        for joint in (joints[index] for index in members):
            first, second = (body if group[body] == block.nodes[0] else entries[group[body]] for body in joint.bodies)
            backwards = sensed and joint.kind in _DRIVABLE and depth.get(group[first], 0) > depth.get(group[second], 0)
            placed = replace(joint, bodies=(first, second))
            ordered.append(replace(placed, bodies=(second, first), frames=joint.frames[::-1]) if backwards else placed)
    for joint in (joint for joint in joints if joint.kind in COUPLINGS):
        # FreeCAD looks for the Slider of a screw or a rack on the very part that the coupling names.
        first, second = (entries.get(group[b], b) if joint.kind in ("screw", "rack") else b for b in joint.bodies)
        ordered.append(replace(joint, bodies=(first, second)))
    return ordered, [entries.get(number, members[0]) for number, members in enumerate(analysis.rigid_groups)]


def fixed_trees(analysis: Analysis, constraints: Sequence[Constraint], entries: Sequence[str]) -> Iterator[Constraint]:
    """Fixed joints along the author's own constraints, each after the one that leads to it."""
    group, bodies = group_numbers(analysis.rigid_groups), {body.id: body for body in analysis.assembly.bodies}
    graph = nx.Graph()
    graph.add_node(_WORLD)
    held = [body for body in group if bodies[body].grounded]
    roots = [*held[:1], *entries[1:]]
    graph.add_edges_from(((roots[group[body]], body) for body in group if body not in roots), weight=3)
    for constraint in sorted(constraints, key=lambda constraint: constraint.kind == "fixed"):
        if len({group[body] for body in constraint.bodies}) == 1:
            graph.add_edge(*constraint.bodies, weight=1 + (constraint.kind != "fixed"), constraint=constraint)
    graph.add_edges_from(((_WORLD, body) for body in [*held, *roots]), weight=0)
    taken = {constraint.name for constraint in constraints}
    for parent, child in nx.bfs_edges(nx.minimum_spanning_tree(graph), _WORLD):
        if parent == _WORLD:
            continue
        own = graph[parent][child].get("constraint")
        if own and own.kind == "fixed":
            yield own
            continue
        name, body = f"{child}/fixed", bodies[child]
        while name in taken:
            name += "'"
        frame = Pose(as_vector(apply(body.pose.matrix, corners(body).mean(axis=0)))) if body.box else body.pose
        yield Constraint(
            name, "fixed", (parent, child), (frame, frame), label=f"{body.label} on {bodies[parent].label}"
        )
