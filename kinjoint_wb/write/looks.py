"""How objects are drawn: set directly in the GUI, and written as view data without it."""

from __future__ import annotations

from typing import Any
from xml.etree.ElementTree import Element, SubElement

from kinjoint_wb.placed import DocumentObject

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


def view_entry(name: str, look: Look) -> Element:
    """A ViewProvider element for GuiDocument.xml."""
    entry = Element("ViewProvider", name=name, expanded="0")
    properties = SubElement(entry, "Properties", Count=str(len(look)), TransientCount="0")
    for key, value in sorted(look.items()):
        if key == "Proxy":
            kind, tag = "App::PropertyPythonObject", "Python"
            attributes = {"value": "bnVsbA==", "encoded": "yes", "module": value[0], "class": value[1]}
        elif isinstance(value, bool):
            kind, tag, attributes = "App::PropertyBool", "Bool", {"value": str(value).lower()}
        elif isinstance(value, tuple):
            packed = int.from_bytes(bytes([*(round(255 * part) for part in value), 255]), "big")
            kind, tag, attributes = "App::PropertyColor", "PropertyColor", {"value": str(packed)}
        else:
            kind, tag, attributes = _FLOAT_TYPES.get(key, "App::PropertyFloat"), "Float", {"value": str(value)}
        SubElement(SubElement(properties, "Property", name=key, type=kind), tag, attributes)
    return entry
