"""Find belts that are drawn: thin parts that wrap two pulleys or more."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, apply, invert, norm
from kinjoint.geometry.triangles import spread_points
from kinjoint.solids.axes import WHOLE, Line, axes_of
from kinjoint.solids.drives.meshing import Meshing
from kinjoint.solids.drives.teeth import Wheel
from kinjoint.solids.parts import Part

# As shares of a belt's size, of its smallest pulley's radius, and of its box: the most that it is thick, and fills.
_THIN, _PLIANT, _HOLLOW = 0.025, 0.4, 0.3
# Of 36 sectors about a pulley, a belt lies on so many.
_SECTORS, _WRAPPED = 36, 7
_POINTS = 4000


@dataclass(frozen=True, eq=False)
class Belt:
    """One part, or the links of a chain. A pulley's sense is 1 inside the loop and -1 on its back."""

    parts: tuple[Part, ...]
    pulleys: tuple[Wheel, ...]
    senses: tuple[float, ...]

    def meshings(self) -> Iterator[Meshing]:
        first = self.pulleys[0]
        for pulley, sense in zip(self.pulleys[1:], self.senses[1:], strict=True):
            ratio = first.teeth / pulley.teeth if first.teeth and pulley.teeth else first.radius / pulley.radius
            yield Meshing((first, pulley), self.senses[0] * sense * ratio, self.parts[0])


def find_belts(wheels: Sequence[Wheel], near: Mapping[Part, list[Part]]) -> Iterator[Belt]:
    toothed = {part: list(own) for part, own in itertools.groupby(wheels, key=lambda wheel: wheel.part)}
    for part, others in near.items():
        features = part.features
        if len(others) < 2 or features.thickness > _THIN * features.size or not _is_a_band(part):
            continue
        points = part.placed(spread_points(features.triangles.corners, _POINTS)[0])
        wrapped = [found for other in others if (found := _wrapped(part, points, other, toothed.get(other, [])))]
        yield from around((part,), wrapped)


def around(parts: tuple[Part, ...], wrapped: list[tuple[Wheel, float]]) -> Iterator[Belt]:
    """The belt, if it wraps two parallel pulleys. Each comes with 1 if it lies inside the loop, and else -1."""
    wrapped = sorted(wrapped, key=lambda entry: (not entry[0].teeth, entry[0].part.index))
    lead = wrapped[0][0].axis if wrapped else None
    wrapped = [entry for entry in wrapped if lead and lead.is_parallel(entry[0].axis.direction)]
    if lead and any(lead.radii(pulley.centre) > pulley.radius for pulley, _ in wrapped):
        senses = (side * float(np.sign(pulley.axis.direction @ lead.direction)) for pulley, side in wrapped)
        yield Belt(parts, tuple(pulley for pulley, _ in wrapped), tuple(senses))


def _is_a_band(part: Part) -> bool:
    """It fills little of its box, is no ring gear, and has no holes for screws."""
    arms = part.features.vertices - part.features.mass[1]
    sides = np.ptp(arms @ np.linalg.svd(arms, full_matrices=False)[2].T, axis=0)
    is_ring = sides[1] > 0.97 * sides[0]
    return bool(part.volume < _HOLLOW * sides.prod() and not is_ring and not len(part.bores()))


def _wrapped(belt: Part, points: Array, part: Part, wheels: list[Wheel]) -> tuple[Wheel, float] | None:
    """The part as a pulley, and 1 if it lies inside the loop."""
    rims = [(wheel.axis, wheel.teeth, wheel.radius, wheel.depth) for wheel in wheels]
    for axis in (axis for axis in axes_of(part).axes if axis.is_round):
        shafts = axis.radius[(axis.sense > 0) & (axis.arc > WHOLE)]
        rims += [(Line.of(part, axis), 0, radius, 0.0) for radius in sorted(set(shafts.tolist()), reverse=True)]
    thickness = belt.features.thickness
    for line, teeth, radius, depth in rims:
        seen = apply(invert(line.frame), points)
        radii, sectors = norm(seen[:, :2]), (np.arctan2(seen[:, 1], seen[:, 0]) / math.tau % 1 * _SECTORS).astype(int)
        on_it = np.abs(radii - radius) < depth / 2 + thickness / 2 + 0.03 * radius
        own = line.heights(part.vertices)
        on_it &= (seen[:, 2] > own.min()) & (seen[:, 2] < own.max())
        is_flat = np.ptp(seen[:, 2]) < 0.3 * belt.features.size
        # A plate that lies against a pulley also reaches in to its axle.
        is_a_rim = is_flat and (radii < radius / 2).sum() < 0.1 * on_it.sum()
        if is_a_rim and thickness < _PLIANT * radius and len(set(sectors[on_it].tolist())) >= _WRAPPED:
            centre = line.at(float(seen[on_it, 2].mean()))
            pitch_radius = radius if teeth else _middle_radius(radii, sectors, set(sectors[on_it].tolist()), thickness)
            pulley = Wheel(part, line, centre, teeth, pitch_radius, depth, float(np.ptp(seen[:, 2])))
            return pulley, 1.0 if len(set(sectors.tolist())) > _SECTORS - 2 else -1.0
    return None


def _middle_radius(radii: Array, sectors: Array, wrapped: set[int], thickness: float) -> float:
    """Of the belt itself where it lies on a pulley, be that flat or grooved."""
    rings = (radii[sectors == sector] for sector in wrapped)
    rings = (ring[ring < ring.min() + 3 * thickness] for ring in rings)
    return float(np.quantile([(ring.min() + ring.max()) / 2 for ring in rings], 0.3))
