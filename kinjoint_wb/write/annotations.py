"""Joints drawn in the document.

They are plain Part features and labels, placed by expressions. No Python is stored, so a document
opens without the add-on, and its joints are still drawn and still follow their parts.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import FreeCAD
import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array, apply
from kinjoint.model.body import corners
from kinjoint.model.undrawn import IMPLIED_FRAME, is_undrawn
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.explain import Explanation
from kinjoint.rigidity.joint import Joint
from kinjoint_wb.looks import Look, apply_look
from kinjoint_wb.placed import Document, DocumentObject, Placed, placement_of
from kinjoint_wb.read.driven_joints import keep_driven
from kinjoint_wb.stored import new_object, role, sole_object, store, with_role
from kinjoint_wb.transaction import undo_step
from kinjoint_wb.write.glyphs import glyph
from kinjoint_wb.write.restoring import restore_joints

_TYPES = {"Joints": "App::DocumentObjectGroup", "Labels": "App::DocumentObjectGroup"}
_TYPES |= {"Joint": "Part::Feature", "Label": "App::AnnotationLabel"}
_COLOURS = {"revolute": (0.85, 0.1, 0.1), "prismatic": (0.0, 0.5, 0.1), "spherical": (0.1, 0.25, 0.9)}
_OTHER_COLOUR = (0.6, 0.1, 0.7)
# More labels than this would hide the model, so they start switched off.
_MOST_LABELS = 24


def look_of(obj: DocumentObject) -> Look:
    if role(obj) == "Joint":
        colour = _COLOURS.get(obj.JointType, _OTHER_COLOUR)
        return {"LineColor": colour, "PointColor": colour, "LineWidth": 3.0}
    if role(obj) == "Trace":
        return {"LineColor": (1.0, 0.55, 0.0), "PointColor": (1.0, 0.55, 0.0), "LineWidth": 2.0, "PointSize": 1.0}
    if role(obj) == "Label":
        return {"BackgroundColor": (1.0, 1.0, 0.94), "TextColor": (0.1, 0.1, 0.1), "FontSize": 9.0}
    return {}


def annotate(document: Document, analysis: Analysis, idle: bool = False) -> DocumentObject:
    """Draw the joints that move, reusing the objects that drew the same pairs before."""
    with undo_step(document, "Annotate joints"):
        restore_joints(document)
        keep_driven(document)
        return _Annotator(document, analysis).run(idle)


def remove_annotations(document: Document) -> None:
    with undo_step(document, "Remove joint annotations"):
        keep_driven(document)
        for name in [obj.Name for kind in reversed(_TYPES) for obj in with_role(document, kind)]:
            document.removeObject(name)


def _cited(obj: DocumentObject) -> str:
    """A name such as A or mm reads as a unit in an expression, so such an object goes by its label."""
    for citation in (obj.Name, f"<<{obj.Label}>>"):
        with suppress(FreeCAD.Base.FreeCADError, RuntimeError):
            if obj.evalExpression(f"{citation}.Label") == obj.Label:
                return str(citation)
    raise KinJointError(f"FreeCAD's expressions cannot refer to '{obj.Label}'. Give it a plain label of its own.")


def _following(placed: Placed) -> tuple[str, Any]:
    """An expression for the placement of the part, as far as this document moves it, and its value now."""
    own = placed.own
    factors = [
        f"{_cited(own.object)}.PlacementList[{step}]" if isinstance(step, int) else f"{_cited(step)}.Placement"
        for step in own.path
        if isinstance(step, int) or hasattr(step, "Placement")
    ]
    return " * ".join(factors), own.placement


class _Annotator:
    def __init__(self, document: Document, analysis: Analysis) -> None:
        self.document, self.analysis, self.words = document, analysis, Explanation(analysis)
        self.bodies = {body.id: body for body in analysis.assembly.bodies}
        self.corners = {body.id: apply(body.pose.matrix, corners(body)) for body in self.bodies.values()}
        points = np.concatenate([*self.corners.values(), np.reshape([j.origin for j in analysis.joints], (-1, 3))])
        self.ring = (float(np.linalg.norm(np.ptp(points, axis=0))) if len(points) else 0.0) / 45 or 1.0
        self.middle = points.mean(axis=0) if len(points) else np.zeros(3)
        self.group_corners = dict(self.corners)
        for members in analysis.rigid_groups:
            self.group_corners |= dict.fromkeys(members, np.concatenate([self.corners[body] for body in members]))
        self.label_places = np.full((1, 3), np.inf)

    def run(self, idle: bool) -> DocumentObject:
        group, labels = self._group("Joints", "KinJoint joints"), self._group("Labels", "Joint labels")
        group.addObject(labels)
        store(group, "Mobility", "Integer", self.analysis.mobility, "Independent motions, idle ones left out")
        store(group, "Idle", "Integer", self.analysis.idle, "Freedoms that change nothing else")
        store(group, "Redundant", "Integer", self.analysis.redundant, "Equations that repeat others")
        store(group, "Problems", "StringList", [problem.text for problem in self.words.problems()], "What to look at")
        earlier = {kind: with_role(self.document, kind) for kind in ("Label", "Joint")}
        spare = {(role(obj), frozenset(obj.BodyIds)): obj for objects in earlier.values() for obj in objects}
        kept = []
        drawn = [j for j in self.analysis.joints if j.type not in ("fixed", "general") and (idle or not j.idle)]
        drawn = [joint for joint in drawn if not any(map(is_undrawn, set(joint.bodies) - {IMPLIED_FRAME}))]
        for joint in drawn:
            for kind, folder in (("Joint", group), ("Label", labels)):
                kept.append(spare.get((kind, frozenset(joint.bodies))) or self._new(kind, folder))
                store(kept[-1], "BodyIds", "StringList", list(joint.bodies))
            self._draw(joint, *kept[-2:])
        if len(drawn) > _MOST_LABELS and not earlier["Label"]:
            for obj in (labels, *labels.Group):
                obj.Visibility = False
        for name in [obj.Name for objects in earlier.values() for obj in objects if obj not in kept]:
            self.document.removeObject(name)
        for obj in (*kept, labels, group):
            obj.purgeTouched()
        return group

    def _group(self, kind: str, label: str) -> DocumentObject:
        return sole_object(self.document, _TYPES[kind], kind, label)

    def _new(self, kind: str, folder: DocumentObject) -> DocumentObject:
        obj = new_object(self.document, _TYPES[kind], kind)
        folder.addObject(obj)
        return obj

    def _draw(self, joint: Joint, drawing: DocumentObject, label: DocumentObject) -> None:
        body = joint.bodies[joint.bodies[0] == IMPLIED_FRAME]
        if (carrier := Placed.find(self.document, body)) is None:
            raise KinJointError(f"'{self.document.Label}' has no part '{body}'. Analyse it again.")
        frame = Pose.along(joint.origin, joint.axis or (0, 0, 1), joint.second_axis)
        restyle = getattr(drawing, "JointType", None) != joint.type
        self._describe(drawing, joint)
        drawing.Shape = glyph(joint.type, self.ring, self._reach(joint, frame), (joint.pitch or 0) < 0)
        # The document may stand unsolved, so go by the part and not by the assembled pose.
        drawing.Placement = carrier.placement * placement_of(self.bodies[body].pose.inverse() @ frame)
        expression, followed = _following(carrier)
        store(drawing, "Offset", "Placement", followed.inverse() * drawing.Placement)
        drawing.setExpression("Placement", f"{expression} * Offset")
        label.Label, label.LabelText = f"{drawing.Label} label", [f"{joint.name}: {joint.type}"]
        label.BasePosition = drawing.Placement.Base
        label.setExpression("BasePosition", f"{drawing.Name}.Placement.Base")
        if restyle:
            label.TextPosition = self._leader(frame)
            for obj in (drawing, label):
                apply_look(obj, look_of(obj))

    def _describe(self, drawing: DocumentObject, joint: Joint) -> None:
        drawing.Label = f"{joint.name} ({joint.type})"
        store(drawing, "JointType", "String", joint.type, "How the second part moves against the first")
        store(drawing, "Parts", "StringList", [self.words.labels[body] for body in joint.bodies], "The two parts")
        store(drawing, "Motion", "String", self.words.joint(joint), "The joint in words, when it was analysed")
        store(drawing, "Pitch", "Distance", joint.pitch or 0.0, "Advance for one turn; positive if right-handed")
        store(drawing, "Idle", "Bool", joint.idle, "It changes nothing else")
        store(drawing, "Implied", "Bool", joint.implied, "Nothing joins the two parts directly")
        store(drawing, "Guess", "Bool", joint.guess, "The geometry allows other readings")
        store(drawing, "Evidence", "StringList", list(joint.evidence), "What the joint was recognised from")

    def _leader(self, frame: Pose) -> Any:
        """From a joint to its label: across the axis, away from the middle, and clear of other labels."""
        matrix = frame.matrix
        x, y, _ = matrix[:3, :3].T @ (matrix[:3, 3] - self.middle)
        angles = np.arctan2(y, x) + np.array([0, 1, -1, 2, -2, 3])
        leaders = 5 * self.ring * np.column_stack([np.cos(angles), np.sin(angles)]) @ matrix[:3, :2].T
        room = np.linalg.norm((matrix[:3, 3] + leaders)[:, None] - self.label_places, axis=2).min(axis=1)
        leader = leaders[np.minimum(room, 4 * self.ring).argmax()]
        self.label_places = np.vstack([self.label_places, matrix[:3, 3] + leader])
        return FreeCAD.Vector(*leader)

    def _reach(self, joint: Joint, frame: Pose) -> float:
        """Far enough along the axis to come out of the thinner of the two rigid groups."""
        seen: Array = frame.inverse().matrix
        depths = [np.abs(apply(seen, self.group_corners[b])[:, 2]).max(initial=0) for b in joint.bodies]
        return float(min(min(depths), 12 * self.ring)) + 1.5 * self.ring
