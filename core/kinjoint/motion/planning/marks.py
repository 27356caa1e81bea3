"""The points and directions that a plan finds, and what the ties say about them.

Marks that always coincide, or stay parallel, are one unknown. That takes care of the marker
constraints coincident, parallel-z and co-oriented. The others are four kinds of fact: the distance
between two points, the cosine between two directions, the height of one point over another
along a direction (in-plane once, in-line twice), and the distance of a point from a line.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import Array, norm, reject
from kinjoint.model.kinds import Row, X, Y, Z, rows_of
from kinjoint.motion.driven_links import DrivenLinks

ORIGIN, FOUND = 3, -1
_SAME = 1e-6
_AT_POINT, _PARALLEL = set(rows_of("spherical")), set(rows_of("line-line-parallel"))
_NO_TURN, _ON_AXIS = set(rows_of("no-rotation")), set(rows_of("cylindrical"))


class Mark(NamedTuple):
    """An axis or the origin of one of a tie's frames. `sign` turns it into its unknown.

    With the tie FOUND it is a point in a link that the plan has found, as the unknown `side`.
    """

    tie: int
    side: int
    column: int
    sign: int = 1


class Target(NamedTuple):
    """The value of a tie's row, times a sign."""

    tie: int
    row: int
    sign: int = 1


