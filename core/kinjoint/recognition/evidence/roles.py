"""The evidence that only the whole machine has: what a joint would be for."""

from __future__ import annotations

import math

import numpy as np

from kinjoint.geometry.transforms import apply, cross, invert, norm
from kinjoint.recognition.evidence.base import evidence, ramp
from kinjoint.recognition.evidence.names import is_named
from kinjoint.recognition.evidence.turning import face_to_face, on_balls
from kinjoint.recognition.links import Link
from kinjoint.recognition.place import Place, node_of
from kinjoint.recognition.readings import Ball, Reading, Slide, Turn
from kinjoint.recognition.rows import is_shaft
from kinjoint.solids.axes import Line, holes_along
from kinjoint.solids.drives.teeth import Wheel
from kinjoint.solids.features import PLANE

_MOST_SEARCHED = 40


def _share(link: Link, reading: Reading) -> float:
    return link.size / reading.machine.scale


@evidence("turn", "slide", "ball", "slot")
def leads_on(reading: Reading, place: Place) -> float:
    """Both links have further joints."""
    return float(place.leaf is None)


@evidence("turn", "slide", "ball", "slot")
def closes_a_loop(reading: Reading, place: Place) -> float:
    return float(place.leaf is None and place.chain.in_loop(place.ends, reading))


@evidence("turn", "slide", "ball", "slot", rule="split-pin")
def small_leaf(reading: Reading, place: Place) -> float:
    """What would move is a trifle, and leads nowhere."""
    return ramp(math.log2(_share(place.leaf, reading)), -2.3, -4) if place.leaf and not held(reading, place) else 0.0


@evidence("turn", "slide", "ball", "slot")
def trifle(reading: Reading, place: Place) -> float:
    """One of the two is tiny: a wire, a label, a grub screw."""
    return 2.5 * ramp(math.log2(_share(place.lesser, reading)), -4, -7.75)


@evidence("turn", "slide", "ball", "slot")
def few_parts(reading: Reading, place: Place) -> float:
    """In a model of a few parts and no screws, each was drawn as a part of its own because it moves."""
    return reading.machine.plainness


@evidence("turn", "slide", "ball", "slot")
def held(reading: Reading, place: Place) -> float:
    """The author has grounded the end that leads nowhere, so it is the frame, however small or round."""
    leaf = place.leaf
    return float(leaf is not None and len(leaf.parts) == 1 and leaf.main.body.grounded and leaf is place.lesser)


def _is_wheel(link: Link, turn: Turn) -> float:
    """Round, much wider than its axle, and with its rim in the open."""
    if not turn.row or link.roundness(turn.line, turn.radius) < 0.7:
        return 0.0
    row = turn.row
    widest = max((part for part in row.axes if part in link.parts), key=lambda part: row.axes[part].outer_radius)
    radius = row.axes[widest].outer_radius
    if any(
        s.parts[0] is widest and s.radii[0] > 0.8 * radius and s.parts[1] not in link.parts for s in row.engaged[widest]
    ):
        return 0.0
    holes = [seat.radii[1] for seat in row.engaged[widest] if seat.parts[0] is widest]
    return ramp(radius / max([turn.radius, *holes]), 1.8, 3.5)


@evidence("turn", rule="pin")
def round_leaf(turn: Turn, place: Place) -> float:
    """Its turn would not show, and moves nothing else."""
    return ramp(place.leaf.roundness(turn.line, turn.radius), 0.6, 0.9) if place.leaf and not held(turn, place) else 0.0


@evidence("turn")
def wheel(turn: Turn, place: Place) -> float:
    return _is_wheel(place.leaf, turn) if place.leaf else 0.0


@evidence("turn")
def lever(turn: Turn, place: Place) -> float:
    """What turns reaches out to one side."""
    return _reach(place.leaf, turn) if place.leaf else 0.0


def _reach(link: Link, turn: Turn) -> float:
    return ramp(float(turn.line.radii(link.centroid)) / link.size, 0.05, 0.25)


