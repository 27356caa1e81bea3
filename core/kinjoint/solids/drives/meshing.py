"""Which wheels, racks and worms mesh. Ratios come from counts and pitch, never from how the teeth were placed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import apply, cross, frame_along, norm, reject, unit
from kinjoint.solids.axes import Line, axes_of
from kinjoint.solids.drives.racks import Rack
from kinjoint.solids.drives.teeth import Wheel
from kinjoint.solids.drives.threads import thread_of
from kinjoint.solids.features import FREEFORM
from kinjoint.solids.parts import Part

# As a share: how much the pitches of two mates may differ, for one is measured half way up the teeth.
_UNLIKE = 0.2


@dataclass(frozen=True, eq=False)
class Meshing:
    """`ratio` is the second wheel's turns for one of the first, about their axes; or a rack's travel for a radian.

    Two pulleys mesh by their `belt`.
    """

    wheels: tuple[Wheel, Wheel | Rack]
    ratio: float
    belt: Part | None = None

    @property
    def parts(self) -> tuple[Part, Part]:
        return self.wheels[0].part, self.wheels[1].part


def find_meshings(wheels: Sequence[Wheel], racks: Sequence[Rack], near: Mapping[Part, list[Part]]) -> list[Meshing]:
    """`near` has the parts whose boxes meet each part's."""
    on_part: dict[Part, list[Wheel]] = {}
    for wheel in wheels:
        on_part.setdefault(wheel.part, []).append(wheel)
    found: dict[frozenset[Part], Meshing] = {}
    for wheel in wheels:
        others = near.get(wheel.part, [])
        mates = (mate for other in others if other.index > wheel.part.index for mate in on_part.get(other, ()))
        offered = itertools.chain(
            (_of_gears(wheel, mate) for mate in mates),
            (_of_rack(wheel, rack) for rack in racks if rack.part in others),
            (meshing for other in others for meshing in _of_worms(wheel, other)),
        )
        for meshing in filter(None, offered):
            found.setdefault(frozenset(meshing.parts), meshing)
    return list(found.values())


def _of_rack(wheel: Wheel, rack: Rack) -> Meshing | None:
    arm, across = wheel.centre - rack.centre, cross(rack.axis.direction, rack.up)
    if abs(wheel.pitch - rack.pitch) > _UNLIKE * rack.pitch or not wheel.axis.is_parallel(across):
        return None
    meets = abs(arm @ rack.up - wheel.radius) < wheel.depth and abs(arm @ across) < (wheel.width + rack.width) / 2
    if not meets or abs(arm @ rack.axis.direction) > rack.length / 2 + wheel.radius / 2:
        return None
    sense = np.sign(cross(wheel.axis.direction, -rack.up) @ rack.axis.direction)
    return Meshing((wheel, rack), float(sense) * rack.pitch * wheel.teeth / math.tau)


def _of_worms(wheel: Wheel, part: Part) -> Iterator[Meshing]:
    """A thread along the wheel's rim pushes its teeth as a rack would."""
    for axis in axes_of(part).axes if (part.surfaces.kind == FREEFORM).any() else ():
        line = Line.of(part, axis)
        foot = line.at(float(line.heights(wheel.centre)))
        arm = foot - wheel.centre
        is_across = abs(line.direction @ wheel.axis.direction) < 0.1 and abs(arm @ wheel.axis.direction) < wheel.width
        if not (is_across and wheel.radius < norm(arm) < wheel.radius + axis.outer_radius + wheel.depth):
            continue
        thread = thread_of(part, axis)
        if thread and abs(norm(arm) - wheel.radius - sum(thread.radii) / 2) < 1.5 * wheel.depth:
            starts = max(round(abs(thread.lead) / wheel.pitch), 1)
            worm = Wheel(part, line, foot, starts, sum(thread.radii) / 2, float(np.ptp(thread.radii)), axis.length)
            sense = -np.sign(thread.lead) * np.sign(cross(wheel.axis.direction, arm) @ line.direction)
            yield Meshing((worm, wheel), float(sense) * starts / wheel.teeth)


def _of_gears(first: Wheel, second: Wheel) -> Meshing | None:
    """Teeth of one pitch, at a point where the two circles meet and run the same way."""
    depth = (first.depth + second.depth) / 2
    if abs(first.pitch - second.pitch) > _UNLIKE * first.pitch or norm(first.centre - second.centre) > 1.5 * (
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
