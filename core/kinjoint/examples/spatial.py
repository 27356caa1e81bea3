"""Mechanisms that leave the plane."""

from __future__ import annotations

import math

import numpy as np

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import cross, exp, unit
from kinjoint.model.assembly import Assembly
from kinjoint.model.builder import Builder


def bennett() -> Assembly:
    """Four skew hinges that move only because each length over the sine of its twist is the same."""
    twists = math.radians(30), math.radians(60)
    first = math.radians(70)
    ratio = math.sin((twists[1] + twists[0]) / 2) / math.sin((twists[1] - twists[0]) / 2)
    second = 2 * math.atan(ratio / math.tan(first / 2))
    model = Builder("bennett", "Frame")
    bodies = ("Frame", "Crank", "Coupler", "Rocker", "Frame")
    frame = np.eye(4)
    for index, angle in enumerate((first, second, -first, -second)):
        model.join("revolute", bodies[index], bodies[index + 1], frame[:3, 3], frame[:3, 2])
        twist = twists[index % 2]
        link = np.array([twist, 0, 0, 120 * math.sin(twist), 0, 0])
        frame = frame @ exp(np.array([0, 0, angle, 0, 0, 0])) @ exp(link)
    return model.build()


def sarrus() -> Assembly:
    """Two hinged legs at right angles, which let the top rise in a straight line."""
    model = Builder("sarrus", "Base")
    for side, out, axis in (("X", np.array([1, 0, 0]), (0, 1, 0)), ("Y", np.array([0, 1, 0]), (1, 0, 0))):
        model.join("revolute", "Base", f"Lower{side}", 40 * out, axis)
        model.join("revolute", f"Lower{side}", f"Upper{side}", 70 * out + (0, 0, 40), axis)
        model.join("revolute", f"Upper{side}", "Top", 40 * out + (0, 0, 80), axis)
    return model.build()


def stewart() -> Assembly:
    """A platform on six telescopic legs, each between two ball joints."""
    model = Builder("stewart", "Base")
    for leg in range(6):
        middle, side = math.radians(120 * (leg // 2)), 1 if leg % 2 else -1
        below, above = middle + side * math.radians(15), middle + side * math.radians(45)
        foot = np.array([100 * math.cos(below), 100 * math.sin(below), 0])
        head = np.array([70 * math.cos(above), 70 * math.sin(above), 120])
        model.join("spherical", "Base", f"Barrel{leg + 1}", foot, head - foot)
        model.join("prismatic", f"Barrel{leg + 1}", f"Rod{leg + 1}", (foot + head) / 2, head - foot)
        model.join("spherical", f"Rod{leg + 1}", "Platform", head, head - foot)
    return model.build()


def hooke() -> Assembly:
    """Two shafts at 30 degrees, joined by a cross."""
    model = Builder("hooke", "Frame")
    driven = np.array([math.cos(math.radians(30)), math.sin(math.radians(30)), 0])
    second_pin = unit(cross(driven, np.array([0.0, 0, 1])))
    model.join("revolute", "Frame", "Input", (-70, 0, 0), (1, 0, 0), name="InputBearing")
    model.join("revolute", "Input", "Cross", (0, 0, 25), (0, 0, 1), name="InputPin")
    model.join("revolute", "Cross", "Output", 25 * second_pin, second_pin, name="OutputPin")
    model.join("revolute", "Frame", "Output", 70 * driven, driven, name="OutputBearing")
    return model.build()


def geared_screw() -> Assembly:
    """A pinion turns a wheel of twice its radius, whose screw drives a carriage by 4 a turn."""
    model = Builder("geared-screw", "Frame")
    pinion, wheel = Pose((-45, 0, 0)), Pose()
    model.constrain("revolute", "Frame", "Pinion", pinion, pinion, name="PinionBearing")
    model.constrain("revolute", "Frame", "Wheel", wheel, wheel, name="WheelBearing")
    model.constrain("gear", "Pinion", "Wheel", pinion, wheel, name="Mesh", value=0.5)
    model.join("prismatic", "Frame", "Carriage", (30, 0, 50), name="Guide")
    model.join("screw", "Carriage", "Wheel", (0, 0, 50), name="Thread", value=4)
    return model.build()
