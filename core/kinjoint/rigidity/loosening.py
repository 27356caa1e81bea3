"""Simplify constraints until none repeats another, without changing the motion.

The constraints' frames are global, and they hold.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from kinjoint.geometry.pose import matrices
from kinjoint.geometry.transforms import Array
from kinjoint.model.constraint import NO_LIMITS, Constraint
from kinjoint.model.kinds import COUPLINGS, rows_of
from kinjoint.rigidity.blocks import split_blocks
from kinjoint.rigidity.explore import explore
from kinjoint.rigidity.redundancy import dropped_rows, stresses_without
from kinjoint.rigidity.system import System

# A row must be this large a part of a dependency. One that barely repeats others would leave a wobble.
_FIRMLY = 0.02
_FLAT = ("planar", "plane-plane-distance", "plane-plane-coincident")
_AXIAL = ("cylindrical", "line-line-coincident")


class _Stage(NamedTuple):
    """Constraints of the kinds `of` may become a `kind`, or go if that is None.

    With `tilts_only`, angular rows go only where other angular rows repeat them. In a flat linkage that holds
    at every pose, whereas three points that keep a link level fail to when they come into line.
    """

    kind: str | None
    of: tuple[str, ...] = ()
    tilts_only: bool = False


_STAGES = (
    _Stage(None),
    _Stage("point-plane-distance", _FLAT, tilts_only=True),
    _Stage("spherical", ("revolute",), tilts_only=True),
    _Stage("cylindrical", ("prismatic",), tilts_only=True),
    _Stage("point-line-coincident", _AXIAL, tilts_only=True),
    _Stage("cylindrical", ("revolute",)),
    _Stage("line-line-parallel", _FLAT + _AXIAL),
)


def loosened(
    constraints: Sequence[Constraint], nodes: Mapping[str, int], kept: Collection[str], size: float, slack: float
) -> list[Constraint]:
    """Bodies with one number in `nodes` move as one, and 0 is ground. Up to about `slack`, a singular value is zero.

    The constraints named in `kept` stay as they are, and so do couplings and constraints with limits. A gear
    pair that repeats a parallelogram is what carries it through its flat pose.
    """
    ends = np.array([[nodes[body] for body in c.bodies] for c in constraints], dtype=int).reshape(-1, 2)
    positional = np.flatnonzero([constraint.kind not in COUPLINGS for constraint in constraints])
    graph = nx.MultiGraph(ends[positional].tolist())
    depth = nx.shortest_path_length(graph, 0) if 0 in graph else {}

    def importance(index: int) -> tuple[int, ...]:
        """Least are the joints far from ground, and those of links that carry nothing else, such as a ram."""
        pair = ends[index].tolist()
        return len(rows_of(constraints[index].kind)), -sum(depth.get(n, 0) for n in pair), min(map(graph.degree, pair))

    changes: dict[int, str | None] = {}
    for block in split_blocks(ends, positional):
        members = block.constraints.tolist()
        free = [i for i in members if constraints[i].name not in kept and not _limited(constraints[i])]
        if len(block.nodes) == 1:
            changes |= dict.fromkeys(free)
        elif len(members) > 1:
            chosen = [constraints[index] for index in members]
            frames = matrices([frame for c in chosen for frame in c.frames]).reshape(-1, 2, 4, 4)
            frames[..., :3, 3] -= frames[0, 0, :3, 3].copy()
            system = System([rows_of(c.kind, c.value, 1e-7 * size) for c in chosen], frames, block.ends, 0.005 * size)
            order = [members.index(index) for index in sorted(free, key=lambda index: (importance(index), -index))]
            at_ground = (ends[members] == 0).any(axis=1)
            changes |= {members[i]: kind for i, kind in _simplified(system, chosen, order, at_ground, slack)}
    leaner = (_as_kind(c, changes[index]) if index in changes else c for index, c in enumerate(constraints))
    return [constraint for constraint in leaner if constraint]


def _limited(constraint: Constraint) -> bool:
    return (constraint.turn_limits, constraint.slide_limits) != (NO_LIMITS, NO_LIMITS)


def _as_kind(constraint: Constraint, kind: str | None) -> Constraint | None:
    if kind is None:
        return None
    if kind.startswith("point-"):
        return replace(constraint, kind=kind, bodies=constraint.bodies[::-1], frames=constraint.frames[::-1])
    return replace(constraint, kind=kind, value=0.0)


def _simplified(
    system: System, constraints: Sequence[Constraint], order: list[int], at_ground: Array, slack: float
) -> Iterator[tuple[int, str | None]]:
    """A row goes only if it repeats others here and at poses either side, so no singular pose can mislead."""
    motion = explore(system, slack, np.random.default_rng(0))
    if motion.shaky:
        return
    poses = [system.rest(), *(sample.moves for sample in motion.samples[:-1] or motion.samples)]
    jacobians = [_dense(system, moves) for moves in poses]
    zero = max(1e-6, 3 * motion.slack, 30 * max(map(system.gap, poses)))
    angular = np.array([row.angular for rows in system.rows for row in rows])
    present = np.ones(len(angular), dtype=bool)
    for stage in _STAGES:
        candidates = [index for index in order if not stage.of or constraints[index].kind in stage.of]
        # A joint to ground is where a motor goes, so it must keep an axis.
        candidates = [i for i in candidates if not at_ground[i] or _stays_drivable(constraints[i].kind, stage.kind)]
        among = present & angular if stage.tilts_only else present
        stresses = [_dependencies(jacobian, among, zero) for jacobian in jacobians] if candidates else []
        for index in candidates:
            dropped = dropped_rows(system.rows[index], stage.kind) + np.searchsorted(system.equations.owners, index)
            left = [rest for stress in stresses if (rest := stresses_without(stress, dropped, _FIRMLY)) is not None]
            if len(left) == len(stresses):
                stresses, present[dropped] = left, False
                order.remove(index)
                yield index, stage.kind


def _stays_drivable(old: str, new: str | None) -> bool:
    return old in _FLAT or new in (None, "cylindrical")


def _dense(system: System, moves: Array) -> Array:
    jacobian = system.jacobian(moves)
    return jacobian if isinstance(jacobian, np.ndarray) else np.asarray(jacobian.toarray())


def _dependencies(jacobian: Array, among: Array, zero: float) -> Array:
    """Orthonormal combinations of the chosen rows that vanish, in columns."""
    directions, values, _ = np.linalg.svd(jacobian[among])
    found = directions[:, int((values > zero).sum()) :]
    stresses = np.zeros((len(jacobian), found.shape[1]))
    stresses[among] = found
    return stresses
