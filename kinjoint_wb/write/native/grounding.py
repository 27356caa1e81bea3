"""Ground the parts of a written assembly."""

from __future__ import annotations

from kinjoint.geometry.pose import Pose
from kinjoint.model.constraint import Constraint
from kinjoint_wb.placed import DocumentObject, Placed, pose_of
from kinjoint_wb.read.builtin.parts import is_joint, is_second_ground, is_suppressed
from kinjoint_wb.stored import store
from kinjoint_wb.write.native.joints import JointWriter

_FEW_JOINTS = 4


def grounded_joints(folder: DocumentObject) -> list[DocumentObject]:
    return [joint for joint in folder.Group if getattr(joint, "ObjectToGround", None)]


def ground(writer: JointWriter, part: DocumentObject) -> DocumentObject:
    import JointObject

    joint = writer.folder.newObject("App::FeaturePython", "GroundedJoint")
    JointObject.GroundedJoint(joint, part)
    writer.looks[joint.Name] = {"Proxy": ("JointObject", "ViewProviderGroundedJoint"), "Visibility": False}
    return joint


def steady(writer: JointWriter) -> None:
    """Hold a grounded part a second time, by a Fixed joint to the assembly's origin.

    In a large system the solver's fast elimination meets a false zero at some poses. It then searches for redundant
    equations, and that search throws unless it finds one. These are the ones that can safely be dropped.
    """
    if not (held := [joint.ObjectToGround for joint in grounded_joints(writer.folder)]):
        return
    earlier = [joint.Name for joint in writer.folder.Group if is_second_ground(joint)]
    for name in earlier:
        writer.assembly.Document.removeObject(name)
    if sum(is_joint(joint) and not is_suppressed(joint) for joint in writer.folder.Group) > _FEW_JOINTS:
        origin, part = Placed.of(writer.assembly).child(writer.assembly.Origin), Placed.of(held[0])
        frames = pose_of(origin.placement.inverse() * part.placement), Pose()
        joint = writer.join(Constraint("Second ground, for the solver", "fixed", ("", ""), frames), (origin, part))
        store(joint, "KinJointSecondGround", "Bool", True)
        note = f"'{part.label}' is grounded twice: FreeCAD can fail to solve with no redundancy."
        writer.notes += [note] * (not earlier)
