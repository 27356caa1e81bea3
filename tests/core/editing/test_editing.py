"""Edits of planar linkages, judged by the general simulation of what comes out."""

import math
from dataclasses import replace

import numpy as np
import pytest

from kinjoint import Driver, Editor, KinJointError, analyze, example, load, reach, save, simulate
from linkages import SLIDING, closed_form, hinges, sliding, tilted, xy


def turn(model, crank, steps=360):
    motion = simulate(model, Driver.between(crank, 0, math.tau), steps=steps)
    assert closed_form(motion)
    return motion


@pytest.fixture(scope="module")
def jansen():
    analysis = analyze(example("jansen"))
    return analysis, turn(analysis, "Crankshaft")


@pytest.mark.parametrize("by", [8, -8, 8j, -8j])
def test_jansens_hip_moves_while_its_foot_keeps_its_path(jansen, by):
    analysis, before = jansen
    edit = Editor(analysis).keep("foot").move("hip", (by.real, by.imag)).apply()
    after = turn(edit.assembly, "Crankshaft")
    assert xy(after, "hip")[0] == pytest.approx(xy(before, "hip")[0] + by, abs=1e-3)
    strayed = np.abs(xy(after, "foot") - xy(before, "foot")).max()
    assert strayed < 0.7 and edit.misses["the path of foot"] == pytest.approx(strayed, rel=0.05) and not edit.short


def test_a_jansen_leg_fits_a_lower_box_with_its_foot_path_kept(jansen):
    analysis, before = jansen
    names = [point.name for point in analysis.assembly.points]
    top = max(xy(before, name).imag.max() for name in names) - 12
    after = turn(Editor(analysis).keep("foot").box((-200, -200), (200, top)).apply().assembly, "Crankshaft")
    assert max(xy(after, name).imag.max() for name in names) < top + 0.1
    assert np.abs(xy(after, "foot") - xy(before, "foot")).max() < 0.7


def test_a_klann_leg_follows_a_reshaped_path():
    before = xy(turn(example("klann"), "Crankshaft"), "foot")
    edit = Editor(example("klann")).move_path("foot", scale=(1.2, 0.85), about=(0, -75)).apply()
    wanted = 1.2 * before.real + 1j * (0.85 * (before.imag + 75) - 75)
    assert before[180] - before[0] == pytest.approx(100, abs=1) and np.abs(wanted - before).max() > 30
    assert np.abs(xy(turn(edit.assembly, "Crankshaft"), "foot") - wanted).max() < 3


def test_the_path_of_another_klann_leg_is_found_again():
    other = Editor(example("klann"))
    other.move(["hip", "knee"], (6, -4)).apply()
    edit = Editor(example("klann")).move_path("foot", to=other.path("foot")).apply()
    assert edit.misses["the path of foot"] < 0.3


def test_a_path_moved_turned_and_scaled_whole_is_met_by_the_similar_linkage(jansen):
    edit = Editor(jansen[0]).move_path("foot", (5, 3), turn=0.2, scale=1.1, about=(0, 0)).apply()
    wanted = xy(jansen[1], "foot") * 1.1 * np.exp(0.2j) + 5 + 3j
    assert np.abs(xy(turn(edit.assembly, "Crankshaft"), "foot") - wanted).max() < 0.3


def test_a_soft_pull_moves_the_path_most_where_it_is_pulled(jansen):
    edit = Editor(jansen[0]).pull_path("foot", (0, 8), at=math.pi, width=0.3).apply()
    rise = (xy(turn(edit.assembly, "Crankshaft"), "foot") - xy(jansen[1], "foot")).imag
    assert rise[180] > 6 and abs(rise[0]) < 1.5


def test_a_joint_is_moved_in_another_frame(jansen):
    edit = Editor(jansen[0]).move("foot", (4, 6), at=math.radians(100)).apply()
    assert xy(turn(edit.assembly, "Crankshaft"), "foot")[100] == pytest.approx(
        xy(jansen[1], "foot")[100] + 4 + 6j, abs=0.01
    )


