"""KinJoint's own objects in a document. Their property names are a file format: see docs/formats.md."""

from __future__ import annotations

import json
from dataclasses import asdict
from numbers import Integral
from typing import Any

from kinjoint.errors import KinJointError
from kinjoint.formats.json_fields import Fields, parse_json
from kinjoint.geometry.transforms import as_vector
from kinjoint.model.assembly import Point
from kinjoint.model.coupling import Coupling
from kinjoint.recognition.choices import Choices
from kinjoint_wb.placed import Document, DocumentObject
from kinjoint_wb.transaction import undo_step

FORMAT = 1


def role(obj: DocumentObject) -> str:
    """What KinJoint made this object for; empty if it is the user's own."""
    return str(getattr(obj, "KinJointRole", ""))


def with_role(document: Document, wanted: str) -> list[DocumentObject]:
    found = [obj for obj in document.Objects if role(obj) == wanted]
    if newer := [obj.KinJointFormat for obj in found if obj.KinJointFormat > FORMAT]:
        raise KinJointError(
            f"'{document.Label}' holds KinJoint objects of format {newer[0]}, and this KinJoint reads up to "
            f"{FORMAT}. Update KinJoint."
        )
    return found


def store(obj: DocumentObject, name: str, kind: str, value: Any, tip: str = "") -> None:
    """Set a read-only property. One without a tip is hidden."""
    if name not in obj.PropertiesList:
        obj.addProperty(f"App::Property{kind}", name, "KinJoint", tip)
        obj.setEditorMode(name, 1 if tip else 2)
    setattr(obj, name, value)


def new_object(document: Document, type_id: str, new_role: str) -> DocumentObject:
    obj = document.addObject(type_id, f"KinJoint{new_role}")
    store(obj, "KinJointRole", "String", new_role)
    store(obj, "KinJointFormat", "Integer", FORMAT)
    return obj


def sole_object(document: Document, type_id: str, wanted: str, label: str) -> DocumentObject:
    """The object of a role that a document has only one of. It is made if it is not there."""
    if found := with_role(document, wanted):
        return found[0]
    obj = new_object(document, type_id, wanted)
    obj.Label = label
    return obj


def stored_choices(document: Document) -> Choices:
    for obj in with_role(document, "Choices"):
        clearance = obj.Clearance.Value if obj.UseClearance else None
        pairs = tuple(tuple(pair.split(" ")) for pair in obj.Pairs)
        couplings = tuple(_coupling(obj, text) for text in getattr(obj, "Couplings", ()))
        points = tuple(_point(obj, text) for text in getattr(obj, "Points", ()))
        return Choices(clearance, obj.Without, pairs, obj.Ground, couplings, points)
    return Choices()


def _coupling(obj: DocumentObject, text: str) -> Coupling:
    try:
        fields = Fields(parse_json(text), "A coupling", ("leader", "follower", "ratio", "table", "degrees"))
        details = fields.number("ratio", 0), fields.get("table", list, []), fields.get("degrees", bool, False)
        return Coupling(fields.get("leader", str), fields.get("follower", str), *details)
    except KinJointError as error:
        raise KinJointError(f"The couplings in '{obj.Label}' are damaged: {error} Or delete that object.") from error


def _point(obj: DocumentObject, text: str) -> Point:
    try:
        fields = Fields(parse_json(text), "A point", ("name", "body", "position"))
        return Point(fields.get("name", str), fields.get("body", str), as_vector(fields.numbers("position", 3)))
    except KinJointError as error:
        raise KinJointError(f"The points in '{obj.Label}' are damaged: {error} Or delete that object.") from error


def store_choices(document: Document, choices: Choices) -> None:
    """Parts must be given by id, and an id has no space in it."""
    obj = sole_object(document, "App::FeaturePython", "Choices", "KinJoint choices")
    store(obj, "UseClearance", "Bool", choices.clearance is not None, "Use one clearance for every feature")
    store(obj, "Clearance", "Length", choices.clearance or 0.0, "How far apart faces may be and still touch")
    store(obj, "Without", "StringList", list(choices.without), "The rules that are switched off")
    store(obj, "Pairs", "StringList", [" ".join(pair) for pair in choices.pairs], "Two parts, and their joint")
    store(obj, "Ground", "StringList", list(choices.ground), "The parts that are held")
    couplings = [json.dumps(asdict(each), ensure_ascii=False) for each in choices.couplings]
    store(obj, "Couplings", "StringList", couplings, "Joints that follow other joints")
    points = [json.dumps(asdict(each), ensure_ascii=False) for each in choices.points]
    store(obj, "Points", "StringList", points, "Named points, each in the coordinates of its part")
    obj.purgeTouched()


def expected_mobility(document: Document) -> int | None:
    """What `kinjoint check` expects of this document, if anything."""
    found = with_role(document, "Check")
    values = {getattr(obj, "ExpectedMobility", -1) for obj in found}
    if len(values) > 1:
        labels = ", ".join(f"'{obj.Label}'" for obj in found)
        raise KinJointError(f"{labels} expect different mobilities. Delete all but one.")
    if values and min(values) < 0:
        raise KinJointError(f"'{found[0].Label}' needs an Expected Mobility of 0 or more. Correct it, or delete it.")
    return values.pop() if values else None


def expect_mobility(document: Document, mobility: int | None) -> None:
    """Store the mobility that `kinjoint check` is to expect, or with None remove it, in one undo step."""
    whole = isinstance(mobility, Integral) and not isinstance(mobility, bool)
    if mobility is not None and not (whole and 0 <= mobility < 2**31):
        raise KinJointError(f"{mobility!r} is no mobility. Give a whole number of 0 or more, or None.")
    with undo_step(document, "Expect mobility"):
        # Merging or pasting may have brought more than one.
        for spare in with_role(document, "Check")[mobility is not None :]:
            document.removeObject(spare.Name)
        if mobility is not None:
            obj = sole_object(document, "App::FeaturePython", "Check", "KinJoint check")
            store(obj, "ExpectedMobility", "Integer", int(mobility), "A check fails if the mobility is any other")
            obj.setEditorMode("ExpectedMobility", 0)
            obj.purgeTouched()
