"""Build an assembly from geometry given in global coordinates."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import as_vector
from kinjoint.model.assembly import Assembly, Point
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint


class Builder:
    """Collects bodies that all stand at the origin, so that global and own coordinates agree."""

    def __init__(self, name: str, *grounded: str) -> None:
        self.name = name
        self.bodies = {body: Body(body, grounded=True) for body in grounded}
        self.constraints: list[Constraint] = []
        self.points: list[Point] = []

    def constrain(
        self, kind: str, first: str, second: str, on_first: Pose, on_second: Pose, name: str = "", **details: Any
    ) -> None:
        """Add a constraint, and any body that it is the first to mention."""
        for body in (first, second):
            self.bodies.setdefault(body, Body(body))
        name = name or f"Joint{len(self.constraints) + 1}"
        self.constraints.append(Constraint(name, kind, (first, second), (on_first, on_second), **details))

    def join(
        self, kind: str, first: str, second: str, at: ArrayLike, axis: ArrayLike = (0, 0, 1), **details: Any
    ) -> None:
        """Add a constraint whose two frames coincide."""
        frame = Pose.along(at, axis)
        self.constrain(kind, first, second, frame, frame, **details)

    def space(self, first: str, second: str, on_first: ArrayLike, on_second: ArrayLike) -> None:
        """Keep two points as far apart as they are."""
        distance = float(np.linalg.norm(np.subtract(on_first, on_second)))
        frames = Pose.along(on_first), Pose.along(on_second)
        self.constrain("point-point-distance", first, second, *frames, value=distance)

    def mark(self, name: str, body: str, at: ArrayLike) -> None:
        self.points.append(Point(name, body, as_vector(at)))

    def build(self) -> Assembly:
        return Assembly(tuple(self.bodies.values()), tuple(self.constraints), self.name, tuple(self.points))
