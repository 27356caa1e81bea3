"""Name the joint between any two bodies, and list the direct and implied ones."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import replace

import networkx as nx
import numpy as np

from kinjoint.geometry.screws import Screws, name_motion, ranks, side_by_side
from kinjoint.geometry.transforms import Array, Vector, apply, as_vector, cross, dot, norm, reject, twist_basis
from kinjoint.model.body import corners
from kinjoint.model.kinds import COUPLINGS
from kinjoint.rigidity.idle import IdleFreedoms
from kinjoint.rigidity.joint import Joint
from kinjoint.rigidity.motion_space import MotionSpace

# Beyond this many rigid groups, implied joints are sought only with ground and across one small group.
ALL_PAIRS = 120
# Nearly every pair in a flat linkage is planar or pin-slot, so those say nothing when implied.
_WORTH_IMPLYING = frozenset({"revolute", "prismatic", "helical", "cylindrical", "spherical", "universal"})


class JointFinder:
    """Bodies are indices into the framework."""

    def __init__(self, space: MotionSpace, idle: IdleFreedoms) -> None:
        self._space, self._idle, self._framework = space, idle, space.framework
        self.group = space.group[space.framework.nodes]
        self.index = {body.id: index for index, body in enumerate(space.framework.bodies)}
        self._bundles: dict[frozenset[int], list[int]] = defaultdict(list)
        markers = defaultdict(list)
        for constraint, pair in enumerate(self._framework.body_ends.tolist()):
            self._bundles[frozenset(pair)].append(constraint)
            for side, body in enumerate(pair):
                markers[body].append(self._framework.frames[constraint, side, :3, 3])
        self._centres = np.array(
            [
                apply(pose, corners(body).mean(axis=0)) if body.box else np.mean(markers[i] or [pose[:3, 3]], axis=0)
                for i, (body, pose) in enumerate(zip(self._framework.bodies, self._framework.poses, strict=True))
            ]
        ).reshape(-1, 3)
        geared = [constraint.kind in COUPLINGS for constraint in self._framework.constraints]
        coupled = [*self._framework.body_ends[geared].ravel().tolist(), *self._framework.gauges()[0].ravel().tolist()]
        self._geared = {int(self.group[body]) for body in coupled}
        # Each group is known by its largest body.
        self.leaders = {group: body for body, group in reversed(list(enumerate(self.group.tolist())))}

    def between(self, first: int, second: int) -> Joint:
        framework = self._framework
        bundle = self._bundles.get(frozenset((first, second)), [])
        frame = framework.frames[max(bundle, key=lambda c: len(framework.rows[c])), 1] if bundle else None
        centre = self._centres[[first, second]].mean(axis=0) if frame is None else frame[:3, 3]
        screws, length, idle = self._motion(first, second, bundle, centre)
        origin = centre if screws.point is None else centre + length * screws.point
        ids = framework.bodies[first].id, framework.bodies[second].id
        labels = framework.bodies[first].label, framework.bodies[second].label
        constraints = [framework.constraints[index] for index in bundle]
        return Joint(
            name=constraints[0].label if bundle else " - ".join(labels),
            bodies=ids,
            type=screws.type,
            freedoms=screws.freedoms,
            turns=screws.turns,
            origin=as_vector(origin + framework.origin),
            axis=_oriented(screws.axis, frame),
            second_axis=_oriented(screws.second_axis, frame),
            pitch=None if screws.pitch is None else screws.pitch * length * math.tau,
            idle=idle,
            implied=not bundle,
            evidence=tuple(text for c in constraints for text in c.evidence or (c.name,)),
            guess=any(constraint.guess for constraint in constraints),
        )

    def _motion(self, first: int, second: int, bundle: list[int], centre: Array) -> tuple[Screws, float, bool]:
        groups = self.group[[first, second]].tolist()
        if groups[0] == groups[1]:
            return Screws("fixed", 0), 1.0, False
        declared = self._declared(bundle)
        idle_twists = [self._idle.twists[group] for group in groups if group in self._idle.twists]
        if declared and not idle_twists:
            return declared, 1.0, False
        nodes = self._framework.nodes[[first, second]]
        lengths, noises = self._space.accuracy(nodes[:1], nodes[1:])
        length, noise = float(lengths[0]), float(noises[0])
        seen = self._space.relative(nodes, nodes[::-1], centre, np.array(length))
        idle = False
        if idle_twists:
            spins = np.linalg.solve(twist_basis(centre, length), np.hstack(idle_twists))
            spins, twists = spins / norm(spins.T), side_by_side(seen[:, 0])
            beyond = twists - spins @ np.linalg.lstsq(spins, twists, rcond=1e-4)[0]
            idle = bool(np.abs(beyond).max() <= max(noise, 1e-4 * np.abs(twists).max()))
        # In rough data a slowly wandering centre passes for an axis, unless a constraint backs it.
        return declared or name_motion(seen[:, 0], seen[:, 1], noise, 0.3 if bundle else 2e-3), length, idle

    def _declared(self, bundle: list[int]) -> Screws | None:
        """A hinge or a slider between bodies that move at all can only be what it says."""
        for index in bundle:
            kind = self._framework.constraints[index].kind
            if kind in ("revolute", "prismatic") and len(bundle) == 1:
                return Screws(kind, 1, int(kind == "revolute"), axis=self._framework.frames[index, 0, :3, 2])
        return None

    def joints(self) -> list[Joint]:
        """Of each joint's two bodies, the one nearer to ground comes first."""
        graph = nx.from_edgelist(self.group[self._framework.body_ends].tolist())
        depth = nx.shortest_path_length(graph, 0) if 0 in graph else {}
        pairs = (
            self._framework.body_ends[bundle[0]].tolist() for pair, bundle in self._bundles.items() if len(pair) == 2
        )
        direct = [self.between(*sorted(pair, key=lambda body: depth[self.group[body]])) for pair in pairs]
        implied = self._implied(direct)
        # Two wheels in mesh make no joint. The report lists them as a coupling.
        return _uniquely_named([j for j in direct if j.type != "general" or not self._only_coupled(j)] + implied)

    def _only_coupled(self, joint: Joint) -> bool:
        bundle = self._bundles[frozenset(self.index[body] for body in joint.bodies)]
        return all(self._framework.constraints[index].kind in COUPLINGS for index in bundle)

    def _implied(self, direct: list[Joint]) -> list[Joint]:
        """Named joints between groups that do not touch, unless listed joints on one axis already say so."""
        listed = nx.MultiGraph()
        listed.add_nodes_from(self.leaders)
        for joint in direct:
            if joint.type != "fixed":
                listed.add_edge(*(int(self.group[self.index[body]]) for body in joint.bodies), joint=joint)
        implied, candidates = [], self._candidates(listed)
        # In what contacts give, two wheels whose axes happen to meet have nothing to do with each other.
        if any(constraint.evidence for constraint in self._framework.constraints):
            ways = nx.shortest_path(listed, 0)
            candidates = [(a, b) for a, b in candidates if a in ways.get(b, ()) or b in ways.get(a, ())]
        for first, second in candidates:
            joint = self.between(self.leaders[first], self.leaders[second])
            if joint.type == "revolute" and self._are_on_two_axes(listed, first, second):
                continue
            # An idle part's own spin is worth a line. Its motion against everything else is not.
            if len({first, second} & self._idle.twists.keys()) != joint.idle:
                continue
            # What turns a sun wheel turns it against the frame, whatever it is borne in.
            is_driven = first == 0 and second in self._geared and joint.type == "revolute"
            if joint.type in _WORTH_IMPLYING and (is_driven or not self._follows(listed, first, second, joint)):
                listed.add_edge(first, second, joint=joint)
                implied.append(joint)
        return implied

    def _are_on_two_axes(self, listed: nx.MultiGraph, first: int, second: int) -> bool:
        """Of one carrier. They then have no hinge, though a slow wheel may seem to stand still beside a fast one."""
        for carrier in set(listed[first]) & set(listed[second]):
            one, other = (next(iter(listed[carrier][end].values()))["joint"] for end in (first, second))
            are_hinges = one.type == other.type == "revolute" and not (one.idle or other.idle)
            if are_hinges and not self._same_axis(one, other, 1e-2):
                return True
        return False

    def _candidates(self, touching: nx.MultiGraph) -> list[tuple[int, int]]:
        groups = sorted(self.leaders)
        if len(groups) <= ALL_PAIRS:
            pairs = set(itertools.combinations(groups, 2))
        else:
            pairs = {(0, group) for group in groups[1:]}
            small = (sorted(touching[group]) for group in groups if len(touching[group]) <= 4)
            pairs.update(pair for around in small for pair in itertools.combinations(around, 2))
        explained = {group for *ends, joint in touching.edges(data="joint") if joint.idle for group in ends}
        explained &= self._idle.twists.keys()
        if not (
            apart := [pair for pair in sorted(pairs) if not touching.has_edge(*pair) and explained.isdisjoint(pair)]
        ):
            return []
        first, second = np.array(apart).T
        centres = self._centres[[[self.leaders[group] for group in pair] for pair in apart]].mean(axis=1)
        lengths, noise = self._space.accuracy(first, second)
        twists = self._space.relative(first, second, centres, lengths)
        freedoms, span = ranks(twists, noise).max(axis=0), ranks(side_by_side(twists), noise)
        promising = (freedoms == 2) | ((span <= freedoms) & (freedoms <= 3))
        return list(itertools.compress(apart, promising))

    def _follows(self, listed: nx.MultiGraph, first: int, second: int, joint: Joint) -> bool:
        if joint.idle:
            spinning = [group for group in (first, second) if group in self._idle.twists]
            return all(any(j.idle for *_, j in listed.edges(group, data="joint")) for group in spinning)
        reached, waiting = {first}, [first]
        while waiting and second not in reached:
            for _, other, known in listed.edges(waiting.pop(), data="joint"):
                if other not in reached and not known.idle and self._same_axis(known, joint):
                    reached.add(other)
                    waiting.append(other)
        return second in reached

    def _same_axis(self, known: Joint, joint: Joint, within: float = 1e-4) -> bool:
        if known.type != joint.type:
            return False
        apart = np.subtract(known.origin, joint.origin)
        if known.axis and joint.axis:
            if norm(cross(np.array(known.axis), np.array(joint.axis))) > within:
                return False
            apart = reject(apart, np.array(joint.axis))
        return joint.type == "prismatic" or bool(norm(apart) < within * self._framework.size)


def _oriented(axis: Array | None, frame: Array | None) -> Vector | None:
    """The axis in the sense of the author's frame where it follows that, else mainly positive."""
    if axis is None:
        return None
    along = 0.0 if frame is None else float(dot(axis, frame[:3, 2]))
    sense = along if abs(along) > 0.9 else axis[np.abs(axis).round(6).argmax()]
    return as_vector(np.sign(sense) * axis)


def _uniquely_named(joints: list[Joint]) -> list[Joint]:
    seen: Counter[str] = Counter()
    named = []
    for joint in joints:
        name = joint.name
        while seen[name]:
            seen[joint.name] += 1
            name = f"{joint.name} ({seen[joint.name]})"
        seen[name] += 1
        named.append(replace(joint, name=name))
    return named
