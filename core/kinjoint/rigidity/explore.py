"""The finite motions of one block, found by stepping along its constraint manifold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.linear_algebra import Modes, independent_rows, weak_modes
from kinjoint.geometry.transforms import Array, norm
from kinjoint.model.kinds import rows_of
from kinjoint.rigidity.solving.settle import settle
from kinjoint.rigidity.system import System, longest
from kinjoint.rigidity.tolerances import RANK

# Radians, or lengths of the system. The shorter ones are for a mechanism near the end of its travel.
_STEPS = (0.25, 0.06, 0.015, 0.004)
_HOPS = 6
_LOWER_PAIRS = {rows_of(kind) for kind in ("revolute", "prismatic", "cylindrical", "spherical", "planar")}


@dataclass(frozen=True, eq=False)
class Sample:
    """A pose, an orthonormal basis of the finite motions there, and its error."""

    moves: Array
    tangent: Array
    noise: float


@dataclass(frozen=True, eq=False)
class BlockMotion:
    """`slack` is the largest singular value taken for zero, and `firmness` the next one.

    A `shaky` block has more first-order motions than finite ones at every pose, not only at rest.
    """

    instantaneous: int
    samples: list[Sample]
    slack: float
    firmness: float
    narrow: bool
    shaky: bool = False

    @property
    def finite(self) -> int:
        return max((sample.tangent.shape[1] for sample in self.samples), default=0)


def explore(system: System, slack: float, random: np.random.Generator) -> BlockMotion:
    """Count and sample a closed block's motions. Up to about `slack`, a singular value may be zero."""
    rest = system.rest()
    gap = system.gap(rest)
    cutoff = max(RANK, 30 * gap)
    modes = weak_modes(system.jacobian(rest), max(cutoff, 3 * slack))
    count = modes.count_within(cutoff, slack)
    walker = _Walker(system, gap, modes.value(count - 1), random)
    if len(system.rows) == 1 and system.rows[0] in _LOWER_PAIRS:
        return BlockMotion(count, walker.screwed_samples(modes, count), walker.slack, modes.value(count), False)
    samples = walker.regular_samples(rest, modes.vectors[:, :count]) if count else []
    shaky = False
    if samples:
        # Two poses either side of a turning point can look alike. The one between them does not.
        samples.append(walker.sample(rest, modes, count))
    elif count:
        samples, shaky = walker.singular_samples(modes.vectors[:, :count], 10 * cutoff)
    return BlockMotion(
        count, samples, walker.slack, modes.value(count), _narrow(modes, count, system.node_count), shaky
    )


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
                return found.moves
        return None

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
        rest, samples, shaky = self.system.rest(), [], False
        for _ in range(_HOPS):
            step = _STEPS[0] * self._direction(kernel)
            found = settle(self.system, self.system.displace(rest, step))
            travel = longest(self.system.step_between(rest, found.moves))
            if found.gap > self._allowed_gap(step) or travel < max(_STEPS[-1], 10 * np.sqrt(self.gap)):
                continue
            modes = weak_modes(self.system.jacobian(found.moves), cutoff)
            if not (count := modes.count_below(cutoff)):
                continue
            if self.regular_samples(found.moves, modes.vectors[:, :count]):
                samples.append(self.sample(found.moves, modes, count))
            else:
                samples.append(self._finite_part(found.moves, modes.vectors[:, :count]))
                shaky = True
        return samples, shaky or not samples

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
