"""Mechanisms on curves and surfaces."""

from __future__ import annotations

import math

import numpy as np
from scipy.interpolate import BSpline

from kinjoint.model.assembly import Assembly, around_freeform
from kinjoint.model.freeform import Bar, Condition, Face, Freeform, Node
from kinjoint.model.spline import Spline


def piston() -> Assembly:
    """A crank of 20 and a rod of 60, as one point on a circle and one on a line."""
    splines = Spline.circle("crank circle", (0, 0, 0), 20), Spline("bore", [(30, 0, 0), (90, 0, 0)])
    points = Node("pin", (20, 0, 0), "crank circle"), Node("piston", (80, 0, 0), "bore")
    return around_freeform("piston", Freeform(points, (Bar("rod", ("pin", "piston"), 60, ("Rod",)),), splines))


def cam_follower() -> Assembly:
    """A cam that turns about the origin, and a roller of radius 8 on an arm of 60."""
    radii = (30, 30, 30, 30, 30, 36, 48, 50, 42, 32, 30, 30)
    ring = [(r * math.sin(k * math.pi / 6), r * math.cos(k * math.pi / 6), 0) for k, r in enumerate(radii)]
    top = 30 * (2 + math.cos(math.pi / 6)) / 3 + 8
    points = (
        Node("shaft", (0, 0, 0), anchored=True),
        Node("key", (15, 0, 0)),
        Node("pivot", (60, top, 0), anchored=True),
        Node("roller", (0, top, 0)),
    )
    bars = Bar("camshaft", ("shaft", "key"), 15, ("Cam",)), Bar("arm", ("pivot", "roller"), 60, ("Follower",))
    contact = Condition("contact", "distance", ("roller", "profile"), 8)
    return around_freeform(
        "cam-follower", Freeform(points, bars, (Spline.loop("profile", ring, "camshaft"),), (contact,))
    )


def pin_in_slot() -> Assembly:
    """A crank of 20 pushes a pin along a wavy slot, by a rod of 65."""
    slot = Spline("slot", [(35, -12, 0), (50, 22, 0), (65, 0, 0), (80, -22, 0), (95, 12, 0)])
    x = 20**2 / (2 * 65)
    y = math.sqrt(20**2 - x**2)
    points = Node("shaft", (0, 0, 0), anchored=True), Node("crank pin", (x, y, 0)), Node("pin", (65, 0, 0), "slot")
    bars = Bar("crank", ("shaft", "crank pin"), 20, ("Crank",)), Bar("rod", ("crank pin", "pin"), 65, ("Rod",))
    return around_freeform("pin-in-slot", Freeform(points, bars, (slot,)))


def terrain(name: str, x: float, y: float, phase: float, spans: int = 1, height: float = 8) -> Spline:
    """A wavy bicubic surface, 80 square and centred over (x, y), with this many knot spans each way."""
    knots = np.clip(np.arange(spans + 7) - 3, 0, spans) / spans
    along = np.convolve(knots[1:-1], np.ones(3) / 3, "valid")
    u, v = np.meshgrid(along, along, indexing="ij")
    z = height * np.sin(4 * u + phase) * np.cos(3 * v - phase)
    return Spline(name, np.stack([x + 80 * (u - 0.5), y + 80 * (v - 0.5), z], axis=-1))


def _middle(surface: Spline) -> tuple[float, float, float]:
    knots = surface.knots[0]
    x, y, z = BSpline(knots, BSpline(knots, surface.poles, 3)(knots[-1] / 2), 3)(knots[-1] / 2)
    return x, y, z


def three_surfaces(spans: int = 1) -> Assembly:
    """A rigid triangle with a corner on each of three surfaces, and two bars to the ground: six unknowns."""
    places = {"a": (-45, 0), "b": (45, 0), "c": (0, 70)}
    surfaces = [terrain(f"under {name}", *at, phase, spans) for phase, (name, at) in enumerate(places.items())]
    points = [Node(name, _middle(surface), surface.name) for name, surface in zip(places, surfaces, strict=True)]
    points += [Node("left", (-40, -14, -45), anchored=True), Node("right", (50, -24, -45), anchored=True)]
    at = {node.name: np.array(node.position) for node in points}
    pairs = (("a", "b"), ("b", "c"), ("c", "a"), ("left", "a"), ("right", "b"))
    bars = [Bar("-".join(pair), pair, float(np.linalg.norm(at[pair[0]] - at[pair[1]]))) for pair in pairs]
    plate = Face("plate", ("a", "b", "c"), ("Plate",))
    return around_freeform("three-surfaces", Freeform(tuple(points), tuple(bars), tuple(surfaces), faces=(plate,)))
