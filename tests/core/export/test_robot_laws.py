"""Couplings and laws in MuJoCo and yourdfpy."""

import re

import numpy as np
import pytest

from kinjoint import Coupling, Driver, analyze, coupled, example, export_robot, simulate
from kinjoint.model.builder import Builder
from robots import Simulator, cuts, load_urdf, urdf_miss


def cam(**rule):
    model = Builder("cam", "Frame")
    model.join("revolute", "Frame", "Cam", (0, 0, 0), name="Turn")
    model.join("prismatic", "Follower", "Frame", (0, 40, 0), (0, -1, 0), name="Lift")
    return analyze(coupled(model.build(), Coupling("Turn", "Lift", **rule)))


def test_a_ratio_is_a_mimic_and_an_equality(tmp_path):
    analysis = cam(ratio=-7.0)
    motion = simulate(analysis, Driver.between("Turn", 0, 3), steps=6)
    assert not cuts(export_robot(analysis, tmp_path / "r.urdf"))
    assert load_urdf(tmp_path / "r.urdf").num_actuated_joints == 1 and urdf_miss(tmp_path / "r.urdf", motion) < 1e-8
    export_robot(analysis, tmp_path / "r.xml")
    simulator = Simulator(tmp_path / "r.xml", analysis)
    assert simulator.follow(motion) < 1e-6 and simulator.mobility() == 1


def test_mujoco_follows_a_law_as_closely_as_the_note_says(tmp_path):
    turns = np.linspace(-1, 2, 31)
    analysis = cam(table=np.c_[turns, 20 * np.sin(turns)].tolist())
    (note,) = (note for note in export_robot(analysis, tmp_path / "r.xml") if "polynomial" in note)
    simulator, misses = Simulator(tmp_path / "r.xml", analysis), []
    motion = simulate(analysis, Driver.between("Turn", -1, 2), steps=30)
    assert simulator.follow(motion) < 0.01
    sense = np.sign(simulator.data.joint("Lift").qpos[0])
    for turn in turns:
        simulator.data.joint("Turn").qpos, simulator.data.joint("Lift").qpos = turn, sense * 0.02 * np.sin(turn)
        simulator.update()
        misses.append(abs(simulator.gaps()[0]) / np.ptp(0.02 * np.sin(turns)))
    assert 100 * max(misses) == pytest.approx(float(re.search(r"([\d.]+) %", note)[1]), rel=0.2)


def test_what_a_format_cannot_hold_of_a_geneva_drive_is_said(tmp_path):
    assert any("cannot repeat" in note for note in export_robot(example("geneva"), tmp_path / "r.xml"))
    assert "Step" in cuts(export_robot(example("geneva"), tmp_path / "r.urdf"))[0]
