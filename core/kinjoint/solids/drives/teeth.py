"""Find toothed wheels. Teeth are like faces, evenly spaced about an axis."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinjoint.geometry.transforms import Array, apply, frame_along, invert, norm
from kinjoint.solids.axes import WHOLE, Line, axes_of
from kinjoint.solids.parts import Part

_FEWEST_TEETH, _FEWEST_IN_A_SECTOR = 7, 4
_MOST_AXES = 6
# In radians. Any few teeth seem evenly spaced about a distant axis.
_NARROWEST_SECTOR = 0.45


@dataclass(frozen=True, eq=False)
class Wheel:
    """`radius` is half way up the teeth, which are `depth` deep and `width` wide. A sector counts as whole."""

    part: Part
    axis: Line
    centre: Array
    teeth: int
    radius: float
    depth: float
    width: float

    @property
    def pitch(self) -> float:
        return math.tau * self.radius / self.teeth


def find_wheels(parts: Sequence[Part]) -> list[Wheel]:
    """Copies of one shape are looked at once."""
    known: dict[object, list[Wheel]] = {}
    wheels = []
    for part in parts:
        if part.features not in known:
            known[part.features] = [wheel for likely in _likely_axes(part) for wheel in _wheels(part, *likely)]
        for wheel in known[part.features]:
            move = part.matrix @ wheel.part.inverse
            line = Line(apply(move, wheel.axis.point), move[:3, :3] @ wheel.axis.direction)
            wheels.append(replace(wheel, part=part, axis=line, centre=apply(move, wheel.centre)))
    return wheels


def _likely_axes(part: Part) -> list[tuple[Line, bool]]:
    """Those of its widest round faces and of its holes, and the one about which its mass is even.

    Each comes with whether it has a whole hole or shaft, as the pivot of a sector must.
    """
    if len(part.features.shape.faces) < 3 * _FEWEST_IN_A_SECTOR:
        return []
    found = axes_of(part)
    whole = [axis for axis in found.axes if axis.arc.max() > WHOLE or axis.radius.max() > 0.1 * part.features.size]
    whole = sorted(whole, key=lambda axis: -axis.radius.max())[:_MOST_AXES]
    lines = [Line.of(part, axis) for axis in whole]
    triangles = part.features.triangles
    arms = triangles.corners - part.features.mass[1]
    sums = arms.sum(axis=1)
    spread = np.einsum("t,tci,tcj->ij", triangles.areas, arms, arms) + (sums.T * triangles.areas) @ sums
    moments, directions = np.linalg.eigh(spread)
    for axis, across in ((0, moments[1:]), (2, moments[:2])):
        line = Line(part.centroid, part.matrix[:3, :3] @ directions[:, axis])
        if np.ptp(across) < 0.02 * across[1] and not any(own.holds(line, 0.03 * part.features.size) for own in lines):
            lines.append(line)
    return list(itertools.zip_longest(lines, (axis.arc.max() > WHOLE for axis in whole), fillvalue=False))  # type: ignore[arg-type]


def reaches_into(part: Part, wheel: Wheel) -> bool:
    """Is some of the part between the wheel's teeth?"""
    if (part.box[0] > wheel.part.box[1]).any() or (part.box[1] < wheel.part.box[0]).any():
        return False
    if wheel.axis.radii(part.centroid) < 0.5 * wheel.radius:
        return False
    seen = apply(invert(frame_along(wheel.centre, wheel.axis.direction)), part.vertices)
    return bool(
        (
            (np.abs(norm(seen[:, :2]) - wheel.radius) < 0.4 * wheel.depth) & (np.abs(seen[:, 2]) < 0.45 * wheel.width)
        ).any()
    )


def _wheels(part: Part, axis: Line, is_pivot: bool) -> Iterator[Wheel]:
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
        if like.sum() >= _FEWEST_IN_A_SECTOR and (
            teeth := _teeth(angle[left[like]], _NARROWEST_SECTOR if is_pivot else math.pi)
        ):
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


def _teeth(angles: Array, least_arc: float) -> int:
    """How many teeth a whole wheel would have, if these faces repeat singly or in pairs; else 0."""
    ordered = np.sort(angles)
    steps = np.diff(np.r_[ordered, ordered[0] + math.tau])
    # Start after the widest step, which in a sector is the part with no teeth.
    steps = np.roll(steps, -int(steps.argmax()) - 1)[:-1]
    for pitches in (steps, steps[1:] + steps[:-1]):
        pitch = float(np.median(pitches))
        even = np.abs(pitches - pitch) < 0.05 * pitch
        is_wide = steps.sum() >= least_arc
        if is_wide and pitch > 1e-3 and even.mean() > 0.75 and even.sum() >= _FEWEST_IN_A_SECTOR - 1:
            teeth = round(math.tau / pitches[even].mean())
            return teeth if teeth >= _FEWEST_TEETH else 0
    return 0
