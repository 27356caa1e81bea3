"""Choose how to read a document: by its constraints, or by the faces that touch."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import FreeCAD

from kinjoint.contact.choices import Choices
from kinjoint.contact.intent import clearance_of, recognise
from kinjoint.contact.survey import NothingToTouchError, Survey, survey
from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.model.assembly import Assembly
from kinjoint.progress import Progress
from kinjoint_wb.archive import newer_release, object_types, stored_document
from kinjoint_wb.placed import Document, DocumentObject, document_of
from kinjoint_wb.read.builtin import read_builtin
from kinjoint_wb.read.builtin_motions import with_motions
from kinjoint_wb.read.builtin_parts import ASSEMBLY, top_assemblies
from kinjoint_wb.read.solids import read_solids
from kinjoint_wb.stored import stored_choices
from kinjoint_wb.write.simulation import stored_simulation

SOURCES = ("auto", "constraints", "contacts")


def read_document(
    target: Document | DocumentObject,
    source: str = "auto",
    choices: Choices | None = None,
    progress: Progress | None = None,
) -> Assembly:
    """`target` is a document, or one assembly or container in it. `choices` default to those stored there."""
    assembly, kept = _read(target, source, choices, progress), stored_simulation(document_of(target))
    return kept.applied(assembly) if kept else assembly


def _read(
    target: Document | DocumentObject, source: str, choices: Choices | None, progress: Progress | None
) -> Assembly:
    if source not in SOURCES:
        raise UnknownNameError("source", source, SOURCES)
    document = document_of(target)
    warnings = _version_warnings(document)
    assemblies = top_assemblies(document) if target is document else [target] * (target.TypeId == ASSEMBLY)
    if source == "constraints" and not assemblies:
        raise KinJointError(
            " ".join(warnings) or f"'{target.Label}' holds no assembly with joints. Read its contacts instead."
        )
    declared = read_builtin(assemblies) if assemblies and source != "contacts" else None
    # Joints that are all broken or suppressed are still the answer: contacts would weld what they leave loose.
    if declared and (declared.constraints or declared.ignored or source == "constraints"):
        return replace(with_motions(declared, document), warnings=(*warnings, *declared.warnings))
    assembly = _from_contacts(target, choices, progress)
    return replace(assembly, name=document.Label, warnings=(*warnings, *assembly.warnings))


def survey_document(
    target: Document | DocumentObject, choices: Choices | None = None, progress: Progress | None = None
) -> Survey:
    chosen = choices or stored_choices(document_of(target))
    return survey(read_solids(target, progress).solids, clearance_of(chosen), progress)


def _from_contacts(target: Document | DocumentObject, choices: Choices | None, progress: Progress | None) -> Assembly:
    found = read_solids(target, progress)
    chosen, ids = choices or stored_choices(document_of(target)), {solid.body.id for solid in found.solids}
    # A stored choice outlives a deleted part, and must not stop the analysis.
    stale = [pair for pair in chosen.pairs if choices is None and not set(pair[:2]) <= ids]
    warnings = found.warnings + [f"The choice '{' '.join(pair)}' names a part that is not here." for pair in stale]
    try:
        assembly = recognise(
            found.solids, replace(chosen, pairs=tuple(p for p in chosen.pairs if p not in stale)), progress
        )
    except NothingToTouchError as error:
        raise NothingToTouchError(" ".join([str(error), *warnings])) from error
    return replace(assembly, warnings=(*warnings, *assembly.warnings))


def _version_warnings(document: Document) -> list[str]:
    running, file = ".".join(FreeCAD.Version()[:2]), Path(document.FileName)
    if running.startswith("0.") and file.is_file() and ASSEMBLY in object_types(stored_document(file)).values():
        return [f"FreeCAD {running} cannot load the assembly in '{document.Label}' or its joints. Use 1.0 or later."]
    if newer := newer_release(document):
        return [f"FreeCAD {newer} saved this document, and {running} may not load all of it. Use {newer} to be sure."]
    return []
