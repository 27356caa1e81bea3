"""The solids of any document: Part, PartDesign, links, imported trees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import FreeCAD
import numpy as np
import Part

from kinjoint.errors import require_within_limit
from kinjoint.geometry.transforms import Array
from kinjoint.model import solid
from kinjoint.model.assembly import Assembly
from kinjoint.model.body import Body
from kinjoint.model.driver import split_coordinate
from kinjoint.progress import Progress, reporting
from kinjoint.recognition.choices import Choices
from kinjoint.words import listing
from kinjoint_wb.placed import (
    Document,
    DocumentObject,
    Placed,
    Shape,
    array_of,
    document_of,
    is_array,
    is_folder,
    is_link,
    pose_of,
)
from kinjoint_wb.read.asm3.elements import asm3_assemblies, held_parts, is_workplane
from kinjoint_wb.read.asm4 import asm4_assemblies, attached_parts, base_part
from kinjoint_wb.read.builtin.parts import UnusableError, is_part, members, resolve, top_assemblies
from kinjoint_wb.read.shapes.bodies import missing_target
from kinjoint_wb.read.shapes.known_shapes import ShapeReader
from kinjoint_wb.read.shapes.meshes import closed_triangles, is_mesh
from kinjoint_wb.read.shapes.placed_shapes import asm3_behind, asm3_parts, copies, shape_of
from kinjoint_wb.read.soundness import require_sound
from kinjoint_wb.stored import stored_choices


@dataclass
class Solids:
    solids: list[solid.Solid] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_solids(target: Document | DocumentObject, progress: Progress | None = None) -> Solids:
    """`target` is a document, or one container in it."""
    require_sound(target)
    return read_sound_solids(target, progress)


def read_sound_solids(target: Document | DocumentObject, progress: Progress | None = None) -> Solids:
    """For a caller that has called `require_sound` already."""
    parts, grounded = _assembled(target)
    hidden = _hidden_spares(target)
    parts = [part for part in parts if part not in hidden]
    models = [] if parts else asm4_assemblies(target)
    # An author who has assembled several parts has said what moves as one. One part is a tree to open.
    if len(parts) < 2:
        tops = models or (shown_roots(target) if target is document_of(target) else [target])
        parts = [leaf for root in parts or map(Placed.of, tops) for leaf in leaves(root)]
    reader = _Reader(f"'{target.Label}'")
    for placed in reporting(parts, "Reading faces", progress):
        held = placed.id in grounded or is_fixed_import(placed.object)
        reader.add(placed, held, split=len(parts) == 1)
    if hidden:
        labels = listing(part.label for part in hidden)
        reader.found.warnings.append(f"Left out, for they are hidden and no joint uses them: {labels}.")
    if reader.closed:
        reader.found.warnings.append(
            f"These are only faces, and are read as the solids inside: {listing(reader.closed)}."
        )
    if reader.empty:
        reader.found.warnings.append(
            f"Left out, for their faces or their mesh enclose no solid: {listing(reader.empty)}."
        )
    for model in models:
        _use_attachments(model, reader.found)
    return reader.found


def is_fixed_import(obj: DocumentObject) -> bool:
    """Of A2plus. A link to such a part would answer for it, and is not held."""
    return "fixedPosition" in obj.PropertiesList and bool(obj.fixedPosition)


def _members(target: Document | DocumentObject) -> list[tuple[DocumentObject, Placed]]:
    """Of its built-in assemblies, each with its assembly."""
    whole = target is document_of(target)
    assemblies = top_assemblies(target) if whole else [target] * target.TypeId.startswith("Assembly::")
    return [(assembly, member) for assembly in assemblies for member in members(Placed.of(assembly))]


def _hidden_spares(target: Document | DocumentObject) -> list[Placed]:
    """A part is also hidden just to see past it. Where its author has joined it, it belongs to the machine."""
    inside = _members(target)
    hidden = [part for _, part in inside if is_part(part.object) and not part.object.Visibility]
    hidden = [part for part in hidden if shape_of(part).countElement("Solid")]
    used = set()
    for assembly, member in inside if hidden else ():
        for name in ("Reference1", "Reference2"):
            with suppress(UnusableError):
                used.add(resolve(assembly, getattr(member.object, name, None)).part.object)
        used |= {getattr(member.object, "ObjectToGround", None), *getattr(member.object, "ObjectsToRigidGroup", ())}
    return [part for part in hidden if part.object not in used]


def _assembled(target: Document | DocumentObject) -> tuple[list[Placed], set[str]]:
    """The parts of its built-in assemblies, or else of those of Assembly3; and the ids of the grounded ones."""
    inside = [member for _, member in _members(target)]
    if parts := [member for member in inside if is_part(member.object)]:
        grounded = {member.object.ObjectToGround for member in inside if hasattr(member.object, "ObjectToGround")}
        return parts, {part.id for part in parts if part.object in grounded}
    assemblies = asm3_assemblies(target)
    parts = [part for assembly in assemblies for part in asm3_parts(Placed.of(assembly))]
    held = {part.id for assembly in assemblies for part in held_parts(assembly)}
    return [part for part in parts if not is_workplane(part.object)], held


def _use_attachments(model: DocumentObject, found: Solids) -> None:
    """Hold the part at an Assembly4 assembly's origin, and name its parts that are only a skeleton."""
    owners = [Placed.find(model.Document, piece.body.id) for piece in found.solids]
    pieces = {
        obj: [index for index, owner in enumerate(owners) if owner and obj in owner.path]
        for obj in attached_parts(model)
    }
    if bare := [obj.Label for obj, own in pieces.items() if obj.Visibility and not own and not missing_target(obj)]:
        found.warnings.append(
            f"No solid is drawn for {listing(bare)}, so no joint is found there. The counts leave that out."
        )
    if own := pieces.get(base_part(model)):
        index = max(own, key=lambda index: _extent(found.solids[index].shape))
        found.solids[index] = replace(found.solids[index], body=replace(found.solids[index].body, grounded=True))


