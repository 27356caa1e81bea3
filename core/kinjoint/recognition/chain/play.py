"""How far two rigid groups can slide before they meet."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from kinjoint.geometry.regions import overlap
from kinjoint.geometry.transforms import Array, frame_along
from kinjoint.solids.features import PLANE
from kinjoint.solids.parts import Part

_MOST_TRIED = 60
_STEPS = 500


def end_play(first: Sequence[Part], second: Sequence[Part], direction: Array) -> float:
    """The whole travel along a direction, from one stop to the other. It is endless if one is missing."""
    ahead = _gap_ahead(first, second, direction)
    return ahead if math.isinf(ahead) else ahead + _gap_ahead(first, second, -direction)


def is_blocked(parts: Sequence[Part], start: Array, direction: Array) -> bool:
    """Does this ray pass through one of the parts?"""
    for part in parts:
        reach = float(((part.vertices - start) @ direction).max())
        points = start + np.linspace(0, reach, _STEPS)[:, None] * direction
        if reach > 0 and part.features.triangles.enclose(part.own(points)).any():
            return True
    return False


def _gap_ahead(moving: Sequence[Part], still: Sequence[Part], direction: Array) -> float:
    frame = frame_along((0, 0, 0), direction)
    fronts, backs = _facing(moving, direction, frame), _facing(still, -direction, frame)
    pairs = [(back[0] - front[0], front, back) for front, back in itertools.product(fronts, backs)]
    pairs = [
        (gap, front, back)
        for gap, front, back in pairs
        if gap > -0.5 and (np.maximum(front[2][0], back[2][0]) < np.minimum(front[2][1], back[2][1])).all()
    ]
    for gap, front, back in sorted(pairs, key=lambda pair: pair[0])[:_MOST_TRIED]:
        if overlap(front[1], back[1], 0.01 * float(np.ptp(front[2], axis=0).min()))[0]:
            return max(gap, 0.0)
    return math.inf


def _facing(parts: Sequence[Part], normal: Array, frame: Array) -> list[tuple[float, Array, Array]]:
    """Of each flat face with this normal: its height, its outline and that outline's box, in the frame."""
    found = []
    for part in parts:
        surfaces = part.surfaces
        for face in np.flatnonzero((surfaces.kind == PLANE) & (surfaces.axis @ normal > 0.9999)).tolist():
            if len(outline := part.outline_in(face, frame)):
                box = np.array([outline.min(axis=(0, 1)), outline.max(axis=(0, 1))])
                found.append((float(surfaces.origin[face] @ frame[:3, 2]), outline, box))
    return found
