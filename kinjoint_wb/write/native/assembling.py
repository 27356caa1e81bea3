"""Turn an analysis into a built-in Assembly of FreeCAD 1.0 or later."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from kinjoint import Analysis, KinJointError
from kinjoint.export.native.laws import cam_pairs
from kinjoint.export.native.origins import better_origins, from_origins
from kinjoint.export.native.plan import Plan, lean_plan, revised_plan
from kinjoint.formats.model_json import driver_data
from kinjoint.geometry.pose import Pose, matrices
from kinjoint.geometry.transforms import apply, as_vector
from kinjoint.model.assembly import Assembly, Point
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint.model.undrawn import IMPLIED_FRAME, is_undrawn
from kinjoint.words import listing
from kinjoint_wb.looks import Look, apply_look
from kinjoint_wb.placed import Document, DocumentObject, Placed
from kinjoint_wb.read.builtin.assembly import read_builtin
from kinjoint_wb.read.builtin.motions import driven_joints
from kinjoint_wb.read.builtin.parts import is_joint, is_suppressed
from kinjoint_wb.read.shapes.meshes import is_mesh
from kinjoint_wb.read.sketch.linkage import sketch_of
from kinjoint_wb.read.stored_simulation import stored_simulation
from kinjoint_wb.release import named, running_release
from kinjoint_wb.stored import store_choices, stored_choices, with_role
from kinjoint_wb.transaction import undo_step
from kinjoint_wb.write.native.grounding import ground, grounded_joints, steady
from kinjoint_wb.write.native.joints import JointWriter, has_assembly_workbench, joint_folder, new_assembly, suppress
from kinjoint_wb.write.native.members import (
    add_frame,
    add_member,
    find_home,
    find_originals,
    hide_originals,
    is_frame_only,
    mark_pins,
    origin_of,
    placement_at,
)
from kinjoint_wb.write.native.verification import STILL, distance_between, left_out, shortcomings
from kinjoint_wb.write.restoring import restore_joints


@dataclass(frozen=True)
class Made:
    """`looks` are for `save_copy`. `notes` are for the user: what was changed, and what could not be written."""

    assembly: DocumentObject
    looks: dict[str, Look]
    notes: tuple[str, ...]


def require_assembly_workbench() -> None:
    if not has_assembly_workbench():
        running = named(running_release())
        raise KinJointError(f"FreeCAD {running} has no Assembly workbench to write joints for. Use 1.0 or later.")


def make_assembly(document: Document, analysis: Analysis) -> Made:
    """In one undo step. An assembly that already has the analysed parts is revised, and no second one is made."""
    require_assembly_workbench()
    if not analysis.assembly.bodies:
        raise KinJointError(f"'{document.Label}' has no parts to assemble. Add some solids.")
    if (stored := stored_simulation(document)) and stored.source == analysis.assembly.source:
        # A driven joint must stay what it is.
        analysis = replace(analysis, assembly=stored.applied(analysis.assembly))
    if sketch_of(document, analysis.assembly):
        raise KinJointError("A sketch has no solids to assemble. Make links for it, and make the assembly of those.")
    if running_release() <= (1, 1) and len(_drawn(analysis.assembly)) < len(analysis.assembly.bodies):
        raise KinJointError(
            f"FreeCAD {named(running_release())} crashes on gears or belts between wheels on one axis. "
            "Suppress that joint, or use a later FreeCAD."
        )
    originals = find_originals(document, (body for body in analysis.assembly.bodies if not is_undrawn(body.id)))
    if meshes := [part.label for part in originals.values() if is_mesh(part)]:
        raise KinJointError(
            f"FreeCAD's joints need shapes, and these are meshes: {listing(meshes)}. Use Part > Create shape from mesh."
        )
    home, parts = find_home(document, originals)
    touched = {obj.Name for obj in document.Objects if "Touched" in obj.State}
    with undo_step(document, "Make assembly"):
        restored = restore_joints(document)
        maker = _Maker(document, analysis, home, parts)
        made = maker.run(originals)
        if not (maker.changed or restored):
            document.abortTransaction()
    for obj in document.Objects:
        if obj.Name not in touched:
            obj.purgeTouched()
    return made


class _Maker:
    def __init__(
        self, document: Document, analysis: Analysis, home: DocumentObject | None, parts: dict[str, Placed]
    ) -> None:
        self.document, self.analysis, self.parts = document, analysis, parts
        self._before = {obj.Name for obj in document.Objects}
        self.assembly = home or new_assembly(document)
        self.folder = joint_folder(self.assembly)
        self.present = read_builtin([home]) if home else Assembly(())
        self.looks: dict[str, Look] = {}
        self.notes: list[str] = []
        self.origins: dict[str, Pose] = {}
        self.changed = False

    def run(self, originals: Mapping[str, Placed]) -> Made:
        model, plan = self.analysis.assembly, self._plan()
        self._gather(originals, better_origins(model, plan.joints))
        self.changed |= mark_pins(_drawn(model), self.parts, self.origins)
        plan = self._unless_present(plan)
        writer = JointWriter(self.assembly, self.parts)
        self._ground(writer)
        self._retire(plan)
        writer.write(replace(plan, joints=from_origins(plan.joints, self.origins)))
        if self.changed or writer.looks:
            steady(writer)
        self.looks |= writer.looks
        self.changed |= self._before != {obj.Name for obj in self.document.Objects}
        for name, look in self.looks.items():
            apply_look(self.document.getObject(name), look)
        notes = [*self.notes, *plan.notes, *writer.notes, *left_out(self.analysis)]
        return Made(self.assembly, self.looks, (*notes, *shortcomings(self.assembly, self.analysis)))

    def _gather(self, originals: Mapping[str, Placed], wanted: Mapping[str, Pose]) -> None:
        """Give the assembly each body as a part, at its analysed pose. New parts get the `wanted` origins."""
        added, moved = {}, []
        for body in _drawn(self.analysis.assembly):
            if body.id == IMPLIED_FRAME:
                self.parts[body.id] = self.parts.get(body.id) or add_frame(self.assembly, body)
                continue
            part, original = self.parts.get(body.id), originals[body.id]
            if origin := origin_of(part, body) if part else wanted.get(body.id):
                self.origins[body.id] = origin
            place = placement_at(body, origin if part else None)
            gap = distance_between((part or original).placement, place, body)
            moved += [body.label] * (gap > 0.01)
            if part is None:
                self.parts[body.id] = added[body.id] = add_member(self.assembly, body, original, origin, self.looks)
            elif gap > STILL / 2:
                self.changed = True
                part.place(Placed(part.path[:-1]).placement.inverse() * place)
        if moved:
            self.notes.append(f"Moved to where their constraints hold: {listing(moved)}.")
        if not added:
            return
        bodies = [body for body in self.analysis.assembly.bodies if body.id in added]
        shown = [originals[body.id] for body in bodies if not is_frame_only(body, originals[body.id])]
        if hidden := hide_originals(self.assembly, shown):
            labels = listing(obj.Label for obj in hidden)
            self.notes.append(f"The assembly shows the parts now, so the originals are hidden: {labels}.")
        self._keep_cams()
        self._move_points(added)
        self._hand_over({body: part.id for body, part in added.items()})
        # Drawn joints follow the originals.
        drawn = [obj for role in ("Joints", "Labels", "Joint", "Label") for obj in with_role(self.document, role)]
        for obj in (*hidden, *drawn):
            obj.Visibility = False
            self.looks[obj.Name] = {"Visibility": False}

    def _keep_cams(self) -> None:
        """No joint of FreeCAD's holds a cam, so it stays as a choice, for KinJoint to find again."""
        choices = stored_choices(self.document)
        if new := [
            pair for pair in cam_pairs(self.analysis.assembly) if not any({*pair} == {*old} for old in choices.pairs)
        ]:
            store_choices(self.document, replace(choices, pairs=(*choices.pairs, *new)))

    def _move_points(self, added: Mapping[str, Placed]) -> None:
        def moved(point: Point) -> Point:
            position = apply(self.origins.get(point.body, Pose()).inverse().matrix, np.array(point.position))
            return Point(point.name, added[point.body].id, as_vector(position)) if point.body in added else point

        if (choices := stored_choices(self.document)).points:
            store_choices(self.document, replace(choices, points=tuple(map(moved, choices.points))))

    def _hand_over(self, ids: Mapping[str, str]) -> None:
        """Stored choices and a stored simulation name parts, and from now on those of the assembly are read."""
        for choices in with_role(self.document, "Choices"):
            pairs = (pair.split(" ") for pair in choices.Pairs)
            choices.Pairs = [" ".join([*(ids.get(body, body) for body in pair[:2]), *pair[2:]]) for pair in pairs]
            choices.Ground = [ids.get(body, body) for body in choices.Ground]
        for simulation in with_role(self.document, "Simulation"):
            simulation.Ground = [ids.get(body, body) for body in simulation.Ground]
            if simulation.Source == self.analysis.assembly.source:
                # Its drivers name joints, whose labels the new ones bear.
                simulation.Source = "constraints"
                drivers = self.analysis.assembly.drivers
                simulation.Drivers = [json.dumps(driver_data(driver), ensure_ascii=False) for driver in drivers]

    def _plan(self) -> Plan:
        model = self.analysis.assembly
        present = {constraint.name: constraint for constraint in self.present.constraints}
        # What is no joint of the folder stands for a sub-assembly's, a rigid group, or a gear pair on one axis.
        own = {joint.Name for joint in self.folder.Group if is_joint(joint)}
        foreign = {name for name, c in present.items() if name not in own or any(map(is_undrawn, c.bodies))}
        if model.constraints and all(
            c.name in present and c.bodies == present[c.name].bodies for c in model.constraints
        ):
            mended = {c.name for c in model.constraints if not _alike(c, present[c.name])}
            return revised_plan(self.analysis, foreign | driven_joints(self.document), mended - foreign)
        if foreign:
            raise KinJointError(
                f"'{self.assembly.Label}' has flexible sub-assemblies, rigid groups or gears on one axis, which cannot "
                "be replaced from here. Make them rigid or suppress them, or analyse the joints instead."
            )
        return lean_plan(self.analysis)

    def _unless_present(self, plan: Plan) -> Plan:
        """Nothing is written if the assembly has just these joints from an earlier run."""
        present = self.present.constraints
        if present and not plan.kept and len(plan.joints) == len(present):
            ids = {body: part.id for body, part in self.parts.items()}
            pairs = zip(from_origins(plan.joints, self.origins), present, strict=True)
            if all(tuple(map(ids.get, new.bodies)) == old.bodies and _alike(new, old) for new, old in pairs):
                plan = Plan((), kept=frozenset(constraint.name for constraint in present))
        if present and len(plan.kept) == len(present):
            self.notes.append(f"'{self.assembly.Label}' has these joints already, so they stay as they are.")
        return plan

    def _ground(self, writer: JointWriter) -> None:
        held = {part.id: part for part in (self.parts[b.id] for b in self.analysis.assembly.bodies if b.grounded)}
        for joint in grounded_joints(self.folder):
            if Placed.of(joint.ObjectToGround).id not in held:
                self.notes.append(f"'{joint.ObjectToGround.Label}' is no longer grounded.")
                self.document.removeObject(joint.Name)
            elif hasattr(joint, "Placement") and not joint.Placement.isSame(joint.ObjectToGround.Placement, 1e-9):
                # 1.0 would put the part back where it was when it was grounded.
                joint.Placement, self.changed = joint.ObjectToGround.Placement, True
        already = {body.id for body in self.present.bodies if body.grounded}
        for part in (part for name, part in held.items() if name not in already):
            if isinstance(part.path[-1], int):
                raise KinJointError(
                    f"FreeCAD cannot ground '{part.label}'. Set ShowElement on its array, or hold another."
                )
            ground(writer, part.object)

    def _retire(self, plan: Plan) -> None:
        if old := list(self._replaced(plan)):
            labels = listing((joint.Label for joint in old), len(old))
            self.notes.append(f"Suppressed, and kept in the document: {labels}.")
        for joint in old:
            suppress(joint)
            self.changed = True

    def _replaced(self, plan: Plan) -> Iterator[DocumentObject]:
        read = {constraint.name for constraint in self.present.constraints} - plan.kept
        return (
            joint for joint in self.folder.Group if is_joint(joint) and not is_suppressed(joint) and joint.Name in read
        )


def _drawn(model: Assembly) -> list[Body]:
    return [body for body in model.bodies if body.id == IMPLIED_FRAME or not is_undrawn(body.id)]


def _alike(first: Constraint, second: Constraint) -> bool:
    ours, theirs = [
        np.r_[matrices(c.frames).ravel(), c.value, np.array([*c.turn_limits, *c.slide_limits], dtype=float)]
        for c in (first, second)
    ]
    return first.kind == second.kind and np.allclose(ours, theirs, rtol=0, atol=1e-8, equal_nan=True)
