"""An example from the catalogue as a document with solids."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import FreeCAD
import Import

from kinjoint.formats.files import replacing
from kinjoint.formats.scenery import group_colour
from kinjoint.model.assembly import Assembly
from kinjoint_wb.placed import Document, DocumentObject, placement_of
from kinjoint_wb.write.looks import Look, apply_look
from kinjoint_wb.write.native import has_assembly_workbench, write_assembly
from kinjoint_wb.write.plates import is_flat_linkage, plate_solids
from kinjoint_wb.write.struts import FITTED, strut_solids


@dataclass(frozen=True)
class Built:
    """`note` says what of the model the document lacks."""

    document: Document
    parts: list[DocumentObject]
    looks: dict[str, Look]
    note: str


def build_example(model: Assembly, joints: bool = True) -> Built:
    shapes = plate_solids(model) if is_flat_linkage(model) else strut_solids(model)
    document = FreeCAD.newDocument(model.name.replace("-", "_"))
    parts, looks = {}, {}
    for index, body in enumerate(model.bodies):
        parts[body.id] = part = document.addObject("Part::Feature", body.id)
        part.Shape = shapes[body.id].transformed(placement_of(body.pose.inverse()).toMatrix(), copy=True)
        part.Label, part.Placement = body.label, placement_of(body.pose)
        looks[part.Name] = {"ShapeColor": group_colour(index)}
    note = ""
    if joints and has_assembly_workbench():
        looks |= write_assembly(document, model, parts)
    elif any(constraint.kind not in FITTED for constraint in model.constraints):
        note = "Its solids alone do not make its joints. Use .json, or .FCStd with FreeCAD 1.0 or later."
    elif joints:
        note = "It has solids only, for this FreeCAD has no Assembly workbench."
    for name, look in looks.items():
        apply_look(document.getObject(name), look)
    for obj in document.Objects:
        obj.purgeTouched()
    return Built(document, list(parts.values()), looks, note)


def export_step(parts: list[DocumentObject], path: Path) -> None:
    with replacing(path) as draft:
        Import.export(parts, str(draft))
