"""Seeded damage to sound input, and the way from any input to an analysis and a short motion."""

import json
import random
import re
from dataclasses import replace
from functools import cache

import kinjoint
from kinjoint.formats.driver_text import parse_drive
from kinjoint.formats.model_json import model_text
from kinjoint.formats.motion_data import motion_csv, motion_report
from kinjoint.model.kinds import KINDS

NUMBERS = ["0", "-0", "1", "-1", "2", "90", "180", "1e-9", "1e-30", "1e-320", "1e9", "9e14", "1e99", "-1e200", "1e308"]
NUMBERS += ["NaN", "-Infinity", "1e999", "9" * 400, "0,5", "1,000", "٣"]
SCRAPS = [
    *"()[]{},;:\"'\t\n\\^*/-+=#. \0",
    "null",
    "true",
    "[]",
    "{}",
    '""',
    "\\ud800",
    "time",
    "ln(",
    "rad",
    "mm",
    "é",
]
JOINTS = [f"{name}Joint" for name in ("Fixed", "Cylindrical", "Translational", "Spherical", "Screw", "Gear", "Planar")]
JOINTS += ["RackPinionJoint", "UniversalJoint", "phJointE", "RevRevJoint", "AngleJoint", "ConstantVelocityJoint"]


def outline(*entries, depth=0):
    return "".join(outline(*e, depth=depth + 1) if isinstance(e, tuple) else "\t" * depth + f"{e}\n" for e in entries)


def four_bar_asmt():
    """A driven parallelogram with a limit: cranks of 30, and a coupler of 100."""

    def placed(name, x, y):
        return "Name", (name,), "Position3D", (f"{x}\t{y}\t0",), "RotationMatrix", ("1\t0\t0", "0\t1\t0", "0\t0\t1")

    def part(name, x, y, reach):
        markers = "Marker", placed("A", 0, 0), "Marker", placed("B", *reach)
        return *placed(name, x, y), "RefPoints", ("RefPoint", (*placed("", 0, 0)[2:], "Markers", markers))

    def between(name, first, second):
        return "Name", (name,), "MarkerI", (f"/Top/{first}",), "MarkerJ", (f"/Top/{second}",)

    bars = ("Crank", 0, 0, (0, 30)), ("Coupler", 0, 30, (100, 0)), ("Rocker", 100, 0, (0, 30))
    pins = (
        ("In", "A", "Crank/A"),
        ("a", "Crank/B", "Coupler/A"),
        ("b", "Coupler/B", "Rocker/B"),
        ("Out", "B", "Rocker/A"),
    )
    values = tuple(x for key in ("pitch", "radiusI", "radiusJ", "pitchRadius", "distanceIJ") for x in (key, ("5",)))
    sets = (
        *("Joints", tuple(x for pin in pins for x in ("RevoluteJoint", (*between(*pin), *values)))),
        *("Motions", ("RotationalMotion", ("Name", ("M",), "MotionJoint", ("/Top/In",), "RotationZ", ("0.5*time",)))),
        *("Limits", ("RotationLimit", (*between(*pins[3]), "Limit", ("1.5",), "Type", ("=<",)))),
    )
    top = *part("Top", 0, 0, (100, 0)), "Parts", tuple(x for bar in bars for x in ("Part", part(*bar)))
    timing = "SimulationParameters", ("tstart", ("0",), "tend", ("1",), "hout", ("0.25",))
    return outline("OndselSolver", "Assembly", (*top, "ConstraintSets", sets, "ForceTorques", *timing))


@cache
def _samples(kind):
    if kind == "json":
        crank = kinjoint.example("crank-rocker")
        driven = replace(crank, drivers=[kinjoint.Driver.between("CrankPivot", 0, 1)])
        return [model_text(model) for model in (driven, kinjoint.example("slider-crank"), kinjoint.example("pliers"))]
    return {
        "asmt": [four_bar_asmt()],
        "formula": ["30*sin(2*pi*time) + 1.5d-1*t^2", "sqrt(abs(1 - time))/exp(2)", "0:90deg:0.5rev"],
        "table": ["time (s),angle (deg)\n0,0\n0.5,20\n1,45\n", "0;0\n0,5;22,5\n2;90\n"],
    }[kind]


def mutant(kind, seed):
    chance = random.Random(seed)
    text = chance.choice(_samples(kind))
    swaps = [(r"-?\d[\d.]*(?:e-?\d+)?", NUMBERS)] * 6 + [(r"(?s).", SCRAPS), (r"(?s).{1,9}", [""]), (r".*\n", [""])]
    swaps += {
        "asmt": [(r"RevoluteJoint", JOINTS), (r"(?<=/Top/).*", ["A", "B", "Crank/A", "Rocker/B", "In"])] * 2,
        "json": [
            (r'(?<="kind": ")[^"]*"', [kind + tail for kind in KINDS for tail in ('"', '", "value": 2')]),
            (r"true|false", ["true", "false"]),
            (r'(?<="bodies": \[")[^"]*', ["Frame", "Crank", "Rocker"]),
            (r"\[[^][]*\]", SCRAPS),
        ],
    }.get(kind, [(r"", SCRAPS)])
    for pattern, others in chance.choices(swaps, k=chance.randint(1, 3)):
        if found := list(re.finditer(pattern, text)):
            start, end = chance.choice(found).span()
            text = text[:start] + chance.choice(others) + text[end:]
    return text


@cache
def _crank():
    return kinjoint.analyze(kinjoint.example("crank-rocker"))


def use(kind, text, folder):
    """Raises KinJointError, or makes every report, with no NaN in it."""
    (path := folder / f"input.{'csv' if kind == 'table' else kind}").write_text(text, "utf-8")
    if kind in ("json", "asmt"):
        analysis, drivers = kinjoint.analyze(kinjoint.load(path)), []
        json.dumps([kinjoint.report(analysis), str(analysis)], allow_nan=False)
    else:
        analysis, drivers = _crank(), [parse_drive(f"CrankPivot={path if kind == 'table' else text}")]
    motion = kinjoint.simulate(analysis, drivers, steps=3)
    json.dumps([motion_report(motion), str(motion)], allow_nan=False)
    assert not re.search("nan|inf", motion_csv(motion).partition("\n")[2])
    return motion
