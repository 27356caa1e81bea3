"""An example from the catalogue, or any other model, as a document with solids."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import FreeCAD
import Import

from kinjoint import Analysis, Choices, KinJointError
from kinjoint.export.native.laws import cam_pairs
from kinjoint.export.native.origins import better_origins, from_origins
from kinjoint.export.native.plan import Plan, declared_plan, lean_plan
from kinjoint.export.scenery import group_colour
from kinjoint.formats.files import replacing
from kinjoint.geometry.quantities import METRES
from kinjoint.model.assembly import Assembly
from kinjoint.model.scaling import scaled
from kinjoint.rigidity.analyze import analyze
from kinjoint_wb.looks import Look, apply_look
from kinjoint_wb.placed import Document, DocumentObject, Placed, Shape
from kinjoint_wb.stored import store_choices
from kinjoint_wb.write.freeform.examples import build_freeform
from kinjoint_wb.write.links.drives import DRAWN
from kinjoint_wb.write.links.plates import is_flat_linkage, plate_solids
from kinjoint_wb.write.links.struts import FITTED, strut_solids
from kinjoint_wb.write.native.assembling import require_assembly_workbench
from kinjoint_wb.write.native.grounding import ground, steady
from kinjoint_wb.write.native.joints import JointWriter, has_assembly_workbench, new_assembly
from kinjoint_wb.write.native.members import mark_pins, placement_at
from kinjoint_wb.write.native.verification import left_out, shortcomings
from kinjoint_wb.write.saving import save_copy


@dataclass(frozen=True)
class Built:
    """`notes` say what of the model the document lacks."""

    document: Document
    parts: list[DocumentObject]
    looks: dict[str, Look]
    notes: tuple[str, ...]

    def write(self, path: Path) -> None:
        """As .FCStd, or else as STEP."""
        if path.suffix.lower() == ".fcstd":
            save_copy(self.document, path, self.looks)
        else:
            with replacing(path) as draft:
                Import.export(self.parts, str(draft))


def build_example(model: Assembly, joints: bool = True) -> Built:
    """With the joints that the model declares."""
    if model.freeform:
        return Built(*build_freeform(model, model.freeform), notes=())
    notes, plan = [], declared_plan(model) if joints and has_assembly_workbench() else None
    draw = DRAWN.get(model.name)
    if not plan and not draw and (model.laws or any(c.kind not in FITTED for c in model.constraints)):
        notes = ["Its solids alone do not make its joints. Use .json, or .FCStd with FreeCAD 1.0 or later."]
    elif not plan and joints:
        notes = ["It has solids only, for this FreeCAD has no Assembly workbench."]
    return _build(model, draw() if draw else _solids(model), plan, notes, cam_pairs(model) * bool(draw and plan))


def build_analysed(analysis: Analysis, unit: str | None = None) -> Built:
    """Any model, assembled, with the joints that `make_assembly` would choose. `unit` replaces its own."""
    require_assembly_workbench()
    if not analysis.assembly.bodies:
        raise KinJointError("The model has no parts to assemble. Add some bodies.")
    notes = ["The model has no solids, so struts stand for its parts.", *left_out(analysis)]
    if (unit := unit or analysis.assembly.unit) not in METRES:
        notes.append("Its lengths have no known unit, and are taken for millimetres. If that is wrong, give --unit.")
    elif unit != "mm":
        analysis = analyze(replace(scaled(analysis.assembly, 1e3 * METRES[unit]), unit="mm"))
    built = _build(analysis.assembly, _solids(analysis.assembly), lean_plan(analysis), notes, lean=True)
    found = list(shortcomings(built.parts[0].getParentGeoFeatureGroup(), analysis))
    return replace(built, notes=(*built.notes, *found))


def _solids(model: Assembly) -> dict[str, Shape]:
    return plate_solids(model) if is_flat_linkage(model) else strut_solids(model)


def _build(
    model: Assembly,
    shapes: dict[str, Shape],
    plan: Plan | None,
    notes: list[str],
    cams: Sequence[tuple[str, str, str]] = (),
    lean: bool = False,
) -> Built:
    document = FreeCAD.newDocument(_plain(model.name))
    parts, looks, origins = {}, {}, better_origins(model, plan.joints) if plan and lean else {}
    for index, body in enumerate(model.bodies):
        parts[body.id] = part = document.addObject("Part::Feature", _plain(body.id))
        place = placement_at(body, origins.get(body.id))
        part.Shape = shapes[body.id].transformed(place.inverse().toMatrix(), copy=True)
        part.Label, part.Placement = body.label, place
        looks[part.Name] = {"ShapeColor": group_colour(index)}
    if not plan:
        store_choices(document, Choices(ground=tuple(parts[body.id].Name for body in model.bodies if body.grounded)))
    else:
        assembly = new_assembly(document)
        assembly.addObjects(list(parts.values()))
        writer = JointWriter(assembly, {body: Placed.of(part) for body, part in parts.items()})
        for body in (body for body in model.bodies if body.grounded):
            ground(writer, parts[body.id])
        writer.write(replace(plan, joints=from_origins(plan.joints, origins)))
        if lean:
            mark_pins(model.bodies, writer.parts, origins)
            steady(writer)
        looks, notes = looks | writer.looks, [*notes, *plan.notes, *writer.notes]
    if cams:
        store_choices(document, Choices(pairs=tuple((parts[a].Name, parts[b].Name, kind) for a, b, kind in cams)))
    for name, look in looks.items():
        apply_look(document.getObject(name), look)
    for obj in document.Objects:
        obj.purgeTouched()
    return Built(document, list(parts.values()), looks, tuple(notes))


def _plain(name: str) -> str:
    return re.sub(r"\W", "_", name, flags=re.ASCII) or "Unnamed"
