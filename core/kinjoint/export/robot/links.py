"""What both formats say of a robot: its links in SI units, and the names of its joints."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinjoint.export.robot.chains import Axis, Chain
from kinjoint.export.robot.markup import Names, safe_name
from kinjoint.export.robot.masses import Inertia, Piece, combined
from kinjoint.export.robot.meshes import Meshes
from kinjoint.export.robot.skeleton import Skeleton
from kinjoint.export.scenery import Colour, group_colour
from kinjoint.geometry.transforms import Array, apply
from kinjoint.rigidity.analysis import Analysis

# MuJoCo refuses a moving body with less, in kg or in kg m2.
LEAST_INERTIA = 2e-14


class Link(NamedTuple):
    """At the analysed pose its frame stands at `origin`, with the document's axes. The rest is in that frame.

    `parts` are the labels of its bodies, and `meshes` the files of their shapes, by name.
    """

    name: str
    parts: list[str]
    origin: Array
    inertia: Inertia
    meshes: dict[str, str]
    colour: Colour


class Robot:
    """`links` are numbered as in the skeleton, and `metres` is the length of the assembly's unit."""

    def __init__(
        self, analysis: Analysis, pieces: Sequence[Piece], meshes: Meshes, metres: float, density: float
    ) -> None:
        self.name = safe_name(analysis.assembly.name, "robot")
        self.skeleton, self.metres, self.names = Skeleton(analysis), metres, Names()
        self._bodies = {body.id: body for body in analysis.assembly.bodies}
        self._meshes, self._density = meshes, density
        self._pieces = defaultdict(list)
        for piece in pieces:
            self._pieces[piece.body].append(piece)
        skeleton = self.skeleton
        # Joints are named first, for they are what programs ask for.
        self.joint_names: dict[Axis, str] = {}
        for chain in [*skeleton.tree.values(), *skeleton.cuts]:
            self._name_axes(chain)
        self.links = [
            self._link(members, skeleton.series(index)[-1][0].point if index else np.zeros(3), index)
            for index, members in enumerate(analysis.rigid_groups or [()])
        ]
        self.loose = [self._link([body], np.array(self._bodies[body].pose.position), 0) for body in analysis.loose]

    def scale(self, axis: Axis) -> float:
        """What turns the value of an axis into SI units."""
        return self.metres if axis.kind == "slide" else 1.0

    def _name_axes(self, chain: Chain) -> None:
        stem = safe_name(chain.name, *(tie.name for tie in chain.ties), "joint")
        stem += "_gauge" * (chain.kind == "gauge")
        total, seen = Counter(axis.kind for axis in chain.axes), Counter[str]()
        for axis in chain.axes:
            seen[axis.kind] += 1
            role = f"_{axis.kind}{seen[axis.kind] if total[axis.kind] > 1 else ''}"
            self.joint_names[axis] = self.names.new(stem + role * (len(chain.axes) > 1))

    def _link(self, members: Sequence[str], origin: Array, index: int) -> Link:
        inertias, files, masses = [], {}, dict.fromkeys(members, 0.0)
        for body in (self._bodies[member] for member in members):
            placed = body.pose.matrix
            placed[:3, 3] -= origin
            for piece in self._pieces[body.id]:
                inertias.append(piece.inertia.moved(placed).times(piece.density or self._density, self.metres))
                files.update(self._meshes.add(apply(placed, piece.corners) * self.metres, body.label, body.id, "part"))
                masses[body.id] += piece.inertia.mass
        inertia = combined(inertias)
        if index:
            inertia = at_least(inertia)
        largest = max(members, key=lambda member: masses[member], default=None)
        wishes = () if largest is None else (self._bodies[largest].label, largest)
        name = self.names.new(*wishes, "link" if members else "base")
        labels = [self._bodies[member].label for member in members]
        return Link(name, labels, origin * self.metres, inertia, files, group_colour(index))


def at_least(inertia: Inertia) -> Inertia:
    lack = max(LEAST_INERTIA - np.linalg.eigvalsh(inertia.tensor)[0], 0.0)
    return Inertia(max(inertia.mass, LEAST_INERTIA), inertia.centre, inertia.tensor + lack * np.eye(3))