@evidence("turn", rule="pin")
def spacer(turn: Turn, place: Place) -> float:
    """It lies between two others on the same row, and has no joint but those."""
    passes_through = turn.row and any(is_shaft(turn.row, pin) for pivot in turn.pivots for pin in pivot.pins)
    between = [link for link in place.ends if len(place.chain.joints_of[link]) > 1 and place.leads_nowhere(link)]
    between = [link for link in between if link is place.leaf or (_is_in_series(link, place) and not passes_through)]
    between = [
        link
        for link in between
        if any(other.size > link.size / 1.2 for other in place.chain.links if other is not link)
    ]
    between *= not on_balls(turn)
    return max((1 - _reach(link, turn) for link in between if not _is_wheel(link, turn)), default=0.0)


@evidence("turn", rule="motor")
def loose_motor(turn: Turn, place: Place) -> float:
    """The block would turn on its own boss. So it is a motor on its pilot, or a part with a peg."""
    if turn.boss is None:
        return 0.0
    block, hardware = place.chain.link_of[turn.boss[0]], turn.machine.hardware.owner
    is_alone = all(part is turn.boss[0] or part in hardware for part in block.parts) and place.leads_nowhere(block)
    if is_alone and turn.is_keyed and block.roundness(turn.line, turn.radius) > 0.9:
        return 1.5
    is_base = turn.boss[0] in turn.machine.feet or block.volume > 0.25 * sum(link.volume for link in place.chain.links)
    is_peg = any(seat.length > seat.radius for pivot in turn.pivots[:1] for seat in pivot.fits) and not turn.is_keyed
    is_small = ramp(_share(block, turn), 0.5, 0.3) * (1 - turn.machine.plainness)
    return float(is_alone and not is_peg and not is_base) * is_small


@evidence("turn")
def locking_disc(turn: Turn, place: Place) -> float:
    """One only lies in a hollow of the other, and each is carried elsewhere."""
    is_open = bool(turn.pivots) and all(pivot.seat and pivot.seat.kind == "saddle" for pivot in turn.pivots)
    return float(is_open and share_a_carrier(place))


def share_a_carrier(place: Place) -> bool:
    first, second = (place.chain.joints_of[link] for link in place.ends)
    nodes = ({node_of(first[link]), node_of(second[link])} for link in first.keys() & second.keys())
    return any(len(each) == 2 for each in nodes)


@evidence("slide")
def plate(slide: Slide, place: Place) -> float:
    """What would slide is a thin panel or a board in its grooves."""
    part = (place.leaf or place.lesser).main
    flats, sides = (part.surfaces.kind == PLANE).mean(), np.ptp(part.features.box, axis=0)
    return ramp(part.features.thickness / part.features.size, 0.04, 0.015) * float(
        flats > 0.3 and sides.min() < 0.25 * sides.max() and bool(place.leaf) and not slide.rods
    )


@evidence("slide")
def on_a_turning_shaft(slide: Slide, place: Place) -> float:
    """The guide is a shaft that turns, so its flats or its key are there to drive a hub."""
    carried = (joint for link in place.ends for end, joint in place.further(link).items() if end.size > link.size / 2)
    turns = [joint for joint in carried if isinstance(joint, Turn)]
    lines = [turn.line for turn in turns if len(slide.rods) > 1 or _walls_are_on(slide, turn)]
    meshing = (own for part, pairs in slide.machine.gears.items() for own, _ in pairs if isinstance(own, Wheel))
    lines += [wheel.axis for wheel in meshing if any(wheel.part in link.parts for link in place.ends)]
    guides = [Line(rod.centre, slide.line.direction) for rod in slide.rods] or [slide.line]
    return float(all(any(line.holds(guide, slide.width / 2) for line in lines) for guide in guides))


def _walls_are_on(slide: Slide, turn: Turn) -> bool:
    """Flats lie around a shaft, and a key close to it. A rail that runs beside a screw does neither."""
    if not slide.walls:
        return False
    x, y, _ = apply(invert(turn.line.frame), np.vstack([wall.points for wall in slide.walls])).T
    angles, pivots = np.sort(np.arctan2(y, x)), (*slide.rods, *turn.pivots)
    is_around = np.diff(np.r_[angles, angles[0] + 2 * np.pi]).max() < np.pi
    return bool(is_around or np.hypot(x, y).min() < 1.5 * max((pivot.radius for pivot in pivots), default=np.inf))


