"""What can be proved about a box from bounds on the equations and their gradients."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from kinjoint.freeform.solver.newton import NO_AXIS, freest_axes, settle, solvers, times
from kinjoint.freeform.solver.system import Region, System
from kinjoint.geometry.transforms import Array

# Allowed for rounding in every test, since numpy cannot round outwards.
_SLACK = 1e-13
_ROOM = 1e-8


@dataclass(frozen=True, eq=False)
class Boxes:
    """One a row, each in the cells `first` to `last`.

    A tube is a box that is proved to hold one arc and nothing else, with one point for each value of the
    unknown `axis`. With no axis it holds one point at most.
    """

    low: Array
    high: Array
    first: Array
    last: Array
    axis: Array

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, rows: Array | slice) -> Boxes:
        return Boxes(*(getattr(self, field.name)[rows] for field in fields(self)))

    @staticmethod
    def joined(parts: list[Boxes]) -> Boxes:
        return Boxes(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Boxes)))

    @property
    def mid(self) -> Array:
        return (self.low + self.high) / 2

    @property
    def radius(self) -> Array:
        return (self.high - self.low) / 2

    @property
    def along(self) -> Array:
        return np.arange(self.low.shape[1]) == self.axis[:, None]

    def solved(self, system: System, guesses: Array) -> tuple[Array, Array]:
        return settle(system, guesses, self.first, self.axis, self.low, self.high)

    def point_at(self, system: System, share: float) -> tuple[Array, Array]:
        """The point of each tube that lies this far along its axis, and its miss."""
        return self.solved(system, np.where(self.along, self.low + share * (self.high - self.low), self.mid))


@dataclass(frozen=True, eq=False)
class Linear:
    """Equations over boxes: `value` at the middle, within `error`, and gradients within `spread` of `slope`."""

    value: Array
    error: Array
    slope: Array
    spread: Array

    def __getitem__(self, rows: Array) -> Linear:
        return Linear(self.value[rows], self.error[rows], self.slope[rows], self.spread[rows])

    def mixed(self, matrices: Array) -> Linear:
        sizes = np.abs(matrices)
        return Linear(times(matrices, self.value), times(sizes, self.error), matrices @ self.slope, sizes @ self.spread)

    def narrowed(self, radius: Array) -> tuple[Array, Array]:
        """How far from the middle a solution can lie. The ends cross if there is none."""
        size = np.abs(self.slope)
        shares = (size + self.spread) * radius[:, None]
        reach = shares.sum(2) * (1 + 1e-12) + self.error
        usable, rest = size > self.spread * (1 + 1e-9) + 1e-30, reach[..., None] - shares
        wanted = -self.value[..., None] * np.sign(self.slope)
        gentle, steep = np.where(usable, size - self.spread, 1), np.where(usable, size + self.spread, 1)
        least, most = wanted - rest, wanted + rest
        low = np.where(usable, least / np.where(least < 0, gentle, steep), -np.inf).max(1, initial=-np.inf)
        high = np.where(usable, most / np.where(most > 0, gentle, steep), np.inf).min(1, initial=np.inf)
        return np.where((np.abs(self.value) > reach).any(1, keepdims=True), np.inf, low), high

    def image(self, boxes: Boxes) -> tuple[Array, Array, Array]:
        """Krawczyk's box for equations mixed to be near the identity: its middle, radius, and the part of
        that radius which comes from the box's width across its axis."""
        along, radius = boxes.along, boxes.radius
        off = np.abs(np.eye(radius.shape[1]) - self.slope) + self.spread
        return boxes.mid - self.value, times(off, radius) + self.error, times(off, radius * ~along) * ~along


