"""A relation between elements of two parts, before it has a name."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import FreeCAD
import numpy as np

from kinjoint.model.constraint import Constraint
from kinjoint.model.kinds import rows_of
from kinjoint.rigidity.equations import Equations
from kinjoint_wb.placed import DocumentObject, Placed, Placement, array_of, pose_of
from kinjoint_wb.read.builtin.parts import UnusableError
from kinjoint_wb.read.elements import Element, Form, Vector, X, Y, Z, frame_along

# Assembly3's solver does far better than this.
_HOLDS = 1e-5
_NOUNS = {"round": "a round face", "circle": "a circle", "line": "a straight edge", "plane": "a flat face"}
_NOUNS |= {"other": "a free-form shape"}


@dataclass(frozen=True)
class End:
    """An element in its part's coordinates. `name` tells it from the part's others."""

    part: Placed
    element: Element
    name: str = ""

    @property
    def world(self) -> Placement:
        return self.part.placement * self.element.frame

    @property
    def origin(self) -> Vector:
        return self.world.Base

    def axis(self, which: Vector = Z) -> Vector:
        return self.world.Rotation.multVec(which)

    def moved(self, by: Placement) -> End:
        """`by` is given in the element's own frame."""
        return replace(self, element=replace(self.element, frame=self.element.frame * by))

    def shifted(self, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> End:
        return self.moved(FreeCAD.Placement(FreeCAD.Vector(x, y, z), FreeCAD.Rotation()))

    def turned(self, rotation: FreeCAD.Rotation) -> End:
        return self.moved(FreeCAD.Placement(FreeCAD.Vector(), rotation))

    def flipped(self) -> End:
        return self.turned(FreeCAD.Rotation(X, 180))

    def at(self, origin: Vector, axis: Vector = Z) -> End:
        """Another frame on the same part, given globally."""
        if axis.Length < 1e-9:
            raise UnusableError("its elements lie so that it has no direction. Pick others")
        return self.moved(self.world.inverse() * frame_along(origin, axis))

    def turned_like(self, other: End) -> End:
        """Flipped and spun about its own axis, to stand as nearly like the other as it can."""
        end = self.flipped() if self.axis().dot(other.axis()) < 0 else self
        return end.turned(FreeCAD.Rotation(Z, end.spin_to(other)))

    def spin_to(self, other: End) -> float:
        """In degrees."""
        return math.degrees(math.atan2(other.axis(X).dot(self.axis(Y)), other.axis(X).dot(self.axis(X))))

    def require(self, forms: Collection[Form]) -> End:
        if self.element.form not in forms:
            found = _NOUNS.get(self.element.form, f"a {self.element.form}")
            raise UnusableError(
                f"{self.name} of '{self.part.label}' is now {found}, which it cannot use. Pick it again"
            )
        return self


@dataclass(frozen=True)
class Mate:
    kind: str
    first: End
    second: End
    value: float = 0.0

    def constraint(self, name: str, label: str) -> Constraint:
        frames = pose_of(self.first.element.frame), pose_of(self.second.element.frame)
        return Constraint(name, self.kind, (self.first.part.id, self.second.part.id), frames, self.value, label)

    def holds(self, millimetres: float = _HOLDS, radians: float = _HOLDS) -> bool:
        """At the saved pose."""
        return holds(self.kind, self.value, self.first.world, self.second.world, millimetres, radians)


def holds(
    kind: str, value: float, first: Placement, second: Placement, millimetres: float = _HOLDS, radians: float = _HOLDS
) -> bool:
    frames = np.array([[array_of(frame.toMatrix()) for frame in (first, second)]])
    equations = Equations([rows_of(kind, value)], frames)
    return bool((np.abs(equations.evaluate(frames)[0]) < np.where(equations.in_lengths, millimetres, radians)).all())


def number(obj: DocumentObject, name: str) -> float:
    """Millimetres or degrees. Older files lack some properties, which then count as zero."""
    value = getattr(obj, name, 0.0)
    if not math.isfinite(value := float(getattr(value, "Value", value))):
        raise UnusableError(f"its {name} is not a finite number. Set it again")
    return value


def one_part(part: Placed) -> UnusableError:
    return UnusableError(f"all its elements are on '{part.label}', so it holds nothing. Delete it")
