"""Read the built-in assemblies of FreeCAD 1.0 and later, changing nothing in the document."""

from __future__ import annotations

from collections.abc import Sequence

from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import Constraint
from kinjoint.model.layshafts import with_layshafts
from kinjoint_wb.placed import DocumentObject, Placed, pose_of
from kinjoint_wb.read.builtin.joints import End, constraint_of, ends_of, reading_of_datums
from kinjoint_wb.read.builtin.migrations import as_saved, warning_of
from kinjoint_wb.read.builtin.parts import (
    JOINT_FOLDER,
    UnusableError,
    is_fixed_datum,
    is_joint,
    is_part,
    is_second_ground,
    is_suppressed,
    members,
    resolve,
)
from kinjoint_wb.read.declared import Declared


def read_builtin(assemblies: Sequence[DocumentObject]) -> Assembly:
    reader = _Reader()
    for assembly in assemblies:
        reader.add(assembly)
    return with_layshafts(reader.assembly(assemblies[0].Document, assemblies))


class _Reader(Declared):
    def add(self, assembly: DocumentObject) -> None:
        joints = []
        for member in members(Placed.of(assembly)):
            obj = member.object
            try:
                if is_second_ground(obj) and obj.JointType == "Fixed" and not is_suppressed(obj):
                    self.use(resolve(assembly, obj.Reference2).part, grounded=True)
                elif is_joint(obj):
                    joints.append(obj)
                elif hasattr(obj, "ObjectToGround"):
                    self._ground(obj)
                elif hasattr(obj, "ObjectsToRigidGroup"):
                    self._weld(assembly, obj)
                elif is_part(obj):
                    self.add_part(member)
                elif _is_among_joints(obj) and not hasattr(obj, "KinJointRole"):
                    _require_active(obj)
                    raise UnusableError("KinJoint does not know this kind of joint. Look for an update", "unsupported")
            except UnusableError as error:
                self.leave_out(obj, error)
        self._add_joints(assembly, joints)

    def _add_joints(self, assembly: DocumentObject, joints: list[DocumentObject]) -> None:
        saved = as_saved(joints)
        self.warnings += warning_of(saved)
        usable: list[tuple[DocumentObject, tuple[End, End]]] = []
        for joint in saved:
            try:
                _require_active(joint)
                usable.append((joint, ends_of(assembly, joint)))
            except UnusableError as error:
                self.leave_out(joint, error)
        sliders = [pair for joint, pair in usable if joint.JointType == "Slider"]
        for joint, pair in usable:
            try:
                self.constraints.append(constraint_of(joint, pair, sliders))
            except UnusableError as error:
                self.leave_out(joint, error)
                continue
            self.warnings += reading_of_datums(joint, pair)
            for end in pair:
                self.use(end.part, is_fixed_datum(end.part.object))

    def _ground(self, joint: DocumentObject) -> None:
        target = joint.ObjectToGround
        if target is None:
            raise UnusableError("the part that it grounds is deleted. Ground another part")
        if not getattr(target, "Rigid", True):
            raise UnusableError("a flexible sub-assembly cannot be grounded. Ground one of its parts")
        if is_suppressed(target):
            raise UnusableError(f"'{target.Label}' is suppressed", "suppressed")
        self.use(Placed.of(target), grounded=True)

    def _weld(self, assembly: DocumentObject, group: DocumentObject) -> None:
        """A rigid group holds its parts as they stand."""
        _require_active(group)
        present = [obj for obj in group.ObjectsToRigidGroup if obj is not None and not is_suppressed(obj)]
        if flexible := [obj.Label for obj in present if not getattr(obj, "Rigid", True)]:
            raise UnusableError(f"'{flexible[0]}' is flexible. Make it rigid, or group its parts", "unsupported")
        parts = list({(part := resolve(assembly, (obj, [""])).part).id: part for obj in present}.values())
        if len(parts) < 2:
            raise UnusableError("it has fewer than two parts. Add some, or delete it")
        first, *others = parts
        for number, part in enumerate(others, 1):
            suffix = f".{number}" * (len(others) > 1)
            frame = first.placement.inverse() * part.placement
            ends = (first.id, part.id), (pose_of(frame), Pose())
            self.constraints.append(Constraint(group.Name + suffix, "fixed", *ends, label=group.Label + suffix))
        for part in parts:
            self.use(part, is_fixed_datum(part.object))


def _require_active(joint: DocumentObject) -> None:
    if is_suppressed(joint):
        raise UnusableError("it is suppressed", "suppressed")


def _is_among_joints(obj: DocumentObject) -> bool:
    group = obj.getParentGroup()
    return group is not None and (group.TypeId == JOINT_FOLDER or _is_among_joints(group))
