"""The contacts as seen between rigid groups. It is drawn up again whenever groups have merged."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import networkx as nx

from kinjoint.recognition.chain.axes import Axis, Fit
from kinjoint.solids.contact import Contact
from kinjoint.solids.guides import blocked_turns
from kinjoint.solids.parts import Part

Pair = tuple[int, int]


@dataclass(eq=False)
class Row:
    """Groups joined along one axis. Each edge of `graph` holds the fits between two of them."""

    axis: Axis
    graph: nx.Graph

    def fits(self, group: int) -> list[Fit]:
        return [fit for *_, fits in self.graph.edges(group, data="fits") for fit in fits]

    def real_fits(self, group: int) -> list[Fit]:
        """Those with a shaft that is drawn."""
        return [fit for fit in self.fits(group) if not fit.implied]

    def path(self, first: int, second: int) -> list[list[Fit]]:
        """The fits of each step from one group to another."""
        nodes = nx.shortest_path(self.graph, first, second)
        return [self.graph[a][b]["fits"] for a, b in itertools.pairwise(nodes)]


@dataclass(eq=False)
class Layout:
    """A group is known by a number. In `touches`, normals point into the higher-numbered group of a pair.

    `pins` are the groups that only spin on the axis of their one row. `shared` gives the rows that
    join each pair of the other groups.
    """

    group: dict[Part, int]
    members: dict[int, list[Part]] = field(default_factory=lambda: defaultdict(list))
    touches: dict[Pair, list[Contact]] = field(default_factory=lambda: defaultdict(list))
    rows: list[Row] = field(default_factory=list)
    rows_of: dict[int, list[Row]] = field(default_factory=lambda: defaultdict(list))
    pins: dict[int, Row] = field(default_factory=dict)
    shared: dict[Pair, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def pair(self, parts: Sequence[Part]) -> Pair:
        first, second = sorted(self.group[part] for part in parts)
        return first, second

    def between(self, first: int, second: int) -> list[Contact]:
        return self.touches.get((min(first, second), max(first, second)), [])

    def rows_between(self, pair: Pair) -> list[Row]:
        return [row for row in self.rows_of[pair[0]] if pair[1] in row.graph]

    def hosts(self, row: Row) -> set[int]:
        """The groups on it that are more than pins."""
        return set(row.graph.nodes - self.pins.keys())

    def axes_of(self, group: int) -> set[Axis]:
        """Those on which it is joined to more than a pin."""
        return {row.axis for row in self.rows_of[group] if len(self.hosts(row)) > 1}

    def volume(self, group: int) -> float:
        return sum(part.volume for part in self.members[group])

    def span(self, group: int, row: Row) -> tuple[float, float]:
        """The range along the axis of the group's faces in this row."""
        ends = [
            end
            for fit in row.fits(group)
            for part, feature in zip(fit.parts, fit.features, strict=True)
            if self.group[part] == group
            for end in part.span(feature, row.axis.direction)
        ]
        return min(ends), max(ends)


def draw_up(group: dict[Part, int], axes: Sequence[Axis], contacts: Sequence[Contact]) -> Layout:
    layout = Layout(group)
    for part, number in group.items():
        layout.members[number].append(part)
    for contact in contacts:
        first, second = (group[part] for part in contact.parts)
        if first != second:
            layout.touches[layout.pair(contact.parts)].append(contact if first < second else contact.turned())
    for axis in axes:
        graph = nx.Graph()
        for fit in axis.fits:
            first, second = layout.pair(fit.parts)
            if first != second:
                graph.add_edge(first, second, fits=[*graph.get_edge_data(first, second, {}).get("fits", ()), fit])
        for nodes in nx.connected_components(graph):
            layout.rows.append(Row(axis, graph.subgraph(nodes).copy()))
            for node in nodes:
                layout.rows_of[node].append(layout.rows[-1])
    return layout


def share_rows(layout: Layout) -> None:
    for row in layout.rows:
        for first, second in itertools.combinations(sorted(layout.hosts(row)), 2):
            layout.shared[first, second].append(row)


def is_keyed(contacts: Sequence[Contact], row: Row) -> bool:
    return blocked_turns([c for c in contacts if c.kind != "sampled"], row.axis.point, row.axis.direction) == 2
