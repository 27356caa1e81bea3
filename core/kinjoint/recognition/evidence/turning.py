"""Evidence for and against a turn, from the two parts that would make it."""

from __future__ import annotations

import math

import numpy as np

from kinjoint.recognition.evidence.base import evidence, ramp
from kinjoint.recognition.readings import ADJACENT, Ball, Passing, Turn
from kinjoint.recognition.rows import Pivot, has_rim, is_lone_axle
from kinjoint.solids.axes import axes_of
from kinjoint.solids.features import PLANE
from kinjoint.solids.parts import Part


def _kinds(turn: Turn) -> set[str]:
    """Of the seats in the closest pivot."""
    return {seat.kind for pivot in turn.pivots[:1] for seat in pivot.fits or filter(None, [pivot.seat])}


@evidence("turn")
def fit(turn: Turn) -> float:
    """A shaft lies in its hole."""
    return float(_kinds(turn) == {"fit"})


@evidence("turn", rule="loose-fit")
def rough_fit(turn: Turn) -> float:
    """It does, but a bush is missing or a size is wrong."""
    return float(bool(_kinds(turn) & {"loose", "thick"}))


@evidence("turn")
def saddle(turn: Turn) -> float:
    return float("saddle" in _kinds(turn) or not (turn.pivots or turn.boss))


@evidence("turn", rule="implied-pin")
def empty_holes(turn: Turn) -> float:
    """Holes in a row, whose pin nobody drew."""
    if _kinds(turn) != {"holes"} or not (seat := turn.pivots[0].seat):
        return 0.0
    return ramp(max(seat.radii) / seat.radius, 5, 1.3) * ramp(-seat.length / seat.radius, 8, 1)


@evidence("turn")
def face_to_face(turn: Turn) -> float:
    """Round faces that only meet, as a horn meets its servo."""
    return float(_kinds(turn) == {"butt"})


@evidence("turn")
def far_apart(turn: Turn) -> float:
    """They are on one shaft with other parts between them."""
    return min((ramp(pivot.gap / pivot.radius, ADJACENT, 3 * ADJACENT) for pivot in turn.pivots), default=0.0)


@evidence("turn", rule="bearing")
def bearing(turn: Turn) -> float:
    """A ring lies between the shaft and its housing."""
    return float(any(_is_ring(pivot, pin) for pivot in turn.pivots for pin in pivot.pins))


@evidence("turn", rule="bearing")
def on_balls(turn: Turn) -> float:
    """Balls or rollers run between the two. A cage only goes along."""
    hardware, pairs = turn.machine.hardware, (pair.parts for pair, _ in turn.interface.pairs)
    return float(any(a in hardware.balls and b in hardware.races for pair in pairs for a, b in (pair, pair[::-1])))


def _is_ring(pivot: Pivot, pin: Part) -> bool:
    return {seat.parts.index(pin) for seat in pivot.row.engaged[pin] if seat.kind == "fit"} == {0, 1}


@evidence("turn")
def rounded_ends(turn: Turn) -> float:
    """Parts that are to turn are rounded off about their pivot."""
    sides = turn.interface.sides
    return len({sides[p] for v in turn.pivots for p in v.parts if has_rim(v.row, p, turn.radius)}) / 2


@evidence("turn")
def forked(turn: Turn) -> float:
    """One has a bore on each side of the other's."""
    bores: list[list[float]] = [[], []]
    for part in dict.fromkeys(part for pivot in turn.pivots for part in pivot.parts):
        assert turn.row
        bores[turn.interface.sides[part]] += turn.row.spans(part).mean(axis=1).tolist()
    if not (bores[0] and bores[1]):
        return 0.0
    slack = turn.radius / 4
    return float(any(min(b) + slack < np.median(a) < max(b) - slack for a, b in (bores, bores[::-1])))


