"""Where two parts have round faces on one line, or about one centre, whatever the gap or the interference."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinjoint.geometry.transforms import Array, dot, frame_along, norm, reject
from kinjoint.solids.axes import WHOLE, Axis, Line, axes_of
from kinjoint.solids.features import SPHERE
from kinjoint.solids.parts import Part
from kinjoint.solids.touching.clearance import FIT_ANGLE, Clearance
from kinjoint.solids.touching.contact import WRAPS

Kind = Literal["fit", "saddle", "loose", "thick", "holes", "butt"]
# A shaft lies in its hole in these.
ENGAGED = ("fit", "saddle", "loose", "thick")
# In radii: how far apart two holes may end, with room for a link or a bearing between them that is not drawn.
_FARTHEST_HOLES = 4.0
# A hole may be this much wider than its shaft, or than the next hole, where a bush or a bearing is not drawn.
_WIDEST = 3.2
_AROUND = np.arange(24) * np.pi / 12


@dataclass(frozen=True, eq=False)
class Seat:
    """`line` passes through the middle of it. `spans` are those of the two faces along that line.

    In an engaged seat the first part has the shaft, and `play` is the radial gap: negative for interference.
    """

    parts: tuple[Part, Part]
    axes: tuple[Axis, Axis]
    features: tuple[int, int]
    kind: Kind
    line: Line
    radii: tuple[float, float]
    spans: Array
    offset: float

    @property
    def radius(self) -> float:
        return min(self.radii)

    @property
    def play(self) -> float:
        return self.radii[1] - self.radii[0]

    @property
    def length(self) -> float:
        """That the two faces share; negative if they end apart."""
        return float(self.spans[:, 1].min() - self.spans[:, 0].max())

    @property
    def faces(self) -> list[str]:
        return [name for part, face in zip(self.parts, self.features, strict=True) for name in part.face_names(face)]


@dataclass(frozen=True, eq=False)
class Socket:
    """The first part's ball, in the second's socket or hole."""

    parts: tuple[Part, Part]
    features: tuple[int, int]
    centre: Array
    radius: float
    is_spherical: bool

    @property
    def faces(self) -> list[str]:
        return [name for part, face in zip(self.parts, self.features, strict=True) for name in part.face_names(face)]


def seats(a: Part, b: Part, clearance: Clearance) -> Iterator[Seat]:
    first, second = axes_of(a), axes_of(b)
    if not (first.axes and second.axes):
        return
    into = a.inverse @ b.matrix
    along = second.directions @ into[:3, :3].T
    i, j = np.nonzero(np.abs(first.directions @ along.T) > np.cos(1.5 * FIT_ANGLE))
    apart = (second.middles @ into[:3, :3].T + into[:3, 3])[j] - first.middles[i]
    # Each is measured where it comes nearest to the other's middle.
    offsets = np.minimum(norm(reject(apart, first.directions[i])), norm(reject(apart, along[j])))
    radii = np.maximum(first.radii[i, 0], second.radii[j, 0])
    gaps = np.abs(dot(apart, first.directions[i])) - first.halves[i] - second.halves[j]
    widest = np.minimum(first.radii[i, 1], second.radii[j, 1])
    near = (offsets <= 1.2 * Clearance().radial(radii)) & (gaps <= _FARTHEST_HOLES * widest)
    for here, there, offset in zip(i[near].tolist(), j[near].tolist(), offsets[near].tolist(), strict=True):
        if seat := _seat((a, b), (first.axes[here], second.axes[there]), offset, clearance):
            yield seat


def _seat(parts: tuple[Part, Part], axes: tuple[Axis, Axis], offset: float, clearance: Clearance) -> Seat | None:
    line, (one, other) = Line.of(parts[0], axes[0]), axes
    spans = one.spans, line.spans(parts[1], other)
    shared = np.minimum(spans[0][:, None, 1], spans[1][:, 1]) - np.maximum(spans[0][:, None, 0], spans[1][:, 0])
    least, most = np.minimum.outer(one.radius, other.radius), np.maximum.outer(one.radius, other.radius)
    play = (other.radius - one.radius[:, None]) * one.sense[:, None]
    arcs, senses = np.minimum.outer(one.arc, other.arc), one.sense[:, None] + other.sense
    within = (senses == 0) & (shared > 0.02 * least)
    fitting = within & (np.abs(play) <= clearance.radial(least))
    unfit = within & (arcs > WHOLE) & (most <= _WIDEST * least) & (clearance.fixed is None)
    reach = min(_FARTHEST_HOLES * least.max(), 0.25 * min(part.features.size for part in parts))
    ending = (arcs > WRAPS) & (-shared <= np.minimum(_FARTHEST_HOLES * least, reach))
    options: list[tuple[Kind, Array, Array]] = [
        ("fit", fitting & (arcs > WRAPS), -shared * least / (1 + 20 * np.abs(play) / least)),
        ("saddle", fitting, -shared * least),
        ("thick", unfit & (play < 0) & _is_solid_there(axes, spans), -play),
        ("loose", unfit & (play > 0), play),
        ("holes", ending & (senses == -2) & (most <= _WIDEST * least), np.maximum(-shared, 0) + most - least),
        ("butt", ending & (senses >= 0) & (np.abs(shared) <= least), np.abs(shared) + 0.1 * (most - least)),
    ]
    for kind, possible, cost in options:
        if not possible.any():
            continue
        i, j = map(int, np.unravel_index(np.where(possible, cost, np.inf).argmin(), possible.shape))
        features = int(one.features[i]), int(other.features[j])
        if kind in ("fit", "saddle") and arcs[i, j] < WHOLE and not _face_each_other(parts, features, line):
            continue
        ends = np.array([spans[0][i], spans[1][j]])
        middle = (ends[:, 0].max() + ends[:, 1].min()) / 2
        radii = float(one.radius[i]), float(other.radius[j])
        if kind in ENGAGED and one.sense[i] < 0:
            parts, axes, features, radii, ends = parts[::-1], axes[::-1], features[::-1], radii[::-1], ends[::-1]
        return Seat(parts, axes, features, kind, Line(line.at(middle), line.direction), radii, ends - middle, offset)
    return None


def _is_solid_there(axes: tuple[Axis, Axis], spans: tuple[Array, Array]) -> Array:
    """For each pair of faces: is the shaft no tube that the hole would fit in?"""
    bores = []
    for axis, own in zip(axes, spans, strict=True):
        beside = np.minimum.outer(own[:, 1], own[:, 1]) > np.maximum.outer(own[:, 0], own[:, 0])
        bores.append(np.where(beside & (axis.sense < 0) & (axis.sense[:, None] > 0), axis.radius, 0).max(axis=1))
    return (bores[0][:, None] < 0.7 * axes[1].radius) & (bores[1] < 0.7 * axes[0].radius[:, None])


def _face_each_other(parts: tuple[Part, Part], features: tuple[int, int], line: Line) -> bool:
    around = np.c_[np.cos(_AROUND), np.sin(_AROUND)] @ frame_along(line.point, line.direction)[:3, :2].T
    return bool((parts[0].faces_towards(features[0], around) & parts[1].faces_towards(features[1], around)).sum() > 3)


def sockets(a: Part, b: Part) -> Iterator[Socket]:
    for ball, holder in ((a, b), (b, a)):
        own, theirs = ball.surfaces, holder.surfaces
        for here in np.flatnonzero((own.kind == SPHERE) & (own.sense > 0)).tolist():
            centre, radius = own.origin[here], float(own.radius[here])
            # The corner of three fillets is an eighth of a sphere, and no ball.
            if ball.features.face_areas[0][ball.features.faces[here]].sum() < 3 * radius**2:
                continue
            arms = centre - theirs.origin
            alike = np.abs(theirs.radius - radius) <= 0.35 * radius
            round_ones = alike & (theirs.kind == SPHERE) & (norm(arms) <= 0.2 * radius)
            heights = dot(arms, theirs.axis)
            bores = np.zeros(len(alike), dtype=bool)
            bores[holder.bores()] = True
            bores &= alike & (norm(reject(arms, theirs.axis)) <= 0.2 * radius)
            bores &= (heights >= theirs.ends[:, 0] - radius / 2) & (heights <= theirs.ends[:, 1] + radius / 2)
            found = np.flatnonzero(round_ones & (theirs.sense < 0)).tolist() or np.flatnonzero(bores).tolist()
            for there in found[:1]:
                yield Socket((ball, holder), (here, there), centre, radius, bool(round_ones[there]))
