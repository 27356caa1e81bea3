"""The shape of a placed part, also inside an assembly of Assembly3, which FreeCAD alone cannot see into."""

from __future__ import annotations

import FreeCAD
import Part

from kinjoint_wb.placed import (
    ASM3_PARTS,
    DocumentObject,
    Placed,
    Placement,
    Shape,
    is_array,
    is_asm3,
    is_link,
    linked,
    unfolded,
)


def copies(placed: Placed) -> list[Placed]:
    """The elements of a link array; anything else is its own one copy."""
    obj = placed.object
    if is_array(obj) and placed.path[-1] is obj:
        elements = obj.ElementList or range(obj.ElementCount)
        return [placed.child(element) for element in elements if not getattr(element, "Suppressed", False)]
    return [placed]


def asm3_behind(placed: Placed) -> DocumentObject | None:
    """The assembly that this is, or links to."""
    target = linked(placed.object)
    return target if is_asm3(target) else None


def asm3_parts(placed: Placed) -> list[Placed]:
    """Of an assembly, or of a link to one."""
    group = linked(placed.object).Group[ASM3_PARTS]
    return [copy for part in unfolded(group) for copy in copies(placed.child(group).child(part))]


def shape_of(placed: Placed, element: str = "") -> Shape:
    """In global coordinates: of the whole part, or of one face, edge or vertex."""
    assembly = asm3_behind(placed)
    if assembly is not None and not element:
        if (elements := copies(placed)) != [placed]:
            return Part.Compound([shape for copy in elements if not (shape := shape_of(copy)).isNull()])
        if getattr(assembly, "Freeze", False) and hasattr(assembly.Group[ASM3_PARTS], "Shape"):
            # Its parts are not loaded, and it keeps their shape.
            return _moved(assembly.Group[ASM3_PARTS].Shape.copy(False), _inside(placed))
        return Part.Compound([shape for part in asm3_parts(placed) if not (shape := shape_of(part)).isNull()])
    # Below an assembly comes one of its groups, and below that an object that FreeCAD can show.
    above = (n for n in range(len(placed.path) - 2, 0, -1) if asm3_behind(Placed(placed.path[:n])) is not None)
    start = next(above, -1) + 1
    below = Placed(placed.path[start:])
    shape = Part.getShape(below.path[0], below.subname + element, needSubElement=bool(element))
    return _moved(shape, _inside(Placed(placed.path[: start - 1]))) if start else shape


def _moved(shape: Shape, placement: Placement) -> Shape:
    if not shape.isNull() and not placement.isIdentity():
        shape.transformShape(placement.toMatrix())
    return shape


def _inside(placed: Placed) -> Placement:
    """The frame of a container's contents. Unlike `placement`, it follows links that keep their target's own."""
    frame, before = FreeCAD.Placement(), FreeCAD.Placement()
    for end in range(1, len(placed.path) + 1):
        step = Placed(placed.path[:end])
        frame, before, obj = frame * before.inverse() * step.placement, step.placement, step.object
        while copies(step) == [step] and is_link(obj) and obj.LinkTransform and hasattr(obj.LinkedObject, "Placement"):
            obj = obj.LinkedObject
            frame *= obj.Placement
    return frame
