"""Every kind of constraint, written for FreeCAD and then moved by its solver."""

from dataclasses import replace

import FreeCAD
import numpy as np
import Part
import pytest

import kinjoint
from kinjoint import Pose
from kinjoint.geometry.pose import matrices
from kinjoint.model.builder import Builder
from kinjoint.model.kinds import COUPLINGS, KINDS, VALUES, rows_of
from kinjoint.rigidity.equations import Equations
from kinjoint.rigidity.framework import build_framework
from kinjoint.rigidity.motion_space import MotionSpace
from kinjoint_wb.placed import array_of, placement_of
from kinjoint_wb.write.examples import build_analysed, build_example
from kinjoint_wb.write.native.assembling import make_assembly
from solving import moved_by_solving
from workshop import at, needs_assembly

pytestmark = needs_assembly
UNWRITABLE = ("constant-velocity", "line-line-distance")


def assembled(model, shape=None):
    """The analysis, what was made of it, and a function that gives each body's placement now."""
    analysis, document = kinjoint.analyze(model), FreeCAD.newDocument()
    for body in analysis.assembly.bodies:
        holder = document.addObject("App::Part", body.id)
        part = holder.newObject("Part::Feature", "Shape")
        part.Shape, part.Placement = shape or Part.makeBox(30, 20, 10), at(1, 2, 3, 40, 30, 20)
        holder.Placement = placement_of(body.pose)
    made = make_assembly(document, analysis)
    parts = {part.KinJointBody: part for part in made.assembly.Group if hasattr(part, "KinJointBody")}
    start = {body: part.Placement for body, part in parts.items()}

    def frames():
        moves = {body: array_of((part.Placement * start[body].inverse()).toMatrix()) for body, part in parts.items()}
        placed = analysis.assembly
        return np.array(
            [[moves[b] @ placed.body(b).pose.matrix for b in c.bodies] @ matrices(c.frames) for c in placed.constraints]
        )

    return analysis, made, parts, frames


def pair(kind):
    random, model = np.random.default_rng(KINDS.index(kind)), Builder(kind, "A")
    meaning = VALUES.get(kind)
    value = 0 if meaning is None else 0.7 if meaning.unit == "angle" else -9 if meaning.signed else 9
    frames = (Pose(10 * random.normal(size=3), random.normal(size=4)) for _ in "ab")
    model.constrain(kind, "A", "B", *frames, value=value, name="Subject")
    return model.build()


def errors_after_a_push(model, shape=None):
    """Of the model's own equations, once FreeCAD has solved for a displaced part."""
    analysis, made, parts, frames = assembled(model, shape)
    assert moved_by_solving(made.assembly) < 1e-6
    assert not [note for note in made.notes if "mobility" in note or "not written" in note or "redundant" in note]
    start = frames()
    equations = Equations([rows_of(c.kind, c.value) for c in analysis.assembly.constraints], start)
    return made, parts, lambda: np.abs(equations.evaluate(frames())[0]).max()


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in (*COUPLINGS, *UNWRITABLE, "helical")])
def test_freecad_keeps_the_constraint(kind):
    made, parts, error = errors_after_a_push(pair(kind))
    parts["B"].Placement = at(1, -2, 1.5, 4, -3, 5) * parts["B"].Placement
    assert error() > 1e-3
    assert made.assembly.solve() == 0 and error() < 1e-6


@pytest.mark.parametrize("kind", ["point-plane-distance", "point-line-distance", "parallel-axes"])
def test_round_parts_have_elements_that_will_do(kind):
    made, parts, error = errors_after_a_push(pair(kind), Part.makeCylinder(4, 20))
    parts["B"].Placement = at(1, -2, 1.5, 4, -3, 5) * parts["B"].Placement
    assert made.assembly.solve() == 0 and error() < 1e-6


@pytest.mark.parametrize(
    ("kind", "shape"), [*((kind, None) for kind in UNWRITABLE), ("point-line-distance", Part.makeSphere(5))]
)
def test_what_freecad_cannot_say_is_listed(kind, shape):
    notes = assembled(pair(kind), shape)[1].notes
    assert any(note.startswith("Subject is") for note in notes)


