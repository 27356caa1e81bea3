"""Write an analysed assembly as a robot."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from numbers import Real
from pathlib import Path

from kinjoint.errors import KinJointError
from kinjoint.export.robot.links import Robot
from kinjoint.export.robot.markup import document
from kinjoint.export.robot.masses import Piece, stand_ins
from kinjoint.export.robot.merging import without_idle_parts
from kinjoint.export.robot.meshes import Meshes
from kinjoint.export.robot.mjcf import mjcf
from kinjoint.export.robot.urdf import urdf
from kinjoint.geometry.quantities import METRES, require_model_unit
from kinjoint.model.assembly import Assembly
from kinjoint.model.body import Body
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.analyze import analyze
from kinjoint.rigidity.explain import Explanation
from kinjoint.rigidity.framework import build_framework
from kinjoint.words import listing, number

_WRITERS = {".urdf": urdf, ".xml": mjcf}
SUFFIXES = tuple(_WRITERS)
DEFAULT_DENSITY = 1000.0
# With no unit to go by, nobody's mechanism is this few millimetres across.
_LEAST_MILLIMETRES = 10


def export_robot(
    analysis: Analysis | Assembly,
    path: str | os.PathLike[str],
    *,
    density: float | None = None,
    unit: str | None = None,
) -> tuple[str, ...]:
    """Write URDF (.urdf) or MJCF (.xml), with its meshes in a folder beside it. Returns notes for the user.

    `density` is in kg/m3, and 1000 by default. `unit` is that of the model's lengths, in place of its own.
    The notes say all that was assumed, and every way in which the robot moves otherwise than the analysis.
    """
    return write_robot(analysis if isinstance(analysis, Analysis) else analyze(analysis), Path(path), (), density, unit)


def check_request(path: Path, density: float | None = None, unit: str | None = None) -> None:
    """For callers that would rather fail before they read any solids."""
    if path.suffix.lower() not in _WRITERS:
        raise KinJointError(f"Cannot write a robot to {path}. End the name with .urdf, or with .xml for MJCF.")
    if not path.parent.is_dir():
        raise KinJointError(f"Cannot write {path}: there is no folder {path.parent}. Make it, or choose another place.")
    if density is not None and not (isinstance(density, Real) and 0 < density < math.inf):
        raise KinJointError(
            f"A density cannot be {density!r}. Give a positive number of kg/m3, such as 7850 for steel."
        )
    require_model_unit(unit)


def write_robot(
    analysis: Analysis, path: Path, pieces: Sequence[Piece] = (), density: float | None = None, unit: str | None = None
) -> tuple[str, ...]:
    """Like `export_robot`, with these solids. A piece's own density goes before `density`."""
    check_request(path, density, unit)
    if not analysis.assembly.bodies:
        raise KinJointError("The assembly has no parts, so there is no robot to write. Add some.")
    density = DEFAULT_DENSITY if density is None else float(density)
    metres, assumed = _unit_of(analysis.assembly, unit)
    merged, merging = without_idle_parts(analysis)
    made_up = stand_ins(analysis, _in_want_of_mass(merged, pieces))
    meshes = Meshes(path)
    robot = Robot(merged, [*pieces, *made_up], meshes, metres, density)
    root, of_format = _WRITERS[path.suffix.lower()](robot)
    notes = (
        *of_format,
        *merging,
        *_on_motion(analysis, robot),
        *assumed,
        *_on_masses(analysis, pieces, made_up, density),
    )
    meshes.write_with(document(root, notes))
    return notes


def _in_want_of_mass(analysis: Analysis, pieces: Sequence[Piece]) -> Sequence[Body]:
    """Beside real solids, a sketch or a wire gets a stand-in only if its link moves and has nothing else."""
    solid = {piece.body for piece in pieces}
    bare = {body for members in analysis.rigid_groups[1:] if solid.isdisjoint(members) for body in members}
    return [body for body in analysis.assembly.bodies if body.id in bare or not solid]


def _unit_of(assembly: Assembly, given: str | None) -> tuple[float, list[str]]:
    if (known := given or assembly.unit) in METRES:
        return METRES[known], []
    size = build_framework(assembly).size
    guess = "mm" if size >= _LEAST_MILLIMETRES else "m"
    why = f"The unit '{assembly.unit}' is unknown" if assembly.unit else "The model has no unit of length"
    return METRES[guess], [
        f"{why}. It is taken to be {guess}, which makes the robot about {number(size * METRES[guess], 2)} m across. "
        "If that is wrong, give the unit."
    ]


def _on_motion(analysis: Analysis, robot: Robot) -> Iterator[str]:
    explanation = Explanation(analysis)
    if analysis.loose:
        yield f"Nothing holds {explanation.parts(analysis.loose)}. A loose part is a link, fixed where it lies."
    if robot.skeleton.overstepped:
        yield f"Saved beyond a limit, which is widened to the saved pose: {listing(robot.skeleton.overstepped)}."
    if not robot.skeleton.tree:
        yield "Nothing moves: the robot has no joint that turns or slides."
    if guesses := [joint.name for joint in analysis.joints if joint.guess and joint.freedoms and not joint.idle]:
        yield f"The solids allow other readings of {listing(guesses)}. Check those joints."
    yield from (ignored.message for ignored in analysis.ignored if ignored.reason != "suppressed")
    for conflict in analysis.conflicts:
        yield f"The robot has this conflict mended. {explanation.conflict(conflict)}"
    yield from analysis.warnings


def _on_masses(analysis: Analysis, pieces: Sequence[Piece], made_up: Sequence[Piece], density: float) -> Iterator[str]:
    parts, solid = Explanation(analysis).parts, {piece.body for piece in pieces}
    if plain := list(dict.fromkeys(piece.body for piece in pieces if piece.density is None)):
        yield f"No material gives the density of {parts(plain)}. It is taken to be {density:g} kg/m3."
    if made_up:
        yield (
            f"There are no solids for {parts(piece.body for piece in made_up) if solid else 'any part'}. Boxes, or "
            f"sticks between the joints, of {density:g} kg/m3 stand in: those shapes and masses are not the real ones."
        )
    shown = solid | {piece.body for piece in made_up}
    if bare := [body.id for body in analysis.assembly.bodies if body.id not in shown]:
        yield f"These have no solids, and so no shape and no mass in the robot: {parts(bare)}."
