"""Where the links of a planar linkage go over its cycle."""

from __future__ import annotations

import numpy as np

from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.linkage import Slider
from kinjoint.motion.planar.program import Program


class Sweep:
    """In each frame, a link takes the point that lay at z to `turns * z + shifts`."""

    def __init__(self, program: Program, places: Array, frames: Array) -> None:
        values, self.places, links = program.run(places, frames), places, program.planar.links
        self.nodes = program.table(values, program.nodes[: program.planar.count])
        self.turns, self.shifts = program.table(values, program.turns), np.zeros((len(links), len(frames)), complex)
        for link, nodes in enumerate(links[1:], 1):
            self.shifts[link] = self.nodes[nodes[0]] - self.turns[link] * places[nodes[0]]

    def carried(self, link: int, place: complex | Array) -> Array:
        return self.turns[link] * place + self.shifts[link]

    def guide(self, slider: Slider, spare: float) -> tuple[complex, complex]:
        """At the rest pose, the ends of the stretch of the carrier that the anchor travels, and `spare` more."""
        anchor, way = self.places[slider.anchor], self.places[slider.direction] / abs(self.places[slider.direction])
        seen = (self.nodes[slider.anchor] - self.shifts[slider.carrier]) / self.turns[slider.carrier]
        travel = ((seen - anchor) / way).real
        return anchor + way * (travel.min() - spare), anchor + way * (travel.max() + spare)
