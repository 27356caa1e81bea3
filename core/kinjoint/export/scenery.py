"""What to draw of each body: its solids, or else sticks between its joints."""

from __future__ import annotations

import colorsys
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinjoint.geometry.transforms import Array, apply, extent, frame_along, norm
from kinjoint.model.body import corners as box_corners
from kinjoint.model.solid import Solid
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.framework import build_framework

Colour = tuple[float, float, float]
GROUND_COLOUR = (0.62, 0.64, 0.68)


class Figure(NamedTuple):
    """`corners` are global triangles at the analysed pose."""

    body: str
    corners: Array
    colour: Colour


def group_colour(index: int) -> Colour:
    """Grey for ground, then hues a golden angle apart, so that neighbours in the list differ most."""
    return colorsys.hsv_to_rgb((0.58 + 0.382 * (index - 1)) % 1, 0.55, 0.92) if index else GROUND_COLOUR


def figures(analysis: Analysis, solids: Sequence[Solid] = ()) -> list[Figure]:
    poses = {body.id: body.pose for body in analysis.assembly.bodies}
    meshes = {shape: shape.mesh()[0] for shape in {solid.shape for solid in solids}}
    shapes = {
        solid.body.id: apply(
            (poses[solid.body.id] @ solid.body.pose.inverse() @ solid.pose).matrix, meshes[solid.shape]
        )
        for solid in solids
        if solid.body.id in poses
    }
    colours = {body: group_colour(index) for index, group in enumerate(analysis.rigid_groups) for body in group}
    return [
        Figure(body, corners, colours.get(body, GROUND_COLOUR))
        for body, corners in (shapes or _sticks(analysis)).items()
    ]


def view_axes(analysis: Analysis) -> Array:
    """Rows: right, up and towards the eye, which looks almost along the commonest hinge axis."""
    axes = np.reshape([joint.axis for joint in analysis.joints if joint.type == "revolute" and not joint.idle], (-1, 3))
    facing = np.linalg.eigh(axes.T @ axes)[1][:, -1] if len(axes) else np.array([0.0, -1.0, 0.0])
    facing = facing * np.sign(facing @ (0.5, -0.7, 1.0) or 1.0)
    upright = (0, 1, 0) if abs(facing[2]) > 0.9 or (abs(facing[1]) < 0.9 and _stands_along_y(analysis)) else (0, 0, 1)
    right, up, _ = frame_along((0, 0, 0), facing, np.cross(upright, facing))[:3, :3].T
    return frame_along((0, 0, 0), facing + 0.35 * right + 0.3 * up, np.cross(up, facing + 0.35 * right))[:3, :3].T


def _stands_along_y(analysis: Analysis) -> bool:
    """Some programs draw with Y up. Few machines are alike above and below, so its ground lies off its middle there."""
    boxes = {body.id: apply(body.pose.matrix, box_corners(body)) for body in analysis.assembly.bodies if body.box}
    if not (held := [boxes[body] for body in analysis.rigid_groups[0] if body in boxes]):
        return False
    whole, ground = np.vstack(list(boxes.values())), np.vstack(held)
    middles = [(points.min(axis=0) + points.max(axis=0)) / 2 for points in (whole, ground)]
    _, along_y, along_z = np.abs(middles[1] - middles[0]) / np.maximum(np.ptp(whole, axis=0), 1e-300)
    return bool(along_y > max(2 * along_z, 0.05))


def _sticks(analysis: Analysis) -> dict[str, Array]:
    assembly, marks = analysis.assembly, defaultdict(list)
    poses = {body.id: body.pose.matrix for body in assembly.bodies}
    for constraint in assembly.constraints:
        for body, frame in zip(constraint.bodies, constraint.frames, strict=True):
            marks[body].append(poses[body] @ frame.matrix)
    tips = [(point.body, apply(poses[point.body], np.array(point.position))) for point in assembly.points]
    places = {
        body: [frame[:3, 3] for frame in frames] + [tip for b, tip in tips if b == body]
        for body, frames in marks.items()
    }
    # Where all joints lie at one point, their spread is only rounding.
    radius = max(extent(np.vstack(list(places.values())))[1], build_framework(assembly).size / 4) / 50 if places else 1
    shapes = {}
    for body, frames in marks.items():
        ends = np.unique(np.round(np.array(places[body]) / radius, 3), axis=0) * radius
        pairs = (
            zip(ends, np.roll(ends, 1, axis=0), strict=True)
            if len(ends) <= 3
            else ((ends.mean(axis=0), end) for end in ends)
        )
        rods = [_rod(start, end, radius) for start, end in pairs if norm(end - start) > radius / 10]
        rods += [_rod(f[:3, 3] - 2 * radius * f[:3, 2], f[:3, 3] + 2 * radius * f[:3, 2], 1.6 * radius) for f in frames]
        shapes[body] = np.concatenate(rods)
    return shapes


def _rod(start: Array, end: Array, radius: float) -> Array:
    angles = np.arange(10) * np.pi / 5
    ring = radius * np.column_stack([np.cos(angles), np.sin(angles)]) @ frame_along(start, end - start)[:3, :2].T
    a, b, zero = ring, np.roll(ring, -1, axis=0), 0 * ring
    triangles = (
        (start + a, start + b, end + b),
        (start + a, end + b, end + a),
        (start + zero, start + b, start + a),
        (end + zero, end + a, end + b),
    )
    return np.concatenate([np.stack(corners, axis=1) for corners in triangles])
