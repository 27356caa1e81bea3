"""Pulleys whose belt is not drawn."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from kinjoint.recognition.joints import Mechanism
from kinjoint.solids.axes import Line, is_round_about
from kinjoint.solids.drives.teeth import Wheel, find_wheels
from kinjoint.solids.parts import Part

# As a share of its radius: a rim that is sunk by less has no groove.
_SHALLOWEST = 0.04
_BANDS = 24


def pulley_of(parts: Iterable[Part], line: Line, plain: bool = False) -> Wheel | None:
    """The widest that has teeth or a groove about this line. With `plain`, any round rim will do."""
    parts = [part for part in parts if line.radii(part.centroid) < 0.05 * part.features.size]
    toothed = [wheel for wheel in find_wheels(parts) if wheel.axis.holds(line, 0.1 * wheel.radius)]
    rims = (_rim(part, line, plain) for part in parts if is_round_about(part, line, 0.02 * part.features.size))
    return max(toothed or filter(None, rims), key=lambda wheel: wheel.radius, default=None)


def _rim(part: Part, line: Line, plain: bool) -> Wheel | None:
    corners = part.placed(part.features.triangles.corners.reshape(-1, 3))
    radii, heights = line.radii(corners).reshape(-1, 3), line.heights(corners).reshape(-1, 3)
    ends = heights[radii > 0.98 * radii.max()]
    levels = np.linspace(ends.min(), ends.max(), _BANDS + 2)[1:-1, None]
    # The outline's radius at each level between its outermost points, from the triangles' sides that cross there.
    start, end = heights.ravel(), np.roll(heights, 1, axis=1).ravel()
    shares = (levels - start) / np.where(end == start, np.inf, end - start)
    crossing = radii.ravel() + shares * (np.roll(radii, 1, axis=1).ravel() - radii.ravel())
    outline = np.where((shares > 0) & (shares < 1), crossing, 0.0).max(axis=1)
    depth = float(radii.max() - outline.min())
    if not _SHALLOWEST < depth / radii.max() < 0.5 and not plain:
        return None
    # A belt lies on the floor of a flat groove, and half way up a V.
    is_flat = np.median(outline) - outline.min() < 0.1 * depth
    radius = float(radii.max() - depth / (1 if is_flat else 2)) if depth < 0.5 * radii.max() else float(radii.max())
    return Wheel(part, line, line.at(float(ends.min() + ends.max()) / 2), 0, radius, depth, float(np.ptp(ends)))


def belt_ratio(first: Wheel, second: Wheel) -> float:
    return first.teeth / second.teeth if first.teeth and second.teeth else first.radius / second.radius


def unbelted(mechanism: Mechanism) -> Iterator[tuple[Wheel, Wheel]]:
    """Pairs of pulleys in one plane on one carrier, that nothing drives."""
    machine, link_of, found = mechanism.machine, mechanism.outcome.link_of, []
    for bond in (bond for bond in mechanism.moving if bond.kind == "revolute" and mechanism.mobility > 1):
        for carrier, own in (bond.parts, bond.parts[::-1]):
            if not own or not carrier or not link_of[own].parts.isdisjoint(machine.gears):
                continue
            if pulley := pulley_of(link_of[own].parts - machine.hardware.owner.keys(), bond.line):
                found.append((link_of[carrier], pulley))
    taken: set[Part] = set()
    for (one, first), (other, second) in itertools.combinations(found, 2):
        arm, sizes = second.centre - first.centre, first.radius + second.radius
        in_plane = first.axis.is_parallel(second.axis.direction) and abs(arm @ first.axis.direction) < first.width / 2
        is_alike = (
            math.isclose(first.pitch, second.pitch, rel_tol=0.1)
            if first.teeth and second.teeth
            else first.teeth == second.teeth
        )
        if (
            one is other
            and in_plane
            and is_alike
            and np.linalg.norm(arm) > 1.05 * sizes
            and taken.isdisjoint((first.part, second.part))
        ):
            taken |= {first.part, second.part}
            yield first, second