@pytest.mark.parametrize("model", [example("jansen"), sliding("offset-slider")], ids=["pins", "slider"])
def test_all_joints_turned_and_scaled_together_give_a_similar_motion(model):
    editor, crank = Editor(model), model.constraints[0].name
    every = [*editor.points, *(c.name for c in model.constraints if c.kind == "prismatic")]
    edit = editor.move(every, turn=0.5, scale=0.5, about=(0, 0)).apply()
    tip = model.points[-1].name
    assert xy(turn(edit.assembly, crank), tip) == pytest.approx(
        xy(turn(model, crank), tip) * np.exp(0.5j) / 2, abs=0.01
    )
    assert [bar.new / bar.old for bar in edit.lengths] == pytest.approx([0.5] * len(edit.lengths), abs=1e-4)


def test_the_regulariser_is_renewed_so_a_later_edit_does_not_undo_an_earlier_one(jansen):
    editor = Editor(jansen[0])
    first = editor.move("foot", (0, -20)).apply()
    second = editor.move("top", (0.01, 0)).apply()
    assert second.points["foot"] == pytest.approx(first.points["foot"], abs=0.1)
    assert editor.undo().points == first.points


def test_locked_lengths_and_pivots_hold_exactly_and_the_shortfall_is_said():
    editor = Editor(example("crank-rocker")).lock("RockerPivot").lock("b", "RockerPivot")
    start = complex(*editor.path("b")[0])
    edit = editor.move("b", (0, 30)).apply()
    # The nearest point of the rocker's circle.
    assert complex(*edit.points["b"]) == pytest.approx(100 + 70 * np.exp(1j * np.angle(start + 30j - 100)), abs=0.05)
    assert np.abs(xy(turn(edit.assembly, "CrankPivot"), "b") - 100) == pytest.approx(70, abs=1e-8)
    assert edit.short == ("b",) and edit.misses["b"] == pytest.approx(abs(start + 30j - 100) - 70, abs=1e-3)
    assert "falls short on b" in str(edit)


def test_a_crank_grows_only_as_far_as_grashofs_rule_and_the_barrier_let_it():
    editor = (
        Editor(example("crank-rocker")).lock("CrankPivot").lock("RockerPivot").lock("a", "b").lock("b", "RockerPivot")
    )
    edit = editor.move("a", (40, 69.3)).apply()
    crank = abs(complex(*edit.points["a"]))
    # At 60 the coupler and the rocker would come in line.
    assert 58.5 < crank < 59.95 and edit.short == ("a",)
    assert edit.tight["b"] == pytest.approx(math.pi - math.acos((90**2 + 70**2 - (100 + crank) ** 2) / 12600), abs=1e-3)


@pytest.mark.parametrize("kind", SLIDING)
def test_sliders_move_in_the_editor_as_they_do_in_the_simulation(kind):
    editor = Editor(sliding(kind), "In")
    edit = editor.move("A", (2, -1)).move("tip", (5, 5)).apply()
    assert not edit.short
    assert editor.path("tip") @ (1, 1j) == pytest.approx(xy(turn(edit.assembly, "In", 256), "tip"), abs=1e-6)


def test_a_slider_can_drive_and_be_locked():
    editor = Editor(example("slider-crank"), "Guide").lock("Guide")
    edit = editor.move("a", (0, 3)).apply()
    assert edit.points["b"][1] == pytest.approx(0, abs=1e-9) and "Guide going from" in str(edit)
    assert np.ptp(editor.path("b"), axis=0) == pytest.approx((35, 0), abs=4)


@pytest.mark.parametrize("name", ["jansen", "klann", "crank-rocker", *SLIDING])
def test_no_drag_however_wild_breaks_a_linkage(name):
    model = sliding(name) if name in SLIDING else example(name)
    rng, editor, crank = np.random.default_rng(len(name)), Editor(model), model.constraints[0].name
    for _ in range(4):
        point, other = rng.choice(editor.points, 2, replace=False)
        onto_another = editor.path(other)[0] - editor.path(point)[0]
        by = [onto_another, 2 * onto_another, rng.normal(size=2) * 10 ** rng.uniform(0, 4)][rng.integers(3)]
        if rng.random() < 0.5:
            editor.lock(other)
        wanted = editor.path(point)[0] + by
        edit = editor.move(point, by).apply() if rng.random() < 0.7 else editor.move_path(point, by).apply()
        motion = turn(edit.assembly, crank, 256)
        for mark in model.points:
            assert xy(motion, mark.name) == pytest.approx(editor.path(mark.name) @ (1, 1j), rel=1e-6, abs=1e-5)
        assert max(edit.misses.values()) >= np.linalg.norm(edit.points[point] - wanted) - 1e-6
        editor.lock(other, on=False)


