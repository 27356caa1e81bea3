"""A tree of chains that carries every link, and the chains that close its loops."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np

from kinjoint.export.robot.chains import Axis, Chain, Shaker, ball, chain_of_tie, chains_of_joint, slides
from kinjoint.export.robot.readings import Readings, Relation, axes_along
from kinjoint.geometry.transforms import identities, invert
from kinjoint.model.kinds import COUPLINGS
from kinjoint.motion.kinematic_pairs import KinematicPair, Mechanism
from kinjoint.motion.travel.travel import travels
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.joint import Joint


class Skeleton:
    """Links are the analysis's rigid groups, and link 0 is the ground.

    `tree` gives each other link the chain that carries it, carriers first. The `cuts` close the loops.
    Tree, cuts, `relations` and `curves` together allow just the motion that the analysis found.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._mechanism = mechanism = Mechanism(analysis)
        self.size, self.names = mechanism.size, mechanism.names
        self._shaker = Shaker(self.size)
        self._kinds = {constraint.name: constraint.kind for constraint in analysis.assembly.constraints}
        shift = np.eye(4)
        shift[:3, 3] = mechanism.origin
        ties = [replace(tie, frames=shift @ tie.frames) for tie in mechanism.ties if tie.declared]
        chains = list(self._chains(ties))
        readings = Readings(chains, self._shaker)
        for tie in ties:
            readings.add_limits(tie)
            if self._kinds[tie.name] in COUPLINGS:
                readings.add_coupling(tie)
        for travel in travels(analysis).values() if analysis.assembly._drawn.parts else ():
            if limited := travel.as_limits:
                readings.add_limits(replace(limited, frames=shift @ limited.frames))
        for bound in mechanism.laws:
            readings.add_law(bound, shift)
        self.curves = readings.curves
        self.overstepped = list(dict.fromkeys(readings.overstepped))
        self._coupled = {axis for relation in readings.relations for axis in relation.weights}
        self._coupled |= {axis for curve in readings.curves for axis in (curve.leader, curve.follower)}
        self._driven = {driver.joint for driver in analysis.assembly.drivers}
        self._graph = self._span(chains)
        self.tree: dict[int, Chain] = {b: self._graph[a][b]["chain"] for a, b in nx.bfs_edges(self._graph, 0)}
        self.cuts = [*self._needed(chains), *readings.gauges]
        self.relations = [
            Relation(chain.name, {axis: 1.0, axis.follows[0]: -axis.follows[1]})
            for chain in [*self.tree.values(), *self.cuts]
            for axis in chain.axes
            if axis.follows
        ] + readings.relations

    def is_read(self, chain: Chain) -> bool:
        """Whether a limit or a coupling needs the value of one of its axes."""
        return any(axis.limited or axis in self._coupled for axis in chain.axes)

    def is_driven(self, chain: Chain) -> bool:
        return not self._driven.isdisjoint([chain.name, *(n for tie in chain.ties for n in (tie.name, tie.label))])

    def series(self, link: int) -> list[tuple[Axis, int]]:
        """The axes that lead to a link from its carrier."""
        return self.tree[link].seen_from(self.tree[link].other(link))

    def path(self, start: int, end: int) -> list[tuple[Axis, int]]:
        """The axes that lead through the tree from one link to another."""
        return axes_along(self._graph, nx.shortest_path(self._graph, start, end))

    def _chains(self, ties: list[KinematicPair]) -> Iterator[Chain]:
        bundles: dict[frozenset[int], list[KinematicPair]] = defaultdict(list)
        for tie in ties:
            if self._kinds[tie.name] not in COUPLINGS:
                bundles[frozenset(tie.groups)].append(tie)
        joints: dict[frozenset[int], Joint] = {}
        for joint in self._mechanism.analysis.joints:
            if joint.type not in ("fixed", "general"):
                joints.setdefault(frozenset(self._links(joint)), joint)
        for pair, bundle in bundles.items():
            yield from self._between(bundle, joints.get(pair))
        for pair, joint in joints.items():
            if joint.implied and pair not in bundles:
                yield from chains_of_joint(joint, self._links(joint))[:1]

    def _links(self, joint: Joint) -> tuple[int, int]:
        return self._mechanism.group[joint.bodies[0]], self._mechanism.group[joint.bodies[1]]

    def _between(self, bundle: list[KinematicPair], joint: Joint | None) -> list[Chain]:
        """One chain for all constraints between two links, if one will do; else one for each."""
        own = sorted((chain_of_tie(tie, self._kinds[tie.name]) for tie in bundle), key=lambda chain: chain.freedoms)
        named = [c for c in chains_of_joint(joint, self._links(joint)) if self._implies(c, bundle)] if joint else []
        candidates = own[:1] * self._implies(own[0], bundle) + named * (len(named) == 1)
        # The value of a joint has the sense that a simulation gives it: the author's, or else the reported one.
        if self._mechanism.analysis.assembly.source == "contacts":
            candidates.reverse()
        return [replace(min(candidates, key=lambda chain: chain.freedoms), ties=bundle)] if candidates else own

    def _implies(self, chain: Chain, ties: list[KinematicPair]) -> bool:
        return all(self._shaker.keeps(tie, self._shaker.moves(chain.seen_from(tie.groups[0]))) for tie in ties)

    def _span(self, chains: list[Chain]) -> nx.Graph:
        """The simplest chains make the tree, and of those the ones that a user would miss most in a URDF."""
        graph = nx.Graph([chain.links for chain in chains if chain.ties])
        graph.add_node(0)
        depth = nx.shortest_path_length(graph, 0)

        def cost(chain: Chain) -> tuple[float, ...]:
            wanted = 2 * self.is_driven(chain) + self.is_read(chain)
            # A hinge or a ball can be cut without a further body.
            easy = chain.kind in ("revolute", "spherical", "point-point-distance")
            return chain.freedoms, -wanted, not chain.ties, easy, sum(depth.get(link, 0) for link in chain.links)

        tree, joined = nx.Graph(), nx.utils.UnionFind()
        tree.add_node(0)
        for chain in [*sorted(chains, key=cost), *map(self._floating, range(1, len(self.names)))]:
            if joined[chain.links[0]] != joined[chain.links[1]]:
                joined.union(*chain.links)
                tree.add_edge(*chain.links, chain=chain)
        return tree

    def _floating(self, link: int) -> Chain:
        """For a link that only couplings hold."""
        frame = np.eye(4)
        frame[:3, 3] = self._mechanism.origin
        return Chain(
            f"{self.names[link]} free", "free", (0, link), [*slides(frame, [0, 1, 2], frame[:3, 3]), ball(frame)]
        )

    def _needed(self, chains: list[Chain]) -> Iterator[Chain]:
        """The chains outside the tree, but for those that hold however the tree moves."""
        moves = {0: identities(Shaker.COUNT)}
        for link, chain in self.tree.items():
            moves[link] = moves[chain.other(link)] @ self._shaker.moves(self.series(link))
        spanning = set(self.tree.values())
        for chain in (chain for chain in chains if chain not in spanning):
            holds = (self._shaker.keeps(tie, invert(moves[tie.groups[0]]) @ moves[tie.groups[1]]) for tie in chain.ties)
            if self.is_read(chain) or not all(holds):
                yield chain
