"""Newton's method, for the links that no closed form places. It solves runs of frames at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinjoint.geometry.transforms import Array, apply, exp, identities, invert, log, norm, twist_basis
from kinjoint.model.law import gauge_rows
from kinjoint.motion.driven_links import DrivenLinks, Shapes
from kinjoint.motion.planning.state import Failure, State
from kinjoint.motion.planning.steps import Keys
from kinjoint.rigidity.equations import Equations

# Radians or sizes: the drivers' travel in one run of frames, and the most that Newton may correct a guess.
_RUN, _CORRECTION = 0.2, 0.25
_MOST_ENTRIES = 4_000_000


class Block:
    """The equations of some ties, in the twists of some links. Those links are numbered as they are given."""

    def __init__(self, saved: Shapes, links: Sequence[int], ties: Sequence[int]) -> None:
        linkage, frames = saved.linkage, saved.frames(ties)[0]
        rows = {tie: linkage.ties[tie].rows for tie in ties}
        laws = {tie: bound for tie, bound in linkage.laws.items() if tie in rows}
        for tie, bound in laws.items():
            rows[tie], rows[tie + 1] = gauge_rows(bound.law.leader.slide), gauge_rows(bound.law.follower.slide)
        self.equations = Equations(list(rows.values()), frames)
        self._laws = [(int(np.searchsorted(self.equations.owners, list(rows).index(tie))), laws[tie]) for tie in laws]
        place = {link: index for index, link in enumerate(links)}
        self.ends = np.array([[place.get(link, -1) for link in linkage.ends[tie].tolist()] for tie in ties])
        self.frames, self.length, mechanism = frames, linkage.size / 4, linkage.mechanism
        self._allowed = mechanism.allowed_error * (4 if mechanism.analysis.play else 1)
        self._weak = mechanism.weakness
        origins = [frames[self.ends == index][:, :3, 3] for index in range(len(links))]
        self.centres = np.array([points.mean(axis=0) if len(points) else np.zeros(3) for points in origins])
        self._scale = np.where(self.equations.in_lengths, 1 / self.length, 1.0)

    def linearised(self, frames: Array, bases: Array, phases: Array | None = None) -> tuple[Array, Array]:
        """The unit-free errors and Jacobian in each frame of the motion."""
        errors, wrenches = self.equations.evaluate(frames, phases)
        jacobian = np.zeros((*errors.shape, len(self.centres), 6))
        for side, links in enumerate(self.ends[self.equations.owners].T):
            (rows,) = np.nonzero(links >= 0)
            rates = np.einsum("nri,nrij->nrj", wrenches[:, rows], bases[:, links[rows]])
            jacobian[:, rows, links[rows]] += (2 * side - 1) * self._scale[rows, None] * rates
        for row, bound in self._laws:
            slopes = bound.slopes(errors[:, row]) * self._scale[row + 1] / self._scale[row]
            errors[:, row + 1] -= bound.change(errors[:, row])
            jacobian[:, row + 1] -= slopes[:, None, None] * jacobian[:, row]
            errors[:, row], jacobian[:, row] = 0, 0
        return errors * self._scale, jacobian.reshape(*errors.shape, -1)

    def saved_jacobian(self) -> Array:
        return self.linearised(self.frames[None], twist_basis(self.centres, self.length)[None])[1][0]

    def free_motions(self) -> Array:
        """The unit-free twists that the ties leave at the saved pose, as (links, 6, freedoms)."""
        jacobian = self.saved_jacobian()
        squares, vectors = np.linalg.eigh(jacobian.T @ jacobian)
        return vectors[:, squares < self._weak**2].reshape(len(self.centres), 6, -1)

    def holds(self, frames: Array) -> bool:
        """In every frame, with its links left where they were saved."""
        return not self._laws and bool(np.abs(self.equations.evaluate(frames)[0] * self._scale).max() < 1e-9)

    def freedoms_at(self, frames: Array, moves: Array) -> int:
        placed, moving = frames.copy(), self.ends >= 0
        placed[:, moving] = moves[self.ends[moving]] @ frames[:, moving]
        jacobian = self.linearised(placed, twist_basis(apply(moves, self.centres), self.length)[None])[1][0]
        return int((np.linalg.eigvalsh(jacobian.T @ jacobian) < self._weak**2).sum())

    def solve(self, frames: Array, guesses: Array, phases: Array, most: float) -> tuple[Array, Array, Array]:
        """The moves nearest to the guesses, their couplings' phases, and which frames closed within `most` of them.

        `frames` are global for placed links, and in the link for those of the block.
        """
        moves, moving, corrected = guesses, self.ends >= 0, np.zeros(len(guesses))
        placed, previous = frames.copy(), np.full(len(guesses), np.inf)
        for _ in range(25):
            placed[:, moving] = moves[:, self.ends[moving]] @ frames[:, moving]
            phases = self.equations.phases(placed, phases)
            bases = twist_basis(apply(moves, self.centres), self.length)
            errors, jacobian = self.linearised(placed, bases, phases)
            gaps = np.abs(errors).max(axis=1)
            # Rounding in a file leaves redundant equations a little at odds, so stalling counts as settled.
            settled = (gaps < 1e-13) | ((gaps < self._allowed) & (gaps > 0.9 * previous)) | ~(corrected < most)
            if settled.all():
                break
            normal = jacobian.swapaxes(1, 2) @ jacobian
            normal += (0.1 * gaps**2 + 1e-12)[:, None, None] * np.eye(normal.shape[-1])
            steps = -np.linalg.solve(normal, jacobian.swapaxes(1, 2) @ errors[..., None]).reshape(len(gaps), -1, 6, 1)
            steps[settled] = 0
            moves, previous = exp((bases @ steps)[..., 0]) @ moves, gaps
            corrected += norm(steps[..., 0]).max(axis=1)
        return moves, phases, (gaps < self._allowed) & (corrected < most)


@dataclass(frozen=True)
class Iterate:
    """Follow a block from the saved pose. If it is not `determined`, each frame moves it as little as it can."""

    text: str
    name: str
    links: tuple[int, ...]
    ties: tuple[int, ...]
    supports: tuple[int, ...]
    determined: bool

    @property
    def needs(self) -> Keys:
        return tuple(("move", link) for link in self.supports)

    @property
    def gives(self) -> Keys:
        return tuple(("move", link) for link in self.links)

    def run(self, state: State) -> None:
        block = Block(saved_shapes(state.linkage), self.links, self.ties)
        state.moves.update(dict.fromkeys(self.links, identities(1)))
        frames, travel = state.frames(list(self.ties)), state.travel
        if not self.determined and not state.heading and block.holds(frames):
            return
        moves = np.tile(np.eye(4), (len(frames), len(self.links), 1, 1))
        most = max(1, _MOST_ENTRIES // (6 * len(self.links) * max(len(block.equations.owners), 6 * len(self.links))))
        last, phases, span = 0, block.equations.phases(frames[:1]), _RUN
        # A block with freedoms left has no guess to go by, and no branch to keep.
        correction = _CORRECTION * (1 if self.determined else 4)
        while last + 1 < state.reached:
            if progress := state.linkage.mechanism.progress:
                progress("Closing loops", last, state.reached)
            end = int(
                np.clip(np.searchsorted(travel, travel[last] + span), last + 2, min(state.reached, last + 1 + most))
            )
            found, turned, closed = block.solve(
                frames[last + 1 : end], self._guess(state, moves, last, end), phases, correction
            )
            if count := int(np.r_[closed, False].argmin()):
                moves[last + 1 : last + 1 + count], phases = found[:count], turned[count - 1 : count]
                last += count
            else:
                state.fail(Failure(last + 1, f"no pose of {self.name} was found beyond this one", "locked"))
            span = min(1.5 * span, _RUN) if closed.all() else span / 2
        state.moves |= {link: moves[:, index] for index, link in enumerate(self.links)}

    def _guess(self, state: State, moves: Array, last: int, end: int) -> Array:
        """Carry on as over the last stretch, which takes a loop straight through a change point."""
        back = max(int(np.searchsorted(state.travel, state.travel[last] - 1e-3)) - 1, 0)
        came = state.path[last] - state.path[back]
        if state.heading and came @ came < 1e-12:
            twists = np.array([state.heading.get(link, np.zeros(6)) for link in self.links])
            return exp(state.travel[last + 1 : end, None, None] * twists)
        if not (self.determined or state.heading) or came @ came < 1e-12:
            return np.repeat(moves[last : last + 1], end - last - 1, axis=0)
        shares = (state.path[last + 1 : end] - state.path[last]) @ came / (came @ came)
        return exp(shares[:, None, None] * log(moves[last] @ invert(moves[back]))) @ moves[last]


def saved_shapes(linkage: DrivenLinks) -> Shapes:
    return linkage.shapes(np.zeros((1, len(linkage.drivers))))
