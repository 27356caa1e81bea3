"""The links that no closed form places: they ride along, or the least of them go to Newton's method."""

from __future__ import annotations

import itertools

import networkx as nx
import numpy as np

from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.planning.numeric import Block, Iterate, saved_shapes
from kinjoint.motion.planning.steps import Ride
from kinjoint.words import listing

# Looking for the smallest block takes a rank for each link, so larger loops go to Newton whole.
_MOST_TO_SPLIT = 30


class UnplacedLinks:
    """`undriven` collects the links that are found to have a freedom left."""

    def __init__(self, linkage: DrivenLinks, placed: set[int], undriven: list[int], split: bool) -> None:
        self.linkage, self.placed, self.undriven, self.split = linkage, placed, undriven, split

    def steps(self) -> list[Ride | Iterate]:
        """One for each set of open links that hang together."""
        unplaced = set(range(len(self.linkage.members))) - self.placed
        across = [pair for ends in self._ends_of_laws().values() for pair in itertools.combinations(ends, 2)]
        graph = nx.from_edgelist(self.linkage.ends.tolist() + across).subgraph(unplaced)
        return [
            self._ride(links) or self._iterate(links) for links in sorted(map(sorted, nx.connected_components(graph)))
        ]

    def _ride(self, links: list[int]) -> Ride | None:
        linkage, ties = self.linkage, self._ties_of(links)
        carriers = {group for tie in ties for group in linkage.ties[tie].groups if linkage.link[group] in self.placed}
        driven = max(ties) >= len(linkage.mechanism.ties) or any(len(linkage.members[link]) > 1 for link in links)
        if len(carriers) != 1 or driven:
            return None
        (carrier,) = carriers
        self.undriven += links
        text = f"Leave {self._names(links)} on {linkage.mechanism.names[carrier]}."
        return Ride(text, tuple(links), carrier, linkage.link[carrier])

    def _iterate(self, links: list[int]) -> Iterate:
        held = self._determined(links)
        if closed := held and self._determined(held) == held:
            for link in list(held) if self.split and len(held) <= _MOST_TO_SPLIT else ():
                if link in held and (fewer := self._determined([other for other in held if other != link])):
                    held = fewer if self._determined(fewer) == fewer else held
            links = held
        else:
            self.undriven += sorted(set(links) - set(held))
        ties, names = self._ties_of(links), self._names(links)
        supports = tuple(set(self.linkage.ends[ties].ravel().tolist()) - set(links))
        text = f"Solve for {names} together by Newton's method."
        return Iterate(text, names, tuple(links), tuple(ties), supports, bool(closed))

    def _names(self, links: list[int]) -> str:
        return listing([self.linkage.name(link) for link in links])

    def _ties_of(self, links: list[int]) -> list[int]:
        ends = self.linkage.ends
        within = np.isin(ends, links)
        chosen = (
            (within | np.isin(ends, list(self.placed))).all(axis=1) & within.any(axis=1) & (ends[:, 0] != ends[:, 1])
        )
        ties = [tie for tie in np.flatnonzero(chosen).tolist() if self.linkage.ties[tie].declared]
        laws = (
            first for first, own in self._ends_of_laws().items() if (rest := own - self.placed) and rest <= {*links}
        )
        return ties + [first + side for first in laws for side in (0, 1)]

    def _ends_of_laws(self) -> dict[int, set[int]]:
        return {first: set(self.linkage.ends[first : first + 2].ravel().tolist()) for first in self.linkage.laws}

    def _determined(self, links: list[int]) -> list[int]:
        """Those that cannot move while the placed links stand still."""
        if not (ties := self._ties_of(links) if links else []):
            return []
        free = np.abs(Block(saved_shapes(self.linkage), links, ties).free_motions()).max(axis=(1, 2), initial=0)
        return [link for link, amount in zip(links, free, strict=True) if amount < 1e-4]
