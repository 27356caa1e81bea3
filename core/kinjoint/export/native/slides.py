"""Screws and racks as FreeCAD needs them. Frames here are global.

FreeCAD skips either unless one of its two parts has a Slider whose frame is turned exactly like its own.
Where there is none, a guide is added: a small part that is held to the sliding one by a Slider and a stop.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import cross, norm
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint

SLID = ("screw", "rack")
_ALONG_X = Pose.along((0, 0, 0), (1, 0, 0))


def with_sliders(constraints: Sequence[Constraint], bodies: Mapping[str, Body]) -> tuple[list[Constraint], list[Body]]:
    """The constraints and the guides. A rack's first frame then has its z axis along the rack, as FreeCAD's does."""
    sliders = [constraint for constraint in constraints if constraint.kind == "prismatic"]
    written, guides = [], []
    for constraint in constraints:
        if constraint.kind in SLID:
            found = _on_slider(constraint, sliders, bodies)
            if found is None:
                guide, slider, stop = _guide(constraint, bodies)
                guides.append(guide)
                written += [slider, stop]
                found = _along(replace(constraint, bodies=(guide.id, constraint.bodies[1])), slider.frames[1])
            constraint = found
        written.append(constraint)
    return written, guides


def _on_slider(coupling: Constraint, sliders: Sequence[Constraint], bodies: Mapping[str, Body]) -> Constraint | None:
    frame = coupling.frames[0].matrix
    along, ways = frame[:3, 0 if coupling.kind == "rack" else 2], [coupling]
    if coupling.kind == "screw":
        ways.append(replace(coupling, bodies=coupling.bodies[::-1], frames=coupling.frames[::-1]))
    # Once the pinion has turned, FreeCAD 1.0 gets a rack's direction right only if the rack's own z is its axis.
    elif norm(cross(bodies[coupling.bodies[0]].pose.matrix[:3, 2], frame[:3, 2])) > 1e-9:
        return None
    elif bodies[coupling.bodies[0]].pose.matrix[:3, 2] @ frame[:3, 2] < 0:
        over = Pose.along((0, 0, 0), (0, 0, -1), (1, 0, 0))
        ways = [replace(coupling, frames=(coupling.frames[0] @ over, coupling.frames[1]), value=-coupling.value)]
    for way in ways:
        for slider in sliders:
            for body, guide in zip(slider.bodies, slider.frames, strict=True):
                if body == way.bodies[0] and norm(cross(guide.matrix[:3, 2], along)) < 1e-6:
                    return _along(way, guide)
    return None


def _along(coupling: Constraint, slider: Pose) -> Constraint:
    first, second = coupling.frames
    guided = Pose(second.position if coupling.kind == "screw" else first.position, slider.quaternion)
    if coupling.kind == "screw":
        return replace(coupling, frames=(guided, guided))
    along = slider.matrix[:3, 2]
    pinion = Pose.along(second.position, first.matrix[:3, 2], along)
    value = coupling.value if along @ first.matrix[:3, 0] > 0 else -coupling.value
    return replace(coupling, frames=(guided, pinion), value=value)


def _guide(coupling: Constraint, bodies: Mapping[str, Body]) -> tuple[Body, Constraint, Constraint]:
    host, frame = coupling.bodies[0], coupling.frames[0]
    name = f"{coupling.name}/guide"
    while name in bodies:
        name += "'"
    guide = Body(name, frame, label=f"Guide of {coupling.label}")
    if coupling.kind == "rack":
        frame = frame @ _ALONG_X
    pair, frames = (host, guide.id), (frame, frame)
    return (
        guide,
        Constraint(f"{name}/slider", "prismatic", pair, frames, label=f"{guide.label}, slider"),
        Constraint(f"{name}/stop", "point-plane-distance", pair, frames, label=f"{guide.label}, stop"),
    )