def bounded(system: System, boxes: Boxes) -> tuple[Array, Array, Array]:
    """Whether each box may hold a solution, and the slopes and spreads of the gradients."""
    terms = system.terms(Region(boxes.mid, boxes.radius, boxes.first, boxes.last))
    mid, spread, guards, leeway = (
        system.stacked([getattr(jet, part) for jet in jets], len(boxes))
        for jets in (terms.zero, terms.guards)
        for part in ("mid", "spread")
    )
    empty = (np.abs(mid[..., 0]) > spread[..., 0] * (1 + 1e-12) + _SLACK).any(1)
    empty |= (guards[..., 0] + leeway[..., 0] * (1 + 1e-12) < -_SLACK).any(1)
    return np.asarray(~empty), mid[..., 1:], spread[..., 1:]


def linear(system: System, boxes: Boxes, slope: Array, spread: Array) -> Linear:
    value = system.linearised(boxes.mid, boxes.first)[0]
    # Equations that repeat others agree with them only as well as the input was rounded.
    return Linear(value, np.full(value.shape, system.play if system.freedoms < 1 else _SLACK), slope, spread)


def examine(system: System, boxes: Boxes, equations: Linear) -> tuple[Boxes, Array, list[Boxes]]:
    """Each box narrowed, whether it is still open to question, and the tubes that answer for others."""
    mid, radius = boxes.mid, boxes.radius
    ranges, readings = [(-radius, radius), equations.narrowed(radius)], []
    for axis in [np.full(len(boxes), NO_AXIS)] * (system.freedoms < 1) + [freest_axes(equations.slope)]:
        inverse = solvers(equations.slope, axis)
        readings.append((replace(boxes, axis=axis), mixed := equations.mixed(inverse)))
        ranges.append(mixed.narrowed(radius))
        if system.rows >= system.size:
            ranges.append(equations.mixed(np.eye(system.rows) - equations.slope @ inverse).narrowed(radius))
    low, high = np.max([low for low, _ in ranges], axis=0), np.min([high for _, high in ranges], axis=0)
    pending, tubes = (low <= high).all(1), []
    narrow = replace(boxes, low=mid + np.minimum(low, radius), high=mid + np.maximum(high, -radius))
    # Nothing can be proved of a box that is no larger than the rounding.
    room = np.where(narrow.radius.max(1, keepdims=True) < _ROOM, _ROOM, 0)
    narrow = replace(narrow, low=narrow.low - room, high=narrow.high + room)
    for reading, mixed in readings:
        centre, reach, feedback = mixed.image(reading)
        along = reading.along
        longest = np.where(along, radius, reach).max(1, keepdims=True)
        hopeful = feedback.max(1) < 0.7 * np.minimum(longest[:, 0], radius.max(1))
        rows = np.flatnonzero(pending & hopeful & (longest[:, 0] < 2 * radius.max(1)))
        if len(rows):
            # Each covers all that is left of its box, and a little more, so that neighbours overlap.
            centre = np.where(along, narrow.mid, centre)
            reach = np.where(along, 1.05 * narrow.radius + 0.01 * longest, 1.25 * reach + 0.1 * longest) + 1e-10
            trial = replace(reading, low=centre - reach, high=centre + reach)[rows]
            proved = _are_tubes(system, trial)
            tubes.append(trial[proved])
            pending[rows[proved]] = False
    return narrow, pending, tubes


def _are_tubes(system: System, boxes: Boxes) -> Array:
    """Krawczyk's test, with the axis as a parameter."""
    equations = linear(system, boxes, *bounded(system, boxes)[1:])
    centre, reach, _ = equations.mixed(solvers(equations.slope, boxes.axis)).image(boxes)
    proved = ((np.abs(centre - boxes.mid) + reach < 0.99 * boxes.radius) | boxes.along).all(1)
    if system.rows >= system.size and (boxes.axis != NO_AXIS).all():
        # The test speaks for a mix of the equations. The arc counts only if the spare ones hold along it too.
        for share in (0.0, 0.43, 1.0):
            proved[proved] = boxes[proved].point_at(system, share)[1] < system.play
    return proved
