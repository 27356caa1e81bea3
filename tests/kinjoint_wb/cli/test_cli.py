"""The command line on files that need no FreeCAD."""

import json
import os

import pytest


@pytest.fixture
def model(cli):
    cli("example", "crank-rocker", "-o", "model.json")
    return "model.json"


def test_the_json_report_has_the_keys_that_scripts_rely_on(cli, model):
    report = json.loads(cli("analyze", model, "--json", "-").stdout)
    counts = {"format": 1, "source": "constraints", "mobility": 1, "idle": 0, "instantaneous": 1, "redundant": 3}
    assert report.items() >= {**counts, "loose": [], "conflicts": [], "ignored": [], "warnings": []}.items()
    assert report["bodies"][0] == {"id": "Frame", "label": "Frame", "grounded": True}
    assert report["rigid_groups"][0] == ["Frame"]
    (pivot,) = (joint for joint in report["joints"] if joint["name"] == "RockerPivot")
    expected = {"bodies": ["Frame", "Rocker"], "type": "revolute", "axis": [0, 0, 1], "idle": False, "implied": False}
    assert pivot.items() >= {**expected, "evidence": ["RockerPivot"]}.items()
    assert pivot["origin"] == pytest.approx([100, 0, 0])


def test_text_goes_to_the_terminal_when_json_goes_to_a_file(cli, model, tmp_path):
    assert "Rocker turns about Z on Frame" in cli("analyze", model, "--json", "report.json").stdout
    assert json.loads((tmp_path / "report.json").read_text())["mobility"] == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["analyze", "absent.json"], "Cannot read absent.json"),
        (["analyze", "notes.txt"], "Give an .FCStd"),
        (["analyze", "model.json", "--json", "model.json"], "already the input"),
        (["analyze", "model.json", "--json", "no/where.json"], "folder that exists"),
        (["analyze", "model.json", "--ground", "Fram"], "Use one of: Frame"),
        (["analyze", "model.json", "-o", "out.FCStd"], "has no solids. Leave out --output"),
        (["example", "jansen", "--legs", "0", "-o", "x.json"], "cannot have 0 legs"),
        (["example", "jansn", "-o", "x.json"], "jansen"),
        (["example", "jansen", "-o", "x.obj"], ".json, .FCStd, .step or .stp"),
    ],
)
def test_a_bad_call_gets_one_line_and_writes_nothing(cli, model, tmp_path, words, message):
    done = cli(*words, status=2)
    assert (message in done.stderr, done.stderr.count("\n"), done.stdout) == (True, 1, "")
    assert os.listdir(tmp_path) == [model]


def test_a_freecad_that_is_missing_or_silent_is_an_error(cli):
    assert "KINJOINT_FREECAD" in cli("analyze", "a.FCStd", status=2, KINJOINT_FREECAD="./nowhere").stderr
    assert "without an answer" in cli("analyze", "a.FCStd", status=2, KINJOINT_FREECAD="true").stderr


def test_a_mechanism_of_points_and_bars_is_not_given_a_mobility(cli, model):
    cli("example", "piston", "-o", "piston.json")
    assert "Find its branches" in cli("analyze", "piston.json", status=2).stderr
    assert "1 skipped" in cli("check", ".").stdout
