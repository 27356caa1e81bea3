"""Which method places which part, and plans that serve other dimensions."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve
from scipy.spatial.transform import Rotation

from kinjoint import Driver, Pose, analyze, example, simulate
from kinjoint.geometry.transforms import apply
from kinjoint.model.builder import Builder
from kinjoint.model.kinds import COUPLINGS, KINDS, rows_of
from kinjoint.motion import guards
from kinjoint.motion.linkage import Linkage
from kinjoint.motion.planner import make_plan
from kinjoint.motion.state import State
from kinjoint.motion.ties import Mechanism
from kinjoint.rigidity.equations import Equations
from linkages import closed_form, hinges, tilted, xy
from variations import random_pose

TURN = 2 * math.pi


@pytest.mark.parametrize("name", ["crank-rocker", "slider-crank", "bennett", "hooke", "jansen", "geared-screw"])
def test_newton_and_the_closed_forms_agree(name):
    mechanism = Mechanism(analyze(example(name)))
    linkage = Linkage(mechanism, [(mechanism.tie_named(mechanism.drivable()[0]), False)])
    changes = np.linspace(0, TURN, 300)[:, None]
    exact, iterated = (make_plan(linkage, closed).run(linkage, changes) for closed in (True, False))
    for body in mechanism.group:
        assert iterated.body_moves(body) == pytest.approx(exact.body_moves(body), abs=1e-6)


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
    """They hold it on a turntable. Merely leaving it there would give the same poses, so the plan is read too."""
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
    assert any(step.text.startswith("Move Body onto") for step in plan.steps)
    assert state.body_moves("Body") == pytest.approx(state.body_moves("Table"), abs=1e-7)
