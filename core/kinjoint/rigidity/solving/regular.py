"""Of the ways in which scattered parts fit together, choose the one that their author would have meant."""

from __future__ import annotations

from itertools import islice

from scipy.sparse.csgraph import connected_components

from kinjoint.geometry.linear_algebra import weak_modes
from kinjoint.geometry.transforms import cross, norm, reject
from kinjoint.model.kinds import rows_of
from kinjoint.rigidity.solving.assemble import attempts, is_scattered
from kinjoint.rigidity.solving.settle import Settled
from kinjoint.rigidity.system import System
from kinjoint.rigidity.tolerances import EXACT

_MOST_COMPARED = 24
_HINGE, _BALL = rows_of("revolute"), rows_of("spherical")


def most_regular(system: System, first: Settled) -> Settled:
    """The fewest links are folded onto each other, and then the most freedom is left. The earliest wins a tie."""
    if len(system.rows) < system.node_count or not system.columns or not is_scattered(system):
        return first
    best, rank = first, _irregularity(system, first)
    for other in islice((each for each in attempts(system) if each.closed), _MOST_COMPARED):
        if rank < (0, 0):
            break
        if (own := _irregularity(system, other)) < rank:
            best, rank = other, own
    return best


def _irregularity(system: System, found: Settled) -> tuple[int, int]:
    cutoff = 30 * max(found.gap, EXACT)
    return _folds(system, found), -weak_modes(system.jacobian(found.moves), cutoff).count_below(cutoff)


def _folds(system: System, found: Settled) -> int:
    """Pairs of pivots that have come to lie on each other, though no part holds them so."""
    pivots = [index for index, rows in enumerate(system.rows) if rows in (_HINGE, _BALL)]
    if not pivots:
        return 0
    frames, ends = system.frames_at(found.moves)[pivots, 0], system.ends[pivots]
    origins, axes = frames[:, :3, 3], frames[:, :3, 2] * [[system.rows[index] == _HINGE] for index in pivots]
    apart = norm(reject(origins[:, None] - origins, axes[:, None])) / system.length + norm(cross(axes[:, None], axes))
    together, share_a_part = apart < 1e-3, (ends[:, None, :, None] == ends[:, None, :]).any(axis=(2, 3))
    held = connected_components(together & share_a_part, directed=False)[1]
    return int((together & (held[:, None] != held)).sum()) // 2
