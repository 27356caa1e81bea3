"""A part as it is placed in a document, and the id by which it is found again."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from typing import Any

import FreeCAD
import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array

Document = Any
DocumentObject = Any
Placement = Any
Shape = Any
Target = Document | DocumentObject | None
# The groups of an assembly of Assembly3, in their order.
ASM3_CONSTRAINTS, ASM3_ELEMENTS, ASM3_PARTS = range(3)
_PIECE = re.compile(r"Solid\d+|Edge[\d_]+|Distance\d+")


def pose_of(placement: Placement) -> Pose:
    return Pose(tuple(placement.Base), placement.Rotation.Q)


def placement_of(pose: Pose) -> Placement:
    return FreeCAD.Placement(FreeCAD.Vector(*pose.position), FreeCAD.Rotation(*pose.quaternion))


def placement_from(matrix: Array) -> Placement:
    return FreeCAD.Placement(FreeCAD.Matrix(*matrix.ravel().tolist()))


def is_alive(obj: DocumentObject) -> bool:
    """False once it is deleted."""
    try:
        return obj.Document.getObject(obj.Name) is not None
    except (ReferenceError, RuntimeError, TypeError):
        return False


def array_of(matrix: Any) -> Array:
    return np.reshape(matrix.A, (4, 4))


def document_of(target: Document | DocumentObject) -> Document:
    return getattr(target, "Document", target)


def or_active(target: Target) -> Document | DocumentObject:
    if target is None and FreeCAD.ActiveDocument is None:
        raise KinJointError("No document is open. Open one, or pass it as the first argument.")
    if isinstance(target, str | os.PathLike):
        raise KinJointError(f"'{target}' is text, not a document. Pass kinjoint_wb.open_document(path).")
    return FreeCAD.ActiveDocument if target is None else target


def without_history(steps: list[str]) -> list[str]:
    """Of a subname. FreeCAD 1.0 puts an element's history, which starts with a semicolon, before its name."""
    return [step for step in steps if not step.startswith(";")]


def is_link(obj: DocumentObject) -> bool:
    return obj.hasExtension("App::LinkBaseExtension") and hasattr(obj, "LinkedObject")


def is_array(obj: DocumentObject) -> bool:
    return is_link(obj) and getattr(obj, "ElementCount", 0) > 0


def element_count(obj: DocumentObject) -> int:
    """Of a link array, or of one of Draft's, whose properties have other names."""
    if not obj.hasExtension("App::LinkBaseExtension"):
        return 0
    return int(
        getattr(obj, obj.getLinkExtPropertyName("ElementCount") if hasattr(obj, "ExpandArray") else "ElementCount", 0)
    )


def linked(obj: DocumentObject) -> DocumentObject:
    """What a link shows in the end. FreeCAD's own answer stops at an array."""
    obj = obj.getLinkedObject()
    target = obj.LinkedObject if is_array(obj) else None
    return linked(target[0] if isinstance(target, tuple) else target) if target else obj


def is_folder(obj: DocumentObject) -> bool:
    return bool(obj.isDerivedFrom("App::DocumentObjectGroup"))


def is_asm3(obj: DocumentObject) -> bool:
    """An assembly of Assembly3, known by its properties. It holds its constraints, its elements and its parts."""
    return "_SolverType" in obj.PropertiesList and len(getattr(obj, "Group", ())) >= 3


def unfolded(group: DocumentObject) -> list[DocumentObject]:
    """A group's members, with plain folders opened."""
    return [inner for obj in group.Group for inner in (unfolded(obj) if is_folder(obj) else [obj])]


