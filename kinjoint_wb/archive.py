"""Look into an .FCStd file without FreeCAD's help, which hides what it cannot load."""

from __future__ import annotations

import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from kinjoint.errors import KinJointError, require_within_limit
from kinjoint_wb.nesting import inside_out

# The last three are for a packing method, a password and an XML encoding that Python does not know.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, ValueError, RuntimeError, LookupError)
_Object = tuple[Path, str]
# Trees by the checksum and the size of their text, the last used last.
_parsed: dict[tuple[int, int], ElementTree.Element] = {}
_MOST_KEPT = 32


def stored_document(path: Path) -> ElementTree.Element:
    """The tree is shared with other callers, so copy it before changing it."""
    try:
        with zipfile.ZipFile(path) as archive:
            entry = archive.getinfo("Document.xml")
            require_within_limit("megabytes", entry.file_size // 10**6, str(path))
            if (stored := _parsed.pop(key := (entry.CRC, entry.file_size), None)) is None:
                stored = ElementTree.fromstring(archive.read(entry))
        if stored.tag != "Document":
            raise ValueError(stored.tag)
        _parsed[key] = stored
        if len(_parsed) > _MOST_KEPT:
            del _parsed[next(iter(_parsed))]
        return stored
    except _DAMAGE as error:
        raise KinJointError(f"{path} is no FreeCAD document, or is cut off. Try its .FCBak backup.") from error
    except OSError as error:
        raise KinJointError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def stored_documents(path: Path) -> dict[Path, ElementTree.Element]:
    """The file and all that it links to. One that is missing or cannot be opened is left to the readers to name."""
    documents = {path.resolve(): stored_document(path)}
    waiting = list(documents)
    for file in waiting:
        for linked in {(file.parent / name).resolve() for _, name in file_links(documents[file])} - documents.keys():
            with suppress(KinJointError):
                documents[linked] = stored_document(linked)
                waiting.append(linked)
    return documents


def file_links(stored: ElementTree.Element) -> list[tuple[ElementTree.Element, str]]:
    return [(link, name) for link in stored.iter("XLink") if (name := link.get("file"))]


def require_whole(path: Path, stored: ElementTree.Element) -> None:
    """FreeCAD would open it with an empty part, and say nothing."""
    shapes = {name for part in stored.iter("Part") if (name := part.get("file"))}
    try:
        with zipfile.ZipFile(path) as archive:
            damaged = archive.testzip() or min(shapes - set(archive.namelist()), default="")
    except (*_DAMAGE, OSError):
        damaged = "a shape"
    if damaged:
        raise KinJointError(f"{path} is damaged: {damaged} in it cannot be unpacked. Try its .FCBak backup.")


def require_no_cycle(documents: dict[Path, ElementTree.Element], subject: str) -> None:
    """FreeCAD would crash while opening them."""
    contents: dict[_Object, list[_Object]] = {}
    for file, stored in documents.items():
        for entry in stored.iterfind("ObjectData/Object"):
            inner = contents[file, entry.get("name", "")] = []
            for held in entry.iterfind("Properties/Property"):
                if held.get("name") in ("Group", "ElementList"):
                    inner += [(file, link.get("value", "")) for link in held.iter("Link")]
                elif held.get("name") == "LinkedObject":
                    inner += [
                        ((file.parent / name).resolve() if (name := link.get("file")) else file, link.get("name", ""))
                        for link in held.iter("XLink")
                        if not (link.get("sub") or link.get("count"))
                    ]
                elif held.get("name") == "ElementCount":
                    for count in (number.get("value", "") for number in held):
                        require_within_limit("bodies", int(count[:18]) if count.isdecimal() else 0, subject)
    inside_out(contents, lambda obj: contents.get(obj, []), lambda obj: obj[1], subject)


def object_types(stored: ElementTree.Element) -> dict[str, str]:
    return {entry.get("name", ""): entry.get("type", "") for entry in stored.findall("Objects/Object")}
