"""The first moment at which two parts run into each other."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kinjoint.geometry.transforms import Array, invert
from kinjoint.geometry.triangles import spread_points
from kinjoint.model.kinds import COUPLINGS
from kinjoint.motion.motion import Motion, Stop, driver_values
from kinjoint.motion.tracker import Track
from kinjoint.progress import Progress, reporting
from kinjoint.solids.parts import Part
from kinjoint.solids.survey import Survey
from kinjoint.solids.touching.mesh_contacts import MESH_DEFLECTION

_POINTS = 2000


@dataclass(frozen=True)
class Clash:
    """`values` are those of the drivers."""

    bodies: tuple[str, str]
    time: float
    values: tuple[float, ...]
    message: str

    def __repr__(self) -> str:
        return self.message


def first_clash(motion: Motion, survey: Survey, progress: Progress | None = None) -> Clash | None:
    """Parts that overlap at the saved pose, and wheels in mesh, are meant to and are left out."""
    track, assembly = motion._track, motion.analysis.assembly
    mechanism, poses = track.state.linkage.mechanism, {body.id: body.pose for body in assembly.bodies}
    parts = [part for part in survey.parts if part.body.id in mechanism.group]
    saved = {part: (poses[part.body.id] @ part.body.pose.inverse()).matrix @ part.matrix for part in parts}
    group = {part: mechanism.group[part.body.id] for part in parts}
    meshing = {frozenset(tie.groups) for tie in mechanism.ties if tie.acts_as in COUPLINGS}
    touching = {frozenset(contact.parts) for contact in survey.contacts}
    times = track.times[(track.times >= motion.time[0]) & (track.times <= motion.time[-1])]

    def placing(along: Track, moments: Array) -> Callable[[Part], Array]:
        rows = along.frames_at(moments)
        return {part: along.state.body_moves(part.body.id)[rows] @ saved[part] for part in parts}.__getitem__

    placed, first, found = placing(track, times), len(times), None
    pairs = [pair for pair in itertools.permutations(parts, 2) if len({group[part] for part in pair}) == 2]
    for guest, host in reporting(pairs, "Looking for clashes", progress):
        if frozenset((group[guest], group[host])) in meshing or not first:
            continue
        seen = invert(placed(host)[:first]) @ placed(guest)[:first]
        if not len(near := np.flatnonzero(_boxes_meet(guest, host, seen))):
            continue
        probe = _Probe(guest, host, frozenset((guest, host)) in touching)
        if not probe.hits(invert(saved[host]) @ saved[guest]):
            for frame in itertools.islice((frame for frame in near.tolist() if probe.hits(seen[frame])), 1):
                first, found = frame, probe
    if found is None:
        return None
    moments = np.linspace(times[max(first - 1, 0)], times[first], 33 if first else 1)
    closer = motion._follow(np.union1d(times[: first + 1], moments))
    placed = placing(closer, moments)
    hits = [found.hits(matrix) for matrix in invert(placed(found.host)) @ placed(found.guest)]
    moment = moments[[*hits[:-1], True].index(True)]
    values, where = driver_values(closer.state, int(closer.frames_at(np.array([moment]))[0]))
    bodies = found.guest.body.id, found.host.body.id
    names = " runs into ".join(mechanism.labels[body] for body in bodies)
    return Clash(bodies, float(moment), values, f"{names}, with {where}.")


def stopped_at(motion: Motion, clash: Clash) -> Motion:
    stop = Stop("clash", clash.time, clash.values, f"It stops where {clash.message}")
    return replace(motion, time=motion.time[: max(int((motion.time < clash.time).sum()), 1)], stop=stop)


def _boxes_meet(guest: Part, host: Part, seen: Array) -> Array:
    (low, high), box = guest.features.box, host.features.box
    middles, halves = (
        seen[:, :3, :3] @ ((low + high) / 2) + seen[:, :3, 3],
        np.abs(seen[:, :3, :3]) @ ((high - low) / 2),
    )
    slack = MESH_DEFLECTION * min(guest.features.size, host.features.size) / 10
    return ((middles - halves < box[1] - slack) & (middles + halves > box[0] + slack)).all(axis=1)


class _Probe:
    """Points of the guest. Where the parts rub by design they lie deeper than the meshes' error."""

    def __init__(self, guest: Part, host: Part, touching: bool) -> None:
        self.guest, self.host, triangles = guest, host, guest.features.triangles
        self.depth = MESH_DEFLECTION * max(guest.features.size, host.features.size) * (2 if touching else 0.1)
        points, chosen = spread_points(triangles.corners, _POINTS)
        corners = 0.97 * triangles.corners + 0.03 * triangles.corners.mean(axis=1, keepdims=True)
        chosen = np.r_[chosen, np.arange(len(corners)).repeat(3)]
        self.depth = min(self.depth, guest.features.thickness / 2)
        self.points = np.vstack([points, corners.reshape(-1, 3)]) - self.depth * triangles.normals[chosen]

    def hits(self, seen: Array) -> bool:
        points, (low, high) = seen[:3, :3] @ self.points.T + seen[:3, 3:], self.host.features.box[..., None]
        points, mesh = points.T[((points > low) & (points < high)).all(axis=0)], self.host.features.triangles
        inside = points[mesh.enclose(points)]
        # A point beside an edge was sunk along one face only, and may still lie on the other.
        return len(inside) > len(np.unique(mesh.within(inside, self.depth / 2)[0]))
