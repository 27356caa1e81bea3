"""What FreeCAD 1.1 and later change in the joints of an older file when they open it, and what the file stores.

They clamp numbers to the range of a new type of property, lose references that they cannot shorten, and take a frame
on an origin's plane or axis to be given against something else than 1.0 did.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import FreeCAD

from kinjoint.errors import KinJointError
from kinjoint.words import listing, number
from kinjoint_wb.archive import stored_document
from kinjoint_wb.placed import Document, DocumentObject, Placement
from kinjoint_wb.read.builtin.parts import (
    SUB_ASSEMBLY,
    UnusableError,
    assembly_of,
    is_joint,
    is_of_a_body,
    is_suppressed,
    resolve,
)
from kinjoint_wb.release import named, release_of, running_release

_Stored = dict[str, Element]
_LENGTHS, _ANGLES = ("Distance", "Distance2", "LengthMin", "LengthMax"), ("Angle", "AngleMin", "AngleMax")
_X, _Y = FreeCAD.Vector(1, 0, 0), FreeCAD.Vector(0, 1, 0)
# The frame that a connector gets on each feature of an origin, before its offset: in 1.0, and from 1.1 on.
_ORIGIN_FRAMES = {
    "X_Axis": (FreeCAD.Rotation(_Y, -90), FreeCAD.Rotation(0.5, 0.5, 0.5, 0.5)),
    "Y_Axis": (FreeCAD.Rotation(_X, 90), FreeCAD.Rotation(0.5, 0.5, 0.5, 0.5)),
    "Z_Axis": (FreeCAD.Rotation(), FreeCAD.Rotation(-0.5, 0.5, -0.5, 0.5)),
    "XZ_Plane": (FreeCAD.Rotation(_X, 90), FreeCAD.Rotation()),
    "YZ_Plane": (FreeCAD.Rotation(_Y, -90), FreeCAD.Rotation()),
}


@dataclass
class AsSaved:
    """A joint that answers with `values` where FreeCAD has changed its own. `changes` say so in words."""

    joint: DocumentObject
    values: dict[str, Any] = field(default_factory=dict)
    changes: list[str] = field(default_factory=list)

    def __getattr__(self, name: str) -> Any:
        return self.values[name] if name in self.values else getattr(self.joint, name)


def as_saved(joints: list[DocumentObject]) -> list[AsSaved]:
    if running_release() < (1, 1):
        return [AsSaved(joint) for joint in joints]
    files = cache(_stored_joints)

    def stored(joint: DocumentObject) -> _Stored:
        return files(joint.Document.FileName).get(joint.Name, {})

    found = [AsSaved(joint) for joint in joints]
    for saved in found:
        # A flexible sub-assembly has copies of the joints in its own file, which may be the older one.
        for source in _sources(saved.joint):
            _unclamp(saved, stored(source))
        for side in "12":
            _find_again(saved, side, stored(saved.joint))
            _turn_back(saved, side, release_of(saved.Document.getProgramVersion()) < (1, 1))
    return found


def changed_joints(document: Document) -> list[AsSaved]:
    return [saved for saved in as_saved([obj for obj in document.Objects if is_joint(obj)]) if saved.values]


def warning_of(joints: list[AsSaved]) -> list[str]:
    changes = [change for saved in joints for change in saved.changes]
    text = (
        f"FreeCAD {named(running_release())} changed joints of an older file when it opened them: "
        f"{listing(changes, len(changes))}. KinJoint goes by the file, and puts that back when it draws or saves."
    )
    return [text] * bool(changes)


def _stored_joints(file: str) -> dict[str, _Stored]:
    """The properties of each joint, by name. None once the file has gone."""
    try:
        objects = stored_document(Path(file)).iterfind("ObjectData/Object")
    except KinJointError:
        return {}
    found = {
        obj.get("name", ""): {p.get("name", ""): p for p in obj.iterfind("Properties/Property")} for obj in objects
    }
    return {name: properties for name, properties in found.items() if "JointType" in properties}


def _sources(joint: DocumentObject) -> list[DocumentObject]:
    """The joint, and those that it is a copy of. FreeCAD matches them by their order."""
    link = next((user for user in joint.InList if user.TypeId == SUB_ASSEMBLY), None)
    if link is None or link.LinkedObject is None:
        return [joint]
    copies, originals = (
        [obj for obj in owner.Group if is_joint(obj) and not is_suppressed(obj)] for owner in (link, link.LinkedObject)
    )
    if joint not in copies or [obj.JointType for obj in copies] != [obj.JointType for obj in originals]:
        return [joint]
    return [joint, *_sources(originals[copies.index(joint)])]


def _unclamp(saved: AsSaved, stored: _Stored) -> None:
    for name, entry in stored.items():
        # An Angle joint kept its angle as a distance.
        name = "Angle" if name == "Distance" and saved.JointType == "Angle" else name
        if name in (*_LENGTHS, *_ANGLES) and entry.get("type") == "App::PropertyFloat" and hasattr(saved.joint, name):
            was, now = float(entry[0].get("value", "0")), float(getattr(saved, name))
            if was != now == (max(was, 0.0) if name in _LENGTHS else min(max(was, -360.0), 360.0)):
                saved.values[name] = was
                saved.changes.append(f"{name} of {saved.Label} went from {number(was)} to {number(now)}")


def _find_again(saved: AsSaved, side: str, stored: _Stored) -> None:
    name = f"Reference{side}"
    entry = stored.get(name)
    if getattr(saved, name, True) or entry is None or entry.get("type") != "App::PropertyXLinkSubHidden":
        return
    link = entry[0]
    names = [sub.get("value", "") for sub in link.iter("Sub")] or [link.get("sub", "")]
    if link.get("file") or (root := saved.Document.getObject(link.get("name", ""))) is None:
        return
    try:
        part = resolve(assembly_of(saved.joint), (root, names)).part
    except UnusableError:
        # The reader then names what is missing.
        saved.values[name] = root, names
        return
    above = part.object
    saved.values[name] = above, [f".{root.Name}.{path}".split(f".{above.Name}.", 1)[-1] for path in names]
    saved.changes.append(f"{saved.Label} lost its reference to '{part.label}'")


def _turn_back(saved: AsSaved, side: str, older: bool) -> None:
    """It is told by the frame itself, for FreeCAD may since have saved it as it was, or have worked it out anew."""
    try:
        holder = resolve(assembly_of(saved.joint), getattr(saved, f"Reference{side}", None)).holder
    except UnusableError:
        return
    if (role := getattr(holder.object, "Role", None)) not in _ORIGIN_FRAMES:
        return
    before, after = (FreeCAD.Placement(FreeCAD.Vector(), rotation) for rotation in _ORIGIN_FRAMES[role])
    frame: Placement = getattr(saved, f"Placement{side}")
    if older if getattr(saved, f"Detach{side}") else frame.isSame(before * getattr(saved, f"Offset{side}"), 1e-9):
        if is_of_a_body(holder):
            frame = holder.object.Placement.inverse() * frame
        saved.values |= {f"Placement{side}": frame, f"Offset{side}": after.inverse() * frame}
        saved.changes.append(f"the frame of {saved.Label} on {holder.object.Label} was turned")
