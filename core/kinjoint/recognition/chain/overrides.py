"""The pairs that a user has welded, freed or retyped."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array, frame_along
from kinjoint.model.assembly import Assembly
from kinjoint.recognition.chain.axes import Axis
from kinjoint.recognition.chain.bonds import Bond
from kinjoint.recognition.chain.layout import Layout, Pair
from kinjoint.recognition.choices import Choices
from kinjoint.solids.directions import Directions
from kinjoint.solids.guides import find_guide
from kinjoint.solids.parts import Part
from kinjoint.solids.survey import Survey


class Overrides:
    """`apart` are the pairs that must not be welded, and `jointed` the parts that were given a moving joint."""

    def __init__(self, found: Survey, choices: Choices) -> None:
        self._survey = found
        named, by_id = Assembly(tuple(part.body for part in found.parts)), {part.body.id: part for part in found.parts}
        self._kinds: dict[frozenset[Part], str] = {}
        for first, second, kind in choices.pairs:
            pair = frozenset(by_id[named.body(name).id] for name in (first, second))
            if len(pair) == 1:
                raise KinJointError(f"'{first}' and '{second}' are the same part. Give two different ones.")
            self._kinds[pair] = kind
        self.apart = [pair for pair, kind in self._kinds.items() if kind != "fixed"]
        self.jointed = {part for pair in self.apart for part in pair if self._kinds[pair] != "free"}

    def leaves_alone(self, parts: Sequence[Part]) -> bool:
        return frozenset(parts) not in self._kinds

    def pairs(self, layout: Layout) -> set[Pair]:
        return {layout.pair(list(pair)) for pair in self.apart}

    def bonds(self, axes: Sequence[Axis], directions: Directions) -> list[Bond]:
        bonds = []
        for pair, kind in self._kinds.items():
            first, second = sorted(pair, key=lambda part: part.index)
            if kind != "free":
                bonds.append(Bond(kind, (first, second), self._frame(first, second, kind, axes, directions), ("user",)))
        return bonds

    def _frame(self, first: Part, second: Part, kind: str, axes: Sequence[Axis], directions: Directions) -> Array:
        """The likeliest place for this type of joint, among what the two parts have in common."""
        contacts = [c for c in self._survey.contacts if c.parts == (first, second) and c.kind != "sampled"]
        contacts.sort(key=lambda contact: -contact.area)
        centre = contacts[0].points.mean(axis=0) if contacts else (first.box + second.box).mean(axis=0) / 2
        options: dict[str, Array] = {}
        if shared := [axis for axis in axes if {first, second} <= {part for fit in axis.fits for part in fit.parts}]:
            axis = max(shared, key=lambda axis: max(fit.radius for fit in axis.fits))
            options["axis"] = frame_along(axis.nearest(centre), axis.direction)
        for contact in reversed(contacts):
            surfaces, feature = first.surfaces, contact.features[0]
            if contact.kind == "plane":
                options["flat"] = frame_along(contact.points.mean(axis=0), directions.line(contact.normals[0]))
            elif contact.kind == "sphere":
                options["ball"] = frame_along(surfaces.origin[feature], (0, 0, 1))
            elif contact.kind in ("cylinder", "cone"):
                height = (centre - surfaces.origin[feature]) @ surfaces.axis[feature]
                options["arc"] = frame_along(
                    surfaces.origin[feature] + height * surfaces.axis[feature], surfaces.axis[feature]
                )
        if contacts and (guide := find_guide(contacts)):
            options["guide"] = frame_along(centre, directions.line(guide.direction))
        preferred = {
            "prismatic": ("guide", "axis"),
            "planar": ("flat", "axis"),
            "spherical": ("ball", "axis", "arc", "flat"),
        }
        for name in preferred.get(kind, ("axis", "arc", "flat")):
            if name in options:
                return options[name]
        if kind == "fixed":
            return frame_along(centre, np.array([0, 0, 1]))
        labels = f"'{first.body.label}' and '{second.body.label}'"
        raise KinJointError(
            f"{labels} share no faces that could place a {kind} joint. Raise the clearance, or pick another type."
        )
