"""The motions of a simulation, which FreeCAD's Assembly workbench has from 1.1 on."""

from __future__ import annotations

from dataclasses import replace

from kinjoint import Assembly, Constraint, Driver, KinJointError
from kinjoint.model.assembly import Ignored
from kinjoint.model.driver import timing_by_interval
from kinjoint.motion.kinematic_pairs import coordinate
from kinjoint_wb.placed import Document, DocumentObject


def simulations_of(assembly: Assembly, document: Document) -> list[DocumentObject]:
    """Those that move any joint of this assembly, be it usable or not."""
    known = {c.name for c in assembly.constraints} | {entry.name for entry in assembly.ignored}
    return [study for study in studies(document) if any(joint.Name in known for _, joint in _motions(study))]


def studies(document: Document) -> list[DocumentObject]:
    return [obj for obj in document.Objects if hasattr(obj, "cTimeStepOutput") and hasattr(obj, "Group")]


def driven_joints(document: Document) -> set[str]:
    """By any of its simulations."""
    return {joint.Name for study in studies(document) for _, joint in _motions(study)}


def with_motions(assembly: Assembly, study: DocumentObject) -> Assembly:
    joints = {constraint.name: constraint for constraint in assembly.constraints}
    unusable = {entry.name for entry in assembly.ignored}
    drivers, ignored = [], []
    for motion, joint in _motions(study):
        try:
            if joint.Name in joints:
                drivers.append(_driver(assembly, joints[joint.Name], motion))
            elif joint.Name in unusable:
                message = f"{motion.Label} is left out, as is {joint.Label}, which it drives."
                ignored.append(Ignored(motion.Name, "unsupported", message))
        except KinJointError as error:
            ignored.append(Ignored(motion.Name, "unsupported", f"{motion.Label} is left out: {error}"))
    timing = timing_by_interval(study.aTimeStart.Value, study.bTimeEnd.Value, study.cTimeStepOutput.Value)
    return replace(assembly, drivers=tuple(drivers), timing=timing, ignored=(*assembly.ignored, *ignored))


def _motions(study: DocumentObject) -> list[tuple[DocumentObject, DocumentObject]]:
    """Each with the joint that it drives."""
    motions = [obj for obj in study.Group if hasattr(obj, "MotionType") and obj.Formula]
    joints = (motion.Joint[0] if isinstance(motion.Joint, tuple) else motion.Joint for motion in motions)
    return [(motion, joint) for motion, joint in zip(motions, joints, strict=True) if joint is not None]


def _driver(assembly: Assembly, joint: Constraint, motion: DocumentObject) -> Driver:
    """FreeCAD puts the joint's present turn or slide in the place of `initialValue`."""
    slide = motion.MotionType != "Angular"
    first, second = (
        (assembly.body(body).pose @ at).matrix for body, at in zip(joint.bodies, joint.frames, strict=True)
    )
    formula = motion.Formula.replace("initialValue", f"({float(coordinate(first, second, slide))!r})")
    return Driver(joint.name, formula, coordinate="slide" if slide else "turn")
