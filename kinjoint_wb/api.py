"""The functions that macros use. Import them from `kinjoint_wb`.

A `target` is a document, or one assembly or container in it; the default is the active document.
`progress` is called with a stage, a count and a total, and may raise to stop the work.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import FreeCAD

import kinjoint
from kinjoint import Analysis, Assembly, Choices, Driver, Edit, Editor, KinJointError, Motion, Tolerance
from kinjoint.export import motion_files
from kinjoint.geometry.quantities import optional_quantity
from kinjoint.model.assembly import as_names
from kinjoint.motion.travel import clashes
from kinjoint.progress import Progress
from kinjoint.recognition import compare as comparing
from kinjoint.solids.cones import assembly_cone as mechanics
from kinjoint.solids.cones.cone_result import Mechanics
from kinjoint_wb import stored
from kinjoint_wb.placed import Document, DocumentObject, Target, document_of, or_active
from kinjoint_wb.progress import shown
from kinjoint_wb.read.document import read_document, survey_document
from kinjoint_wb.read.opening import documents as files
from kinjoint_wb.read.shapes.solids import read_solids, with_ids
from kinjoint_wb.read.simulations import reading_for
from kinjoint_wb.read.sketch.edit_limits import editor_of
from kinjoint_wb.transaction import undo_step
from kinjoint_wb.write import annotations as drawing
from kinjoint_wb.write import robot
from kinjoint_wb.write import simulation as simulations
from kinjoint_wb.write.editing import edits
from kinjoint_wb.write.examples import Built, build_example
from kinjoint_wb.write.freeform.objects import looks_of
from kinjoint_wb.write.links.printable import build_links
from kinjoint_wb.write.native import assembling
from kinjoint_wb.write.saving import save_copy


def open_document(path: str | os.PathLike[str]) -> Document:
    """Open an .FCStd file, or import a STEP, IGES or BREP file with its parts kept apart."""
    return files.open_document(Path(path))


def read_assembly(
    target: Target = None, *, source: str = "auto", simulation: str | None = None, progress: Progress | None = None
) -> Assembly:
    """The target as plain data. `source` is "constraints", "contacts", or "auto" for constraints if it has any.

    `simulation` is the name or the label of the one that gives the drivers; by default it is the document's first.
    """
    with shown(progress) as report:
        return read_document(or_active(target), source, progress=report, simulation=simulation)


def analyze(
    target: Target = None,
    *,
    source: str = "auto",
    ground: str | Iterable[str] = (),
    tolerance: Tolerance = Tolerance(),
    simulation: str | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """How does this assembly move? Print the result for a report. The document is not changed."""
    ground = as_names(ground)
    with shown(progress) as report:
        assembly = read_document(or_active(target), source, None, report, simulation, ground)
    return kinjoint.analyze(assembly, ground=ground, tolerance=tolerance)


def simulate(
    target: Target | Analysis = None,
    drivers: Driver | str | Iterable[Driver | str] = (),
    *,
    steps: int | None = None,
    duration: float | str | None = None,
    simulation: str | None = None,
    tour: bool = False,
    branch: int = 1,
    flip: str | Iterable[str] = (),
    progress: Progress | None = None,
) -> Motion:
    """Like `kinjoint.simulate`. With no drivers, a document runs that `simulation`, or its first. It is not changed."""
    if not isinstance(target, Analysis):
        source, ground = reading_for(document_of(or_active(target)), simulation)
        target = analyze(target, source=source, ground=ground, simulation=simulation, progress=progress)
    elif simulation is not None:
        raise KinJointError("An analysis has its drivers already. Pass the document, or give `simulation` to analyze.")
    with shown(progress) as report:
        return kinjoint.simulate(
            target, drivers, steps=steps, duration=duration, tour=tour, branch=branch, flip=flip, progress=report
        )


def store_simulation(document: Document | None, motion: Motion) -> DocumentObject:
    """Keep a motion's drivers in the document, in one undo step."""
    return simulations.store_simulation(document_of(or_active(document)), motion)


def draw_trace(document: Document | None, motion: Motion, part: str, position: Iterable[float]) -> DocumentObject:
    """Add the path of a part's point as a curve. `position` is global, at the analysed pose."""
    return simulations.draw_trace(document_of(or_active(document)), motion, part, tuple(position))


def first_clash(target: Target, motion: Motion, *, progress: Progress | None = None) -> clashes.Clash | None:
    """The first two parts to run into each other, and when."""
    with shown(progress) as report:
        return clashes.first_clash(motion, survey_document(or_active(target), progress=report), report)


def least_clearance(target: Target, motion: Motion, *, progress: Progress | None = None) -> clashes.Clearance | None:
    """The two parts that come closest in a motion, of those that do not touch at the saved pose."""
    with shown(progress) as report:
        return clashes.least_clearance(motion, survey_document(or_active(target), progress=report), report)


