"""Mend what real files have wrong with their solids, before anything is measured, and say so."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from kinjoint.geometry.triangles import volume_and_centroid
from kinjoint.model.solid import Mesh, Shape, Solid
from kinjoint.solids.facets import shape_of_facets
from kinjoint.solids.parts import Part
from kinjoint.words import listing

# A shape of fewer flat faces cannot hold a faceted hole.
_FEWEST_FACETS = 14
# As a share of its size: how closely two solids must agree to be one drawn twice.
_SAME = 1e-4


def cleaned(solids: Sequence[Solid]) -> tuple[list[Solid], list[str]]:
    """The solids right side out, with surfaces fitted to their facets; and a note on each kind of repair."""
    turned = {shape: _right_side_out(shape) for shape in dict.fromkeys(solid.shape for solid in solids)}
    fitted = {shape: _fitted(turned[shape]) for shape in turned}
    inverted = [solid.body.label for solid in solids if turned[solid.shape] is not solid.shape]
    faceted = [solid.body.label for solid in solids if fitted[solid.shape].faceted]
    notes = [f"These solids were inside out, and are read the right way round: {listing(inverted)}."] * bool(inverted)
    if faceted:
        notes.append(f"These parts are facets, so the faces fitted to them are approximate: {listing(faceted)}.")
    return [replace(solid, shape=fitted[solid.shape]) for solid in solids], notes


def _right_side_out(shape: Shape) -> Shape:
    corners, faces = shape.mesh()
    if not len(corners) or volume_and_centroid(corners)[0] >= 0:
        return shape
    mesh = Mesh(corners[:, ::-1], faces)
    return replace(shape, faces=tuple(face._replace(normal=-face.normal) for face in shape.faces), mesh=lambda: mesh)


def _fitted(shape: Shape) -> Shape:
    """A solid of flat faces alone may be a mesh that was saved as STEP."""
    if shape.faceted or len(shape.faces) < _FEWEST_FACETS or any(face.surface != "plane" for face in shape.faces):
        return shape
    fitted = shape_of_facets(shape.mesh().corners)
    return fitted if any(face.surface == "cylinder" and face.sweep > np.pi / 2 for face in fitted.faces) else shape


def doubles(parts: Sequence[Part]) -> dict[Part, Part]:
    """Each part that only repeats an earlier one in the same place, with that one."""
    centres = np.array([part.centroid for part in parts])
    found: dict[Part, Part] = {}
    for i, j in sorted(KDTree(centres).query_pairs(_SAME * max(part.features.size for part in parts))):
        first, second = parts[i], parts[j]
        slack = _SAME * first.features.size
        if abs(first.volume - second.volume) <= 10 * _SAME * first.volume and first not in found:
            gaps = KDTree(first.vertices).query(second.vertices)[0]
            if np.quantile(gaps, 0.9) <= slack:
                found.setdefault(second, first)
    return found
