"""Mechanisms that move through a thread or a slot. The workbench draws their solids from the same sizes."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly
from kinjoint.model.builder import Builder
from kinjoint.model.law import Coordinate, Law

# The vise's jaws stand `OPENING` apart, and can open by `ROOM` more.
LEAD, OPENING, ROOM = 4.0, 20.0, 16.0
SLOTS, CENTRES = 4, 60.0
_ROWS = 61


def vise() -> Assembly:
    """A right-hand screw of 4 a turn pushes a jaw along X."""
    model = Builder("vise", "Frame")
    model.join("revolute", "Frame", "Screw", (0, 0, 0), (1, 0, 0), name="Handle")
    model.join("prismatic", "Frame", "Jaw", (50, 0, -16), (1, 0, 0), name="Guide", slide_limits=(-ROOM, OPENING))
    model.join("screw", "Jaw", "Screw", (38, 0, 0), (1, 0, 0), name="Thread", value=LEAD)
    return model.build()


def geneva() -> Assembly:
    """A crank moves a wheel of four slots on by a quarter for each turn. It is saved half way through a step."""
    model = Builder("geneva", "Frame")
    pivots = {"Crank": Pose(), "Wheel": Pose((CENTRES, 0, 0))}
    for body, pivot in pivots.items():
        model.constrain("revolute", "Frame", body, pivot, pivot, name=f"{body}Pivot")
    crank, wheel = (Coordinate(f"{body}Pivot", ("Frame", body), (pivot, pivot)) for body, pivot in pivots.items())
    share, half = math.sin(math.pi / SLOTS), math.pi / 2 - math.pi / SLOTS
    turns = np.linspace(-half, half, _ROWS)
    steps = -np.arctan2(share * np.sin(turns), 1 - share * np.cos(turns))
    slopes = share * (share - np.cos(turns)) / (1 - 2 * share * np.cos(turns) + share**2)
    table = (*np.column_stack([turns, steps, slopes]).tolist(), (math.tau - half, float(steps[-1]), 0.0))
    return replace(model.build(), laws=(Law("Step", crank, wheel, table, repeats=True, touching=("Crank", "Wheel")),))
