"""Assembly3's elements, and the links to them that its constraints hold."""

from __future__ import annotations

from dataclasses import replace

import FreeCAD
import Part

from kinjoint_wb.placed import (
    ASM3_CONSTRAINTS,
    ASM3_ELEMENTS,
    ASM3_PARTS,
    Document,
    DocumentObject,
    Placed,
    Placement,
    Shape,
    asm3_holders,
    document_of,
    is_array,
    is_asm3,
    is_folder,
    linked,
    unfolded,
    without_history,
)
from kinjoint_wb.read.builtin.parts import UnusableError
from kinjoint_wb.read.elements import element_of
from kinjoint_wb.read.mates import End
from kinjoint_wb.read.shapes.bodies import missing_target
from kinjoint_wb.read.shapes.faces import FAILURES
from kinjoint_wb.read.shapes.placed_shapes import asm3_behind, asm3_parts, copies, shape_of

_LOCKED = 0


def asm3_assemblies(target: Document | DocumentObject) -> list[DocumentObject]:
    """The target itself, or those of a document that are no part of another."""
    if target is not document_of(target):
        return [target] * is_asm3(target)
    assemblies = [obj for obj in target.Objects if is_asm3(obj)]
    inner = {asm3_behind(part) for assembly in assemblies for part in asm3_parts(Placed.of(assembly))}
    return [assembly for assembly in assemblies if assembly not in inner] or assemblies


def constraints_in(assembly: DocumentObject) -> list[DocumentObject]:
    return [obj for obj in unfolded(assembly.Group[ASM3_CONSTRAINTS]) if "_ConstraintType" in obj.PropertiesList]


def held_parts(assembly: DocumentObject) -> list[Placed]:
    """The parts that the solver may not move. One locked by a vertex or a straight edge can still turn."""
    base = getattr(assembly.Group[ASM3_PARTS], "DerivedFrom", None)
    derived = unfolded(base.getLinkedObject().Group[ASM3_PARTS]) if base and is_asm3(base.getLinkedObject()) else []
    held = [part for part in asm3_parts(Placed.of(assembly)) if _is_held(part.object) or part.object in derived]
    locks = [obj for obj in constraints_in(assembly) if obj._ConstraintType == _LOCKED]
    for link in (link for lock in locks if not getattr(lock, "Disabled", False) for link in unfolded(lock)):
        try:
            end = ends_of(assembly, link)[0]
        except UnusableError:
            continue
        held += [end.part] * (end.element.form not in ("point", "line"))
    return held


def is_workplane(obj: DocumentObject) -> bool:
    return {"Fixed", "Length", "Width"} <= set(obj.PropertiesList)


def _is_held(obj: DocumentObject) -> bool:
    if "Placement" not in obj.PropertiesList:
        return True
    return bool(
        (is_workplane(obj) and obj.Fixed) or {"ReadOnly", "Immutable"} & set(obj.getPropertyStatus("Placement"))
    )


def ends_of(assembly: DocumentObject, link: DocumentObject, multiplied: bool = False) -> list[End]:
    """What an element link stands for: one end or, when `multiplied`, one for each circle of its element."""
    part, shape, name = _resolve(assembly, link)
    if _is_draft_wire(part.object):
        raise UnusableError(
            f"Assembly3 reshapes the wire '{part.label}', and KinJoint moves only rigid parts", "unsupported"
        )
    offset = getattr(link, "Offset", FreeCAD.Placement())
    if not offset.isIdentity():
        frame = element_of(shape.Edges[0] if multiplied and not shape.Faces and shape.Edges else shape).frame
        shape, name = _baked(shape, frame * offset * frame.inverse()), f"{name} with the offset of {link.Name}"
    if multiplied and not shape.Faces and len(shape.Edges) > 1:
        return [End(part, element_of(edge), f"{name} {index}") for index, edge in enumerate(shape.Edges, 1)]
    return [End(part, element_of(shape), name)]


def on_each_copy(end: End) -> list[End]:
    """The same element on every part of the array that this end's part is in."""
    array = Placed(end.part.path[:-1])
    return [replace(end, part=copy) for copy in copies(array)] if is_array(array.object) else [end]


def _is_draft_wire(obj: DocumentObject) -> bool:
    if not {"Points", "Subdivisions", "Base", "Tool"} <= set(obj.PropertiesList):
        return False
    return bool(obj.Points and not (obj.Subdivisions or obj.Base or obj.Tool))


