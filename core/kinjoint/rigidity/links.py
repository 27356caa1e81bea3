"""The links of an analysed assembly: its rigid groups, each known by its main part."""

from __future__ import annotations

from typing import NamedTuple

import networkx as nx
import numpy as np

from kinjoint.model.assembly import natural_order
from kinjoint.model.body import Body
from kinjoint.rigidity.analysis import Analysis, Freedom


class Link(NamedTuple):
    """`bodies` start with the main part. `freedom` is None for a link that is held."""

    bodies: tuple[str, ...]
    freedom: Freedom | None


def pieces(analysis: Analysis) -> list[tuple[str, ...]]:
    """The sets of parts that constraints connect, each with its main part first. The largest set comes first."""
    graph = nx.from_edgelist(constraint.bodies for constraint in analysis.assembly.constraints)
    found = [_main_first(analysis, members) for members in nx.connected_components(graph)]
    return sorted(found, key=lambda piece: (-len(piece), natural_order(piece[0])))


def links(analysis: Analysis) -> list[Link]:
    """Outwards from the ground. Pieces that are held apart are links of their own, and idle parts are left out."""
    held = set(analysis.rigid_groups[0]) if analysis.rigid_groups else set()
    found = [Link(_main_first(analysis, held.intersection(piece)), None) for piece in pieces(analysis)]
    found += [Link(_main_first(analysis, set(f.bodies)), f) for f in analysis.freedoms if not f.joint.idle]
    return [link for link in found if link.bodies]


def _main_first(analysis: Analysis, members: set[str]) -> tuple[str, ...]:
    bodies = [body for body in analysis.assembly.bodies if body.id in members]
    return tuple(
        body.id for body in sorted(bodies, key=lambda body: (not body.grounded, -_bulk(body), natural_order(body.id)))
    )


def _bulk(body: Body) -> float:
    """The surface of its box, which ranks a plate above a small block."""
    sides = np.ptp(body.box, axis=0) if body.box else np.zeros(3)
    return round(float(sides @ np.roll(sides, 1)), 6)
