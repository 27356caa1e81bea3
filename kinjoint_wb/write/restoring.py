"""Put back what FreeCAD changed in an older file's joints, so that it is not saved or solved."""

from __future__ import annotations

import io
import zipfile
from typing import Any

from kinjoint_wb.placed import Document, DocumentObject
from kinjoint_wb.read.builtin.migrations import changed_joints


def restore_joints(document: Document) -> bool:
    """Call this within an undo step. Returns whether there was anything to put back."""
    joints = changed_joints(document)
    for saved in joints:
        joint, proxy, clean = saved.joint, saved.Proxy, "Touched" not in saved.State
        # The joint would solve the assembly after each value, with the others still wrong.
        joint.Proxy = None
        try:
            for name, value in saved.values.items():
                _assign(joint, name, value)
        finally:
            joint.Proxy = proxy
        if clean:
            joint.purgeTouched()
    return bool(joints)


def _assign(joint: DocumentObject, name: str, value: Any) -> None:
    if not isinstance(value, float):
        setattr(joint, name, value)
        return
    # An assignment would be clamped again. What is loaded is not.
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Persistence.xml", f'<Content><Float value="{value!r}"/></Content>')
    joint.restorePropertyContent(name, content.getvalue())
