"""From contacts to the constraints that the author meant."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import networkx as nx

from kinjoint.geometry.transforms import cross, frame_along, norm
from kinjoint.model.assembly import Assembly
from kinjoint.recognition.chain.axes import Fit, fit_of, gather_axes, is_fit
from kinjoint.recognition.chain.bearings import find_bearings
from kinjoint.recognition.chain.bonds import Bond, as_assembly, weld
from kinjoint.recognition.chain.gears import find_meshings, find_wheels
from kinjoint.recognition.chain.hinges import Hinges
from kinjoint.recognition.chain.horns import free_horns
from kinjoint.recognition.chain.implied import implied_pins
from kinjoint.recognition.chain.layout import Layout, Pair, draw_up, share_rows
from kinjoint.recognition.chain.loose_guides import LooseGuides
from kinjoint.recognition.chain.motors import grips, motor_shafts
from kinjoint.recognition.chain.overrides import Overrides
from kinjoint.recognition.chain.pins import find_pins
from kinjoint.recognition.chain.remarks import remarks
from kinjoint.recognition.chain.seats import Seat, with_needed_slides
from kinjoint.recognition.chain.sliders import Sliders
from kinjoint.recognition.chain.welds import WeldRules
from kinjoint.recognition.choices import Choices
from kinjoint.rigidity.analyze import analyze
from kinjoint.rigidity.joint import Joint
from kinjoint.solids.directions import Directions
from kinjoint.solids.parts import Part
from kinjoint.solids.survey import Survey


def by_rules(found: Survey, choices: Choices) -> Assembly:
    intent = _Intent(found, choices)
    assembly = intent.assembly()
    if motors := intent.motors_found:
        intent = _Intent(found, choices, motors)
        assembly = intent.assembly()
    if intent.open_seats:
        return with_needed_slides(
            assembly, intent.open_seats, lambda freed: _Intent(found, choices, motors, freed).assembly()
        )
    return assembly


class _Intent:
    """One reading. It finds open seats and motors, which another reading takes as `freed` and `motors`."""

    def __init__(
        self, found: Survey, choices: Choices, motors: Sequence[Fit] = (), freed: Collection[Seat] = ()
    ) -> None:
        self.survey, self.choices, self.motors, self.freed = found, choices, motors, freed
        self.open_seats: set[Seat] = set()
        self.motors_found: list[Fit] = []
        self.overrides = Overrides(found, choices)
        kept = self.overrides.leaves_alone
        self.bearings = list(find_bearings(found)) if choices.uses("bearing") else []
        filling = {part for bearing in self.bearings for part in bearing.filling}
        contacts = [contact for contact in found.contacts if kept(contact.parts) and filling.isdisjoint(contact.parts)]
        self.overlaps = [
            overlap for overlap in found.overlaps if kept(overlap.parts) and filling.isdisjoint(overlap.parts)
        ]
        self.touches = [contact for contact in contacts if not (is_fit(contact) or grips(motors, contact))]
        fits = [fit_of(contact) for contact in found.contacts if is_fit(contact)]
        fits += implied_pins(found, fits) if choices.uses("implied-pin") else ()
        driven = {fit.parts for fit in motors}
        fits = [replace(fit, rule="motor") if fit.parts in driven else fit for fit in fits]
        fits = [fit for fit in fits if filling.isdisjoint(fit.parts)] + [bearing.fit for bearing in self.bearings]
        flats = [[c.normals[0], c.parts[1].surfaces.axis[c.features[1]]] for c in self.touches if c.kind == "plane"]
        self.directions = Directions([fit.directions for fit in fits] + flats)
        self.all_axes = gather_axes(fits, self.directions)
        if choices.uses("servo-horn"):
            self.all_axes = free_horns(self.all_axes)
        self.axes = [replace(axis, fits=[fit for fit in axis.fits if kept(fit.parts)]) for axis in self.all_axes]
        self.wheels = find_wheels(self.axes) if choices.uses("gears") else []
        self.meshings = [meshing for meshing in find_meshings(self.wheels) if kept(meshing.parts)]
        self.welds: list[Bond] = []
        self.loosely_keyed: list[tuple[Part, Part]] = []
        self.groups = nx.utils.UnionFind(found.parts)

    def assembly(self) -> Assembly:
        chosen = self.overrides.bonds(self.all_axes, self.directions)
        self._merge(bond for bond in chosen if bond.kind == "fixed")
        self._merge(weld((first, copy), first.centroid, "double") for copy, first in self.survey.doubles.items())
        self._merge(weld((b.fit.parts[0], part), b.fit.centre, "bearing") for b in self.bearings for part in b.filling)
        layout, sliders, loose = self._weld()
        others = [
            *self.welds,
            *(bond for bond in chosen if bond.kind != "fixed"),
            *self._slides(layout, sliders, loose),
        ]
        hinges = Hinges(layout, self.choices, self.overrides.pairs(layout))
        bonds = others + hinges.decide(others, self._motion_of) + list(self._gears(layout))
        bonds = [self._marked(bond) for bond in bonds]
        if self.choices.uses("motor"):
            self.motors_found = motor_shafts(self.axes, layout, self.touches, bonds)
        pin_axes = {
            part: frame_along(row.axis.point, row.axis.direction)
            for pin, row in layout.pins.items()
            for part in layout.members[pin]
        }
        warnings = (*self.survey.notes, *remarks(self.survey, sliders, loose, bonds, self.wheels, self.meshings))
        return replace(as_assembly(self.survey.parts, bonds, pin_axes), warnings=warnings)

    def _marked(self, bond: Bond) -> Bond:
        """As a guess, if its key has more play than a contact."""
        if "keyed" in bond.rules and any(set(bond.parts) & set(k) for k in self.loosely_keyed):
            return replace(bond, rules=(*bond.rules, "loose-guide"), guess=True)
        return bond

    def _merge(self, welds: Iterable[Bond]) -> bool:
        """Weld each pair that is not yet one group, unless that would join a pair that the user set apart."""
        count = len(self.welds)
        for bond in list(welds):
            roots = {self.groups[part] for part in bond.parts}
            if len(roots) == 2 and roots not in ({self.groups[p] for p in pair} for pair in self.overrides.apart):
                self.groups.union(*bond.parts)
                self.welds.append(bond)
        return len(self.welds) > count

    def _weld(self) -> tuple[Layout, Sliders, LooseGuides]:
        no_pins = {part for meshing in self.meshings for part in meshing.parts} | self.overrides.jointed
        no_pins |= {part for part in self.survey.parts if part.body.grounded}
        no_pins |= {part for fit in self.motors for part in fit.parts}
        # A clearance that the user gave is the last word on what touches.
        looks_further = self.choices.uses("loose-guide") and self.survey.clearance.fixed is None
        while True:
            numbers = {part: min(p.index for p in members) for members in self.groups.to_sets() for part in members}
            layout = draw_up({part: numbers[part] for part in self.survey.parts}, self.axes, self.touches)
            if self.choices.uses("pin"):
                find_pins(layout, self.survey.size, no_pins)
            share_rows(layout)
            sliders = Sliders(layout, self.choices, self.survey.clearance, self.directions, self.freed)
            apart = self._apart(layout)
            rules = WeldRules(layout, self.overlaps, self.meshings, self.choices, sliders, apart)
            welded = any(map(self._merge, rules.stages()))
            loose = LooseGuides(sliders, self.survey.parts if looks_further and not welded else [], apart)
            self.open_seats |= sliders.open_seats
            if welded or (self.choices.uses("fasteners") and self._merge(loose.welds())):
                continue
            keys = [key for key in loose.keys if key.parts not in self.loosely_keyed]
            if not (blocks := loose.blocks()) and not keys:
                return layout, sliders, loose
            no_pins |= blocks
            self.touches += keys
            self.loosely_keyed += [key.parts for key in keys]

    def _apart(self, layout: Layout) -> set[Pair]:
        turning = [meshing.parts for meshing in self.meshings] + [fit.parts for fit in self.motors]
        return set(map(layout.pair, turning)) | self.overrides.pairs(layout)

    def _slides(self, layout: Layout, sliders: Sliders, loose: LooseGuides) -> Iterator[Bond]:
        for pair in sorted(layout.touches.keys() - self._apart(layout) - loose.bonds.keys()):
            if layout.rows_between(pair):
                continue
            verdict, bond = sliders.judged(pair)
            if bond and not (verdict == "flat" and _rubs(layout, pair, bond)):
                yield _carried(layout, bond)
        yield from (_carried(layout, bond) for bond in loose.bonds.values())

    def _gears(self, layout: Layout) -> Iterator[Bond]:
        for meshing in self.meshings:
            if len(set(layout.pair(meshing.parts))) == 2:
                first, second = (frame_along(wheel.centre, wheel.axis.direction) for wheel in meshing.wheels)
                teeth = " and ".join(str(wheel.teeth) for wheel in meshing.wheels)
                kind = "gear" if meshing.ratio < 0 else "belt"
                yield Bond(
                    kind,
                    meshing.parts,
                    first,
                    (f"gears, of {teeth} teeth",),
                    second_frame=second,
                    value=abs(meshing.ratio),
                )

    def _motion_of(self, bonds: list[Bond]) -> Callable[[Bond], Joint]:
        analysis = analyze(as_assembly(self.survey.parts, [bond for bond in bonds if not bond.idle], {}))
        return lambda bond: analysis.joint(*(part.body.id for part in bond.parts))


def _rubs(layout: Layout, pair: Pair, flat: Bond) -> bool:
    """Do two links only pass each other, each turning about an axis square to the faces?"""
    normal = flat.frame[:3, 2]
    return all(any(norm(cross(axis.direction, normal)) < 1e-3 for axis in layout.axes_of(group)) for group in pair)


def _carried(layout: Layout, bond: Bond) -> Bond:
    """A roller in a slot guides the part that carries it."""
    parts = list(bond.parts)
    for side, part in enumerate(parts):
        if row := layout.pins.get(layout.group[part]):
            hosts = [
                p
                for *_, fits in row.graph.edges(data="fits")
                for p in fits[0].parts
                if layout.group[p] not in layout.pins
            ]
            parts[side] = hosts[0] if hosts else part
    return replace(bond, parts=(parts[0], parts[1]))