@evidence("turn")
def running_clear(turn: Turn) -> float:
    """No flat face of one lies on the other beyond the pivot's own collar."""
    return float(_clamped_area(turn) == 0)


@evidence("turn")
def clamped(turn: Turn) -> float:
    """Wide flat faces lie on each other, far beyond the pivot."""
    return ramp(math.log10(1 + _clamped_area(turn) / turn.radius**2), 1.2, 2.6)


def _clamped_area(turn: Turn) -> float:
    flats = (c for c in turn.interface.contacts if c.kind == "plane")
    return sum(c.area for c in flats if turn.line.radii(c.points).max() > 2.5 * turn.radius)


@evidence("turn", rule="keyed")
def blocked(turn: Turn) -> float:
    """Something stops it at once, both ways."""
    hardware = turn.machine.hardware.owner.keys()
    # Parts that are drawn through each other were not drawn with care for what stops them.
    is_careless = any(pair.overlap and hardware.isdisjoint(pair.parts) for pair, _ in turn.interface.pairs)
    # Nor was a plain model, where it has a pivot of its own and no key.
    is_pivot = any(pivot.fits and not pivot.pins for pivot in turn.pivots[:1]) and not turn.is_keyed
    doubt = max(0.6 * is_careless, 0.6 * turn.machine.plainness * is_pivot)
    return ramp(math.degrees(turn.room.ahead + turn.room.behind), 22, 6) * (1 - doubt)


@evidence("turn")
def little_travel(turn: Turn) -> float:
    return ramp(math.degrees(turn.room.ahead + turn.room.behind), 70, 20)


@evidence("turn", rule="end-stop")
def at_a_stop(turn: Turn) -> float:
    """It stands against something one way, as a closed lid does."""
    return float(min(turn.room.ahead, turn.room.behind) < math.radians(1) < 0.05 * max(turn.room[:2]))


@evidence("turn")
def odd_angle(turn: Turn) -> float:
    """Nobody fixes one part to another at an odd angle, but a joint is saved at any."""
    sides = [_bearings(part, turn) for part in turn.parts]
    is_round = any(turn.row and part in turn.row.axes and turn.row.axes[part].is_round for part in turn.parts)
    if is_round or not all(len(side) for side in sides):
        return 0.0
    apart = (sides[0][:, None] - sides[1] + 7.5) % 15 - 7.5
    return float(np.abs(apart).min() > 0.2)


def _bearings(part: Part, turn: Turn) -> np.ndarray:
    """In degrees about the axis: the part's own axes, and its largest flat face that lies along the pivot."""
    across = np.linalg.svd(turn.line.direction[None])[2][1:]
    surfaces = part.surfaces
    flats = np.flatnonzero((surfaces.kind == PLANE) & (np.abs(surfaces.axis @ turn.line.direction) < 0.01))
    largest = flats[np.argsort(-np.linalg.norm((surfaces.high - surfaces.low)[flats], axis=1))[:4]]
    own = part.matrix[:3, :3].T
    directions = surfaces.axis[largest] if len(largest) else own[np.abs(own @ turn.line.direction) < 0.01]
    return np.degrees(np.arctan2(*(across @ directions.T)))


@evidence("turn")
def lone_axle(turn: Turn) -> float:
    return float(turn.row is not None and any(is_lone_axle(turn.row, part) for part in turn.row.axes))


@evidence("turn", rule="fasteners")
def wing_nut(turn: Turn) -> float:
    """It is small, balanced on the end of a screw, and lies against what that passes through."""
    part = min(turn.parts, key=lambda each: each.features.size)
    on_a_screw = any(pin in turn.machine.hardware.owner for pivot in turn.pivots[:1] for pin in pivot.pins)
    if (
        not turn.row
        or not on_a_screw
        or len(turn.row.axes) > 3
        or turn.row.axes[part].is_round
        or turn.line.radii(part.centroid) > turn.radius / 2
    ):
        return 0.0
    return ramp(part.features.size / turn.radius, 24, 16) * any(c.kind == "plane" for c in turn.interface.contacts)


