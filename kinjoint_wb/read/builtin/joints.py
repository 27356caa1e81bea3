"""One joint of FreeCAD's Assembly workbench as a constraint."""

from __future__ import annotations

import math
from dataclasses import dataclass

import FreeCAD
import Part

from kinjoint.geometry.pose import Pose
from kinjoint.model.constraint import NO_LIMITS, Constraint, Limits
from kinjoint.model.kinds import COUPLINGS
from kinjoint_wb.placed import DocumentObject, Placed, Placement, pose_of
from kinjoint_wb.read.builtin.distance import Element, element_of, meaning
from kinjoint_wb.read.builtin.flexible import resolve_in
from kinjoint_wb.read.builtin.parts import Reference, UnusableError
from kinjoint_wb.read.mates import holds

KINDS = {
    "Fixed": "fixed",
    "Revolute": "revolute",
    "Cylindrical": "cylindrical",
    "Slider": "prismatic",
    "Ball": "spherical",
    "Parallel": "line-line-parallel",
    "Perpendicular": "line-line-perpendicular",
    "Angle": "line-line-angle",
    "RackPinion": "rack",
    "Screw": "screw",
    "Gears": "gear",
    "Belt": "belt",
}


@dataclass(frozen=True)
class End:
    """`stored` is the joint's own placement, against the object that has the element."""

    reference: Reference
    stored: Placement
    element: Element

    @property
    def part(self) -> Placed:
        return self.reference.part

    @property
    def world(self) -> Placement:
        return self.reference.shift * self.reference.holder.placement * self.stored

    def frame(self, world: Placement | None = None) -> Pose:
        return pose_of(self.part.placement.inverse() * (self.world if world is None else world))


def ends_of(assembly: DocumentObject, joint: DocumentObject) -> tuple[End, End]:
    if not hasattr(joint, "Reference1"):
        raise UnusableError("its references are in a form that this FreeCAD cannot load. Use FreeCAD 1.0 or later")
    first, second = (_end(assembly, joint, side) for side in "12")
    if first.part.id == second.part.id:
        raise UnusableError(f"both its ends are on '{first.part.label}', so FreeCAD skips it. Delete it")
    return first, second


def _end(assembly: DocumentObject, joint: DocumentObject, side: str) -> End:
    reference = resolve_in(assembly, joint, getattr(joint, f"Reference{side}"))
    element = Element()
    if reference.missing:
        # Only a Distance joint takes its meaning from the shape.
        if joint.JointType == "Distance":
            raise UnusableError(reference.missing)
    elif reference.element.lstrip("?").startswith(("Face", "Edge", "Vertex")):
        try:
            element = element_of(Part.getShape(_shown(reference.holder)).getElement(reference.element))
        except (Part.OCCError, FreeCAD.Base.FreeCADError, IndexError, ValueError) as error:
            if joint.JointType == "Distance" or not getattr(joint, f"Detach{side}", False):
                lost = f"{reference.element.lstrip('?')} of '{reference.holder.label}'"
                raise UnusableError(f"{lost} no longer exists. Edit the joint and pick it again") from error
    return End(reference, getattr(joint, f"Placement{side}"), element)


def _shown(holder: Placed) -> DocumentObject:
    """The object whose elements a reference numbers. For one copy in an array, that is the array's source."""
    obj = holder.object
    source = obj.getLinkExtProperty("LinkedObject") if isinstance(holder.path[-1], int) else obj
    return (source[0] if isinstance(source, tuple) else source).getLinkedObject()


def reading_of_datums(joint: DocumentObject, ends: tuple[End, End]) -> list[str]:
    """A warning where FreeCAD's solver takes a Distance joint for more than its author meant."""
    holders = [end.reference.holder.object for end in ends if joint.JointType == "Distance" and not end.element.kind]
    return [
        f"{joint.Label} is on the datum '{obj.Label}'. FreeCAD solves that as a distance between two planes, which "
        "also keeps them parallel, and so it is counted. Pick a vertex or an edge to leave them free to tilt."
        for obj in holders
        if obj.TypeId.endswith(("::Point", "::Line", "::DatumPoint", "::DatumLine"))
    ][:1]


def _number(joint: DocumentObject, name: str) -> float:
    value = getattr(joint, name)
    return float(getattr(value, "Value", value))


def _limits(joint: DocumentObject, quantity: str, factor: float) -> Limits:
    lower, upper = (
        _number(joint, name) * factor if getattr(joint, f"Enable{name}", False) else None
        for name in (f"{quantity}Min", f"{quantity}Max")
    )
    return (upper, lower) if lower is not None and upper is not None and lower > upper else (lower, upper)


def constraint_of(joint: DocumentObject, ends: tuple[End, End], sliders: list[tuple[End, End]]) -> Constraint:
    kind, value, reverse = KINDS.get(joint.JointType), 0.0, False
    if joint.JointType == "Distance":
        kind, value, reverse = meaning(ends[0].element, ends[1].element, _number(joint, "Distance"))
    elif kind is None:
        raise UnusableError(f"KinJoint does not know {joint.JointType} joints. Look for an update", "unsupported")
    elif kind == "line-line-angle":
        value = math.radians(_number(joint, "Angle" if hasattr(joint, "Angle") else "Distance"))
    elif kind in ("gear", "belt"):
        radii = _number(joint, "Distance"), _number(joint, "Distance2")
        if not all(radii):
            raise UnusableError("one of its radii is zero. Give both wheels a radius")
        value = radii[0] / radii[1]
    elif kind in ("screw", "rack"):
        value, reverse = _number(joint, "Distance"), _sliding_end(ends, sliders) == 1
    first, second = ends[::-1] if reverse else ends
    for end in (end for end in ends if end.reference.assumed):
        # The frame may be against something within the missing part. It is not, if the joint holds as saved.
        if kind in COUPLINGS or not holds(kind, value, first.world, second.world):
            raise UnusableError(end.reference.missing)
    return Constraint(
        joint.Name,
        kind,
        (first.part.id, second.part.id),
        (_rack_frame(first, second) if kind == "rack" else first.frame(), second.frame()),
        value,
        joint.Label,
        turn_limits=_limits(joint, "Angle", math.pi / 180) if kind in ("revolute", "cylindrical") else NO_LIMITS,
        slide_limits=_limits(joint, "Length", 1.0) if kind in ("prismatic", "cylindrical") else NO_LIMITS,
    )


def _sliding_end(ends: tuple[End, End], sliders: list[tuple[End, End]]) -> int:
    """FreeCAD's own test: the last Slider on either part whose stored pitch and roll are the joint's."""
    parts = [end.part.id for end in ends]
    for slider in reversed(sliders):
        guide = next((end for end in slider if end.part.id in parts), None)
        if guide is not None:
            index = parts.index(guide.part.id)
            tilts = (end.stored.Rotation.getYawPitchRoll()[1:] for end in (guide, ends[index]))
            if math.dist(*tilts) < 2e-7:
                return index
    raise UnusableError("FreeCAD skips it, as neither part has a Slider joint along its axis. Add one")


def _rack_frame(rack: End, pinion: End) -> Pose:
    """The author picks the rack's direction as z; the coupling wants it as x, and z along the pinion's axis."""
    along, axis = (end.world.Rotation.multVec(FreeCAD.Vector(0, 0, 1)) for end in (rack, pinion))
    if along.cross(axis).Length < 0.01:
        raise UnusableError("the rack runs along the pinion's axis. Pick the rack's long edge and the pinion's rim")
    return rack.frame(FreeCAD.Placement(rack.world.Base, FreeCAD.Rotation(along, axis.cross(along), axis, "ZXY")))
