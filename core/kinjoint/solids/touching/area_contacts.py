"""Contacts over an area: two features on one surface, facing each other, whose trimmed regions overlap."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from kinjoint.geometry.regions import overlap, unrolled
from kinjoint.geometry.transforms import Array, cross, dot, frame_along, norm, reject, unit
from kinjoint.geometry.triangles import area_vectors, cover
from kinjoint.solids.features import CONE, CYLINDER, PLANE, SPHERE
from kinjoint.solids.parts import Part
from kinjoint.solids.touching.clearance import FIT_ANGLE, FLAT_ANGLE, Clearance
from kinjoint.solids.touching.contact import WRAPS, Contact

_RIM = np.arange(24) * np.pi / 12


def patches(a: Part, b: Part, i: Array, j: Array, clearance: Clearance) -> Iterator[Contact]:
    """Among the pairs of features `i` of `a` and `j` of `b`."""
    kinds = np.where(a.surfaces.kind[i] == b.surfaces.kind[j], a.surfaces.kind[i], -1)
    opposed = a.surfaces.sense[i] != b.surfaces.sense[j]
    for kind, match in ((PLANE, _planes), (CYLINDER, _cylinders), (CONE, _cones), (SPHERE, _spheres)):
        if (chosen := (kinds == kind) & (opposed | (kind == PLANE))).any():
            yield from match(a, b, i[chosen], j[chosen], clearance)


def _thinnest(a: Part, b: Part) -> float:
    return 2 * max(a.features.shape.deflection, b.features.shape.deflection)


def _planes(a: Part, b: Part, i: Array, j: Array, clearance: Clearance) -> Iterator[Contact]:
    first, second = a.surfaces, b.surfaces
    sides = np.minimum(first.high[i], second.high[j]) - np.maximum(first.low[i], second.low[j])
    gaps = dot(second.origin[j] - first.origin[i], first.axis[i])
    near = (dot(first.axis[i], second.axis[j]) < -np.cos(FLAT_ANGLE)) & (
        np.abs(gaps) <= clearance.flat(dot(sides, sides))
    )
    for here, there, gap in zip(i[near].tolist(), j[near].tolist(), gaps[near].tolist(), strict=True):
        frame = frame_along(first.origin[here], first.axis[here])[:3]
        one, other = a.outline_in(here, frame), b.outline_in(there, frame)
        area, corners = overlap(one, other, _thinnest(a, b))
        if area and abs(gap) <= clearance.flat(area) and area > _thinnest(a, b) * norm(np.ptp(corners, axis=(0, 1))):
            points = corners.reshape(-1, 2) @ frame[:, :2].T + frame[:, 3]
            yield Contact((a, b), "plane", (here, there), points, np.broadcast_to(frame[:, 2], points.shape), gap, area)


def coaxial(a: Part, b: Part, i: Array, j: Array) -> tuple[Array, Array, Array]:
    """For cylinders: the sine between their axes, their offset where they meet, and the length they share."""
    first, second = a.surfaces, b.surfaces
    along = dot(first.axis[i], second.axis[j])
    start = dot(second.origin[j] - first.origin[i], first.axis[i])
    reach = np.sort(start[:, None] + second.ends[j] * along[:, None], axis=1)
    low, high = np.maximum(first.ends[i, 0], reach[:, 0]), np.minimum(first.ends[i, 1], reach[:, 1])
    middle = first.origin[i] + (low + high)[:, None] / 2 * first.axis[i]
    return (
        norm(cross(first.axis[i], second.axis[j])),
        norm(reject(middle - second.origin[j], second.axis[j])),
        high - low,
    )


def _cylinders(a: Part, b: Part, i: Array, j: Array, clearance: Clearance) -> Iterator[Contact]:
    radii = a.surfaces.radius[i], b.surfaces.radius[j]
    gaps, allowed = (radii[1] - radii[0]) * a.surfaces.sense[i], clearance.radial(np.minimum(*radii))
    # Fillets and other short arcs meet by chance, so they are held to the clearance of flat faces.
    short = np.minimum(a.surfaces.arc[i], b.surfaces.arc[j]) < WRAPS
    allowed = np.where(short, np.minimum(allowed, clearance.flat(radii[0] ** 2)), allowed)
    if not (np.abs(gaps) <= allowed).any():
        return
    sines, offsets, shared = coaxial(a, b, i, j)
    # A stub that barely enters its hole can be more crooked, and still be within the clearance.
    straight = (sines <= FIT_ANGLE) | (~short & (sines <= 4 * FIT_ANGLE) & (sines * shared <= allowed / 2))
    near = (np.abs(gaps) <= allowed) & (offsets <= allowed) & straight & (shared > _thinnest(a, b))
    for here, there, gap in zip(i[near].tolist(), j[near].tolist(), gaps[near].tolist(), strict=True):
        yield from _around_axis(a, b, here, there, gap)


def _cones(a: Part, b: Part, i: Array, j: Array, clearance: Clearance) -> Iterator[Contact]:
    first, second = a.surfaces, b.surfaces
    angles = np.arctan(first.radius[i])
    apart = second.origin[j] - first.origin[i]
    gaps = -dot(apart, first.axis[i]) * np.sin(angles) * first.sense[i]
    allowed = clearance.flat((first.radius[i] * first.ends[i, 1]) ** 2 * np.pi)
    near = (np.abs(angles - np.arctan(second.radius[j])) < FIT_ANGLE) & (
        dot(first.axis[i], second.axis[j]) > np.cos(FIT_ANGLE)
    )
    near &= (np.abs(gaps) <= allowed) & (norm(reject(apart, first.axis[i])) <= allowed)
    for here, there, gap in zip(i[near].tolist(), j[near].tolist(), gaps[near].tolist(), strict=True):
        yield from _around_axis(a, b, here, there, gap)


def rolled_out(part: Part, feature: int, frame: Array) -> Array:
    """A cylinder's or a cone's outline as (height, angle) in a frame on its axis, about its own axis."""
    points, surfaces = part.outline(feature), part.surfaces
    radial = reject(points - surfaces.origin[feature], surfaces.axis[feature]) @ frame[:3, :2]
    heights, angles = (points - frame[:3, 3]) @ frame[:3, 2], np.arctan2(radial[..., 1], radial[..., 0])
    if surfaces.kind[feature] != CONE or surfaces.ends[feature, 0] > 1e-4 * surfaces.ends[feature, 1]:
        return unrolled(heights, angles)
    # A cone that runs to its apex has no edge there, so its rim is repeated at the apex.
    rim = (norm(radial[..., [0, 1, 1]]) > 1e-4 * surfaces.ends[feature, 1]).all(axis=1)
    apex = np.full_like(heights[rim], (surfaces.origin[feature] - frame[:3, 3]) @ frame[:3, 2])
    return unrolled(np.concatenate([heights[rim], apex]), np.tile(angles[rim], (2, 1)))


def _common_surface(a: Part, b: Part, here: int, there: int, frame: Array) -> tuple[float, float, Array, Array]:
    """Rolled out: the common area and arc, and the heights and angles of its corners."""
    if a.features.is_band(here) and b.features.is_band(there):
        # Most fits are of this kind, and need no outlines.
        other = b.surfaces.origin[there] + b.surfaces.ends[there, :, None] * b.surfaces.axis[there]
        (low, high), (bottom, top) = a.surfaces.ends[here].tolist(), sorted((other - frame[:3, 3]) @ frame[:3, 2])
        ends = max(low, bottom), min(high, top)
        return 2 * np.pi * (ends[1] - ends[0]), 2 * np.pi, np.repeat(ends, len(_RIM)), np.concatenate([_RIM, _RIM])
    spread, corners = overlap(rolled_out(a, here, frame), rolled_out(b, there, frame), _thinnest(a, b))
    slabs = np.unique(corners[:, 0, 1] + 1j * corners[:, 2, 1])
    heights, angles = corners.reshape(-1, 2).T
    return spread, float((slabs.imag - slabs.real).sum()), heights, angles


def _around_axis(a: Part, b: Part, here: int, there: int, gap: float) -> Iterator[Contact]:
    surfaces = a.surfaces
    frame = frame_along(surfaces.origin[here], surfaces.axis[here])
    spread, arc, heights, angles = _common_surface(a, b, here, there, frame)
    if arc < 0.02:
        return
    outwards = np.outer(np.cos(angles), frame[:3, 0]) + np.outer(np.sin(angles), frame[:3, 1])
    is_cone = surfaces.kind[here] == CONE
    radii = surfaces.radius[here] * (heights if is_cone else np.ones_like(heights))
    points = frame[:3, 3] + np.outer(heights, frame[:3, 2]) + radii[:, None] * outwards
    normals = surfaces.sense[here] * unit(outwards - is_cone * surfaces.radius[here] * frame[:3, 2])
    yield Contact(
        (a, b), "cone" if is_cone else "cylinder", (here, there), points, normals, gap, spread * radii.mean(), arc
    )


def _spheres(a: Part, b: Part, i: Array, j: Array, clearance: Clearance) -> Iterator[Contact]:
    radii = a.surfaces.radius[i], b.surfaces.radius[j]
    gaps, allowed = (radii[1] - radii[0]) * a.surfaces.sense[i], clearance.radial(np.minimum(*radii))
    near = (np.abs(gaps) <= allowed) & (norm(a.surfaces.origin[i] - b.surfaces.origin[j]) <= allowed)
    for here, there, gap in zip(i[near].tolist(), j[near].tolist(), gaps[near].tolist(), strict=True):
        one, other = on_unit_sphere(a, here), on_unit_sphere(b, there)
        inside = cover(other, one.mean(axis=1)), cover(one, other.mean(axis=1))
        area = max(norm(area_vectors(corners[kept])).sum() for corners, kept in zip((one, other), inside, strict=True))
        if area > 0:
            # The vertices of either mesh lie on the true sphere and on the true edges.
            directions = np.vstack(
                [p[cover(mesh, p)] for p, mesh in ((one.reshape(-1, 3), other), (other.reshape(-1, 3), one))]
            )
            radius = float(a.surfaces.radius[here])
            points, normals = a.surfaces.origin[here] + radius * directions, a.surfaces.sense[here] * directions
            yield Contact((a, b), "sphere", (here, there), points, normals, gap, float(area) * radius**2)


def on_unit_sphere(part: Part, feature: int) -> Array:
    return unit(part.placed(part.features.corners_of(feature)) - part.surfaces.origin[feature])
