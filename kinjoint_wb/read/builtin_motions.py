"""The motions of a simulation, which FreeCAD's Assembly workbench has from 1.1 on."""

from __future__ import annotations

from dataclasses import replace

from kinjoint import Assembly, Driver, KinJointError
from kinjoint.model.assembly import Ignored
from kinjoint.model.driver import timing_by_interval
from kinjoint_wb.placed import Document


def with_motions(assembly: Assembly, document: Document) -> Assembly:
    """Driven by the first simulation that moves any of its joints."""
    names = {constraint.name for constraint in assembly.constraints}
    for study in (obj for obj in document.Objects if hasattr(obj, "cTimeStepOutput") and hasattr(obj, "Group")):
        drivers, ignored = [], []
        for motion in (obj for obj in study.Group if hasattr(obj, "MotionType") and obj.Formula):
            joint = motion.Joint[0] if isinstance(motion.Joint, tuple) else motion.Joint
            if joint is not None and joint.Name in names:
                try:
                    coordinate = "turn" if motion.MotionType == "Angular" else "slide"
                    drivers.append(Driver(joint.Name, motion.Formula, coordinate=coordinate))
                except KinJointError as error:
                    ignored.append(Ignored(motion.Name, "unsupported", f"{motion.Label} is left out: {error}"))
        if drivers or ignored:
            timing = timing_by_interval(study.aTimeStart.Value, study.bTimeEnd.Value, study.cTimeStepOutput.Value)
            return replace(assembly, drivers=tuple(drivers), timing=timing, ignored=(*assembly.ignored, *ignored))
    return assembly
