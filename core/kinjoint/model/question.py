"""What recognition is not sure of, as a question that the user can answer."""

from __future__ import annotations

from dataclasses import dataclass, replace

from kinjoint.geometry.transforms import Vector


@dataclass(frozen=True)
class Sketched:
    """A moving joint that an option would give. `origin` and `axis` are global."""

    name: str
    type: str
    origin: Vector
    axis: Vector


@dataclass(frozen=True)
class Option:
    """`mobility` is the whole machine's with it. Adding `pairs` to the choices selects it."""

    label: str
    chosen: bool
    mobility: int
    pairs: tuple[tuple[str, str, str], ...]
    joints: tuple[Sketched, ...]

    @property
    def arguments(self) -> tuple[str, ...]:
        """The same for the command line."""
        return tuple(word for pair in self.pairs for word in ("--pair", *pair))


@dataclass(frozen=True)
class Question:
    message: str
    bodies: tuple[str, ...]
    options: tuple[Option, ...]


def with_fewer_freedoms(question: Question, count: int) -> Question:
    """For a machine whose couplings have since taken so many."""
    options = (replace(option, mobility=max(option.mobility - count, 0)) for option in question.options)
    return replace(question, options=tuple(options))
