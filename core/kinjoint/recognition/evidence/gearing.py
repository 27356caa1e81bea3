"""What wheels in mesh say about the links around them."""

from __future__ import annotations

from kinjoint.recognition.evidence.base import evidence, ramp
from kinjoint.recognition.links import Link
from kinjoint.recognition.place import Place, node_of
from kinjoint.recognition.readings import Passing, Turn


def _gear_ends(turn: Turn, place: Place) -> tuple[Link, Link, list[Link]] | None:
    """The end that has a gear on this axis, the other end, and the links of the wheels that it meshes with."""
    for own, other in (place.ends, place.ends[::-1]):
        if wheels := turn.machine.wheels_on(own, turn.line):
            return own, other, [place.chain.link_of[mate.part] for _, mate in wheels]
    return None


def _carries_mate(turn: Turn, place: Place, link: Link) -> bool:
    ends = _gear_ends(turn, place)
    return ends is not None and any(mate is link or link in place.chain.joints_of[mate] for mate in ends[2])


@evidence("turn", rule="gears")
def carries_a_gear(turn: Turn, place: Place) -> float:
    """One is a gear, and the other also carries the gear that it meshes with."""
    ends = _gear_ends(turn, place)
    return float(ends is not None and _carries_mate(turn, place, ends[1]))


@evidence("turn", rule="drive-shaft")
def driven_by_a_gear(turn: Turn, place: Place) -> float:
    """One is a gear that has its carrier elsewhere on the shaft. It is there to drive the other."""
    ends = _gear_ends(turn, place)
    if ends is None or _carries_mate(turn, place, ends[1]):
        return 0.0
    own, other, mates = ends
    if {place.chain.link_of[mate.part] for _, mate in turn.machine.wheels_on(other, turn.line)} & set(mates):
        return 0.0
    carriers = [link for link in place.chain.joints_of[own] if link is not other and _carries_mate(turn, place, link)]
    # What has many pivots, or is about to join the carrier, is another piece of the frame.
    pivots = {node_of(joint) for joint in place.further(other).values()}
    is_frame = any(link in place.chain.pending[other] for link in carriers)
    return ramp(len(pivots), 4, 2) if carriers and not is_frame else 0.0


@evidence("passing", rule="drive-shaft")
def shares_a_gears_shaft(passing: Passing, place: Place) -> float:
    turns = (
        Turn(passing.machine, passing.interface, p.row.line, p.radius, p.row)
        for p in passing.others
        if p.pins or (p.seat and p.seat.kind == "holes")
    )
    return max((driven_by_a_gear(turn, place) for turn in turns), default=0.0) if passing.machine.gears else 0.0


@evidence("passing", rule="gears")
def carry_mates(passing: Passing, place: Place) -> float:
    """Each carries one of two wheels that mesh, and those must be kept at their distance."""
    return float(place.ends in place.chain.carriers_of_mates)
