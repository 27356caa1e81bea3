"""The rules that make one rigid group of two."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np

from kinjoint.geometry.transforms import cross, norm, reject
from kinjoint.recognition.chain.bonds import Bond, weld
from kinjoint.recognition.chain.gears import Meshing
from kinjoint.recognition.chain.hardware import set_screws, split_pins
from kinjoint.recognition.chain.layout import Layout, Pair, Row, is_keyed
from kinjoint.recognition.chain.mounting import mounted
from kinjoint.recognition.chain.pins import is_bare_pin
from kinjoint.recognition.chain.sliders import Sliders
from kinjoint.recognition.chain.travel import travel_between
from kinjoint.recognition.choices import Choices
from kinjoint.solids.contact import Contact
from kinjoint.solids.guides import directions_held, find_guide, normals_of
from kinjoint.solids.mesh_contacts import Overlap

# Diameters of bare rod beside a carriage, which tell guide rods from dowels.
GUIDE_ROOM = 2.0


def _by_contacts(contacts: Sequence[Contact], rule: str, guess: bool) -> Bond:
    largest = max(contacts, key=lambda contact: contact.area)
    return weld(largest.parts, largest.points.mean(axis=0), rule, [face for c in contacts for face in c.faces], guess)


class WeldRules:
    """`apart` holds pairs that no guess may weld, such as wheels in mesh."""

    def __init__(
        self,
        layout: Layout,
        overlaps: Sequence[Overlap],
        meshings: Sequence[Meshing],
        choices: Choices,
        sliders: Sliders,
        apart: set[Pair],
    ) -> None:
        self.layout, self.choices, self.sliders, self.apart = layout, choices, sliders, apart
        self.meshings = meshings
        self.overlaps = [overlap for overlap in overlaps if len(set(layout.pair(overlap.parts))) == 2]

    def stages(self) -> Iterator[Iterator[Bond]]:
        """The surest first. A later stage is tried only when the earlier ones find nothing more."""
        rules = {
            "fasteners": self._fasteners,
            "keyed": self._keyed,
            "threaded": self._threaded,
            "set-screw": lambda: set_screws(self.layout),
            "split-pin": lambda: split_pins(self.layout),
            "embedded": self._embedded,
            "seated": self._seated,
            "product-tree": self._product_tree,
            "resting": self._resting,
            "mounted": lambda: mounted(self.layout),
            "drive-shaft": self._drive_shafts,
        }
        return (rule() for name, rule in rules.items() if self.choices.uses(name))

    def _fasteners(self) -> Iterator[Bond]:
        for pair, rows in self.layout.shared.items():
            if len({row.axis for row in rows}) < 2:
                continue
            parallel = all(norm(cross(row.axis.direction, rows[0].axis.direction)) < 1e-3 for row in rows)
            travels = (travel_between(self.layout, row, *pair) for row in rows)
            if parallel and all(travel.room >= GUIDE_ROOM and not travel.stopped for travel in travels):
                continue
            paths = [row.path(*pair) for row in rows]
            fits = [fit for path in paths for step in path for fit in step]
            ends = [
                next(p for p in path_end[0].parts if self.layout.group[p] == g)
                for g, path_end in zip(pair, (paths[0][0], paths[0][-1]), strict=True)
            ]
            yield weld(ends, fits[0].centre, "fasteners", [face for fit in fits for face in fit.faces])

    def _keyed(self) -> Iterator[Bond]:
        for pair, contacts in self.layout.touches.items():
            rows = self.layout.rows_between(pair)
            if len({row.axis for row in rows}) == 1 and is_keyed(contacts, rows[0]):
                travel = travel_between(self.layout, rows[0], *pair)
                if travel.room < GUIDE_ROOM or travel.stopped:
                    yield _by_contacts(contacts, "keyed", guess=False)
                elif (key := find_guide(contacts)) and key.run < key.length / 2:
                    # A hub that is meant to slide has a key much longer than itself.
                    yield _by_contacts(contacts, "keyed", guess=True)

    def _threaded(self) -> Iterator[Bond]:
        """A thread is drawn as a shaft too thick for its hole. Only between pins, where no hinge can be lost."""
        for row in self.layout.rows:
            for first, second, fits in row.graph.edges(data="fits"):
                threads = [fit for fit in fits if not fit.implied and fit.gap < -0.05 * fit.radius]
                if threads and {first, second} <= self.layout.pins.keys():
                    yield weld(threads[0].parts, threads[0].centre, "threaded", threads[0].faces)

    def _embedded(self) -> Iterator[Bond]:
        """A pin that is sunk into a part, or butted on it; and any part that lies mostly inside another."""
        layout = self.layout
        for overlap in self.overlaps:
            pair, guest = layout.pair(overlap.parts), layout.group[overlap.parts[0]]
            # A screw head or an idler lies in its neighbour only because nobody cut it a recess.
            buried = overlap.share > 0.1 and is_bare_pin(layout, guest) if guest in layout.pins else overlap.share > 0.5
            if pair not in self.apart and (
                self._spreads_off_axis(overlap) if self.layout.rows_between(pair) else buried
            ):
                yield weld(overlap.parts, overlap.points.mean(axis=0), "embedded", guess=overlap.share <= 0.5)
        for pair, contacts in layout.touches.items():
            for pin in layout.pins.keys() & pair:
                row = layout.pins[pin]
                butts = [contact for contact in contacts if _covers_end(contact, row)]
                siblings = any(c.parts[0].product == c.parts[1].product != "" for c in butts)
                # Between two links, a pin's end may only be rubbing on a third.
                if butts and not self.layout.rows_between(pair) and (siblings or len(layout.hosts(row)) == 1):
                    yield _by_contacts(butts, "embedded", guess=not siblings)

    def _spreads_off_axis(self, overlap: Overlap) -> bool:
        """A tight pin overlaps its hole and still turns. A horn sunk in an arm does not."""
        first, second = self.layout.pair(overlap.parts)
        row = self.layout.rows_between((first, second))[0]
        radius = max(fit.radius for step in row.path(first, second) for fit in step)
        reach = norm(reject(overlap.points - row.axis.point, row.axis.direction)).max()
        return overlap.share > 0.15 and bool(reach > 3 * radius)

    def _drive_shafts(self) -> Iterator[Bond]:
        """A gear is there to drive the other parts on its shaft. Those that carry its mate as well are the frame."""
        layout = self.layout
        trains = nx.Graph([layout.pair(meshing.parts) for meshing in self.meshings])
        for meshing in self.meshings:
            for wheel, mate in (meshing.wheels, meshing.wheels[::-1]):
                group = layout.group[wheel.part]
                frame = {
                    other
                    for row in layout.rows_of[layout.group[mate.part]]
                    if row.axis is mate.axis
                    for other in row.graph
                }
                rows = layout.rows_of[group]
                if len(rows) == 1 and frame & rows[0].graph.nodes:
                    # Fixed to another wheel of its own train, such as a ring or a coaxial output, it would jam.
                    train = nx.node_connected_component(trains, group)
                    for other in sorted(layout.hosts(rows[0]) - frame - train):
                        faces = [face for step in rows[0].path(group, other) for fit in step for face in fit.faces]
                        yield weld(
                            (wheel.part, layout.members[other][0]), wheel.centre, "drive-shaft", faces, guess=True
                        )

    def _seated(self) -> Iterator[Bond]:
        for pair, contacts in self._bare_touches():
            if self.sliders.verdict(pair) == "seated":
                yield _by_contacts(contacts, "seated", guess=True)

    def _bare_touches(self) -> Iterator[tuple[Pair, list[Contact]]]:
        """Between groups that share no axis."""
        return (
            (pair, c)
            for pair, c in self.layout.touches.items()
            if pair not in self.apart and not self.layout.rows_between(pair)
        )

    def _unexplained(self) -> list[tuple[float, Pair, Bond]]:
        """Flat touches and overlaps that make no joint, the strongest first."""
        found = []
        for pair, contacts in self._bare_touches():
            flat = [contact for contact in contacts if contact.area]
            if flat and self.sliders.verdict(pair) in ("touch", "seated", "flat"):
                planes = [contact for contact in flat if contact.kind == "plane"]
                strength = sum(contact.area for contact in flat) * 10 ** (
                    directions_held(normals_of(planes)) if planes else 0
                )
                found.append((strength, pair, _by_contacts(flat, "resting", guess=True)))
        for overlap in self.overlaps if self.choices.uses("embedded") else ():
            pair = self.layout.pair(overlap.parts)
            if pair not in self.apart and not self.layout.rows_between(pair) and not self.sliders.is_joint(pair):
                weight = 0.001 if self.layout.pins.keys() & pair else 1000
                strength = weight * overlap.share * float(overlap.parts[0].features.triangles.areas.sum())
                found.append((strength, pair, weld(overlap.parts, overlap.points.mean(axis=0), "embedded", guess=True)))
        return sorted(found, key=lambda entry: -entry[0])

    def _product_tree(self) -> Iterator[Bond]:
        for _, pair, bond in self._unexplained():
            first, second = bond.parts
            if first.product == second.product != "" and not self._are_links(pair):
                yield weld(bond.parts, bond.frame[:3, 3], "product-tree", bond.faces, guess=True)

    def _are_links(self, pair: Pair) -> bool:
        return all(len(self.layout.axes_of(group)) > 1 for group in pair)

    def _resting(self) -> Iterator[Bond]:
        """What nothing else holds is taken to be fixed to what it lies on. So is a bracket on a bare plate."""
        layout = self.layout
        held = nx.utils.UnionFind()
        for row in layout.rows:
            held.union(*row.graph)
        joints = [pair for pair, _ in self._bare_touches() if self.sliders.is_joint(pair)]
        for pair in joints:
            held.union(*pair)
        counts = {group: len(layout.axes_of(group)) + sum(group in pair for pair in joints) for group in layout.members}
        # A cover that lies on both sides of a hinge goes with one of them. The next round sees the rest anew.
        taken: set[int] = set()
        for _, pair, bond in self._unexplained():
            bracket = sorted(counts[group] for group in pair) in ([0, 0], [0, 1]) and not layout.pins.keys() & pair
            if held[pair[0]] != held[pair[1]] or (bracket and taken.isdisjoint(pair)):
                held.union(*pair)
                taken.update(pair)
                yield bond


def _covers_end(contact: Contact, row: Row) -> bool:
    """Is this the whole end of a pin, and not the ring under its head?"""
    if contact.kind != "plane" or abs(contact.normals[0] @ row.axis.direction) < 0.999:
        return False
    radii = norm(reject(contact.points - row.axis.point, row.axis.direction))
    return bool(contact.area > 0.9 * np.pi * radii.max() ** 2)
