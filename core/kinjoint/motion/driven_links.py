"""Links: rigid groups that drivers join into one. A link's shape may change from frame to frame."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import Array, invert
from kinjoint.model.assembly import Assembly
from kinjoint.model.kinds import Row, Term, rows_of
from kinjoint.motion.gearing import Drive, followers
from kinjoint.motion.kinematic_pairs import ONE_FREEDOM, KinematicPair, Mechanism
from kinjoint.motion.trains import train_followers

_ALONG = (Row((Term("offset"),)),)


class DrivenLinks:
    """Link 0 holds the ground. After the mechanism's `ties` come two for each law, and one that holds each drive."""

    def __init__(self, mechanism: Mechanism, driven: Sequence[tuple[KinematicPair, bool]]) -> None:
        self.mechanism, self.size = mechanism, mechanism.size
        # Its plans, which its copies share.
        self.kept: dict[object, Any] = {}
        self.drivers = [Drive(tie, slide, row) for (tie, slide), row in zip(driven, np.eye(len(driven)), strict=True)]
        self.units = np.array([self.size if drive.slide else 1.0 for drive in self.drivers])
        self.drives = self.drivers + followers(mechanism, self.drivers)
        self.drives += train_followers(mechanism, self.drives)
        # The whole turns that each driver counts beyond its joint's saved value.
        self.wound = np.zeros(len(driven))
        self.parked = _parked(mechanism, self.drives)
        self.drives += self.parked
        self._gauges = [tie for bound in mechanism.laws for tie in (bound.leader, bound.follower)]
        # Each law by the number of its leader's tie. That of its follower is the next.
        self.laws = {len(mechanism.ties) + 2 * number: bound for number, bound in enumerate(mechanism.laws)}
        self.ties = mechanism.ties + self._gauges + [_holding(drive) for drive in self.drives]
        self._offsets = [invert(drive.tie.frames[0]) @ drive.tie.frames[1] for drive in self.drives]
        joined = nx.Graph()
        joined.add_nodes_from(range(len(mechanism.names)))
        for index, drive in enumerate(self.drives):
            if drive.tie.acts_as in ONE_FREEDOM:
                joined.add_edge(*drive.tie.groups, drive=index)
        self.members = sorted(sorted(members) for members in nx.connected_components(joined))
        self.link = {group: link for link, members in enumerate(self.members) for group in members}
        self._joins = [
            (a, b, joined[a][b]["drive"]) for root, *_ in self.members for a, b in nx.bfs_edges(joined, root)
        ]
        self.ends = np.array([[self.link[group] for group in tie.groups] for tie in self.ties], dtype=int).reshape(
            -1, 2
        )

    @property
    def binding(self) -> list[int]:
        """The ties that make the mechanism: its constraints and its laws."""
        declared = [index for index, tie in enumerate(self.ties) if tie.declared]
        return declared + [first + side for first in self.laws for side in (0, 1)]

    @property
    def counts_turns(self) -> bool:
        """Whether a whole turn of one joint may leave another changed."""
        return self.mechanism.counts_turns or any(drive.tie.lead for drive in self.drives)

    def name(self, link: int) -> str:
        return " with ".join(self.mechanism.names[group] for group in self.members[link])

    def resized(self, assembly: Assembly) -> DrivenLinks:
        """For the same plan: the same constraints with other dimensions, and their parts standing anywhere."""
        declared = {tie.name: tie for tie in self.mechanism.declared_in(assembly)}
        # A joint that was only recognised has no dimensions of its own to change.
        ties = [declared[tie.name] if tie.declared else tie for tie in self.mechanism.ties]
        resized, renewed = copy(self), dict(zip(self.mechanism.ties, ties, strict=True))
        resized.kept = {}
        resized.drives = [replace(drive, tie=renewed.get(drive.tie, drive.tie)) for drive in self.drives]
        resized.ties = ties + self._gauges + [_holding(drive) for drive in resized.drives]
        return resized

    def shapes(self, changes: Array) -> Shapes:
        """`changes` holds each driver's change from the saved pose, one row a frame."""
        pairs = zip(self.drives, self._offsets, strict=True)
        targets = [drive.tie.frames[0] @ drive.screw(changes) @ offset for drive, offset in pairs]
        inner: dict[int, Array] = {}
        for parent, child, index in self._joins:
            tie = self.drives[index].tie
            move = targets[index] @ invert(tie.frames[1])
            move = move if tie.groups[0] == parent else invert(move)
            inner[child] = inner[parent] @ move if parent in inner else move
        return Shapes(self, len(changes), inner, dict(enumerate(targets, len(self.ties) - len(targets))))


@dataclass(frozen=True, eq=False)
class Shapes:
    """Each link's shape in each frame. `inner` moves a group within its link."""

    linkage: DrivenLinks
    count: int
    inner: dict[int, Array]
    targets: dict[int, Array]

    def frame(self, index: int, side: int) -> Array:
        """A tie's frame in its link: one for each frame of the motion, or one for all."""
        tie = self.linkage.ties[index]
        frame = self.targets[index] if side == 0 and index in self.targets else tie.frames[None, side]
        return self.inner[tie.groups[side]] @ frame if tie.groups[side] in self.inner else frame

    def frames(self, ties: Sequence[int]) -> Array:
        frames = np.empty((self.count, len(ties), 2, 4, 4))
        for place, tie in enumerate(ties):
            frames[:, place, 0], frames[:, place, 1] = self.frame(tie, 0), self.frame(tie, 1)
        return frames


def driven_links(mechanism: Mechanism, driven: Sequence[tuple[KinematicPair, bool]]) -> DrivenLinks:
    """They are made, and planned, once for each set of drivers."""
    key = tuple((tie.name, tie.groups, slide) for tie, slide in driven)
    if key not in mechanism.kept:
        mechanism.kept[key] = DrivenLinks(mechanism, driven)
    linkage: DrivenLinks = copy(mechanism.kept[key])
    return linkage


def _holding(drive: Drive) -> KinematicPair:
    tie = drive.tie
    rows = rows_of("fixed") if tie.acts_as in ONE_FREEDOM else _ALONG if drive.slide else rows_of("no-rotation")
    return KinematicPair(tie.name, f"the driver of {tie.label}", rows, tie.groups, tie.frames[[1, 1]])


def _parked(mechanism: Mechanism, drives: Sequence[Drive]) -> list[Drive]:
    """Undriven joints that are in no loop, and carry more joints. Moving as little as they can, they stand still."""
    ties, driven = mechanism.ties, [drive.tie.groups for drive in drives]
    driven += [tie.groups for bound in mechanism.laws for tie in (bound.leader, bound.follower)]
    graph = nx.from_edgelist([tie.groups for tie in ties] + driven)
    joints = {frozenset(tie.groups): tie for tie in ties if tie.acts_as in ONE_FREEDOM}
    pairs = {
        frozenset(pair) for pair in nx.bridges(graph) if all(graph.degree(group) > 1 or not group for group in pair)
    }
    free = pairs - set(map(frozenset, driven)) if drives else ()
    return [
        Drive(tie, tie.acts_as == "prismatic", 0 * drives[0].gearing) for pair, tie in joints.items() if pair in free
    ]
