"""How objects are drawn: set directly in the GUI, and written as view data without it."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from kinjoint_wb.placed import DocumentObject
from kinjoint_wb.release import running_release

# View properties by name. "Proxy" holds the module and class of a Python view provider.
Look = dict[str, Any]

_FLOAT_TYPES = {"LineWidth": "App::PropertyFloatConstraint", "PointSize": "App::PropertyFloatConstraint"}


def apply_look(obj: DocumentObject, look: Look) -> None:
    view = obj.ViewObject
    for name, value in look.items() if view else ():
        if name == "Proxy":
            getattr(__import__(value[0]), value[1])(view)
        else:
            setattr(view, name, value)


def _packed(colour: Sequence[float]) -> int:
    """Opaque, unless it has an alpha of its own."""
    opaque = float(running_release() >= (1, 1))
    return int.from_bytes(bytes(round(255 * part) for part in (*colour, opaque)[:4]), "big")


def view_entry(name: str, look: Look, files: dict[str, bytes]) -> Element:
    """A ViewProvider element for GuiDocument.xml. The lists that it refers to are added to `files`."""
    entry = Element("ViewProvider", name=name, expanded="0")
    properties = SubElement(entry, "Properties", Count=str(len(look)), TransientCount="0")
    for key, value in sorted(look.items()):
        if key == "Proxy":
            kind, tag = "App::PropertyPythonObject", "Python"
            attributes = {"value": "bnVsbA==", "encoded": "yes", "module": value[0], "class": value[1]}
        elif isinstance(value, bool):
            kind, tag, attributes = "App::PropertyBool", "Bool", {"value": str(value).lower()}
        elif isinstance(value, tuple):
            kind, tag, attributes = "App::PropertyColor", "PropertyColor", {"value": str(_packed(value))}
        elif isinstance(value, list):
            kind, tag, attributes = "App::PropertyColorList", "ColorList", {"file": f"KinJoint{key}{len(files)}"}
            files[attributes["file"]] = struct.pack(f"<{1 + len(value)}I", len(value), *map(_packed, value))
        elif key == "Transparency":
            kind, tag, attributes = "App::PropertyPercent", "Integer", {"value": str(value)}
        else:
            kind, tag, attributes = _FLOAT_TYPES.get(key, "App::PropertyFloat"), "Float", {"value": str(value)}
        SubElement(SubElement(properties, "Property", name=key, type=kind), tag, attributes)
    return entry
