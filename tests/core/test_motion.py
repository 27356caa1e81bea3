"""Simulation against closed forms, and the planner's choice of method."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve
from scipy.spatial.transform import Rotation

from kinjoint import Driver, KinJointError, Pose, Tracer, analyze, example, reach, simulate
from kinjoint.examples.planar import four_bar
from kinjoint.geometry.transforms import apply
from kinjoint.model.builder import Builder
from kinjoint.model.kinds import COUPLINGS, KINDS, rows_of
from kinjoint.motion import guards
from kinjoint.motion.linkage import Linkage
from kinjoint.motion.planner import make_plan
from kinjoint.motion.state import State
from kinjoint.motion.ties import Mechanism
from kinjoint.rigidity.equations import Equations
from variations import random_pose

TURN = 2 * math.pi


def closed_form(motion):
    return motion.stop is None and set(motion.methods.values()) == {"closed form"} and motion.error < 1e-9


def xy(motion, point):
    return motion.trace(point) @ (1, 1j, 0)


def tilted(model, seed):
    rng = np.random.default_rng(seed)
    move = Pose(rng.normal(size=3) * 1000, Rotation.from_rotvec(rng.normal(size=3)).as_quat())
    return replace(model, bodies=[replace(body, pose=move @ body.pose) for body in model.bodies]), move


def hinges(name, *joints):
    model = Builder(name, "Frame")
    for joint, first, second, point in joints:
        model.join("revolute", first, second, (point.real, point.imag, 0), name=joint)
        model.mark(joint, second, (point.real, point.imag, 0))
    return model


@pytest.mark.parametrize("seed", range(4))
def test_a_crank_rocker_in_any_plane_follows_the_cosine_rule(seed):
    model, move = tilted(example("crank-rocker"), seed)
    motion = simulate(model, Driver.between("CrankPivot", 0, TURN), steps=36)
    crank = 30 * np.exp(1j * (math.radians(60) + TURN * motion.time))
    across = np.abs(crank - 100)
    rocker = 100 + 70 * (crank - 100) / across * np.exp(-1j * np.arccos((across**2 + 70**2 - 90**2) / (140 * across)))
    assert closed_form(motion)
    assert apply(move.inverse().matrix, motion.trace("b")) @ (1, 1j, 0) == pytest.approx(rocker, abs=1e-8)
    assert motion.transmission_angle("RockerPin") == pytest.approx(np.arccos((90**2 + 70**2 - across**2) / 12600))


def test_jumps_of_170_degrees_match_steps_of_one():
    driver = Driver.between("CrankPivot", 0, 1700, degrees=True)
    coarse, fine = (simulate(example("crank-rocker"), driver, steps=steps) for steps in (10, 1700))
    assert coarse.trace("b") == pytest.approx(fine.trace("b")[::170], abs=1e-9)


@pytest.mark.parametrize(("start", "steps"), [(60, 7), (60, 24), (60.001, 720), (0.01, 100), (0, 50)])
def test_a_parallelogram_passes_its_flat_poses_and_stays_one(start, steps):
    motion = simulate(four_bar("p", 100, 40, 100, 40, start), Driver.between("CrankPivot", 0, 2 * TURN), steps=steps)
    assert motion.stop is None
    assert xy(motion, "b") - xy(motion, "a") == pytest.approx(100, abs=1e-3)


def test_a_linkage_that_is_nearly_a_parallelogram_does_not_change_its_branch():
    motion = simulate(four_bar("p", 100, 39.9, 100, 40, 60), Driver.between("CrankPivot", 0, TURN), steps=50)
    a, b = xy(motion, "a"), xy(motion, "b")
    assert motion.stop is None
    assert (((b - a) * np.conj(100 - a)).imag > 0).all()


def test_a_kite_passes_the_pose_where_its_crank_lies_on_the_other_pivot():
    motion = simulate(four_bar("kite", 40, 40, 90, 90, 90), Driver.between("CrankPivot", 0, -TURN), steps=360)
    assert motion.stop is None
    assert np.abs(np.diff(xy(motion, "b"))).max() < 3


@pytest.mark.parametrize("sense", [1, -1])
def test_a_triple_rocker_stops_at_its_dead_point_and_says_so(sense):
    motion = simulate(example("triple-rocker"), Driver.between("CrankPivot", 0, sense * TURN), steps=360)
    assert (motion.stop.kind, len(motion.time)) == ("dead-point", 63)
    assert motion.stop.values[0] == pytest.approx(sense * math.acos((100**2 + 60**2 - 90**2) / 12000), abs=1e-4)
    assert f"CrankPivot at {sense * 62.72} degrees" in str(motion)


def test_a_sweep_to_both_dead_points_returns_to_its_start():
    found, motion = reach(example("triple-rocker"), "CrankPivot"), simulate(example("triple-rocker"), "CrankPivot")
    assert np.degrees([found.low, found.high]) == pytest.approx([-62.72, 62.72], abs=0.005)
    assert np.degrees(np.ptp(motion.joint("CrankPivot"))) == pytest.approx(2 * 62.72, abs=0.1)
    assert motion.trace("b")[-1] == pytest.approx(motion.trace("b")[0])


def test_a_slider_crank_matches_its_closed_form_with_both_derivatives():
    motion = simulate(example("slider-crank"), Driver.at_speed("CrankPivot", TURN), steps=72)
    angle = math.radians(60) + TURN * motion.time
    sin, cos = np.sin(angle), np.cos(angle)
    root = np.sqrt(60**2 - (20 * sin) ** 2)
    speed = TURN * (-20 * sin - 400 * sin * cos / root)
    acceleration = TURN**2 * (-20 * cos - 400 * (cos**2 - sin**2) / root - (400 * sin * cos) ** 2 / root**3)
    assert closed_form(motion)
    assert motion.trace("b")[:, 0] == pytest.approx(20 * cos + root)
    assert motion.trace("b", 1)[:, 0] == pytest.approx(speed, abs=1e-5)
    assert motion.joint("Guide", 2) == pytest.approx(acceleration, abs=5e-3)


def test_a_limit_on_a_passive_joint_stops_the_motion():
    model = example("slider-crank")
    limited = [replace(c, slide_limits=(-10, None)) if c.name == "Guide" else c for c in model.constraints]
    stop = simulate(replace(model, constraints=limited), Driver.between("CrankPivot", 0, TURN)).stop
    end = 10 + math.sqrt(60**2 - 300) - 10
    assert stop.values[0] == pytest.approx(math.acos((400 + end**2 - 3600) / (40 * end)) - math.radians(60), abs=1e-6)
    assert (stop.kind, "Guide is at its limit of -10 mm" in stop.message) == ("limit", True)


@pytest.mark.parametrize("name", ["bennett", "sarrus", "hooke", "geared-screw", "jansen"])
def test_these_turn_fully_with_no_newton_step(name):
    motion = simulate(example(name))
    assert closed_form(motion)
    assert np.ptp(motion.joint(motion.drivers[0].joint)) == pytest.approx(TURN)


@pytest.mark.parametrize("name", ["crank-rocker", "slider-crank", "bennett", "hooke", "jansen", "geared-screw"])
def test_newton_and_the_closed_forms_agree(name):
    mechanism = Mechanism(analyze(example(name)))
    linkage = Linkage(mechanism, [(mechanism.tie_named(mechanism.drivable()[0]), False)])
    changes = np.linspace(0, TURN, 300)[:, None]
    exact, iterated = (make_plan(linkage, closed).run(linkage, changes) for closed in (True, False))
    for body in mechanism.group:
        assert iterated.body_moves(body) == pytest.approx(exact.body_moves(body), abs=1e-6)


def test_a_hooke_joint_varies_its_speed_by_the_cosine_of_its_bend():
    analysis = analyze(example("hooke"))
    shafts = [joint for joint in analysis.joints if "Frame" in joint.bodies and joint.type == "revolute"]
    cosine = abs(np.dot(shafts[0].axis, shafts[1].axis))
    speeds = np.abs(
        simulate(analysis, Driver.at_speed(shafts[0].name, 1), duration=TURN, steps=720).joint(shafts[1].name, 1)
    )
    assert (speeds.min(), speeds.max()) == pytest.approx((cosine, 1 / cosine), abs=1e-4)


def test_an_rssr_keeps_its_rod_length():
    model = Builder("rssr", "Frame")
    model.join("revolute", "Frame", "Crank", (0, 0, 0), name="In")
    model.join("spherical", "Crank", "Rod", (10, 0, 0))
    model.join("spherical", "Rod", "Rocker", (20, 70, 30))
    model.join("revolute", "Frame", "Rocker", (20, 70, -10), (1, 0, 0))
    model.mark("a", "Crank", (10, 0, 0))
    model.mark("b", "Rocker", (20, 70, 30))
    motion = simulate(model.build(), "In")
    assert closed_form(motion) and not motion.undriven
    assert np.linalg.norm(motion.trace("a") - motion.trace("b"), axis=1) == pytest.approx(math.hypot(10, 70, 30))


def test_an_open_chain_is_the_product_of_its_turns():
    model = Builder("arm", "Frame")
    model.join("revolute", "Frame", "Turret", (0, 0, 0), name="Pan")
    model.join("cylindrical", "Turret", "Boom", (0, 0, 50), (1, 0, 0), name="Sleeve")
    model.mark("tip", "Boom", (30, 10, 50))
    drivers = [Driver("Pan", "2*time"), Driver("Sleeve", "time^2"), Driver("Sleeve", "5*time", coordinate="slide")]
    motion = simulate(model.build(), drivers, steps=4)
    expected = [
        Rotation.from_euler("ZX", [2 * t, t * t]).apply((30 + 5 * t, 10, 0)) + np.array([0, 0, 50]) for t in motion.time
    ]
    assert closed_form(motion)
    assert motion.trace("tip") == pytest.approx(np.array(expected))


@pytest.mark.parametrize("offset", [0, 7])
def test_a_swinging_cylinder_is_solved_from_its_crank_and_from_its_stroke(offset):
    model = hinges(
        "ram", ("Pivot", "Frame", "Boom", 0j), ("Eye", "Boom", "Rod", 30j), ("Foot", "Frame", "Barrel", 80 + 0j)
    )
    model.join("prismatic", "Barrel", "Rod", (40, 15, 0), (-80, 30 + offset, 0), name="Stroke")
    turned = simulate(model.build(), Driver.between("Pivot", 0, 1), steps=5)
    pushed = simulate(
        model.build(), Driver("Stroke", table=list(zip(turned.time, turned.joint("Stroke"), strict=True))), steps=5
    )
    assert closed_form(turned) and closed_form(pushed)
    assert xy(pushed, "Eye") == pytest.approx(30j * np.exp(1j * turned.time))


def test_a_scotch_yoke_and_a_trammel_are_harmonic():
    yoke = hinges("yoke", ("In", "Frame", "Crank", 0j), ("Pin", "Crank", "Block", 20 + 0j))
    yoke.join("prismatic", "Block", "Yoke", (20, 0, 0), (0, 1, 0))
    yoke.join("prismatic", "Frame", "Yoke", (50, 0, 0), (1, 0, 0), name="Out")
    motion = simulate(yoke.build(), "In")
    assert closed_form(motion) and motion.joint("Out") == pytest.approx(20 * np.cos(TURN * motion.time) - 20)
    trammel = hinges("trammel", ("In", "X", "Bar", 30 + 0j), ("Other", "Bar", "Y", 40j))
    trammel.join("prismatic", "Frame", "X", (30, 0, 0), (1, 0, 0))
    trammel.join("prismatic", "Frame", "Y", (0, 40, 0), (0, 1, 0))
    motion = simulate(trammel.build(), "In")
    assert closed_form(motion)
    assert xy(motion, "Other") == pytest.approx(50j * np.sin(cmath.phase(-30 + 40j) + TURN * motion.time))


def test_two_drivers_move_a_chain_of_twenty_links_with_redundant_hinges():
    joints = [("Left", "Frame", "A", 0j), ("Right", "Frame", "B", 60 + 0j)]
    carriers, tips = ["A", "B"], [-5 + 10j, 65 + 10j]
    for level in range(9):
        apex, names = complex(30, 50 + 45 * level), [f"L{level}", f"R{level}"]
        joints += [
            (f"{name}Foot", carrier, name, tip) for name, carrier, tip in zip(names, carriers, tips, strict=True)
        ]
        joints.append((f"Apex{level}", *names, apex))
        carriers, tips = names, [apex - 32 + 4j, apex + 32 + 4j]
    analysis = analyze(hinges("tower", *joints).build())
    motion = simulate(analysis, [Driver("Left", "0.02*sin(2*pi*time)"), Driver("Right", "0.01*time")])
    assert (analysis.mobility, analysis.redundant, len(motion.methods)) == (2, 27, 20)
    assert closed_form(motion) and np.ptp(motion.trace("Apex8")) > 1


def test_only_an_assur_triad_goes_to_newton():
    corners, anchors = np.array([40 + 30j, 70 + 30j, 55 + 60j]), [8 + 0j, 110 + 10j, 20 + 100j]
    joints = [("In", "Frame", "Crank", 0j), ("Tail", "Plate", "Rod", 70 + 50j), ("Elbow", "Rod", "Lever", 120 + 90j)]
    joints.append(("Shoulder", "Frame", "Lever", 150 + 40j))
    for k, carrier in enumerate(("Crank", "Frame", "Frame")):
        joints += [(f"Foot{k}", carrier, f"Leg{k}", anchors[k]), (f"Top{k}", f"Leg{k}", "Plate", corners[k])]
    motion = simulate(hinges("triad", *joints).build(), Driver.between("In", 0, 1), steps=10)
    assert {body for body, method in motion.methods.items() if "Newton" in method} == {"Leg0", "Leg1", "Leg2", "Plate"}
    pose = np.zeros(3)
    for frame, time in enumerate(motion.time):

        def placed(pose):
            return corners[0] + complex(*pose[:2]) + (corners - corners[0]) * cmath.exp(1j * pose[2])

        feet = [8 * cmath.exp(1j * time), *anchors[1:]]
        pose = fsolve(lambda pose, feet=feet: np.abs(placed(pose) - feet) - np.abs(corners - anchors), pose)
        assert xy(motion, "Top2")[frame] == pytest.approx(placed(pose)[2], abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_a_7r_loop_closes_in_every_frame(seed):
    rng, model = np.random.default_rng(seed), Builder("7r", "L0")
    points, axes = rng.normal(size=(7, 3)) * 50, Rotation.random(7, seed).apply((0, 0, 1))
    for k in range(7):
        model.join("revolute", f"L{k}", f"L{(k + 1) % 7}", points[k], axes[k], name=f"J{k}")
    motion = simulate(model.build(), "J0", steps=20)
    assert motion.stop is None and "Newton" in motion.methods["L4"] and np.ptp(motion.joint("J0")) > 0.05
    for turns in np.transpose([motion.joint(f"J{k}") for k in range(7)]):
        probe = np.eye(3) * 100
        for k in reversed(range(7)):
            probe = points[k] + Rotation.from_rotvec(axes[k] * turns[k]).apply(probe - points[k])
        assert probe == pytest.approx(np.eye(3) * 100, abs=1e-6)


@pytest.mark.parametrize(("kind", "ratio"), [("gear", -37.5), ("belt", 0.4)])
def test_a_coupling_on_a_passive_joint_keeps_its_ratio_over_many_turns(kind, ratio):
    model = example("crank-rocker")
    extra = Builder("wheel", "Frame")
    extra.join("revolute", "Frame", "Wheel", (150, 0, 0), name="Axle")
    extra.constrain(kind, "Rocker", "Wheel", Pose.along((100, 0, 0)), Pose.along((150, 0, 0)), "Mesh", value=abs(ratio))
    geared = replace(
        model, bodies=(*model.bodies, extra.bodies["Wheel"]), constraints=(*model.constraints, *extra.constraints)
    )
    motion = simulate(geared, Driver.between("CrankPivot", 0, TURN), steps=6)
    assert closed_form(motion)
    assert motion.joint("Axle") == pytest.approx(ratio * motion.joint("RockerPivot"), abs=1e-7)


def test_undriven_freedoms_are_named_and_move_little():
    corners = [0j, 30j, 40 + 60j, 80 + 30j, 80 + 0j]
    names = ["Frame", "A", "B", "C", "D", "Frame"]
    model = hinges("five-bar", *((f"J{k}", names[k], names[k + 1], corners[k]) for k in range(5)))
    model.join("revolute", "A", "Tag", (0, 15, 0), name="Loose")
    motion = simulate(model.build(), Driver.between("J0", 0, 0.3))
    assert sorted(motion.undriven) == ["B", "C", "D", "Tag"] and "No driver holds" in str(motion)
    assert motion.joint("Loose") == pytest.approx(0)
    assert np.abs(xy(motion, "J2") - corners[2]).max() < 30 * 0.3


def brick(anchors, marks, pose=None):
    model = Builder("brick", "Frame")
    for anchor, mark in zip(anchors, marks, strict=True):
        model.constrain("spherical", "Frame", "Brick", Pose.along(anchor), Pose.along(mark))
    built = model.build()
    return replace(built, bodies=(built.bodies[0], replace(built.bodies[1], pose=pose or Pose())))


def test_a_plan_assembles_the_papers_brick_from_anywhere():
    marks = np.array([(0, 0, 0), (40, 0, 0), (0, 20, 10.0)])
    goal, start = (tilted(brick(marks, marks), seed)[1] for seed in (1, 2))
    # The brick is rigid once assembled, so it is kept apart from the ground by hand.
    analysis = replace(analyze(brick(marks, marks)), rigid_groups=(("Frame",), ("Brick",)), joints=())
    linkage = Linkage(Mechanism(analysis), [])
    plan = make_plan(linkage)
    state = plan.run(linkage.resized(brick(apply(goal.matrix, 2 * marks), 2 * marks, start)), np.zeros((1, 0)))
    assert not plan.iterated
    assert state.body_moves("Brick")[0] @ start.matrix == pytest.approx(goal.matrix)


def test_the_plan_of_the_papers_crank_slider_serves_other_lengths_and_scattered_parts():
    def crank_slider(crank, rod):
        model = hinges("crank-slider", ("In", "Frame", "Crank", 0j), ("Pin", "Crank", "Rod", complex(crank)))
        model.join("point-line-coincident", "Rod", "Frame", (crank + rod, 0, 0), (1, 0, 0))
        return model.build()

    mechanism = Mechanism(analyze(crank_slider(20, 60)))
    linkage = Linkage(mechanism, [(mechanism.tie_named("In"), False)])
    plan, other, angles = make_plan(linkage), crank_slider(15, 90), np.linspace(0, TURN, 200)
    poses = {"Frame": Pose(), "Crank": tilted(other, 1)[1], "Rod": tilted(other, 2)[1]}
    scattered = replace(other, bodies=[replace(body, pose=poses[body.id]) for body in other.bodies])
    moves = plan.run(linkage.resized(scattered), angles[:, None]).body_moves("Rod")
    assert any("a line meets the sphere about Pin" in step.text for step in plan.steps)
    assert apply(moves @ poses["Rod"].matrix, np.array([105.0, 0, 0])) @ (1, 1j, 1j) == pytest.approx(
        15 * np.cos(angles) + np.sqrt(90**2 - (15 * np.sin(angles)) ** 2)
    )


def test_an_undriven_turntable_stands_still_and_what_it_carries_needs_no_newton():
    model = hinges(
        "crane", ("Pivot", "Table", "Boom", 0j), ("Eye", "Boom", "Rod", 30j), ("Foot", "Table", "Barrel", 80 + 0j)
    )
    model.join("prismatic", "Barrel", "Rod", (40, 15, 0), (-80, 30, 0), name="Stroke")
    model.join("revolute", "Frame", "Table", (0, -10, 0), (0, 1, 0), name="Slew")
    motion = simulate(model.build(), Driver.between("Stroke", 0, 10))
    assert closed_form(motion) and motion.undriven == ("Table",)
    assert motion.joint("Slew") == pytest.approx(0)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in COUPLINGS])
def test_the_check_of_a_frame_measures_what_the_equations_do(kind):
    rng, model = np.random.default_rng(5), hinges("probe", ("In", "Frame", "Arm", 0j))
    mechanism = Mechanism(analyze(model.build()))
    frames = np.array([random_pose(rng, 1).matrix for _ in range(2)])
    rows = rows_of(kind, 0.4)
    mechanism.ties.append(replace(mechanism.ties[0], rows=rows, frames=frames, acts_as=kind))
    linkage = Linkage(mechanism, [(mechanism.ties[0], False)])
    state = State(linkage, np.array([[0.0], [1.0]]))
    equations = Equations([rows], frames[None])
    expected = np.abs(equations.evaluate(state.frames([1]))[0] / np.where(equations.in_lengths, linkage.size, 1))
    assert guards._errors(state, 1) == pytest.approx(expected.max(axis=1))


def test_the_tracer_follows_the_cosine_rule_in_any_plane_and_refuses_what_it_cannot_do():
    model, move = tilted(example("triple-rocker"), 3)
    tracer, angles = Tracer(model, "CrankPivot"), np.linspace(-1, 1, 9)
    flat = tracer(angles)
    a, b = (
        apply((move.inverse() @ tracer.plane).matrix, np.pad(rows, ((0, 0), (0, 1))))[:, :2] @ (1, 1j) for rows in flat
    )
    assert a == pytest.approx(60 * np.exp(1j * angles))
    assert (np.abs(b - a), np.abs(b - 100)) == (pytest.approx(50), pytest.approx(40))
    with pytest.raises(KinJointError, match="reaches from"):
        tracer([2])
    for other in (example("slider-crank"), four_bar("p", 100, 40, 100, 40, 60)):
        with pytest.raises(KinJointError, match="Use simulate"):
            Tracer(other, "CrankPivot")


POINT, LINE, PLANE = "spherical", "point-line-coincident", "point-plane-coincident"
PARALLEL, SQUARE, ALIGNED = "line-line-parallel", "line-line-perpendicular", "no-rotation"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "kinds",
    [
        (POINT, ALIGNED),
        (POINT, PARALLEL, SQUARE),
        (POINT, PARALLEL, PLANE),
        (POINT, PARALLEL, LINE),
        (POINT, POINT, PLANE),
        (POINT, POINT, SQUARE),
        (POINT, LINE, PLANE),
        (POINT, LINE, LINE),
        (ALIGNED, LINE, PLANE),
        (ALIGNED, PLANE, PLANE, PLANE),
        (PARALLEL, SQUARE, LINE, LINE),
        (PARALLEL, PARALLEL, PLANE, PLANE, PLANE),
    ],
    ids="+".join,
)
def test_a_body_held_by_marker_constraints_is_placed_with_no_newton_step(kinds, seed):
    """They hold it on a turntable, so it must turn with that."""
    rng, model = np.random.default_rng(seed), hinges("markers", ("In", "Frame", "Table", 0j))
    for kind in kinds:
        frame = random_pose(rng, 50)
        square = frame @ Pose.along((0, 0, 0), (1, 0, 0)) if kind == SQUARE else frame
        model.constrain(kind, "Body", "Table", frame, square)
    analysis = analyze(model.build())
    mechanism = Mechanism(replace(analysis, rigid_groups=(("Frame",), ("Table",), ("Body",)), joints=()))
    linkage = Linkage(mechanism, [(mechanism.tie_named("In"), False)])
    plan = make_plan(linkage)
    state = plan.run(linkage, np.linspace(0, 2, 70)[:, None])
    assert not plan.iterated
    assert state.body_moves("Body") == pytest.approx(state.body_moves("Table"), abs=1e-7)
