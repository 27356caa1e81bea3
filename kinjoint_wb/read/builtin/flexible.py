"""References from a flexible sub-assembly back into its source.

FreeCAD copies a flexible sub-assembly's parts and joints. It points the copied joints at the copied parts, but not
those on a part one flexible level further down, nor those on a datum, which it does not copy.
"""

from __future__ import annotations

from dataclasses import replace

from kinjoint_wb.placed import DocumentObject, Placed, is_folder
from kinjoint_wb.read.builtin.parts import (
    ASSEMBLY,
    SUB_ASSEMBLY,
    Reference,
    UnusableError,
    is_fixed_datum,
    resolve,
)

_Target = tuple[DocumentObject, list[str]]


def resolve_in(assembly: DocumentObject, joint: DocumentObject, target: _Target | None) -> Reference:
    link = next((user for user in joint.InList if user.TypeId == SUB_ASSEMBLY), None)
    if link is None or not target or target[0] is None or assembly in (path := Placed.of(target[0]).path):
        return resolve(assembly, target)
    sources = _shown_by(link)
    if not (source := next((step for step in reversed(path[:-1]) if step in sources), None)):
        return resolve(assembly, target)
    found = resolve(source, target)
    # A datum may belong to a sub-assembly further down, which the link has a copy of.
    part, owner = found.part, next(s for s in reversed(found.part.path[:-1]) if _is_assembly(s))
    if is_fixed_datum(part.object):
        # With no grounded part, the datums are a part by themselves, for which the sub-assembly stands.
        part = _ground_of(owner) or Placed.of(owner)
    copy = _copy_of(part, source, link)
    return replace(found, part=copy, shift=copy.placement * part.placement.inverse())


def _is_assembly(step: DocumentObject | int) -> bool:
    return getattr(step, "TypeId", "") in (ASSEMBLY, SUB_ASSEMBLY)


def _shown_by(link: DocumentObject) -> list[DocumentObject]:
    """What it links to, and so on."""
    chain: list[DocumentObject] = []
    while (link := getattr(link, "LinkedObject", None)) and not isinstance(link, tuple) and link not in chain:
        chain.append(link)
    return chain


def _ground_of(assembly: DocumentObject) -> Placed | None:
    """A sub-assembly's datums stand still against its grounded part."""
    held = (getattr(obj, "ObjectToGround", None) for obj in assembly.Group)
    return next((Placed.of(obj) for obj in held if obj is not None and getattr(obj, "Rigid", True)), None)


def _copy_of(part: Placed, source: DocumentObject, link: DocumentObject) -> Placed:
    copy = Placed.of(link)
    for step in part.path[part.path.index(source) + 1 :]:
        if isinstance(step, int):
            copy = copy.child(step)
        elif step.isDerivedFrom("App::LinkElement"):
            copy = copy.child(copy.object.ElementList[part.path[part.path.index(step) - 1].ElementList.index(step)])
        elif not is_folder(step):
            members = copy.object.Group
            same = [obj for obj in members if step in _shown_by(obj)]
            # The copy of a link may skip that link, and point to its target.
            same = same or [obj for obj in members if _shown_by(step) and _shown_by(obj) == _shown_by(step)]
            if len(same) != 1:
                raise UnusableError(f"'{step.Label}' has no copy in '{link.Label}'. Make that sub-assembly rigid")
            copy = copy.child(same[0])
    return copy
