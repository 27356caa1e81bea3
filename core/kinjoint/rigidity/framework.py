"""An assembly as arrays: in a fixed order, about its own centre, with its ground chosen."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from kinjoint.geometry.pose import matrices
from kinjoint.geometry.transforms import Array, apply, extent, norm
from kinjoint.model.assembly import Assembly, natural_order
from kinjoint.model.body import Body, corners
from kinjoint.model.constraint import Constraint
from kinjoint.model.kinds import VALUES, Rows, rows_of
from kinjoint.model.law import Law
from kinjoint.rigidity.blocks import Block
from kinjoint.rigidity.system import System


@dataclass(frozen=True, eq=False)
class Framework:
    """The bodies that something holds, largest first, and the constraints in order of name.

    Every held body is node 0 and every other body is a node of its own. `poses` and `frames` are
    global, less `origin`. `size` is the diameter of the whole.
    """

    bodies: list[Body]
    nodes: Array
    poses: Array
    constraints: list[Constraint]
    rows: list[Rows]
    body_ends: Array
    frames: Array
    origin: Array
    size: float
    laws: tuple[Law, ...] = ()

    @property
    def ends(self) -> Array:
        return self.nodes[self.body_ends]

    @property
    def node_count(self) -> int:
        return int(self.nodes.max(initial=0)) + 1

    def system(self, block: Block) -> System:
        rows = [self.rows[index] for index in block.constraints]
        return System(rows, self.frames[block.constraints], block.ends, 0.005 * self.size)

    def gauges(self) -> tuple[Array, Array]:
        """The bodies, (laws, 2, 2), and the global frames of each law's leader and follower."""
        place = {body.id: index for index, body in enumerate(self.bodies)} if self.laws else {}
        ends = [each for law in self.laws for each in (law.leader, law.follower)]
        bodies = np.array([place[body] for each in ends for body in each.bodies], dtype=int).reshape(-1, 2, 2)
        local = matrices([frame for each in ends for frame in each.frames]).reshape(-1, 2, 2, 4, 4)
        return bodies, self.poses[bodies] @ local

    def moved(self, moves: Array) -> Framework:
        return replace(self, poses=moves[self.nodes] @ self.poses, frames=moves[self.ends] @ self.frames)


def build_framework(assembly: Assembly) -> Framework:
    constraints = sorted(assembly.constraints, key=lambda constraint: natural_order(constraint.name))
    bodies = _largest_first(assembly)
    place = {body.id: index for index, body in enumerate(bodies)}
    body_ends = np.array([[place[body] for body in c.bodies] for c in constraints], dtype=int).reshape(-1, 2)
    poses = matrices([body.pose for body in bodies])
    local = matrices([frame for constraint in constraints for frame in constraint.frames]).reshape(-1, 2, 4, 4)
    points = [(poses[body_ends] @ local)[..., :3, 3].reshape(-1, 3)]
    points += [apply(pose, corners(body)) for body, pose in zip(bodies, poses, strict=True) if body.box]
    origin, size = _centre_and_size(np.concatenate(points), local, constraints)
    poses[:, :3, 3] -= origin
    rows = [rows_of(constraint.kind, constraint.value, 1e-7 * size) for constraint in constraints]
    moving = ~_held(bodies, body_ends)
    nodes = np.cumsum(moving) * moving
    laws = tuple(law for law in assembly.laws if place.keys() >= {*law.leader.bodies, *law.follower.bodies})
    return Framework(bodies, nodes, poses, constraints, rows, body_ends, poses[body_ends] @ local, origin, size, laws)


def _largest_first(assembly: Assembly) -> list[Body]:
    """The bodies that are not loose. One of unknown shape is as large as its frames are spread."""
    markers = defaultdict(list)
    for constraint in assembly.constraints:
        for body, frame in zip(constraint.bodies, constraint.frames, strict=True):
            markers[body].append(frame.position)

    def largeness(body: Body) -> tuple[float, ...]:
        volume = math.prod(high - low for low, high in zip(*body.box, strict=True)) if body.box else 0.0
        middle = [sum(values) / len(values) for values in zip(*markers[body.id], strict=True)]
        spread = max((math.dist(marker, middle) for marker in markers[body.id]), default=0.0)
        # Rounded, so that equal parts stay in order of name whatever the unit.
        return (*(-float(f"{measure:.6g}") for measure in (volume, spread)), -len(markers[body.id]))

    kept = [body for body in assembly.bodies if body.grounded or body.id in markers]
    return sorted(kept, key=lambda body: (largeness(body), natural_order(body.id)))


def _held(bodies: list[Body], body_ends: Array) -> Array:
    held = np.array([body.grounded for body in bodies], dtype=bool)
    for members in nx.connected_components(nx.from_edgelist(body_ends.tolist())):
        if not held[list(members)].any():
            held[min(members)] = True
    return held


def _centre_and_size(points: Array, local_frames: Array, constraints: list[Constraint]) -> tuple[Array, float]:
    if not len(points):
        return np.zeros(3), 1.0
    centre, radius = extent(points)
    lengths = [abs(c.value) for c in constraints if c.kind in VALUES and VALUES[c.kind].unit == "length"]
    size = max(2 * radius, *lengths, 0.0)
    # When all frames coincide, their spread is rounding and says nothing of the parts' size.
    reach = float(norm(local_frames[..., :3, 3]).max(initial=0.0))
    if size <= 1e-6 * reach:
        size = reach
    return centre, size if size > 1e-12 * norm(centre) else 1.0
