"""How far some bonds let their links move."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, as_vector, invert
from kinjoint.model.assembly import Assembly
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint.recognition.bond import Bond
from kinjoint.rigidity.framework import build_framework
from kinjoint.rigidity.idle import IdleFreedoms
from kinjoint.rigidity.motion_space import MotionSpace
from kinjoint.solids.parts import Part

_IN_A_TREE = {"revolute": 1, "prismatic": 1, "helical": 1, "cylindrical": 2}
_STILL = 1e-6


class Freedoms:
    """`name` gives each part's link, and `boxes` each link's box. A tree of hinges and slides needs no analysis."""

    def __init__(self, bonds: Sequence[Bond], name: Callable[[Part | None], str], boxes: Mapping[str, Array]) -> None:
        self._name, self._moves = name, dict[str, Array]()
        ends = [(name(bond.parts[0]), name(bond.parts[1])) for bond in bonds]
        names = list(dict.fromkeys(link for pair in ends for link in pair))
        if not bonds or (all(bond.kind in _IN_A_TREE for bond in bonds) and nx.is_forest(nx.MultiGraph(ends))):
            self.mobility = sum(_IN_A_TREE[bond.kind] for bond in bonds)
            self._groups = {link: number for number, link in enumerate(names)}
            return
        frames = ((Pose.from_matrix(bond.frames[0]), Pose.from_matrix(bond.frames[1])) for bond in bonds)
        constraints = (
            Constraint(str(number), bond.kind, pair, own, bond.value)
            for number, (bond, pair, own) in enumerate(zip(bonds, ends, frames, strict=True))
        )
        bodies = tuple(Body(link, box=(as_vector(boxes[link][0]), as_vector(boxes[link][1]))) for link in names)
        space = MotionSpace(framework := build_framework(Assembly(bodies, tuple(constraints))))
        groups = space.group[framework.nodes].tolist()
        self.mobility = space.finite - IdleFreedoms(space).count
        self._groups = {body.id: group for body, group in zip(framework.bodies, groups, strict=True)}
        self._moves = {link: space.moves[:, group] for link, group in self._groups.items()}

    def locks(self, bond: Bond) -> bool:
        return len({self._groups[self._name(part)] for part in bond.parts}) == 1

    def tightened(self, bond: Bond) -> Bond:
        """A rod that the rest keeps from turning in its bore, as that of a ram between two pins, makes a slide."""
        if bond.kind != "cylindrical" or not self._moves or self.locks(bond):
            return bond
        first, second = (self._moves[self._name(part)] for part in bond.parts)
        turns = np.abs((invert(first) @ second)[:, :3, :3] - np.eye(3)).max() > _STILL
        is_users = bond.decision and bond.decision.ruling and bond.decision.ruling.is_users
        return bond if turns or is_users else replace(bond, kind="prismatic")
