"""Joints between groups that share no axis: sliders, balls, slots and flats."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

import numpy as np

from kinjoint.geometry.transforms import cross, frame_along, norm, reject
from kinjoint.recognition.chain.bonds import Bond
from kinjoint.recognition.chain.layout import Layout, Pair
from kinjoint.recognition.chain.play import end_play, is_blocked
from kinjoint.recognition.chain.seats import Seat
from kinjoint.recognition.choices import Choices
from kinjoint.solids.clearance import Clearance
from kinjoint.solids.contact import Contact
from kinjoint.solids.directions import Directions
from kinjoint.solids.features import CYLINDER, PLANE
from kinjoint.solids.guides import Guide, directions_held, find_guide, normals_of, opposed
from kinjoint.solids.survey import exact_contacts

Verdict = Literal["none", "ball", "slot", "slider", "seated", "flat", "touch", "curve"]
OPEN_SLOT = "open-ended"
# A slide must be able to run this share of its engaged length. Less is the play of a part in its pocket.
# A part that drives nothing is more likely a cover than a slider, and must run further.
_LEAST_RUN, _LEAST_RUN_ALONE = 0.25, 0.75
# Millimetres. A shorter part in a sleeve is a plug, a nut or a magnet.
_SHORTEST_DRAWER = 30.0


class Sliders:
    """Guides too short for a slider are noted in `open_seats` if nothing ends them. Those `freed` slide even so."""

    def __init__(
        self, layout: Layout, choices: Choices, clearance: Clearance, directions: Directions, freed: Collection[Seat]
    ) -> None:
        self._freed = freed
        self.open_seats: set[Seat] = set()
        self.layout, self.choices, self.clearance, self.directions = layout, choices, clearance, directions
        self._judged: dict[Pair, tuple[Verdict, Bond | None]] = {}

    def is_joint(self, pair: Pair) -> bool:
        return self.verdict(pair) in ("slider", "ball", "slot")

    def verdict(self, pair: Pair) -> Verdict:
        return self.judged(pair)[0]

    def judged(self, pair: Pair) -> tuple[Verdict, Bond | None]:
        if pair not in self._judged:
            self._judged[pair] = self._judge(pair)
        return self._judged[pair]

    def _judge(self, pair: Pair) -> tuple[Verdict, Bond | None]:
        contacts = [contact for contact in self.layout.between(*pair) if contact.kind != "sampled"]
        if not contacts:
            sampled = self.layout.between(*pair)
            return ("touch" if any(contact.area for contact in sampled) else "curve" if sampled else "none"), None
        if balls := [contact for contact in contacts if contact.kind == "sphere" and _cups(contact)]:
            centres = np.array([ball.parts[0].surfaces.origin[ball.features[0]] for ball in balls])
            if np.ptp(centres, axis=0).max() < 0.1 * np.sqrt(balls[0].area):
                return "ball", self._bond("spherical", balls, frame_along(centres[0], (0, 0, 1)), "ball")
        if slot := self.slot(contacts):
            return "slot", slot
        if not any(contact.area for contact in contacts):
            return "curve", None
        if self.layout.pins.keys() & pair:
            return "touch", None
        normals = normals_of(contacts)
        flat = directions_held(normals) == 1
        if flat and opposed(normals):
            frame = frame_along(contacts[0].points.mean(axis=0), self.directions.line(normals[0]))
            return "flat", self._bond("planar", contacts, frame, "flat")
        if slider := (None if flat else self.slider(pair, contacts)) or self._drawer(contacts):
            return "slider", slider
        return ("seated" if opposed(normals) else "touch"), None

    def slider(self, pair: Pair, contacts: list[Contact]) -> Bond | None:
        guide = find_guide(contacts)
        if not guide or not (guide.walled or self._has_far_wall(contacts, guide)):
            return None
        least_run = _LEAST_RUN if all(self.layout.axes_of(group) for group in pair) else _LEAST_RUN_ALONE
        if self.choices.uses("seated") and guide.run < least_run * guide.length:
            return self._unseated(pair, contacts, guide)
        if not guide.stopped:
            return self._guided(contacts, guide)
        return (
            replace(self._guided(contacts, guide), rules=("guide", "end-stop"), guess=True)
            if self.choices.uses("end-stop")
            else None
        )

    def _unseated(self, pair: Pair, contacts: list[Contact], guide: Guide) -> Bond | None:
        first, second = (self.layout.members[group] for group in pair)
        if guide.stopped or end_play(first, second, guide.direction) < _LEAST_RUN * guide.length:
            return None
        bond = self._guided(contacts, guide)
        self.open_seats.add(seat := frozenset(part.body.id for part in bond.parts))
        return replace(bond, rules=("guide", "room-to-slide"), guess=True) if seat in self._freed else None

    def _drawer(self, contacts: list[Contact]) -> Bond | None:
        """A part that lies deep in a sleeve, with play on its sides and nothing to locate it, pulls out."""
        if not self.choices.uses("drawer") or len({frozenset(contact.parts) for contact in contacts}) > 1:
            return None
        walls = self._with_far_walls(contacts)
        normals = normals_of(walls) if walls else np.zeros((0, 3))
        if len(normals) not in (3, 4) or directions_held(normals) != 2 or (normals @ normals.T).min() > -0.99:
            return None
        guide = find_guide(walls)
        width = min(np.ptp(np.vstack([wall.points for wall in walls]) @ normals.T, axis=0))
        if not guide or guide.length < max(width, _SHORTEST_DRAWER) or max(wall.gap for wall in walls) < 0.05:
            return None
        if end_play(contacts[0].parts[:1], contacts[0].parts[1:], guide.direction) < guide.length:
            return None
        return replace(self._guided(walls, guide), rules=("guide", "drawer"), guess=True)

    def _guided(self, contacts: list[Contact], guide: Guide) -> Bond:
        centre = np.mean([contact.points.mean(axis=0) for contact in contacts], axis=0)
        return self._bond("prismatic", contacts, frame_along(centre, self.directions.line(guide.direction)), "guide")

    def _bond(self, kind: str, contacts: list[Contact], frame: np.ndarray, rule: str) -> Bond:
        largest = max(contacts, key=lambda contact: contact.area)
        return Bond(kind, largest.parts, frame, (rule,), [face for contact in contacts for face in contact.faces])

    def _has_far_wall(self, contacts: list[Contact], guide: Guide) -> bool:
        """A carriage is often pushed against one side of its way, with all the play on the other."""
        walls = [wall for wall in self._with_far_walls(contacts) if abs(wall.normals[0] @ guide.direction) < 0.04]
        return bool(walls) and opposed(normals_of(walls))

    def _with_far_walls(self, contacts: list[Contact]) -> list[Contact]:
        wide = replace(self.clearance, factor=3.0)
        pairs = dict.fromkeys(contact.parts for contact in contacts)
        return [contact for parts in pairs for contact in exact_contacts(*parts, wide) if contact.kind == "plane"]

    def slot(self, contacts: list[Contact]) -> Bond | None:
        """One pin between two walls, with nothing else to stop it turning."""
        lines = [
            c if _kinds(c)[0] == CYLINDER else c.turned()
            for c in contacts
            if c.kind == "line" and set(_kinds(c)) == {CYLINDER, PLANE}
        ]
        if not lines or not opposed(normals := normals_of(lines)) or directions_held(normals) != 1:
            return None
        pin, feature = lines[0].parts[0].surfaces, lines[0].features[0]
        axis, across = self.directions.line(pin.axis[feature]), self.directions.line(normals[0])
        points = np.vstack([line.points for line in lines])
        if norm(reject(points - pin.origin[feature], axis)).max() > 1.2 * pin.radius[feature]:
            return None
        centre = points.mean(axis=0) - reject(points.mean(axis=0) - pin.origin[feature], axis)
        bond = self._bond("line-plane-coincident", lines, frame_along(centre, axis), "slot")
        slotted = self.layout.members[self.layout.group[lines[0].parts[1]]]
        if not all(is_blocked(slotted, centre, sense * cross(across, axis)) for sense in (1, -1)):
            bond = replace(bond, rules=("slot", OPEN_SLOT), guess=True)
        if any(contact.kind == "plane" and abs(contact.normals[0] @ axis) > 0.999 for contact in contacts):
            return replace(
                bond, kind="pin-slot", parts=bond.parts[::-1], frame=frame_along(centre, axis, cross(across, axis))
            )
        return replace(bond, second_frame=frame_along(centre, reject(across, axis)))


def _kinds(contact: Contact) -> list[int]:
    return [part.surfaces.kind[feature] for part, feature in zip(contact.parts, contact.features, strict=True)]


def _cups(contact: Contact) -> bool:
    """Is there enough of the socket to keep the ball centred? A rounded corner is an eighth of a sphere."""
    return bool(contact.area > 2.0 * contact.parts[0].surfaces.radius[contact.features[0]] ** 2)
