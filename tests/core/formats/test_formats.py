"""Model files: what is read, what is refused, and what the refusal says."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import kinjoint
from kinjoint import Body, Constraint, KinJointError, Pose, analyze, example, load, save
from kinjoint.examples import EXAMPLES
from kinjoint.model.assembly import Ignored
from kinjoint.model.formula import parse_formula
from mutation import four_bar_asmt, outline


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_saved_model_loads_unchanged(name, tmp_path):
    save(example(name), tmp_path / "model.json")
    loaded, model = load(tmp_path / "model.json"), example(name)
    # A table is stored in degrees, which costs its last digit.
    tables = [np.array([law.table for law in each.laws]) for each in (loaded, model)]
    laws = [replace(law, table=own.table) for law, own in zip(loaded.laws, model.laws, strict=True)]
    assert replace(loaded, laws=laws) == model and tables[0] == pytest.approx(tables[1], abs=1e-12)


def test_every_field_survives_and_angles_are_stored_in_degrees(tmp_path):
    bodies = Body("a", Pose((1, 2, 3), (0, 0, 1, 0)), True, 'Größe "1"', ((0, 0, 0), (1, 2, 3)), Pose()), Body("b")
    constraints = (
        Constraint("c", "line-line-angle", ("a", "b"), value=math.pi / 2, label="<b>"),
        Constraint("d", "cylindrical", ("a", "b"), turn_limits=(None, math.pi), slide_limits=(-1, 2)),
    )
    model = kinjoint.Assembly(
        bodies, constraints, "all", ignored=[Ignored("x", "broken", "why")], warnings=["w"], unit="m"
    )
    save(model, tmp_path / "model.json")
    stored = json.loads((tmp_path / "model.json").read_text("utf-8"))
    assert (stored["format"], stored["constraints"][0]["value"], stored["constraints"][1]["turn_limits"]) == (
        1,
        90,
        [None, 180],
    )
    assert load(tmp_path / "model.json") == model


HINGE = """{"format": 1, "bodies": [{"id": "Frame", "grounded": true}, {"id": "Tür"}],
"constraints": [{"name": "Hinge", "kind": "revolute", "bodies": ["Frame", "Tür"],
"frames": [{"origin": [5, 0, 0], "z": [0, 1, 0]}, {"origin": [5, 0, 0], "z": [0, 1, 0]}]}]}"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_model_written_by_hand_loads_in_any_unicode(encoding, tmp_path):
    (tmp_path / "door.JSON").write_bytes(HINGE.replace("\n", "\r\n").encode(encoding))
    (joint,) = analyze(load(tmp_path / "door.JSON")).joints
    assert (joint.bodies, joint.axis) == (("Frame", "Tür"), pytest.approx((0, 1, 0)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 7', "format 7.*Update KinJoint"),
        ('"format": 1, ', "", "'format' must be a whole number"),
        ('"revolute"', '"revolut"', "Constraint 'Hinge': there is no kind called 'revolut'. Use one of: revolute"),
        ('"revolute"', '"gear"', "Constraint 'Hinge': 'value' must be a finite number, and is missing"),
        ('["Frame", "Tür"]', '["Frame", "Door"]', "Constraint 'Hinge': there is no body called 'Door'"),
        ('"grounded"', '"grouned"', "Body 'Frame': there is no key called 'grouned'"),
        ("true", '"yes"', "Body 'Frame': 'grounded' must be true or false"),
        ("[0, 1, 0]", "[0, 0, 0]", "Constraint 'Hinge'.*z axis that is not zero"),
        ("[5, 0, 0]", "[NaN, 0, 0]", "Constraint 'Hinge': 'origin' must be a list of 3 finite numbers"),
        ('{"id": "Tür"}', '{"id": "Frame"}', "2 bodies are called 'Frame'"),
        ('"name": "Hinge"', '"name": "A", "name": "B"', "'name' is given twice"),
        ("]}]}", "", "not valid JSON"),
        (HINGE, " ", "is empty"),
        (HINGE, "[1]", "no KinJoint model"),
    ],
)
def test_a_bad_model_is_refused_by_name(old, new, message, tmp_path):
    (tmp_path / "bad.json").write_text(HINGE.replace(old, new), "utf-8")
    with pytest.raises(KinJointError, match=message):
        load(tmp_path / "bad.json")


def placed(x=0, z=0):
    return "Position3D", (f"{x}\t0\t{z}",), "RotationMatrix", ("1\t0\t0", "0\t1\t0", "0\t0\t1")


def asmt(joint="RevoluteJoint", values=(), limits=(), z=0, motions=()):
    """The marker on the arm is 10 along X, by way of its part, its point and itself."""

    def markers(point, marker):
        return "RefPoints", ("RefPoint", (*placed(point), "Markers", ("Marker", ("Name", ("M",), *placed(marker)))))

    ends = "MarkerI", ("/Top/M",), "MarkerJ", ("/Top/my arm/M",)
    parts = "Parts", ("Part", ("Name", ("my arm",), *placed(5, z), *markers(3, 2)))
    bounds = [
        x for kind, sign, text in limits for x in (kind, ("Name", ("L",), *ends, "Limit", (text,), "Type", (sign,)))
    ]
    sets = (
        "ConstraintSets",
        ("Joints", (joint, ("Name", ("Pivot",), *ends, *values)), "Motions", motions, "Limits", tuple(bounds)),
    )
    return outline(
        "OndselSolver", "Assembly", ("Name", ("Top",), *placed(), *markers(10, 0), *parts, *sets, "ForceTorques")
    )


