"""Where a motion takes a joint past the end of its travel."""

from __future__ import annotations

from typing import NamedTuple

from kinjoint.motion.planning.guards import amount
from kinjoint.motion.tracker import Track
from kinjoint.motion.travel.obstacles import End
from kinjoint.motion.travel.travel import SLACK, crossing, travels


class Overrun(NamedTuple):
    """`frame` is one of the track's, with a fraction."""

    frame: float
    end: End
    warning: str


def first_overrun(track: Track, only_guides: bool = False) -> Overrun | None:
    state, found = track.state, []
    mechanism = state.linkage.mechanism
    assembly = mechanism.analysis.assembly
    for name, travel in travels(mechanism.analysis).items() if assembly._drawn.parts else ():
        tie, slide = travel.drive.tie, travel.drive.slide
        for sense, end in ((-1, travel.low), (1, travel.high)):
            if not end.where or (only_guides and not end.leaves):
                continue
            changes = sense * (state.joint_values(tie, slide)[: state.reached] - tie.saved(slide))
            if changes.max(initial=0.0) > abs(end.value) + SLACK * (mechanism.size if slide else 1.0):
                value = amount(tie.saved(slide) + end.value, slide, assembly.unit)
                warning = (
                    f"{name} runs past the end of its travel, at {value}, "
                    f"where {end.where}. Drive it less far, or stop at the clash."
                )
                is_driven = any(set(drive.tie.groups) == set(tie.groups) for drive in state.linkage.drivers)
                found.append((Overrun(crossing(changes, abs(end.value)), end, warning), is_driven))
    return min(found, key=lambda each: (round(each[0].frame), not each[1]))[0] if found else None
