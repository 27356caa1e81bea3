"""URDF: a tree of joints of one freedom each, some of which mimic others."""

from __future__ import annotations

import math
import xml.etree.ElementTree as ET
from collections.abc import Iterator

import numpy as np

from kinjoint.export.robot.chains import Axis, locking
from kinjoint.export.robot.links import Link, Robot, at_least
from kinjoint.export.robot.markup import add, comment
from kinjoint.export.robot.masses import Inertia
from kinjoint.export.robot.mimics import Mimics
from kinjoint.export.robot.readings import narrowed
from kinjoint.geometry.transforms import Array
from kinjoint.words import listing, number, plural, point

# URDF demands both of every limit, and an assembly says nothing of its motors.
_EFFORT, _VELOCITY = 1000, 10
# The share of a link's mass that is also given to each link within its joint, for simulators refuse none.
_TOKEN = 1e-6
_MANY_TURNS = 100 * math.tau


def urdf(robot: Robot) -> tuple[ET.Element, list[str]]:
    writer = _Writer(robot)
    return writer.root, list(writer.notes())


class _Writer:
    def __init__(self, robot: Robot) -> None:
        self._robot, self._skeleton = robot, robot.skeleton
        self._mimics = Mimics(robot.skeleton)
        self._invented: list[str] = []
        self.root = ET.Element("robot", name=robot.name)
        # MuJoCo may otherwise drop the folder from the path of each mesh. Other programs pass over this.
        add(add(self.root, "mujoco"), "compiler", strippath="false")
        ground = robot.links[0]
        self._add_link(ground)
        for index, chain in self._skeleton.tree.items():
            self._add_chain(index, robot.links[chain.other(index)])
        for link in robot.loose:
            self._add_joint(robot.names.new(f"{link.name}_loose"), "fixed", ground.name, link.name, link.origin)
            self._add_link(link)

    def _add_chain(self, index: int, carrier: Link) -> None:
        robot, link = self._robot, self._robot.links[index]
        steps = []
        for axis, sense in self._skeleton.series(index):
            name = robot.joint_names[axis]
            if axis.kind == "ball":
                steps += [
                    (robot.names.new(f"{name}_{n}"), a, sense) for n, a in enumerate(axis.as_hinges()[::sense], 1)
                ]
            else:
                steps.append((name, axis, sense))
        parent, place = carrier.name, carrier.origin
        for count, (name, axis, sense) in enumerate(steps, 1):
            child = link.name if count == len(steps) else robot.names.new(f"{name}_link")
            origin = axis.point * robot.metres
            self._add_axis(self._add_joint(name, "", parent, child, origin - place), axis, sense)
            if count < len(steps):
                token = at_least(link.inertia._replace(centre=np.zeros(3)).times(_TOKEN))
                _add_inertial(add(self.root, "link", name=child), token)
            parent, place = child, origin
        self._add_link(link)

    def _add_joint(self, name: str, kind: str, parent: str, child: str, offset: Array) -> ET.Element:
        joint = add(self.root, "joint", name=name, type=kind)
        add(joint, "parent", link=parent)
        add(joint, "child", link=child)
        add(joint, "origin", xyz=offset, rpy="0 0 0")
        return joint

    def _add_axis(self, joint: ET.Element, axis: Axis, sense: int) -> None:
        robot = self._robot
        add(joint, "axis", xyz=sense * axis.direction)
        limits = np.array(self._mimics.limits.get(axis, axis.limits))
        if axis in self._mimics.leaders:
            leader, ratio = self._mimics.leaders[axis]
            multiplier = ratio * robot.scale(axis) / robot.scale(leader)
            add(joint, "mimic", joint=robot.joint_names[leader], multiplier=multiplier, offset=0)
            limits = np.array(narrowed(axis.limits, self._mimics.limits[leader], 1 / ratio))
        if axis.kind == "turn" and np.isinf(limits).all():
            joint.set("type", "continuous")
            return
        joint.set("type", "revolute" if axis.kind == "turn" else "prismatic")
        if np.isinf(limits).any():
            self._invented.append(joint.attrib["name"])
        far = _MANY_TURNS if axis.kind == "turn" else 2 * self._skeleton.size
        lower, upper = np.where(np.isinf(limits), [-far, far], limits) * robot.scale(axis)
        add(joint, "limit", lower=lower, upper=upper, effort=_EFFORT, velocity=_VELOCITY)

    def _add_link(self, link: Link) -> None:
        element = add(self.root, "link", name=link.name)
        comment(element, ", ".join(link.parts))
        if link.inertia.mass:
            _add_inertial(element, link.inertia)
        for tag in ("visual", "collision"):
            for file in link.meshes.values():
                shape = add(element, tag)
                add(add(shape, "geometry"), "mesh", filename=file)
                if tag == "visual":
                    add(add(shape, "material", name=link.name), "color", rgba=np.round([*link.colour, 1], 3))

    def notes(self) -> Iterator[str]:
        skeleton = self._skeleton
        cuts = list(self._cuts())
        if cuts:
            yield (
                f"URDF holds only a tree, so this robot is freer than the assembly: {plural(len(cuts), 'cut')}, "
                "listed here. Export MJCF (.xml) to keep them."
            )
        yield from cuts
        if closed := [chain.name for chain in skeleton.cuts if chain in self._mimics.closed]:
            yield f"Mimic joints close the loops at {listing(closed)}, in place of those joints."
        if split := [chain.name for chain in skeleton.tree.values() if chain.freedoms > 1 or len(chain.axes) > 1]:
            yield (
                f"Written as several joints of one freedom each: {listing(split)}. "
                "The links between those have a millionth of the mass of the link that they carry."
            )
        yield from locking([c for c in skeleton.tree.values() if c.can_lock or any(a.kind == "ball" for a in c.axes)])
        if self._invented:
            yield (
                f"URDF needs two limits where the assembly has one or none: {listing(self._invented)}. Those that are "
                f"missing are {number(2 * skeleton.size * self._robot.metres)} m or 100 turns from the saved pose."
            )
        if self.root.find("joint/limit") is not None:
            yield f"Each limit's effort of {_EFFORT} and velocity of {_VELOCITY} are placeholders. Put in your motors'."

    def _cuts(self) -> Iterator[str]:
        skeleton, links = self._skeleton, self._robot.links
        for chain in skeleton.cuts:
            limited = any(axis.limited for axis in chain.axes)
            between = " and ".join(links[link].name for link in chain.links)
            if chain.ties and chain not in self._mimics.closed:
                place = point(tuple(chain.axes[-1].point * self._robot.metres), 6)
                yield f"Cut: {chain.name} ({chain.kind}{', with limits' * limited}), between {between}, at {place} m."
            elif limited:
                yield f"Cut: the limits of {chain.name}, between {between}."
        for curve in skeleton.curves:
            yield f"Cut: the law {curve.name}, for a mimic can only be a constant ratio."
        for relation in skeleton.relations:
            # One within a helical joint that is cut has gone with that joint.
            if not self._mimics.keeps(relation) and not any(axis.follows for axis in relation.weights):
                yield f"Cut: the coupling {relation.name}, which is no ratio between two joints of the tree."


def _add_inertial(link: ET.Element, inertia: Inertia) -> None:
    inertial = add(link, "inertial")
    add(inertial, "origin", xyz=inertia.centre, rpy="0 0 0")
    add(inertial, "mass", value=inertia.mass)
    tensor = np.where(np.abs(inertia.tensor) < 1e-13 * inertia.tensor.max(), 0.0, inertia.tensor)
    add(inertial, "inertia", **{f"i{'xyz'[i]}{'xyz'[j]}": tensor[i, j] for i in range(3) for j in range(i, 3)})
