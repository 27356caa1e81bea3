"""How far each joint can go from the saved pose, as far as limits, loops and solids allow.

Only what one freedom brings together counts. A hand that would strike the base at this bend of the elbow does not
end the shoulder's travel, for the elbow can bend otherwise.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import networkx as nx
import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.motion.driven_links import driven_links
from kinjoint.motion.gearing import Drive, rate_of
from kinjoint.motion.kinematic_pairs import DRIVABLE, KinematicPair, Mechanism
from kinjoint.motion.planning.state import State
from kinjoint.motion.reach import MOST_TURNS, SIZES, independent_joints, ranked_joints
from kinjoint.motion.tracker import Tracker
from kinjoint.motion.travel.obstacles import End, Obstacles, Passing, Stop
from kinjoint.rigidity.analysis import Analysis
from kinjoint.solids.touching.mesh_contacts import overlap_of

_MOST_HANDLES, _MOST_TRIED = 24, 8
# In radians or sizes: by so much a joint may press on its stop, as a follower at rest does, and move on.
SLACK = 0.004
# In radians or sizes: parts that leave a freedom less than this are locked by the way that they are drawn.
_LOCKED = 0.01


@dataclass(frozen=True)
class Travel:
    """Of a joint's `drive`, which is its slide if it has one. An end that nothing stops is infinite."""

    drive: Drive
    low: End
    high: End

    @property
    def as_limits(self) -> KinematicPair | None:
        """Its tie, with limits at the ends that solids make; None if they make none."""
        tie, slide = self.drive.tie, self.drive.slide
        low, high = (tie.saved(slide) + end.value if end.where else None for end in (self.low, self.high))
        bare = replace(tie, turn_limits=(None, None), slide_limits=(None, None))
        if low is None and high is None:
            return None
        return replace(bare, slide_limits=(low, high)) if slide else replace(bare, turn_limits=(low, high))


class _Run(NamedTuple):
    """One way of one handle: the joints' changes in each frame, and how it ends."""

    state: State
    changes: dict[str, Array]
    last: float
    end: End | None
    is_dead: bool


def travels(analysis: Analysis) -> dict[str, Travel]:
    """By name, for each joint that turns or slides and is not idle."""
    if Travel not in analysis._kept:
        analysis._kept[Travel] = _Surveyor(Mechanism.of(analysis)).travels() if analysis.mobility else {}
    return dict(analysis._kept[Travel])


