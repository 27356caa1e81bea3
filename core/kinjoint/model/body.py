"""One placed part."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, Vector, as_vector


@dataclass(frozen=True)
class Body:
    """`pose` is global. The rest of the geometry is in the body's own coordinates, and optional.

    `box` holds the lowest and highest corner of its shape. `round_about` is a frame on the axis of a
    part that is round, such as a pin or a nut: a spin about that frame's z axis can be idle.
    """

    id: str
    pose: Pose = Pose()
    grounded: bool = False
    label: str = ""
    box: tuple[Vector, Vector] | None = None
    round_about: Pose | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "label", self.label or self.id)
        if self.box is not None:
            box = np.array(self.box, dtype=float)
            if box.shape != (2, 3) or not np.isfinite(box).all() or (box[0] > box[1]).any():
                raise KinJointError(f"Body '{self.label}': its box must be a lowest and a highest corner.")
            object.__setattr__(self, "box", (as_vector(box[0]), as_vector(box[1])))


def corners(body: Body) -> Array:
    """The corners of the body's box in its own coordinates; none if its shape is unknown."""
    return np.zeros((0, 3)) if body.box is None else box_corners(body.box)


def box_corners(box: tuple[Vector, Vector] | Array) -> Array:
    return np.array(list(itertools.product(*zip(*box, strict=True))))
