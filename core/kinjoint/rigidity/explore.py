"""The finite motions of one block, found by stepping along its constraint manifold."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.linear_algebra import Modes, independent_rows, weak_modes
from kinjoint.geometry.transforms import Array, invert, norm, twist_basis
from kinjoint.model.kinds import rows_of
from kinjoint.rigidity.play import Wandering, wandering
from kinjoint.rigidity.solving.settle import Settled, settle
from kinjoint.rigidity.system import System, longest
from kinjoint.rigidity.tolerances import RANK

# Radians, or lengths of the system. The shorter ones are for a mechanism near the end of its travel.
_STEPS = (0.25, 0.06, 0.015, 0.004)
_HOPS, _MOST_AIMED_HOPS, _SHORT_STEPS = 6, 24, 8
_ROUNDING_OF_DOUBLES = 1e-10
LOWER_PAIRS = {rows_of(kind) for kind in ("revolute", "prismatic", "cylindrical", "spherical", "planar")}


@dataclass(frozen=True, eq=False)
class Sample:
    """A pose, an orthonormal basis of the finite motions there, and its error."""

    moves: Array
    tangent: Array
    noise: float


@dataclass(frozen=True, eq=False)
class BlockMotion:
    """`slack` is the largest singular value taken for zero, and `firmness` the next one.

    A `shaky` block has more first-order motions than finite ones at every pose, not only at rest. `play` is the
    length by which its constraints must give for the motions that are counted.
    """

    instantaneous: int
    samples: list[Sample]
    slack: float
    firmness: float
    narrow: bool
    shaky: bool = False
    play: float = 0.0

    @property
    def finite(self) -> int:
        return max((sample.tangent.shape[1] for sample in self.samples), default=0)


def explore(system: System, slack: float, random: np.random.Generator, give: float = 0.0) -> BlockMotion:
    """Count and sample a closed block's motions. Up to about `slack`, a singular value may be zero.

    `give` is the most play that a motion may need, as a share of the block's size.
    """
    rest = system.rest()
    gap = system.gap(rest)
    cutoff = max(RANK, 30 * gap)
    modes = weak_modes(system.jacobian(rest), max(cutoff, 3 * slack))
    count = modes.count_within(cutoff, slack)
    walker = _Walker(system, gap, modes.value(count - 1), random)
    if len(system.rows) == 1 and system.rows[0] in LOWER_PAIRS:
        return BlockMotion(count, walker.screwed_samples(modes, count), walker.slack, modes.value(count), False)
    samples = walker.regular_samples(rest, modes.vectors[:, :count]) if count else []
    shaky = False
    if samples:
        # Two poses either side of a turning point can look alike. The one between them does not.
        samples.append(walker.sample(rest, modes, count))
    elif count:
        samples, shaky = walker.singular_samples(modes.vectors[:, :count], 10 * cutoff)
    exact = BlockMotion(
        count, samples, walker.slack, modes.value(count), _narrow(modes, count, system.node_count), shaky
    )
    allowed = give * 2 * system.radius / system.length
    # A motion that only a mended conflict blocks is counted already, and its play is still to be measured.
    finite = exact.finite - (exact.finite == count and walker.slack > RANK)
    if allowed and (found := wandering(system, modes, finite, allowed)):
        return _with_play(system, modes, found, walker)
    return exact


def _with_play(system: System, modes: Modes, found: Wandering, walker: _Walker) -> BlockMotion:
    count = found.count
    samples = [walker.sample(pose, weak_modes(system.jacobian(pose), 0.0, count), count) for pose in found.poses]
    samples.append(walker.sample(system.rest(), modes, count))
    play = found.gap * system.length if found.gap > _ROUNDING_OF_DOUBLES else 0.0
    return BlockMotion(count, samples, modes.value(count - 1), modes.value(count), False, play=play)


def _narrow(modes: Modes, count: int, nodes: int) -> bool:
    """Is some motion held so much more weakly than the rest that it may be meant to be free?"""
    firmness = modes.value(count)
    steps = [modes.value(i + 1) / modes.value(i) for i in range(count, count + 3) if modes.value(i) < 0.05 / nodes]
    return firmness < 10 * RANK or firmness < 4 * modes.value(count - 1) or max(steps, default=0) > 20


class _Walker:
    def __init__(self, system: System, gap: float, slack: float, random: np.random.Generator) -> None:
        self.system, self.gap, self.slack, self.random = system, gap, slack, random

    def _direction(self, kernel: Array) -> Array:
        direction = kernel @ self.random.standard_normal(kernel.shape[1])
        return direction / longest(direction)

    def _allowed_gap(self, step: Array) -> float:
        return 1e-11 + 5 * (self.gap + self.slack * float(norm(step)))

    def _step(self, moves: Array, direction: Array, held: Array) -> Array | None:
        """The pose one step on with every freedom held, if the constraints can follow."""
        for length in _STEPS:
            allowed = self._allowed_gap(length * direction)
            # A first-order motion fails by the square of the step, which must stand out from the noise.
            if length < _STEPS[0] and allowed > 0.01 * length**2:
                break
            found = settle(self.system, self.system.displace(moves, length * direction), held, iterations=20)
            if found.gap <= allowed:
                return found.moves if length == _STEPS[0] or self._goes_on(moves, found.moves, held, allowed) else None
        return None

    def _goes_on(self, start: Array, moves: Array, held: Array, allowed: float) -> bool:
        """A point that runs nearly straight stays in its slot for one short step, and not for several."""
        system, step = self.system, self.system.step_between(start, moves)
        for _ in range(_SHORT_STEPS):
            weak = weak_modes(system.jacobian(moves), 0.0, len(held)).vectors[:, : len(held)]
            ahead = weak @ (weak.T @ step)
            step = ahead * norm(step) / max(float(norm(ahead)), 1e-300)
            found = settle(system, system.displace(moves, step), independent_rows(weak), iterations=20)
            # A wide gap is the end of a tiny travel, which the step has overshot.
            if found.gap > _SHORT_STEPS * allowed:
                return found.gap > 1e-3 * longest(step) ** 2
            moves = found.moves
        return True

    def regular_samples(self, moves: Array, kernel: Array) -> list[Sample]:
        """Two poses either side of this one; none unless a random first-order motion is a finite one."""
        direction, held, count = self._direction(kernel), independent_rows(kernel), kernel.shape[1]
        samples = []
        for signed in (direction, -0.8 * direction):
            if (moved := self._step(moves, signed, held)) is None:
                return []
            samples.append(self.sample(moved, weak_modes(self.system.jacobian(moved), 0.0, count), count))
        return samples

    def screwed_samples(self, modes: Modes, count: int) -> list[Sample]:
        """A lower pair alone keeps its twists in every pose, so it needs no settling."""
        system, at_rest = self.system, self.sample(self.system.rest(), modes, count)
        twists, direction = system.bases(at_rest.moves)[1] @ at_rest.tangent, self._direction(at_rest.tangent)
        poses = [system.displace(at_rest.moves, share * _STEPS[0] * direction) for share in (1, -0.8)]
        tangents = [np.linalg.qr(np.linalg.solve(system.bases(pose)[1], twists))[0] for pose in poses]
        return [*(Sample(*each, at_rest.noise) for each in zip(poses, tangents, strict=True)), at_rest]

    def sample(self, moves: Array, modes: Modes, count: int) -> Sample:
        noise = (1e-14 + self.system.gap(moves) + modes.value(count - 1)) / max(modes.value(count), 1e-300)
        return Sample(moves, modes.vectors[:, :count], min(30 * noise, max(noise, 0.01)))

    def singular_samples(self, kernel: Array, cutoff: float) -> tuple[list[Sample], bool]:
        """Hop off a singular pose in several directions, onto whichever branch is nearest each time."""
        rest, samples, shaky = self.system.rest(), list[Sample](), False
        for step, found in self._hops(kernel, samples):
            travel = longest(self.system.step_between(rest, found.moves))
            if found.gap > self._allowed_gap(step) or travel < max(_STEPS[-1], 10 * np.sqrt(self.gap)):
                continue
            modes = weak_modes(self.system.jacobian(found.moves), cutoff)
            if not (count := modes.count_below(cutoff)):
                continue
            if beside := self.regular_samples(found.moves, modes.vectors[:, :count]):
                samples += [self.sample(found.moves, modes, count), beside[0]]
            else:
                samples.append(self._finite_part(found.moves, modes.vectors[:, :count]))
                shaky = True
        return samples, shaky or not samples

    def _hops(self, kernel: Array, samples: list[Sample]) -> Iterator[tuple[Array, Settled]]:
        """At random, and then with each joint held open that has not moved in any of the `samples` so far."""
        system, rest = self.system, self.system.rest()
        for _ in range(_HOPS):
            step = _STEPS[0] * self._direction(kernel)
            yield step, settle(system, system.displace(rest, step))
        twists = np.concatenate(
            [np.zeros((1, 6, kernel.shape[1])), system.bases(rest)[1:] @ kernel.reshape(-1, 6, kernel.shape[1])]
        )
        basis, tries = twist_basis(system.frames[0, 0, :3, 3], system.radius), _MOST_AIMED_HOPS if samples else 0
        for index, (first, second) in enumerate(system.ends.tolist()):
            opening = np.linalg.solve(basis, twists[second] - twists[first])
            for _ in range(3 if np.abs(opening).max() > 1e-3 else 0):
                if not tries or any(_is_open(system, each.moves, index) for each in samples):
                    break
                tries, aimed = tries - 1, np.linalg.svd(opening)[2][0]
                step = kernel @ (aimed + 0.5 * self.random.standard_normal(len(aimed)) / np.sqrt(len(aimed)))
                step *= _STEPS[0] / longest(step)
                start = system.displace(rest, step)
                held = System([*system.rows, rows_of("fixed")], *_welded(system, start, index), system.least_length)
                yield step, settle(system, settle(held, start).moves)

    def _finite_part(self, moves: Array, kernel: Array, length: float = 0.01) -> Sample:
        """Of small steps along the kernel, what is left when the constraints have pulled back."""
        kept = []
        for direction in kernel.T:
            ahead, behind = (
                settle(self.system, self.system.displace(moves, sign * length * direction)).moves for sign in (1, -1)
            )
            across = self.system.step_between(moves, ahead) - self.system.step_between(moves, behind)
            kept.append(kernel.T @ across / (2 * length))
        directions, values, _ = np.linalg.svd(np.transpose(kept))
        return Sample(moves, kernel @ directions[:, values > 0.3], 10 * length**2)


def _is_open(system: System, moves: Array, constraint: int) -> bool:
    first, second = moves[system.ends[constraint]]
    return bool(np.abs(first - second)[:3].max(axis=0) @ np.r_[1, 1, 1, 1 / system.radius] > _STEPS[-1])


def _welded(system: System, moves: Array, constraint: int) -> tuple[Array, Array]:
    """The frames and the ends of the system with one more constraint, which holds this one as it stands."""
    ends, at = system.ends[constraint], system.frames_at(moves)[constraint, 1]
    return np.concatenate([system.frames, (invert(moves[ends]) @ at)[None]]), np.vstack([system.ends, ends])
