"""A FreeCAD shape's faces as plain data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Any

import FreeCAD
import numpy as np
import Part

from kinjoint.geometry.surfaces import reach_about, recognise_surface
from kinjoint.geometry.transforms import Array
from kinjoint.model import solid
from kinjoint.solids.touching.mesh_contacts import MESH_DEFLECTION
from kinjoint_wb.placed import Shape

_OUTLINE_DEFLECTION, _FINE_DEFLECTION = 1e-4, 2e-4
_COARSE_ANGLE, _FINE_ANGLE = 0.7, 0.2
# A fine mesh of more faces than this takes too long.
_MOST_FINE = 600
_GRID = [(u, v) for u in np.linspace(0, 1, 7).tolist() for v in np.linspace(0, 1, 5).tolist()]
FAILURES = (Part.OCCError, FreeCAD.Base.FreeCADError, RuntimeError, TypeError)


def read_shape(shape: Shape) -> solid.Shape:
    faces, size = shape.Faces, shape.BoundBox.DiagonalLength
    deflection = _OUTLINE_DEFLECTION * size
    return solid.Shape(
        _Faces(faces),
        lambda index: _outline(faces[index], deflection),
        deflection,
        cache(lambda: _mesh(shape, MESH_DEFLECTION * size, _COARSE_ANGLE)),
        fine_mesh=cache(lambda: _mesh(shape, _FINE_DEFLECTION * size, _FINE_ANGLE))
        if len(faces) < _MOST_FINE
        else None,
    )


class _Faces(Sequence[solid.Face]):
    """Read at the first look, for an assembly of joints seldom needs its faces."""

    def __init__(self, faces: list[Shape]) -> None:
        self._unread = faces

    @cached_property
    def _read(self) -> tuple[solid.Face, ...]:
        return tuple(map(read_face, self._unread))

    def __len__(self) -> int:
        return len(self._unread)

    def __getitem__(self, index: Any) -> Any:
        return self._read[index]

    def __iter__(self) -> Iterator[solid.Face]:
        return iter(self._read)


def _array(vectors: list[FreeCAD.Vector]) -> Array:
    # numpy reads a Vector as a sequence some twenty times more slowly.
    return np.array([(vector.x, vector.y, vector.z) for vector in vectors]).reshape(-1, 3)


def read_face(face: Shape) -> solid.Face:
    bounds = face.BoundBox
    box = np.array([(bounds.XMin, bounds.YMin, bounds.ZMin), (bounds.XMax, bounds.YMax, bounds.ZMax)])
    up = np.array([0.0, 0.0, 1.0])
    unknown = solid.Face("freeform", box, box[0], up, box[0], up)
    try:
        surface, (u0, u1, v0, v1) = face.Surface, face.ParameterRange
        middle = (u0 + u1) / 2, (v0 + v1) / 2
        point, normal = _array([face.valueAt(*middle), face.normalAt(*middle)])
        match type(surface).__name__:
            case "Plane":
                return solid.Face("plane", box, point, normal, point, normal)
            case "Cylinder":
                origin, axis = _array([surface.Center, surface.Axis])
                return solid.Face("cylinder", box, point, normal, origin, axis, u1 - u0, (v0, v1))
            case "Cone":
                apex, axis, *rims = _array([surface.Apex, surface.Axis, face.valueAt(u0, v0), face.valueAt(u0, v1)])
                low, high = sorted(float((rim - apex) @ axis) for rim in rims)
                return solid.Face("cone", box, point, normal, apex, axis, u1 - u0, (low, high))
            case "Sphere":
                return solid.Face("sphere", box, point, normal, _array([surface.Center])[0], normal)
            case "Toroid":
                return unknown
        grid = [(u0 + u * (u1 - u0), v0 + v * (v1 - v0)) for u, v in _GRID]
        # A normal is undefined at a pole or an apex, so the fit keeps just inside the border.
        inner = [(0.98 * u + 0.02 * middle[0], 0.98 * v + 0.02 * middle[1]) for u, v in grid]
        found = recognise_surface(
            _array([face.valueAt(*uv) for uv in inner]), _array([face.normalAt(*uv) for uv in inner])
        )
        if found is None:
            return unknown
        if found.surface in ("plane", "sphere"):
            return solid.Face(found.surface, box, point, normal, found.origin, normal)
        reach = reach_about(found.origin, found.axis, _array([face.valueAt(*uv) for uv in grid]), point)
        return solid.Face(found.surface, box, point, normal, found.origin, found.axis, *reach)
    except FAILURES:
        return unknown


def _outline(face: Shape, deflection: float) -> Array:
    segments = [np.zeros((0, 2, 3))]
    for edge in face.Edges:
        if not edge.Degenerated:
            try:
                points = _array(edge.discretize(Angular=0.3, Curvature=deflection))
            except FAILURES:
                points = _array([vertex.Point for vertex in edge.Vertexes])
            segments.append(np.stack([points[:-1], points[1:]], axis=1))
    return np.concatenate(segments)


def _mesh(shape: Shape, deflection: float, angle: float) -> solid.Mesh:
    import MeshPart

    # A copy, for meshing would replace the triangles that the document draws.
    mesh = MeshPart.meshFromShape(
        Shape=shape.copy(False), LinearDeflection=deflection, AngularDeflection=angle, Segments=True
    )
    points, triangles = mesh.Topology
    faces = np.zeros(len(triangles), dtype=int)
    for face in range(mesh.countSegments()):
        faces[mesh.getSegment(face)] = face
    return solid.Mesh(_array(points)[np.array(triangles, dtype=int).reshape(-1, 3)], faces)
