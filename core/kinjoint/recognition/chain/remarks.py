"""What the contacts show that no joint accounts for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from kinjoint.recognition.chain.bonds import Bond
from kinjoint.recognition.chain.gears import Meshing, Wheel, reaches_into
from kinjoint.recognition.chain.hardware import unset_hubs
from kinjoint.recognition.chain.layout import Layout
from kinjoint.recognition.chain.loose_guides import LooseGuides
from kinjoint.recognition.chain.pins import is_unround_shaft, may_be_tightened_by_hand
from kinjoint.recognition.chain.sliders import OPEN_SLOT, Sliders
from kinjoint.solids.contact import Contact
from kinjoint.solids.parts import Part
from kinjoint.solids.survey import Survey
from kinjoint.words import listing


def _pairs(pairs: Iterable[tuple[Part, Part]], word: str) -> str:
    return listing(dict.fromkeys(f"{first.body.label} {word} {second.body.label}" for first, second in pairs), most=6)


def _is_curved(contacts: list[Contact]) -> bool:
    return any(contact.kind in ("cylinder", "cone", "sphere") for contact in contacts)


def remarks(
    found: Survey, sliders: Sliders, loose: LooseGuides, bonds: list[Bond], wheels: list[Wheel], meshings: list[Meshing]
) -> Iterator[str]:
    layout = sliders.layout
    meshing = {layout.pair(each.parts) for each in meshings}
    overlaps = sorted(found.overlaps, key=lambda overlap: -overlap.share)
    overlaps = [overlap for overlap in overlaps if layout.pair(overlap.parts) not in meshing]
    moving = [o.parts for o in overlaps if len(set(layout.pair(o.parts)) - layout.pins.keys()) == 2]
    fixed = [overlap.parts for overlap in overlaps if overlap.parts not in moving]
    if moving:
        yield f"Parts that move against each other overlap deeply: {_pairs(moving, 'in')}."
    if fixed:
        yield f"Fasteners, or parts of one rigid group, overlap deeply: {_pairs(fixed, 'in')}."
    curves = [
        contacts[0].parts
        for pair, contacts in layout.touches.items()
        if pair not in meshing
        and pair not in layout.shared
        and pair not in loose.bonds
        and not layout.pins.keys() & pair
        and (sliders.verdict(pair) == "curve" or (sliders.verdict(pair) == "touch" and _is_curved(contacts)))
    ]
    if curves:
        yield (
            f"These touch only on a curve or at a point, as a cam, a rack or a thread does, and are not joined "
            f"there: {_pairs(curves, 'on')}."
        )
    said = meshing | {layout.pair(parts) for parts in (*curves, *moving)}
    if uncoupled := [
        (part, wheel.part)
        for wheel in wheels
        for part in found.parts
        if len(set(pair := layout.pair((part, wheel.part)))) == 2
        and pair not in said
        and not layout.rows_between(pair)
        and reaches_into(part, wheel)
    ]:
        yield (
            "These reach between the teeth of a wheel, as a worm, a rack or a pawl does, and are not coupled to it: "
            f"{_pairs(uncoupled, 'in')}."
        )
    yield from _on_hardware(layout, {group for pair in (*meshing, *loose.bonds) for group in pair})
    if resting := [bond.parts for bond in bonds if bond.rules == ("resting",)]:
        yield f"These only rest on each other, and are taken as fixed: {_pairs(resting, 'with')}."
    if open_slots := [bond.parts for bond in bonds if OPEN_SLOT in bond.rules]:
        yield (
            f"A slot is open at its end, between {_pairs(open_slots, 'and')}. Its pin is taken never to leave it, "
            "so the motion is wrong from where it does, as in a Geneva drive."
        )
    if loose.clamped:
        yield (
            f"These lie loosely in a guide or a slot, as a nut in a rail does, and are not joined there: "
            f"{_pairs((bond.parts for bond in loose.clamped), 'and')}. "
            "If they slide, raise the clearance. If they clamp a part, set that pair as fixed."
        )
    held = {group for group, rows in layout.rows_of.items() if rows}.union(*loose.bonds)
    if alone := [part.body.label for part in found.untouched() if layout.group[part] not in held]:
        yield f"Nothing touches {listing(alone)}. Raise the clearance if something should."


def _on_hardware(layout: Layout, linked: set[int]) -> Iterator[str]:
    if unround := [
        layout.members[pin][0].body.label
        for pin, row in layout.pins.items()
        if len(layout.hosts(row)) < 2 and is_unround_shaft(layout, pin, row)
    ]:
        yield (
            f"These are not round, but are taken for fasteners, whose spin is idle: {listing(unround)}. "
            "If the turning of one matters, set its joint to revolute."
        )
    if knobs := [
        members[0].body.label
        for group, members in layout.members.items()
        if group not in linked and may_be_tightened_by_hand(layout, group)
    ]:
        yield (
            f"These are taken to turn freely, but may be wing nuts or thumb screws: {listing(knobs)}. "
            "If one is tight, set its joint to fixed."
        )
    if hubs := list(dict.fromkeys(part.body.label for part in unset_hubs(layout))):
        yield (
            f"These have a hole for a set screw or for oil, and are taken to turn freely on their shaft: "
            f"{listing(hubs)}. If one is screwed tight, set it and its shaft as fixed."
        )
