"""Save a document without losing what FreeCADCmd drops: the view data, and proxies of absent add-ons."""

from __future__ import annotations

import os
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from kinjoint.errors import KinJointError
from kinjoint.formats.files import replacing
from kinjoint_wb.archive import stored_document
from kinjoint_wb.colours import imported_look
from kinjoint_wb.looks import Look, view_entry
from kinjoint_wb.placed import Document
from kinjoint_wb.read.builtin.migrations import changed_joints
from kinjoint_wb.release import newer_release, release_of, running_release
from kinjoint_wb.transaction import undo_step
from kinjoint_wb.write.alpha import invert_alpha
from kinjoint_wb.write.annotations import look_of
from kinjoint_wb.write.restoring import restore_joints

_VIEW = "GuiDocument.xml"
# FreeCAD writes those of a label as they are, though XML forbids them.
_CONTROLS = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def save_copy(document: Document, path: Path, looks: Mapping[str, Look] | None = None) -> None:
    """Write the document to `path`. `looks` go by name; of an object that has view data, only visibility changes."""
    if path.suffix.lower() != ".fcstd":
        raise KinJointError(f"A document is saved as .FCStd. End the name '{path}' with that.")
    if newer := newer_release(document.getProgramVersion()):
        raise KinJointError(
            f"FreeCAD {newer} saved '{document.Label}', and saving it here would lose data. Use {newer}."
        )
    source = Path(document.FileName) if Path(document.FileName).is_file() else None
    original = stored_document(source) if source else None
    if changed_joints(document):
        with undo_step(document, "Restore joints"):
            restore_joints(document)
    with replacing(path) as draft:
        entries = _saved_entries(document, draft)
        stored = ElementTree.fromstring(_CONTROLS.sub(b" ", entries["Document.xml"]))
        if source and original is not None:
            _restore_proxies(stored, original)
            _relink(stored, source.resolve().parent, path.resolve().parent)
        entries["Document.xml"] = _xml(stored)
        if _VIEW not in entries:
            older = original is not None and release_of(original.get("ProgramVersion", "")) < (1, 1)
            entries |= _view_entries(document, source, older and running_release() >= (1, 1), looks or {})
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in entries.items():
                archive.writestr(name, data)


def _saved_entries(document: Document, draft: Path) -> dict[str, bytes]:
    # FreeCAD would keep the empty draft as a backup.
    draft.unlink()
    try:
        document.saveCopy(str(draft))
    except RuntimeError as error:
        raise OSError(str(error)) from error
    with zipfile.ZipFile(draft) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _xml(root: Element) -> bytes:
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def _restore_proxies(stored: Element, original: Element) -> None:
    proxy = "Properties/Property[@name='Proxy']/Python"
    earlier = {entry.get("name"): entry.find(proxy) for entry in original.findall("ObjectData/Object")}
    for entry in stored.findall("ObjectData/Object"):
        now, before = entry.find(proxy), earlier.get(entry.get("name"))
        if now is not None and before is not None and not now.get("module"):
            now.attrib = before.attrib


def _relink(stored: Element, old_folder: Path, new_folder: Path) -> None:
    """Links to other files are relative to the document, and a copy keeps them as they were."""
    for link in stored.iter("XLink"):
        if (file := link.get("file")) and old_folder != new_folder and not Path(file).is_absolute():
            try:
                link.set("file", Path(os.path.relpath(old_folder / file, new_folder)).as_posix())
            except ValueError:
                link.set("file", (old_folder / file).as_posix())


def _view_entries(
    document: Document, source: Path | None, convert: bool, looks: Mapping[str, Look]
) -> dict[str, bytes]:
    """The source's view data and the files that follow it, in order, for FreeCAD reads them as a stream."""
    entries = {_VIEW: b'<Document SchemaVersion="1"><ViewProviderData/><Camera settings=""/></Document>'}
    if source:
        with zipfile.ZipFile(source) as archive:
            names = archive.namelist()
            carried = names[names.index(_VIEW) :] if _VIEW in names else []
            carried += [name for name in names if name.startswith("thumbnails/") and name not in carried]
            entries |= {name: archive.read(name) for name in carried}
    view = ElementTree.fromstring(entries[_VIEW])
    if convert:
        invert_alpha(view, entries)
    providers = view.find("ViewProviderData")
    assert providers is not None
    known = {provider.get("name"): provider for provider in providers}
    for obj in document.Objects:
        if obj.Name in known and "Visibility" in looks.get(obj.Name, {}):
            for flag in known[obj.Name].findall("Properties/Property[@name='Visibility']/Bool"):
                flag.set("value", str(looks[obj.Name]["Visibility"]).lower())
        elif obj.Name not in known:
            # The GUI hides a new origin. Without it, every container would show its three planes.
            look = {
                "Visibility": obj.Visibility and obj.TypeId != "App::Origin",
                **imported_look(obj),
                **look_of(obj),
                **looks.get(obj.Name, {}),
            }
            providers.append(view_entry(obj.Name, look, entries))
    providers.set("Count", str(len(providers)))
    return entries | {_VIEW: _xml(view)}
