"""Drives from solids and by the user's word: typed, stored, and handed on."""

import json
import math
from xml.etree import ElementTree

import numpy as np
import pytest

import cams
import kinjoint_wb
from kinjoint import Choices, Coupling, Driver
from machines import document_of
from workshop import needs_assembly


def report(cli, *words):
    return json.loads(cli(*words, "--json", "-").stdout)


def test_a_vise_from_step_closes_when_its_handle_turns_and_a_robot_gets_its_travel(cli, tmp_path):
    cli("example", "vise", "-o", "vise.step")
    found = report(cli, "analyze", "vise.step")
    ends = {joint["name"]: joint["travel"] for joint in found["joints"]}
    assert (found["mobility"], found["questions"]) == (1, [])
    assert (ends["Slider1"], ends["Hinge1"]) == (
        pytest.approx([-16, 20], abs=0.02),
        pytest.approx([-1800, 1440], abs=2),
    )
    stop = report(cli, "simulate", "vise.step", "--drive", "Hinge1=0:-3600", "--stop-at-clash")["stop"]
    assert (stop["kind"], stop["time"]) == ("clash", pytest.approx(0.5, abs=0.005))
    cli("export", "vise.step", "-o", "vise.urdf")
    limit = ElementTree.parse(tmp_path / "vise.urdf").find("joint[@name='Slider1']/limit")
    assert float(limit.get("upper")) - float(limit.get("lower")) == pytest.approx(0.036, abs=1e-4)


@pytest.mark.parametrize("suffix", ["step", pytest.param("FCStd", marks=needs_assembly)])
def test_the_solids_of_the_geneva_example_give_its_law(cli, suffix, tmp_path):
    cli("example", "geneva", "-o", f"geneva.{suffix}")
    analysis = kinjoint_wb.analyze(kinjoint_wb.open_document(tmp_path / f"geneva.{suffix}"))
    motion = kinjoint_wb.simulate(analysis, Driver.between(analysis.joint("Frame", "Crank").name, 0, math.tau))
    wheel = motion.joint(analysis.joint("Frame", "Wheel").name)
    assert wheel == pytest.approx(cams.geneva_turn(4, math.tau * motion.time), abs=0.01)


def test_a_typed_coupling_is_stored_in_the_copy_and_in_the_model(cli, tmp_path):
    cli("example", "pliers", "-o", "m.json")
    assert "Use one of: Joint1" in cli("analyze", "m.json", "--couple", "Jont1", "Joint2", "2", status=2).stderr
    kinjoint_wb.save(document_of(cams.flat_follower(20, 5)), tmp_path / "cam.FCStd")
    words = "--without", "cams", "--couple", "Hinge1", "Slider1", "0:0;180:7;360:0"
    cli("analyze", "cam.FCStd", *words, "-o", "kept.FCStd")
    cli("export", "kept.FCStd", "-o", "kept.json")
    for file in ("kept.FCStd", "kept.json"):
        found = report(cli, "analyze", file)
        (slide,) = (joint for joint in found["joints"] if joint["name"] == "Slider1")
        assert (found["mobility"], slide["travel"]) == (1, pytest.approx([0, 7], abs=1e-3))
    assert "make no cam" in cli("analyze", "cam.FCStd", "--pair", "Frame", "Cam", "cam", status=2).stderr


def test_a_stored_coupling_whose_joint_is_gone_is_listed_as_ignored():
    document = document_of(cams.flat_follower(20, 5))
    kinjoint_wb.set_choices(document, Choices(without="cams", couplings=[Coupling("Hinge1", "Slider9", 2.0)]))
    analysis = kinjoint_wb.analyze(document)
    assert analysis.mobility == 2 and "Slider9" in analysis.ignored[0].message


@needs_assembly
@pytest.mark.parametrize(
    "couplings",
    [[], [Coupling("Hinge1", "Slider1", 0.5)], [Coupling("Hinge1", "Slider1", table=[(-1, 2), (0, 0), (3, 1)])]],
)
def test_a_cam_or_a_coupling_moves_the_same_after_make_assembly(couplings):
    document = document_of(cams.flat_follower(20, 5))
    kinjoint_wb.set_choices(document, Choices(without=["cams"] * bool(couplings), couplings=couplings))
    driver = Driver.between("Hinge1", 0, 2)
    before = kinjoint_wb.simulate(document, driver)
    notes = " ".join(kinjoint_wb.make_assembly(document))
    assert "Read back" not in notes and ("is not written" in notes) != any(each.ratio for each in couplings)
    after = kinjoint_wb.simulate(document, driver)
    assert (after.analysis.assembly.source, after.analysis.mobility, after.analysis.ignored) == ("constraints", 1, ())
    assert after.joint("Slider1") == pytest.approx(before.joint("Slider1"), abs=0.02)


@needs_assembly
def test_native_joints_get_the_travel_as_their_limits(cli, tmp_path):
    cli("example", "vise", "-o", "vise.step")
    cli("export", "vise.step", "-o", "vise.FCStd")
    model = kinjoint_wb.read_assembly(kinjoint_wb.open_document(tmp_path / "vise.FCStd"))
    (slider,) = (each for each in model.constraints if each.label == "Slider1")
    assert np.ptp(slider.slide_limits) == pytest.approx(36, abs=0.05)
