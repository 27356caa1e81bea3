"""Look into an .FCStd file without FreeCAD's help, which hides what it cannot load."""

from __future__ import annotations

import re
import zipfile
import zlib
from pathlib import Path
from xml.etree import ElementTree

import FreeCAD

from kinjoint.errors import KinJointError
from kinjoint_wb.placed import Document


def stored_document(path: Path) -> ElementTree.Element:
    try:
        with zipfile.ZipFile(path) as archive:
            return ElementTree.fromstring(archive.read("Document.xml"))
    except (zipfile.BadZipFile, KeyError, zlib.error, EOFError, ElementTree.ParseError) as error:
        raise KinJointError(f"{path} is no FreeCAD document, or is cut off. Try its .FCBak backup.") from error
    except OSError as error:
        raise KinJointError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def object_types(stored: ElementTree.Element) -> dict[str, str]:
    return {entry.get("name", ""): entry.get("type", "") for entry in stored.findall("Objects/Object")}


def newer_release(document: Document | ElementTree.Element) -> str:
    """The release that saved a document, open or stored, if it is later than the running one; else empty."""
    if isinstance(document, ElementTree.Element):
        version = document.get("ProgramVersion", "")
    else:
        version = document.getProgramVersion()
    saved, running = (tuple(map(int, re.findall(r"\d+", text)[:2])) for text in (version, str(FreeCAD.Version())))
    return ".".join(map(str, saved)) if saved > running else ""
