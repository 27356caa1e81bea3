"""The parts of an edited linkage as new solids. Each is stretched to its new joints, and keeps its holes true."""

from __future__ import annotations

from contextlib import suppress

import FreeCAD
import numpy as np
import Part

from kinjoint import Edit, KinJointError
from kinjoint.export.scenery import group_colour
from kinjoint.geometry.transforms import Array
from kinjoint.words import listing
from kinjoint_wb.looks import apply_look
from kinjoint_wb.placed import Document, DocumentObject, Placed, Shape, placement_of
from kinjoint_wb.read.shapes.placed_shapes import shape_of

# As a share of the linkage's size.
_UNMOVED = 1e-7
_FUZZES = (1e-5, 1e-4, 1e-3)


def rebuild_parts(document: Document, edit: Edit) -> DocumentObject:
    """In a container of their own, which stands beside the originals."""
    if edit._moved_guides:
        raise KinJointError(
            f"The guide of {listing(edit._moved_guides)} has moved, and cannot be rebuilt. "
            "Lock that slider and the joints of the part that carries it, or make links."
        )
    plane, labels = placement_of(edit._plane), {body.id: body.label for body in edit.assembly.bodies}
    shapes, whole = [], FreeCAD.BoundBox()
    for link, (bodies, old, new) in enumerate(edit._links):
        for body in bodies:
            if (placed := Placed.find(document, body)) and (shape := _solids_of(placed, body)).Solids:
                whole.add((flat := shape.transformed(plane.inverse().toMatrix(), copy=True)).BoundBox)
                shapes.append((labels[body], link, _reshaped(flat, old, new, labels[body])))
    if not shapes:
        raise KinJointError(f"'{document.Label}' has no solids of this linkage to rebuild. Make links instead.")
    container = document.addObject("App::Part", "EditedLinks")
    container.Label = "Edited links"
    container.Placement = plane * FreeCAD.Placement(FreeCAD.Vector(1.25 * whole.XLength, 0, 0), FreeCAD.Rotation())
    for label, link, shape in shapes:
        part = container.newObject("Part::Feature", "Link")
        part.Label, part.Shape = f"{label} (edited)", Part.Compound([shape])
        apply_look(part, {"ShapeColor": group_colour(link)})
        part.purgeTouched()
    return container


def _solids_of(placed: Placed, body: str) -> Shape:
    shape, number = shape_of(placed), placed.solid_number(body)
    return shape.Solids[number - 1] if number else shape


def _reshaped(shape: Shape, old: Array, new: Array, label: str) -> Shape:
    """In the linkage's plane. A part that reaches only one joint of its link, as a pin does, just goes with that."""
    box, whole = shape.BoundBox, _stretch(old, new)
    own = np.array([box.XMin <= z.real <= box.XMax and box.YMin <= z.imag <= box.YMax for z in old.tolist()])
    if own.sum() < 2:
        start = complex(old[own][0]) if own.any() else complex(box.Center.x, box.Center.y)
        return _carried(shape, whole, start, complex(new[own][0]) if own.any() else _image(whole, start))
    old, new, stretch = old[own], new[own], _stretch(old[own], new[own])
    misses, scales = np.abs([_image(stretch, z) for z in old] - new), np.linalg.svd(stretch[:, :2], compute_uv=False)
    if max(misses.max() / box.DiagonalLength, np.abs(scales - 1).max()) < _UNMOVED:
        return _carried(shape, stretch, old[0], new[0])
    matrix = np.eye(4)
    matrix[:2, [0, 1, 3]] = stretch
    seats = [
        (_seat_radius(shape, a) * max(scales[0], 1) * 1.02, a, b, miss)
        for a, b, miss in zip(old, new, misses, strict=True)
    ]
    stretched = shape.transformGeometry(FreeCAD.Matrix(*matrix.ravel().tolist()))
    if not stretched.isValid():
        stretched.fix(1e-7, 1e-7, _FUZZES[-1])
    # The stretched faces are splines, on which a boolean may fail at one fuzziness and succeed at another.
    for fuzz in _FUZZES:
        with suppress(Part.OCCError, ValueError):
            found = stretched
            for radius, start, end, miss in (seat for seat in seats if seat[0]):
                # The stretch has made an oval of the seat, which is cut out and put back as it was.
                foot = FreeCAD.Vector(start.real, start.imag, box.ZMin - 1)
                hole, plug = (Part.makeCylinder(wider * (radius + miss), box.ZLength + 2, foot) for wider in (1, 1.02))
                found = found.cut(_carried(hole, stretch, start, end), fuzz)
                found = found.fuse(_carried(shape.common(plug), stretch, start, end), fuzz)
            for each in (found.copy().removeSplitter(), found):
                if (
                    len(each.Solids) == len(shape.Solids)
                    and each.isValid()
                    and abs(each.Volume / stretched.Volume - 1) < 0.2
                ):
                    return each
    raise KinJointError(
        f"'{label}' cannot be stretched to its new joints. Accept the edit without new solids, or make links."
    )


def _stretch(old: Array, new: Array) -> Array:
    """The 2x3 matrix that fits best. Joints in one row stretch it only along that row."""
    before, after = (np.c_[each.real, each.imag] for each in (old - old.mean(), new - new.mean()))
    turn = np.angle(np.vdot(old - old.mean(), new - new.mean()))
    rigid = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    linear = rigid + np.linalg.lstsq(before, after - before @ rigid.T, rcond=0.05)[0].T
    return np.c_[linear, (new.mean().real, new.mean().imag) - linear @ (old.mean().real, old.mean().imag)]


def _image(stretch: Array, place: complex) -> complex:
    return complex(*stretch @ (place.real, place.imag, 1))


def _carried(shape: Shape, stretch: Array, start: complex, end: complex) -> Shape:
    """From one place to another, turned as the stretch turns it on the whole."""
    degrees = np.degrees(np.arctan2(stretch[1, 0] - stretch[0, 1], stretch[0, 0] + stretch[1, 1]))
    moved = shape.copy().rotate(FreeCAD.Vector(start.real, start.imag), FreeCAD.Vector(0, 0, 1), degrees)
    return moved.translate(FreeCAD.Vector((end - start).real, (end - start).imag))


def _seat_radius(shape: Shape, place: complex) -> float:
    """Of the widest hole, pin or collar about a joint. The round end of a bar is none."""
    arcs: dict[tuple[float, float], float] = {}
    for edge in (edge for edge in shape.Edges if not edge.Degenerated and isinstance(edge.Curve, Part.Circle)):
        circle = edge.Curve
        if abs(complex(circle.Center.x, circle.Center.y) - place) < 0.1 * circle.Radius and abs(circle.Axis.z) > 0.999:
            key = round(circle.Radius, 5), round(circle.Center.z, 5)
            arcs[key] = arcs.get(key, 0.0) + edge.Length / circle.Radius
    return max((radius for (radius, _), arc in arcs.items() if arc > 6), default=0.0)
