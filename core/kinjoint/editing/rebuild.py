"""An assembly like the one that was edited, with its joints and points at new places."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kinjoint.editing.planar_extraction import Found
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, apply, as_vector, exp, frame_along, invert
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import Constraint
from kinjoint.model.solid import Drawn
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.rigidity.joint import Joint


def rebuilt(mechanism: Mechanism, found: Found, places: Array) -> Assembly:
    """Parts keep their poses, but for pins, which go with their joints. Each joint becomes one constraint."""
    assembly, group, planar = mechanism.analysis.assembly, mechanism.group, found.planar
    plane, changes = found.plane.matrix[:3, :3], places - planar.places
    shifts = np.column_stack([changes.real, changes.imag, 0 * changes.real]) @ plane.T
    turns = {s.name: float(np.angle(places[s.direction] / planar.places[s.direction])) for s in planar.sliders}
    bodies = {
        body.id: replace(body, pose=Pose(shifts[found.riders[group[body.id]]]) @ body.pose)
        if group.get(body.id) in found.riders
        else body
        for body in assembly.bodies
    }
    before, after = ({body.id: body.pose.matrix for body in each} for each in (assembly.bodies, bodies.values()))
    constraints = [c for c in assembly.constraints if group.get(c.bodies[0]) == group.get(c.bodies[1])]
    for joint in (joint for joint in found.joints if joint.name in planar.names):
        constraint = _constraint(mechanism, joint, before, {c.name for c in constraints})
        frames = []
        for body, frame in zip(constraint.bodies, constraint.frames, strict=True):
            move, centre = exp(np.r_[turns.get(joint.name, 0) * plane[:, 2], 0, 0, 0]), np.array(joint.origin)
            move[:3, 3] = centre + shifts[planar.names[joint.name]] - move[:3, :3] @ centre
            frames.append(Pose.from_matrix(invert(after[body]) @ move @ before[body] @ frame.matrix))
        constraints.append(replace(constraint, frames=(frames[0], frames[1])))
    order = {constraint.name: index for index, constraint in enumerate(assembly.constraints)}
    constraints.sort(key=lambda constraint: order.get(constraint.name, len(order)))
    points = []
    for point in assembly.points:
        shift = shifts[planar.names[point.name]] if point.name in planar.names else 0
        place = apply(before[point.body], np.array(point.position)) + shift
        points.append(replace(point, position=as_vector(apply(invert(after[point.body]), place))))
    names = {name for constraint in constraints for name in (constraint.name, constraint.label)}
    # A joint from contacts counts along the axis that was reported, as its new constraint does.
    drivers = tuple(driver for driver in assembly.drivers if driver.joint in names)
    return replace(
        assembly,
        bodies=tuple(bodies.values()),
        constraints=tuple(constraints),
        points=tuple(points),
        drivers=drivers,
        source="constraints",
        _drawn=Drawn(),
    )


def _constraint(mechanism: Mechanism, joint: Joint, poses: dict[str, Array], taken: set[str]) -> Constraint:
    """The model's own, if it is that joint by itself. Otherwise one that counts from the same zero."""
    assembly = mechanism.analysis.assembly
    for own in assembly.constraints if assembly.source == "constraints" else ():
        if own.name in joint.evidence and own.kind == joint.type and own.name not in taken:
            return own
    frame = frame_along(joint.origin, joint.axis or (0, 0, 1), joint.second_axis)
    first, second = (Pose.from_matrix(invert(poses[body]) @ frame) for body in joint.bodies)
    name = joint.name
    while name in taken or any(other.name == name and other.label != name for other in assembly.constraints):
        name += "'"
    return Constraint(name, joint.type, joint.bodies, (first, second), label=joint.name)
