"""Open a CAD file as a document."""

from __future__ import annotations

import tempfile
from pathlib import Path

import FreeCAD

from kinjoint.errors import KinJointError
from kinjoint_wb.archive import newer_release, stored_document
from kinjoint_wb.placed import Document
from kinjoint_wb.read.ascii_names import loadable_copy


def open_document(path: Path) -> Document:
    newer = newer_release(stored_document(path))
    try:
        with tempfile.TemporaryDirectory() as folder:
            return FreeCAD.openDocument(str((loadable_copy(path, Path(folder)) if newer else path).resolve()))
    except (OSError, RuntimeError) as error:
        raise KinJointError(f"FreeCAD cannot open {path}: {error}. Try its .FCBak backup.") from error