@dataclass(frozen=True)
class Placed:
    """The objects from the top of the document down to a part. A number is a collapsed array's element."""

    path: tuple[Any, ...]

    @classmethod
    def of(cls, obj: DocumentObject) -> Placed:
        path = [obj]
        while (parent := _parent(path[0])) is not None and parent not in path:
            path.insert(0, parent)
        return cls(tuple(path))

    @classmethod
    def find(cls, document: Document, body_id: str) -> Placed | None:
        """One solid of a lone compound, or one line of a sketch, is a body too, and is found as that object."""
        first, *rest = body_id.split(".")
        if (obj := document.getObject(first)) is None:
            return None
        if rest and _PIECE.fullmatch(rest[-1]) and (whole := cls.of(obj).follow(rest[:-1])):
            holder = linked(whole.object)
            members = [*(unfolded(holder) if hasattr(holder, "Group") else ()), *getattr(holder, "ElementList", ())]
            # A part may itself be called Solid001.
            if rest[-1] not in map(_name, members):
                return whole
        return cls.of(obj).follow(rest)

    def solid_number(self, body_id: str) -> int | None:
        """Which of this object's solids the body is, from 1; None if it is not one of several."""
        found = re.fullmatch(re.escape(self.id) + r"\.Solid(\d+)", body_id)
        return int(found[1]) if found else None

    def child(self, step: DocumentObject | int) -> Placed:
        return Placed((*self.path, step))

    def follow(self, names: list[str]) -> Placed | None:
        """Go down by these names; None if one of them is not there."""
        placed = self
        for name in names:
            holder = placed.object
            if name.isdigit() and int(name) < element_count(holder):
                placed = placed.child(holder.ElementList[int(name)] if holder.ElementList else int(name))
                continue
            elements = getattr(holder, "ElementList", [])
            found = next((element for element in elements if element.Name == name), None)
            if (found := found or linked(holder).Document.getObject(name)) is None:
                return None
            placed = placed.child(found)
        return placed

    @property
    def object(self) -> DocumentObject:
        return self.path[-2] if isinstance(self.path[-1], int) else self.path[-1]

    @property
    def own_steps(self) -> int:
        """How much of the path belongs to this placement alone. Beyond a link, objects are shared."""
        for index, step in enumerate(self.path):
            if isinstance(step, int) or (is_link(step) and not is_array(step)):
                return index + 1
        return len(self.path)

    @property
    def own(self) -> Placed:
        """The innermost thing on the path that can be moved or coloured by itself."""
        return Placed(self.path[: self.own_steps])

    @property
    def id(self) -> str:
        start = self.own_steps - 1 - isinstance(self.path[self.own_steps - 1], int)
        return ".".join(map(_name, self.path[start:]))

    @property
    def label(self) -> str:
        start = len(self.path) - self.id.count(".") - 1
        return "/".join(str(step) if isinstance(step, int) else step.Label for step in self.path[start:])

    @property
    def subname(self) -> str:
        return "".join(f"{_name(step)}." for step in self.path[1:])

    @property
    def placement(self) -> Placement:
        """Global, and without any link's scale, as the Assembly workbench takes it."""
        placement = FreeCAD.Placement()
        for index, step in enumerate(self.path):
            if isinstance(step, int):
                # An array may have fewer placements than elements.
                for listed in self.path[index - 1].PlacementList[step : step + 1]:
                    placement *= listed
            elif isinstance(getattr(step, "Placement", None), FreeCAD.Placement):
                placement *= step.Placement
        return placement

    @property
    def local(self) -> Placement:
        """Within its container."""
        step = self.path[-1]
        return FreeCAD.Placement(self.object.PlacementList[step] if isinstance(step, int) else step.Placement)

    def place(self, local: Placement) -> None:
        if isinstance(step := self.path[-1], int):
            self.object.PlacementList = {step: local}
        else:
            step.Placement = local


def _name(step: DocumentObject | int) -> str:
    return str(step) if isinstance(step, int) else step.Name


def _parent(obj: DocumentObject) -> DocumentObject | None:
    for owner in obj.InList:
        if owner.Document == obj.Document and obj in getattr(owner, "ElementList", ()):
            return owner
    # FreeCAD does not know that an assembly of Assembly3 holds its group of parts, or that group its parts.
    if holders := asm3_holders(obj, ASM3_PARTS):
        return holders[0].Group[ASM3_PARTS]
    return next(iter(_asm3_owners(obj, ASM3_PARTS)), None) or obj.getParentGeoFeatureGroup()


def asm3_holders(obj: DocumentObject, group: int) -> list[DocumentObject]:
    """The assemblies of Assembly3 that have the object in this group of theirs, in a folder or not."""
    found = []
    for owner in (owner for owner in obj.InList if owner.Document == obj.Document):
        if is_folder(owner) and obj in owner.Group:
            found += asm3_holders(owner, group)
        elif owner.hasExtension("App::LinkBaseExtension") and obj in getattr(owner, "Group", ()):
            found += _asm3_owners(owner, group)
    return found


def _asm3_owners(obj: DocumentObject, group: int) -> list[DocumentObject]:
    if not obj.hasExtension("App::LinkBaseExtension"):
        return []
    return [user for user in obj.InList if is_asm3(user) and user.Group[group] == obj]
