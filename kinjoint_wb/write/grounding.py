"""Ground the parts of a written assembly."""

from __future__ import annotations

from kinjoint_wb.placed import DocumentObject
from kinjoint_wb.read.builtin_parts import is_joint, is_suppressed
from kinjoint_wb.write.native import JointWriter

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
    """Ground a part twice, for the solver of 1.0, whose grounded joints have a placement.

    In a large system its fast elimination meets a false zero at some poses. It then searches for redundant
    equations, and that search throws unless it finds one. These are the ones that can safely be dropped.
    """
    held = [joint.ObjectToGround for joint in grounded_joints(writer.folder) if hasattr(joint, "Placement")]
    count = sum(is_joint(joint) and not is_suppressed(joint) for joint in writer.folder.Group)
    if held and len(set(held)) == len(held) and count > _FEW_JOINTS:
        ground(writer, held[0]).Label = "Second ground, for the solver"
        writer.notes.append(f"'{held[0].Label}' is grounded twice: FreeCAD 1.0 can fail to solve with no redundancy.")
