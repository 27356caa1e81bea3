"""The parts of a new assembly. They are links, so the user's own objects stay where they are, and are only hidden."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import FreeCAD
import Part

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.model.body import Body
from kinjoint.model.undrawn import IMPLIED_FRAME
from kinjoint_wb.colours import colours_of
from kinjoint_wb.looks import Look
from kinjoint_wb.placed import (
    Document,
    DocumentObject,
    Placed,
    Placement,
    Shape,
    is_asm3,
    is_link,
    placement_of,
    pose_of,
)
from kinjoint_wb.read.builtin.parts import members, top_assemblies
from kinjoint_wb.read.shapes.bodies import BodyReader
from kinjoint_wb.read.shapes.placed_shapes import shape_of
from kinjoint_wb.stored import store
from kinjoint_wb.write.native.joints import add_marker
from kinjoint_wb.write.native.undoable_links import same_labels_allowed, undoable


def find_originals(document: Document, bodies: Iterable[Body]) -> dict[str, Placed]:
    found = {}
    for body in bodies:
        if (placed := Placed.find(document, body.id)) is None:
            raise KinJointError(f"'{body.label}' is not in '{document.Label}'. Analyse this document again.")
        found[body.id] = placed
    return found


def find_home(document: Document, originals: dict[str, Placed]) -> tuple[DocumentObject | None, dict[str, Placed]]:
    """The built-in assembly that has these bodies, if there is one, and those that are parts of it by themselves."""
    homes = {}
    for assembly in top_assemblies(document) + [a for p in originals.values() for a in p.path[:-1] if _is_assembly(a)]:
        if assembly not in homes:
            inside = list(members(Placed.of(assembly)))
            own = {part.id: part for part in inside}
            own |= {part.object.KinJointBody: part for part in inside if hasattr(part.object, "KinJointBody")}
            own |= {body: p for body, p in originals.items() if assembly in p.path and _is_datum(p.object)}
            homes[assembly] = {body: own[body] for body in (*originals, IMPLIED_FRAME) if body in own}
    for assembly, parts in homes.items():
        if all(body in parts or assembly in placed.path for body, placed in originals.items()):
            return assembly, parts
    if used := [a.Label for a, parts in homes.items() if parts]:
        raise KinJointError(f"Only some of these parts are in '{used[0]}'. Pick one assembly, and analyse it alone.")
    return None, {}


def _is_assembly(step: DocumentObject | int) -> bool:
    return getattr(step, "TypeId", "") == "Assembly::AssemblyObject"


def _is_datum(obj: DocumentObject) -> bool:
    return obj.TypeId.startswith("App::") and obj.getParentGeoFeatureGroup() is not None and hasattr(obj, "Role")


def is_frame_only(body: Body, original: Placed) -> bool:
    """An assembly of Assembly3 is a body where its parts are held to it, and has no shape of its own."""
    return body.box is None and is_asm3(original.object)


def add_member(
    assembly: DocumentObject, body: Body, original: Placed, origin: Pose | None, looks: dict[str, Look]
) -> Placed:
    """A link to the original; or a copy of its shape, where no link could show just that.

    A link cannot have another `origin` than its target, so for that it goes into a container.
    """
    shape = shape_of(original)
    solid = original.solid_number(body.id)
    if is_frame_only(body, original):
        part = add_marker(assembly)
    elif solid or (part := _link(assembly, original, shape)) is None:
        if solid and solid > len(shape.Solids):
            raise KinJointError(f"'{body.label}' is no longer a solid of its part. Analyse the document again.")
        piece = shape.Solids[solid - 1] if solid else shape
        part = assembly.newObject("Part::Feature", "Part")
        looks[part.Name] = colours_of(original.object.getLinkedObject(), shape, piece)
        part.Shape = Part.Compound([piece.transformed(original.placement.inverse().toMatrix())])
    with same_labels_allowed():
        part.Label = body.label
        if origin:
            inner, part = part, assembly.newObject("App::Part", "Part")
            assembly.removeObject(inner)
            part.addObject(inner)
            part.Label, inner.Placement = body.label, placement_of(origin.inverse())
    part.Placement = Placed.of(assembly).placement.inverse() * placement_at(body, origin)
    store(part, "KinJointBody", "String", body.id)
    return Placed.of(part)


def add_frame(assembly: DocumentObject, body: Body) -> Placed:
    """For the frame that nobody drew."""
    part = add_marker(assembly)
    part.Label, part.Placement = body.label, Placed.of(assembly).placement.inverse() * placement_at(body, None)
    store(part, "KinJointBody", "String", body.id)
    return Placed.of(part)


def origin_of(part: Placed, body: Body) -> Pose | None:
    """The one that `add_member` gave this body."""
    wrapped = part.id != body.id and part.object.TypeId == "App::Part" and part.object.Group
    return pose_of(part.object.Group[0].Placement.inverse()) if wrapped else None


def placement_at(body: Body, origin: Pose | None) -> Placement:
    """Global. Rounding must not leave a part turned whose origin was chosen so that it is not."""
    pose = body.pose @ origin if origin else body.pose
    return placement_of(Pose(pose.position) if origin and max(map(abs, pose.quaternion[:3])) < 1e-14 else pose)


def _link(assembly: DocumentObject, original: Placed, shape: Shape) -> DocumentObject | None:
    source = original.object
    link = undoable(assembly.newObject("App::Link", "Link"))
    link.Placement = Placed.of(assembly).placement.inverse() * original.placement
    # An array's elements are not objects that could be linked to by themselves.
    is_element = isinstance(original.path[-1], int) or source.isDerivedFrom("App::LinkElement")
    link.LinkedObject = source.LinkedObject if is_element else source
    if is_link(source):
        link.ScaleVector = getattr(source, "ScaleVector", FreeCAD.Vector(1, 1, 1))
        link.LinkTransform = is_element and source.LinkTransform
    placed = Placed.of(link)
    if _same_place(shape_of(placed), shape):
        return link
    assembly.Document.removeObject(link.Name)
    return None


def _same_place(first: Shape, second: Shape) -> bool:
    """A scaled or mirrored container changes a part in a way that a link to the part knows nothing of."""
    if first.isNull() or second.isNull():
        return first.isNull() == second.isNull()
    count = second.countElement("Vertex")
    names = [f"Vertex{index}" for index in range(1, count + 1, count // 8 + 1)]
    return first.countElement("Vertex") == count and all(
        first.getElement(name).Point.isEqual(second.getElement(name).Point, 1e-6) for name in names
    )


def mark_pins(bodies: Iterable[Body], parts: Mapping[str, Placed], origins: Mapping[str, Pose]) -> bool:
    """Contacts know a pin by what it does, and joints only by its shape. Where those differ, the part keeps a note.

    Otherwise the spin of a turntable would be read back as idle, and that of a square nut as a motion.
    Returns whether any was marked.
    """
    shapes, marked = BodyReader(), False
    for body in bodies:
        part, axis = parts[body.id], body.round_about
        if axis and body.id in origins:
            axis = origins[body.id].inverse() @ axis
        if not isinstance(part.path[-1], int) and not _same_axis(shapes.body(part).round_about, axis):
            axes = [placement_of(axis)] if axis else []
            store(part.object, "KinJointPinAxis", "PlacementList", axes)
            marked = True
    return marked


def _same_axis(first: Pose | None, second: Pose | None) -> bool:
    if first is None or second is None:
        return first is second
    seen = (first.inverse() @ second).matrix
    return bool(abs(seen[:2, 2:]).max() < 1e-3)


def hide_originals(assembly: DocumentObject, originals: Sequence[Placed]) -> list[DocumentObject]:
    """Hide the innermost container of each tree's parts, so that one key brings them back. Returns what was hidden."""
    trees = defaultdict(list)
    for placed in originals:
        path = placed.own.path
        path = path[path.index(assembly) + 1 :] if assembly in path else path
        # Without its add-on, an assembly of Assembly3 does not hide the parts in it.
        while len(path) > 2 and is_asm3(path[0]):
            path = path[2:]
        trees[path[0]].append([step for step in path if not isinstance(step, int)])
    hidden = []
    for root, paths in trees.items():
        if assembly.hasObject(root):
            # It would count as one more part. Its placement was the assembly's to give.
            placement = Placed.of(root).placement
            assembly.removeObject(root)
            root.Placement, top = placement, root
        else:
            top = [steps[0] for steps in zip(*paths, strict=False) if len(set(steps)) == 1][-1]
        if top.Visibility:
            hidden.append(top)
    # Without its add-on, a scripted part such as A2plus makes shows itself each time the document is opened.
    scripted = [obj for obj in hidden if hasattr(obj, "Proxy") and len(Placed.of(obj).path) == 1]
    if scripted:
        box = assembly.Document.addObject("App::Part", "Originals")
        box.Group = scripted
        hidden = [box, *(obj for obj in hidden if obj not in scripted)]
    for obj in hidden:
        obj.Visibility = False
    return hidden