def test_a_rocking_linkage_keeps_its_range():
    editor = Editor(example("triple-rocker"), "CrankPivot")
    swing = np.ptp(np.angle(editor.path("a") @ (1, 1j)))
    found = reach(editor.lock("CrankPivot").lock("a").move("RockerPivot", (40, 0)).apply().assembly, "CrankPivot")
    assert math.radians(110) < swing < found.high - found.low


def test_a_tilted_linkage_is_edited_in_its_own_plane_and_saved_whole(tmp_path):
    model, move = tilted(example("jansen"), 3)
    model = replace(model, drivers=[Driver("Crankshaft", "time")])
    edit = Editor(model, plane=move).keep("foot").move("hip", (8, 0)).apply()
    save(edit.assembly, tmp_path / "edited.json")
    edited = load(tmp_path / "edited.json")
    assert simulate(edited).trace("hip")[0] - simulate(model).trace("hip")[0] == pytest.approx(
        8 * move.matrix[:3, 0], abs=1e-3
    )
    assert ([c.name for c in edited.constraints], edited.drivers) == (
        [c.name for c in model.constraints],
        model.drivers,
    )
    assert not Editor(model).keep("foot").move("hip", (8, 0)).apply().short


def test_a_limit_that_an_edit_runs_into_is_named():
    model = example("crank-rocker")
    limited = replace(model.constraints[3], turn_limits=(-0.2, 1.0))
    editor = Editor(replace(model, constraints=[*model.constraints[:3], limited])).lock("CrankPivot")
    assert "RockerPivot is at its limit" in editor.move("a", (10, 17)).apply().warnings[0]


def triad():
    joints = [("In", "Frame", "Crank", 0j)]
    for k, (carrier, foot, top) in enumerate(
        [("Crank", 8, 40 + 30j), ("Frame", 110 + 10j, 70 + 30j), ("Frame", 20 + 100j, 55 + 60j)]
    ):
        joints += [(f"Foot{k}", carrier, f"Leg{k}", complex(foot)), (f"Top{k}", f"Leg{k}", "Plate", top)]
    return hinges("triad", *joints).build()


def three_cranks():
    pairs = [(k, 50 * k + 20j * (k == 1)) for k in range(3)]
    joints = [(f"In{k}", "Frame", f"Crank{k}", at) for k, at in pairs]
    return hinges("cranks", *joints, *((f"Pin{k}", f"Crank{k}", "Rod", at + 5 + 9j) for k, at in pairs)).build()


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: Editor(triad(), "In"), "Leg0, Leg1, Leg2 and Plate cannot be placed"),
        (lambda: Editor(three_cranks()), "Crank. moves only because"),
        (lambda: Editor(example("bennett")), "no planar linkage"),
        (lambda: Editor(example("stewart")), "6 freedoms"),
        (lambda: Editor(example("geared-screw")), "Only pins and sliders"),
        (lambda: Editor(example("flat-parallelogram")), "at b lie in line"),
        (lambda: Editor(example("crank-rocker"), "CrankPin"), "Use CrankPivot and RockerPivot"),
        (lambda: Editor(example("crank-rocker")).keep("c"), "no point called 'c'"),
        (lambda: Editor(example("crank-rocker")).lock("a", "RockerPivot"), "one link"),
        (lambda: Editor(example("crank-rocker")).move("a", (1, math.nan)), "finite"),
        (lambda: Editor(example("crank-rocker")).move("a", scale=0), "above zero"),
        (lambda: Editor(example("crank-rocker")).box((0, 0), (-1, 1)), "lower left"),
        (lambda: Editor(example("triple-rocker")).move("a", at=9), "no frame"),
        (lambda: Editor(example("triple-rocker")).undo(), "no edit"),
    ],
)
def test_what_cannot_be_edited_is_refused_by_name(work, message):
    with pytest.raises(KinJointError, match=message):
        work()
