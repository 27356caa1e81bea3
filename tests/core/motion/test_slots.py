"""Pins in slots: as drivers, and where two pins of one part meet."""

import math

import numpy as np
import pytest

from kinjoint import Driver, Pose, analyze, reach, simulate
from kinjoint.formats.motion_data import joint_columns
from kinjoint.model.builder import Builder
from kinjoint.motion.posing import Poser
from linkages import hinges, tilted


def slot(model, kind, slotted, pinned, at, along, name):
    if kind == "pin-slot":
        frame = Pose.along(at, (0, 0, 1), along)
        model.constrain(kind, slotted, pinned, frame, frame, name)
    elif kind == "point-line-coincident":
        model.join(kind, pinned, slotted, at, along, name=name)
    else:
        model.constrain(kind, pinned, slotted, Pose.along(at), Pose.along(at, np.cross((0, 0, 1), along)), name)


def scissor(kind="line-plane-coincident"):
    width, height = 150 * math.cos(math.pi / 6), 75
    model = hinges(
        "scissor",
        ("Foot", "Frame", "A", 0j),
        ("Middle", "A", "B", complex(width, height) / 2),
        ("Top", "B", "Table", height * 1j),
    )
    slot(model, kind, "Frame", "B", (width, 0, 0), (1, 0, 0), "Lower")
    slot(model, kind, "Table", "A", (width, height, 0), (1, 0, 0), "Upper")
    return model.build()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("degrees", "steps"), [(60, 6), (360, 120), (59.999, 3), (120, 2)])
def test_a_scissor_lifts_table_stays_level_as_its_arms_pass_upright(degrees, steps, seed):
    motion = simulate(tilted(scissor(), seed)[0], Driver.between("Foot", 0, math.radians(degrees)), steps=steps)
    assert motion.stop is None
    assert np.abs(motion.moves("Table")[:, :3, :3] - np.eye(3)).max() < 1e-5


@pytest.mark.parametrize("kind", ["pin-slot", "point-line-coincident", "line-plane-coincident"])
def test_a_ladder_is_driven_by_its_foot_along_the_floor(kind):
    model = Builder("ladder", "Frame")
    model.join("planar", "Frame", "Ladder", (0, 0, 0))
    slot(model, kind, "Frame", "Ladder", (30, 0, 0), (1, 0, 0), "Floor")
    slot(model, kind, "Frame", "Ladder", (0, 40, 0), (0, 1, 0), "Wall")
    model.mark("foot", "Ladder", (30, 0, 0))
    model.mark("top", "Ladder", (0, 40, 0))
    analysis = analyze(model.build())
    motion = simulate(analysis, Driver.between("Floor", 0, 10), steps=5)
    foot = motion.trace("foot")[:, 0]
    assert np.abs(foot - 30) == pytest.approx(np.linspace(0, 10, 6))
    assert motion.trace("top")[:, 1] == pytest.approx(np.sqrt(50**2 - foot**2))
    assert [column.name for column in joint_columns(motion)] == ["Floor slide"]
    swept = simulate(analysis)
    assert swept.stop is None and np.ptp(swept.trace("foot")[:, 0]) > 20
    assert [handle.slide for handle in Poser(analysis).handles] == [True]


def test_a_slide_is_followed_further_than_the_folded_linkage_is_large():
    crank = 20 * (1 + 1j) / math.sqrt(2)
    model = hinges("isosceles", ("In", "Frame", "Crank", 0j), ("Knee", "Crank", "Rod", crank))
    slot(model, "pin-slot", "Frame", "Rod", (2 * crank.real, 0, 0), (1, 0, 0), "Slot")
    found = reach(model.build(), "Slot")
    assert np.add([found.low, found.high], 2 * crank.real) == pytest.approx([-40, 40], abs=1e-3)


def test_a_pin_saved_at_the_end_of_its_travel_says_why_it_stops():
    model = hinges("lever", ("In", "Frame", "Crank", 0j), ("Out", "Frame", "Lever", -50 + 0j))
    slot(model, "pin-slot", "Lever", "Crank", (20, 0, 0), (1, 0, 0), "Slot")
    motion = simulate(model.build(), Driver.between("Slot", 0, -20))
    assert motion.stop and "dead point of this driver" in motion.warnings[-1]
