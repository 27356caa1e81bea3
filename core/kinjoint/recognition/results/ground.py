"""The link that a person would hold."""

from __future__ import annotations

import math

import networkx as nx

from kinjoint.recognition.evidence.names import is_named
from kinjoint.recognition.joints import Mechanism
from kinjoint.recognition.links import Link
from kinjoint.solids.parts import Part


def held_part(mechanism: Mechanism) -> Part:
    """Of the held link: its frame, rather than a heavy battery in it."""
    parts = _held_link(mechanism).parts - mechanism.machine.hardware.owner.keys()
    return max(parts, key=lambda part: (part.features.size * (1 + is_named("base", part) / 2), -part.index))


def _held_link(mechanism: Mechanism) -> Link:
    """It is large, has many parts, stands on feet, lies square to the file's axes, and is called a base."""
    outcome, machine = mechanism.outcome, mechanism.machine
    graph = nx.Graph()
    graph.add_nodes_from(outcome.links)
    bonds = (*mechanism.joints, *mechanism.couplings)
    graph.add_edges_from((outcome.link_of[a], outcome.link_of[b]) for a, b in (bond.parts for bond in bonds) if a)
    floors = {outcome.link_of[part] for bond in bonds if bond.kind == "fixed" for part in bond.parts if part}
    piece = max(nx.connected_components(graph), key=lambda links: sum(link.volume for link in links))

    def fitness(link: Link) -> tuple[float, int]:
        turn = link.main.matrix[:3, :3]
        score = 0.7 * math.log2(link.volume) + 0.5 * math.log2(link.size) + 0.4 * min(graph.degree[link], 4)
        score += 1.5 * is_named("base", link.main) + 0.5 * is_named("base", *link.parts)
        score += 1.0 * any(part in machine.feet for part in link.parts) + 3.0 * (link in floors)
        score += 1.5 * bool(abs(turn).max(axis=0).min() > 0.9999) + 0.7 * bool(turn.trace() > 2.9999)
        return score, -link.main.index

    return max(piece, key=fitness)
