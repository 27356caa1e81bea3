"""A planar linkage as links, the nodes that they share, and sliders."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kinjoint.errors import UnknownNameError
from kinjoint.geometry.transforms import Array


class Slider(NamedTuple):
    """The link `rider` slides on `carrier`. `anchor` is a node of the rider, and `direction` an entry of the places."""

    name: str
    carrier: int
    rider: int
    anchor: int
    direction: int


class Motor(NamedTuple):
    """A joint on the ground. It turns `link` about the node `entry`, or slides it along the direction `entry`."""

    name: str
    link: int
    entry: int
    slide: bool


@dataclass(frozen=True, eq=False)
class Planar:
    """`places` holds each node at the rest pose, and then each slider's direction, with a length of `size`.

    Any places make a linkage that is assembled at its rest pose, so they are all that an edit changes.
    Link 0 is the ground. `names` gives the node of each named point and each joint.
    """

    places: Array
    links: tuple[tuple[int, ...], ...]
    link_names: tuple[str, ...]
    sliders: tuple[Slider, ...]
    names: dict[str, int]
    size: float

    @property
    def count(self) -> int:
        """Of the nodes."""
        return len(self.places) - len(self.sliders)

    @cached_property
    def node_names(self) -> tuple[str, ...]:
        first = {node: name for name, node in reversed(self.names.items())}
        return tuple(first[node] for node in range(self.count))

    def node(self, name: str) -> int:
        if name not in self.names:
            raise UnknownNameError("point", name, (*self.node_names, *(slider.name for slider in self.sliders)))
        return self.names[name]

    @cached_property
    def bars(self) -> tuple[tuple[int, int, int], ...]:
        """A link, and two of its nodes. Each node is joined to the two nearest before it, which fixes the shape."""
        return tuple(
            (link, other, node)
            for link, nodes in enumerate(self.links)
            for index, node in enumerate(nodes)
            for other in sorted(sorted(nodes[:index], key=lambda n: abs(self.places[n] - self.places[node]))[:2])
        )

    @cached_property
    def bar_ends(self) -> Array:
        return np.array([bar[1:] for bar in self.bars], dtype=int).reshape(-1, 2).T

    def motors(self) -> list[tuple[int, int, bool]]:
        """The link, entry and kind of each joint on the ground."""
        hinges = itertools.product(range(1, len(self.links)), self.links[0])
        found = [(link, node, False) for link, node in hinges if node in self.links[link]]
        return found + [(s.rider or s.carrier, s.direction, True) for s in self.sliders if not s.rider * s.carrier]
