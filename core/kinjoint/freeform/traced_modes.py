"""The branches of any jointed mechanism of one freedom, found dyad by dyad and then followed.

This proves nothing. It serves where the search by intervals cannot: in space, and where links can fold onto each other.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from copy import copy

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.freeform.result import Branch, Branches, from_nearest
from kinjoint.geometry.transforms import Array, apply, identities, norm, unit
from kinjoint.motion.driven_links import driven_links
from kinjoint.motion.joint_space import JointSpace, Place
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.planning.root_choice import TOUCHING
from kinjoint.motion.planning.state import State
from kinjoint.motion.planning.steps import Carry, Intersect, Orient, Ride, Step
from kinjoint.motion.planning.steps import Place as Shift
from kinjoint.motion.reach import SIZES, independent_joints
from kinjoint.motion.tracker import Tracker
from kinjoint.progress import Progress
from kinjoint.rigidity.equations import Equations

_POSITIONS, _RANDOM_STARTS, _MOST_BRANCHES, _MOST_PLACEMENTS = 360, 300, 32, 6000
MOST_LINKS = 60
# Free of units: the longest step, and the shortest before a branch is given up.
_LONGEST, _SHORTEST = 0.15, 1e-5


def traced_branches(mechanism: Mechanism, share: float, remarks: list[str], progress: Progress | None) -> Branches:
    search, assembly = _Search(mechanism, share), mechanism.analysis.assembly
    for count, seed in enumerate(search.seeds()):
        if progress:
            progress("Following branches", len(search.paths), len(search.paths) + 1)
        search.take(seed, is_saved=not count)
        if len(search.paths) >= _MOST_BRANCHES:
            remarks = [f"Only the first {_MOST_BRANCHES} branches are listed.", *remarks]
            break
    folds = "It can also fold so that links lie on each other and gain a freedom. Those ways are not listed."
    cut = "A branch could not be followed to its end."
    warnings = [
        search.method,
        *[folds] * search.folds,
        *[cut] * any(not closed for _, closed in search.paths),
        *remarks,
    ]
    branches = sorted(
        (search.branch(*path, not number) for number, path in enumerate(search.paths)), key=lambda b: not b.current
    )
    analysis = mechanism.analysis
    return Branches(
        assembly,
        tuple(branches),
        (),
        (),
        False,
        share * mechanism.size,
        tuple(warnings),
        analysis.rigid_groups,
        analysis,
    )


class _Search:
    """`paths` hold the groups' moves along each branch, and whether it closes."""

    def __init__(self, mechanism: Mechanism, share: float) -> None:
        self.mechanism, self.space, self._sag = (
            mechanism,
            JointSpace(mechanism),
            4 * max(share, 3 * mechanism.analysis.play / mechanism.size),
        )
        self.paths, self._seen, self.folds, self.method = list[tuple[Array, bool]](), list[Array](), False, ""
        self._shown = [group for group in range(1, len(mechanism.names)) if group not in mechanism.idle_groups]
        centres = [np.mean([t.frames[0, :3, 3] for t in mechanism.ties if g in t.groups], axis=0) for g in self._shown]
        self._marks = np.array(centres)[:, None] + self.space.length * np.eye(4, 3)

    def _look(self, moves: Array) -> Array:
        """Four points of each link. Idle spins do not show."""
        points = apply(moves[..., self._shown, None, :, :], self._marks) / self.space.length
        return points.reshape(*moves.shape[:-3], self._marks.size)

    def _is_known(self, looks: Array) -> Array:
        known = np.zeros(len(looks), dtype=bool)
        for path in self._seen:
            starts, ways = path[:-1], np.diff(path, axis=0)
            along, lengths = looks @ ways.T - (starts * ways).sum(axis=1), (ways**2).sum(axis=1) + 1e-300
            squares = (looks**2).sum(axis=1)[:, None] - 2 * looks @ starts.T + (starts**2).sum(axis=1)
            shares = np.clip(along / lengths, 0, 1)
            known |= (squares - shares * (2 * along - shares * lengths)).min(axis=1) < looks.shape[1] * (
                3 * self._sag
            ) ** 2
        return known

    def seeds(self) -> Iterator[Place]:
        """The saved pose, and then poses that lie on no branch so far."""
        yield self.space.rest
        handles = independent_joints(self.mechanism)
        linkage = driven_links(self.mechanism, [(self.mechanism.tie_named(name), slide) for name, slide in handles])
        steps = Tracker(linkage).plan.steps if handles else ()
        if steps and all(isinstance(step, Intersect | Carry | Orient | Shift | Ride) for step in steps):
            tried = f"Each dyad was tried both ways at {_POSITIONS} values of {handles[0][0]}."
            self.method = f"{tried} A short branch may lie between."
            far = SIZES * self.mechanism.size / 2 if handles[0][1] else math.pi
            values = far * (2 * (np.arange(_POSITIONS) + 0.382) / _POSITIONS - 1)
            for moves in self._assemblies(
                State(linkage, values[:, None]), list(steps), np.ones(_POSITIONS, dtype=bool)
            ):
                yield from self._unknown(moves)
        else:
            self.method = f"Branches were sought from {_RANDOM_STARTS} random starts, which may miss one."
            random, rest = np.random.default_rng(0), self.space.rest
            starts = (
                self.space.moved(rest, random.uniform(-math.pi, math.pi, len(self.space.owners)))
                for _ in range(_RANDOM_STARTS)
            )
            for place in filter(None, (self.space.closed(start, 30) for start in starts)):
                yield from self._unknown(place.moves[None])

    def _unknown(self, moves: Array) -> Iterator[Place]:
        """A few failures in a row mean that the others would fail too."""
        looks, failures = self._look(moves), 0
        while failures < 4 and len(left := np.flatnonzero(~self._is_known(looks))):
            chosen, count = left[len(left) * (1 + failures) // 5], len(self.paths)
            closed = self.space.closed(self.space.placed(moves[chosen]))
            if closed and not self._is_known(self._look(closed.moves[None]))[0]:
                yield closed
            failures += count == len(self.paths)
            moves, looks = np.delete(moves, chosen, axis=0), np.delete(looks, chosen, axis=0)

    def _assemblies(self, state: State, steps: list[Step], possible: Array) -> Iterator[Array]:
        """For each choice of branches, the groups' moves at those values of the driver where the dyads reach."""
        for index, step in enumerate(steps):
            with np.errstate(all="ignore"):
                if not (isinstance(step, Intersect) and step.sphere):
                    step.run(state)
                    continue
                middle, line, half, room, firmness = step.chord(state)
                is_firm = firmness > 1e-10
                self.folds |= bool((possible & ~is_firm).sum() > 2)
                possible, reach = possible & is_firm & (room > TOUCHING), np.sqrt(half)[:, None] * line
            for sign in (1, -1) if possible.any() else ():
                other = copy(state)
                other.found, other.turns, other.moves = (
                    {**state.found, step.unknown: middle + sign * reach},
                    dict(state.turns),
                    dict(state.moves),
                )
                yield from self._assemblies(other, steps[index + 1 :], possible)
            return
        moves = np.stack([state.group_moves(group) for group in range(len(self.mechanism.names))], axis=1)[possible]
        self.folds |= not (is_placed := np.isfinite(moves).all(axis=(1, 2, 3))).all()
        yield (moves := moves[is_placed])[self._closes(moves)]

    def _closes(self, moves: Array) -> Array:
        """An overconstrained loop closes on only some of the ways in which its dyads do."""
        mechanism, ties = self.mechanism, [tie for tie in self.mechanism.ties if tie.declared]
        frames = np.array([tie.frames for tie in ties])
        equations = Equations([tie.rows for tie in ties], frames)
        errors = equations.evaluate(moves[:, np.array([tie.groups for tie in ties])] @ frames)[0]
        allowed = mechanism.allowed_error * (1 if mechanism.analysis.play else 0.01)
        return np.abs(errors / np.where(equations.in_lengths, mechanism.size, 1)).max(axis=1) < allowed

    def _tangents(self, place: Place) -> tuple[Array, Array]:
        """The motions that show, in columns, and how each changes the look."""
        free = self.space.free_steps(place)
        twists = np.einsum("gc,ci,cf->gfi", self.space.carries[self._shown], place.twists, free)
        points = apply(place.moves[self._shown, None], self._marks)[:, None]
        speeds = (twists[:, :, None, 3:] + np.cross(twists[:, :, None, :3], points)) / self.space.length
        looks, sizes, mixes = np.linalg.svd(speeds.swapaxes(0, 1).reshape(free.shape[1], -1).T, full_matrices=False)
        shows = sizes > 1e-3 * sizes[0]
        return free @ mixes[shows].T / sizes[shows], looks[:, shows]

    def take(self, seed: Place, is_saved: bool) -> None:
        (motions, looks), jacobian = self._tangents(seed), seed.jacobians[0]
        if norm(jacobian @ unit(motions[:, 0])) > self.space.weak and not is_saved:
            return
        if looks.shape[1] > 1 and not is_saved:
            self.folds = True
            return
        ahead, closed = self._followed(seed, looks[:, 0])
        behind = [] if closed else self._followed(seed, -looks[:, 0])[0][:0:-1]
        if len(moves := np.array([*behind, *ahead])) > 1:
            self.paths.append((moves, closed))
            self._seen.append(self._look(moves))
        elif is_saved:
            raise KinJointError(
                f"The motion of '{self.mechanism.analysis.assembly.name}' cannot be followed. Simulate it instead."
            )

    def _followed(self, place: Place, heading: Array) -> tuple[list[Array], bool]:
        """Straight on wherever branches cross, until it is back at its start."""
        moves, start, first, length = [place.moves], self._look(place.moves), heading, 0.01
        while (
            len(moves) < _MOST_PLACEMENTS
            and length > _SHORTEST
            and np.abs(here := self._look(place.moves)).max() < 8 * SIZES
        ):
            motions, looks = self._tangents(place)
            mix = looks.T @ heading / max(float(norm(looks.T @ heading)), 1e-300)
            heading, size = looks @ mix, float(np.abs(looks @ mix).max())
            home = float((start - here) @ heading)
            if (
                len(moves) > 3
                and 0 < home * size <= length
                and heading @ first > 0.9
                and np.abs(start - here - home * heading).max() < 8 * self._sag
            ):
                return [*moves, moves[0]], True
            found = self.space.closed(self.space.moved(place, motions @ mix * length / size))
            bend = float(np.abs(self._look(found.moves) - here - heading * length / size).max()) if found else math.inf
            if found and bend < 4 * self._sag:
                moves.append((place := found).moves)
            length = min(length * float(np.clip(math.sqrt(2.5 * self._sag / (bend + 1e-300)), 0.3, 1.5)), _LONGEST)
        return moves, False

    def branch(self, moves: Array, closed: bool, is_current: bool) -> Branch:
        mechanism, saved = self.mechanism, self._look(identities(moves.shape[1]))
        moves, nearest = from_nearest(moves, closed, int(norm(self._look(moves[:-1]) - saved).argmin()))
        moves = moves.copy()
        moves[..., :3, 3] += mechanism.origin - moves[..., :3, :3] @ mechanism.origin
        by_body = {body.id: moves[:, mechanism.group.get(body.id, 0)] for body in mechanism.analysis.assembly.bodies}
        joints = (
            joint
            for joint in mechanism.analysis.joints
            if not joint.implied and joint.type not in ("fixed", "prismatic")
        )
        points = mechanism.points or {joint.name: (joint.bodies[1], np.array(joint.origin)) for joint in joints}
        return Branch(
            closed,
            {name: apply(by_body[body], at) for name, (body, at) in points.items()},
            by_body,
            nearest,
            is_current,
        )
