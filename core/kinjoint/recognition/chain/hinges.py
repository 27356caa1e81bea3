"""Joints along each row: hinges among the parts on a pin, the pin's own spin, and slides."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import cross, frame_along, norm
from kinjoint.recognition.chain.bonds import Bond
from kinjoint.recognition.chain.layout import Layout, Pair, Row, is_keyed
from kinjoint.recognition.chain.travel import Travel, travel_between
from kinjoint.recognition.chain.welds import GUIDE_ROOM
from kinjoint.recognition.choices import Choices
from kinjoint.rigidity.joint import Joint
from kinjoint.solids.guides import blocked_turns

# Diameters of room to slide: the least that counts, and enough for a sleeve that is also free to spin.
_LEAST_ROOM, _SLEEVE_ROOM = 0.2, 3.0


class Hinges:
    """`bonds` are final. Each of `undecided` has room to slide, and is a hinge unless the mechanism uses that."""

    def __init__(self, layout: Layout, choices: Choices, apart: set[Pair]) -> None:
        self.layout, self.choices = layout, choices
        self.bonds: list[Bond] = []
        self.undecided: list[tuple[Bond, Travel]] = []
        made: set[tuple[Pair, object]] = set()
        for row in layout.rows:
            for pair in self._chain(row, apart):
                if (pair, row.axis) not in made:
                    made.add((pair, row.axis))
                    self._join(row, pair)
            self.bonds += self._spins(row)

    def _chain(self, row: Row, apart: set[Pair]) -> Iterator[Pair]:
        """Parts that fit each other directly; then neighbours along the pin, until all are joined."""
        groups = sorted(self.layout.hosts(row))
        spans = {group: self.layout.span(group, row) for group in groups}

        def order(pair: Pair) -> tuple[bool, bool, float]:
            direct = row.graph.has_edge(*pair) and not all(fit.implied for fit in row.graph.edges[pair]["fits"])
            (low, high), (bottom, top) = (spans[group] for group in pair)
            return not direct, not self.layout.between(*pair), max(bottom - high, low - top)

        joined = nx.utils.UnionFind()
        for pair in sorted(set(itertools.combinations(groups, 2)) - apart, key=lambda pair: (order(pair), pair)):
            if joined[pair[0]] != joined[pair[1]] or not order(pair)[0] or is_keyed(self.layout.between(*pair), row):
                joined.union(*pair)
                yield pair

    def _bond(self, row: Row, first: int, second: int) -> Bond:
        path = row.path(first, second)
        fits = [fit for step in path for fit in step]
        a, b = (
            next(p for p in step[0].parts if self.layout.group[p] == g)
            for g, step in ((first, path[0]), (second, path[-1]))
        )
        rules = [fit.rule for fit in fits]
        rules += ["pin"] * any(self.layout.group[p] in self.layout.pins for fit in fits for p in fit.parts) + [
            "loose-fit"
        ] * any(fit.loose for fit in fits)
        centre = row.axis.nearest(np.mean([fit.centre for fit in fits], axis=0))
        faces = [face for fit in fits for face in fit.faces]
        return Bond(
            "revolute",
            (a, b),
            frame_along(centre, row.axis.direction),
            tuple(rules),
            faces,
            guess=any(fit.implied for fit in fits),
        )

    def _join(self, row: Row, pair: Pair) -> None:
        bond, travel, contacts = (
            self._bond(row, *pair),
            travel_between(self.layout, row, *pair),
            self.layout.between(*pair),
        )
        exact = [contact for contact in contacts if contact.kind != "sampled"]
        shouldered = any(abs(contact.normals[0] @ row.axis.direction) > 0.04 for contact in exact)
        if is_keyed(contacts, row):
            self.bonds.append(replace(bond, kind="prismatic", rules=(*bond.rules, "keyed")))
        elif blocked_turns(exact, row.axis.point, row.axis.direction):
            kind = "revolute" if self.choices.uses("end-stop") else "fixed"
            self.bonds.append(replace(bond, kind=kind, rules=(*bond.rules, "end-stop"), guess=True))
        elif not self.choices.uses("retained"):
            self.bonds.append(bond if shouldered else replace(bond, kind="cylindrical"))
        else:
            bond = bond if shouldered else replace(bond, rules=(*bond.rules, "retained"))
            if travel.room >= _LEAST_ROOM and (not travel.stopped or self.choices.uses("end-stop")):
                self.undecided.append((bond, travel))
            else:
                self.bonds.append(bond)

    def _spins(self, row: Row) -> Iterator[Bond]:
        """Each pin spins on one part of its row, and carries nothing."""
        pins = [pin for pin in sorted(row.graph) if self.layout.pins.get(pin) is row]
        hosts = sorted(self.layout.hosts(row)) or pins[:1]
        # A gland goes with the tube that it sits against, and not with the rod that runs through it.
        nearest = nx.multi_source_dijkstra_path(
            row.graph, hosts, weight=lambda a, b, _: 1 if self.layout.between(a, b) else 3
        )
        for pin in pins:
            if (host := nearest[pin][0]) != pin:
                bond = self._bond(row, host, pin)
                yield replace(bond, rules=(*bond.rules, "pin"), idle=True)

    def decide(self, others: Sequence[Bond], motion_of: Callable[[list[Bond]], Callable[[Bond], Joint]]) -> list[Bond]:
        """Free every undecided slide at once, and keep those that the mechanism then works by."""
        if not self.undecided:
            return self.bonds
        freed = [replace(bond, kind="cylindrical") for bond, _ in self.undecided]
        everything = [*others, *self.bonds, *freed]
        joint_of, loops = motion_of(everything), self._loops(everything)
        decided = []
        for (bond, travel), trial in zip(self.undecided, freed, strict=True):
            joint, loop = joint_of(trial), loops[trial]
            crossed = any(norm(cross(other.frame[:3, 2], bond.frame[:3, 2])) > 0.1 for other in loop)
            # In a loop where nothing turns, a slide is only end float.
            crossed = crossed and any(joint_of(other).turns or other.kind == "prismatic" for other in loop)
            if joint.type == "prismatic":
                slides = crossed or (travel.room >= GUIDE_ROOM and not travel.stopped)
            else:
                on_ball = travel.piston and any(other.kind == "spherical" for other in loop)
                slides = joint.type == "cylindrical" and (
                    on_ball or travel.ram or (travel.room >= _SLEEVE_ROOM and not (travel.stopped or travel.wheel))
                )
            rules = (
                *(rule for rule in bond.rules if rule != "retained"),
                "room-to-slide",
                *["end-stop"] * travel.stopped,
            )
            kind = "prismatic" if joint.type == "prismatic" else "cylindrical"
            doubtful = travel.stopped or not (travel.piston or (kind == "prismatic" and travel.room >= 1))
            decided.append(replace(bond, kind=kind, rules=rules, guess=bond.guess or doubtful) if slides else bond)
        return self.bonds + decided

    def _loops(self, bonds: Sequence[Bond]) -> dict[Bond, list[Bond]]:
        """For each moving bond, those in a common loop with it."""
        graph = nx.Graph()
        for bond in bonds:
            first, second = self.layout.pair(bond.parts)
            if first != second:
                graph.add_edge(first, second, bonds=[*graph.get_edge_data(first, second, {}).get("bonds", ()), bond])
        loops = (
            [bond for edge in edges for bond in graph.edges[edge]["bonds"]]
            for edges in nx.biconnected_component_edges(graph)
        )
        return {bond: loop for loop in loops for bond in loop}
