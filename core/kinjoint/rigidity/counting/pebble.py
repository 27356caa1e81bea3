"""The (k, l) pebble game of Lee and Streinu, for 0 <= l < 2k, with no recursion."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from kinjoint.errors import KinJointError


@dataclass(frozen=True)
class Sparsity:
    """`rejected` lists the dependent edges by index. `components` are the largest tight vertex sets."""

    rejected: tuple[int, ...]
    components: tuple[frozenset[Hashable], ...]


def pebble_game(edges: Iterable[tuple[Hashable, Hashable]], k: int, l: int) -> Sparsity:  # noqa: E741
    """Play the game on a multigraph. A set of n vertices may span k n - l independent edges.

    >>> pebble_game([(1, 2), (2, 3), (3, 1), (1, 2)], 2, 3)
    Sparsity(rejected=(3,), components=(frozenset({1, 2, 3}),))
    """
    if not 0 <= l < 2 * k:
        raise KinJointError(f"The ({k}, {l}) pebble game does not exist: l must be from 0 to 2k - 1.")
    board = _Board(k)
    rejected = []
    components: list[frozenset[Hashable]] = []
    for index, (first, second) in enumerate(edges):
        ends = {first, second}
        if any(ends <= component for component in components) or not board.gather(ends, l + 1):
            rejected.append(index)
            continue
        board.cover(first, second)
        if not board.gather(ends, l + 1):
            tight = board.tight_around(ends)
            components = [component for component in components if not component <= tight] + [tight]
    return Sparsity(tuple(rejected), tuple(components))


class _Board:
    """Each vertex has k pebbles, less one for each edge that leaves it."""

    def __init__(self, k: int) -> None:
        self.k = k
        self.leaving: dict[Hashable, list[Hashable]] = defaultdict(list)

    def pebbles(self, vertex: Hashable) -> int:
        return self.k - len(self.leaving[vertex])

    def cover(self, first: Hashable, second: Hashable) -> None:
        tail, head = (first, second) if self.pebbles(first) else (second, first)
        self.leaving[tail].append(head)

    def gather(self, ends: set[Hashable], wanted: int) -> bool:
        while sum(map(self.pebbles, ends)) < wanted:
            if not self._fetch(ends):
                return False
        return True

    def _fetch(self, ends: set[Hashable]) -> bool:
        """Bring one pebble to the ends by reversing the path to it."""
        came_from: dict[Hashable, Hashable] = {end: end for end in ends}
        waiting = list(ends)
        while waiting:
            tail = waiting.pop()
            for head in self.leaving[tail]:
                if head in came_from:
                    continue
                came_from[head] = tail
                if self.pebbles(head):
                    while head not in ends:
                        self.leaving[came_from[head]].remove(head)
                        self.leaving[head].append(came_from[head])
                        head = came_from[head]
                    return True
                waiting.append(head)
        return False

    def tight_around(self, ends: set[Hashable]) -> frozenset[Hashable]:
        """With all they can get on the ends: the vertices that reach no other free pebble."""
        arriving = defaultdict(list)
        for tail, heads in self.leaving.items():
            for head in heads:
                arriving[head].append(tail)
        vertices = set(self.leaving) | set(arriving)
        slack = {vertex for vertex in vertices - ends if self.pebbles(vertex)}
        waiting = list(slack)
        while waiting:
            found = set(arriving[waiting.pop()]) - slack
            slack |= found
            waiting += found
        return frozenset(vertices - slack)
