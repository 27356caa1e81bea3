"""Brackets that are screwed to a floor or a wall which the author did not model."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from kinjoint.geometry.transforms import Array, extent
from kinjoint.recognition.chain.bonds import Bond, weld
from kinjoint.recognition.chain.layout import Layout
from kinjoint.solids.features import PLANE
from kinjoint.solids.parts import Part


def mounted(layout: Layout) -> Iterator[Bond]:
    """Weld groups that stand on one plane, with nothing beyond it, and each have empty holes through it."""
    points = np.vstack([part.vertices for part in layout.group])
    slack = 1e-3 * extent(points)[1]
    fits = (fit for row in layout.rows for fit in row.axis.fits)
    used = {key for fit in fits for key in zip(fit.parts, fit.features, strict=True)}
    feet = []
    for part in layout.group:
        for face in _drilled_faces(part, [hole for hole in part.bores().tolist() if (part, hole) not in used], slack):
            normal = part.surfaces.axis[face]
            # The outermost links of a flat linkage also lie in one plane, but they turn in it.
            turns = any(abs(axis.direction @ normal) > 0.99 for axis in layout.axes_of(layout.group[part]))
            if not turns and ((points - part.surfaces.origin[face]) @ normal).max() <= slack:
                feet.append((part, face))
    for (a, here), (b, there) in itertools.combinations(feet, 2):
        if layout.group[a] != layout.group[b] and a.surfaces.axis[here] @ b.surfaces.axis[there] > 0.9999:
            yield weld((a, b), a.surfaces.origin[here], "mounted", a.face_names(here) + b.face_names(there), guess=True)


def _drilled_faces(part: Part, holes: list[int], slack: float) -> list[int]:
    """The flat faces in which at least two of these holes end."""
    if len(holes) < 2:
        return []
    surfaces = part.surfaces
    faces = np.flatnonzero(surfaces.kind == PLANE)
    normals: Array = surfaces.axis[faces]
    mouths = surfaces.origin[holes, None] + surfaces.ends[holes][..., None] * surfaces.axis[holes, None]
    heights = mouths @ normals.T - np.einsum("ij,ij->i", surfaces.origin[faces], normals)
    ends_there = (np.abs(heights).min(axis=1) <= slack) & (np.abs(surfaces.axis[holes] @ normals.T) > 0.9999)
    return faces[ends_there.sum(axis=0) >= 2].tolist()
