"""A planar linkage as unknowns and equations: an angle for each link, and two equations for each loop."""

from __future__ import annotations

import math

import networkx as nx
import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.freeform.solver.jets import Jet
from kinjoint.freeform.solver.solve import require_few
from kinjoint.freeform.solver.system import Region, System, Terms, Unknown
from kinjoint.geometry.transforms import Array
from kinjoint.motion.planar.linkage import Planar, Slider

# Where each unknown stands at the saved pose. It keeps right angles from there, which are often singular, off the seam.
SAVED = 0.4713
# A link that only slides hold is sought this many sizes to either side.
SLIDE_REACH = 8
# Short enough to ask for no more placements than the links themselves do.
ARM = 0.25


class Loops:
    """Links keep their handedness, since they only turn. Those that slide on each other share one angle.

    The places are the nodes, and then for each link the tip of an `ARM` that points along x from its first node.
    """

    def __init__(self, planar: Planar, nodes: Array, driven: int) -> None:
        self.planar, self.nodes = planar, nodes
        links = sorted(range(len(planar.links)), key=lambda link: (link != 0, link != driven))
        alike = nx.utils.UnionFind(links)
        for slider in planar.sliders:
            alike.union(slider.carrier, slider.rider)
        turning = list(dict.fromkeys(alike[link] for link in links))[1:]
        self.angle = {link: turning.index(alike[link]) for link in links if alike[link] in turning}
        self.unknowns = [Unknown(planar.link_names[link], closed=True) for link in turning]
        require_few(len(turning))
        self.order: list[tuple[int, int | Slider]] = []
        self.travel: dict[Slider, int] = {}
        self._span()
        self.system = System(self.unknowns, self._terms)

    def _span(self) -> None:
        """Hang each link on a pin of those before it or, failing that, on a slide."""
        links, placed = self.planar.links, {0}
        while len(placed) < len(links):
            known = {node for link in placed for node in links[link]}
            pinned = {link: min(known & {*nodes}) for link, nodes in enumerate(links) if known & {*nodes}}
            steps: list[tuple[int, int | Slider]] = [entry for entry in pinned.items() if entry[0] not in placed]
            for slider in self.planar.sliders:
                if not steps and len(loose := {slider.carrier, slider.rider} - placed) == 1:
                    steps = [(loose.pop(), slider)]
                    self.travel[slider] = len(self.unknowns)
                    self.unknowns.append(Unknown(slider.name, fenced=True))
            if not steps:
                name = self.planar.link_names[min(set(range(len(links))) - placed)]
                raise KinJointError(f"No pins or sliders join '{name}' to the ground. Ground one part of the linkage.")
            self.order += steps
            placed |= {link for link, _ in steps}

    def slides_are_bounded(self) -> bool:
        """Whether no solution lies beyond the reach. That can be shown for slides of fixed directions."""
        if not (columns := list(self.travel.values())):
            return True
        mid, cells = np.full((1, len(self.unknowns)), SAVED), np.zeros((1, len(self.unknowns)), int)
        zero = self._terms(Region(mid, self.system.closed[None] * 0.5, cells, cells)).zero
        value, spread = (self.system.stacked([getattr(jet, part) for jet in zero], 1)[0] for part in ("mid", "spread"))
        slopes, wobble = value[:, 1:][:, columns], spread[:, 1:][:, columns]
        if wobble.any() or np.linalg.matrix_rank(slopes, tol=1e-6) < len(columns):
            return False
        return bool((np.abs(np.linalg.pinv(slopes)) @ (np.abs(value[:, 0]) + spread[:, 0]) < SAVED).all())

    def _terms(self, region: Region) -> Terms:
        planar, count, terms = self.planar, len(self.unknowns), Terms()

        def turned(link: int, arm: complex) -> Jet:
            if link not in self.angle:
                return Jet.constant((arm.real, arm.imag), count)
            return _turn(region, self.angle[link], arm)

        bases = {0: (Jet.constant((0, 0), count), 0j)}

        def image(link: int, place: complex) -> Jet:
            return bases[link][0] + turned(link, place - bases[link][1])

        def way(slider: Slider) -> Jet:
            return turned(slider.carrier, planar.places[slider.direction] / abs(planar.places[slider.direction]))

        found = {node: image(0, self.nodes[node]) for node in planar.links[0]}
        for link, hold in self.order:
            if isinstance(hold, Slider):
                anchor, slide = (
                    self.nodes[hold.anchor],
                    (region.unknowns([self.travel[hold]]) - SAVED) * 2 * SLIDE_REACH,
                )
                bases[link] = image(hold.carrier + hold.rider - link, anchor) + way(hold) * slide, anchor
            else:
                bases[link] = found[hold], self.nodes[hold]
            for node in (node for node in planar.links[link] if node != hold):
                if node in found:
                    terms.require(image(link, self.nodes[node]) - found[node])
                else:
                    found[node] = image(link, self.nodes[node])
        for slider in (slider for slider in planar.sliders if slider not in self.travel):
            terms.require(way(slider).cross(found[slider.anchor] - image(slider.carrier, self.nodes[slider.anchor])))
        if region.radius is None:
            terms.places = [found[node] for node in range(planar.count)]
            for link, nodes in enumerate(planar.links):
                terms.places.append(turned(link, ARM) + (found[nodes[0]] if nodes else 0.0))
        return terms


def _turn(region: Region, column: int, arm: complex) -> Jet:
    """The arm, turned by this unknown."""
    angle = math.tau * (region.mid[:, column] - SAVED) + np.angle(arm)
    phases = angle + np.array([[0, -1], [1, 0]])[..., None] * math.pi / 2
    mid, scale = np.zeros((1 + region.mid.shape[1], 2, len(angle))), abs(arm) * np.array([1, math.tau])[:, None, None]
    if region.radius is None:
        mid[[0, 1 + column]] = np.cos(phases) * scale
        return Jet(mid)
    from_peak, half = np.abs((phases + math.pi) % math.tau - math.pi), math.tau * region.radius[:, column]
    most, least = np.cos(np.maximum(from_peak - half, 0)), np.cos(np.minimum(from_peak + half, math.pi))
    radius = np.zeros_like(mid)
    mid[[0, 1 + column]], radius[[0, 1 + column]] = (most + least) / 2 * scale, (most - least) / 2 * scale
    return Jet(mid, radius)
