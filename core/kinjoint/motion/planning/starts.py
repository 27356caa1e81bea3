"""The ways in which a linkage can leave a pose at which branches meet, as a flat folded sheet does."""

from __future__ import annotations

import numpy as np

from kinjoint.geometry.transforms import Array, exp, log, norm, twist_basis, unit
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.planning.numeric import Block, saved_shapes
from kinjoint.motion.planning.planner import Start

# In radians or sizes of the drivers.
_FIRST_STEP = 0.02
_GUESSES, _MOST_WAYS, _MOST_LINKS = 96, 8, 40


def headings(linkage: DrivenLinks, direction: Array) -> list[Start]:
    """For a first step of the drivers in this direction. Only ways on which they leave no part free are told apart."""
    links, ties = list(range(1, len(linkage.members))), linkage.binding
    ties += range(len(linkage.ties) - len(linkage.drives), len(linkage.ties))
    if not 0 < len(links) <= _MOST_LINKS:
        return []
    block, random = Block(saved_shapes(linkage), links, ties), np.random.default_rng(0)
    free, basis = block.free_motions(), twist_basis(block.centres, block.length)
    if not free.shape[-1]:
        return []
    frames = linkage.shapes((_FIRST_STEP * unit(direction / linkage.units) * linkage.units)[None]).frames(ties)
    mixes = random.standard_normal((_GUESSES, free.shape[-1])) * random.uniform(1, 8, (_GUESSES, 1)) * _FIRST_STEP
    guesses = exp(np.einsum("lij,ljf,gf->gli", basis, free, mixes))
    moves, _, closed = block.solve(frames.repeat(_GUESSES, axis=0), guesses, block.equations.phases(frames), 1.0)
    ways: list[Array] = []
    for pose in moves[closed]:
        steps = np.linalg.solve(basis, log(pose)[..., None])[..., 0] / _FIRST_STEP
        is_new = all(norm(steps - other).max() > 0.1 * norm(steps).max() for other in ways)
        if (
            is_new
            and norm(steps).max() < 0.5 / _FIRST_STEP
            and block.freedoms_at(frames, pose) <= linkage.mechanism.analysis.idle
        ):
            ways.append(steps)
    ways.sort(key=lambda steps: round(float(norm(steps).sum()), 1))
    return [
        Start(heading=tuple(zip(links, (basis @ way[..., None])[..., 0], strict=True))) for way in ways[:_MOST_WAYS]
    ]
