"""Where a known point is as a link sees it, for a point of another link that runs on a line of this one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from kinjoint.geometry.transforms import Array, dot
from kinjoint.motion.planning.loci import Level, Sphere
from kinjoint.motion.planning.marks import Mark
from kinjoint.motion.planning.state import State


@dataclass(frozen=True)
class OwnPlane:
    """The plane of a level's base, in the link that has its `direction` and its `top`."""

    level: Level
    direction: Mark
    top: Mark
    needs: tuple[int, ...] = ()

    def at(self, state: State) -> tuple[Array, Any]:
        normal = state.own(self.direction)
        return normal, dot(normal, state.own(self.top)) - self.level.height(state)


@dataclass(frozen=True, kw_only=True)
class OwnSphere(Sphere):
    """About the link's known point `centre`, whose mark is `pivot`, and through the known `point`."""

    centre: int
    pivot: Mark
    point: int

    @property
    def needs(self) -> tuple[int, ...]:
        return self.centre, self.point

    def at(self, state: State) -> tuple[Array, Any]:
        arm = state.found[self.point] - state.found[self.centre]
        return state.own(self.pivot), dot(arm, arm)
