"""Bodies for placed parts, with as much of their shape as the analysis needs."""

from __future__ import annotations

import re
from html import unescape

import numpy as np
import Part

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.roundness import round_axis
from kinjoint.geometry.transforms import Vector, as_vector
from kinjoint.model.body import Body
from kinjoint_wb.placed import DocumentObject, Placed, Shape, array_of, is_link, pose_of
from kinjoint_wb.read.shapes.placed_shapes import shape_of

# Inertia is slow to integrate, and no pin or bolt has this many faces.
_MOST_FACES_OF_A_PIN = 400

_Outline = tuple[tuple[Vector, Vector] | None, Pose | None]


def missing_target(obj: DocumentObject) -> str:
    """What a link points to, if that is not there; else empty."""
    if "SourceObject" in obj.PropertiesList and obj.hasExtension("App::LinkBaseExtension") and not _has_proxy(obj):
        return "the Assembly4 add-on, which builds its arrays and variants,"
    seen = []
    while hasattr(obj, "LinkedObject") and obj not in seen:
        seen.append(obj)
        target = obj.LinkedObject
        if target is None:
            file = re.search(r'<XLink file="([^"]+)"', obj.Content)
            return f"the file '{unescape(file[1])}', or its part in that file," if file else "its linked part"
        obj = target[0] if isinstance(target, tuple) else target
    return ""


def _has_proxy(obj: DocumentObject) -> bool:
    return getattr(obj, "Proxy", True) is not None


class BodyReader:
    """Reads each distinct shape once."""

    def __init__(self) -> None:
        self._outlines: dict[object, _Outline] = {}

    def body(self, placed: Placed, grounded: bool = False, shaped: bool = True) -> Body:
        obj = placed.object
        plain = is_link(obj) and not obj.LinkTransform and tuple(getattr(obj, "ScaleVector", (1, 1, 1))) == (1, 1, 1)
        key = obj.getLinkedObject().FullName if plain else placed.id
        if shaped and key not in self._outlines:
            self._outlines[key] = _outline(_own_solids(placed))
        box, round_about = self._outlines[key] if shaped else (None, None)
        if hasattr(obj, "KinJointPinAxis"):
            round_about = next(map(pose_of, obj.KinJointPinAxis), None)
        return Body(placed.id, pose_of(placed.placement), grounded, placed.label, box, round_about)


def points_along(edge: Shape, count: int) -> list[Vector]:
    """None for an edge of no length, such as a sphere's pole."""
    try:
        return [] if edge.Degenerated else [tuple(point) for point in edge.discretize(count)]
    except Part.OCCError:
        return [tuple(vertex.Point) for vertex in edge.Vertexes]


def _own_solids(placed: Placed) -> Shape:
    """In the part's own coordinates. Solids only, for a datum plane has no end."""
    solids = Part.Compound(shape_of(placed).Solids)
    solids.Placement = placed.placement.inverse()
    return solids


def _outline(shape: Shape) -> _Outline:
    if not (solids := shape.Solids):
        return None, None
    bounds = shape.BoundBox
    box = (bounds.XMin, bounds.YMin, bounds.ZMin), (bounds.XMax, bounds.YMax, bounds.ZMax)
    if shape.countElement("Face") > _MOST_FACES_OF_A_PIN:
        return box, None
    volumes = np.array([solid.Volume for solid in solids])
    if not volumes.sum() > 0:
        return box, None
    centres = np.array([solid.CenterOfMass for solid in solids])
    centroid = volumes @ centres / volumes.sum()
    inertia = np.zeros((3, 3))
    for solid, volume, arm in zip(solids, volumes, centres - centroid, strict=True):
        inertia += array_of(solid.MatrixOfInertia)[:3, :3] + volume * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    points = np.array([point for edge in shape.Edges for point in points_along(edge, 17)])
    axis = round_axis(centroid, inertia, points) if len(points) else None
    return box, None if axis is None else Pose.along(as_vector(centroid), axis)
