"""Which constraints repeat each other, and which simpler ones would do the same job."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from kinjoint.geometry.linear_algebra import self_stresses
from kinjoint.geometry.transforms import Array, norm
from kinjoint.model.kinds import Row, rows_of
from kinjoint.rigidity.blocks import Block, split_blocks
from kinjoint.rigidity.explore import BlockMotion
from kinjoint.rigidity.motion_space import MotionSpace

# In order of preference. None is no constraint at all; joints on FreeCAD's toolbar come next.
_SIMPLER = (
    None,
    "spherical",
    "cylindrical",
    "revolute",
    "prismatic",
    "planar",
    "universal",
    "line-line-parallel",
    "line-line-perpendicular",
    "line-plane-distance",
    "point-line-coincident",
    "point-plane-distance",
)
# Of a large block's stresses, a few random ones show every constraint that takes part. Advice needs more.
_ENOUGH_TO_SEE, _MOST_ADVISED = 12, 48


@dataclass(frozen=True)
class Simplification:
    """Change `constraint` to `kind`, or delete it if that is None, and `removes` equations go."""

    constraint: str
    kind: str | None
    removes: int


@dataclass(frozen=True)
class Redundancy:
    """`count` equations of these constraints repeat others. The simplifications can all be made together."""

    constraints: tuple[str, ...]
    count: int
    simplifications: tuple[Simplification, ...]


def find_redundancies(space: MotionSpace) -> list[Redundancy]:
    framework = space.framework
    motion_at = {int(block.constraints[0]): motion for block, motion in zip(space.blocks, space.motions, strict=True)}
    found = []
    for block in split_blocks(framework.ends, np.arange(len(framework.constraints))):
        motions = [motion_at[index] for index in block.constraints.tolist() if index in motion_at]
        surplus = sum(len(framework.rows[index]) for index in block.constraints) - 6 * (len(block.nodes) - 1)
        if count := surplus + sum(motion.instantaneous for motion in motions):
            found.append(_explain(space, block, motions, surplus, count))
    return found


def _explain(space: MotionSpace, block: Block, motions: list[BlockMotion], surplus: int, count: int) -> Redundancy:
    framework = space.framework
    system = framework.system(block)
    names = [framework.constraints[index].name for index in block.constraints]
    slack = max((motion.slack for motion in motions), default=0.0)
    least = max(1e-4, 3 * slack)
    stresses = self_stresses(system.jacobian(system.rest()), count, _ENOUGH_TO_SEE, slack)
    involved = np.bincount(system.equations.owners, (stresses**2).sum(axis=1)) > least**2 / len(stresses)
    # An equation that repeats another only at a singular pose is needed everywhere else.
    lasting = surplus + sum(motion.samples[0].tangent.shape[1] for motion in motions if motion.samples)
    simplifications = []
    if lasting > 0 and not any(motion.shaky for motion in motions):
        moves = np.linalg.solve(space.moves[0, block.nodes[0]], space.moves[0, block.nodes])
        stresses = self_stresses(system.jacobian(moves), lasting, _MOST_ADVISED, slack)
        # Joints to ground, and those made first, are the ones that an author would rather keep.
        order = sorted(range(len(names)), key=lambda index: (0 in block.ends[index], -index))
        for kind in _SIMPLER:
            for index in list(order) if stresses.shape[1] else ():
                dropped = dropped_rows(system.rows[index], kind) + np.searchsorted(system.equations.owners, index)
                if (left := stresses_without(stresses, dropped, least)) is not None:
                    stresses = left
                    order.remove(index)
                    simplifications.append(Simplification(names[index], kind, len(dropped)))
    return Redundancy(tuple(np.array(names, dtype=object)[involved]), count, tuple(simplifications))


@lru_cache(maxsize=1024)
def dropped_rows(rows: tuple[Row, ...], kind: str | None) -> Array:
    """The rows that go if a constraint is changed to this kind; none if the kind is not part of it."""
    kept = {_shape(row) for row in rows_of(kind, 1.0 if "distance" in kind else 0.0)} if kind else set()
    shapes = [_shape(row) for row in rows]
    return np.array([i for i, shape in enumerate(shapes) if shape not in kept and kept <= set(shapes)], dtype=int)


def _shape(row: Row) -> tuple[object, ...]:
    """A row apart from its distance, and from which of its two frames is named first."""
    return tuple((term.measure, term.axes) for term in row.terms)


def stresses_without(stresses: Array, dropped: Array, least: float) -> Array | None:
    """The stresses that remain if these rows go; None if one of them does not repeat the others."""
    if not 0 < len(dropped) <= stresses.shape[1] or norm(stresses[dropped]).min() <= least:
        return None
    _, values, directions = np.linalg.svd(stresses[dropped])
    return stresses @ directions[len(dropped) :].T if values[-1] > least else None
