"""Step one link, and measure between which two values another stays clear of it. Both move on one carrier."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kinjoint.geometry.transforms import Array, apply, cross, frame_along, invert, norm
from kinjoint.geometry.way import Way
from kinjoint.solids.distances.rays import Facing, meetings
from kinjoint.solids.distances.skins import Cloud, Posed, joined, skin_of

# As shares of the size: how deep a step may push one part into the other, the widest channel that guides both ways,
# and the most by which it may close beyond what was drawn.
_SUNK, TIGHT, _JAMMED = 0.03, 0.025, 0.006
_LOOKS, _MOST_RAYS, _FINEST = 24, 1500, 16


@dataclass(frozen=True, eq=False)
class Channel:
    """At each of the leader's `values` the follower is clear from `low` to `high`, and is pushed to `path`."""

    values: Array
    low: Array
    high: Array
    path: Array
    is_jammed: bool

    def then(self, onward: Channel) -> Channel:
        """This one, which went backwards from the saved pose, and one that went forwards."""
        pairs = ((getattr(self, name), getattr(onward, name)) for name in ("values", "low", "high", "path"))
        values, low, high, path = (np.r_[back[:0:-1], on] for back, on in pairs)
        return Channel(values, low, high, path, self.is_jammed or onward.is_jammed)


class Encounter:
    """The parts of two links that can reach each other. Values count from the saved pose.

    `size` is that of the smaller link, and `arm` how far the follower's faces go for a unit of its value.
    """

    def __init__(
        self, leader: Way, follower: Way, sides: tuple[Sequence[Posed], Sequence[Posed]], size: float, fine: bool
    ) -> None:
        # Most cams are drawn by extrusion. With y along that, the triangles' boxes are narrow.
        across = cross(leader.frame[:3, 2], follower.frame[:3, 2])
        if norm(across) > 0.1:
            follower = replace(follower, frame=frame_along(follower.frame[:3, 3], follower.frame[:3, 2], across))
        self.leader, self.follower, self._turns, into = leader, follower, bool(follower.turn), invert(follower.frame)
        leading, following = ([_cloud(posed, fine) for posed in side] for side in sides)
        self.size = size
        self.far = math.tau if leader.turn else float(np.ptp(joined(leading + following).points @ leader.frame[:3, 2]))
        still, moving = joined(following).moved(into), joined(leading)
        whole, kept = Facing(still, self._turns), []
        for value in np.linspace(-self.far * (not leader.turn), self.far, _LOOKS * (2 - bool(leader.turn))):
            seen = Facing(moving.moved(into @ leader.moves(value)), self._turns)
            kept.append((*seen.in_reach_of(whole, _SUNK * self.size), *whole.in_reach_of(seen, _SUNK * self.size)))
        masks = [np.any(column, axis=0) for column in zip(*kept, strict=True)]
        self._moving, self._still = moving.only(*masks[:2]), Facing(still.only(*masks[2:]), self._turns)
        self.can_meet = bool(len(self._moving.corners) and len(self._still.corners))
        self._speed = float(leader.speeds(self._moving.points).max(initial=0.0))
        points = apply(follower.frame, self._still.points)
        self.arm = float(np.median(follower.speeds(points))) if len(points) else 1.0

    @cached_property
    def _balls(self) -> tuple[Array, Array]:
        centres = self._moving.corners.mean(axis=1)
        return centres, norm(self._moving.corners - centres[:, None]).max(axis=1)

    @cached_property
    def _box(self) -> Array:
        return np.array([self._still.corners.min(axis=(0, 1)), self._still.corners.max(axis=(0, 1))])

    def bounds(self, leading: float, following: float, is_close: bool = False) -> tuple[float, float, float]:
        """The follower's nearest clear values about this one, and its arm at the nearer.

        If they are likely to be close, only the faces beside the follower are looked at first.
        """
        matrix = self.follower.in_frame(-following) @ invert(self.follower.frame) @ self.leader.moves(leading)
        cloud, reach = self._moving, 2 * _SUNK * self.size
        if is_close:
            (centres, radii), (low, high) = self._balls, self._box
            near = [
                norm(np.maximum(np.maximum(low - points, points - high), 0)) < reach + more
                for points, more in ((apply(matrix, centres), radii), (apply(matrix, cloud.points), 0.0))
            ]
            cloud = cloud.only(*near)
        seen = Facing(cloud.moved(matrix), self._turns)
        steps, radii, senses = meetings(seen, self._still, _SUNK * self.size, 0.0, _MOST_RAYS)
        behind, ahead = (float(steps[senses == sense].min(initial=np.inf)) for sense in (-1, 1))
        if is_close and max(behind, ahead) * self.arm > reach:
            return self.bounds(leading, following)
        return (
            following - behind,
            following + ahead,
            float(radii[steps.argmin()]) if self._turns and len(steps) else self.arm,
        )

    def channel(
        self, end: float, steps: int, start: tuple[float, float] = (0.0, 0.0), held: int | None = None
    ) -> Channel:
        """From a pose to the leader's `end`, or to where the two jam.

        It also ends where the follower is no longer `held`: 1 against its low wall, -1 its high one, 0 between both.
        """
        (value, path), longest, slope = start, (end - start[0]) / steps, 0.0
        low, high, arm = self.bounds(value, path)
        allowed, step, rows = max(low - high, 0) * arm + _JAMMED * self.size, longest, [(value, low, high, path)]
        path = self._pushed(path, low, high, arm)
        while abs(end - value) > 1e-9 * abs(longest):
            step = min(step, end - value, key=abs)
            guess = path + slope * step
            low, high, arm = self.bounds(value + step, guess, (rows[-1][2] - rows[-1][1]) * arm < TIGHT * self.size)
            found = self._pushed(path, low, high, arm) if not held else low if held > 0 else high
            before, now = (path - rows[-1][1], rows[-1][2] - path), (guess - low, high - guess)
            gone = (old * arm < TIGHT * self.size < new * arm / 2 for old, new in zip(before, now, strict=True))
            # A pin that has jumped into a wall no longer sees it.
            if any(gone) and abs(step) * self._speed > _SUNK * self.size / 2:
                step /= 2
                continue
            is_lost = held == 0 and (high - low) * arm > 2 * TIGHT * self.size
            if (
                is_lost
                or (low - high) * arm > allowed
                or (found != path and abs(found - guess) * arm > _SUNK * self.size / 2)
            ):
                if abs(step) * _FINEST <= abs(longest):
                    break
                step /= 2
                continue
            value, slope, path = value + step, (found - path) / step, found
            rows.append((value, low, high, path))
            step = min(2 * step, longest, key=abs)
        values, lows, highs, paths = np.transpose(rows)
        return Channel(values, lows, highs, paths, is_jammed=abs(end - value) > 1e-9 * abs(longest))

    def _pushed(self, following: float, low: float, high: float, arm: float) -> float:
        return (low + high) / 2 if (high - low) * arm < TIGHT * self.size else min(max(following, low), high)


def _cloud(posed: Posed, fine: bool) -> Cloud:
    skin = skin_of(posed.part, fine)
    return Cloud.of(skin, skin.probes).moved(posed.matrix)