def coupled(kind, value, way):
    """The input turns about Z. `way` is the sense of the output's joint."""
    model = Builder(kind, "Frame")
    if kind == "helical":
        model.join(kind, "Frame", "In", (5, 6, 7), (0, 0, way), value=value)
        return model.build()
    model.join("revolute", "Frame", "In", (0, 0, 0))
    if kind == "screw":
        model.join("prismatic", "Frame", "Out", (30, 0, 0), (0, 0, way))
        model.join(kind, *("In", "Out")[::way], (0, 0, 20), value=value)
    elif kind == "rack":
        model.join("prismatic", "Frame", "Out", (0, 12, 0), (way, 0, 0))
        model.constrain(kind, "Out", "In", Pose.along((0, 12, 0), (0, 0, way), (1, 0, 0)), Pose(), value=value)
    else:
        model.join("revolute", "Frame", "Out", (45, 0, 0))
        model.constrain(kind, "In", "Out", Pose(), Pose.along((45, 0, 0), (0, 0, way)), value=value)
    return model.build()


def moved(model, pose):
    """The same mechanism, with its moving bodies' coordinates chosen differently."""
    bodies = tuple(body if body.grounded else replace(body, pose=pose) for body in model.bodies)
    inverses = {body.id: body.pose.inverse() for body in bodies}
    constraints = (
        replace(c, frames=[inverses[b] @ f for b, f in zip(c.bodies, c.frames, strict=True)]) for c in model.constraints
    )
    return replace(model, bodies=bodies, constraints=tuple(constraints))


@pytest.mark.parametrize("kind", ["gear", "belt", "screw", "rack", "helical"])
@pytest.mark.parametrize(
    ("value", "way", "turn"), [(2.5, 1, (0, 0, 0, 1)), (2.5, -1, (0, 0, 0, 1)), (-2.5, 1, (1, 2, 3, 4))]
)
def test_couplings_reach_freecads_solver_with_their_ratio(kind, value, way, turn, tmp_path):
    """`solve` takes any pose for a coupling's start, so the check is on what FreeCAD hands to its solver."""
    model = moved(coupled(kind, value, way), Pose((1, 2, 3), turn))
    made, parts, _ = errors_after_a_push(model)
    axis = FreeCAD.Vector(5, 6, 0) if kind == "helical" else FreeCAD.Vector()
    parts["In"].Placement = (
        FreeCAD.Placement(FreeCAD.Vector(), FreeCAD.Rotation(50, 0, 0), axis) * parts["In"].Placement
    )
    made.assembly.exportAsASMT(str(tmp_path / "solver.asmt"))
    given = kinjoint.load(tmp_path / "solver.asmt")
    assert rates(given, {body: part.FullName for body, part in parts.items()}) == pytest.approx(
        rates(model, {body: body for body in parts}), abs=1e-6
    )


def rates(model, names):
    """The output's twist for a unit turn of the input."""

    framework = build_framework(model)
    space = MotionSpace(framework)
    assert space.finite == 1
    twists = {
        body.id: space.twists[-1, node, :, 0] for body, node in zip(framework.bodies, framework.nodes, strict=True)
    }
    output = twists[names.get("Out", names["In"])] / twists[names["In"]][2]
    return output[[2, 5]] if abs(output[2]) > 1e-9 else output


@pytest.mark.parametrize("scale", [1, 0.001])
def test_a_model_without_solids_is_built_at_any_size(scale):
    model = Builder("no name/for FreeCAD")
    model.join("revolute", "1st part", "Bügel", (0, 0, 0))
    model.join("revolute", "Bügel", "A.B", (80 * scale, 0, 0))
    loose = replace(model.build(), bodies=(*model.build().bodies, kinjoint.Body("Loose")))
    built = build_analysed(kinjoint.analyze(loose))
    assert [part.Label for part in built.parts] == ["1st part", "Bügel", "A.B", "Loose"]
    assert 80 * scale < built.parts[1].Shape.BoundBox.XLength < 110 * scale and "Loose" in " ".join(built.notes)
    assert moved_by_solving(built.document.Assembly) < 1e-6
    assert all(part.Shape.Solids for part in build_example(loose).parts)
