"""Printable solids for a planar linkage: a plate for each link, and pins with caps that are pressed on."""

from __future__ import annotations

import cmath
import math
from itertools import pairwise

import FreeCAD
import Part
from FreeCAD import Vector

from kinjoint import Choices, Edit, KinJointError
from kinjoint.editing.layers import Stack, stacked
from kinjoint.editing.plates import BOSS, COLLAR, Pin, Plate
from kinjoint.export.scenery import group_colour
from kinjoint_wb.looks import apply_look
from kinjoint_wb.placed import Shape, placement_of
from kinjoint_wb.stored import store_choices
from kinjoint_wb.write.examples import Built

# In radii of a pin. The gap between two layers has room for a head from each side.
_THICKNESS, _HEAD, _GAP = 1.5, 0.6, 1.5


def build_links(edit: Edit, pin: float | None = None, clearance: float | None = None) -> Built:
    """A new document. `pin` is a diameter, and `clearance` the play all round a pin, by default 0.075 of its radius."""
    if pin is not None and not 0 < pin < math.inf:
        raise KinJointError(f"A pin cannot be {pin:g} across. Give a diameter above zero.")
    stack = stacked(edit, pin and pin / 2)
    radius = stack.drawing.radius
    if clearance is not None and not 0 <= clearance <= radius / 8:
        raise KinJointError(f"Pins of {2 * radius:g} across take a clearance from 0 to {radius / 8:g}. Give that.")
    maker = _Maker(stack, 0.075 * radius if clearance is None else clearance)
    shapes = [("Plate", plate.name, maker.plate(plate), group_colour(plate.link)) for plate in stack.drawing.plates]
    for each in stack.drawing.pins:
        for kind, shape in zip(("Pin", "Cap"), maker.pin_and_cap(each), strict=True):
            shapes.append((kind, f"{kind} {each.name}", shape, (0.85, 0.85, 0.8)))
    document, parts, looks = FreeCAD.newDocument("Links"), [], {}
    for kind, label, shape, colour in shapes:
        parts.append(part := document.addObject("Part::Feature", kind))
        part.Label, part.Shape = label, shape
        part.Placement = placement_of(edit._plane) * part.Placement
        looks[part.Name] = {"ShapeColor": colour}
        apply_look(part, looks[part.Name])
        part.purgeTouched()
    store_choices(document, Choices(ground=(parts[0].Name,)))
    layers = max(stack.layers.values()) + 1
    note = f"The links are {len(parts)} parts in {layers} layers, on pins of {2 * radius:g} across."
    return Built(document, parts, looks, (note,))


def _disc(place: complex, radius: float, bottom: float, top: float) -> Shape:
    return Part.makeCylinder(radius, top - bottom, Vector(place.real, place.imag, bottom))


def _block(start: complex, end: complex, half_width: float, bottom: float, top: float) -> Shape:
    side = 1j * half_width * cmath.exp(1j * cmath.phase(end - start))
    corners = [Vector(z.real, z.imag, bottom) for z in (start - side, end - side, end + side, start + side)]
    return Part.Face(Part.makePolygon([*corners, corners[0]])).extrude(Vector(0, 0, top - bottom))


def _joined(pieces: list[Shape], holes: list[Shape]) -> Shape:
    shape = pieces[0].fuse(pieces[1:]) if len(pieces) > 1 else pieces[0]
    return (shape.cut(holes) if holes else shape).removeSplitter()


class _Maker:
    def __init__(self, stack: Stack, clearance: float) -> None:
        self.stack, self.radius, self.clearance = stack, stack.drawing.radius, clearance

    def _heights(self, plate: Plate) -> tuple[float, float]:
        bottom = self.stack.layers[plate] * (_THICKNESS + _GAP) * self.radius
        return bottom, bottom + _THICKNESS * self.radius

    def _shaft(self, pin: Pin, bottom: float, top: float) -> Shape:
        """Oblong for a shoe, and with a flat if it is keyed."""
        radius, place = self.radius, pin.place
        if pin.way:
            return _block(place - 1.7 * radius * pin.way, place + 1.7 * radius * pin.way, radius, bottom, top)
        shaft = _disc(place, radius, bottom, top)
        return shaft.cut(_block(place + 0.65 * radius, place + 2 * radius, radius, bottom, top)) if pin.keyed else shaft

    def plate(self, plate: Plate) -> Shape:
        radius, (bottom, top) = self.radius, self._heights(plate)
        pieces = [_disc(end, BOSS * radius, bottom, top) for end in dict.fromkeys(sum(plate.bars, ()))]
        for bar in (bar for bar in plate.bars if bar[0] != bar[1]):
            # Narrower than its ends, for faces that only graze each other fuse badly.
            pieces.append(_block(*bar, (2.1 if bar in plate.slots else 1.6) * radius, bottom, top))
        holes = [_block(*slot, radius + self.clearance / 2, bottom, top) for slot in plate.slots]
        for pin in (pin for pin in self.stack.drawing.pins if plate in (pin.keyed if pin.way else pin.plates)):
            spans = [(bottom, top)]
            # A spacer stands on the lower plate, or on the one that holds a shoe.
            for lower, upper in pairwise(sorted(pin.plates, key=self._heights)):
                if lower is plate or pin.way:
                    spans.append((self._heights(lower)[1], self._heights(upper)[0]))
                    pieces.append(_disc(pin.place, COLLAR * radius, *spans[-1]))
            low, high = min(span[0] for span in spans), max(span[1] for span in spans)
            loose = plate not in pin.keyed
            holes.append(_disc(pin.place, radius + self.clearance, low, high) if loose else self._shaft(pin, low, high))
        return _joined(pieces, holes)

    def pin_and_cap(self, pin: Pin) -> tuple[Shape, Shape]:
        heights, head = [height for plate in pin.plates for height in self._heights(plate)], _HEAD * self.radius
        bottom, top, collar = min(heights), max(heights), COLLAR * self.radius
        # A pin that is not round ends in a round peg, so that all caps go on alike.
        peg = _disc(pin.place, self.radius * (0.6 if pin.keyed else 1), top, top + head)
        shaft = _joined([_disc(pin.place, collar, bottom - head, bottom), self._shaft(pin, bottom, top), peg], [])
        return shaft, _joined([_disc(pin.place, collar, top, top + head)], [peg])
