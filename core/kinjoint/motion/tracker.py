"""Follow a linkage along its drivers' path, in steps fine enough to miss no branch, limit or dead point."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinjoint.errors import KinJointError, require_within_limit
from kinjoint.geometry.transforms import Array, norm
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.planning.guards import check_constraints, check_limits, check_smoothness
from kinjoint.motion.planning.numeric import Block, saved_shapes
from kinjoint.motion.planning.planner import Plan, make_plan
from kinjoint.motion.planning.state import State

# Each driver's change from the saved pose, at each of some times.
Path = Callable[[Array], Array]

# The longest step, and how closely a stop is located, in radians or sizes.
_STEP, _CLOSE = 0.03, 1e-7
_MOST_FRAMES = 400_000
_MOST_FORKS = 3
# Where each interval is looked at. The shares are uneven, or a periodic driver could seem to stand still.
_LOOKS = np.array([0.0, 0.5**1.5, (5**0.5 - 1) / 2, 1.0])


@dataclass(frozen=True, eq=False)
class Track:
    """`times` are those of the state's frames; those before the first wanted time lead in from the saved pose."""

    plan: Plan
    state: State
    times: Array
    rows: Array
    error: float

    def frames_at(self, times: Array) -> Array:
        """The state's frame for each of these times that was reached."""
        rows = self.rows[np.searchsorted(self.times, times)]
        return rows[rows < self.state.reached]

    @property
    def last_time(self) -> float:
        return float(self.times[self.rows < max(self.state.reached, 1)][-1])


class Tracker:
    """`corners` are times at which the drivers' path may bend sharply."""

    def __init__(self, linkage: DrivenLinks, corners: Sequence[float] = (), plan: Plan | None = None) -> None:
        self._corners = np.array(corners, dtype=float)
        self.linkage, self.plan = linkage, plan or make_plan(linkage)
        self._steps = np.minimum(_STEP * self.linkage.units, 0.2 / np.maximum(_fastest_turns(linkage), 1e-30))

    @cached_property
    def _numeric_plan(self) -> Plan:
        return make_plan(self.linkage, closed_forms=False)

    def follow(self, path: Path, times: Array) -> Track:
        """Closed forms can break down at a pose where their loci coincide. Newton then gets a try."""
        start = times[0]

        def led_in(moments: Array) -> Array:
            return path(np.maximum(moments, start)) * np.clip(moments - (start - 1), 0, 1)[:, None]

        fine = self._subdivided(led_in, np.r_[start - 1, times])
        count = len(fine) * len(self.linkage.members)
        require_within_limit("poses of moving parts", count, "This motion", "Ask for fewer steps, or move less far.")
        forks = [step.unknown for step in self.plan.forks[:_MOST_FORKS]]
        choices = (frozenset(some) for count in range(len(forks) + 1) for some in itertools.combinations(forks, count))
        tracks = [self._refined(self.plan, led_in, fine, flipped) for flipped in choices]
        if all(track.state.failure and not track.state.failure.certain for track in tracks):
            tracks.append(self._refined(self._numeric_plan, led_in, fine, frozenset()))
        return tracks[0] if len(tracks) == 1 else max(tracks, key=lambda t: (round(t.last_time, 5), -_turning(t.state)))

    def _subdivided(self, path: Path, times: Array) -> Array:
        times = np.union1d(times, self._corners[(self._corners > times[1]) & (self._corners < times[-1])])
        for _ in range(6):
            looks = path((times[:-1, None] + np.diff(times)[:, None] * _LOOKS).ravel()) / self._steps
            travel = np.abs(np.diff(looks.reshape(len(times) - 1, len(_LOOKS), -1), axis=1)).sum(axis=1).max(axis=1)
            # A small swing needs no more frames, but a driver's speed can only be judged from several.
            counts = np.maximum(np.ceil(travel), 1 if len(times) > 50 else 7)
            if counts.max() == 1:
                break
            if counts.sum() > _MOST_FRAMES:
                raise KinJointError(
                    f"Following these drivers would take over {_MOST_FRAMES} steps. Move them less far."
                )
            times = _split(times, counts.astype(int))
        return times

    def _refined(self, plan: Plan, path: Path, times: Array, flipped: frozenset[int]) -> Track:
        for remaining in reversed(range(60)):
            changes = path(times)
            # Frames in which the drivers stand still are solved once.
            moved = np.r_[True, norm(np.diff(changes, axis=0) / self.linkage.units) > 1e-13]
            state, rows = plan.run(self.linkage, changes[moved], flipped), moved.cumsum() - 1
            check_smoothness(state, _CLOSE)
            error = check_constraints(state)
            check_limits(state, self.linkage.mechanism.analysis.assembly.unit)
            unsure = [frame + side for frame in state.unsure if frame < state.reached for side in (0, 1)]
            ends = np.array([*unsure, *[state.reached] * bool(state.failure and state.reached)], dtype=int)
            ends = np.flatnonzero(moved)[ends[np.diff(state.travel)[ends - 1] > _CLOSE]]
            # A driver that jumps cannot be followed more closely.
            ends = ends[times[ends] - times[ends - 1] > 1e-12 * np.abs(times).max()]
            if not len(ends) or not remaining:
                break
            counts = np.ones(len(times) - 1, dtype=int)
            # A failure that finer steps keep pushing ahead means that all the rest is too coarse.
            if state.failure and remaining in (50, 45) and len(times) < _MOST_FRAMES // 4:
                counts[ends[-1] :] = 4
            counts[ends - 1] = 24
            times = _split(times, counts)
        return Track(plan, state, times, rows, error)


def _split(times: Array, counts: Array) -> Array:
    """Each interval in this many equal parts. The given times stay exactly as they are."""
    part = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
    return np.r_[times[:-1].repeat(counts) + part * (np.diff(times) / counts).repeat(counts), times[-1]]


def _turning(state: State) -> float:
    return sum(float(np.abs(np.diff(moves[: state.reached, :3, :3], axis=0)).sum()) for moves in state.moves.values())


def _fastest_turns(linkage: DrivenLinks) -> Array:
    """For each driver, the fastest that couplings make a part turn. Whole turns between frames would be lost."""
    rates = [np.abs(drive.gearing) * norm(drive.twist[:3]) for drive in linkage.drives]
    links = list(range(1, len(linkage.members)))
    if links and linkage.counts_turns:
        ties = linkage.binding
        block, nudges = Block(saved_shapes(linkage), links, ties), 1e-6 * np.eye(len(linkage.drivers))
        frames = linkage.shapes(np.vstack([0 * nudges[:1], nudges])).frames(ties)
        errors = block.linearised(frames, np.zeros((len(frames), len(links), 6, 6)))[0]
        steps = np.linalg.lstsq(block.saved_jacobian(), (errors[1:] - errors[0]).T / 1e-6, rcond=1e-5)[0]
        rates.append(norm(steps.T.reshape(len(nudges), -1, 6)[..., :3]).max(axis=1))
    return np.max(rates, axis=0)
