"""Find toothed wheels and which of them mesh. Teeth are like faces, evenly spaced about an axis."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, apply, cross, frame_along, invert, norm, reject, unit
from kinjoint.recognition.chain.axes import Axis
from kinjoint.solids.parts import Part

_FEWEST_TEETH, _FEWEST_IN_A_SECTOR = 7, 4


@dataclass(frozen=True, eq=False)
class Wheel:
    """`radius` is half way up the teeth, which are `depth` deep and `width` wide. A sector counts as whole."""

    part: Part
    axis: Axis
    centre: Array
    teeth: int
    radius: float
    depth: float
    width: float

    @property
    def pitch(self) -> float:
        return math.tau * self.radius / self.teeth


@dataclass(frozen=True, eq=False)
class Meshing:
    """`ratio` is the second wheel's turns for one of the first, about their axes; negative if opposite."""

    wheels: tuple[Wheel, Wheel]
    ratio: float

    @property
    def parts(self) -> tuple[Part, Part]:
        return self.wheels[0].part, self.wheels[1].part


def find_wheels(axes: Sequence[Axis]) -> list[Wheel]:
    return [
        wheel
        for axis in axes
        for part in dict.fromkeys(part for fit in axis.fits for part in fit.parts)
        for wheel in _wheels(part, axis)
    ]


def reaches_into(part: Part, wheel: Wheel) -> bool:
    """Is some of the part between the wheel's teeth?"""
    if (part.box[0] > wheel.part.box[1]).any() or (part.box[1] < wheel.part.box[0]).any():
        return False
    seen = apply(invert(frame_along(wheel.centre, wheel.axis.direction)), part.vertices)
    return bool(
        (
            (np.abs(norm(seen[:, :2]) - wheel.radius) < 0.4 * wheel.depth) & (np.abs(seen[:, 2]) < 0.45 * wheel.width)
        ).any()
    )


def find_meshings(wheels: Sequence[Wheel]) -> list[Meshing]:
    found: dict[tuple[object, ...], Meshing] = {}
    for first, second in itertools.combinations(wheels, 2):
        if first.part is not second.part and first.axis is not second.axis and (meshing := _meshing(first, second)):
            found.setdefault((first.part, first.axis, second.part, second.axis), meshing)
    return list(found.values())


def _wheels(part: Part, axis: Axis) -> Iterator[Wheel]:
    features = part.features
    count = len(features.shape.faces)
    if count < 3 * _FEWEST_IN_A_SECTOR:
        return
    frame = frame_along(axis.point, axis.direction)
    into = invert(frame) @ part.matrix
    areas, centres = features.face_areas
    x, y, height = apply(into, centres).T
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    slack = 0.004 * features.size
    families = []
    left = np.flatnonzero((areas > 0) & (radius > slack))
    while len(left) >= _FEWEST_IN_A_SECTOR:
        like = (np.abs(radius[left] - radius[left[0]]) < slack) & (np.abs(height[left] - height[left[0]]) < slack)
        like &= np.abs(areas[left] - areas[left[0]]) < 0.08 * areas[left[0]]
        if like.sum() >= _FEWEST_IN_A_SECTOR and (teeth := _teeth(angle[left[like]])):
            families.append((teeth, left[like]))
        left = left[~like]
    # The two flanks of a tooth may be evenly spaced too, and would double the count.
    families.sort(key=lambda family: family[0])
    while families:
        teeth, lead = families[0][0], families[0][1][0]
        reach = math.tau * radius[lead] / teeth
        same = [
            n in (teeth, 2 * teeth) and math.hypot(radius[f[0]] - radius[lead], height[f[0]] - height[lead]) < reach
            for n, f in families
        ]
        faces = np.concatenate([faces for _, faces in itertools.compress(families, same)])
        families = [family for family, taken in zip(families, same, strict=True) if not taken]
        points = apply(into, features.triangles.corners[np.isin(features.triangle_faces, faces)].reshape(-1, 3))
        radii = norm(points[:, :2])
        if np.ptp(radii) > 0.15 * reach:
            centre = apply(frame, np.array([0, 0, (points[:, 2].min() + points[:, 2].max()) / 2]))
            yield Wheel(
                part,
                axis,
                centre,
                teeth,
                float(radii.min() + radii.max()) / 2,
                float(np.ptp(radii)),
                float(np.ptp(points[:, 2])),
            )


def _teeth(angles: Array) -> int:
    """How many teeth a whole wheel would have, if these faces repeat singly or in pairs; else 0."""
    ordered = np.sort(angles)
    steps = np.diff(np.r_[ordered, ordered[0] + math.tau])
    # Start after the widest step, which in a sector is the part with no teeth.
    steps = np.roll(steps, -int(steps.argmax()) - 1)[:-1]
    for pitches in (steps, steps[1:] + steps[:-1]):
        pitch = float(np.median(pitches))
        even = np.abs(pitches - pitch) < 0.05 * pitch
        if pitch > 1e-3 and even.mean() > 0.75 and even.sum() >= _FEWEST_IN_A_SECTOR - 1:
            teeth = round(math.tau / pitches[even].mean())
            return teeth if teeth >= _FEWEST_TEETH else 0
    return 0


def _meshing(first: Wheel, second: Wheel) -> Meshing | None:
    """Teeth of one pitch, at a point where the two circles meet and run the same way."""
    depth = (first.depth + second.depth) / 2
    if abs(first.pitch - second.pitch) > 0.2 * first.pitch or norm(first.centre - second.centre) > 1.5 * (
        first.radius + second.radius
    ):
        return None
    small, large = sorted((first, second), key=lambda wheel: wheel.radius)
    # Teeth all round one axis are a spline.
    if norm(reject(small.centre - large.centre, large.axis.direction)) < depth:
        return None
    angles = np.linspace(0, math.tau, 720, endpoint=False)
    rim = apply(
        frame_along(small.centre, small.axis.direction),
        small.radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]),
    )
    radial = reject(rim - large.centre, large.axis.direction)
    along, heights = (
        (unit(cross(w.axis.direction, rim - w.centre)) for w in (first, second)),
        (rim - large.centre) @ large.axis.direction,
    )
    agreement = np.einsum("ij,ij->i", *along)
    meets = (np.abs(norm(radial) - large.radius) < depth) & (np.abs(heights) < (first.width + second.width) / 2)
    meets &= np.abs(agreement) > 0.999
    if not meets.any():
        return None
    return Meshing((first, second), float(np.sign(agreement[meets][0])) * first.teeth / second.teeth)