class _Surveyor:
    def __init__(self, mechanism: Mechanism) -> None:
        self._mechanism, self._obstacles = mechanism, Obstacles(mechanism)
        self._joints = {j.name: j for j in mechanism.analysis.joints if j.type in DRIVABLE and not j.idle}
        ties = {name: mechanism.tie_of(joint) for name, joint in self._joints.items()}
        self._drives = {name: Drive(tie, tie.acts_as != "revolute", np.ones(1)) for name, tie in ties.items()}
        self._stops = {name: self._own_stops(name) for name in self._joints}

    def travels(self) -> dict[str, Travel]:
        found = {name: Travel(self._drives[name], low.end, high.end) for name, (low, high) in self._stops.items()}
        for links in self._loops:
            names = [name for name, drive in self._drives.items() if self._obstacles.pair(drive.tie.groups) <= links]
            # A motion that cannot be followed leaves each joint what it has by itself.
            with suppress(KinJointError):
                if runs := self._runs(links, names):
                    found |= {name: self._in_runs(name, runs, found[name]) for name in names}
        return found

    def _own_stops(self, name: str) -> list[Stop]:
        """By the solids of its two links, and by its limits."""
        drive = self._drives[name]
        ends = list(self._obstacles.stops(drive, self._joints[name].bodies))
        for tie in self._mechanism.ties_between.get(frozenset(drive.tie.groups), ()):
            for slide, limits in ((False, tie.turn_limits), (True, tie.slide_limits)):
                rate = rate_of(tie, slide, drive) if limits != NO_LIMITS else 0.0
                for sense, limit in zip((-1, 1), limits, strict=True):
                    if limit is not None and abs(rate) > 1e-9:
                        value = sense * max(sense * (limit - tie.saved(slide)), 0.0) / rate
                        ends[sense * rate > 0] = min(
                            Stop(value, End(value)), ends[sense * rate > 0], key=lambda s: abs(s.last)
                        )
        return ends

    @cached_property
    def _loops(self) -> list[frozenset[int]]:
        """The sets of links whose joints cannot move one at a time."""
        pairs = [self._obstacles.pair(tie.groups) for tie in self._mechanism.ties]
        for bound in self._mechanism.laws:
            pairs += [self._obstacles.pair((a, b)) for a in bound.leader.groups for b in bound.follower.groups]
        graph = nx.Graph([tuple(pair) for pair in pairs if len(pair) == 2])
        return [frozenset(links) for links in nx.biconnected_components(graph) if len(links) > 2]

    @cached_property
    def _handles(self) -> list[tuple[str, bool]]:
        def is_in_a_loop(name: str) -> bool:
            return any(self._obstacles.pair(self._mechanism.tie_named(name).groups) <= links for links in self._loops)

        return [handle for handle in independent_joints(self._mechanism) if is_in_a_loop(handle[0])][:_MOST_HANDLES]

    def _runs(self, links: frozenset[int], names: list[str]) -> list[_Run]:
        """A loop of one freedom is run by a joint that meets no dead point, or else by several in turn."""
        own = [
            each for each in self._handles if self._obstacles.pair(self._mechanism.tie_named(each[0]).groups) <= links
        ]
        if len(own) != 1:
            tracker = self._tracker(self._handles) if own else None
            return [
                self._run(tracker, self._handles.index(each), sense, names)
                for each in own
                for sense in (-1, 1)
                if tracker
            ]
        others = [each for each in self._handles if each != own[0]]
        ranked = [(name, self._drives[name].slide) for name in ranked_joints(self._mechanism) if name in names]
        tried: list[list[_Run]] = []
        for handle in list(dict.fromkeys([*own, *ranked]))[:_MOST_TRIED]:
            tracker = self._tracker([handle, *others])
            tried.append([self._run(tracker, 0, sense, names) for sense in (-1, 1)])
            if not any(run.is_dead for run in tried[-1]):
                tried = tried[-1:]
                break
        return [run for both in tried for run in self._until_parts_meet(both, links)]

    def _tracker(self, handles: Sequence[tuple[str, bool]]) -> Tracker:
        return Tracker(
            driven_links(self._mechanism, [(self._mechanism.tie_named(name), slide) for name, slide in handles])
        )

    def _run(self, tracker: Tracker, handle: int, sense: int, names: list[str]) -> _Run:
        drive = tracker.linkage.drivers[handle]
        far = (
            np.eye(len(tracker.linkage.drivers))[handle]
            * sense
            * (SIZES * self._mechanism.size if drive.slide else math.tau)
        )
        run = self._stopped(tracker.follow(partial(np.outer, b=far), np.array([0.0, 1.0])).state, names)
        if run.end is None and 1 < (further := min(self._times_to_an_end(run))) < MOST_TURNS:
            far *= math.ceil(further + 0.01)
            return self._stopped(tracker.follow(partial(np.outer, b=far), np.array([0.0, 1.0])).state, names)
        return run

    def _times_to_an_end(self, run: _Run) -> Iterator[float]:
        """How often the run must be repeated until a joint that it winds on, as a screw does, can go no further."""
        yield math.inf
        for name, changes in run.changes.items():
            if abs(gain := float(changes[-1])) > 1e-6 * self._unit(name):
                yield (abs(self._stops[name][gain > 0].last) + SLACK * self._unit(name)) / abs(gain)

    def _stopped(self, state: State, names: list[str]) -> _Run:
        """Where the first joint passes a stop of its own."""
        count = max(state.reached, 1)
        values = {name: state.joint_values(self._drives[name].tie, self._drives[name].slide)[:count] for name in names}
        changes = {name: each - each[0] for name, each in values.items()}
        first, last, end = math.inf, count - 1.0, End(0.0) if state.failure else None
        for name in names:
            for sense, stop in zip((-1, 1), self._stops[name], strict=True):
                passed = crossing(sense * changes[name], abs(stop.last) + SLACK * self._unit(name))
                if passed < first:
                    first, last, end = passed, crossing(sense * changes[name], abs(stop.end.value)), stop.end
        is_dead = first == math.inf and state.failure is not None and state.failure.kind != "limit"
        return _Run(state, changes, last, end, is_dead)

    def _unit(self, name: str) -> float:
        return self._mechanism.size if self._drives[name].slide else 1.0

    def _until_parts_meet(self, both: list[_Run], links: frozenset[int]) -> list[_Run]:
        """Links that share a joint have had their say in its stops."""
        jointed = {self._obstacles.pair(drive.tie.groups) for drive in self._drives.values()}
        met: dict[object, list[tuple[float, Passing] | None]] = {}
        for side, run in enumerate(both):
            # What is clear for a whole cycle one way is clear the other way.
            if side and not met and run.end is None and all(self._returns(*each) for each in run.changes.items()):
                break
            frames = np.arange(math.ceil(run.last) + 1)
            for each in self._obstacles.passings(run.state, frames, lambda pair: pair <= links and pair not in jointed):
                if len(frames) > 1 and (frame := each.first_meeting()) < run.last:
                    met.setdefault(each.parts, [None, None])[side] = frame, each
        for found in met.values():
            room = (
                np.interp(each[0], np.arange(len(run.state.travel)), run.state.travel) if each else 1.0
                for each, run in zip(found, both, strict=True)
            )
            parts = next(filter(None, found))[1].parts
            if sum(room) > _LOCKED and not overlap_of(parts[0].part, parts[1].part):
                both = [
                    run._replace(last=each[0], end=self._obstacles.meeting(parts))
                    if each and each[0] < run.last
                    else run
                    for each, run in zip(found, both, strict=True)
                ]
        return both

    def _returns(self, name: str, changes: Array) -> bool:
        gain = float(changes[-1])
        return abs(gain if self._drives[name].slide else math.remainder(gain, math.tau)) < 1e-6 * self._unit(name)

    def _in_runs(self, name: str, runs: list[_Run], own: Travel) -> Travel:
        ends = []
        for sense, bound in ((-1, own.low), (1, own.high)):
            best = End(0.0)
            for run in runs:
                changes = sense * run.changes[name]
                final = float(np.interp(run.last, np.arange(len(changes)), changes))
                most = max(final, _peak(changes[: int(run.last) + 1]))
                found = End(sense * most)
                if run.end is None and final > 1e-6 * self._unit(name):
                    found = bound
                elif run.end and run.end.where and final >= most and np.ptp(changes) > 1e-6 * self._unit(name):
                    found = run.end._replace(value=sense * final)
                best = max(
                    found, best, key=lambda end: (round(sense * end.value / self._unit(name), 6), bool(end.where))
                )
            ends.append(
                best._replace(value=sense * min(sense * best.value, abs(bound.value))) if not bound.where else best
            )
        return Travel(own.drive, *ends)


def crossing(values: Array, level: float) -> float:
    """The frame, with its fraction, at which they first rise above a level."""
    if not len(above := np.flatnonzero(values > level)):
        return math.inf
    frame = int(above[0])
    return frame - float((values[frame] - level) / (values[frame] - values[frame - 1])) if frame else 0.0


def _peak(values: Array) -> float:
    """A turning point lies between two frames, on the parabola through three."""
    top = int(values.argmax())
    if not 0 < top < len(values) - 1 or (bend := 2 * values[top] - values[top - 1] - values[top + 1]) <= 0:
        return float(values[top])
    return float(values[top] + (values[top + 1] - values[top - 1]) ** 2 / (8 * bend))
