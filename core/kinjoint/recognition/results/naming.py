"""Name the joints so that no answer and no correction renames another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from kinjoint.recognition.joints import Bond, Mechanism
from kinjoint.solids.parts import Part

_STEMS = {
    "revolute": "Hinge",
    "prismatic": "Slider",
    "cylindrical": "Sleeve",
    "spherical": "Ball",
    "planar": "Flat",
    "pin-slot": "Slot",
    "gear": "Gears",
    "belt": "Belt",
    "fixed": "Floor",
    "rack": "Rack",
    "helical": "Screw",
}


def joint_names(mechanism: Mechanism, unanswered: Mechanism, ruled: Sequence[frozenset[Part]]) -> dict[Bond, str]:
    """A joint keeps the name that it has with no pair chosen. New ones follow, in the order of the `ruled` pairs."""
    counts: Counter[str] = Counter()

    def next_name(bond: Bond) -> str:
        counts[stem := _STEMS[bond.kind]] += 1
        return f"{stem}{counts[stem]}"

    unused = {bond: next_name(bond) for bond in _in_order(unanswered)}
    names, waiting = {}, _in_order(mechanism)
    for same_parts in (True, False):
        for bond in [bond for bond in waiting if bond not in names]:
            alike = (old for old in unused if mechanism.is_like(bond, old))
            if old := next((old for old in alike if not same_parts or set(old.parts) == set(bond.parts)), None):
                names[bond] = unused.pop(old)
    places = {pair: place for place, pair in enumerate(ruled)}
    new = [bond for bond in waiting if bond not in names]
    new.sort(key=lambda bond: places.get(frozenset(filter(None, bond.parts)), len(places)))
    return names | {bond: next_name(bond) for bond in new}


def _in_order(mechanism: Mechanism) -> list[Bond]:
    bonds = [*mechanism.joints, *mechanism.couplings]
    return sorted(bonds, key=lambda bond: (bond.rank, sorted(part.index for part in bond.parts if part)))