def export_motion(
    target: Target, motion: Motion, path: str | os.PathLike[str], *, progress: Progress | None = None
) -> None:
    """Like `kinjoint.export_motion`, with the target's solids in the pictures."""
    kind = motion_files.kind_of(Path(path))
    with shown(progress) as report:
        solids = read_solids(or_active(target), report).solids if kind in motion_files.DRAWN else ()
        motion_files.write_motion(motion, Path(path), kind, solids, report)


def get_choices(document: Document | None = None) -> Choices:
    """How contacts are read in this document."""
    return stored.stored_choices(document_of(or_active(document)))


def set_choices(document: Document | None, choices: Choices) -> None:
    """Store how contacts are to be read in this document, and the user's couplings, in one undo step."""
    target = document_of(or_active(document))
    choices = with_ids(target, choices)
    with undo_step(target, "Change contact choices"):
        stored.store_choices(target, choices)


def name_point(document: Document | None, name: str, part: str, position: Iterable[float]) -> None:
    """Store a named point of a part, in one undo step. `position` is global."""
    target = document_of(or_active(document))
    point = kinjoint.with_point(read_assembly(target), name, part, tuple(position)).points[-1]
    choices = stored.stored_choices(target)
    with undo_step(target, "Name a point"):
        stored.store_choices(target, replace(choices, points=(*(p for p in choices.points if p.name != name), point)))


def contact_cone(
    target: Target = None,
    *,
    hold: str | Iterable[str] = (),
    hold_rotation: str | Iterable[str] = (),
    progress: Progress | None = None,
) -> Mechanics:
    """What the touching faces alone allow, if these parts are held, and those may only slide."""
    with shown(progress) as report:
        found = survey_document(or_active(target), progress=report)
    return mechanics.contact_cone(found, as_names(hold), as_names(hold_rotation))


def compare(target: Target = None, *, progress: Progress | None = None) -> tuple[comparing.Disagreement, ...]:
    """Where the constraints and the solids disagree."""
    with shown(progress) as report:
        return comparing.disagreements(
            analyze(target, source="constraints"), survey_document(or_active(target), progress=report)
        )


def annotate(
    document: Document | None = None, analysis: Analysis | None = None, *, idle: bool = False
) -> DocumentObject:
    """Draw the joints, or update their drawing, in one undo step. Returns the group that holds them."""
    target = or_active(document)
    return drawing.annotate(document_of(target), analysis or analyze(target), idle)


def remove_annotations(document: Document | None = None) -> None:
    """Delete what `annotate` made, in one undo step."""
    drawing.remove_annotations(or_active(document))


def save(document: Document, path: str | os.PathLike[str]) -> None:
    """Save a copy. Unlike FreeCAD's own save without the GUI, this keeps colours and visibility."""
    target = or_active(document)
    save_copy(target, Path(path), looks_of(target))


def example(name: str, *, legs: int | None = None) -> Document:
    """A new document with a mechanism from the catalogue."""
    return _announced(build_example(kinjoint.example(name, legs=legs)))


def _announced(built: Built) -> Document:
    for note in built.notes:
        FreeCAD.Console.PrintMessage(f"{built.document.Label}: {note}\n")
    return built.document


def make_assembly(target: Target = None, analysis: Analysis | None = None) -> tuple[str, ...]:
    """Write the joints as a built-in Assembly, in one undo step. Returns notes on what changed or was left out."""
    assembling.require_assembly_workbench()
    return assembling.make_assembly(document_of(or_active(target)), analysis or analyze(target)).notes


def export_robot(
    target: Target,
    path: str | os.PathLike[str],
    analysis: Analysis | None = None,
    *,
    density: float | str | None = None,
    progress: Progress | None = None,
) -> tuple[str, ...]:
    """Like `kinjoint.export_robot`, with the target's solids and materials."""
    density = optional_quantity(density, "density", "The density")
    analysis = analysis or analyze(target, progress=progress)
    with shown(progress) as report:
        return robot.export_robot(or_active(target), analysis, Path(path), density, report)


def expect_mobility(document: Document | None, mobility: int | None) -> None:
    """Store the mobility that `kinjoint check` is to expect, or with None remove it, in one undo step."""
    stored.expect_mobility(document_of(or_active(document)), mobility)


def edit(target: Target = None, analysis: Analysis | None = None, *, drive: str | None = None) -> Editor:
    """An editor for the target's planar linkage. The target may be a sketch whose lines are the bars."""
    return editor_of(document_of(or_active(target)), analysis or analyze(target), drive)


def accept_edit(document: Document | None, edit: Edit, *, solids: bool = False) -> DocumentObject:
    """Update the sketch that the linkage came from, or else add one and a table of lengths, in one undo step.

    With `solids`, the parts are also rebuilt with their holes moved, beside the originals.
    """
    return edits.accept_edit(document_of(or_active(document)), edit, solids)


def make_links(edit: Edit, *, pin: float | str | None = None, clearance: float | str | None = None) -> Document:
    """A new document with printable plates and pins. `pin` is a diameter, and `clearance` the play all round it."""
    pin, clearance = optional_quantity(pin, "length", "pin"), optional_quantity(clearance, "length", "clearance")
    return _announced(build_links(edit, pin, clearance))
