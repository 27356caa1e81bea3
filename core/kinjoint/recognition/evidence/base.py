"""What a piece of evidence is, and the list of all of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from kinjoint.recognition.choices import Choices

_Measure = TypeVar("_Measure", bound=Callable[..., float])


@dataclass(frozen=True)
class Evidence:
    """`measure` takes a reading; and the reading's `Place` in the whole machine too, if it is `of_the_whole`.

    Switching off the `rule` takes this evidence away. Switching off the one that it counts `unless` brings it in.
    """

    name: str
    measure: Callable[..., Any]
    rule: str
    unless: str
    of_the_whole: bool

    def counts_with(self, choices: Choices) -> bool:
        return choices.uses(self.rule) and not (self.unless and choices.uses(self.unless))


EVIDENCE: dict[str, list[Evidence]] = defaultdict(list)


def evidence(*kinds: str, rule: str = "", unless: str = "") -> Callable[[_Measure], _Measure]:
    """Count the function as evidence about these kinds of reading. Its weights are in `weights.py`."""

    def add(measure: _Measure) -> _Measure:
        for kind in kinds:
            name = measure.__name__.replace("_", "-")
            EVIDENCE[kind].append(Evidence(name, measure, rule, unless, measure.__code__.co_argcount == 2))
        return measure

    return add


def ramp(value: float, none: float, full: float) -> float:
    """0 at `none` and beyond, 1 at `full` and beyond, and straight between them."""
    return min(max((value - none) / (full - none), 0.0), 1.0)
