"""A linkage as flat plates and the pins through them, seen from above."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kinjoint.editing.sweeps import Sweep
from kinjoint.motion.planar.linkage import Planar, Slider

# In radii of a pin: a plate's half width, and the radius of a pin's head and of its spacers.
BOSS, COLLAR = 2.3, 2.0
Segment = tuple[complex, complex]


@dataclass(eq=False)
class Plate:
    """Its `bars` are rounded at their ends. Each slot lies in a bar. Places are those of the rest pose."""

    name: str
    link: int
    bars: list[Segment]
    slots: list[Segment] = field(default_factory=list)


class Pin(NamedTuple):
    """It moves with `link`, and cannot turn in its `keyed` plates. A shoe is square, and runs along `way` in a slot."""

    name: str
    link: int
    place: complex
    plates: tuple[Plate, ...]
    keyed: tuple[Plate, ...] = ()
    way: complex = 0j


class Drawing:
    """The `split` links are made of several plates on keyed pins: a crankshaft, or a frame that reaches round."""

    def __init__(self, planar: Planar, sweep: Sweep, radius: float, split: tuple[int, ...]) -> None:
        self._planar, self._sweep, self.radius = planar, sweep, radius
        self.plates: list[Plate] = []
        self.pins: list[Pin] = []
        self._post = complex(sweep.nodes.real.mean(), sweep.nodes.imag.min() - 16 * radius) if 0 in split else None
        self._on: dict[int, list[Plate]] = {node: [] for node in range(planar.count)}
        for link in range(len(planar.links)):
            self._add_link(link, link in split)
        for node, plates in self._on.items():
            if len({plate.link for plate in plates}) > 1 or len(plates) > 1:
                keyed = tuple(p for p in plates if sum(other.link == p.link for other in plates) > 1)
                name, link = planar.node_names[node], (keyed or plates)[0].link
                self.pins.append(Pin(name, link, complex(planar.places[node]), tuple(plates), keyed))
        for slider in planar.sliders:
            self._add_slider(slider)
        if self._post is not None and len(arms := tuple(plate for plate in self.plates if not plate.link)) > 1:
            self.pins.append(Pin("post", 0, self._post, arms, arms))

    def _plate(self, link: int, nodes: list[int], bars: list[Segment]) -> Plate:
        number = sum(plate.link == link for plate in self.plates)
        self.plates.append(Plate(self._planar.link_names[link] + f" {number + 1}" * bool(number), link, bars))
        for node in nodes:
            self._on[node].append(self.plates[-1])
        return self.plates[-1]

    def _add_link(self, link: int, split: bool) -> None:
        planar = self._planar
        at, nodes = planar.places.tolist(), list(planar.links[link])
        if not link:
            nodes = [node for node in nodes if any(node in other for other in planar.links[1:])]
        if not link and self._post is not None:
            for node in nodes:
                self._plate(0, [node], [(self._post, at[node])])
        elif split:
            for first, second in pairwise(sorted(nodes, key=lambda node: node not in planar.links[0])):
                self._plate(link, [first, second], [(at[first], at[second])])
        else:
            ends = [bar[1:] for bar in planar.bars if bar[0] == link] if link else pairwise(nodes)
            self._plate(link, nodes, [(at[a], at[b]) for a, b in ends] or [(at[node], at[node]) for node in nodes])

    def _add_slider(self, slider: Slider) -> None:
        """The shoe stands off from the anchor, where a pin may be, on the side that has more room."""
        places = self._planar.places
        way = complex(places[slider.direction] / abs(places[slider.direction]))
        taken = np.array(
            [pin.place for pin in self.pins if any(p.link == slider.carrier for p in pin.plates)] or [1e30]
        )
        start, end = self._sweep.guide(slider, 2 * self.radius)

        def room(shift: complex) -> float:
            return float(np.abs(np.linspace(start, end, 30)[:, None] + shift - taken).min())

        shift = max(
            (2.5 * BOSS * self.radius * way * side for side in (1, -1, 1j, -1j)),
            key=lambda s: min(room(s), 9 * self.radius),
        )
        slot, shoe, rider = (
            (start + shift, end + shift),
            complex(places[slider.anchor]) + shift,
            self._on[slider.anchor],
        )
        holder = next(plate for plate in rider if plate.link == slider.rider)
        holder.bars.append((shoe - shift, shoe))
        if slider.carrier or self._post is None:
            carrier = next(plate for plate in self.plates if plate.link == slider.carrier)
        else:
            carrier = self._plate(0, [], [(self._post, self._post)])
        joins = [(near, far) for bar in carrier.bars for near in bar for far in slot]
        carrier.bars += [slot, *sorted(joins, key=lambda join: abs(join[1] - join[0]))[:1]]
        carrier.slots.append(slot)
        self.pins.append(Pin(f"{slider.name} shoe", slider.rider, shoe, (holder, carrier), (holder,), way))
