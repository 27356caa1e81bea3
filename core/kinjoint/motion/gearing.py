"""Joints that a gear, belt, rack or screw moves in step with another joint on the same carrier."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, cross
from kinjoint.geometry.way import Way
from kinjoint.model.kinds import COUPLINGS
from kinjoint.model.law import gauge_rows
from kinjoint.motion.kinematic_pairs import ONE_FREEDOM, BoundLaw, KinematicPair, Mechanism
from kinjoint.rigidity.equations import Equations

# In mean slopes. The drop of a snail cam is far steeper, and must not make every step short.
_STEEPEST = 20


@dataclass(frozen=True, eq=False)
class Drive:
    """A tie's coordinate, which changes by `gearing` times the change of each driver.

    Behind a cam, a `curve` gives its changes from those of the drivers, and `gearing` is only its steepest rate.
    """

    tie: KinematicPair
    slide: bool
    gearing: Array
    curve: Callable[[Array], Array] | None = None

    def amounts(self, changes: Array) -> Array:
        return self.curve(changes) if self.curve else changes @ self.gearing

    def leading(self, tie: KinematicPair, slide: bool, ratio: float) -> Drive:
        """The drive of another tie, which moves by this ratio of it."""
        return Drive(tie, slide, self.gearing * ratio, self.curve and (lambda changes: ratio * self.amounts(changes)))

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
        return self.way.in_frame(self.amounts(changes))

    @property
    def way(self) -> Way:
        return Way(self.tie.frames[0], *self._rates)


def is_coupling(tie: KinematicPair) -> bool:
    return tie.acts_as in COUPLINGS


def geared_to(leader: Drive, mechanism: Mechanism) -> Iterator[Drive]:
    """The joints that one coupling or one law ties to this one."""
    ties = mechanism.ties
    for bound in mechanism.laws:
        yield from _by_law(leader, bound)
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
                yield leader.leading(tie, follower.slide, ahead / behind)


def _by_law(drive: Drive, bound: BoundLaw) -> Iterator[Drive]:
    """Only a constant ratio is also read backwards."""
    law = bound.law
    if bound.follower.acts_as in ONE_FREEDOM and (rate := rate_of(bound.leader, law.leader.slide, drive)):
        if law.ratio:
            yield drive.leading(bound.follower, law.follower.slide, rate * law.ratio)
        else:
            steepest = min(
                np.abs(law.slopes(np.linspace(*law.span, 721))).max(), _STEEPEST * law.stroke / np.ptp(law.span)
            )
            gearing = drive.gearing * rate * steepest
            yield Drive(bound.follower, law.follower.slide, gearing, lambda c: bound.change(rate * drive.amounts(c)))
    elif (
        law.ratio
        and bound.leader.acts_as in ONE_FREEDOM
        and (rate := rate_of(bound.follower, law.follower.slide, drive))
    ):
        yield drive.leading(bound.leader, law.leader.slide, rate / law.ratio)


def rate_of(tie: KinematicPair, slide: bool, drive: Drive) -> float:
    """How fast a tie's coordinate changes with a drive between the same two groups; 0 if it is between others."""
    if set(tie.groups) != set(drive.tie.groups):
        return 0.0
    wrench = Equations([gauge_rows(slide)], tie.frames[None]).evaluate(tie.frames[None])[1][0]
    return float(wrench @ drive.twist) * (1 if tie.groups == drive.tie.groups else -1)


def followers(mechanism: Mechanism, drivers: Sequence[Drive]) -> list[Drive]:
    """Every joint that trains of couplings tie to the drivers."""
    drives = [drive for drive in drivers if drive.tie.acts_as in ONE_FREEDOM]
    count, known = len(drives), {frozenset(drive.tie.groups) for drive in drives}
    for leader in drives:
        for follower in geared_to(leader, mechanism):
            if frozenset(follower.tie.groups) not in known:
                known.add(frozenset(follower.tie.groups))
                drives.append(follower)
    return drives[count:]
