"""A document's solids, with their exact masses and their materials, for a robot file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import FreeCAD
import Mesh
import numpy as np
import Part

from kinjoint.errors import KinJointError
from kinjoint.export.robot.export import check_request, write_robot
from kinjoint.export.robot.masses import Inertia, Piece, combined
from kinjoint.geometry.transforms import Array, apply, invert
from kinjoint.geometry.triangles import volume_and_centroid
from kinjoint.model.body import Body
from kinjoint.progress import Progress, reporting
from kinjoint.rigidity.analysis import Analysis
from kinjoint_wb.placed import Document, DocumentObject, Placed, Shape, array_of, document_of
from kinjoint_wb.read.shapes.bodies import missing_target
from kinjoint_wb.read.shapes.closing import closed_solids, solid_in
from kinjoint_wb.read.shapes.faces import read_shape
from kinjoint_wb.read.shapes.meshes import closed_triangles
from kinjoint_wb.read.shapes.placed_shapes import shape_of
from kinjoint_wb.read.shapes.solids import leaves

# FreeCAD 1.0 gives every shape this material, of 1 kg/m3, until the user picks one.
_NO_MATERIAL = "7f9fd73b-50c9-41d8-b7b2-575a030c1eeb"


def export_robot(
    target: Document | DocumentObject,
    analysis: Analysis,
    path: Path,
    density: float | None = None,
    progress: Progress | None = None,
) -> tuple[str, ...]:
    """Like `kinjoint.export_robot`, with the solids of the target that was analysed. It is not changed."""
    check_request(path, density)
    document, reader = document_of(target), _Reader({body.id for body in analysis.assembly.bodies})
    bodies = reporting(analysis.assembly.bodies, "Weighing parts", progress)
    pieces = [piece for body in bodies for piece in reader.pieces(document, body)]
    return write_robot(analysis, path, pieces, density)


class _Reader:
    """Meshes and weighs each distinct solid once."""

    def __init__(self, bodies: set[str]) -> None:
        self._bodies = bodies
        self._known: dict[int, list[tuple[Shape, Array, Inertia]]] = {}

    def pieces(self, document: Document, body: Body) -> Iterator[Piece]:
        """One for each feature within the body, for each has a material of its own."""
        placed = Placed.find(document, body.id)
        if placed is None or missing_target(placed.object):
            return
        to_body = invert(array_of(placed.placement.toMatrix()))
        split = placed.solid_number(body.id)
        for leaf in leaves(placed):
            # An assembly is a body when joints refer to it, and its parts are bodies of their own.
            below = (Placed(leaf.path[: end + 1]) for end in range(len(placed.path), len(leaf.path)))
            if any(step.id in self._bodies for step in below):
                continue
            solids = [] if missing_target(leaf.object) else _solids(leaf)
            if split:
                solids = solids[split - 1 : split]
            try:
                measured = [self._measure(solid, to_body) for solid in solids]
            except (Part.OCCError, FreeCAD.Base.FreeCADError, RuntimeError) as error:
                raise KinJointError(f"Cannot mesh or weigh '{leaf.label}': {error}. Repair its shape.") from error
            if measured := [(corners, inertia) for corners, inertia in measured if inertia.mass > 0]:
                triangles, inertias = zip(*measured, strict=True)
                yield Piece(body.id, np.concatenate(triangles), combined(inertias), _density(leaf))

    def _measure(self, solid: Shape, to_body: Array) -> tuple[Array, Inertia]:
        if np.abs(array_of(solid.Matrix) - array_of(solid.Placement.toMatrix())).max() > 1e-9:
            # A mirrored or scaled copy is a solid of its own.
            solid = Part.Compound([solid]).transformed(FreeCAD.Matrix(), copy=True).Solids[0]
        transform = to_body @ array_of(solid.Placement.toMatrix())
        solid.Placement = FreeCAD.Placement()
        known = self._known.setdefault(solid.countElement("Face"), [])
        if (found := next((entry for entry in known if entry[0].isPartner(solid)), None)) is None:
            known.append(found := (solid, *_weighed(solid)))
        return apply(transform, found[1]), found[2].moved(transform)


def _solids(placed: Placed) -> list[Shape]:
    if (corners := closed_triangles(placed)) is None:
        return list((shape := shape_of(placed)).Solids or closed_solids(shape))
    facets = Part.Shape()
    facets.makeShapeFromMesh(Mesh.Mesh(corners.reshape(-1, 3).tolist()).Topology, 1e-6)
    facets.Placement = placed.placement
    return [solid_in(Part.Shell(facets.Faces))]


def _weighed(solid: Shape) -> tuple[Array, Inertia]:
    """A solid that is inside out has a negative volume, and is turned the right way."""
    corners = read_shape(solid).mesh().corners
    if len(corners) and volume_and_centroid(corners)[0] < 0:
        corners = corners[:, ::-1]
    inertia = Inertia(solid.Volume, np.array(solid.CenterOfMass), array_of(solid.MatrixOfInertia)[:3, :3])
    return corners, inertia.times(math.copysign(1, inertia.mass))


def _density(placed: Placed) -> float | None:
    """In kg/m3: of the feature's own material, or else of the nearest container that has one."""
    objects = [step for step in reversed(placed.path) if not isinstance(step, int)]
    for text in (text for obj in objects for each in (obj, obj.getLinkedObject()) for text in _stated_densities(each)):
        try:
            quantity = FreeCAD.Units.Quantity(text)
        except (ValueError, FreeCAD.Base.ParserError):
            continue
        if quantity.Unit == FreeCAD.Units.Density and 0 < quantity.Value < math.inf:
            return float(quantity.getValueAs("kg/m^3"))
    return None


def _stated_densities(obj: DocumentObject) -> Iterator[str]:
    """From the material of FreeCAD 1.x, and from the cards of the Arch and FEM workbenches."""
    material = getattr(obj, "ShapeMaterial", None)
    if material is not None and material.UUID != _NO_MATERIAL and material.hasPhysicalProperty("Density"):
        yield material.getPhysicalValue("Density") or ""
    users = [user for user in obj.InList if user.isDerivedFrom("App::MaterialObject")]
    for holder in [obj, getattr(obj, "Material", None), *users]:
        card = getattr(holder, "Material", None)
        if isinstance(card, dict) and "Density" in card:
            yield card["Density"]
