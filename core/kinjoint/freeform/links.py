"""A planar linkage's parts, placed by the solutions of its loops."""

from __future__ import annotations

import networkx as nx
import numpy as np

from kinjoint.editing.planar_extraction import Found
from kinjoint.errors import KinJointError
from kinjoint.freeform.loops import ARM, Loops
from kinjoint.freeform.result import Branch, from_nearest
from kinjoint.freeform.space import Space
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, Vector, apply, as_vector, identities, invert, norm
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.rigidity.equations import Equations
from kinjoint.words import listing


class Links:
    def __init__(self, mechanism: Mechanism, found: Found) -> None:
        self.mechanism, self.found = mechanism, found
        planar, plane, assembly = found.planar, found.plane.matrix, mechanism.analysis.assembly
        nodes = planar.places[: planar.count]
        centre = nodes.mean()
        self.space = Space(apply(plane, np.array([centre.real, centre.imag, 0])), plane[:3, :2].T, planar.size)
        self.nodes = (nodes - centre) / planar.size
        # The shortest link on the ground is the likeliest crank.
        cranks = [
            (np.abs(nodes[[*planar.links[k]]] - nodes[at]).max(), k) for k, at, slide in planar.motors() if not slide
        ]
        self.loops = Loops(planar, self.nodes, min(cranks, default=(0, 0))[1])
        ties = nx.Graph([("placed", group) for group in (*found.groups, *found.riders) if group >= 0])
        ties.add_edges_from(tie.groups for tie in mechanism.ties)
        self.holders = [edge for edge in nx.bfs_edges(ties, "placed") if "placed" not in edge]
        self.points = {
            point.name: (point.body, apply(assembly.body(point.body).pose.matrix, np.array(point.position)))
            for point in assembly.points
        } or {
            joint.name: (joint.bodies[1], np.array(joint.origin)) for joint in found.joints if joint.type != "prismatic"
        }

    def branch(self, places: Array, closed: bool, nearest: int) -> Branch:
        places, nearest = from_nearest(places, closed, nearest)
        flat, planar = places[..., 0] + 1j * places[..., 1], self.found.planar
        by_group = {group: self._moves(flat[:, node], node, 1) for group, node in self.found.riders.items()}
        for link, (group, nodes) in enumerate(zip(self.found.groups, planar.links, strict=True)):
            if link:
                base = flat[:, nodes[0]]
                by_group[group] = self._moves(base, nodes[0], (flat[:, planar.count + link] - base) / ARM)
        still, groups = identities(len(places)), self.mechanism.group
        by_group[0] = still
        # What only spins on a link, as a screw in its side does, goes with that link.
        for holder, held in self.holders:
            by_group.setdefault(held, by_group[holder])
        bodies = self.mechanism.analysis.assembly.bodies
        moves = {body.id: by_group.get(groups.get(body.id, 0), still) for body in bodies}
        traces = {name: apply(moves[body], at) for name, (body, at) in self.points.items()}
        current = max(np.abs(move[nearest, :3, :3] - np.eye(3)).max() for move in moves.values()) < 1e-7
        return Branch(
            closed,
            traces,
            moves,
            nearest,
            bool(current and np.abs(flat[nearest, : planar.count] - self.nodes).max() < 1e-7),
        )

    def positions(self, places: Array) -> dict[str, Vector]:
        traces = self.branch(places[None], False, 0).traces
        held = [name for name, (body, _) in self.points.items() if not self.mechanism.group.get(body)]
        return {name: as_vector(traces[name][0]) for name in [n for n in traces if n not in held] or traces}

    def _moves(self, places: Array, node: int, turns: Array | complex) -> Array:
        """Take the node to these places, turning about it."""
        turns = np.broadcast_to(turns, places.shape) + 0j
        shifts, moves = (places - turns * self.nodes[node]) * self.space.size, identities(len(places))
        moves[:, 0, [0, 1, 3]] = np.column_stack([turns.real, -turns.imag, shifts.real])
        moves[:, 1, [0, 1, 3]] = np.column_stack([turns.imag, turns.real, shifts.imag])
        frame = self.found.plane.matrix
        frame[:3, 3] = self.space.origin
        return frame @ moves @ invert(frame)

    def allowed(self, *lists: list[Branch]) -> tuple[list[Branch], list[Branch], list[str]]:
        """Without the modes that a constraint forbids which is no pin or slider, such as two bars kept parallel."""
        kept: tuple[list[Branch], list[Branch]] = [], []
        culprits: dict[str, None] = {}
        for modes, into in zip(lists, kept, strict=True):
            for mode in modes:
                broken = _broken(self.mechanism, mode)
                if broken and (mode.current or max(broken.values()) < 0.9):
                    raise KinJointError(
                        f"{listing(broken)} would hold for only a part of the motion of the pins and sliders, and "
                        "branches are found only for those. Simulate it instead."
                    )
                into.extend([mode] * (not broken))
                culprits |= dict.fromkeys(broken)
        return *kept, [f"Without {listing(culprits)}, it could be assembled in more ways."] * bool(culprits)

    def remoteness(self, branch: Branch) -> tuple[bool, float]:
        gaps = (norm(branch.traces[name][branch.nearest] - at) for name, (_, at) in self.points.items())
        return not branch.current, float(sum(gaps))


def _broken(mechanism: Mechanism, mode: Branch) -> dict[str, float]:
    """The constraints that fail on it, each with the share of the placements at which it does."""
    ties, shift = [tie for tie in mechanism.ties if tie.declared], Pose(as_vector(mechanism.origin)).matrix
    by_group = [mode.moves[members[0]][::4] for members in mechanism.analysis.rigid_groups]
    moves = (invert(shift) @ np.stack(by_group, axis=1) @ shift)[:, np.array([tie.groups for tie in ties])]
    frames = np.array([tie.frames for tie in ties])
    equations = Equations([tie.rows for tie in ties], frames)
    errors = np.abs(equations.evaluate(moves @ frames)[0]) / np.where(equations.in_lengths, mechanism.size, 1)
    shares = [(errors[:, equations.owners == index] > 1e-3).any(1).mean() for index in range(len(ties))]
    return {tie.label: float(share) for tie, share in zip(ties, shares, strict=True) if share}
