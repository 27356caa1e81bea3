"""Joints that a gear, belt, rack or screw moves in step with another joint on the same carrier."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, cross, identities
from kinjoint.model.kinds import COUPLINGS
from kinjoint.motion.kinematic_pairs import ONE_FREEDOM, KinematicPair
from kinjoint.rigidity.equations import Equations


@dataclass(frozen=True, eq=False)
class Drive:
    """A tie's coordinate, which changes by `gearing` times the change of each driver."""

    tie: KinematicPair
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


def is_coupling(tie: KinematicPair) -> bool:
    return tie.acts_as in COUPLINGS


def geared_to(leader: Drive, ties: Sequence[KinematicPair]) -> Iterator[Drive]:
    """The joints that one coupling ties to this one."""
    for coupling in filter(is_coupling, ties):
        if len(shared := set(coupling.groups) & set(leader.tie.groups)) != 1:
            continue
        (wheel,), (other,), (carrier,) = shared, set(coupling.groups) - shared, set(leader.tie.groups) - shared
        for tie in [tie for tie in ties if tie.acts_as in ONE_FREEDOM and set(tie.groups) == {other, carrier}][:1]:
            follower = Drive(tie, tie.acts_as == "prismatic", leader.gearing)
            wrench = Equations([coupling.rows], coupling.frames[None]).evaluate(coupling.frames[None])[1][0]
            ahead, behind = (
                wrench @ drive.twist * (1 if drive.tie.groups[1] == group else -1)
                for drive, group in ((leader, wheel), (follower, other))
            )
            if abs(behind) > 1e-6 * abs(ahead):
                yield Drive(tie, follower.slide, leader.gearing * ahead / behind)


def followers(ties: Sequence[KinematicPair], drivers: Sequence[Drive]) -> list[Drive]:
    """Every joint that trains of couplings tie to the drivers."""
    drives = [drive for drive in drivers if drive.tie.acts_as in ONE_FREEDOM]
    count, known = len(drives), {frozenset(drive.tie.groups) for drive in drives}
    for leader in drives:
        for follower in geared_to(leader, ties):
            if frozenset(follower.tie.groups) not in known:
                known.add(frozenset(follower.tie.groups))
                drives.append(follower)
    return drives[count:]
