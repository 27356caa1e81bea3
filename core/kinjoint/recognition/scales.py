"""Weigh the readings of an interface."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from kinjoint.recognition.candidates import proposals
from kinjoint.recognition.evidence import EVIDENCE
from kinjoint.recognition.links import Interface, Meeting
from kinjoint.recognition.machine import Machine
from kinjoint.recognition.place import Chain, Ends, Place
from kinjoint.recognition.readings import Passing, Reading
from kinjoint.recognition.weights import HOLDING, WEIGHTS

# No role makes up for so low a score.
_HOPELESS = -9.0
_NOT_WORTH_TRYING, _APART = -9.5, 1.5


@dataclass(frozen=True, eq=False)
class Weighed:
    """`values` has the evidence that is not zero, by name."""

    reading: Reading
    values: dict[str, float]
    score: float

    @cached_property
    def shares(self) -> dict[str, float]:
        """What each piece of evidence adds to the score."""
        return {name: value * WEIGHTS[self.reading.kind][name] for name, value in self.values.items()}


@dataclass(frozen=True, eq=False)
class Options:
    """The readings of one interface: those that move, the best first, and that of only passing."""

    interface: Interface
    joints: list[Weighed]
    passing: Weighed

    @property
    def best(self) -> Weighed:
        return self.joints[0] if self.joints and self.joints[0].score >= self.passing.score else self.passing


class Scales:
    """What an interface shows by itself is worked out once, however often the search comes back to it."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._known: dict[frozenset[tuple[Meeting, bool]], Options] = {}
        self._likenesses: dict[Reading, tuple[object, object]] = {}
        self._evidence = {
            (kind, whole): [
                e
                for e in sorted(listed, key=lambda e: e.name not in ("prior", *HOLDING))
                if e.of_the_whole == whole and e.counts_with(machine.choices)
            ]
            for kind, listed in EVIDENCE.items()
            for whole in (False, True)
        }

    def alone(self, meetings: tuple[tuple[Meeting, bool], ...]) -> Options:
        if (key := frozenset(meetings)) not in self._known:
            interface = Interface(meetings)
            joints = [self._weighed(Weighed(reading, {}, 0.0)) for reading in proposals(self.machine, interface)]
            passing = self._weighed(Weighed(Passing(self.machine, interface), {}, 0.0))
            self._known[key] = Options(interface, sorted(joints, key=lambda joint: -joint.score), passing)
        return self._known[key]

    def likeness(self, reading: Reading) -> tuple[object, object]:
        """Equal for like pairs: the same two shapes, meeting at the same places.

        The first item leaves out the place on the larger, and so is equal for the four wheels of a cart.
        """
        if reading not in self._likenesses:
            line, parts = getattr(reading, "line", None), sorted(reading.parts, key=lambda part: part.features.size)
            point = line.point if line else (parts[0].centroid + parts[1].centroid) / 2
            places = [(part.features, *(part.own(point) / part.features.size).round(2) + 0.0) for part in parts]
            self._likenesses[reading] = (reading.kind, places[0], parts[1].features), (reading.kind, frozenset(places))
        return self._likenesses[reading]

    def in_place(self, options: Options, chain: Chain, ends: Ends) -> Options:
        # Parts that are only near each other pass, whatever their roles, unless gears or a floor tie them.
        is_tied = ends in chain.carriers_of_mates or options.passing.reading.parts[0] in self.machine.feet
        if not options.joints and not options.interface.pivots and options.passing.score >= _APART and not is_tied:
            return options
        *joints, passing = (
            self._weighed(each, Place(chain, ends, each.reading)) if each.score > _HOPELESS else each
            for each in (*options.joints, options.passing)
        )
        return Options(options.interface, sorted(joints, key=lambda joint: -joint.score), passing)

    def _weighed(self, so_far: Weighed, *place: Place) -> Weighed:
        reading, values, score = so_far.reading, dict(so_far.values), so_far.score
        weights = WEIGHTS[reading.kind]
        for piece in self._evidence[reading.kind, bool(place)]:
            if value := piece.measure(reading, *place):
                values[piece.name] = value
                score += value * weights[piece.name]
            # What holds two parts together is measured first, and is cheap. Trying a motion is not.
            if score < _NOT_WORTH_TRYING and piece.name in HOLDING and reading.kind != "passing":
                break
        return Weighed(reading, values, score)