def _extent(shape: solid.Shape) -> float:
    return float(np.ptp([corner for face in shape.faces for corner in face.box], axis=0).prod())


def with_ids(document: Document, choices: Choices) -> Choices:
    """With ids in place of labels, and only the last choice for each pair of parts or of joints."""

    def parts(each: Choices) -> set[str]:
        return {
            *each.ground,
            *(name for pair in each.pairs for name in pair[:2]),
            *(point.body for point in each.points),
        }

    known = parts(stored_choices(document))
    named = Assembly(tuple(piece.body for piece in read_solids(document).solids) if parts(choices) - known else ())
    ids = {name: name if name in known else named.body(name).id for name in parts(choices)}
    pairs = {frozenset((ids[a], ids[b])): (ids[a], ids[b], kind) for a, b, kind in choices.pairs}
    couplings = {frozenset(split_coordinate(name)[0] for name in (c.leader, c.follower)): c for c in choices.couplings}
    ground = tuple(map(ids.__getitem__, choices.ground))
    points = tuple({point.name: replace(point, body=ids[point.body]) for point in choices.points}.values())
    return replace(
        choices, pairs=tuple(pairs.values()), ground=ground, couplings=tuple(couplings.values()), points=points
    )


def _is_container(obj: DocumentObject) -> bool:
    return is_folder(obj) or obj.isDerivedFrom("App::Part") or obj.isDerivedFrom("App::LinkGroup")


def shown_roots(document: Document) -> list[DocumentObject]:
    """What is on show at the top of the tree, less the originals of the parts that a container links to."""
    tops = [obj for obj in document.Objects if len(Placed.of(obj).path) == 1 and not is_folder(obj)]
    shown = [obj for obj in tops if obj.Visibility and (is_part(obj) or _is_container(obj))]

    def is_source(obj: DocumentObject) -> bool:
        links = [
            user for user in obj.InList if is_link(user) and user.Document == document and user.getLinkedObject() == obj
        ]
        return bool(links) and all(user.getParentGeoFeatureGroup() not in (None, obj) for user in links)

    return [obj for obj in shown if not is_source(obj)]


