"""The order in which dyads place a planar linkage, once its motor is set."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np

from kinjoint.editing.planar import Motor, Planar, Slider
from kinjoint.editing.program import MOTOR, ONE, ZERO, Gauge, Program
from kinjoint.editing.rules import Carry, Circle, Line, Meet, Ratio, Rule, Swing
from kinjoint.errors import KinJointError
from kinjoint.words import listing


def order(planar: Planar, motor: Motor) -> Program:
    ordering = _Ordering(planar, motor)
    while ordering.settle() or ordering.meet() or ordering.swing():
        pass
    if stuck := [name for link, name in enumerate(planar.link_names) if not ordering.is_placed(link)]:
        raise KinJointError(
            f"Driven at {motor.name}, {listing(stuck)} cannot be placed two at a time, as editing needs. "
            "Drive another joint on the ground, or simulate it without editing."
        )
    shared = Counter(node for nodes in planar.links for node in nodes)
    if 3 * (len(planar.links) - 1) - 2 * (sum(shared.values()) - len(shared) + len(planar.sliders)) < 1:
        raise KinJointError(
            f"{listing(ordering.surplus) or 'This linkage'} moves only because its lengths match others exactly, "
            "which an edit would end. Leave out that link."
        )
    nodes, turns = (tuple(value for _, value in sorted(found.items())) for found in (ordering.node, ordering.turn))
    nodes += tuple(slider.direction for slider in planar.sliders)
    return Program(planar, motor, tuple(ordering.rules), nodes, turns, tuple(ordering.gauges))


class _Ordering:
    """`node` and `turn` hold the numbers of the values that are known."""

    def __init__(self, planar: Planar, motor: Motor) -> None:
        self.planar, self.rest = planar, planar.places
        self.rules: list[Rule] = []
        self.gauges: list[Gauge] = []
        self.node, self.turn = {node: node for node in planar.links[0]}, dict[int, int]()
        self.surplus: list[str] = []
        self._used = {0, motor.link}
        self._turned(0, ONE)
        self._turned(motor.link, ONE if motor.slide else MOTOR)
        if motor.slide:
            first = planar.links[motor.link][0]
            self.node[first] = self._add(Carry(first, MOTOR, ZERO, motor.entry))

    def _add(self, rule: Rule) -> int:
        self.rules.append(rule)
        return len(self.rest) + len(self.rules) - 1

    def _known(self, link: int) -> list[int]:
        return [node for node in self.planar.links[link] if node in self.node]

    def is_placed(self, link: int) -> bool:
        return link == 0 or (link in self.turn and bool(self._known(link)))

    def _turned(self, link: int, turn: int) -> None:
        """Links that slide on each other turn together."""
        self.turn[link] = turn
        for _, other in self._sliders(link):
            if other not in self.turn:
                self._turned(other, turn)

    def _sliders(self, link: int) -> Iterator[tuple[Slider, int]]:
        return ((s, s.carrier + s.rider - link) for s in self.planar.sliders if link in (s.carrier, s.rider))

    def _carried(self, link: int, node: int) -> int:
        """Where a placed link takes the point that lay at this node."""
        if not link:
            return node
        base = self._known(link)[0]
        return self._add(Carry(self.node[base], self.turn[link], base, node))

    def settle(self) -> bool:
        """Finish every link that has a turn and a point, or two points."""
        before = len(self.node) + len(self.turn)
        for link, nodes in enumerate(self.planar.links):
            known = self._known(link)
            if link not in self.turn and len(known) > 1:
                start, end = known[0], max(known, key=lambda node: abs(self.rest[node] - self.rest[known[0]]))
                self._turned(link, self._add(Ratio(self.node[start], self.node[end], start, end)))
                self.surplus += [self.planar.link_names[link]] * (link not in self._used)
            for node in [node for node in nodes if node not in self.node] if self.is_placed(link) else ():
                self.node[node] = self._carried(link, node)
        return len(self.node) + len(self.turn) > before

    def meet(self) -> bool:
        for node in (node for node in range(self.planar.count) if node not in self.node):
            links = [link for link, nodes in enumerate(self.planar.links) if node in nodes]
            pivots = [(link, self._known(link)[0]) for link in links if self._known(link)]
            guides = [(s, other) for link in links for s, other in self._sliders(link) if self.is_placed(other)]
            if len(pivots) + len(guides) < 2:
                continue
            loci: list[Circle | Line] = [Circle(self.node[pivot], pivot, node) for _, pivot in pivots[:2]]
            normals = [self.rest[node] - self.rest[pivot] for _, pivot in pivots[:2]]
            for slider, carrier in guides[: 2 - len(loci)]:
                direction = self._add(Carry(ZERO, self.turn[carrier], ZERO, slider.direction))
                loci.append(Line(self._carried(carrier, node), direction))
                normals.append(1j * self.rest[slider.direction])
            sign = int(np.sign((normals[1] / normals[0]).imag)) or 1
            self.node[node] = found = self._add(Meet(loci[0], loci[1], sign))
            near, far = ((each.centre, found) if isinstance(each, Circle) else (ZERO, each.direction) for each in loci)
            self.gauges.append(Gauge(node, self._add(Ratio(*far, *near)), sign * (1j if len(pivots) == 1 else 1 + 0j)))
            self._used.update(link for link, _ in pivots[:2])
            return True
        return False

    def swing(self) -> bool:
        for slider in (slider for slider in self.planar.sliders if slider.rider not in self.turn):
            for start, end in itertools.product(self._known(slider.carrier), self._known(slider.rider)):
                sign = int(np.sign(((self.rest[end] - self.rest[start]) / self.rest[slider.direction]).real)) or 1
                ends = self.node[start], self.node[end]
                self._turned(slider.rider, turn := self._add(Swing(*ends, start, end, slider.direction, sign)))
                direction = self._add(Carry(ZERO, turn, ZERO, slider.direction))
                self.gauges.append(Gauge(end, self._add(Ratio(*ends, ZERO, direction)), sign * 1j))
                # Pins that nearly pass each other whip the slider round. Their own bars say how near that is.
                for link, *bar in self.planar.bars:
                    if {start, end} & set(bar) and link not in (slider.carrier, slider.rider):
                        self.gauges.append(Gauge(end, self._add(Ratio(*ends, *bar)), None))
                return True
        return False
