"""The order in which dyads place a planar linkage, once its motors are set."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.linkage import Motor, Planar, Slider
from kinjoint.motion.planar.program import ONE, ZERO, Gauge, Program, motor_number
from kinjoint.motion.planar.rules import Carry, Circle, Line, Meet, Ratio, Rule, Swing, Values
from kinjoint.words import listing


def order(planar: Planar, motor: Motor) -> Program:
    """Of a whole linkage, with a gauge for each dyad."""
    ordering = Ordering(planar, [motor], is_gauged=True).finished()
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


class Ordering:
    """`node` and `turn` hold the numbers of the values that are known, and `base` the node that each link hangs on.

    What the rules do not make true by themselves is listed to be checked: the `spans`, each a turn from two points
    with their distance, and the `closing` nodes of links.
    """

    def __init__(self, planar: Planar, motors: Sequence[Motor], is_gauged: bool = False) -> None:
        self.planar, self.rest, self._is_gauged = planar, planar.places, is_gauged
        self.rules, self.gauges, self.texts, self.surplus = list[Rule](), list[Gauge](), list[str](), list[str]()
        self.node, self.turn, self.base = {node: node for node in planar.links[0]}, dict[int, int](), dict[int, int]()
        self.spans, self.closing = list[tuple[int, float]](), list[tuple[int, int]]()
        self._used, self._tips = {0, *(motor.link for motor in motors)}, dict[int, int]()
        self._dyads: list[tuple[tuple[int, int], complex]] = []
        self._swings: list[tuple[int, int, int, int]] = []
        self._links_at, self._sliders = (
            defaultdict[int, list[int]](list),
            defaultdict[int, list[tuple[Slider, int]]](list),
        )
        for link, nodes in enumerate(planar.links):
            for node in nodes:
                self._links_at[node].append(link)
        for slider in planar.sliders:
            self._sliders[slider.carrier].append((slider, slider.rider))
            self._sliders[slider.rider].append((slider, slider.carrier))
        self._turned(0, ONE)
        for number, motor in enumerate(motors):
            self._turned(motor.link, ONE if motor.slide else motor_number(number))
            if motor.slide and (first := planar.links[motor.link][0]) not in self.node:
                self.node[first] = self._add(Carry(first, motor_number(number), ZERO, motor.entry))

    def finished(self) -> Ordering:
        while self._settle() or self._meet() or self._swing():
            pass
        return self

    def _add(self, rule: Rule) -> int:
        self.rules.append(rule)
        return len(self.rest) + len(self.rules) - 1

    def _known(self, link: int) -> list[int]:
        return [node for node in self.planar.links[link] if node in self.node]

    def is_placed(self, link: int) -> bool:
        return link == 0 or link in self.base

    def _turned(self, link: int, turn: int) -> None:
        """Links that slide on each other turn together."""
        self.turn[link] = turn
        for _, other in self._sliders[link]:
            if other not in self.turn:
                self._turned(other, turn)

    def _carried(self, link: int, node: int) -> int:
        """Where a placed link takes the point that lay at this node."""
        return self._add(Carry(self.node[self.base[link]], self.turn[link], self.base[link], node)) if link else node

    def _settle(self) -> bool:
        """Finish every link that has a turn and a point, or two points."""
        before, names = len(self.base) + len(self.turn), self.planar.node_names
        for link in [link for link in range(len(self.planar.links)) if not self.is_placed(link)]:
            known, name, spanned = self._known(link), self.planar.link_names[link], 1
            if link not in self.turn and len(known) > 1:
                start, end = known[0], max(known, key=lambda node: abs(self.rest[node] - self.rest[known[0]]))
                self._turned(link, self._add(Ratio(self.node[start], self.node[end], start, end)))
                self.spans.append((self.turn[link], float(abs(self.rest[end] - self.rest[start]))))
                self.surplus += [name] * (link not in self._used)
                self.texts.append(f"Turn {name} to the line from {names[start]} to {names[end]}.")
                known, spanned = sorted(known, key=lambda node: (node != start, node != end)), 2
            if link in self.turn and known:
                self.base[link] = known[0]
                self.texts += [f"Move {name} onto {names[known[0]]}."] * (link not in self._used or link in self._tips)
                self.closing += [(link, node) for node in known[spanned:]]
                self.node |= {node: self._carried(link, node) for node in self.planar.links[link] if node not in known}
        return len(self.base) + len(self.turn) > before

    def _meet(self) -> bool:
        for node in (node for node in range(self.planar.count) if node not in self.node):
            links = self._links_at[node]
            pivots = [(link, known[0]) for link in links if (known := self._known(link))][:2]
            guides = [(s, other) for link in links for s, other in self._sliders[link] if self.is_placed(other)]
            if len(pivots) + len(guides) >= 2:
                self._add_dyad(node, pivots, guides[: 2 - len(pivots)])
                return True
        return False

    def _add_dyad(self, node: int, pivots: list[tuple[int, int]], guides: list[tuple[Slider, int]]) -> None:
        loci: list[Circle | Line] = [Circle(self.node[pivot], pivot, node) for _, pivot in pivots]
        normals, names = [self.rest[node] - self.rest[pivot] for _, pivot in pivots], self.planar.node_names
        for slider, carrier in guides:
            direction = self._add(Carry(ZERO, self.turn[carrier], ZERO, slider.direction))
            loci.append(Line(self._carried(carrier, node), direction))
            normals.append(1j * self.rest[slider.direction])
        sign = int(np.sign((normals[1] / normals[0]).imag)) or 1
        self.node[node] = found = self._add(Meet(loci[0], loci[1], sign))
        if self._is_gauged:
            near, far = ((each.centre, found) if isinstance(each, Circle) else (ZERO, each.direction) for each in loci)
            self.gauges.append(Gauge(node, self._add(Ratio(*far, *near)), sign * (1j if len(pivots) == 1 else 1 + 0j)))
        first, second = (*(link for link, _ in pivots), *(carrier for _, carrier in guides))
        self._dyads.append(((first, second), complex(normals[1] / normals[0] / abs(normals[1] / normals[0]))))
        self._used.update(link for link, _ in pivots)
        self._tips |= {link: node for link, _ in pivots}
        about = listing([names[pivot] for _, pivot in pivots])
        where = ("two lines meet", f"a line meets the circle about {about}", f"the circles about {about} meet")
        self.texts.append(
            f"Find {names[node]} where {where[len(pivots)]}" + f", on branch {sign:+d}" * bool(pivots) + "."
        )

    def _swing(self) -> bool:
        for slider in (slider for slider in self.planar.sliders if slider.rider not in self.turn):
            for start, end in itertools.product(self._known(slider.carrier), self._known(slider.rider)):
                sign = int(np.sign(((self.rest[end] - self.rest[start]) / self.rest[slider.direction]).real)) or 1
                ends = self.node[start], self.node[end]
                self._turned(slider.rider, turn := self._add(Swing(*ends, start, end, slider.direction, sign)))
                self._swings.append((*ends, turn, slider.direction))
                self.texts.append(f"Turn {slider.name} so that its line meets both its pins, on branch {sign:+d}.")
                if self._is_gauged:
                    self._gauge_swing(slider, (start, end), turn, sign)
                return True
        return False

    def _gauge_swing(self, slider: Slider, pins: tuple[int, int], turn: int, sign: int) -> None:
        ends, direction = [self.node[pin] for pin in pins], self._add(Carry(ZERO, turn, ZERO, slider.direction))
        self.gauges.append(Gauge(pins[1], self._add(Ratio(ends[0], ends[1], ZERO, direction)), sign * 1j))
        # Pins that nearly pass each other whip the slider round. Their own bars say how near that is.
        for link, *bar in self.planar.bars:
            if set(pins) & set(bar) and link not in (slider.carrier, slider.rider):
                self.gauges.append(Gauge(pins[1], self._add(Ratio(ends[0], ends[1], *bar)), None))

    def margins(self, values: Values) -> Iterator[Array]:
        """For each dyad in each frame, a square that is zero at its singularities and about 1 far from them."""
        for links, phase in self._dyads:
            first, second = (values[self.turn[link]] for link in links)
            yield np.atleast_1d((second * first.conjugate() * phase).imag ** 2)
        for tail, tip, turn, way in self._swings:
            yield np.atleast_1d((4 * ((values[tip] - values[tail]) / (values[turn] * values[way])).real) ** 2)
