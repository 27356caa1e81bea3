"""Shafts in holes, gathered by the axis that they share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
from scipy.spatial import cKDTree

from kinjoint.geometry.transforms import Array, norm, reject
from kinjoint.solids.contact import WRAPS, Contact
from kinjoint.solids.directions import Directions
from kinjoint.solids.features import CONE
from kinjoint.solids.parts import Part


@dataclass(frozen=True, eq=False)
class Fit:
    """A shaft and then its hole; or, by another `rule`, two features that only imply a pin."""

    parts: tuple[Part, Part]
    features: tuple[int, int]
    centre: Array
    radius: float
    gap: float
    rule: str = "fit"

    @property
    def implied(self) -> bool:
        return self.rule != "fit"

    @property
    def directions(self) -> list[Array]:
        return [part.surfaces.axis[feature] for part, feature in zip(self.parts, self.features, strict=True)]

    @property
    def faces(self) -> list[str]:
        return [
            name for part, feature in zip(self.parts, self.features, strict=True) for name in part.face_names(feature)
        ]

    @property
    def loose(self) -> bool:
        return abs(self.gap) > 1e-3 * self.radius


@dataclass(frozen=True, eq=False)
class Axis:
    point: Array
    direction: Array
    fits: list[Fit]

    def nearest(self, point: Array) -> Array:
        return point - reject(point - self.point, self.direction)


def is_fit(contact: Contact) -> bool:
    return contact.kind in ("cylinder", "cone") and contact.arc >= WRAPS


def fit_of(contact: Contact) -> Fit:
    if contact.parts[0].surfaces.sense[contact.features[0]] < 0:
        contact = contact.turned()
    shaft, (feature, hole) = contact.parts[0].surfaces, contact.features
    heights = (contact.points - shaft.origin[feature]) @ shaft.axis[feature]
    middle = (heights.min() + heights.max()) / 2
    radius = shaft.radius[feature] * (middle if shaft.kind[feature] == CONE else 1)
    return Fit(
        contact.parts, (feature, hole), shaft.origin[feature] + middle * shaft.axis[feature], radius, contact.gap
    )


def gather_axes(fits: Sequence[Fit], directions: Directions) -> list[Axis]:
    """Fits are on one axis if they share a face, or lie on one line."""
    graph, by_feature = nx.empty_graph(len(fits)), defaultdict(list)
    for index, fit in enumerate(fits):
        for key in zip(fit.parts, fit.features, strict=True):
            by_feature[key].append(index)
    for indices in by_feature.values():
        nx.add_path(graph, indices)
    snapped = np.array([directions.line(fit.directions[0]) for fit in fits]).reshape(-1, 3)
    if fits:
        reach = np.array([0.05 * fit.radius for fit in fits])
        lines = np.hstack(
            [reject(np.array([fit.centre for fit in fits]) - fits[0].centre, snapped), 1e6 * reach.max() * snapped]
        )
        pairs = cKDTree(lines).query_pairs(reach.max(), output_type="ndarray")
        graph.add_edges_from(pairs[norm(lines[pairs[:, 0]] - lines[pairs[:, 1]]) <= reach[pairs].min(axis=1)].tolist())
    members = sorted(sorted(component) for component in nx.connected_components(graph))
    return [
        Axis(fits[indices[0]].centre, snapped[indices[0]], [fits[index] for index in indices]) for indices in members
    ]
