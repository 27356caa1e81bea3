"""Make directions that are meant to be parallel or square exactly so.

A loop of hinges moves only if its axes agree, and those in a file never quite do.
"""

from __future__ import annotations

from collections.abc import Sequence

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import Array, cross, norm, unit
from kinjoint.solids.touching.clearance import FIT_ANGLE, FLAT_ANGLE


class Directions:
    """Built from pairs of directions that touch, and so are meant to be one even if a little crooked."""

    def __init__(self, pairs: Sequence[Sequence[Array]]) -> None:
        self._seen = np.zeros((0, 3))
        alike = [pair if abs(pair[0] @ pair[1]) >= np.cos(FIT_ANGLE) else [pair[0], pair[0]] for pair in pairs]
        graph = nx.MultiGraph([[self._index(direction) for direction in pair] for pair in alike])
        self._snapped = self._seen.copy()
        done: list[tuple[Array, float]] = []
        for members in sorted(
            map(sorted, nx.connected_components(graph)), key=lambda m: -sum(d for _, d in graph.degree(m))
        ):
            direction = self._seen[max(members, key=graph.degree)]
            slack = FLAT_ANGLE + float(norm(cross(self._seen[members], direction)).max())
            square = [other for other, loose in done if abs(other @ direction) <= slack + loose]
            if square:
                _, values, basis = np.linalg.svd(square)
                fixed = basis[: min(2, (values > 0.1).sum())]
                direction = unit(direction - fixed.T @ (fixed @ direction))
            self._snapped[members] = direction
            done.append((direction, slack - FLAT_ANGLE))

    def _find(self, direction: Array) -> int | None:
        alike = np.abs(self._seen @ direction)
        return int(alike.argmax()) if len(alike) and alike.max() >= np.cos(FLAT_ANGLE) else None

    def _index(self, direction: Array) -> int:
        if (index := self._find(direction)) is None:
            index, self._seen = len(self._seen), np.vstack([self._seen, direction])
        return index

    def line(self, direction: Array) -> Array:
        """The exact direction that stands for this one, in the same sense for all that it stands for."""
        if (index := self._find(direction)) is not None:
            return self._snapped[index]
        square = self._snapped[np.abs(self._snapped @ direction) <= FLAT_ANGLE]
        return unit(direction - (square[0] @ direction) * square[0]) if len(square) else direction
