"""Lee-St.John's test for prismatic joints, which counts equations and needs no geometry."""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from dataclasses import dataclass

from kinjoint.geometry.linear_algebra import weak_modes
from kinjoint.geometry.transforms import Array
from kinjoint.model.assembly import Assembly, natural_order
from kinjoint.model.kinds import rows_of
from kinjoint.rigidity.counting.pebble import pebble_game
from kinjoint.rigidity.framework import Framework, build_framework
from kinjoint.rigidity.motion_space import MotionSpace
from kinjoint.rigidity.solving.closure import close
from kinjoint.rigidity.system import System
from kinjoint.rigidity.tolerances import RANK, Tolerance

_AT_POINT = set(rows_of("point-point-coincident"))
_Edge = tuple[Hashable, Hashable]


@dataclass(frozen=True)
class PrismaticTest:
    """The pairs of bodies found to slide, and a sentence for each of the test's conditions that fails.

    If A or B fails nothing can be said, and `pairs` is empty. If only C fails, it may lack some.
    """

    pairs: tuple[tuple[str, str], ...]
    failed: dict[str, str]


def prismatic_test(assembly: Assembly) -> PrismaticTest:
    """Two bodies slide if they share a (6, 7) component, and a (3, 3) component of the angular rows."""
    framework = close(build_framework(assembly), Tolerance()).framework
    if not framework.constraints:
        return PrismaticTest((), {})
    edges = [(tuple(e), row) for e, rows in zip(framework.ends.tolist(), framework.rows, strict=True) for row in rows]
    failed = _failed_conditions(framework)
    if failed.keys() & {"A", "B"}:
        return PrismaticTest((), failed)
    angular, blind = ([edge for edge, row in edges if row.angular == flag] for flag in (True, False))
    # Held bodies share a node, which goes by the largest of them.
    ids = {node: body.id for node, body in reversed(list(zip(framework.nodes.tolist(), framework.bodies, strict=True)))}
    pairs: set[tuple[str, str]] = set()
    for no_turn in pebble_game(angular, 3, 3).components:
        for hub in no_turn:
            for one_freedom in pebble_game(_through(hub, no_turn, angular) + blind, 6, 7).components:
                sliding = sorted((ids[node] for node in no_turn & one_freedom), key=natural_order)
                pairs.update(itertools.combinations(sliding, 2))
    return PrismaticTest(tuple(sorted(pairs)), failed)


def _through(hub: Hashable, no_turn: frozenset[Hashable], angular: list[_Edge]) -> list[_Edge]:
    """The same angular rows, attached to one of the bodies that all turn alike.

    An angular row cannot tell those bodies apart, but the (6, 7) count can. As published, it misses
    a slider that takes one of its angles from the base of another slider.
    """
    outer = [(hub if a in no_turn else a, hub if b in no_turn else b) for a, b in angular if not {a, b} <= no_turn]
    return outer + 3 * [(hub, body) for body in no_turn - {hub}]


def _failed_conditions(framework: Framework) -> dict[str, str]:
    failed = {}
    pinned = [c.label for c, rows in zip(framework.constraints, framework.rows, strict=True) if set(rows) >= _AT_POINT]
    if pinned:
        failed["A"] = f"Points coincide in {', '.join(pinned)}, and the counts do not cover that."
    space = MotionSpace(framework)
    if dependent := sum(map(len, framework.rows)) - 6 * (framework.node_count - 1) + space.instantaneous:
        failed["B"] = f"{dependent} of the equations depend on the others."
    elif len(set(space.group.tolist())) < framework.node_count:
        failed["B"] = "Some of the bodies form a rigid group."
    if framework.node_count > 1 and not _angular_distinct(framework):
        failed["C"] = "Some rotation is stopped by constraints that are not angular."
    return failed


def _angular_distinct(framework: Framework) -> bool:
    """Does the whole assembly allow every rotation that its angular rows alone allow?"""
    system = System(framework.rows, framework.frames, framework.ends, 0.005 * framework.size)
    wrenches = system.evaluate(system.rest())[1]
    angular = [row.angular for rows in framework.rows for row in rows]
    slides_only = wrenches * [0, 0, 0, 1, 1, 1]
    angular_only = wrenches * [[flag] for flag in angular]

    def nullity(rows: Array) -> int:
        return weak_modes(system.jacobian(system.rest(), rows), RANK).count_below(RANK)

    half = system.columns // 2
    rotations = nullity(wrenches) - (nullity(slides_only) - half)
    return rotations == nullity(angular_only) - half
