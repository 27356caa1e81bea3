"""Choose how to read a document: by its constraints, or by the faces that touch."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.model.assembly import Assembly, Point
from kinjoint.model.solid import Drawn
from kinjoint.motion.coupling import with_choices
from kinjoint.progress import Progress
from kinjoint.recognition.choices import Choices
from kinjoint.recognition.recognise import clearance_of, recognise
from kinjoint.solids.cleaning import cleaned
from kinjoint.solids.parts import place_parts
from kinjoint.solids.survey import NothingToTouchError, Survey, survey
from kinjoint_wb.archive import object_types, stored_document
from kinjoint_wb.placed import Document, DocumentObject, document_of, is_asm3
from kinjoint_wb.read.a2plus import a2plus_constraints, read_a2plus
from kinjoint_wb.read.asm3.assembly import read_asm3
from kinjoint_wb.read.asm3.elements import asm3_assemblies
from kinjoint_wb.read.asm4 import NO_JOINTS, asm4_assemblies, is_asm4
from kinjoint_wb.read.builtin.assembly import read_builtin
from kinjoint_wb.read.builtin.parts import ASSEMBLY, top_assemblies
from kinjoint_wb.read.datums import datum_points
from kinjoint_wb.read.opening.documents import DAMAGE
from kinjoint_wb.read.shapes.solids import read_solids, read_sound_solids
from kinjoint_wb.read.simulations import with_simulation
from kinjoint_wb.read.sketch.diagram import is_sketch
from kinjoint_wb.read.sketch.linkage import lone_sketch, read_sketch, sketch_of
from kinjoint_wb.read.soundness import require_sound
from kinjoint_wb.release import has_assemblies, named, newer_release, running_release
from kinjoint_wb.stored import stored_choices

SOURCES = ("auto", "constraints", "contacts")


def read_document(
    target: Document | DocumentObject,
    source: str = "auto",
    choices: Choices | None = None,
    progress: Progress | None = None,
    simulation: str | None = None,
    ground: Iterable[str] = (),
) -> Assembly:
    """`target` is a document, or one assembly or container in it. `choices` default to those stored there.

    The joints that couplings name count as they do with this `ground`.
    """
    assembly, stored = _read(target, source, choices, progress), stored_choices(document_of(target))
    assembly = _with_points(assembly, document_of(target), (choices or stored).points)
    kept, new = _stored_and_new(choices or stored, stored)
    assembly = with_choices(with_choices(assembly, kept, ground, are_stored=True), new, ground, are_stored=False)
    return with_simulation(assembly, document_of(target), simulation)


def _with_points(assembly: Assembly, document: Document, named: Sequence[Point]) -> Assembly:
    """A stored point outlives its part."""
    ids, datums = (
        {body.id for body in assembly.bodies},
        [] if sketch_of(document, assembly) else datum_points(document, assembly),
    )
    points = {point.name: point for point in (*assembly.points, *datums, *named) if point.body in ids}
    lost = [f"The point '{point.name}' is on a part that is not here." for point in named if point.body not in ids]
    return replace(assembly, points=tuple(points.values()), warnings=(*assembly.warnings, *lost))


def _stored_and_new(choices: Choices, stored: Choices) -> Iterator[Choices]:
    for is_stored in (True, False):
        pairs = tuple(pair for pair in choices.pairs if (pair in stored.pairs) == is_stored)
        yield Choices(
            pairs=pairs, couplings=tuple(c for c in choices.couplings if (c in stored.couplings) == is_stored)
        )


def _drawn(target: Document | DocumentObject) -> Drawn:
    """The shapes are held now, for the document may change or close. They are measured only if they are needed."""
    try:
        solids = read_sound_solids(target).solids
    except KinJointError:
        return Drawn()
    return Drawn(lambda: place_parts(cleaned(solids)[0]))


def _read(
    target: Document | DocumentObject, source: str, choices: Choices | None, progress: Progress | None
) -> Assembly:
    if source not in SOURCES:
        raise UnknownNameError("source", source, SOURCES)
    document = document_of(target)
    require_sound(target)
    warnings = _version_warnings(document) + [text for key, text in document.Meta.items() if key == DAMAGE]
    if source != "contacts" and is_sketch(target):
        return read_sketch(target)
    models = asm4_assemblies(target)
    readers = _readers(target) if source != "contacts" else {}
    if source != "contacts" and target is document and not (readers or models) and (sketch := lone_sketch(document)):
        return read_sketch(sketch)
    if source == "constraints" and not readers:
        fault = NO_JOINTS if models else f"'{target.Label}' holds no assembly with joints."
        raise KinJointError(" ".join(warnings) or f"{fault} Read its contacts instead.")
    for workbench, read in readers.items():
        declared = read()
        # Joints that are all broken or suppressed are still the answer: contacts would weld what they leave loose.
        others = list(readers)[list(readers).index(workbench) + 1 :]
        if declared.constraints or declared.ignored or (source == "constraints" and not others):
            warnings += [f"Only the joints of {workbench} are read, and not those of {other}." for other in others]
            return replace(declared, warnings=(*warnings, *declared.warnings), _drawn=_drawn(target))
    warnings += [f"{NO_JOINTS} So the joints are taken from contacts."] * bool(models)
    assembly = _from_contacts(target, choices, progress)
    return replace(assembly, name=document.Label, warnings=(*warnings, *assembly.warnings))


def _readers(target: Document | DocumentObject) -> dict[str, Callable[[], Assembly]]:
    """For each workbench that has constraints here, the newest first."""
    document, readers = document_of(target), dict[str, Callable[[], Assembly]]()
    if builtin := top_assemblies(document) if target is document else [target] * (target.TypeId == ASSEMBLY):
        readers["FreeCAD's own Assembly"] = lambda: read_builtin(builtin)
    if asm3 := asm3_assemblies(target):
        readers["Assembly3"] = lambda: read_asm3(asm3)
    if target is document and a2plus_constraints(document):
        readers["A2plus"] = lambda: read_a2plus(document)
    return readers


def is_target(obj: DocumentObject) -> bool:
    """A sketch, or an assembly of any workbench. An A2plus assembly is no object, but a whole document."""
    return obj.TypeId == ASSEMBLY or is_asm3(obj) or is_asm4(obj) or is_sketch(obj)


def survey_document(
    target: Document | DocumentObject, choices: Choices | None = None, progress: Progress | None = None
) -> Survey:
    chosen = choices or stored_choices(document_of(target))
    return survey(read_solids(target, progress).solids, clearance_of(chosen), progress)


def _from_contacts(target: Document | DocumentObject, choices: Choices | None, progress: Progress | None) -> Assembly:
    found = read_sound_solids(target, progress)
    chosen, ids = choices or stored_choices(document_of(target)), {solid.body.id for solid in found.solids}
    # A stored choice outlives a deleted part, and must not stop the analysis.
    stale = [pair for pair in chosen.pairs if choices is None and not set(pair[:2]) <= ids]
    warnings = found.warnings + [f"The choice '{' '.join(pair)}' names a part that is not here." for pair in stale]
    warnings += [
        f"The part '{name}' was chosen as ground, and is not here." for name in chosen.ground if name not in ids
    ]
    solids = found.solids
    if ids.intersection(chosen.ground):
        solids = [replace(each, body=replace(each.body, grounded=each.body.id in chosen.ground)) for each in solids]
    try:
        assembly = recognise(solids, replace(chosen, pairs=tuple(p for p in chosen.pairs if p not in stale)), progress)
    except NothingToTouchError as error:
        raise NothingToTouchError(" ".join([str(error), *warnings])) from error
    return replace(assembly, warnings=(*warnings, *assembly.warnings))


def _version_warnings(document: Document) -> list[str]:
    running, file = named(running_release()), Path(document.FileName)
    if not has_assemblies() and file.is_file() and ASSEMBLY in object_types(stored_document(file)).values():
        return [f"FreeCAD {running} cannot load the assembly in '{document.Label}' or its joints. Use 1.0 or later."]
    if newer := newer_release(document.getProgramVersion()):
        return [f"FreeCAD {newer} saved this document, and {running} may not load all of it. Use {newer} to be sure."]
    return []
