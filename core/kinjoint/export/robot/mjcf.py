"""MJCF: a tree of bodies, with equality constraints for its loops and couplings."""

from __future__ import annotations

import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from kinjoint.errors import KinJointError
from kinjoint.export.robot.chains import Axis, Chain, locking
from kinjoint.export.robot.links import Link, Robot, at_least
from kinjoint.export.robot.markup import add, comment
from kinjoint.export.robot.masses import Inertia
from kinjoint.export.robot.quartics import Quartic
from kinjoint.export.robot.readings import Relation, narrowed
from kinjoint.geometry.transforms import norm
from kinjoint.words import listing

# MuJoCo's constraints are springs. These are about the stiffest that the time step allows.
_TIME_STEP, _SOLREF, _SOLIMP = 0.0005, "0.001 1", "0.9999 0.9999 0.001"
# In metres or radians, for the open end of a range.
_ENDLESS = 1e6
# MuJoCo's parser stops at elements that are nested 500 deep.
_DEEPEST = 480
_TYPES = {"turn": "hinge", "slide": "slide", "ball": "ball"}


def mjcf(robot: Robot) -> tuple[ET.Element, list[str]]:
    depth = {0: 0}
    for link, chain in robot.skeleton.tree.items():
        depth[link] = depth[chain.other(link)] + 1
        if depth[link] > _DEEPEST:
            name = robot.links[link].name
            raise KinJointError(f"MuJoCo cannot read the more than {_DEEPEST} links that lead to {name}. Export URDF.")
    writer = _Writer(robot)
    return writer.root, list(writer.notes())


