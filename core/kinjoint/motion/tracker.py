"""Follow a linkage along its drivers' path, in steps fine enough to miss no branch, limit or dead point."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from kinjoint.errors import KinJointError, require_within_limit
from kinjoint.geometry.transforms import Array, norm
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.planning.dyads import NearSingularityError, dyads_of
from kinjoint.motion.planning.guards import check_constraints, check_limits, check_smoothness
from kinjoint.motion.planning.numeric import Block, saved_shapes
from kinjoint.motion.planning.planner import Plan, Start, make_plan
from kinjoint.motion.planning.starts import headings
from kinjoint.motion.planning.state import State

# Each driver's change from the saved pose, at each of some times.
Path = Callable[[Array], Array]

# The longest step, and how closely a stop is located, in radians or sizes.
_STEP, _CLOSE = 0.03, 1e-7
_Kept = TypeVar("_Kept")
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
    ways: int = 1

    def frames_at(self, times: Array) -> Array:
        """The state's frame for each of these times that was reached."""
        rows = self.rows[np.searchsorted(self.times, times)]
        return rows[rows < self.state.reached]

    @property
    def last_time(self) -> float:
        return float(self.times[self.rows < max(self.state.reached, 1)][-1])


class Tracker:
    """`corners` are times at which the drivers' path may bend sharply. It `is_straight` if it bends nowhere else."""

    def __init__(
        self, linkage: DrivenLinks, corners: Sequence[float] = (), plan: Plan | None = None, is_straight: bool = False
    ) -> None:
        self.linkage, self._corners, self._given = linkage, np.array(corners, dtype=float), plan
        self._looks = _LOOKS[[0, -1]] if is_straight else _LOOKS
        self._steps = self._kept(
            "steps", lambda: np.minimum(_STEP * linkage.units, 0.2 / np.maximum(_fastest_turns(linkage), 1e-30))
        )

    def _kept(self, name: str, make: Callable[[], _Kept]) -> _Kept:
        if name not in self.linkage.kept:
            self.linkage.kept[name] = make()
        found: _Kept = self.linkage.kept[name]
        return found

    @property
    def plan(self) -> Plan:
        """Of steps in space, which also find dead points and pass change points."""
        return self._given or self._kept("plan", lambda: make_plan(self.linkage))

    @property
    def _planar_plan(self) -> Plan | None:
        def planned() -> Plan | None:
            return make_plan(self.linkage, dyads=dyads) if (dyads := dyads_of(self.linkage)) else None

        return self._kept("planar", planned)

    @property
    def _numeric_plan(self) -> Plan:
        return self._kept("numeric", lambda: make_plan(self.linkage, closed_forms=False))

    def follow(self, path: Path, times: Array, way: int = 0) -> Track:
        """Of the ways to leave the saved pose, the first goes furthest and turns least."""
        start = times[0]

        def led_in(moments: Array) -> Array:
            changes, early = path(np.maximum(moments, start)), moments < start
            changes[early] *= np.maximum(moments[early] - (start - 1), 0)[:, None]
            return changes

        fine = self._subdivided(led_in, np.concatenate([[start - 1], times]))
        count = len(fine) * len(self.linkage.members)
        require_within_limit("poses of moving parts", count, "This motion", "Ask for fewer steps, or move less far.")
        tracks = self._tracks(led_in, fine)
        if len(tracks) > 1:
            tracks.sort(key=lambda track: (-round(track.last_time, 5), _turning(track.state)))
        if not 0 <= way < len(tracks):
            count = len(tracks)
            remedy = (
                f"Give a number from 1 to {count}." if count > 1 else "It can go only one way. Flip a dyad instead."
            )
            raise KinJointError(f"The saved pose has no branch {way + 1} for these drivers. {remedy}")
        return replace(tracks[way], ways=len(tracks))

    def _tracks(self, path: Path, times: Array) -> list[Track]:
        """Closed forms can break down at a pose where their loci coincide. Newton then gets a try."""
        analysis = self.linkage.mechanism.analysis
        is_singular = analysis.instantaneous > analysis.mobility + analysis.idle
        if not is_singular and not self._given and (planar := self._planar_plan) and not planar.forks:
            with suppress(NearSingularityError):
                if (
                    not (failure := (track := self._refined(planar, path, times, Start())).state.failure)
                    or failure.certain
                ):
                    return [track]
        if is_singular and self.plan.undriven and (moved := (changes := path(times))[changes.any(axis=1)]).size:
            plan = replace(self._numeric_plan, undriven=())
            if starts := headings(self.linkage, moved[0]):
                return [self._refined(plan, path, times, start) for start in starts]
        forks = [step.unknown for step in self.plan.forks[:_MOST_FORKS]]
        choices = (frozenset(some) for count in range(len(forks) + 1) for some in itertools.combinations(forks, count))
        tracks = [self._refined(self.plan, path, times, Start(flipped)) for flipped in choices]
        if all(track.state.failure and not track.state.failure.certain for track in tracks):
            tracks.append(self._refined(self._numeric_plan, path, times, Start()))
            return [max(tracks, key=lambda track: (round(track.last_time, 5), -_turning(track.state)))]
        return tracks

    def _subdivided(self, path: Path, times: Array) -> Array:
        if len(corners := self._corners[(self._corners > times[1]) & (self._corners < times[-1])]):
            times = np.union1d(times, corners)
        for _ in range(6):
            looks = path((times[:-1] + np.diff(times) * self._looks[:, None]).ravel()) / self._steps
            travel = (
                np.abs(np.diff(looks.reshape(len(self._looks), len(times) - 1, -1), axis=0)).sum(axis=0).max(axis=1)
            )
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

    def _refined(self, plan: Plan, path: Path, times: Array, start: Start) -> Track:
        for remaining in reversed(range(60)):
            changes = path(times)
            # Frames in which the drivers stand still are solved once.
            moved = np.r_[True, norm(np.diff(changes, axis=0) / self.linkage.units) > 1e-13]
            state, rows = plan.run(self.linkage, changes[moved], start), moved.cumsum() - 1
            check_smoothness(state, _CLOSE)
            error = check_constraints(state)
            check_limits(state, self.linkage.mechanism.analysis.assembly.unit)
            if not (state.unsure or state.failure):
                break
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
