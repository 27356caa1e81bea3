"""Mechanisms from the literature, as models."""

import cmath
import math
from dataclasses import replace

import numpy as np

from kinjoint import Pose
from kinjoint.model.builder import Builder
from variations import random_pose


def xyz(point, z=0.0):
    return point.real, point.imag, z


def apex(start, near, end, far):
    base = abs(end - start)
    along = (near**2 - far**2 + base**2) / (2 * base)
    return start + (end - start) / base * complex(along, math.sqrt(near**2 - along**2))


def rounded(model, digits):
    """Each joint as a file with so many decimals would hold it: a point, and another 100 along its axis."""

    def frame(pose):
        origin, axis = pose.matrix[:3, 3], pose.matrix[:3, 2]
        return Pose.along(origin.round(digits), (origin + 100 * axis).round(digits) - origin.round(digits))

    frames = (frame(model.body(c.bodies[0]).pose @ c.frames[0]) for c in model.constraints)
    constraints = [replace(c, frames=(each, each)) for c, each in zip(model.constraints, frames, strict=True)]
    return replace(model, bodies=[replace(body, pose=Pose()) for body in model.bodies], constraints=constraints)


def scattered(model, seed):
    random = np.random.default_rng(seed)
    return replace(model, bodies=[b if b.grounded else replace(b, pose=random_pose(random)) for b in model.bodies])


def loop(name, kinds, places, axes):
    model, bodies = Builder(name, "L0"), [f"L{n % len(kinds)}" for n in range(len(kinds) + 1)]
    for number, (kind, place, axis) in enumerate(zip(kinds, places, axes, strict=True)):
        model.join(kind, bodies[number], bodies[number + 1], place, axis, name=f"J{number + 1}")
    return model.build()


def spherical_four_bar():
    axes = np.array([(0, 0, 1), (0.35, 0.1, 0.93), (0.55, 0.75, 0.37), (0.87, 0.03, 0.5)])
    return loop("spherical", ["revolute"] * 4, 60 * axes, axes)


def bricard(seed):
    """Any three hinges, and the same three turned half way round a line."""
    places, axes = np.random.default_rng(seed).normal(size=(2, 3, 3))
    half_turn = np.array([-1, -1, 1])
    return loop(
        "bricard", ["revolute"] * 6, 50 * np.vstack([places, places * half_turn]), np.vstack([axes, axes * half_turn])
    )


def rssr(crank=20.0):
    places = [(0, 0, 0), (crank, 0, 0), (70, 30, 55), (70, 30, 0)]
    return loop("rssr", ["revolute", "spherical", "spherical", "revolute"], places, [(0, 0, 1)] * 3 + [(0, 1, 0)])


def peaucellier():
    """The point P runs on the line x = (100 * 100 - 45 * 45) / 80."""
    model, pivot = Builder("peaucellier", "G"), 40 + 0j
    q = pivot + cmath.rect(40, 0.5)
    a, b = apex(0j, 100, q, 45), apex(q, 45, 0j, 100)
    for first, second, at in (
        *(("G", "Crank", pivot), ("G", "LA", 0j), ("G", "LB", 0j), ("Crank", "QA", q), ("Crank", "QB", q)),
        *(("LA", "QA", a), ("LA", "AP", a), ("LB", "QB", b), ("LB", "BP", b), ("AP", "BP", a + b - q)),
    ):
        model.join("revolute", first, second, xyz(at), name=first + second)
    model.mark("P", "AP", xyz(a + b - q))
    return model.build()


def scissor(stages):
    model, width, rise = Builder("scissor", "G"), 100 * math.cos(0.5), 100 * math.sin(0.5)
    model.join("prismatic", "G", "Shoe", (width, 0, 0), (1, 0, 0), name="Slide")
    left, right = "G", "Shoe"
    for n in range(stages):
        model.join("revolute", left, f"A{n}", (0, n * rise, 0))
        model.join("revolute", right, f"B{n}", (width, n * rise, 0))
        model.join("revolute", f"A{n}", f"B{n}", (width / 2, (n + 0.5) * rise, 0))
        left, right = f"B{n}", f"A{n}"
    model.join("revolute", left, "Table", (0, stages * rise, 0))
    model.join("revolute", right, "Runner", (width, stages * rise, 0))
    model.join("prismatic", "Table", "Runner", (width, stages * rise, 0), (1, 0, 0))
    model.mark("top", "Table", (0, stages * rise, 0))
    return model.build()


