"""Find every contact and overlap among some solids."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import Array, extent
from kinjoint.model.solid import Solid
from kinjoint.progress import Progress, reporting
from kinjoint.solids.cleaning import cleaned, doubles
from kinjoint.solids.parts import Part, neighbours, place_parts
from kinjoint.solids.touching.area_contacts import patches
from kinjoint.solids.touching.clearance import Clearance
from kinjoint.solids.touching.contact import Contact
from kinjoint.solids.touching.feature_pairs import candidates, close_features, widest_gap
from kinjoint.solids.touching.mesh_contacts import Overlap, overlap_of, sampled_contact
from kinjoint.solids.touching.tangent_contacts import tangents
from kinjoint.words import listing


class NothingToTouchError(KinJointError):
    """There are fewer than two solids."""


@dataclass(eq=False)
class Survey:
    parts: list[Part]
    clearance: Clearance
    contacts: list[Contact] = field(default_factory=list)
    overlaps: list[Overlap] = field(default_factory=list)
    doubles: dict[Part, Part] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def distinct(self) -> list[Part]:
        """Without those that only repeat another."""
        return [part for part in self.parts if part not in self.doubles]

    @cached_property
    def size(self) -> float:
        """The diameter of the whole."""
        return 2 * extent(np.vstack([part.vertices for part in self.parts]))[1]

    def untouched(self) -> list[Part]:
        met = {part for contact in self.contacts for part in contact.parts}
        met |= {part for overlap in self.overlaps for part in overlap.parts}
        return [part for part in self.distinct if part not in met]


_last: dict[object, Survey] = {}


def survey(solids: Sequence[Solid], clearance: Clearance = Clearance(), progress: Progress | None = None) -> Survey:
    """The last one is kept, for the cone, clashes and changed choices all start from it. Do not change it."""
    key = tuple((solid.body, solid.shape, solid.pose, solid.product) for solid in solids), clearance
    if key not in _last:
        found = _survey(solids, clearance, progress)
        _last.clear()
        _last[key] = found
    return _last[key]


def _survey(solids: Sequence[Solid], clearance: Clearance, progress: Progress | None) -> Survey:
    _require_two(solids)
    mended, notes = cleaned(solids)
    parts = place_parts(mended)
    found = Survey(parts, clearance, doubles=doubles(parts), notes=notes)
    if found.doubles:
        labels = listing(part.body.label for part in found.doubles)
        notes.append(f"These solids repeat another in the same place, and go with it: {labels}.")
    _match(found, progress)
    touching = {contact.parts for contact in found.contacts}
    for a, b in reporting(neighbours(found.distinct, (clearance.fixed or 0.0) / 2), "Looking for overlaps", progress):
        if overlap := overlap_of(a, b):
            found.overlaps.append(overlap)
        # Beside an exact contact, a mesh's error would only block motions that are really free.
        elif (a, b) not in touching and (contact := sampled_contact(a, b, clearance.fixed)):
            found.contacts.append(contact)
    return found


def match_faces(
    solids: Sequence[Solid], clearance: Clearance = Clearance(), progress: Progress | None = None
) -> Survey:
    """The exact contacts alone, which need no mesh except on spheres."""
    _require_two(solids)
    _match(found := Survey(place_parts(solids), clearance), progress)
    return found


def _require_two(solids: Sequence[Solid]) -> None:
    if len(solids) < 2:
        raise NothingToTouchError(
            f"There is {'only one' if solids else 'no'} solid, so nothing can touch. Give an assembly of solids."
        )


def _match(found: Survey, progress: Progress | None) -> None:
    for a, b, i, j in reporting(list(candidates(found.parts, found.clearance)), "Matching faces", progress):
        if a not in found.doubles and b not in found.doubles:
            found.contacts += _matched(a, b, i, j, found.clearance)


def exact_contacts(a: Part, b: Part, clearance: Clearance) -> list[Contact]:
    return _matched(a, b, *close_features(a, b, widest_gap(clearance)), clearance)


def _matched(a: Part, b: Part, i: Array, j: Array, clearance: Clearance) -> list[Contact]:
    return [*patches(a, b, i, j, clearance), *tangents(a, b, i, j, clearance)]
