"""A position and an orientation, as an immutable value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array, Vector, as_vector, cross, frame_along, identities, invert, norm


@dataclass(frozen=True)
class Pose:
    """Where a frame stands in its parent. The quaternion is (x, y, z, w), as in FreeCAD.

    >>> (Pose((1, 0, 0)) @ Pose((0, 2, 0))).position
    (1.0, 2.0, 0.0)
    """

    position: Vector = (0.0, 0.0, 0.0)
    quaternion: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 1.0)

    def __post_init__(self) -> None:
        position, quaternion = tuple(map(float, self.position)), tuple(map(float, self.quaternion))
        if len(position) != 3 or len(quaternion) != 4 or not all(map(math.isfinite, position + quaternion)):
            raise KinJointError("A pose needs a position of 3 finite numbers and a quaternion of 4.")
        length = math.hypot(*quaternion)
        if length < 1e-12:
            raise KinJointError("A quaternion of zero is no rotation. Use (0, 0, 0, 1) for none.")
        if abs(length - 1) > 1e-14:
            quaternion = tuple(value / length for value in quaternion)
        object.__setattr__(self, "position", position)
        object.__setattr__(self, "quaternion", quaternion)

    @classmethod
    def along(cls, origin: ArrayLike, z: ArrayLike = (0, 0, 1), x: ArrayLike | None = None) -> Pose:
        """The frame at `origin` whose z axis points along `z`, and its x axis towards `x`."""
        z_axis = np.asarray(z, dtype=float)
        if not norm(z_axis) > 0 or (x is not None and not norm(cross(z_axis, np.asarray(x))) > 0):
            raise KinJointError("A frame needs a z axis that is not zero, and an x axis not along it.")
        return cls.from_matrix(frame_along(origin, z, x))

    @classmethod
    def from_matrix(cls, matrix: Array) -> Pose:
        """The pose of a rigid 4x4 transform."""
        return cls(as_vector(matrix[:3, 3]), tuple(Rotation.from_matrix(matrix[:3, :3]).as_quat()))

    @property
    def matrix(self) -> Array:
        return matrices([self])[0]

    def inverse(self) -> Pose:
        return Pose.from_matrix(invert(self.matrix))

    def __matmul__(self, other: Pose) -> Pose:
        return Pose.from_matrix(self.matrix @ other.matrix)


def matrices(poses: Sequence[Pose]) -> Array:
    transforms = identities(len(poses))
    if poses:
        transforms[:, :3, :3] = Rotation.from_quat([pose.quaternion for pose in poses]).as_matrix()
        transforms[:, :3, 3] = [pose.position for pose in poses]
    return transforms


def poses_of(transforms: Array) -> list[Pose]:
    if not len(transforms):
        return []
    quaternions = Rotation.from_matrix(transforms[:, :3, :3]).as_quat().tolist()
    return [Pose(p, q) for p, q in zip(transforms[:, :3, 3].tolist(), quaternions, strict=True)]
