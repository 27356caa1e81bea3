"""Links: rigid groups that drivers join into one. A link's shape may change from frame to frame."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array, cross, identities, invert
from kinjoint.model.assembly import Assembly
from kinjoint.model.kinds import COUPLINGS, Row, Term, rows_of
from kinjoint.motion.ties import ONE_FREEDOM, Mechanism, Tie
from kinjoint.rigidity.equations import Equations

_ALONG = (Row((Term("offset"),)),)


@dataclass(frozen=True, eq=False)
class Drive:
    """A tie's coordinate, which changes by `gearing` times the change of each driver."""

    tie: Tie
    slide: bool
    gearing: Array

    @property
    def twist(self) -> Array:
        """Of the second group against the first, for one unit of the coordinate."""
        axis, origin = self.tie.frames[0, :3, 2], self.tie.frames[0, :3, 3]
        turn, slide = self._rates
        return np.r_[turn * axis, turn * cross(origin, axis) + slide * axis]

    @property
    def _rates(self) -> tuple[float, float]:
        lead = self.tie.lead
        return (1 / lead if lead else 0.0, 1.0) if self.slide else (1.0, lead)

    def screw(self, changes: Array) -> Array:
        """The move along z for these changes of the drivers."""
        amounts, (turn, slide), moves = changes @ self.gearing, self._rates, identities(len(changes))
        moves[:, 0, 0] = moves[:, 1, 1] = np.cos(turn * amounts)
        moves[:, 1, 0] = np.sin(turn * amounts)
        moves[:, 0, 1], moves[:, 2, 3] = -moves[:, 1, 0], slide * amounts
        return moves


class Linkage:
    """Link 0 holds the ground. The last of the `ties` hold each drive at its value."""

    def __init__(self, mechanism: Mechanism, driven: Sequence[tuple[Tie, bool]]) -> None:
        self.mechanism, self.size = mechanism, mechanism.size
        units = np.eye(len(driven))
        self.drivers = [Drive(tie, slide, unit) for (tie, slide), unit in zip(driven, units, strict=True)]
        self.drives = self.drivers + _followers(mechanism.ties, self.drivers)
        self.ties = mechanism.ties + [_holding(drive) for drive in self.drives]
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

    def name(self, link: int) -> str:
        return " with ".join(self.mechanism.names[group] for group in self.members[link])

    def resized(self, assembly: Assembly) -> Linkage:
        """For the same plan: the same constraints with other dimensions, and their parts standing anywhere."""
        ties = self.mechanism.declared_in(assembly)
        if [(t.name, t.groups, len(t.rows)) for t in ties] != [
            (t.name, t.groups, len(t.rows)) for t in self.mechanism.ties
        ]:
            raise KinJointError(f"'{assembly.name}' is not joined like '{self.mechanism.analysis.assembly.name}'.")
        resized, by_name = copy(self), {tie.name: tie for tie in ties}
        resized.drives = [replace(drive, tie=by_name[drive.tie.name]) for drive in self.drives]
        resized.ties = ties + [_holding(drive) for drive in resized.drives]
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

    linkage: Linkage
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


def is_coupling(tie: Tie) -> bool:
    return tie.acts_as in COUPLINGS


def _holding(drive: Drive) -> Tie:
    tie = drive.tie
    rows = rows_of("fixed") if tie.acts_as in ONE_FREEDOM else _ALONG if drive.slide else rows_of("no-rotation")
    return Tie(tie.name, f"the driver of {tie.label}", rows, tie.groups, tie.frames[[1, 1]])


def _followers(ties: Sequence[Tie], drivers: Sequence[Drive]) -> list[Drive]:
    """The joints that couplings turn in step with the drivers, where both wheels are on one carrier."""
    joints = {frozenset(tie.groups): tie for tie in reversed(ties) if tie.acts_as in ONE_FREEDOM}
    known = {frozenset(drive.tie.groups): drive for drive in drivers if drive.tie.acts_as in ONE_FREEDOM}
    waiting, followers = list(known.values()), []
    while waiting:
        leader = waiting.pop()
        for coupling in filter(is_coupling, ties):
            if len(shared := set(coupling.groups) & set(leader.tie.groups)) != 1:
                continue
            (wheel,), (other,), (carrier,) = shared, set(coupling.groups) - shared, set(leader.tie.groups) - shared
            if (pair := frozenset((other, carrier))) in known or pair not in joints:
                continue
            follower = Drive(joints[pair], joints[pair].acts_as == "prismatic", leader.gearing)
            wrench = Equations([coupling.rows], coupling.frames[None]).evaluate(coupling.frames[None])[1][0]
            rates = [
                wrench @ d.twist * (1 if d.tie.groups[1] == g else -1) for d, g in ((leader, wheel), (follower, other))
            ]
            if abs(rates[1]) > 1e-6 * abs(rates[0]):
                known[pair] = replace(follower, gearing=leader.gearing * rates[0] / rates[1])
                waiting.append(known[pair])
                followers.append(known[pair])
    return followers
