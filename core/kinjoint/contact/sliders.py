"""Joints between groups that share no axis: sliders, balls, slots and flats."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np

from kinjoint.contact.bonds import Bond
from kinjoint.contact.choices import Choices
from kinjoint.contact.clearance import Clearance
from kinjoint.contact.contact import Contact
from kinjoint.contact.directions import Directions
from kinjoint.contact.features import CYLINDER, PLANE
from kinjoint.contact.guides import Guide, directions_held, find_guide, normals_of, opposed
from kinjoint.contact.layout import Layout, Pair
from kinjoint.contact.survey import exact_contacts
from kinjoint.geometry.transforms import cross, frame_along, norm, reject

Verdict = Literal["none", "ball", "slot", "slider", "seated", "flat", "touch", "curve"]
# A slide must be able to run this share of its engaged length. Less is the play of a part in its pocket.
# A part that drives nothing is more likely a cover than a slider, and must run further.
_LEAST_RUN, _LEAST_RUN_ALONE = 0.25, 0.75


class Sliders:
    def __init__(self, layout: Layout, choices: Choices, clearance: Clearance, directions: Directions) -> None:
        self.layout, self.choices, self.clearance, self.directions = layout, choices, clearance, directions
        self._judged: dict[Pair, tuple[Verdict, Bond | None]] = {}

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
        if slot := self._slot(contacts):
            return "slot", slot
        if not any(contact.area for contact in contacts):
            return "curve", None
        if self.layout.pins.keys() & pair:
            return "touch", None
        normals = normals_of(contacts)
        if directions_held(normals) == 1:
            frame = frame_along(contacts[0].points.mean(axis=0), self.directions.line(normals[0]))
            return ("flat", self._bond("planar", contacts, frame, "flat")) if opposed(normals) else ("touch", None)
        guide = find_guide(contacts)
        if guide and not guide.walled and self._has_far_wall(contacts, guide):
            guide = replace(guide, walled=True)
        least_run = _LEAST_RUN if all(self.layout.axes_of(group) for group in pair) else _LEAST_RUN_ALONE
        if (
            guide
            and guide.walled
            and guide.run >= least_run * guide.length
            and (not guide.stopped or self.choices.uses("end-stop"))
        ):
            centre = np.mean([contact.points.mean(axis=0) for contact in contacts], axis=0)
            bond = self._bond(
                "prismatic", contacts, frame_along(centre, self.directions.line(guide.direction)), "guide"
            )
            return "slider", replace(bond, rules=("guide", "end-stop"), guess=True) if guide.stopped else bond
        return ("seated" if opposed(normals) else "touch"), None

    def _bond(self, kind: str, contacts: list[Contact], frame: np.ndarray, rule: str) -> Bond:
        largest = max(contacts, key=lambda contact: contact.area)
        return Bond(kind, largest.parts, frame, (rule,), [face for contact in contacts for face in contact.faces])

    def _has_far_wall(self, contacts: list[Contact], guide: Guide) -> bool:
        """A carriage is often pushed against one side of its way, with all the play on the other."""
        wide = replace(self.clearance, factor=3.0)
        near = [
            c
            for parts in dict.fromkeys(c.parts for c in contacts)
            for c in exact_contacts(*parts, wide)
            if c.kind == "plane"
        ]
        walls = [contact for contact in near if abs(contact.normals[0] @ guide.direction) < 0.04]
        return bool(walls) and opposed(normals_of(walls))

    def _slot(self, contacts: list[Contact]) -> Bond | None:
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
