"""The motion of one body against another, in the whole assembly."""

from __future__ import annotations

from dataclasses import dataclass

from kinjoint.geometry.transforms import Vector


@dataclass(frozen=True)
class Joint:
    """`origin` and the axes are global, at the assembled pose.

    `axis` is the normal of a planar joint, the first body's axis of a universal joint, and the pin of a
    pin-slot joint; `second_axis` is then the other body's axis, or the slot. `pitch` is a helical
    joint's advance for one turn, positive if right-handed. Of the `freedoms`, `turns` are rotations.
    """

    name: str
    bodies: tuple[str, str]
    type: str
    freedoms: int
    turns: int
    origin: Vector
    axis: Vector | None = None
    second_axis: Vector | None = None
    pitch: float | None = None
    idle: bool = False
    implied: bool = False
    evidence: tuple[str, ...] = ()
    guess: bool = False
