"""Branches drawn as curves, and a document switched to one of them."""

from __future__ import annotations

import FreeCAD
import numpy as np
import Part

from kinjoint import Branch, Branches, Freeform, KinJointError
from kinjoint.freeform.switching import placement_index
from kinjoint.geometry.transforms import Array, apply, invert, norm
from kinjoint_wb.looks import apply_look
from kinjoint_wb.placed import Document, DocumentObject, Placed, Shape, pose_of
from kinjoint_wb.read.freeform import has_freeform, read_freeform
from kinjoint_wb.read.sketch.diagram import Diagram
from kinjoint_wb.read.sketch.linkage import sketch_of
from kinjoint_wb.stored import new_object, role, sole_object, store, with_role
from kinjoint_wb.transaction import undo_step
from kinjoint_wb.write.editing.sketch_edit import reshape
from kinjoint_wb.write.freeform.objects import look_of, move_point, redraw_all
from kinjoint_wb.write.part_placer import PartPlacer


def draw_branches(document: Document, found: Branches) -> DocumentObject:
    """The curves of an earlier drawing are used again, for the user may have built on them."""
    _require_current(document, found)
    with undo_step(document, "Draw branches"):
        earlier = {obj.Number: obj for obj in with_role(document, "Branch")}
        for obj in [obj for number, obj in earlier.items() if number > len(found.modes)]:
            if all(map(role, obj.InList)):
                document.removeObject(obj.Name)
            else:
                obj.Label = f"Former branch {obj.Number}"
        redraw_all(document)
        group = sole_object(document, "App::DocumentObjectGroup", "Branches", "KinJoint branches")
        store(group, "Complete", "Bool", found.complete, "Whether it was proved that there are no others")
        store(group, "Problems", "StringList", list(found.warnings), "What to look at")
        for number, branch in enumerate(found.modes, 1):
            obj = earlier.get(number) or new_object(document, "Part::Feature", "Branch")
            obj.Label, obj.Shape = f"{'Branch' if len(branch) > 1 else 'Placement'} {number}", _curves(branch)
            store(obj, "Number", "Integer", number, "Its number in the report")
            store(obj, "Closed", "Bool", branch.closed, "Whether the motion comes back to its start")
            apply_look(obj, look_of(obj))
            group.addObject(obj)
            obj.purgeTouched()
            for user in (user for user in obj.InList if not role(user)):
                user.touch()
        group.purgeTouched()
    return group


def _require_current(document: Document, found: Branches) -> None:
    if found.assembly.freeform and has_freeform(document):
        then, now = (_dimensions(each.freeform) for each in (found.assembly, read_freeform(document)) if each.freeform)
        for name in (name for name in then.keys() | now.keys() if not _alike(then.get(name), now.get(name))):
            raise KinJointError(f"'{name}' has changed since the branches were found. Find them again.")


def _dimensions(model: Freeform) -> dict[str, Array]:
    """By element, all that stays as it is when the mechanism moves."""
    found = {node.name: np.array(node.position if node.anchored else ()) for node in model.points}
    found |= {bar.name: np.array(bar.length or 0) for bar in model.bars}
    found |= {condition.name: np.array(condition.value) for condition in model.conditions}
    for spline in model.splines:
        poles = np.reshape(spline.poles, (-1, 3))
        found[spline.name] = norm(poles - poles[[0, len(poles) // 2], None]) if spline.on else poles
    return found


def _alike(first: Array | None, second: Array | None) -> bool:
    if first is None or second is None:
        return False
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=1e-6)


def _curves(branch: Branch) -> Shape:
    paths = [[FreeCAD.Vector(*point) for point in _spaced(trace)] for trace in branch.traces.values()]
    wires = [Part.makePolygon(path) for path in paths if len(path) > 1]
    return Part.Compound(wires or [Part.Vertex(path[0]) for path in paths])


def _spaced(trace: Array) -> list[Array]:
    """FreeCAD makes no edge between points that are all but the same."""
    kept = [trace[0]]
    for point in trace[1:]:
        if norm(point - kept[-1]) > 1e-5:
            kept.append(point)
    return kept


def switch_branch(document: Document, found: Branches, number: int, placement: int | None) -> None:
    branch, assembly = found.mode(number), found.assembly
    index = placement_index(branch, placement)
    if not assembly.freeform and (sketch := sketch_of(document, assembly)):
        return _switch_sketch(sketch, {name: trace[index] for name, trace in branch.traces.items()})
    _require_current(document, found)
    stored = {obj.Label: obj for obj in with_role(document, "Point")}
    nodes = [node.name for node in assembly.freeform.points if not node.anchored] if assembly.freeform else []
    moving = [body for body, moves in branch.moves.items() if not np.allclose(moves[index], np.eye(4))]
    if gone := [name for name in nodes if name not in stored] + [b for b in moving if not Placed.find(document, b)]:
        raise KinJointError(f"'{gone[0]}' is not in '{document.Label}'. Find its branches again.")
    if (placer := PartPlacer(document, found)).stuck:
        raise KinJointError("Solids of one object cannot be placed apart. Give each part its own object.")
    with undo_step(document, "Switch branch"):
        placer.show({body: moves[index] for body, moves in branch.moves.items()})
        for name in nodes:
            move_point(stored[name], branch.traces[name][index])
            stored[name].purgeTouched()
        redraw_all(document)


def _switch_sketch(sketch: DocumentObject, points: dict[str, Array]) -> None:
    """To a sketch, another pose is an edit that changes no length."""
    diagram, into = Diagram(sketch), invert(pose_of(Placed.of(sketch).placement).matrix)
    wanted = {node: complex(*apply(into, points[name])[:2]) for node, name in diagram.names.items() if name in points}
    ends = [ends for ends in map(diagram.lines.__getitem__, diagram.bars) if wanted.keys() >= {*ends}]
    if any(abs(abs(diagram.places[a] - diagram.places[b]) - abs(wanted[a] - wanted[b])) > 1e-5 for a, b in ends):
        raise KinJointError(f"'{sketch.Label}' has changed since its branches were found. Find them again.")
    with undo_step(sketch.Document, "Switch branch"):
        if reshape(diagram, wanted):
            raise KinJointError(
                f"The constraints or expressions of '{sketch.Label}' do not allow that pose. Remove those that pose it."
            )
