"""Bodies and the constraints between them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from kinjoint.errors import KinJointError, UnknownNameError, require_within_limit
from kinjoint.geometry.transforms import Vector
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint.model.driver import Driver, Timing
from kinjoint.model.freeform import Freeform
from kinjoint.model.kinds import COUPLINGS
from kinjoint.model.law import Law
from kinjoint.model.question import Question
from kinjoint.model.solid import Drawn

Reason = Literal["suppressed", "broken", "unsupported"]
ONLY_BRANCHES = "Its points, bars and curves take no part here. Only its branches show how they move."


@dataclass(frozen=True)
class Ignored:
    """A constraint of the source that takes no part, and why."""

    name: str
    reason: Reason
    message: str


@dataclass(frozen=True)
class Point:
    """A named point, in its body's coordinates."""

    name: str
    body: str
    position: Vector


@dataclass(frozen=True)
class Assembly:
    """Everything that KinJoint knows of a mechanism. `unit` only names the unit of its lengths."""

    bodies: tuple[Body, ...]
    constraints: tuple[Constraint, ...] = ()
    name: str = ""
    points: tuple[Point, ...] = ()
    ignored: tuple[Ignored, ...] = ()
    warnings: tuple[str, ...] = ()
    source: Literal["constraints", "contacts"] = "constraints"
    unit: str = "mm"
    drivers: tuple[Driver, ...] = ()
    timing: Timing | None = None
    freeform: Freeform | None = None
    questions: tuple[Question, ...] = ()
    laws: tuple[Law, ...] = ()
    _drawn: Drawn = field(default=Drawn(), compare=False, repr=False)

    def __post_init__(self) -> None:
        for sequence in ("bodies", "constraints", "points", "ignored", "warnings", "drivers", "questions", "laws"):
            object.__setattr__(self, sequence, tuple(getattr(self, sequence)))
        require_within_limit("bodies", len(self.bodies), "The assembly")
        require_within_limit("constraints", len(self.constraints), "The assembly")
        _require_unique("bodies", (body.id for body in self.bodies))
        _require_unique("constraints", (each.name for group in (self.constraints, self.laws) for each in group))
        _require_unique("points", (point.name for point in self.points))
        ids = dict.fromkeys(body.id for body in self.bodies)
        users = [(f"Constraint '{c.label}'", body) for c in self.constraints for body in c.bodies]
        users += [(f"Point '{point.name}'", point.body) for point in self.points]
        users += [
            (f"Law '{law.name}'", body)
            for law in self.laws
            for body in (*law.leader.bodies, *law.follower.bodies, *law.touching)
        ]
        if self.freeform:
            users += [(f"'{each.name}'", body) for each in self.freeform.carriers for body in each.riders]
            object.__setattr__(self, "warnings", tuple(dict.fromkeys((*self.warnings, ONLY_BRANCHES))))
        for user, body in users:
            if body not in ids:
                raise UnknownNameError("body", body, ids, user)

    def __repr__(self) -> str:
        return f"<Assembly {self.name!r}: {len(self.bodies)} bodies, {len(self.constraints)} constraints>"

    def body(self, name: str) -> Body:
        """The body with this id or, failing that, this label."""
        found = [body for body in self.bodies if body.id == name]
        found = found or [body for body in self.bodies if body.label == name]
        if not found:
            raise UnknownNameError("part", name, (body.label for body in self.bodies))
        if len(found) > 1:
            ids = ", ".join(body.id for body in found)
            raise KinJointError(f"Several parts are labelled '{name}'. Use one of their ids: {ids}.")
        return found[0]


def body_labels(assembly: Assembly) -> dict[str, str]:
    """Each body's label, with its id added where the label alone would be ambiguous."""
    uses = Counter(body.label for body in assembly.bodies)
    return {b.id: b.label if uses[b.label] == 1 else f"{b.label} [{b.id}]" for b in assembly.bodies}


def coupled_by(assembly: Assembly) -> list[str]:
    """The labels of the gears, screws and laws, which tie one motion to another."""
    couplings = [c.label for c in assembly.constraints if c.kind in COUPLINGS or c.kind == "helical"]
    return couplings + [law.name for law in assembly.laws]


def grounded_at(assembly: Assembly, names: Iterable[str]) -> Assembly:
    """The same assembly with only the named parts held."""
    held = {assembly.body(name).id for name in names}
    return replace(assembly, bodies=tuple(replace(body, grounded=body.id in held) for body in assembly.bodies))


def as_names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def natural_order(name: str) -> tuple[list[str], str]:
    """A sort key that puts Joint2 before Joint10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name


def around_freeform(name: str, model: Freeform) -> Assembly:
    """With a bare body for each rider."""
    return Assembly(tuple(Body(body) for each in model.carriers for body in each.riders), name=name, freeform=model)


def _require_unique(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise KinJointError(f"{count} {what} are called '{name}'. Give each its own name.")
