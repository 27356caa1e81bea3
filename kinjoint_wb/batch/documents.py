"""The part of a check that needs FreeCAD: open a file, look for what is missing, read it and close it."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import FreeCAD

from kinjoint.errors import KinJointError
from kinjoint.solids.survey import NothingToTouchError
from kinjoint_wb.archive import object_types, stored_document
from kinjoint_wb.batch.links import Links
from kinjoint_wb.batch.reading import Reading
from kinjoint_wb.batch.verdict import Job, Problem
from kinjoint_wb.placed import Document
from kinjoint_wb.read.builtin.parts import ASSEMBLY
from kinjoint_wb.read.document import read_document
from kinjoint_wb.read.opening.documents import open_document
from kinjoint_wb.read.shapes.bodies import missing_target
from kinjoint_wb.read.sketch.linkage import bare_sketches
from kinjoint_wb.release import has_assemblies, named, running_release
from kinjoint_wb.stored import expected_mobility


def read_cad_file(job: Job, reading: Reading) -> None:
    path = Path(job.path)
    links = Links(path)
    try:
        if path.suffix.lower() == ".fcstd":
            _require_loadable(path)
        document = open_document(path)
        reading.problems += (Problem("broken", message) for message in _broken_links(document, links.missing()))
        if (stored := expected_mobility(document)) is not None:
            reading.stored, reading.expected = True, stored if job.mobility is None else job.mobility
        if job.linked_by and not reading.stored:
            reading.reason = f"a part of {job.linked_by}"
        elif not (job.named or reading.stored or links.has_joints) and bare_sketches(document):
            reading.reason = "it has only sketches"
        else:
            reading.assembly = read_document(document)
    except NothingToTouchError:
        reading.reason = "it has fewer than two solids"
    finally:
        # The files that it links to were opened too, and the next file may be one of them.
        while names := list(FreeCAD.listDocuments()):
            FreeCAD.closeDocument(names[0])
    if links.has_joints and not (reading.assembly and reading.assembly.source == "constraints"):
        raise KinJointError("It holds joints, but none could be read. Repair them in their workbench, or delete them.")


def _require_loadable(path: Path) -> None:
    """FreeCAD opens such a file without complaint, and leaves out what it cannot load."""
    types = object_types(stored_document(path)).values()
    if ASSEMBLY in types and not has_assemblies():
        running = named(running_release())
        raise KinJointError(f"FreeCAD {running} cannot load this assembly or its joints. Check it with 1.0 or later.")


def _broken_links(document: Document, missing: list[str]) -> Iterator[str]:
    """Also those that no joint uses, and those of the sub-assemblies in other files."""
    for name in missing:
        yield f"The linked file '{name}' is missing. Restore it, or correct the link."
    # A file is loaded only as far as this document needs it, so all that is loaded matters.
    for loaded in sorted(FreeCAD.listDocuments().values(), key=lambda other: (other != document, other.Label)):
        for obj in loaded.Objects:
            if getattr(obj, "LinkedObject", obj) is not None:
                continue
            target, where = missing_target(obj), "" if loaded == document else f" in '{loaded.Label}'"
            if not any(f"'{name}'" in target for name in missing):
                yield f"'{obj.Label}'{where} has no shape, as {target} is missing. Restore it, or delete the link."
