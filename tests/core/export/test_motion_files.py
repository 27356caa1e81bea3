"""Drivers as users give them, and the files that a motion is written to."""

import csv
import json
import math
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

import kinjoint
from kinjoint import Driver, KinJointError, example, export_motion, simulate
from kinjoint.model.driver import Timing
from kinjoint.motion.posing import Poser


@pytest.mark.parametrize(
    ("drivers", "message"),
    [
        (["Crank"], "CrankPivot"),
        ([Driver("CrankPivot", "time", coordinate="slide")], "cannot slide"),
        ([Driver("CrankPivot", "1/(time-0.5)")], "no value at time 0.5"),
        ([Driver("CrankPivot", "1e9*time")], "less far"),
        ([Driver("CrankPivot", "time"), Driver("CrankPivot", "2*time")], "more than one driver"),
        ([Driver.between("CrankPivot", 2, 3)], "first frame cannot be reached"),
    ],
)
def test_a_driver_that_cannot_be_used_is_refused_by_name(drivers, message):
    with pytest.raises(KinJointError, match=message):
        simulate(example("triple-rocker"), drivers)


@pytest.mark.parametrize(
    "details",
    [
        {},
        {"formula": "__import__('os')"},
        {"table": [(0, 1), (0, 2)]},
        {"table": [1, 2]},
        {"table": [(0, 1), (1, math.nan)]},
    ],
)
def test_a_malformed_driver_is_an_error(details):
    with pytest.raises(KinJointError):
        Driver("Hinge", **details)


def test_drivers_that_fight_stop_at_once_and_say_why():
    motion = simulate(example("crank-rocker"), [Driver("CrankPivot", "time"), Driver("RockerPivot", "0*time")])
    assert (len(motion.time), motion.stop.kind) == (1, "locked")
    assert "more drivers than freedoms" in str(motion)


def test_a_models_own_drivers_survive_saving(tmp_path):
    driver = Driver("CrankPivot", table=[(2, 0), (3, 90), (4, 90), (6, 0)], degrees=True)
    kinjoint.save(replace(example("crank-rocker"), drivers=[driver], timing=Timing(2, 6, 4)), tmp_path / "m.json")
    motion = simulate(kinjoint.load(tmp_path / "m.json"))
    assert motion.time.tolist() == [2, 3, 4, 5, 6]
    assert np.degrees(motion.joint("CrankPivot")) == pytest.approx([0, 90, 90, 45, 0])


def renamed(text):
    model = example("slider-crank")
    return replace(
        model, name=text, constraints=[replace(c, label=text) if c.name == "Guide" else c for c in model.constraints]
    )


def test_csv_has_named_columns_with_units_and_no_formulas(tmp_path):
    export_motion(
        simulate(renamed('=1+1,"x"'), Driver.at_speed("CrankPivot", 90, degrees=True), steps=3), tmp_path / "m.csv"
    )
    rows = list(csv.DictReader((tmp_path / "m.csv").open()))
    assert [float(row["CrankPivot turn [deg]"]) for row in rows] == pytest.approx([0, 30, 60, 90])
    assert float(rows[1]["a vx [mm/s]"]) == pytest.approx(-20 * math.pi / 2)
    assert float(rows[1]['\'=1+1,"x" slide speed [mm/s]']) == pytest.approx(-20 * math.pi / 2)


def test_names_stay_text_in_the_page_and_in_a_plot(tmp_path):
    name, tags, texts = "</script><img src=x>$a^$", [], []
    motion = simulate(renamed(name), steps=4)
    export_motion(motion, tmp_path / "m.html")
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = (
        lambda tag, attributes: tags.append((tag, dict(attributes))),
        texts.append,
    )
    parser.feed((tmp_path / "m.html").read_text("utf-8"))
    assert name in texts and not [
        tag for tag, attributes in tags if tag == "img" or {"src", "href"} & attributes.keys()
    ]
    export_motion(motion, tmp_path / "m.svg")
    assert "<img" not in (tmp_path / "m.svg").read_text().replace("<!--  </script><img", "")


def test_a_gif_and_png_frames_show_the_motion(tmp_path):
    motion = simulate(example("crank-rocker"), steps=4)
    export_motion(motion, tmp_path / "m.gif")
    export_motion(motion, tmp_path / "m.png")
    frames = [np.array(Image.open(path)) for path in sorted(tmp_path.glob("m-*.png"))]
    assert Image.open(tmp_path / "m.gif").n_frames == len(frames) == 5
    assert (frames[0] != frames[2]).mean() > 0.02 > (frames[0] != frames[4]).mean()


def test_a_handle_for_each_freedom_poses_the_mechanism():
    assert [handle.slide for handle in Poser(kinjoint.analyze(example("stewart"))).handles] == [True] * 6
    poser = Poser(kinjoint.analyze(example("triple-rocker")))
    moves, reason = poser.pose([0.3])
    assert (len(poser.handles), moves["Rocker"][1, 0], reason) == (1, pytest.approx(math.sin(0.3)), "")
    assert "no further" in poser.pose([3])[1]


def test_the_command_line_drives_in_degrees_and_reports_a_stop(cli, tmp_path):
    cli("example", "triple-rocker", "-o", "m.json")
    data = json.loads(cli("simulate", "m.json", "--drive", "CrankPivot=0:90", "--steps", 9, "--json", "-").stdout)
    assert (len(data["time"]), data["stop"]["values"]) == (7, [pytest.approx(62.72, abs=0.005)])
    assert data["traces"]["a"][3] == pytest.approx([60 * math.cos(math.pi / 6), 30, 0])
    assert data["poses"]["Crank"][6] == pytest.approx([0, 0, 0, 0, 0, 0.5, math.sqrt(0.75)], abs=1e-9)
    assert (
        "Find RockerPin"
        in cli("simulate", "m.json", "--drive", "CrankPivot=20*sin(time)", "--plan", "--plot", "p.png").stdout
    )
    assert Image.open(tmp_path / "p.png").width > 500
    for words, message in (
        (["--drive", "CrankPivot=0:9kg"], "Write values like"),
        (["--steps", 0], "whole number"),
        (["--clashes"], "no solids"),
    ):
        assert message in cli("simulate", "m.json", *words, status=2).stderr
