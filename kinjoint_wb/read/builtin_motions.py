"""The motions of a simulation, which FreeCAD's Assembly workbench has from 1.1 on."""

from __future__ import annotations

from dataclasses import replace

from kinjoint import Assembly, Constraint, Driver, KinJointError
from kinjoint.model.assembly import Ignored
from kinjoint.model.driver import timing_by_interval
from kinjoint.motion.ties import coordinate
from kinjoint_wb.placed import Document, DocumentObject


def with_motions(assembly: Assembly, document: Document) -> Assembly:
    """Driven by the first simulation that moves any of its joints."""
    joints = {constraint.name: constraint for constraint in assembly.constraints}
    for study in (obj for obj in document.Objects if hasattr(obj, "cTimeStepOutput") and hasattr(obj, "Group")):
        drivers, ignored = [], []
        for motion in (obj for obj in study.Group if hasattr(obj, "MotionType") and obj.Formula):
            joint = motion.Joint[0] if isinstance(motion.Joint, tuple) else motion.Joint
            if joint is not None and joint.Name in joints:
                try:
                    drivers.append(_driver(assembly, joints[joint.Name], motion))
                except KinJointError as error:
                    ignored.append(Ignored(motion.Name, "unsupported", f"{motion.Label} is left out: {error}"))
        if drivers or ignored:
            timing = timing_by_interval(study.aTimeStart.Value, study.bTimeEnd.Value, study.cTimeStepOutput.Value)
            return replace(assembly, drivers=tuple(drivers), timing=timing, ignored=(*assembly.ignored, *ignored))
    return assembly


def _driver(assembly: Assembly, joint: Constraint, motion: DocumentObject) -> Driver:
    """FreeCAD puts the joint's present turn or slide in the place of `initialValue`."""
    slide = motion.MotionType != "Angular"
    first, second = (
        (assembly.body(body).pose @ at).matrix for body, at in zip(joint.bodies, joint.frames, strict=True)
    )
    formula = motion.Formula.replace("initialValue", f"({float(coordinate(first, second, slide))!r})")
    return Driver(joint.name, formula, coordinate="slide" if slide else "turn")
