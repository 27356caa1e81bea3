"""Split a constraint graph into blocks that move independently of each other."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import Array


@dataclass(frozen=True, eq=False)
class Block:
    """A biconnected component. `nodes[0]` is the one nearest to ground; `ends` index into `nodes`."""

    nodes: Array
    constraints: Array
    ends: Array


def split_blocks(ends: Array, constraints: Array) -> list[Block]:
    """The blocks of the chosen constraints, each after the block that carries it.

    Each connected set hangs from its lowest node. A constraint within one node is a block by itself.
    """
    bundles: dict[tuple[int, int], list[int]] = defaultdict(list)
    for constraint, (first, second) in zip(constraints.tolist(), np.sort(ends[constraints]).tolist(), strict=True):
        bundles[first, second].append(constraint)
    blocks = [_block(a, [c], ends) for (a, b), bundle in bundles.items() if a == b for c in bundle]
    graph = nx.from_edgelist([pair for pair in bundles if pair[0] != pair[1]])
    components = list(nx.biconnected_component_edges(graph))
    at_node: dict[int, set[int]] = defaultdict(set)
    for index, edges in enumerate(components):
        for first, second in edges:
            at_node[first].add(index)
            at_node[second].add(index)
    placed: set[int] = set()
    for start in sorted(graph):
        waiting = deque([start])
        while waiting:
            root = waiting.popleft()
            for index in sorted(at_node[root] - placed):
                placed.add(index)
                members = sorted(c for edge in components[index] for c in bundles[min(edge), max(edge)])
                blocks.append(_block(root, members, ends))
                waiting.extend(blocks[-1].nodes[1:].tolist())
    return blocks


def _block(root: int, constraints: list[int], ends: Array) -> Block:
    pairs = ends[constraints].tolist()
    nodes = [root, *sorted({node for pair in pairs for node in pair} - {root})]
    place = {node: index for index, node in enumerate(nodes)}
    return Block(np.array(nodes), np.array(constraints), np.array([[place[a], place[b]] for a, b in pairs]))
