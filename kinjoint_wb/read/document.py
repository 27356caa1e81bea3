"""Choose how to read a document."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import FreeCAD

from kinjoint.errors import KinJointError
from kinjoint.model.assembly import Assembly
from kinjoint_wb.archive import newer_release, object_types, stored_document
from kinjoint_wb.placed import Document, DocumentObject
from kinjoint_wb.read.builtin import read_builtin
from kinjoint_wb.read.builtin_parts import ASSEMBLY, top_assemblies


def read_document(target: Document | DocumentObject) -> Assembly:
    """`target` is a document, or one assembly in it."""
    document: Document = getattr(target, "Document", target)
    if target is not document and target.TypeId != ASSEMBLY:
        raise KinJointError(f"'{target.Label}' is no assembly. Give an assembly, or the whole document.")
    assemblies = top_assemblies(document) if target is document else [target]
    warnings = _version_warnings(document)
    if not assemblies:
        raise KinJointError(" ".join(warnings) or f"'{document.Label}' holds no assembly. Create one, with joints.")
    assembly = read_builtin(assemblies)
    return replace(assembly, warnings=(*warnings, *assembly.warnings))


def _version_warnings(document: Document) -> list[str]:
    running = ".".join(FreeCAD.Version()[:2])
    file = Path(document.FileName)
    if running.startswith("0.") and file.is_file() and ASSEMBLY in object_types(stored_document(file)).values():
        return [f"FreeCAD {running} cannot load the assembly in '{document.Label}' or its joints. Use 1.0 or later."]
    if newer := newer_release(document):
        return [f"FreeCAD {newer} saved this document, and {running} may not load all of it. Use {newer} to be sure."]
    return []
