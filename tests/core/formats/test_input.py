"""Models as people save them, quantities as they type them, odd names, and the limits."""

import csv
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import kinjoint
from commands import ROOT
from kinjoint import KinJointError
from kinjoint.errors import LIMITS, UnknownNameError
from kinjoint.formats.motion_data import motion_csv
from kinjoint.geometry.quantities import quantity
from kinjoint.model.driver import MOST_STEPS
from kinjoint_wb.cli.main import run_here
from mutation import four_bar_asmt


@pytest.mark.parametrize(
    ("typed", "kind", "value"),
    [
        (" 0,2 MM", "length", 0.2),
        ("\N{MINUS SIGN}.5in", "length", -12.7),
        ('2"', "length", 50.8),
        ("50\N{MICRO SIGN}m", "length", 0.05),
        ("0,125", "length", 0.125),
        (1e-7, "length", 1e-7),
        ("3.14159265rad", "angle", 180),
        ("90\N{NO-BREAK SPACE}º", "angle", 90),
        ("250ms", "time", 0.25),
        ("7.85 g/cm³", "density", 7850),
        ("0.284lb/in^3", "density", 7861.093),
        ("110%", "number", 1.1),
    ],
)
def test_a_quantity(typed, kind, value):
    assert quantity(typed, kind, "--x") == pytest.approx(value)


@pytest.mark.parametrize("typed", ["", "mm", "nan", "inf", "1e999", "90deg", "1,000", "1 000", "1.2.3", "5 kg", None])
def test_what_is_no_length(typed):
    with pytest.raises(KinJointError, match="--x: "):
        quantity(typed, "length", "--x")


def test_an_edit_takes_units_and_decimal_commas(tmp_path):
    kinjoint.save(kinjoint.example("crank-rocker"), model := tmp_path / "m.json")

    def edited(move):
        status, output, error = run_here(["edit", str(model), "--move", move, "--json", "-"])
        return error if status else json.loads(output)["points"]["b"]

    plain = edited("b@90=2.54,-1.5")
    assert edited("b@0.25rev=0.1in,-0.15cm") == pytest.approx(plain) == edited("b@90°=2,54;-1,5")
    assert "'2deg' is no length" in edited("b=2deg,0")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_an_asmt_file_however_it_was_saved(tmp_path, encoding):
    text = four_bar_asmt().replace("Rocker", "Größe 1").replace("0.25", "0,25").replace("\n", "\r\n")
    (path := tmp_path / "mein Gerät.ASMT").write_bytes(text.encode(encoding))
    motion = kinjoint.simulate(kinjoint.load(path))
    assert motion.joint("Out") == pytest.approx([0, 0.125, 0.25, 0.375, 0.5])
    assert motion.poses("Größe 1")[:, :3] == pytest.approx(np.tile([100, 0, 0], (5, 1)))


@pytest.mark.parametrize("label", ["=1+1", '<b>"it\'s" & --> ]]>', "a\r=1+1\x01", "\ud800"])
def test_a_label_stays_text_in_every_file(tmp_path, label):
    pytest.importorskip("matplotlib")
    model = kinjoint.example("crank-rocker")
    hinges = [replace(model.constraints[0], label=label), *model.constraints[1:]]
    motion = kinjoint.simulate(replace(model, constraints=hinges, name=label), steps=2)
    for suffix in ("csv", "svg", "html", "json"):
        kinjoint.export_motion(motion, tmp_path / f"m.{suffix}")
    rows = list(csv.reader(io.StringIO(motion_csv(motion), newline=None)))
    assert (len(rows), [cell for cell in rows[0] if cell.startswith("=")]) == (4, [])
    assert ElementTree.parse(tmp_path / "m.svg").getroot().tag.endswith("svg")
    assert "<b>" not in (tmp_path / "m.html").read_text("utf-8")
    assert json.loads((tmp_path / "m.json").read_text("utf-8"))["name"] == label


def test_near_names_are_offered_in_one_line_whatever_their_case():
    names = [f"BOLT {n}" for n in range(50)] + ["Rocker arm", "two\nlines"]
    assert "Use one of: Rocker arm, " in str(UnknownNameError("part", "ROCKER", names))
    assert "Use one of: two\\nlines, " in str(UnknownNameError("part", "two lines", names))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", lambda: json.dumps({"format": 1, "bodies": [{}] * 50_001}), "more than 50,000 bodies"),
        ("a.json", lambda: json.dumps({"format": 1, "bodies": [], "constraints": [0] * 250_001}), "250,000 constr"),
        ("a.json", lambda: "[" * 1_000_000, "nested far deeper"),
        ("a.asmt", lambda: four_bar_asmt().replace("\tParts\n", "\tParts\n" + "\t\tPart\n" * 50_001), "50,000 bodies"),
    ],
)
def test_a_file_past_a_limit_is_refused_before_its_entries_are_read(tmp_path, name, text, message):
    (tmp_path / name).write_text(text())
    with pytest.raises(KinJointError, match=message):
        kinjoint.load(tmp_path / name)


def test_a_huge_file_is_not_read(tmp_path):
    with (tmp_path / "a.json").open("wb") as file:
        file.truncate(1_001_000_000)
    with pytest.raises(KinJointError, match="1,000 megabytes"):
        kinjoint.load(tmp_path / "a.json")


def test_frames_are_limited_and_a_file_that_wants_more_is_told(tmp_path, monkeypatch):
    motion = kinjoint.simulate(kinjoint.example("crank-rocker"), steps=100_000)
    assert len(motion.time) == 100_001
    monkeypatch.setitem(LIMITS, "poses to write", 400_000)
    with pytest.raises(KinJointError, match="poses to write"):
        kinjoint.export_motion(motion, tmp_path / "m.json")
    assert "1 to 100000" in run_here(["simulate", "unread.json", "--steps", "100001"]).error
    (tmp_path / "a.asmt").write_text(four_bar_asmt().replace("0.25", "1e-9"))
    assert "100,000 steps" in kinjoint.load(tmp_path / "a.asmt").warnings[0]


def test_the_manual_lists_the_limits():
    manual = (ROOT / "docs" / "input.md").read_text("utf-8")
    listed = {what: int(count.replace(",", "")) for count, what in re.findall(r"\| ([\d,]+) ([a-z ]+) \|", manual)}
    assert listed == {**LIMITS, "steps": MOST_STEPS}


def test_an_error_that_nothing_expected_is_still_one_line(monkeypatch):
    monkeypatch.setattr(kinjoint, "load", lambda path: {}["two\nlines"])
    status, _, error = run_here(["analyze", "a.json"])
    assert (status, "\n" in error, "KeyError" in error, "subject.py:" in error) == (2, False, True, True)


def test_a_whole_number_may_have_a_point(tmp_path):
    (tmp_path / "a.json").write_text('{"format": 1.0, "bodies": [], "timing": {"steps": 12.0}}')
    assert kinjoint.load(tmp_path / "a.json").timing.steps == 12
