"""Constraints as joints of FreeCAD's built-in Assembly workbench."""

from __future__ import annotations

import importlib.util
import math
from collections.abc import Mapping
from dataclasses import replace

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import Constraint
from kinjoint_wb.placed import Document, DocumentObject, placement_of
from kinjoint_wb.read.builtin_distance import element_of
from kinjoint_wb.read.builtin_joints import KINDS
from kinjoint_wb.read.builtin_parts import ASSEMBLY
from kinjoint_wb.write.looks import Look

_TYPES = {kind: name for name, kind in KINDS.items()}
_TYPES |= {"point-point-coincident": "Ball", "line-line-coincident": "Cylindrical", "plane-plane-angle": "Angle"}
_TYPES |= {"plane-plane-parallel": "Parallel", "line-plane-perpendicular": "Parallel"}
_TYPES |= {"plane-plane-perpendicular": "Perpendicular", "line-plane-parallel": "Perpendicular"}
# The kinds of element that make a Distance joint mean each of these.
_ELEMENTS = {
    f"{first}-{second}-{relation}": (first, second)
    for first, second in (
        ("point", "point"),
        ("point", "line"),
        ("point", "plane"),
        ("line", "plane"),
        ("plane", "plane"),
    )
    for relation in ("coincident", "distance")
}
_ELEMENTS |= {"planar": ("plane", "plane"), "parallel-axes": ("line", "line")}


def has_assembly_workbench() -> bool:
    return importlib.util.find_spec("JointObject") is not None


def write_assembly(document: Document, model: Assembly, parts: Mapping[str, DocumentObject]) -> dict[str, Look]:
    """Put the parts, by body id, into a new assembly with the model's joints. Returns the joints' looks."""
    import JointObject

    assembly = document.addObject(ASSEMBLY, "Assembly")
    assembly.Type = "Assembly"
    folder = assembly.newObject("Assembly::JointGroup", "Joints")
    looks: dict[str, Look] = {}
    for body in model.bodies:
        assembly.addObject(parts[body.id])
        if body.grounded:
            joint = folder.newObject("App::FeaturePython", "GroundedJoint")
            JointObject.GroundedJoint(joint, parts[body.id])
            looks[joint.Name] = {"Proxy": ("JointObject", "ViewProviderGroundedJoint"), "Visibility": False}
    constraints = [part for constraint in model.constraints for part in _solvable(constraint)]
    joints = [folder.newObject("App::FeaturePython", "Joint") for _ in constraints]
    for joint, constraint in zip(joints, constraints, strict=True):
        joint.Label = constraint.label
        if constraint.kind not in _TYPES and constraint.kind not in _ELEMENTS:
            raise KinJointError(f"FreeCAD has no joint for '{constraint.label}', a {constraint.kind} constraint.")
        JointObject.Joint(joint, JointObject.JointTypes.index(_TYPES.get(constraint.kind, "Distance")))
        _set_values(joint, constraint)
        looks[joint.Name] = {"Proxy": ("JointObject", "ViewProviderJoint"), "Visibility": False}
    # FreeCAD solves whenever a joint that has both references changes, so they come last.
    for joint, constraint in zip(joints, constraints, strict=True):
        _connect(assembly, joint, constraint, parts)
    return looks


def _solvable(constraint: Constraint) -> list[Constraint]:
    """A distance of zero from a line crashes FreeCAD's solver, so the point is put on two planes."""
    if constraint.kind != "point-line-coincident":
        return [constraint]
    point, line = constraint.frames
    planes = (line @ Pose.along((0, 0, 0), normal) for normal in ((1, 0, 0), (0, 1, 0)))
    return [replace(constraint, kind="point-plane-coincident", frames=(point, plane)) for plane in planes]


def _set_values(joint: DocumentObject, constraint: Constraint) -> None:
    if joint.JointType == "Angle":
        setattr(joint, "Angle" if hasattr(joint, "Angle") else "Distance", math.degrees(constraint.value))
    else:
        joint.Distance = constraint.value
    if constraint.kind in ("gear", "belt"):
        joint.Distance2 = 1.0
    for quantity, limits, factor in (
        ("Angle", constraint.turn_limits, 180 / math.pi),
        ("Length", constraint.slide_limits, 1),
    ):
        for name, limit in zip((f"{quantity}Min", f"{quantity}Max"), limits, strict=True):
            if limit is not None:
                setattr(joint, name, limit * factor)
                setattr(joint, f"Enable{name}", True)


def _connect(
    assembly: DocumentObject, joint: DocumentObject, constraint: Constraint, parts: Mapping[str, DocumentObject]
) -> None:
    """The frames are detached from the geometry, so an element matters only by its kind."""
    frames = list(constraint.frames)
    if constraint.kind == "rack":
        frames[0] = frames[0] @ Pose.along((0, 0, 0), (1, 0, 0))
    kinds = _ELEMENTS[constraint.kind] if joint.JointType == "Distance" else ("point", "point")
    for side, body, frame, kind in zip("12", constraint.bodies, frames, kinds, strict=True):
        part = parts[body]
        element = _any_element(part, kind, constraint)
        setattr(joint, f"Detach{side}", True)
        setattr(joint, f"Placement{side}", placement_of(frame))
        starts_at_part = hasattr(joint, "Suppressed")
        reference = (part, [element] * 2) if starts_at_part else (assembly, [f"{part.Name}.{element}"] * 2)
        setattr(joint, f"Reference{side}", reference)


def _any_element(part: DocumentObject, kind: str, constraint: Constraint) -> str:
    prefix = {"point": "Vertex", "line": "Edge", "plane": "Face"}[kind]
    for index in range(1, part.Shape.countElement(prefix) + 1):
        if element_of(part.Shape.getElement(f"{prefix}{index}")).kind == kind:
            return f"{prefix}{index}"
    raise KinJointError(f"'{constraint.label}' needs a {kind} on '{part.Label}' to refer to, and it has none.")
