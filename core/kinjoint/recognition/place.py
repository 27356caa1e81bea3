"""Where an interface stands in the whole machine, as far as that is decided."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import networkx as nx

from kinjoint.recognition.links import Interface, Link
from kinjoint.recognition.machine import Machine
from kinjoint.recognition.readings import Reading, Slide, Slot, Turn
from kinjoint.solids.drives.racks import Rack
from kinjoint.solids.drives.teeth import Wheel
from kinjoint.solids.guides import blocked_turns
from kinjoint.solids.parts import Part
from kinjoint.solids.seats import Seat
from kinjoint.solids.touching.contact import Contact

Ends = tuple[Link, Link]
# In radians: a rim that covers less has a piece cut out.
_RELIEVED = 6.0


class Chain:
    """The links, and the joints that are likely so far. All the joints on one row make one node.

    `pending` are the interfaces that are likely to be fixed, and are not yet.
    """

    def __init__(
        self,
        machine: Machine,
        links: Iterable[Link],
        joints: dict[Ends, Reading],
        pending: list[tuple[Ends, Interface]],
    ) -> None:
        self.machine, self.links = machine, list(links)
        self.pending: dict[Link, dict[Link, Interface]] = defaultdict(dict)
        for (first, second), interface in pending:
            self.pending[first][second] = self.pending[second][first] = interface
        self.joints_of: dict[Link, dict[Link, Reading]] = defaultdict(dict)
        for (first, second), reading in joints.items():
            self.joints_of[first][second] = self.joints_of[second][first] = reading

    @cached_property
    def link_of(self) -> dict[Part, Link]:
        return {part: link for link in self.links for part in link.parts}

    def on_curves(self, link: Link) -> dict[Link, list[Contact]]:
        """Its line and point contacts with each other link."""
        found: dict[Link, list[Contact]] = defaultdict(list)
        for part in link.parts.intersection(self.machine.on_curves):
            for other, contact in self.machine.on_curves[part]:
                if self.link_of[other] is not link:
                    found[self.link_of[other]].append(contact)
        return found

    @cached_property
    def leading_on(self) -> Counter[object]:
        """For each pair of shapes, how many joints it makes that have further joints on both sides."""
        inner = {link: joints for link, joints in self.joints_of.items() if len(joints) > 1}
        readings = {reading for joints in inner.values() for end, reading in joints.items() if end in inner}
        return Counter(frozenset(part.features for part in reading.parts) for reading in readings)

    @cached_property
    def carriers_of_mates(self) -> set[Ends]:
        """Pairs of links that each carry one of two wheels that mesh, where no link carries both."""

        def carriers(wheel: Wheel | Rack) -> set[Link]:
            joints = self.joints_of[self.link_of[wheel.part]].items()
            return {end for end, j in joints if isinstance(j, Turn) and j.line.holds(wheel.axis, wheel.radius / 5)}

        found = ((carriers(wheel), carriers(mate)) for pairs in self.machine.gears.values() for wheel, mate in pairs)
        return {ends for own, theirs in found if own.isdisjoint(theirs) for ends in itertools.product(own, theirs)}

    @cached_property
    def _blocks(self) -> tuple[dict[object, object], nx.Graph]:
        """A mark that is shared by all that one loop runs through, and the graph of links and joints."""
        graph = nx.Graph()
        graph.add_nodes_from(self.links)
        for link, joints in self.joints_of.items():
            graph.add_edges_from((link, node_of(reading)) for reading in joints.values())
        looped = nx.utils.UnionFind(graph)
        for block in nx.biconnected_components(graph):
            looped.union(*block if len(block) > 2 else ())
        return {node: looped[node] for node in graph}, graph

    @cached_property
    def piece_of(self) -> dict[object, int]:
        return {node: n for n, nodes in enumerate(nx.connected_components(self._blocks[1])) for node in nodes}

    def in_loop(self, ends: Ends, reading: Reading) -> bool:
        """Does the chain join the two in another way too?"""
        numbers, graph = self._blocks
        if all(graph.has_edge(link, node_of(reading)) for link in ends) or ends[1] in self.joints_of[ends[0]]:
            return numbers[ends[0]] == numbers[ends[1]]
        return self.piece_of[ends[0]] == self.piece_of[ends[1]]


def node_of(reading: Reading) -> object:
    return reading.row if isinstance(reading, Turn) and reading.row else reading.interface


def _in_line(reading: Reading, other: Reading) -> bool:
    if node_of(reading) is node_of(other):
        return True
    if isinstance(reading, Turn) and isinstance(other, Slot):
        return other.pin_is_round and reading.line.holds(other.line, 0.1 * reading.radius)
    if isinstance(reading, Turn) and isinstance(other, Turn):
        return not (reading.row and other.row) and reading.line.holds(other.line, 0.1 * reading.radius)
    return (
        isinstance(reading, Slide)
        and bool(reading.rows)
        and isinstance(other, Turn | Slide)
        and reading.rows == other.rows
    )


@dataclass(frozen=True)
class Place:
    chain: Chain
    ends: Ends
    reading: Reading

    def further(self, link: Link) -> dict[Link, Reading]:
        """The link's joints, but for this one and any on the same line."""
        return self._further[link is self.ends[1]]

    @cached_property
    def _further(self) -> list[dict[Link, Reading]]:
        reading, has_line = self.reading, isinstance(self.reading, Turn | Slide)
        return [
            {
                end: joint
                for end, joint in self.chain.joints_of[link].items()
                if end is not other and not (has_line and _in_line(reading, joint))
            }
            for link, other in (self.ends, self.ends[::-1])
        ]

    @cached_property
    def leaf(self) -> Link | None:
        """An end that leads nowhere. Of two, the lesser."""
        leaves = [link for link in self.ends if self.leads_nowhere(link)]
        return min(leaves, key=lambda link: (link.volume, link.main.index), default=None)

    def leads_nowhere(self, link: Link) -> bool:
        return not (self.further(link) or self._meshes(link) or self._is_to_grow(link) or self._drives(link))

    def _drives(self, link: Link) -> bool:
        """As it turns, a curved face of it bears on a link that has a joint of its own, as that of a cam does."""
        if not isinstance(turn := self.reading, Turn):
            return False
        if turn.row and any(self._locks(seat, link) for seat in turn.row.seats):
            return True
        for other, contacts in self.chain.on_curves(link).items():
            is_mover = (
                other not in self.ends and other not in self.chain.joints_of[link] and self.chain.joints_of[other]
            )
            if is_mover and blocked_turns(contacts, turn.line.point, turn.line.direction):
                return True
        return False

    def _locks(self, seat: Seat, link: Link) -> bool:
        """A disc with a relief lies in a hollow of a wheel beside it, which it frees once in each turn."""
        disc, wheel = (self.chain.link_of.get(part) for part in seat.parts)
        if seat.kind != "saddle" or disc is not link or wheel is None or wheel in self.ends:
            return False
        hinges = (self.chain.joints_of[wheel].get(end) for end in self.ends if end is not link)
        is_beside = any(isinstance(hinge, Turn) and hinge.line.radii(seat.line.point) > seat.radius for hinge in hinges)
        return is_beside and seat.parts[0].surfaces.arc[seat.features[0]] < _RELIEVED

    def _is_to_grow(self, link: Link) -> bool:
        row = getattr(self.reading, "row", None)
        pending = self.chain.pending[link].items()
        return any(end not in self.ends and (row is None or set(each.pivots) != {row}) for end, each in pending)

    def _meshes(self, link: Link) -> bool:
        return any(part in link.parts for part in self.chain.machine.gears)

    @cached_property
    def lesser(self) -> Link:
        return min(self.ends, key=lambda link: link.volume)
