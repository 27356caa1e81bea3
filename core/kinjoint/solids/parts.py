"""A solid in its place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from kinjoint.geometry.transforms import Array, apply, invert, norm
from kinjoint.model.assembly import natural_order
from kinjoint.model.solid import Solid
from kinjoint.solids.features import CYLINDER, Features


class Part:
    """`surfaces` and `box` are global; `features` are shared with the part's copies."""

    def __init__(self, index: int, solid: Solid, features: Features) -> None:
        self.index, self.body, self.product, self.features = index, solid.body, solid.product, features
        self.matrix = solid.pose.matrix
        self.inverse = invert(self.matrix)
        local, rotation = features.surfaces, self.matrix[:3, :3]
        middles = self.placed((local.low + local.high) / 2)
        # A box taken from a mesh is a little too small.
        halves = (local.high - local.low) / 2 @ np.abs(rotation).T + 0.002 * norm(local.high - local.low)[:, None]
        self.surfaces = replace(
            local,
            origin=self.placed(local.origin),
            axis=local.axis @ rotation.T,
            low=middles - halves,
            high=middles + halves,
        )
        self.box = np.array([self.surfaces.low.min(axis=0), self.surfaces.high.max(axis=0)])

    def placed(self, points: Array) -> Array:
        return points @ self.matrix[:3, :3].T + self.matrix[:3, 3]

    def own(self, points: Array) -> Array:
        return apply(self.inverse, points)

    @cached_property
    def vertices(self) -> Array:
        return self.placed(self.features.vertices)

    @cached_property
    def centroid(self) -> Array:
        return self.placed(self.features.mass[1])

    @property
    def volume(self) -> float:
        return abs(self.features.mass[0])

    def outline(self, feature: int) -> Array:
        return self.placed(self.features.outline(feature))

    def outline_in(self, feature: int, frame: Array) -> Array:
        """A flat outline in the xy plane of a global frame."""
        axes = self.matrix[:3, :3].T @ frame[:3, :2]
        shift = (self.matrix[:3, 3] - frame[:3, 3]) @ frame[:3, :2]
        return (self.features.outline(feature).reshape(-1, 3) @ axes + shift).reshape(-1, 2, 2)

    def faces_towards(self, feature: int, directions: Array) -> Array:
        return self.features.faces_towards(feature, directions @ self.matrix[:3, :3])

    def span(self, feature: int, direction: Array) -> tuple[float, float]:
        """The range of a cylinder or a cone along a direction."""
        surfaces = self.surfaces
        low, high = sorted(
            (surfaces.origin[feature] + np.outer(surfaces.ends[feature], surfaces.axis[feature])) @ direction
        )
        return float(low), float(high)

    def bores(self, sense: int = -1) -> Array:
        """The features that are whole holes or, with a sense of 1, whole shafts."""
        surfaces = self.surfaces
        return np.flatnonzero((surfaces.kind == CYLINDER) & (surfaces.sense == sense) & (surfaces.arc > 4.5))

    def face_names(self, feature: int) -> list[str]:
        return [f"{self.body.id}.Face{face + 1}" for face in self.features.faces[feature].tolist()]


def place_parts(solids: Sequence[Solid]) -> list[Part]:
    """In order of id, so that the order of the input changes nothing."""
    shapes = {shape: Features(shape) for shape in dict.fromkeys(solid.shape for solid in solids)}
    ordered = sorted(solids, key=lambda solid: natural_order(solid.body.id))
    return [Part(index, solid, shapes[solid.shape]) for index, solid in enumerate(ordered)]


def neighbours(parts: Sequence[Part], margins: Array | float) -> list[tuple[Part, Part]]:
    """The pairs whose boxes, each grown by its margin, overlap. A sweep along the longest side finds them."""
    boxes = np.array([part.box for part in parts])
    low, high = boxes[:, 0] - np.reshape(margins, (-1, 1)), boxes[:, 1] + np.reshape(margins, (-1, 1))
    side = int(np.ptp(low, axis=0).argmax())
    order = np.argsort(low[:, side])
    stops = np.searchsorted(low[order, side], high[order, side], side="right")
    pairs = []
    for place, (index, stop) in enumerate(zip(order.tolist(), stops.tolist(), strict=True)):
        later = order[place + 1 : stop]
        met = later[((low[later] <= high[index]) & (high[later] >= low[index])).all(axis=1)]
        pairs += [(min(index, other), max(index, other)) for other in met.tolist()]
    return [(parts[first], parts[second]) for first, second in sorted(pairs)]
