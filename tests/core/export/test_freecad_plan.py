"""The choice of joints for FreeCAD, which needs no FreeCAD."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import kinjoint
from kinjoint import Driver, Pose
from kinjoint.export.native.origins import better_origins
from kinjoint.export.native.plan import as_model, lean_plan
from kinjoint.model.builder import Builder
from kinjoint.rigidity.framework import build_framework
from kinjoint.rigidity.system import System


def planned(model):
    analysis = kinjoint.analyze(model)
    plan = lean_plan(analysis)
    return analysis, plan, as_model(analysis.assembly, plan)


def four_bar(random, skew=0.0):
    place = Pose(100 * random.normal(size=3), random.normal(size=4))
    model, bodies = Builder("four-bar", "Frame"), ("Frame", "Crank", "Coupler", "Rocker", "Frame")
    for index, spot in enumerate(((0, 0), (10, 28), (85, 65), (100, 0))):
        frame = place @ Pose.along(
            (*(spot + random.normal(size=2)), 9 * random.normal()), (0, 0, random.choice([-1, 1]))
        )
        other = frame @ Pose.along((0, 0, 0), (skew * (index == 2), 0, 1), (math.cos(index), math.sin(index), 0))
        model.constrain("revolute", *bodies[index : index + 2], frame, other)
    return model.build()


@pytest.mark.parametrize("skew", [0, 1e-7, 1e-5, 0.01])
@pytest.mark.parametrize("seed", range(2))
def test_a_four_bar_keeps_its_hinges_to_ground_and_gets_a_ball_and_a_sleeve(seed, skew):
    _, plan, model = planned(four_bar(np.random.default_rng(seed), skew))
    assert Counter((joint.kind, "Frame" in joint.bodies) for joint in plan.joints) == {
        ("revolute", True): 2,
        ("spherical", False): 1,
        ("cylindrical", False): 1,
    }
    assert (kinjoint.analyze(model).mobility, kinjoint.analyze(model).redundant) == (1, 0)


@pytest.mark.parametrize("name", ["crank-rocker", "slider-crank", "jansen", "hooke", "bennett"])
def test_over_the_whole_motion_the_joints_hold_and_leave_one_freedom(name):
    analysis, _, model = planned(kinjoint.example(name))
    motion, framework = kinjoint.simulate(analysis, steps=24), build_framework(model)
    frames = framework.frames.copy()
    frames[..., :3, 3] += framework.origin
    system = System(framework.rows, frames, framework.ends, 1.0)
    moving = [motion.moves(body.id) for body in framework.bodies if not body.grounded]
    for moves in zip(*moving, strict=True):
        pose = np.array([np.eye(4), *moves])
        values = np.linalg.svd(system.jacobian(pose), compute_uv=False)
        assert system.gap(pose) < 1e-7 and len(values) == system.columns - 1 and values[-1] > 1e-3


def test_driven_and_limited_joints_stay_hinges():
    model = four_bar(np.random.default_rng(0))
    constraints = tuple(replace(c, turn_limits=(-4, 4)) if c.name == "Joint3" else c for c in model.constraints)
    plan = planned(replace(model, constraints=constraints, drivers=(Driver("Joint2", "time"),)))[1]
    kinds = {joint.name: joint.kind for joint in plan.joints}
    assert kinds["Joint2"] == kinds["Joint3"] == "revolute" and "spherical" not in kinds.values()


def test_a_rigid_triangle_becomes_fixed_joints_and_is_dragged_by_one_part():
    model = Builder("braced", "Frame")
    for first, second, x, y in (
        ("Frame", "Crank", 0, 0),
        ("Crank", "A", 10, 28),
        ("A", "B", 30, 60),
        ("B", "C", 60, 80),
        ("C", "A", 50, 40),
        ("B", "Rocker", 85, 65),
        ("Rocker", "Frame", 100, 0),
    ):
        model.join("revolute", first, second, (x, y, 0))
    _, plan, written = planned(model.build())
    assert [joint.kind == "fixed" for joint in plan.joints] == [False] * 4 + [True] * 2
    assert len({body for joint in plan.joints[:4] for body in joint.bodies} & set("ABC")) == 1
    assert kinjoint.analyze(written).redundant == 0 and "Joint3, Joint4 and Joint5" in " ".join(plan.notes)


@pytest.mark.parametrize(
    ("name", "kind"), [("pliers", "revolute"), ("five-bar-hinge", "revolute"), ("blind-prismatic", "prismatic")]
)
def test_several_constraints_on_one_pair_become_one_joint(name, kind):
    assert [joint.kind for joint in planned(kinjoint.example(name))[1].joints] == [kind]


def test_only_a_crank_on_its_own_origin_needs_another():
    analysis, plan, _ = planned(kinjoint.example("crank-rocker"))
    assert list(better_origins(analysis.assembly, plan.joints)) == ["Crank"]
    analysis, plan, _ = planned(kinjoint.example("pliers"))
    assert not better_origins(analysis.assembly, plan.joints)
