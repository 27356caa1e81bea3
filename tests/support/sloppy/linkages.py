"""Flat linkages, with their bars in layers."""

import math

from machines import box, link, made, rod
from sloppy.drawing import frame, hexagon


class _Layers:
    def __init__(self, drawing):
        self.drawing, self.thick, self.width = drawing, drawing.between(3, 8), drawing.between(12, 20)
        self.radius = drawing.between(0.15, 0.27) * self.width
        self.style = drawing.random.choice(["peg", "pin", "bolt"] if drawing.has_pins else ["peg", "none"])

    def span(self, layer):
        return (low := layer * (self.thick + self.drawing.gap)), low + self.thick

    def bar(self, name, start, end, layer):
        self.drawing.add(name, link(start, end, *self.span(layer), self.width))

    def pin(self, lower, upper, place, layer):
        """Through this layer and the next."""
        drawing, (low, _), (_, top) = self.drawing, self.span(layer), self.span(layer + 1)
        shank, at = rod(self.radius, 0, 0, low, top), frame(*place)
        for name in [upper] if self.style == "peg" else [lower, upper]:
            drawing.cut(name, rod(self.radius + drawing.play, 0, 0, low, top), at=at)
        if self.style == "peg":
            drawing.add(lower, shank, at=at)
        elif self.style != "none":
            head = [hexagon(1.7 * self.radius, top, top + 2)] * (self.style == "bolt" and layer == 1)
            drawing.new("Pin", made(shank, *head), at)
        drawing.joint(at, freedoms=0)


def _crank(drawing, length):
    angle = drawing.random.choice([math.pi / 2, drawing.random.uniform(0.6, 2.4)])
    return length * math.cos(angle), length * math.sin(angle)


def four_bar(drawing):
    layers, span = _Layers(drawing), drawing.between(90, 160)
    tip, far = _crank(drawing, 0.35 * span), (drawing.between(0.8, 1.1) * span, drawing.between(0.5, 0.8) * span)
    if drawing.chance(0.5):
        layers.bar("Frame", (0, 0), (span, 0), 0)
    else:
        drawing.add("Frame", box(-40, span + 40, -60, 25, *layers.span(0)))
        drawing.clutter("Frame", frame(span / 2, -40, layers.thick), 12)
    for name, start, end, layer in (("Crank", (0, 0), tip, 1), ("Rocker", (span, 0), far, 1), ("Coupler", tip, far, 2)):
        layers.bar(name, start, end, layer)
    for name, foot, head in (("Crank", (0, 0), tip), ("Rocker", (span, 0), far)):
        layers.pin("Frame", name, foot, 0)
        layers.pin(name, "Coupler", head, 1)
    drawing.mobility = 1


def slider_crank(drawing):
    layers, throw = _Layers(drawing), drawing.between(25, 40)
    tip, wrist, half = _crank(drawing, throw), drawing.between(3.2, 4.2) * throw, 0.7 * layers.width
    low, top = layers.span(1)
    drawing.add("Frame", box(-50, wrist + 2.4 * throw, -45, 45, *layers.span(0)))
    drawing.add("Slider", box(wrist - 1.4 * half, wrist + 1.4 * half, -half, half, layers.thick, top))
    for side in (-1, 1):
        near, far = sorted((side * (half + max(drawing.play, 0)), side * (half + 10)))
        guide = box(wrist - 1.6 * throw, wrist + 2.2 * throw, near, far, layers.thick, top - 0.5)
        if drawing.chance(0.5):
            drawing.add("Frame", guide)
        else:
            places = [(wrist + x * throw, (near + far) / 2) for x in (-1.3, 1.9)]
            drawing.screw_together(["Frame", drawing.new("Guide", guide)], places, 0, top - 0.5)
    layers.bar("Crank", (0, 0), tip, 1)
    layers.bar("Rod", tip, (wrist, 0), 2)
    for lower, upper, place, layer in (
        ("Frame", "Crank", (0, 0), 0),
        ("Crank", "Rod", tip, 1),
        ("Slider", "Rod", (wrist, 0), 1),
    ):
        layers.pin(lower, upper, place, layer)
    drawing.joint(frame(z=low, about=(0, 1, 0), degrees=90), slides=True)
