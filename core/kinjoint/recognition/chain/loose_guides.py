"""Guides and slots whose walls stand too far off to touch, as those of printed parts do.

They are looked for only when all other welds are made, so they hold what is free and never free what was held.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from kinjoint.geometry.transforms import cross, dot
from kinjoint.recognition.chain.bonds import Bond, weld
from kinjoint.recognition.chain.layout import Layout, Pair, Row, is_keyed
from kinjoint.recognition.chain.pins import PRESSED, is_round
from kinjoint.recognition.chain.sliders import Sliders
from kinjoint.solids.clearance import Clearance
from kinjoint.solids.contact import Contact
from kinjoint.solids.guides import blocked_turns, find_guide, normals_of, opposed
from kinjoint.solids.parts import Part, neighbours
from kinjoint.solids.survey import exact_contacts

# In millimetres, for a printer's play is the same on small parts as on large ones.
_MOST_PLAY = 1.0
_MOST_TURN = math.radians(6)
_WIDE = Clearance(factor=4.0)


class LooseGuides:
    """Among `parts`, but for the pairs in `apart`.

    A pin that is `clamped` may be a fastener, and gets no bond. `keys` stop a pair that shares an axis from turning.
    """

    def __init__(self, sliders: Sliders, parts: list[Part], apart: Collection[Pair]) -> None:
        self._layout = layout = sliders.layout
        self.bonds: dict[Pair, Bond] = {}
        self.clamped: list[Bond] = []
        self.keys: list[Contact] = []
        self._clamps: dict[frozenset[int], list[Contact]] = defaultdict(list)
        for pair, walls in _walls(sliders, parts, apart):
            if rows := layout.rows_between(pair):
                self.keys += _keys(layout, pair, rows[0], walls)
                continue
            bond, flats = sliders.slot(walls), [wall for wall in walls if wall.area]
            if not bond and (guide := find_guide(flats)) and guide.walled:
                bond = sliders.slider(pair, flats)
            if bond and (pressed := next(_pressed(layout, pair), None)):
                self.clamped.append(bond)
                self._clamps[frozenset(layout.pair(pressed.parts))].append(pressed)
            elif bond:
                self.bonds[pair] = replace(bond, rules=(*bond.rules, "loose-guide"), guess=True)

    def welds(self) -> Iterator[Bond]:
        """One such pin may be the block of a slider. Two on one pair of parts are its bolts."""
        for first, *others in self._clamps.values():
            if others:
                yield weld(first.parts, first.points.mean(axis=0), "fasteners", first.faces, guess=True)

    def blocks(self) -> set[Part]:
        """A small block with one hole passes for a pin until its guide is found."""
        sliding = {group for pair, bond in self.bonds.items() if bond.kind == "prismatic" for group in pair}
        return {part for pin in sliding & self._layout.pins.keys() for part in self._layout.members[pin]}


def _walls(sliders: Sliders, parts: list[Part], apart: Collection[Pair]) -> Iterator[tuple[Pair, list[Contact]]]:
    """Of groups that have no guide yet. The normals point into the higher-numbered group."""
    layout, found = sliders.layout, defaultdict[Pair, list[Contact]](list)
    for near in neighbours(parts, _MOST_PLAY / 2) if parts else ():
        pair = layout.pair(near)
        if pair[0] == pair[1] or pair in apart:
            continue
        if layout.rows_between(pair) or not sliders.is_joint(pair):
            found[pair] += [
                contact if layout.group[contact.parts[0]] == pair[0] else contact.turned()
                for contact in exact_contacts(*near, _WIDE)
                if contact.kind in ("plane", "line") and abs(contact.gap) <= _MOST_PLAY
            ]
    return ((pair, walls) for pair, walls in sorted(found.items()) if walls and opposed(normals_of(walls)))


def _keys(layout: Layout, pair: Pair, row: Row, walls: list[Contact]) -> list[Contact]:
    """The walls that leave it only a few degrees each way. The flats of a loose hexagon are no key."""
    spins = any(is_round(layout.members[pin], row.axis) for pin in layout.pins.keys() & pair)
    if spins or is_keyed(layout.between(*pair), row):
        return []
    close = []
    for wall in (wall for wall in walls if blocked_turns([wall], row.axis.point, row.axis.direction)):
        rates = dot(cross(row.axis.direction, wall.points - row.axis.point), wall.normals)
        close += [wall] * bool(wall.gap < _MOST_TURN * np.abs(rates).max())
    return close if is_keyed(close, row) and opposed(normals_of(close)) else []


def _pressed(layout: Layout, pair: Pair) -> Iterator[Contact]:
    """A nut in a rail, or a screw in a slot, is there to press its own part against the one with the walls."""
    for inner, outer in (pair, pair[::-1]):
        for host in layout.hosts(layout.pins[inner]) if inner in layout.pins else ():
            yield from (c for c in layout.between(host, outer) if c.kind == "plane" and c.gap < PRESSED)
