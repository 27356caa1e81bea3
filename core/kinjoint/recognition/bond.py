"""A joint or a coupling that recognition has chosen, before it is named."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from kinjoint.geometry.transforms import Array
from kinjoint.recognition.search import Decision
from kinjoint.solids.axes import Line
from kinjoint.solids.parts import Part


@dataclass(frozen=True, eq=False)
class Bond:
    """`frames` are global. A part of None is the frame that is not drawn. `rank` orders the bonds of one kind."""

    kind: str
    parts: tuple[Part | None, Part]
    frames: tuple[Array, Array]
    decision: Decision | None = None
    value: float = 0.0
    evidence: tuple[str, ...] = ()
    rank: int = 0

    @cached_property
    def line(self) -> Line:
        return Line(self.frames[0][:3, 3], self.frames[0][:3, 2])
