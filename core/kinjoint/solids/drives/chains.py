"""Find chains that are drawn link by link: many small like parts, in a row that runs round sprockets."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import apply, invert, norm
from kinjoint.solids.drives.belts import Belt, around
from kinjoint.solids.drives.teeth import Wheel
from kinjoint.solids.parts import Part

_FEWEST_LINKS, _FEWEST_ALIKE, _FEWEST_ON_A_SPROCKET = 12, 5, 2
# In pitches: no link is larger.
_LARGEST = 3.5


def find_chains(wheels: Sequence[Wheel], near: Mapping[Part, list[Part]]) -> Iterator[Belt]:
    """`near` has the parts whose boxes meet each part's."""
    alike = Counter(map(_likeness, near))
    largest = _LARGEST * max((wheel.pitch for wheel in wheels), default=0.0)
    links = {part for part in near if alike[_likeness(part)] >= _FEWEST_ALIKE and part.features.size < largest}
    graph = nx.Graph([(part, other) for part in links for other in near[part] if other in links])
    for members in (members for members in nx.connected_components(graph) if len(members) >= _FEWEST_LINKS):
        parts = tuple(sorted(members, key=lambda part: part.index))
        wrapped = [(wheel, side) for wheel in wheels if wheel.part not in members and (side := _side(wheel, parts))]
        yield from around(parts, wrapped)


def _likeness(part: Part) -> tuple[int, str]:
    return len(part.features.shape.faces), f"{part.volume:.2g}"


def _side(wheel: Wheel, links: Sequence[Part]) -> float:
    """1 if the wheel lies inside the chain, -1 if it lies on its back, and 0 if the chain does not run on it."""
    seen = apply(invert(wheel.axis.frame), np.array([link.centroid for link in links]))
    in_plane = np.abs(seen[:, 2] - wheel.axis.heights(wheel.centre)) < wheel.width + wheel.pitch
    on_it = in_plane & (np.abs(norm(seen[:, :2]) - wheel.radius) < 0.4 * wheel.pitch)
    if on_it.sum() < _FEWEST_ON_A_SPROCKET or not in_plane.all() or links[0].features.size > _LARGEST * wheel.pitch:
        return 0.0
    angles = np.sort(np.arctan2(seen[:, 1], seen[:, 0]))
    return 1.0 if np.diff(np.r_[angles, angles[0] + math.tau]).max() < 0.6 * math.pi else -1.0
