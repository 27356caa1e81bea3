"""A simulation and its traces, kept in the document. The drivers are stored, and the frames are computed anew."""

from __future__ import annotations

import json

import FreeCAD
import numpy as np
import Part
from numpy.typing import ArrayLike

from kinjoint import KinJointError, Motion
from kinjoint.formats.model_json import driver_data
from kinjoint.geometry.transforms import apply, norm
from kinjoint_wb.looks import apply_look
from kinjoint_wb.placed import Document, DocumentObject
from kinjoint_wb.read.driven_joints import driven_in, store_driven
from kinjoint_wb.stored import new_object, sole_object, store
from kinjoint_wb.transaction import undo_step
from kinjoint_wb.write.annotations import look_of


def store_simulation(document: Document, motion: Motion) -> DocumentObject:
    assembly = motion.analysis.assembly
    with undo_step(document, "Store simulation"):
        obj = sole_object(document, "App::FeaturePython", "Simulation", "KinJoint simulation")
        drivers = [json.dumps(driver_data(driver), ensure_ascii=False) for driver in motion.drivers]
        store(obj, "Drivers", "StringList", drivers, "What moves each driven joint")
        store_driven(obj, driven_in(assembly, motion.drivers))
        store(obj, "Start", "Float", motion._timing.start, "Seconds")
        store(obj, "End", "Float", motion._timing.end, "Seconds")
        store(obj, "Steps", "Integer", int(motion._timing.steps), "One less than the number of frames")
        store(obj, "Source", "String", assembly.source, "Whether the joints come from constraints or from contacts")
        store(
            obj,
            "Ground",
            "StringList",
            [body.id for body in assembly.bodies if body.grounded],
            "The parts that are held",
        )
        obj.purgeTouched()
    return obj


def draw_trace(document: Document, motion: Motion, part: str, position: ArrayLike) -> DocumentObject:
    body = motion.analysis.assembly.body(part)
    points = apply(motion.moves(body.id), np.array(position, dtype=float))
    points = points[np.r_[True, norm(np.diff(points, axis=0)) > 1e-6]]
    if len(points) < 2:
        raise KinJointError(f"That point of '{body.label}' does not move, so it leaves no trace. Pick another.")
    with undo_step(document, "Draw trace"):
        obj = new_object(document, "Part::Feature", "Trace")
        obj.Label, obj.Shape = f"Trace of {body.label}", Part.makePolygon([FreeCAD.Vector(*point) for point in points])
        store(obj, "BodyIds", "StringList", [body.id])
        apply_look(obj, look_of(obj))
        obj.purgeTouched()
    return obj
