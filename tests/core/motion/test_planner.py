"""Which method places which part, and plans that serve other dimensions."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve
from scipy.spatial.transform import Rotation

from kinjoint import Driver, KinJointError, Pose, analyze, example, simulate
from kinjoint.geometry.transforms import apply
from kinjoint.model.builder import Builder
from kinjoint.model.kinds import COUPLINGS, KINDS, rows_of
from kinjoint.motion.driven_links import DrivenLinks
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.planning import guards
from kinjoint.motion.planning.planner import make_plan
from kinjoint.motion.planning.state import State
from kinjoint.progress import CancelledError
from kinjoint.rigidity.equations import Equations
from linkages import closed_form, hinges, tilted, xy
from variations import random_pose

TURN = 2 * math.pi


@pytest.mark.parametrize("name", ["crank-rocker", "slider-crank", "bennett", "hooke", "jansen", "geared-screw"])
def test_newton_and_the_closed_forms_agree(name):
    mechanism = Mechanism(analyze(example(name)))
    linkage = DrivenLinks(mechanism, [(mechanism.tie_named(mechanism.drivable()[0]), False)])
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
    linkage = DrivenLinks(Mechanism(analysis), [])
    plan = make_plan(linkage)
    state = plan.run(linkage.resized(brick(apply(goal.matrix, 2 * marks), 2 * marks, start)), np.zeros((1, 0)))
    assert not plan.iterated
    assert state.body_moves("Brick")[0] @ start.matrix == pytest.approx(goal.matrix)


def test_the_plan_of_the_papers_crank_slider_serves_other_lengths_and_scattered_parts():
    def crank_slider(crank, rod, lift=0):
        model = hinges("crank-slider", ("In", "Frame", "Crank", 0j), ("Pin", "Crank", "Rod", complex(crank)))
        tip, slot = Pose.along((crank + rod, 0, 0)), Pose.along((crank + rod, lift, 0), (1, 0, 0))
        model.constrain("point-line-coincident", "Rod", "Frame", tip, slot)
        model.mark("tip", "Rod", tip.position)
        return model.build()

    first, other = simulate(crank_slider(20, 60), Driver.between("In", 0, TURN)), crank_slider(15, 90)
    poses = {"Frame": Pose(), "Crank": tilted(other, 1)[1], "Rod": tilted(other, 2)[1]}
    scattered = replace(other, bodies=[replace(body, pose=poses[body.id]) for body in other.bodies])
    second, angles = simulate(scattered, like=first), TURN * first.time
    assert second._track.plan is first._track.plan and closed_form(second)
    assert any("a line meets the sphere about Pin" in step for step in second.plan)
    assert second.trace("tip") @ (1, 1j, 1j) == pytest.approx(
        15 * np.cos(angles) + np.sqrt(90**2 - (15 * np.sin(angles)) ** 2)
    )
    with pytest.raises(KinJointError, match="cannot be put together"):
        simulate(crank_slider(15, 90, lift=200), like=first)
    with pytest.raises(KinJointError, match="not joined like"):
        simulate(example("crank-rocker"), like=first)


@pytest.mark.parametrize("side", [1, -1])
def test_other_lengths_keep_the_branch_wherever_their_parts_were_saved(side):
    def four_bar(apex):
        joints = ("In", "Frame", "Crank", 0j), ("A", "Crank", "Coupler", 20 + 0j), ("B", "Coupler", "Rocker", apex)
        return hinges("four-bar", *joints, ("Out", "Frame", "Rocker", 100 + 0j)).build()

    first = simulate(four_bar(complex(80, 60 * side)), "In")
    assert xy(simulate(four_bar(complex(70, -75 * side)), like=first), "B")[0] == pytest.approx(complex(70, 75 * side))


def test_newton_reports_its_progress_and_can_be_stopped():
    model = Builder("7r", "L0")
    for k, point in enumerate(np.random.default_rng(0).normal(size=(7, 2, 3))):
        model.join("revolute", f"L{k}", f"L{(k + 1) % 7}", *point, name=f"J{k}")

    def stop(stage, done, total):
        assert 0 <= done < total
        raise CancelledError

    with pytest.raises(CancelledError):
        simulate(model.build(), "J0", progress=stop)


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
    linkage = DrivenLinks(mechanism, [(mechanism.ties[0], False)])
    state = State(linkage, np.array([[0.0], [1.0]]))
    equations = Equations([rows], frames[None])
    expected = np.abs(equations.evaluate(state.frames([1]))[0] / np.where(equations.in_lengths, linkage.size, 1))
    assert guards._errors(state, 1) == pytest.approx(expected.max(axis=1))