class Marks:
    """An unknown is numbered. `on[link]` gives its mark for each unknown that the link carries.

    `apart` lists the distances and cosines that ties set between unknowns. `levels[direction]` joins
    the points, and the links as ("link", number), whose heights along that direction differ by a known amount.
    `around[point]` lists the cylinders that it lies on, each as a centre, an axis and what gives the radius.
    """

    def __init__(self, linkage: DrivenLinks) -> None:
        self.linkage = linkage
        # Two poses besides the saved one tell marks that move within a link from those that do not.
        steps = np.array([0.05 * linkage.size if drive.slide else 1.0 for drive in linkage.drivers])
        self._probe = linkage.shapes(
            np.vstack([0 * steps, np.random.default_rng(0).uniform(0.2, 1, (2, len(steps))) * steps])
        )
        self._same = nx.utils.UnionFind()
        facts: list[tuple[Target, list[Mark]]] = []
        for tie, ends in enumerate(linkage.ends.tolist()):
            if ends[0] != ends[1]:
                facts += self._read(tie)
        self._merge_within_links()
        groups = sorted(sorted(marks) for marks in self._same.to_sets())
        self.first = [marks[0] for marks in groups]
        self.saved = [self._place(mark)[:1] for mark in self.first]
        self._unknown: dict[Mark, tuple[int, int]] = {}
        self.on: dict[int, dict[int, Mark]] = defaultdict(dict)
        self.links: dict[int, list[int]] = defaultdict(list)
        for unknown, marks in enumerate(groups):
            for mark in marks:
                sign = -1 if mark.column != ORIGIN and self._place(mark)[0] @ self.saved[unknown][0] < 0 else 1
                self._unknown[mark], link = (unknown, sign), int(linkage.ends[mark.tie, mark.side])
                self.links[unknown] += [link] * (unknown not in self.on[link])
                self.on[link].setdefault(unknown, mark._replace(sign=sign))
        self.apart: dict[int, list[tuple[int, Target]]] = defaultdict(list)
        self.levels = {unknown: self._link_levels(unknown) for unknown in self.links if not self.is_point(unknown)}
        self.around: dict[int, list[tuple[int, int, tuple[Mark, Mark, Mark] | Target]]] = defaultdict(list)
        for target, marks in facts:
            self._note(target, marks)
        for tie, ends in enumerate(linkage.ends.tolist()):
            rows = set(linkage.ties[tie].rows)
            if ends[0] != ends[1] and rows >= _ON_AXIS and not (rows >= _AT_POINT or rows >= _NO_TURN):
                self._note_sleeve(tie)

    def unknown_of(self, mark: Mark) -> int | None:
        return self._unknown[mark][0] if mark in self._unknown else None

    def is_point(self, unknown: int) -> bool:
        return self.first[unknown].column == ORIGIN

    def name(self, unknown: int) -> str:
        mark = self.first[unknown]
        label = self.linkage.ties[mark.tie].label
        return label if mark.column == ORIGIN else f"the {'xyz'[mark.column]} axis of {label}"

    def adopt(self, link: int, point: int) -> int:
        """Let a link carry a point of another. Returns a new unknown, for where in the link it is."""
        unknown = len(self.first)
        self.first.append(self.first[point])
        self.saved.append(self.saved[point])
        self.on[link][point] = Mark(FOUND, unknown, ORIGIN)
        self.links[point].append(link)
        for direction in self.on[link].keys() & self.levels.keys():
            self.levels[direction].add_edge(("link", link), point)
        return unknown

    def _place(self, mark: Mark) -> Array:
        return np.broadcast_to(self._probe.frame(mark.tie, mark.side)[:, :3, mark.column], (3, 3))

    def _read(self, tie: int) -> Iterator[tuple[Target, list[Mark]]]:
        rows = self.linkage.ties[tie].rows
        spent: set[Row] = set()
        for needed, columns in ((_AT_POINT, [ORIGIN]), (_PARALLEL, [Z]), (_NO_TURN, [X, Y])):
            if needed <= set(rows):
                spent |= needed
                for column in columns:
                    self._same.union(Mark(tie, 0, column), Mark(tie, 1, column))
        for index, row in enumerate(rows):
            if row in spent or len(row.terms) > 1:
                continue
            term = row.terms[0]
            # On a common axis, each origin lies on the other's line as well.
            for a in (0, 1) if row in _ON_AXIS <= set(rows) else (int(term.backwards),):
                origins = [Mark(tie, a, ORIGIN), Mark(tie, 1 - a, ORIGIN)]
                axes = [Mark(tie, a, term.axes[0]), Mark(tie, 1 - a, term.axes[1])]
                marks = {"distance": origins, "offset": [*origins, axes[0]], "cosine": axes, "angle": axes}
                marks["radius"] = marks["offset"]
                for mark in marks.get(term.measure, ()):
                    self._same.union(mark)
                if term.measure in marks:
                    yield Target(tie, index), marks[term.measure]

    def _merge_within_links(self) -> None:
        kinds: dict[tuple[int, bool], list[Mark]] = defaultdict(list)
        for mark in self._same:
            kinds[int(self.linkage.ends[mark.tie, mark.side]), mark.column == ORIGIN].append(mark)
        for (_, is_point), marks in kinds.items():
            places = np.array([self._place(mark).ravel() for mark in marks]) / (self.linkage.size if is_point else 1)
            for index, place in enumerate(places):
                gaps = np.abs(places[:index] - place).max(axis=1)
                gaps = gaps if is_point else np.minimum(gaps, np.abs(places[:index] + place).max(axis=1))
                for other in np.flatnonzero(gaps <= _SAME)[:1]:
                    self._same.union(marks[index], marks[other])

    def _link_levels(self, direction: int) -> nx.Graph:
        graph = nx.Graph()
        for link in self.links[direction]:
            graph.add_edges_from((("link", link), point) for point in self.on[link] if self.is_point(point))
        return graph

    def _note(self, target: Target, marks: list[Mark]) -> None:
        (first, second, *along), signs = zip(*(self._unknown[mark] for mark in marks), strict=True)
        target = target._replace(sign=math.prod(signs))
        if self.linkage.ties[target.tie].rows[target.row].terms[0].measure == "radius":
            self.around[second].append((first, along[0], target))
        elif along:
            self.levels[along[0]].add_edge(first, second, target=target, start=first)
        else:
            self.apart[first].append((second, target))
            self.apart[second].append((first, target))

    def _note_sleeve(self, tie: int) -> None:
        """Each point of a link that turns and slides on a line keeps its distance from that line."""
        for side, link in enumerate(self.linkage.ends[tie].tolist()):
            origin, axis = Mark(tie, side, ORIGIN), Mark(tie, side, Z)
            line = self._unknown[Mark(tie, 1 - side, ORIGIN)][0], self._unknown[axis][0]
            for point, mark in self.on[link].items():
                arm = reject(self._place(mark) - self._place(origin), self._place(axis))
                if mark.column == ORIGIN and norm(arm).min() > 1e-4 * self.linkage.size:
                    self.around[point].append((*line, (mark, origin, axis)))