def _resolve(assembly: DocumentObject, link: DocumentObject) -> tuple[Placed, Shape, str]:
    """The part, the element's shape in the part's coordinates, and its name."""
    target, _ = _follow(link)
    if assembly not in asm3_holders(target.object, ASM3_ELEMENTS):
        # Early versions link straight to an element of a sub-assembly.
        part = _part(assembly, target)
        return part, _baked(_live(target, ""), part.placement.inverse()), target.object.Label
    element = target.object
    detached = getattr(element, "Detach", False)
    holder, name = _follow(element, whole=not detached)
    part = _part(assembly, holder)
    live = None if detached else _live(holder, name)
    stored = getattr(element, "Shape", Part.Shape())
    if not stored.isNull():
        # It is saved where the part then stood, as a compound with that placement inside one with its offset.
        inner = stored.childShapes(False, False) if stored.ShapeType == "Compound" else []
        then = inner[0].Placement if len(inner) == 1 and inner[0].ShapeType == "Compound" else None
        then = then or Placed.of(assembly).placement.inverse() * part.placement
        return part, _baked(stored, then.inverse()), element.Label
    if live is None:
        raise UnusableError(f"the detached element '{element.Label}' has no shape. Pick it again")
    shape = _baked(live, part.placement.inverse())
    frame = element_of(shape).frame
    return part, _baked(shape, frame * getattr(element, "Offset", FreeCAD.Placement()) * frame.inverse()), element.Label


def _baked(shape: Shape, placement: Placement) -> Shape:
    """A moved copy, whose box is taken anew along the new axes."""
    moved = shape.copy()
    moved.transformShape(placement.toMatrix(), True)
    return moved


def _follow(link: DocumentObject, whole: bool = True) -> tuple[Placed, str]:
    """The object that a link leads to, and the name of a face, edge or vertex of it. Else only as far as it can."""
    target = getattr(link, "LinkedObject", None)
    root, path = target if isinstance(target, tuple) else (target, "")
    if root is None:
        raise UnusableError(f"what its element '{link.Label}' refers to is deleted. Pick it again, or delete it")
    *names, name = (path if isinstance(path, str) else next(iter(path), "")).split(".")
    placed = Placed.of(root)
    for step in without_history(names):
        _require_target(placed)
        if (below := _step(placed, step)) is None:
            if not whole:
                break
            raise UnusableError(f"it refers to '{step.lstrip('$')}', which no longer exists. Pick its element again")
        placed = below
    if not _is_element(placed.object):
        _require_target(placed)
    return placed, name


def _is_element(obj: DocumentObject) -> bool:
    return bool(asm3_holders(obj, ASM3_ELEMENTS))


def _require_target(placed: Placed) -> None:
    if missing := missing_target(placed.object):
        raise UnusableError(f"'{placed.object.Label}' has no shape, as {missing} is missing. Restore it")


def _step(placed: Placed, name: str) -> Placed | None:
    """Assembly3 names a child by its name, by $ and its label, or by its number."""
    obj = placed.object
    if is_folder(obj):
        child = next((child for child in obj.Group if name in (child.Name, f"${child.Label}")), None)
        return child and (Placed.of(child) if placed == Placed.of(obj) else Placed(placed.path[:-1]).child(child))
    if copies(placed) != [placed]:
        number = name.rpartition("_i")[2]
        return placed.follow([number]) if number.isdigit() else _step(copies(placed)[0], name)
    children = getattr(linked(obj), "Group", [])
    if name.isdigit():
        return placed.child(children[int(name)]) if int(name) < len(children) else None
    if name.startswith("$"):
        inner = unfolded(linked(obj)) if children else []
        return next((placed.child(child) for child in (*children, *inner) if child.Label == name[1:]), None)
    return placed.follow([name])


def _part(assembly: DocumentObject, holder: Placed) -> Placed:
    group = assembly.Group[ASM3_PARTS]
    for index, step in enumerate(holder.path):
        if not isinstance(step, int) and assembly in asm3_holders(step, ASM3_PARTS):
            part = Placed.of(assembly).child(group).child(step)
            if not is_array(step):
                return part
            return part.child(holder.path[index + 1]) if index + 1 < len(holder.path) else copies(part)[0]
    raise UnusableError(f"'{holder.object.Label}' is not a part of the assembly. Pick the element again")


def _live(holder: Placed, name: str) -> Shape:
    """An element's shape as its part has it now, globally."""
    obj = holder.object
    if _is_element(obj):
        frozen = any(getattr(owner, "Freeze", False) for owner in asm3_holders(obj, ASM3_ELEMENTS))
        # An element of a sub-assembly is as sound as what it refers to.
        if not getattr(obj, "Detach", False) and not frozen:
            _live(*_follow(obj))
        return shape_of(holder)
    if obj.isDerivedFrom("App::OriginFeature") or obj.isDerivedFrom("App::Placement"):
        datum = Part.makeLine((0, 0, 0), (1, 0, 0)) if obj.isDerivedFrom("App::Line") else Part.Plane().toShape()
        datum.Placement = holder.placement
        return datum
    try:
        shape = Part.Shape() if name.startswith("?") else shape_of(holder, name)
    except (*FAILURES, IndexError, ValueError):
        shape = Part.Shape()
    if shape.isNull():
        lost = f"{name.lstrip('?') or 'the shape'} of '{obj.Label}'"
        raise UnusableError(f"{lost} no longer exists. Pick the element again")
    return shape
