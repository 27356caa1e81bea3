"""Open a CAD file as a document."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

import FreeCAD
import Import
import Part

from kinjoint.errors import KinJointError
from kinjoint_wb.archive import require_no_cycle, require_whole, stored_documents
from kinjoint_wb.colours import keep_colours
from kinjoint_wb.file_kinds import MESHES, bare_name, cad_kind
from kinjoint_wb.placed import Document, Shape
from kinjoint_wb.read.opening.ascii_names import loadable_copy
from kinjoint_wb.read.opening.exchange import prepared
from kinjoint_wb.read.opening.three_mf import insert_3mf
from kinjoint_wb.read.shapes.closing import shells_of, solid_in
from kinjoint_wb.release import newer_release, running_release
from kinjoint_wb.transaction import new_document

# In a document's Meta, so that a copy which is saved from it still says so.
DAMAGE = "KinJointDamage"


def open_document(path: Path) -> Document:
    if (kind := cad_kind(path)) == "FCStd":
        return _open_native(path)
    if not kind:
        raise KinJointError(f"Cannot open {path}. Give an .FCStd, STEP, IGES, BREP, 3MF or glTF file.")
    with tempfile.TemporaryDirectory() as folder:
        readable, warning = (path, "") if kind in MESHES else prepared(path, Path(folder))
        try:
            with new_document(re.sub(r"\W", "_", bare_name(path), flags=re.ASCII)) as document:
                _import(readable, document)
        except (OSError, RuntimeError, Part.OCCError, FreeCAD.Base.FreeCADError) as error:
            raise KinJointError(f"FreeCAD cannot read {path}: {error}. Export it again.") from error
    if warning:
        document.Meta = {DAMAGE: warning}
    return document


def _import(path: Path, document: Document) -> None:
    if cad_kind(path) == "3MF":
        insert_3mf(path, document)
    elif cad_kind(path) == "glTF" and running_release() < (1, 0):
        raise KinJointError(f"This FreeCAD cannot read {path}. Use 1.0 or later, or export the parts as 3MF.")
    elif cad_kind(path) in ("STEP", "glTF"):
        # These settings keep the product tree, whatever the user's import preferences are.
        keep_colours(Import.insert(str(path), document.Name, merge=False, useLinkGroup=False) or ())
    else:
        for solid in _solids(_read_shape(path)):
            document.addObject("Part::Feature", "Solid").Shape = solid


def _read_shape(path: Path) -> Shape:
    """An IGES file's edges are taken from its curves in space. Those on its surfaces often do not meet."""
    Part.setStaticValue("read.surfacecurve.mode", -3)
    try:
        return Part.read(str(path))
    finally:
        settings = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Part/General")
        Part.setStaticValue("read.surfacecurve.mode", settings.GetInt("ReadSurfaceCurveMode", 0))


def _open_native(path: Path) -> Document:
    documents = stored_documents(path)
    for file, stored in documents.items():
        require_whole(path if file == path.resolve() else file, stored)
    require_no_cycle(documents, str(path))
    newer = newer_release(documents[path.resolve()].get("ProgramVersion", ""))
    try:
        with tempfile.TemporaryDirectory() as folder:
            loadable = loadable_copy(path, documents, Path(folder)) if newer else path
            return FreeCAD.openDocument(str(loadable.resolve()))
    except UnicodeError as error:
        raise KinJointError(f"FreeCAD cannot open {path}, as its path is not UTF-8. Rename it.") from error
    except (OSError, RuntimeError) as error:
        raise KinJointError(f"FreeCAD cannot open {path}: {error}. Try its .FCBak backup.") from error


def _solids(shape: Shape) -> list[Shape]:
    """IGES mostly holds loose faces, grouped by part. Sewing all at once would join parts that touch."""
    if shape.isNull() or shape.ShapeType in ("Solid", "CompSolid"):
        return [] if shape.isNull() else list(shape.Solids)
    children = shape.childShapes()
    solids = [solid for child in children if child.ShapeType != "Face" for solid in _solids(child) if child.Faces]
    if faces := [child for child in children if child.ShapeType == "Face"]:
        solids += [solid_in(shell) if shell.isClosed() else shell for shell in shells_of(faces)]
    return solids