@evidence("slide")
def pushed(slide: Slide, place: Place) -> float:
    """One end hangs on a pin or a ball that lies across the guide, as a piston and a ram do."""

    def is_across(joint: Reading) -> bool:
        if isinstance(joint, Ball):
            return bool(slide.line.radii(joint.line.point) < slide.width / 2)
        if not isinstance(joint, Turn) or abs(joint.line.direction @ slide.line.direction) > 0.05:
            return False
        normal = cross(joint.line.direction, slide.line.direction)
        return bool(abs((joint.line.point - slide.line.point) @ normal) < slide.width / 4)

    if slide.travel < 0.15 * slide.width or not place.chain.in_loop(place.ends, slide):
        return 0.0
    around = (place.further(link).values() for link in place.ends if link.volume < 6 * place.lesser.volume)
    return float(any(0 < len(joints) <= 2 and all(map(is_across, joints)) for joints in around))


@evidence("turn")
def named_idler(turn: Turn, place: Place) -> float:
    return float(place.leaf is not None and is_named("idler", place.leaf.main)) * round_leaf(turn, place)


@evidence("turn")
def as_its_twins(turn: Turn, place: Place) -> float:
    """It leads nowhere, but the same two shapes make joints elsewhere that do, as a servo and its horn may."""
    is_horn = place.leaf and (turn.boss or face_to_face(turn))
    return ramp(place.chain.leading_on[frozenset(part.features for part in turn.parts)], 1, 3) if is_horn else 0.0


@evidence("turn", rule="fasteners")
def holes_in_line(turn: Turn, place: Place) -> float:
    """What would turn leads nowhere, and its other holes are in line with holes of its carrier, however far off."""
    if not place.leaf or not turn.row:
        return 0.0
    other, own = place.ends[place.leaf is place.ends[0]], holes_along(place.leaf.main, turn.line)
    own = own[norm(own[:, :2]) > 2 * turn.radius]
    if len(own) < 2 or len(other.parts) > _MOST_SEARCHED:
        return 0.0
    theirs = np.vstack([holes_along(part, turn.line) for part in other.parts])
    met = (norm(own[:, None, :2] - theirs[:, :2]) < 0.1 * own[:, 2:]) & (
        np.abs(own[:, 2:] - theirs[:, 2]) < 0.4 * own[:, 2:]
    )
    return float(met.any(axis=1).sum() >= 2)


@evidence("turn", rule="seated")
def bush(turn: Turn, place: Place) -> float:
    """It is round, leads nowhere, and is a short tube or is hidden in its bore."""
    seats = [seat for pivot in turn.pivots[:1] for seat in pivot.fits[:1] if not pivot.pins]
    for seat in (seat for seat in seats if place.leaf and seat.parts[0] is place.leaf.main):
        axis = seat.axes[0]
        is_tube = (
            bool((axis.radius[axis.sense < 0] > 0.4 * axis.outer_radius).any()) and axis.length < 4 * axis.outer_radius
        )
        return max(ramp(seat.length / axis.length, 0.7, 0.9), is_tube) * round_leaf(turn, place) * (1 - on_balls(turn))
    return 0.0


@evidence("turn")
def in_series(turn: Turn, place: Place) -> float:
    """One link has just two hinges, on one line, between two others that do not meet. One of them is enough."""
    for link in (link for link in place.ends if _is_in_series(link, place) and place.leads_nowhere(link)):
        return float(all(len(place.chain.joints_of[end]) > 1 for end in place.chain.joints_of[link])) * _reach(
            link, turn
        )
    return 0.0


def _is_in_series(link: Link, place: Place) -> bool:
    chain, ends = place.chain, list(place.chain.joints_of[link])
    return len(ends) == 2 and ends[1] not in (*chain.joints_of[ends[0]], *chain.pending[ends[0]])
