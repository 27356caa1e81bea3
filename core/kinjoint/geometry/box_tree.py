"""Which of many boxes meet each of many others. A k-d tree holds points, and a long thin triangle is no point."""

from __future__ import annotations

import math

import numpy as np

from kinjoint.geometry.transforms import Array

_BRANCHES = 4


class BoxTree:
    def __init__(self, lows: Array, highs: Array) -> None:
        depth = max(math.ceil(math.log(max(len(lows), 1), _BRANCHES)), 1)
        items = np.sort(np.resize(np.arange(len(lows)), _BRANCHES**depth))
        centres = lows + highs
        for halving in range(2 * depth):
            rows = items.reshape(2**halving, -1)
            widest = np.ptp(centres[rows], axis=1).argmax(axis=1)
            items = np.take_along_axis(rows, centres[rows, widest[:, None]].argsort(axis=1), axis=1).ravel()
        self._items, boxes = items, np.hstack([lows, -highs])[items]
        # The items that only fill up the tree meet nothing.
        boxes[np.setdiff1d(np.arange(len(items)), np.unique(items, return_index=True)[1])] = np.inf
        self._levels: list[Array] = []
        for _ in range(depth):
            self._levels.insert(0, np.ascontiguousarray(boxes.reshape(-1, _BRANCHES, 6).transpose(2, 0, 1)))
            boxes = boxes.reshape(-1, _BRANCHES, 6).min(axis=1)

    def meeting(self, lows: Array, highs: Array) -> tuple[Array, Array]:
        """The pairs of one of these boxes and one of the tree's."""
        keys = np.hstack([highs, -lows]).T.copy()
        asked, nodes = np.arange(len(lows)), np.zeros(len(lows), dtype=int)
        for level in self._levels:
            meets = level[0, nodes] <= keys[0, asked, None]
            for side in range(1, 6):
                meets &= level[side, nodes] <= keys[side, asked, None]
            rows, branches = np.nonzero(meets)
            asked, nodes = asked[rows], nodes[rows] * _BRANCHES + branches
        return asked, self._items[nodes]