class _Writer:
    """A cut that no `connect` or tendon can close gets a twin.

    That is a second body for one of its links, carried by the cut's own axes and welded to that link.
    The two share the link's mass, so that the dynamics stay the same.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot, self._skeleton = robot, robot.skeleton
        skeleton, links = robot.skeleton, robot.links
        self._twinned = {cut: _twinned_link(cut) for cut in skeleton.cuts if self._needs_twin(cut)}
        self._shares = Counter([*range(len(links)), *self._twinned.values()])
        self._fits = {curve: Quartic.of(curve) for curve in skeleton.curves}
        for curve, fit in self._fits.items():
            curve.leader.limits = narrowed(curve.leader.limits, fit.span, 1.0)
        self.root = root = ET.Element("mujoco", model=robot.name)
        add(root, "compiler", angle="radian", inertiafromgeom="false")
        add(root, "option", timestep=_TIME_STEP)
        defaults = add(root, "default")
        add(defaults, "joint", solreflimit=_SOLREF, solimplimit=_SOLIMP)
        # Meshes collide as their convex hulls, which overlap at every joint. So they meet only what a user adds.
        add(defaults, "geom", type="mesh", contype=0, conaffinity=1)
        add(defaults, "equality", solref=_SOLREF, solimp=_SOLIMP)
        self._assets, world = add(root, "asset"), add(root, "worldbody")
        self._tendons, self._equalities = add(root, "tendon"), add(root, "equality")
        self._bodies = {0: self._add_link(world, None, links[0], [])}
        for index, chain in skeleton.tree.items():
            carrier = chain.other(index)
            self._bodies[index] = self._add_link(
                self._bodies[carrier], links[carrier], links[index], skeleton.series(index), self._shares[index]
            )
        for link in robot.loose:
            self._add_link(world, None, link, [])
        for cut in skeleton.cuts:
            self._close(cut)
        for relation in skeleton.relations:
            self._relate(relation)
        for curve, fit in self._fits.items():
            factors = robot.scale(curve.follower) / robot.scale(curve.leader) ** np.arange(5)
            first, second = (robot.joint_names[axis] for axis in (curve.follower, curve.leader))
            self._add_equality("joint", curve.name, joint1=first, joint2=second, polycoef=fit.coefficients * factors)
        root[:] = [section for section in root if len(section) or section.attrib]

    def _needs_twin(self, cut: Chain) -> bool:
        return self._skeleton.is_read(cut) or cut.kind not in ("revolute", "spherical", "point-point-distance")

    def _add_link(
        self, parent: ET.Element, carrier: Link | None, link: Link, series: list[tuple[Axis, int]], shares: int = 1
    ) -> ET.Element:
        body = add(parent, "body", name=link.name, pos=link.origin - (carrier.origin if carrier else 0))
        if link.parts:
            comment(body, ", ".join(link.parts))
        if link.inertia.mass:
            _add_inertial(body, at_least(link.inertia.times(1 / shares)))
        for axis, sense in series:
            name = self._robot.joint_names[axis]
            if axis.kind == "ball" and _needs_gimbal(series):
                for number, hinge in enumerate(axis.as_hinges()[::sense], 1):
                    self._add_joint(body, link, self._robot.names.new(f"{name}_{number}"), hinge, sense)
            else:
                self._add_joint(body, link, name, axis, sense)
        for name, file in link.meshes.items():
            add(self._assets, "mesh", name=name, file=file)
            add(body, "geom", name=name, mesh=name, rgba=np.round([*link.colour, 1], 3))
        return body

    def _add_joint(self, body: ET.Element, link: Link, name: str, axis: Axis, sense: int) -> None:
        details: dict[str, object] = {}
        if norm(offset := axis.point * self._robot.metres - link.origin) > 1e-12:
            details["pos"] = offset
        if axis.kind != "ball":
            details["axis"] = sense * axis.direction
        if axis.limited:
            low, high = np.clip(np.multiply(axis.limits, self._robot.scale(axis)), -_ENDLESS, _ENDLESS)
            # MuJoCo refuses a range of no width.
            details.update(limited="true", range=f"{low + 0.0:.12g} {max(high, low + 1e-9):.12g}")
        add(body, "joint", name=name, type=_TYPES[axis.kind], **details)

    def _close(self, cut: Chain) -> None:
        robot = self._robot
        first, second = (robot.links[link] for link in cut.links)
        if cut in self._twinned:
            index = self._twinned[cut]
            carrier, link = cut.other(index), robot.links[index]
            # A twin of the ground never moves, so any mass will do, and one like its carrier's is held best.
            twin = robot.links[index or carrier]._replace(
                name=robot.names.new(f"{link.name}_twin"), parts=[], meshes={}
            )
            self._add_link(
                self._bodies[carrier], robot.links[carrier], twin, cut.seen_from(carrier), self._shares[index]
            )
            self._add_equality("weld", cut.name, body1=link.name, body2=twin.name)
        elif cut.kind == "point-point-distance":
            bar = add(self._tendons, "spatial", name=robot.names.new(f"{cut.name} bar"))
            bar.set("width", f"{self._skeleton.size * robot.metres / 200:.3g}")
            for index, axis in zip(cut.links, (cut.axes[0], cut.axes[-1]), strict=True):
                site = robot.names.new(f"{cut.name} end")
                place = axis.point * robot.metres - robot.links[index].origin
                add(self._bodies[index], "site", name=site, pos=place, size=bar.attrib["width"])
                add(bar, "site", site=site)
            self._add_equality("tendon", cut.name, tendon1=bar.attrib["name"])
        else:
            # Two points in common make a hinge.
            (axis,) = cut.axes
            for along in (-1, 1) if axis.kind == "turn" else (0,):
                anchor = (axis.point + along * self._skeleton.size / 8 * axis.direction) * robot.metres - first.origin
                self._add_equality("connect", cut.name, body1=first.name, body2=second.name, anchor=anchor)

    def _relate(self, relation: Relation) -> None:
        robot = self._robot
        weights = {robot.joint_names[axis]: weight / robot.scale(axis) for axis, weight in relation.weights.items()}
        (first, leading), *others = sorted(weights.items(), key=lambda entry: -abs(entry[1]))
        if len(others) > 1:
            tendon = add(self._tendons, "fixed", name=robot.names.new(f"{relation.name} sum"))
            for joint, weight in weights.items():
                add(tendon, "joint", joint=joint, coef=weight / leading)
            self._add_equality("tendon", relation.name, tendon1=tendon.attrib["name"])
        elif others:
            ((second, weight),) = others
            self._add_equality(
                "joint", relation.name, joint1=first, joint2=second, polycoef=(0, -weight / leading, 0, 0, 0)
            )
        else:
            self._add_equality("joint", relation.name, joint1=first)

    def _add_equality(self, tag: str, name: str, **attributes: object) -> None:
        add(self._equalities, tag, name=self._robot.names.new(f"{name} {tag}"), **attributes)

    def notes(self) -> Iterator[str]:
        skeleton, links = self._skeleton, self._robot.links
        if closed := [cut.name for cut in skeleton.cuts if cut.ties]:
            yield f"Equality constraints close the loops, at {listing(closed)}."
        if shared := list(dict.fromkeys(links[index].name for index in self._twinned.values() if index)):
            yield f"To close a loop or to measure a joint, a welded twin shares the mass of {listing(shared)}."
        for curve, fit in self._fits.items():
            yield fit.note(curve, self._robot.joint_names[curve.leader])
        gimbals = [chain for link, chain in skeleton.tree.items() if _needs_gimbal(skeleton.series(link))]
        written = [*skeleton.tree.values(), *self._twinned]
        yield from locking([chain for chain in written if chain.can_lock or chain in gimbals])


def _needs_gimbal(series: list[tuple[Axis, int]]) -> bool:
    """MuJoCo lets no hinge follow a ball in one body."""
    kinds = [axis.kind for axis, _ in series]
    return "ball" in kinds and "turn" in kinds[kinds.index("ball") :]


def _twinned_link(cut: Chain) -> int:
    """The end at which a ball can stay a ball, and if both will do, one that moves."""
    return min(cut.links[::-1], key=lambda link: (_needs_gimbal(cut.seen_from(cut.other(link))), not link))


def _add_inertial(body: ET.Element, inertia: Inertia) -> None:
    """In principal axes, for MuJoCo's own search for them is coarse on small parts."""
    moments, axes = np.linalg.eigh(inertia.tensor)
    axes[:, 2] *= np.sign(np.linalg.det(axes))
    # Rounding must not make a thin plate break the triangle inequality.
    moments[2] = min(moments[2], (moments[0] + moments[1]) * (1 - 1e-10))
    quaternion = np.roll(Rotation.from_matrix(axes).as_quat(), 1)
    add(body, "inertial", pos=inertia.centre, quat=quaternion, mass=inertia.mass, diaginertia=moments)
