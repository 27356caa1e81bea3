"""Contacts along a line or at a point, where a shaft or a ball is tangent to another feature."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from kinjoint.geometry.regions import contains, crossings
from kinjoint.geometry.transforms import Array, cross, dot, frame_along, norm, reject, unit
from kinjoint.geometry.triangles import cover
from kinjoint.solids.features import CONE, CYLINDER, FREEFORM, PLANE, SPHERE
from kinjoint.solids.parts import Part
from kinjoint.solids.touching.area_contacts import coaxial, on_unit_sphere, rolled_out
from kinjoint.solids.touching.clearance import FLAT_ANGLE, Clearance
from kinjoint.solids.touching.contact import Contact

# A fillet is tangent to whatever its flat neighbour lies on. A true line contact has face either side.
_MARGIN = 0.05


def tangents(a: Part, b: Part, i: Array, j: Array, clearance: Clearance) -> Iterator[Contact]:
    """Among the pairs of features `i` of `a` and `j` of `b`."""
    for base, rider, on_base, on_rider in ((a, b, i, j), (b, a, j, i)):
        below, above = base.surfaces.kind[on_base], rider.surfaces.kind[on_rider]
        # Two shafts, or two balls, are met once.
        wanted = (rider.surfaces.sense[on_rider] > 0) & (
            (below != above) | (base.surfaces.sense[on_base] < 0) | (base is a)
        )
        for match, chosen in (
            (_shaft_on_plane, (above == CYLINDER) & (below == PLANE)),
            (_shaft_on_cylinder, (above == CYLINDER) & (below == CYLINDER)),
            (_ball, (above == SPHERE) & (below != FREEFORM)),
        ):
            if (chosen := chosen & wanted).any():
                for contact in match(base, rider, on_base[chosen], on_rider[chosen], clearance):
                    yield contact if base is a else contact.turned()


def _wraps(part: Part, feature: int, direction: Array) -> bool:
    sideways = _MARGIN * cross(part.surfaces.axis[feature], direction)
    return bool(part.faces_towards(feature, unit(np.array([direction + sideways, direction - sideways]))).all())


def _ruling(part: Part, feature: int, direction: Array, start: Array, along: Array) -> Array:
    """Where a line on a cylinder, on the side that `direction` points to, enters and leaves its face."""
    return crossings(rolled_out(part, feature, frame_along(start, along, direction)), 1e-6)


def _line(base: Part, rider: Part, features: tuple[int, int], normal: Array, gap: float) -> Iterator[Contact]:
    here, there = features
    if not _wraps(rider, there, -normal):
        return
    along = rider.surfaces.axis[there]
    start = rider.surfaces.origin[there] - rider.surfaces.radius[there] * normal
    if base.surfaces.kind[here] == PLANE:
        on_base = crossings((base.outline(here) - start) @ np.column_stack([along, cross(normal, along)]), 0.0)
    elif _wraps(base, here, base.surfaces.sense[here] * normal):
        on_base = _ruling(base, here, base.surfaces.sense[here] * normal, start, along)
    else:
        return
    on_rider = _ruling(rider, there, -normal, start, along)
    cuts = np.sort(np.concatenate([on_base, on_rider]))
    middles = (cuts[1:] + cuts[:-1]) / 2
    shared = (np.searchsorted(on_base, middles) % 2 == 1) & (np.searchsorted(on_rider, middles) % 2 == 1)
    shared &= np.diff(cuts) > 2 * rider.features.shape.deflection
    if shared.any():
        points = start + np.outer([cuts[:-1][shared].min(), cuts[1:][shared].max()], along)
        yield Contact((base, rider), "line", features, points, np.array([normal, normal]), gap)


def _shaft_on_plane(base: Part, rider: Part, i: Array, j: Array, clearance: Clearance) -> Iterator[Contact]:
    planes, shafts = base.surfaces, rider.surfaces
    middles = shafts.origin[j] + shafts.ends[j].mean(axis=1)[:, None] * shafts.axis[j]
    gaps = dot(middles - planes.origin[i], planes.axis[i]) - shafts.radius[j]
    near = (np.abs(dot(planes.axis[i], shafts.axis[j])) < FLAT_ANGLE) & (
        np.abs(gaps) <= clearance.tangent(shafts.radius[j])
    )
    for here, there, gap in zip(i[near].tolist(), j[near].tolist(), gaps[near].tolist(), strict=True):
        yield from _line(base, rider, (here, there), planes.axis[here], gap)


def _shaft_on_cylinder(base: Part, rider: Part, i: Array, j: Array, clearance: Clearance) -> Iterator[Contact]:
    below, above = base.surfaces, rider.surfaces
    sines, offsets, shared = coaxial(base, rider, i, j)
    apart, radius, sense = above.origin[j] - below.origin[i], above.radius[j], below.sense[i]
    allowed = clearance.tangent(np.minimum(below.radius[i], radius))
    gaps = sense * (offsets - below.radius[i]) - radius
    # A shaft that nearly fills its hole is a patch, not a line.
    apart_enough = (sense > 0) | (below.radius[i] - radius > clearance.radial(radius))
    for k in np.flatnonzero((sines < FLAT_ANGLE) & (shared > 0) & (np.abs(gaps) <= allowed) & apart_enough).tolist():
        yield from _line(base, rider, (i[k], j[k]), sense[k] * unit(reject(apart[k], above.axis[j[k]])), gaps[k])
    across = cross(below.axis[i], above.axis[j]) / np.maximum(sines, 1e-9)[:, None]
    gaps = np.abs(dot(apart, across)) - below.radius[i] - radius
    for k in np.flatnonzero((sines >= FLAT_ANGLE) & (sense > 0) & (np.abs(gaps) <= allowed)).tolist():
        normal = across[k] * np.sign(apart[k] @ across[k])
        foot = above.origin[j[k]] + above.axis[j[k]] * (cross(apart[k], below.axis[i[k]]) @ across[k]) / sines[k]
        yield from _points(base, rider, (i[k], j[k]), (foot - radius[k] * normal)[None], normal[None], gaps[k])


def _ball(base: Part, rider: Part, i: Array, j: Array, clearance: Clearance) -> Iterator[Contact]:
    below = base.surfaces
    for here, there in zip(i.tolist(), j.tolist(), strict=True):
        centre, radius = rider.surfaces.origin[there], rider.surfaces.radius[there]
        kind, axis, sense, arm = below.kind[here], below.axis[here], below.sense[here], centre - below.origin[here]
        allowed = clearance.tangent(radius)
        if kind == PLANE:
            normals, gaps = axis[None], np.array([arm @ axis - radius])
        else:
            radial = arm if kind == SPHERE else reject(arm, axis)
            if kind == SPHERE and norm(radial) <= clearance.radial(radius):
                continue
            # A ball on the axis of a bore or a seat touches it all round.
            outwards = unit(radial)[None] if norm(radial) > allowed else _ring(axis)
            normals = sense * unit(outwards - (kind == CONE) * below.radius[here] * axis)
            gaps = normals @ arm - radius - (kind != CONE) * sense * below.radius[here]
        if abs(gap := float(gaps.mean())) <= allowed:
            yield from _points(base, rider, (here, there), centre - radius * normals, normals, gap)


def _ring(axis: Array) -> Array:
    angles = np.arange(12) * np.pi / 6
    return np.column_stack([np.cos(angles), np.sin(angles)]) @ frame_along((0, 0, 0), axis)[:3, :2].T


def _points(
    base: Part, rider: Part, features: tuple[int, int], points: Array, normals: Array, gap: float
) -> Iterator[Contact]:
    kept = [_holds(base, features[0], point) and _holds(rider, features[1], point) for point in points]
    if any(kept):
        yield Contact((base, rider), "line" if sum(kept) > 1 else "point", features, points[kept], normals[kept], gap)


def _holds(part: Part, feature: int, point: Array) -> bool:
    """Is this point of a feature's surface within its trimmed face?"""
    origin, axis, kind = part.surfaces.origin[feature], part.surfaces.axis[feature], part.surfaces.kind[feature]
    if kind == SPHERE:
        return bool(cover(on_unit_sphere(part, feature), unit(point - origin)[None])[0])
    if kind == PLANE:
        return contains((part.outline(feature) - point) @ frame_along(origin, axis)[:3, :2], 0.0, 0.0)
    return contains(rolled_out(part, feature, frame_along(origin, axis, point - origin)), (point - origin) @ axis, 1e-6)