def leaves(placed: Placed) -> Iterator[Placed]:
    obj = placed.object
    if is_array(obj) and placed.path[-1] is obj:
        below = copies(placed)
    elif (assembly := asm3_behind(placed)) and not getattr(assembly, "Freeze", False):
        below = [part for part in asm3_parts(placed) if not is_workplane(part.object)]
    elif _is_container(target := obj.getLinkedObject()):
        listed = getattr(target, "ElementList", None) or target.Group
        below = [
            placed.child(child)
            for child in listed
            if child.Visibility and not is_folder(child) and (is_part(child) or _is_container(child))
        ]
    else:
        yield placed
        return
    for child in below:
        yield from leaves(child)


def _product(placed: Placed) -> str:
    """The container whose solids all lie in its own frame, as the pieces of one imported part do."""
    if len(placed.path) < 3 or isinstance(placed.path[-1], int) or not placed.object.Placement.isIdentity():
        return ""
    parent = Placed(placed.path[:-1])
    siblings: Sequence[DocumentObject] = getattr(parent.object.getLinkedObject(), "Group", ())
    return parent.id if siblings and not any(map(_is_container, siblings)) else ""


def _solid_siblings(placed: Placed) -> list[DocumentObject]:
    siblings = placed.path[-2].getLinkedObject().Group if _product(placed) else []
    return [obj for obj in siblings if hasattr(obj, "Shape") and obj.Shape.countElement("Solid")]


def _label(placed: Placed) -> str:
    """Some exporters call every solid SOLID, and name only the product that holds it."""
    return Placed(placed.path[:-1]).label if len(_solid_siblings(placed)) == 1 else placed.label


class _Reader:
    def __init__(self, subject: str) -> None:
        self._subject, self._faces = subject, 0
        self.found = Solids()
        self.empty: list[str] = []
        self.closed: list[str] = []
        self._shapes = ShapeReader()

    def add(self, placed: Placed, grounded: bool, split: bool) -> None:
        if missing := missing_target(placed.object):
            self.found.warnings.append(f"'{placed.label}' has no shape, as {missing} is missing.")
            return
        if (corners := closed_triangles(placed)) is not None:
            self._add_mesh(placed, corners, grounded)
            return
        shape = shape_of(placed)
        if not shape.countElement("Solid") and not _is_datum(placed.object) and (closed := self._shapes.closed(shape)):
            shape = Part.Compound(closed)
            self.closed.append(placed.label)
        solids = shape.Solids
        self._faces += shape.countElement("Face")
        require_within_limit("faces", self._faces, self._subject)
        require_within_limit("bodies", len(self.found.solids) + (len(solids) if split else 1), self._subject)
        if not solids:
            is_surface = (
                shape.countElement("Face") and shape.BoundBox.DiagonalLength < 1e9 and not _is_datum(placed.object)
            )
            if (is_surface or is_mesh(placed)) and not _solid_siblings(placed):
                self.empty.append(placed.label)
        body = Body(placed.id, pose_of(placed.placement), grounded, _label(placed))
        if split and len(solids) > 1:
            for number, piece in enumerate(solids, 1):
                self._add_shape(replace(body, id=f"{body.id}.Solid{number}", label=f"{body.label} {number}"), piece, "")
        elif solids:
            self._add_shape(body, solids[0] if len(solids) == 1 else shape, _product(placed))

    def _add_mesh(self, placed: Placed, corners: Array, grounded: bool) -> None:
        require_within_limit("bodies", len(self.found.solids) + 1, self._subject)
        body = Body(placed.id, pose_of(placed.placement), grounded, placed.label)
        self.found.solids.append(solid.Solid(body, self._shapes.read_mesh(corners), body.pose))

    def _add_shape(self, body: Body, shape: Shape, product: str) -> None:
        """Copies of one shape are read once. A mirrored or scaled copy is a shape of its own."""
        placement = shape.Placement
        if np.abs(array_of(shape.Matrix) - array_of(placement.toMatrix())).max() > 1e-9:
            shape = Part.Compound([shape.transformed(FreeCAD.Matrix(), copy=True)])
            placement = shape.Placement
        shape.Placement = FreeCAD.Placement()
        self.found.solids.append(solid.Solid(body, self._shapes.read(shape), pose_of(placement), product))


def _is_datum(obj: DocumentObject) -> bool:
    return obj.isDerivedFrom("Part::Datum") or obj.isDerivedFrom("Part::Part2DObject")
