"""What the solids of a mechanism put in the way of its joints and its motions."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kinjoint.geometry.transforms import Array, invert
from kinjoint.geometry.way import Way
from kinjoint.motion.gearing import Drive, is_coupling
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.planning.state import State
from kinjoint.rigidity.link_solids import carriers_of_idle, link_solids
from kinjoint.solids.distances.gaps import least_gaps
from kinjoint.solids.distances.leaving import exits
from kinjoint.solids.distances.paths import DEEP, TOUCH, first_meeting
from kinjoint.solids.distances.skins import Posed, skin_of
from kinjoint.solids.distances.stops import stops
from kinjoint.solids.parts import Part


class End(NamedTuple):
    """A joint's change from the saved pose. If solids end it there, `where` says how: they meet, or one `leaves`."""

    value: float
    where: str = ""
    leaves: bool = False


class Stop(NamedTuple):
    """A joint that is taken beyond `last` cannot go on. Its travel is then said to stop at `end`."""

    last: float
    end: End


class Passing(NamedTuple):
    """Two parts, the first one's poses as the second sees them, and the least that their boxes leave between them."""

    parts: tuple[Posed, Posed]
    seen: Array
    least: Array
    depth: float

    def first_meeting(self, frames: slice = slice(None)) -> float:
        return first_meeting(skin_of(self.parts[0].part), skin_of(self.parts[1].part), self.seen[frames], self.depth)


class Obstacles:
    """Links are rigid groups with the idle parts that they carry. Teeth in mesh are meant to meet."""

    def __init__(self, mechanism: Mechanism, parts: Sequence[Part] | None = None) -> None:
        self._mechanism, analysis = mechanism, mechanism.analysis
        self.link, self.parts = carriers_of_idle(analysis), link_solids(analysis, parts)
        laws = {self.pair(map(mechanism.group.__getitem__, law.bodies)): law for law in analysis.assembly.laws}
        self._meshing = {self.pair(tie.groups) for tie in mechanism.ties if is_coupling(tie) and tie.acts_as != "screw"}
        self._meshing |= {pair for pair, law in laws.items() if law.ratio}
        self._on_cams = set(laws)

    def pair(self, groups: Iterable[int]) -> frozenset[int]:
        return frozenset(self.link[group] for group in groups)

    def meeting(self, parts: Sequence[Posed]) -> End:
        return End(0.0, " meets ".join(self._mechanism.labels[each.part.body.id] for each in parts))

    def stops(self, drive: Drive, bodies: Sequence[str]) -> tuple[Stop, Stop]:
        """Of one joint by itself, between its two links. `bodies` are those that it joins."""
        mechanism, pair = self._mechanism, self.pair(drive.tie.groups)
        still, moving = (self.parts[self.link[group]] for group in drive.tie.groups)
        frame = drive.way.frame.copy()
        frame[:3, 3] += mechanism.origin
        way, ends = Way(frame, drive.way.turn, drive.way.slide), [Stop(end, End(end)) for end in (-math.inf, math.inf)]
        if not still or not moving or len(pair) < 2:
            return ends[0], ends[1]
        far = mechanism.size / abs(way.slide) if way.slide else math.tau
        if way.slide:
            is_recognised = mechanism.analysis.assembly.source == "contacts"
            whole = [each for each in (*moving, *still) if is_recognised and each.part.body.id in bodies]
            for out in exits(moving, still, frame[:3, 2], whole):
                runner, guide = (each.part.body.id for each in out.parts)
                where = f"{mechanism.labels[runner]} would leave {mechanism.labels[guide]}"
                last = out.parted / way.slide
                ends[math.copysign(1, last) > 0] = Stop(last, End(out.tipping / way.slide, where, leaves=True))
        if pair not in self._meshing | self._on_cams:
            for side, end in enumerate(stops(moving, still, way, (max(ends[0].last, -far), min(ends[1].last, far)))):
                if end.parts:
                    ends[side] = Stop(end.value, self.meeting(end.parts)._replace(value=end.value))
        return ends[0], ends[1]

    def passings(
        self, state: State, frames: Array, wanted: Callable[[frozenset[int]], bool], reach: float = 0.0
    ) -> Iterator[Passing]:
        """Of the parts of the wanted pairs of links whose boxes may come within reach, over these frames."""
        groups = self._mechanism.analysis.rigid_groups
        moves = {link: state.body_moves(groups[link][0])[frames] for link, own in self.parts.items() if own}
        boxes = {link: _boxes(moves[link], self.parts[link]) for link in moves}
        wholes = {link: (low.min(axis=(0, 1)), high.max(axis=(0, 1))) for link, (low, high) in boxes.items()}
        for one, other in itertools.combinations(moves, 2):
            pair, (a, b) = frozenset((one, other)), (wholes[one], wholes[other])
            if pair in self._meshing or not wanted(pair) or (a[0] > b[1] + reach).any() or (b[0] > a[1] + reach).any():
                continue
            (low, high), (floor, ceiling) = boxes[one], boxes[other]
            near = np.any(np.all((low[:, None] <= ceiling + reach) & (floor <= high[:, None] + reach), axis=3), axis=2)
            relative = invert(moves[other]) @ moves[one]
            for first, second in np.argwhere(near).tolist():
                guest, host = self.parts[one][first], self.parts[other][second]
                seen = invert(host.matrix) @ relative @ guest.matrix
                least = least_gaps(skin_of(guest.part), skin_of(host.part), seen)
                yield Passing((guest, host), seen, least, DEEP if pair in self._on_cams else TOUCH)


def _boxes(moves: Array, parts: Sequence[Posed]) -> tuple[Array, Array]:
    """Global, for each part over each stretch of frames."""
    matrices = moves @ np.array([each.matrix for each in parts])[:, None]
    own = np.array([skin_of(each.part).box for each in parts])
    middles = np.einsum("pnij,pj->pni", matrices[..., :3, :3], own.mean(axis=1)) + matrices[..., :3, 3]
    halves = np.einsum("pnij,pj->pni", np.abs(matrices[..., :3, :3]), np.ptp(own, axis=1) / 2)
    low, high, starts = middles - halves, middles + halves, np.arange(0, len(moves), max(len(moves) // 16, 1))
    # A stretch ends where the next begins.
    later = np.minimum(np.r_[starts[1:], len(moves)], len(moves) - 1)
    return (
        np.minimum(np.minimum.reduceat(low, starts, axis=1), low[:, later]),
        np.maximum(np.maximum.reduceat(high, starts, axis=1), high[:, later]),
    )
