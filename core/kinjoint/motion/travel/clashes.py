"""The first moment at which two parts run into each other, and the least clearance over a motion."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from kinjoint import words
from kinjoint.geometry.transforms import Array, apply, invert
from kinjoint.motion.motion import Motion, Stop, values_at
from kinjoint.motion.travel.obstacles import Obstacles, Passing
from kinjoint.motion.travel.overruns import first_overrun
from kinjoint.progress import Progress, reporting
from kinjoint.solids.distances.gaps import narrowest
from kinjoint.solids.distances.skins import skin_of
from kinjoint.solids.survey import Survey
from kinjoint.solids.touching.mesh_contacts import MESH_DEFLECTION


@dataclass(frozen=True)
class Clash:
    """`values` are those of the drivers."""

    bodies: tuple[str, str]
    time: float
    values: tuple[float, ...]
    message: str

    def __repr__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Clearance:
    """`frame` is the motion's frame that is nearest to the `time`."""

    distance: float
    bodies: tuple[str, str]
    frame: int
    time: float
    values: tuple[float, ...]
    message: str

    def __repr__(self) -> str:
        return self.message


class _Walk:
    """The frames that a motion was followed through, which are closer than its own and start at the saved pose."""

    def __init__(self, motion: Motion, survey: Survey) -> None:
        self.motion, track = motion, motion._track
        self.mechanism = track.state.linkage.mechanism
        self.obstacles = Obstacles(self.mechanism, survey.distinct)
        self.frames = np.arange(int(track.frames_at(motion.time)[-1]) + 1)
        self.start = int(track.frames_at(motion.time)[0])
        self._overlapping = {frozenset(overlap.parts) for overlap in survey.overlaps}

    def passings(self, reach: float) -> Iterator[Passing]:
        found = self.obstacles.passings(self.motion._track.state, self.frames, lambda _: True, reach)
        return (each for each in found if frozenset(posed.part for posed in each.parts) not in self._overlapping)

    def names(self, passing: Passing) -> tuple[tuple[str, str], list[str]]:
        """The one that moves more comes first."""
        state = self.motion._track.state
        ids = [posed.part.body.id for posed in passing.parts]
        first, second = sorted(
            ids, key=lambda body: -np.abs(np.diff(state.body_moves(body)[self.frames], axis=0)).sum()
        )
        return (first, second), [self.mechanism.labels[body] for body in (first, second)]


def first_clash(motion: Motion, survey: Survey, progress: Progress | None = None) -> Clash | None:
    """Parts that overlap at the saved pose, and wheels in mesh, are meant to and are left out."""
    walk, first, found = _Walk(motion, survey), math.inf, None
    for passing in reporting(list(walk.passings(0.0)), "Looking for clashes", progress):
        end = None if first == math.inf else int(first) + 2
        frame = passing.first_meeting(slice(end)) if len(walk.frames) > 1 else math.inf
        # On the way from the saved pose to the first frame, it may have passed right through.
        if frame < walk.start and not _overlap_at(passing, walk.start):
            is_over = walk.start + 1 >= (end or len(walk.frames))
            frame = math.inf if is_over else walk.start + passing.first_meeting(slice(walk.start, end))
        if max(frame, walk.start) < first:
            first, found = max(frame, walk.start), passing
    if found is None:
        return None
    (time, values, where), (bodies, labels) = values_at(motion._track, first), walk.names(found)
    return Clash(bodies, max(time, float(motion.time[0])), values, f"{' runs into '.join(labels)}, with {where}.")


def _overlap_at(passing: Passing, frame: int) -> bool:
    skins = [skin_of(posed.part) for posed in passing.parts]
    for (guest, host), seen in ((skins, passing.seen[frame]), (skins[::-1], invert(passing.seen[frame]))):
        points, triangles = guest.spread
        depth = min(2 * MESH_DEFLECTION * min(guest.size, host.size), np.ptp(guest.box, axis=0).min() / 2)
        if host.triangles.enclose(apply(seen, points - depth * guest.triangles.normals[triangles])).sum() > 1:
            return True
    return False


def least_clearance(motion: Motion, survey: Survey, progress: Progress | None = None) -> Clearance | None:
    """Between two parts that move against each other, and do not touch at the saved pose. None if no two do."""
    walk, touching = _Walk(motion, survey), {frozenset(contact.parts) for contact in survey.contacts}
    least, found = math.inf, None
    # Most machines have two parts close together, so the far ones are looked at only if there are none.
    for reach in (0.01 * survey.size, 0.1 * survey.size, math.inf):
        passings = [each for each in walk.passings(reach) if frozenset(p.part for p in each.parts) not in touching]
        passings.sort(key=lambda each: -each.least[walk.start :].min() if each.least.min() > 0 else 0.0)
        for passing in reporting(passings, "Measuring clearances", progress):
            skins, seen = [skin_of(posed.part) for posed in passing.parts], passing.seen[walk.start :]
            if closer := narrowest(skins[0], skins[1], seen, passing.least[walk.start :], min(least, reach)):
                least, found = closer[0], (walk.start + closer[1], passing)
        if found:
            break
    if found is None:
        return None
    (time, values, where), (bodies, labels) = values_at(motion._track, found[0]), walk.names(found[1])
    time = max(time, float(motion.time[0]))
    frame, size = int(np.abs(motion.time - time).argmin()), f"{words.number(least)} {motion.analysis.assembly.unit}"
    message = f"The least clearance is {size}, between {words.listing(labels)}, in frame {frame}, with {where}."
    return Clearance(least, bodies, frame, time, values, message)


def clearance_at(motion: Motion, clash: Clash) -> Clearance:
    """That of a motion with a clash, which is none."""
    frame = int(np.abs(motion.time - clash.time).argmin())
    return Clearance(0.0, clash.bodies, frame, clash.time, clash.values, clash.message)


def stopped_at(motion: Motion, clash: Clash | None) -> Motion:
    """At the clash, or where a slide leaves its guide if that comes first."""
    overrun = first_overrun(motion._track, only_guides=True)
    time, values, where = values_at(motion._track, overrun.frame) if overrun else (math.inf, (), "")
    if clash and clash.time <= time:
        stop = Stop("clash", clash.time, clash.values, f"It stops where {clash.message}")
    elif overrun and time <= motion.time[-1]:
        stop = Stop("clash", time, values, f"It stops where {overrun.end.where}, with {where}.")
    else:
        return motion
    times: Array = motion.time[: max(int((motion.time < stop.time).sum()), 1)]
    warnings = tuple(
        text for text in motion.warnings if not (past := first_overrun(motion._track)) or text != past.warning
    )
    return replace(motion, time=times, stop=stop, warnings=warnings)
