"""Quantities with units in options and in calls, and commands that fail half way."""

import json
import os
from dataclasses import replace

import pytest

import kinjoint
from kinjoint import KinJointError
from kinjoint.errors import LIMITS
from kinjoint_wb.cli.main import main, run_here


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    kinjoint.save(kinjoint.example("crank-rocker"), "m.json")


def result(words):
    status, output, error = run_here([*words.split(), "--json", "-"])
    assert status == 0, error
    return json.loads(output)


def test_options_take_units():
    assert result("simulate m.json --duration 500ms --drive CrankPivot=0:90deg --steps 2")["time"] == [0, 0.25, 0.5]
    boxed = result("edit m.json --box -2,5cm -30mm 0.13m 3in")["points"]["a"]
    assert boxed == pytest.approx(result("edit m.json --box -25 -30 130 76.2")["points"]["a"])
    assert boxed != pytest.approx(result("edit m.json")["points"]["a"])
    assert "'1,000' could mark" in run_here(["edit", "m.json", "--pin", "1,000"]).error
    assert "is no density" in run_here(["export", "m.json", "-o", "m.urdf", "--density", "2mm"]).error


def test_calls_take_units():
    assert kinjoint.Choices("0,1 in").clearance == pytest.approx(2.54)
    assert kinjoint.simulate(kinjoint.load("m.json"), duration="2min").time[-1] == 120


def test_a_bad_option_gets_one_line(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["simulate", "m.json", "--steps", "many"])
    assert capsys.readouterr().err.count("\n") == 1


def test_a_command_whose_last_file_fails_writes_none():
    error = run_here(["simulate", "m.json", "--csv", "a.csv", "--html", "a.html", "--json", "long" * 99]).error
    assert (error[:12], os.listdir()) == ("Cannot write", ["m.json"])


def test_models_built_in_code_and_motions_have_limits(monkeypatch):
    model = kinjoint.load("m.json")
    monkeypatch.setitem(LIMITS, "poses of moving parts", 3000)
    with pytest.raises(KinJointError, match="poses of moving parts"):
        kinjoint.simulate(model, steps=1000)
    with pytest.raises(KinJointError, match="50,000 bodies"):
        replace(model, bodies=model.bodies * 12_501)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_what_fuzzing_found_beyond_the_parsers():
    with pytest.raises(KinJointError, match="Correct the driver"):
        kinjoint.simulate(kinjoint.load("m.json"), kinjoint.Driver("CrankPivot", "1e308*sin(180*pi*time)"))
    pliers = kinjoint.example("pliers")
    joints = [replace(c, kind="constant-velocity") if c.name == "Joint1" else c for c in pliers.constraints]
    assert kinjoint.analyze(replace(pliers, constraints=joints)).conflicts == ()