@evidence("turn")
def slender_pivot(turn: Turn) -> float:
    """A small screw is no pivot for large parts."""
    if turn.boss and any(pivot.fits and not pivot.pins for pivot in turn.pivots[:1]):
        return 0.0
    return ramp(math.log10(turn.radius / min(part.features.size for part in turn.parts)), -1.5, -2.2)


@evidence("turn")
def one_hole_of_many(turn: Turn) -> float:
    """The hole is one of a pattern, as those for screws are."""
    counts = [0]
    for pivot in turn.pivots[:1]:
        for part in pivot.parts:
            axis, own = pivot.row.axes[part], axes_of(part)
            alike = np.abs(own.radii[:, 0] - axis.radius.min()) < 0.01 * axis.radius.min()
            counts.append(int((alike & (np.abs(own.directions @ axis.direction) > 0.999)).sum()))
    return ramp(max(counts), 3, 8)


@evidence("turn", rule="set-screw")
def set_screw(turn: Turn) -> float:
    """Each has the shaft, or a screw that presses on it."""
    return 0.0 if turn.boss else _grips(turn)


def _grips(turn: Turn) -> float:
    grips, screws = [0.0, 0.0], turn.machine.hardware.set_screws
    if not any((part, pivot.row) in screws for pivot in turn.pivots for part in pivot.parts):
        return 0.0
    for pivot in turn.pivots:
        for part in pivot.parts:
            is_shaft = any(seat.parts[0] is part for seat in pivot.fits)
            grip = 1.0 if is_shaft else screws.get((part, pivot.row), 0.0) ** 2
            grips[turn.interface.sides[part]] = max(grips[turn.interface.sides[part]], grip)
    return min(grips)


@evidence("passing", rule="set-screw")
def both_set(passing: Passing) -> float:
    """Both have a screw that presses on one shaft."""
    grips = passing.machine.hardware.set_screws
    return float(any(all(grips.get((part, pivot.row)) == 1 for part in pivot.parts) for pivot in passing.others))


@evidence("turn", rule="motor")
def on_a_boss(turn: Turn) -> float:
    """It sits on a round boss of a block, as a hub does on a motor that is one solid with its shaft."""
    return float(turn.boss is not None and any(pivot.fits for pivot in turn.pivots))


@evidence("turn", rule="servo-horn")
def on_a_horn(turn: Turn) -> float:
    """It lies against such a boss, as a bracket does on a servo that is one solid with its horn."""
    return float(turn.boss is not None and not on_a_boss(turn))


@evidence("turn", unless="motor")
def no_motor(turn: Turn) -> float:
    return on_a_boss(turn) * (turn.is_keyed or _grips(turn) == 1)


@evidence("turn", unless="servo-horn")
def no_horn(turn: Turn) -> float:
    return on_a_horn(turn)


@evidence("turn", unless="implied-pin")
def no_pin(turn: Turn) -> float:
    return float(_kinds(turn) == {"holes"})


@evidence("turn", unless="end-stop")
def stopped(turn: Turn) -> float:
    return at_a_stop(turn)


@evidence("ball")
def spherical_socket(ball: Ball) -> float:
    return float(ball.socket.is_spherical)


@evidence("turn", rule="seated")
def pressed_on(turn: Turn) -> float:
    """It has no play, on a shaft on which the author has drawn others with play."""
    seats = [seat for pivot in turn.pivots[:1] for seat in pivot.fits]
    if not (turn.row and seats) or any(seat.play > 1e-3 * seat.radius for seat in seats):
        return 0.0
    shafts = {seat.parts[0] for seat in seats}
    others = (
        seat for shaft in shafts for seat in turn.row.engaged[shaft] if seat.parts[0] is shaft and seat.kind == "fit"
    )
    return float(any(seat.play > 0.01 * seat.radius for seat in others))
