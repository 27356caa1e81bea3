"""Why two links that meet may still be neither fixed nor jointed to each other, as the whole machine shows it."""

from __future__ import annotations

import numpy as np

from kinjoint.recognition.evidence.base import evidence
from kinjoint.recognition.evidence.gearing import shares_a_gears_shaft
from kinjoint.recognition.evidence.roles import share_a_carrier
from kinjoint.recognition.evidence.sliding import are_jaws
from kinjoint.recognition.place import Place
from kinjoint.recognition.readings import Passing, Reading, Slide, Turn


@evidence("passing")
def on_one_pin(passing: Passing, place: Place) -> float:
    """They share one row, and other joints on it hold both."""
    if len(passing.others) != 1 or shares_a_gears_shaft(passing, place):
        return 0.0
    row, seat = passing.others[0].row, passing.others[0].seat
    pivot = passing.others[0]
    is_keyed = Turn(passing.machine, passing.interface, row.line, pivot.radius, row).is_keyed
    if is_keyed or (seat and seat.kind == "butt" and not pivot.pins):
        return 0.0
    others = ([j for end, j in place.chain.joints_of[link].items() if end not in place.ends] for link in place.ends)
    return float(all(any(isinstance(joint, Turn) and joint.row is row for joint in joints) for joints in others))


@evidence("passing")
def both_jointed(passing: Passing, place: Place) -> float:
    """Each has a joint of its own, so neither needs this one to be held."""
    return float(all(place.further(link) for link in place.ends) and not _turn_as_one(passing, place))


def _turn_as_one(passing: Passing, place: Place) -> bool:
    """One has only hinges about a line on which the other is hinged to the same link, and they share no pin."""
    for own, other in (place.ends, place.ends[::-1]):
        mine, theirs = place.further(own), place.further(other)
        pairs = [(joint, theirs.get(end)) for end, joint in mine.items()]
        if pairs and all(
            isinstance(a, Turn) and isinstance(b, Turn) and a.line.holds(b.line, min(a.radius, b.radius) / 10)
            for a, b in pairs
        ):
            return not any(pivot.fits for pivot in passing.others)
    return False


@evidence("passing")
def rubbing(passing: Passing, place: Place) -> float:
    """The faces that touch lie along the way in which both links move."""
    normals = np.array([c.normals[0] for c in passing.interface.contacts if c.kind == "plane"]).reshape(-1, 3)

    def keeps(joint: Reading) -> bool:
        if isinstance(joint, Turn):
            return bool((np.abs(normals @ joint.line.direction) > 0.99).all())
        return isinstance(joint, Slide) and bool((np.abs(normals @ joint.line.direction) < 0.05).all())

    slip = len(normals) > 0 and all(any(map(keeps, place.further(link).values())) for link in place.ends)
    return float(slip and not _turn_as_one(passing, place))


@evidence("passing", rule="mounted")
def on_one_floor(passing: Passing, place: Place) -> float:
    """Both stand on one plane with nothing beyond it, and have holes for screws through it."""
    first, second = (passing.machine.feet.get(part) for part in passing.parts)
    return float(first is not None and second is not None and first @ second > 0.9999)


@evidence("passing")
def closed_jaws(passing: Passing, place: Place) -> float:
    slides = (joint for joint in place.further(place.ends[0]).values() if isinstance(joint, Slide))
    return float(any(are_jaws(*passing.parts, slide.line) for slide in slides))


@evidence("passing", rule="end-stop")
def is_a_stop(passing: Passing, place: Place) -> float:
    """One has slid up to the other, which lies against its guide."""
    normals = [contact.normals[0] for contact in passing.interface.contacts if contact.kind == "plane"]
    for own, other in (place.ends, place.ends[::-1]):
        for guide, joint in place.further(own).items():
            is_ahead = isinstance(joint, Slide) and normals and all(map(joint.line.is_parallel, normals))
            if is_ahead and guide in place.chain.pending[other]:
                return 1.0
    return 0.0


@evidence("passing")
def bear_on_a_curve(passing: Passing, place: Place) -> float:
    """Both are jointed to one carrier, and they meet on a curve, as a cam and its follower do."""
    kinds = {contact.kind for contact in passing.interface.contacts}
    is_pinned = any(not pivot.seat or pivot.seat.kind != "saddle" for pivot in passing.others)
    return float(bool(kinds - {"plane"}) and not is_pinned and share_a_carrier(place))
