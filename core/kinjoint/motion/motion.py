"""The result of a simulation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from kinjoint import words
from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.geometry.transforms import Array, cross, dot, norm, reject
from kinjoint.model.driver import Driver, Timing
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.planning.guards import amount
from kinjoint.motion.planning.state import State
from kinjoint.motion.tracker import Track
from kinjoint.rigidity.analysis import Analysis


@dataclass(frozen=True)
class Stop:
    """Why a motion ends early: a "dead-point", a "limit", "locked", or a "clash". `values` are the drivers' there."""

    kind: str
    time: float
    values: tuple[float, ...]
    message: str


@dataclass(frozen=True, eq=False, repr=False)
class Motion:
    """Arrays have one row for each of the `time`s that was reached. Angles are in radians.

    `plan` holds the steps in words, and `methods` says how each moving body was placed. `error` is the
    most by which any constraint fails in any frame, in radians or as a share of the assembly's size.
    """

    analysis: Analysis
    drivers: tuple[Driver, ...]
    time: Array
    stop: Stop | None
    undriven: tuple[str, ...]
    plan: tuple[str, ...]
    methods: dict[str, str]
    error: float
    warnings: tuple[str, ...]
    _timing: Timing = field(repr=False)
    _track: Track = field(repr=False)
    _follow: Callable[[Array], Track] = field(repr=False)

    @property
    def _mechanism(self) -> Mechanism:
        return self._track.state.linkage.mechanism

    def poses(self, body: str) -> Array:
        """A body's global poses, as rows of x, y, z, qx, qy, qz, qw."""
        found = self.analysis.assembly.body(body)
        matrices = self.moves(found.id) @ found.pose.matrix
        quaternions = Rotation.from_matrix(matrices[:, :3, :3]).as_quat()
        quaternions[1:] *= np.where(dot(quaternions[1:], quaternions[:-1]) < 0, -1, 1).cumprod()[:, None]
        return np.hstack([matrices[:, :3, 3], quaternions])

    def moves(self, body: str) -> Array:
        """The 4x4 matrices that take a body, given by id, from its analysed pose to each frame."""
        return self._track.state.body_moves(body)[self._rows]

    @cached_property
    def _rows(self) -> Array | slice:
        """The state's frames that are this motion's. Most often they are a run, which needs no copy."""
        rows = self._track.frames_at(self.time)
        return slice(rows[0], rows[-1] + 1) if len(rows) and (np.diff(rows) == 1).all() else rows

    def trace(self, point: str, derivative: int = 0) -> Array:
        """A named point's global positions or, with a `derivative` of 1 or 2, its velocities or accelerations."""
        if point not in (points := self._mechanism.points):
            raise UnknownNameError("point", point, points)
        return self._sampled(lambda track: track.state.body_path(*points[point]), derivative)

    def joint(self, name: str, derivative: int = 0, coordinate: str = "auto") -> Array:
        """A joint's turn or slide or, with a `derivative` of 1 or 2, its speed or acceleration."""
        tie = self._mechanism.tie_named(name)
        slide = self._mechanism.slides(tie, coordinate)
        linkage = self._track.state.linkage
        pairs = zip(linkage.drivers, linkage.wound, strict=True)
        wound = sum(turns for drive, turns in pairs if drive.tie.name == tie.name and not slide)
        return self._sampled(lambda track: track.state.joint_values(tie, slide) + wound, derivative)

    def transmission_angle(self, name: str) -> Array:
        """At a hinge between two links that each have one other hinge: the angle between them, 0 to pi."""
        tie, state, rows = self._mechanism.tie_named(name), self._track.state, self._track.frames_at(self.time)
        axis, centre, arms = tie.frames[0, :3, 2], tie.frames[0, :3, 3], []
        for group in tie.groups:
            hinges = [t.frames[0, :3, 3] for t in self._mechanism.ties if group in t.groups and t.acts_as == "revolute"]
            others = [arm for hinge in hinges if norm(arm := reject(hinge - centre, axis)) > 1e-6 * state.linkage.size]
            if tie.acts_as != "revolute" or not others or np.ptp(others, axis=0).max() > 1e-6 * state.linkage.size:
                raise KinJointError(
                    f"'{name}' has no transmission angle. Name a hinge between two links of two hinges each."
                )
            arms.append(state.group_moves(group)[rows, :3, :3] @ others[0])
        return np.arctan2(norm(cross(*arms)), dot(*arms))

    @cached_property
    def _stencil(self) -> tuple[Array, Track]:
        """Four close times at each frame, for differences of second order. At the ends they lie to one side."""
        path = self._track.state
        span = self._track.last_time - self.time[0]
        travel = path.travel[path.reached - 1] - path.travel[self._track.frames_at(self.time)[0]]
        step = span * 3e-4 / max(travel, 1.0)
        first = np.where(
            self.time - step < self.time[0], 0, np.where(self.time + 2 * step > self._track.last_time, -3, -1)
        )
        times = self.time[:, None] + step * (first[:, None] + np.arange(4))
        return times, self._follow(np.unique(times))

    def _sampled(self, measure: Callable[[Track], Array], derivative: int) -> Array:
        if derivative not in (0, 1, 2):
            raise KinJointError(f"There is no derivative {derivative}. Give 0, 1 or 2.")
        if not derivative:
            return measure(self._track)[self._rows]
        if self._track.last_time <= self.time[0]:
            raise KinJointError("The motion stops at its first frame, so it has no speeds. Drive it the other way.")
        times, track = self._stencil
        rows = np.minimum(track.rows[np.searchsorted(track.times, times)], track.state.reached - 1)
        step = times[0, 1] - times[0, 0]
        weights = np.linalg.inv(((times - self.time[:, None]) / step)[..., None] ** np.arange(4))[:, derivative]
        values = measure(track)[rows]
        return derivative * np.einsum("nk,nk...->n...", weights, values - values[:, :1]) / step**derivative

    def __repr__(self) -> str:
        return "\n".join([*self._summary(), *(f"Warning: {warning}" for warning in self.warnings)])

    def _summary(self) -> list[str]:
        mechanism, unit = self._mechanism, self.analysis.assembly.unit
        first, last = (words.number(time) for time in self.time[[0, -1]])
        lines = [f"{words.plural(len(self.time), 'frame')}, from {first} s to {last} s."]
        track, linkage = self._track, self._track.state.linkage
        end = self.stop.time if self.stop else self.time[-1]
        passed = track.state.changes[track.frames_at(track.times[(track.times >= self.time[0]) & (track.times <= end)])]
        for drive, changes in zip(linkage.drivers, (passed + linkage.wound).T, strict=True):
            values = drive.tie.saved(drive.slide) + changes
            low, high = (amount(float(value), drive.slide, unit) for value in (values.min(), values.max()))
            lines.append(f"{drive.tie.label} is driven between {low} and {high}.")
        for method in dict.fromkeys(self.methods.values()):
            parts = [mechanism.labels[body] for body, used in self.methods.items() if used == method]
            lines.append(f"Placed by {method}: {words.listing(parts)}.")
        return [*lines, self.stop.message] if self.stop else lines


def driver_values(state: State, frame: float) -> tuple[tuple[float, ...], str]:
    """As numbers, and in words. The frame may have a fraction."""
    drives, unit = state.linkage.drivers, state.linkage.mechanism.analysis.assembly.unit
    changes = [np.interp(frame, np.arange(len(column)), column) for column in state.changes.T] + state.linkage.wound
    values = [float(drive.tie.saved(drive.slide) + change) for drive, change in zip(drives, changes, strict=True)]
    texts = (
        f"{drive.tie.label} at {amount(value, drive.slide, unit)}" for drive, value in zip(drives, values, strict=True)
    )
    return tuple(values), words.listing(texts)


def values_at(track: Track, frame: float) -> tuple[float, tuple[float, ...], str]:
    """The time of one of a track's frames, which may have a fraction, and the drivers' values there."""
    after = min(int(np.searchsorted(track.rows, int(frame), side="right")), len(track.times) - 1)
    time = track.times[after - 1] + (frame - track.rows[after - 1]) * (track.times[after] - track.times[after - 1])
    return float(time), *driver_values(track.state, frame)