def read(text, tmp_path):
    (tmp_path / "model.asmt").write_text(text)
    return load(tmp_path / "model.asmt")


@pytest.mark.parametrize("spelling", ["RevoluteJoint", "luteJointE"])
def test_an_asmt_hinge_in_both_spellings(spelling, tmp_path):
    analysis = analyze(read(asmt(spelling), tmp_path))
    (joint,) = analysis.joints
    assert (joint.type, joint.bodies, joint.origin, analysis.warnings) == (
        "revolute",
        ("Top", "my arm"),
        (10, 0, 0),
        (),
    )


@pytest.mark.parametrize(
    ("joint", "key"), [("PlanarJoint", "offset"), ("PointInPlaneJoint", "offset"), ("phJointE", "distanceIJ")]
)
def test_an_asmt_distance_runs_from_the_first_marker_to_the_second(joint, key, tmp_path):
    analysis = analyze(read(asmt(joint, (key, ("2.5d",)), z=2.5), tmp_path))
    assert (analysis.warnings, analysis.ignored, analysis.mobility) == ((), (), 3 if joint == "PlanarJoint" else 5)


def test_asmt_limits(tmp_path):
    limits = [("RotationLimit", "=>", "-30.0*pi/180.0"), ("RotationLimit", "=<", "1.5")]
    assert read(asmt(limits=limits), tmp_path).constraints[0].turn_limits == pytest.approx((-math.pi / 6, 1.5))


def test_an_asmt_file_runs_its_own_motion_at_its_own_times(tmp_path):
    motion = kinjoint.simulate(read(four_bar_asmt(), tmp_path))
    assert motion.time == pytest.approx([0, 0.25, 0.5, 0.75, 1])
    turn = 0.5 * motion.time
    expected = np.column_stack([-30 * np.sin(turn), 30 * np.cos(turn), 0 * turn])
    assert motion.poses("Coupler")[:, :3] == pytest.approx(expected, abs=1e-9)


def test_an_asmt_sleeve_is_turned_and_slid_by_two_motions(tmp_path):
    turn = "RotationalMotion", ("Name", ("Turn",), "MotionJoint", ("/Top/Pivot",), "RotationZ", ("pi*time",))
    ends = "MarkerI", ("/Top/M",), "MarkerJ", ("/Top/my arm/M",)
    slide = "TranslationalMotion", ("Name", ("Slide",), *ends, "TranslationZ", ("4*time^2",))
    timing = outline("SimulationParameters", ("hout", ("0.5",)), depth=1)
    motion = kinjoint.simulate(read(asmt("CylindricalJoint", motions=(*turn, *slide)) + timing, tmp_path))
    assert motion.poses("my arm")[:, :3] == pytest.approx(np.array([(5, 0, 0), (10, -5, 1), (15, 0, 4)]), abs=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "reason"), [("/Top/In", "/Top/Gone", "broken"), ("0.5*time", "ramp(time)", "unsupported")]
)
def test_an_asmt_motion_that_cannot_be_used_is_listed(old, new, reason, tmp_path):
    model = read(four_bar_asmt().replace(old, new), tmp_path)
    assert ([(i.name, i.reason) for i in model.ignored], model.drivers) == ([("M", reason)], ())


@pytest.mark.parametrize(
    ("old", "new", "reason"), [("RevoluteJoint", "CamJoint", "unsupported"), ("arm/M", "arm/N", "broken")]
)
def test_an_asmt_joint_that_cannot_be_read_is_listed(old, new, reason, tmp_path):
    analysis = analyze(read(asmt().replace(old, new), tmp_path))
    assert ([(i.name, i.reason) for i in analysis.ignored], analysis.loose) == ([("Pivot", reason)], ("my arm",))


def test_an_asmt_file_cut_off_at_any_line_is_refused(tmp_path):
    lines = asmt().splitlines()
    for count in range(len(lines)):
        with pytest.raises(KinJointError):
            read("\n".join(lines[:count]), tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("5\t0", "nan\t0", r"line \d+: Position3D needs 3"), ("0\t1\t0", "0\t2\t0", "no rotation")],
)
def test_a_bad_asmt_number_names_its_line(old, new, message, tmp_path):
    with pytest.raises(KinJointError, match=message):
        read(asmt().replace(old, new), tmp_path)


@pytest.mark.parametrize(
    ("text", "value"), [("2.0d*pi*time", 6 * math.pi), ("-time^2", -9), ("1.5d-3", 0.0015), ("ln(exp(t))", 3)]
)
def test_formulas(text, value):
    assert parse_formula(text)(3.0) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["__import__('os')", "time.real", "x", "", "[1]", "(" * 500 + ")" * 500, "-" * 1900 + "1", "1+" * 3000]
)
def test_a_formula_is_never_code(text):
    with pytest.raises(KinJointError):
        parse_formula(text)


def test_a_failed_save_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken.json").mkdir()
    with pytest.raises(KinJointError, match="Cannot write"):
        save(replace(example("pliers")), tmp_path / "taken.json")
    assert [path.name for path in tmp_path.iterdir()] == ["taken.json"]