def flat_vertex(degrees=60):
    """One vertex of a Miura sheet: a straight crease West to East, and two that lean by this angle."""
    turns = np.radians([0, degrees, 180, -degrees])
    axes = np.c_[np.cos(turns), np.sin(turns), 0 * turns]
    return loop("miura", ["revolute"] * 4, 40 * axes, axes)


def delta():
    """Arms of 100 on a base of 80, rods of 250, and a plate of 30. It is saved with the arms level."""
    model, low = Builder("delta", "Base"), -math.sqrt(250**2 - 150**2)
    for leg in range(3):
        out = cmath.rect(1, math.tau * leg / 3)
        model.join("revolute", "Base", f"Arm{leg}", xyz(80 * out), xyz(1j * out), name=f"Motor{leg}")
        for side in (-20, 20):
            model.join("spherical", f"Arm{leg}", f"Rod{leg}{side}", xyz(out * (180 + 1j * side)))
            model.join("spherical", f"Rod{leg}{side}", "Plate", xyz(out * (30 + 1j * side), low))
    model.mark("tool", "Plate", (0, 0, low))
    return model.build()


def five_link():
    model, random = Builder("five-link", "Body"), np.random.default_rng(3)
    for rod in range(5):
        outer = np.array([0, 400, 0]) + random.uniform(-90, 90, 3)
        model.join("spherical", "Body", f"Rod{rod}", outer * (2, 0, 1) + random.uniform(-30, 30, 3))
        model.join("spherical", f"Rod{rod}", "Knuckle", outer)
    return model.build()


def planetary(sun, planet):
    """With its ring held, and three planets."""
    model, centre = Builder("planetary", "Ring"), Pose()
    for part in ("Sun", "Carrier"):
        model.constrain("revolute", "Ring", part, centre, centre, name=part + "Bearing")
    for number in range(3):
        at, name = Pose(xyz(cmath.rect(sun + planet, math.tau * number / 3))), f"Planet{number}"
        model.constrain("revolute", "Carrier", name, at, at, name=f"Pin{number}")
        model.constrain("gear", "Sun", name, centre, at, value=sun / planet)
        model.constrain("belt", "Ring", name, centre, at, value=(sun + 2 * planet) / planet)
    return model.build()


def excavator():
    """A cab that slews, and a boom and a stick that each have a ram."""
    model, y = Builder("excavator", "Base"), (0, 1, 0)
    model.join("revolute", "Base", "Cab", (0, 0, 0), name="Slew")
    for carrier, part, hinge, foot, head in (
        ("Cab", "Boom", (20, 0, 30), (45, 0, 10), (70, 0, 75)),
        ("Boom", "Stick", (140, 0, 130), (70, 0, 120), (140, 0, 165)),
    ):
        model.join("revolute", carrier, part, hinge, y, name=part + "Hinge")
        model.join("revolute", carrier, part + "Barrel", foot, y)
        model.join(
            "prismatic",
            part + "Barrel",
            part + "Rod",
            foot,
            np.subtract(head, foot),
            name=part + "Ram",
            slide_limits=(-12, 15),
        )
        model.join("revolute", part + "Rod", part, head, y)
    model.mark("tip", "Stick", (200, 0, 20))
    return model.build()


def arm(count, **limits):
    """In the plane, with links of 10 in a gentle arc."""
    model, at = Builder("arm", "L0"), 0j
    for number in range(count):
        model.join("revolute", f"L{number}", f"L{number + 1}", xyz(at), name=f"J{number + 1}", **limits)
        at += cmath.rect(10, (number + 1) * 1.5 / count)
    model.mark("tip", f"L{count}", xyz(at))
    return model.build()
