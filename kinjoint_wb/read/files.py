"""Open a CAD file as a document."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

import FreeCAD
import Import
import Part

from kinjoint.errors import KinJointError
from kinjoint_wb.archive import newer_release, stored_document
from kinjoint_wb.placed import Document, Shape
from kinjoint_wb.read.ascii_names import loadable_copy


def open_document(path: Path) -> Document:
    if path.suffix.lower() == ".fcstd":
        return _open_native(path)
    try:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - 4096))
            ending = file.read()
    except OSError as error:
        raise KinJointError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    is_step = path.suffix.lower() in (".step", ".stp")
    if is_step and b"END-ISO-10303-21" not in ending.upper():
        raise KinJointError(f"{path} is no STEP file, or is cut off. Export it again.")
    document = FreeCAD.newDocument(re.sub(r"\W", "_", path.stem, flags=re.ASCII))
    try:
        if is_step:
            # These settings keep the product tree, whatever the user's import preferences are.
            Import.insert(str(path), document.Name, merge=False, useLinkGroup=False)
        else:
            for solid in _solids(Part.read(str(path))):
                document.addObject("Part::Feature", "Solid").Shape = solid
    except (OSError, RuntimeError, Part.OCCError, FreeCAD.Base.FreeCADError) as error:
        raise KinJointError(f"FreeCAD cannot read {path}: {error}. Export it again.") from error
    return document


def _open_native(path: Path) -> Document:
    newer = newer_release(stored_document(path))
    try:
        with tempfile.TemporaryDirectory() as folder:
            return FreeCAD.openDocument(str((loadable_copy(path, Path(folder)) if newer else path).resolve()))
    except (OSError, RuntimeError) as error:
        raise KinJointError(f"FreeCAD cannot open {path}: {error}. Try its .FCBak backup.") from error


def _solids(shape: Shape) -> list[Shape]:
    """IGES mostly holds loose faces, grouped by part. Sewing all at once would join parts that touch."""
    if shape.isNull() or shape.ShapeType in ("Solid", "CompSolid"):
        return [] if shape.isNull() else list(shape.Solids)
    children = shape.childShapes()
    solids = [solid for child in children if child.ShapeType != "Face" for solid in _solids(child) if child.Faces]
    if faces := [child for child in children if child.ShapeType == "Face"]:
        for shell in _shells(faces):
            solids.append(Part.Solid(shell) if shell.isClosed() else shell)
            if shell.isClosed() and solids[-1].Volume < 0:
                solids[-1].reverse()
    return solids


def _shells(faces: list[Shape]) -> list[Shape]:
    sewn = Part.Compound(faces)
    sewn.sewShape(1e-5 * sewn.BoundBox.DiagonalLength)
    if sum(len(shell.Faces) for shell in sewn.Shells) == len(faces):
        return list(sewn.Shells)
    # Sewing leaves faces out under FreeCAD 0.20, where a shell takes them all.
    return [Part.Shell(faces)]
