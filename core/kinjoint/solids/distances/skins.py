"""A shape's triangles, with the points and lines on them that are sent along a motion."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from kinjoint.geometry.box_tree import BoxTree
from kinjoint.geometry.transforms import Array, norm
from kinjoint.geometry.triangles import Triangles, spread_points, volume_and_centroid
from kinjoint.solids.features import Features
from kinjoint.solids.parts import Part

# The sine at which a face leads a motion: a flat one, and a facet of a coarse or a fine mesh, which is off its surface.
LEADS, _LEADS_IF_COARSE, _LEADS_IF_FINE = 0.06, 0.38, 0.14
_SPREAD, _ON_CORNERS, _ON_SIDES, _WHISKERS = 1500, 1200, 800, 400
# As a share of the size. Parts that rub overlap by a little, and a point on the very edge would catch on that.
_INSET = 0.002
_SLENDER = 4


class Probes(NamedTuple):
    points: Array
    triangles: Array


class Skin:
    """`leads` holds, for each triangle, the sine below which it only rubs."""

    def __init__(self, features: Features, fine: bool) -> None:
        self.triangles, self._faces, self.size = features.triangles, features.triangle_faces, features.size
        curved = _LEADS_IF_COARSE
        if fine and features.shape.fine_mesh:
            corners, faces = features.shape.fine_mesh()
            is_inside_out = volume_and_centroid(corners)[0] < 0
            self.triangles, curved = Triangles(corners[:, :: -1 if is_inside_out else 1]), _LEADS_IF_FINE
            self._faces = faces[self.triangles.kept]
        self._density = 4 if fine else 1
        flat = np.array([face.surface == "plane" for face in features.shape.faces])
        self.leads = np.where(flat[self._faces], LEADS, curved)
        self.lows, self.highs = self.triangles.corners.min(axis=1), self.triangles.corners.max(axis=1)
        self.box = np.array([self.lows.min(axis=0), self.highs.max(axis=0)])

    @cached_property
    def spread(self) -> Probes:
        """Evenly by area, with one more on each face, however small."""
        points, chosen = spread_points(self.triangles.corners, _SPREAD)
        order = np.lexsort((self.triangles.areas, self._faces))
        largest = order[np.r_[np.diff(self._faces[order]) > 0, True]]
        return Probes(np.vstack([points, self.triangles.corners[largest].mean(axis=1)]), np.r_[chosen, largest])

    @cached_property
    def probes(self) -> Probes:
        """Just inside the corners and the sides of the triangles, for those meet first; and some in between."""
        corners, count = self._inset, len(self._inset)
        chosen = _some(3 * count, _ON_CORNERS * self._density)
        sides = (np.roll(corners, -1, axis=1) - corners).reshape(-1, 3)
        ends = np.cumsum(lengths := norm(sides)) + 1e-300
        along = (np.arange(total := _ON_SIDES * self._density) + 0.5) / total * ends[-1]
        side = np.searchsorted(ends, along)
        on_sides = corners.reshape(-1, 3)[side] + sides[side] * (1 - (ends[side] - along) / lengths[side])[:, None]
        between = np.r_[0:_SPREAD:4, _SPREAD : len(self.spread.points)]
        return Probes(
            np.vstack([corners.reshape(-1, 3)[chosen], on_sides, self.spread.points[between]]),
            np.r_[chosen // 3, side // 3, self.spread.triangles[between]],
        )

    @cached_property
    def outermost(self) -> Array:
        """The corners of the triangles, and points on their sides and faces."""
        corners = np.unique(self.triangles.corners.reshape(-1, 3), axis=0)
        return np.vstack([corners[_some(len(corners), _ON_CORNERS)], self.probes.points[-_ON_SIDES - _SPREAD // 4 :]])

    @cached_property
    def _inset(self) -> Array:
        corners = self.triangles.corners
        opposite = norm(np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1))
        rounds = opposite.sum(axis=1)
        centres = np.einsum("tc,tci->ti", opposite, corners) / rounds[:, None]
        shares = np.minimum(_INSET / self._density * self.size * rounds / (2 * self.triangles.areas), 0.5)
        # A sliver's sharp corner would go far, for a little room at its sides.
        arms = centres[:, None] - corners
        return (
            corners + arms * np.minimum(shares[:, None], 2 * _INSET / self._density * self.size / norm(arms))[..., None]
        )

    @cached_property
    def whiskers(self) -> Probes:
        """A line along each long slender triangle, as two points. Thin parts cross on these, between all points."""
        corners = self._inset
        medians = (corners.sum(axis=1, keepdims=True) - corners) / 2 - corners
        longest, rows = norm(medians).argmax(axis=1), np.arange(len(corners))
        starts, lengths = corners[rows, longest], norm(medians[rows, longest])
        slender = np.flatnonzero(lengths**2 > 2 * _SLENDER * self.triangles.areas)
        kept = slender[np.argsort(-lengths[slender], kind="stable")[:_WHISKERS]]
        return Probes(np.stack([starts, starts + medians[rows, longest]], axis=1)[kept], kept)

    @cached_property
    def tree(self) -> BoxTree:
        margin = _INSET * self.size
        return BoxTree(self.lows - margin, self.highs + margin)

    @cached_property
    def whisker_tree(self) -> BoxTree:
        margin, ends = _INSET * self.size, self.whiskers.points
        return BoxTree(ends.min(axis=1) - margin, ends.max(axis=1) + margin)

    @cached_property
    def nearest(self) -> KDTree:
        """Of the `spread` points."""
        return KDTree(self.spread.points)


@dataclass(frozen=True, eq=False)
class Posed:
    """A part, with the matrix that puts its shape where an analysis has it."""

    part: Part
    matrix: Array


@dataclass(frozen=True, eq=False)
class Cloud:
    """Triangles, and points on some of them, of one part or of several."""

    corners: Array
    normals: Array
    leads: Array
    points: Array
    point_normals: Array
    point_leads: Array

    @classmethod
    def of(cls, skin: Skin, probes: Probes) -> Cloud:
        normals, on = skin.triangles.normals, probes.triangles
        return cls(skin.triangles.corners, normals, skin.leads, probes.points, normals[on], skin.leads[on])

    def moved(self, matrix: Array) -> Cloud:
        rotation, shift = matrix[:3, :3].T, matrix[:3, 3]
        corners = (self.corners.reshape(-1, 3) @ rotation + shift).reshape(-1, 3, 3)
        points, normals = self.points @ rotation + shift, self.point_normals @ rotation
        return Cloud(corners, self.normals @ rotation, self.leads, points, normals, self.point_leads)

    def only(self, triangles: Array, points: Array) -> Cloud:
        arrays = list(vars(self).values())
        return Cloud(*(each[triangles] for each in arrays[:3]), *(each[points] for each in arrays[3:]))


def joined(clouds: list[Cloud]) -> Cloud:
    return Cloud(*(np.concatenate(arrays) for arrays in zip(*(vars(cloud).values() for cloud in clouds), strict=True)))


_skins: WeakKeyDictionary[Features, dict[bool, Skin]] = WeakKeyDictionary()


def skin_of(part: Part, fine: bool = False) -> Skin:
    known = _skins.setdefault(part.features, {})
    if fine not in known:
        known[fine] = Skin(part.features, fine)
    return known[fine]


def _some(count: int, most: int) -> Array:
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).choice(count, most, replace=False))
