"""The result of analysing an assembly."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from kinjoint.model.assembly import Assembly, Ignored
from kinjoint.model.question import Question
from kinjoint.rigidity.joint import Joint
from kinjoint.rigidity.redundancy import Redundancy


@dataclass(frozen=True)
class Remedy:
    """Moving the frame of `constraint` on `body` by this much ends a conflict. The counts assume it done."""

    constraint: str
    body: str
    distance: float
    angle: float


@dataclass(frozen=True)
class Conflict:
    """Constraints that cannot all hold, though any fewer of them could. `angle` is in radians.

    The miss is the one that the document shows, or if it was saved far from closing, the least that
    must remain. An `absorbed` miss is within the tolerance.
    """

    constraints: tuple[str, ...]
    distance: float
    angle: float
    absorbed: bool
    remedy: Remedy


@dataclass(frozen=True)
class Freedom:
    """A rigid group that can move, and its `joint` with the part that carries it, which comes first."""

    bodies: tuple[str, ...]
    joint: Joint


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """How an assembly moves. Printing it gives the report.

    `assembly` is the one that was analysed: with its ground chosen, assembled, and its conflicts mended.
    `play` is the least length by which its constraints must give for the counted motions, and 0 if they are exact.
    """

    assembly: Assembly
    mobility: int
    idle: int
    instantaneous: int
    redundant: int
    joints: tuple[Joint, ...]
    rigid_groups: tuple[tuple[str, ...], ...]
    loose: tuple[str, ...]
    freedoms: tuple[Freedom, ...]
    redundancies: tuple[Redundancy, ...]
    conflicts: tuple[Conflict, ...]
    ignored: tuple[Ignored, ...]
    warnings: tuple[str, ...]
    _between: Callable[[str, str], Joint] = field(repr=False)
    _report: Callable[[Analysis], str] = field(default=object.__repr__, repr=False)
    play: float = 0.0
    _give: float = field(default=0.0, repr=False)
    _idle_bodies: tuple[str, ...] = field(default=(), repr=False)
    # What later steps have worked out from it, and may use again.
    _kept: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def questions(self) -> tuple[Question, ...]:
        """What recognition from solids is not sure of, the one that matters most first."""
        return self.assembly.questions

    def joint(self, first: str, second: str) -> Joint:
        """The motion of one part against another, each given by id or label. Any pair will do."""
        return self._between(self.assembly.body(first).id, self.assembly.body(second).id)

    def __repr__(self) -> str:
        return self._report(self)


def group_numbers(groups: Iterable[Iterable[str]]) -> dict[str, int]:
    """The number of each body's rigid group. Ground is 0."""
    return {body: number for number, group in enumerate(groups) for body in group}
