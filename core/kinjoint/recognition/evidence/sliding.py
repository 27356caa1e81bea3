"""Evidence for and against a slide, from the parts that would make it."""

from __future__ import annotations

import math

import numpy as np

from kinjoint.geometry.transforms import frame_along, unit
from kinjoint.recognition.evidence.base import evidence, ramp
from kinjoint.recognition.readings import Roll, Slide
from kinjoint.recognition.rows import Row, is_shaft
from kinjoint.solids.axes import Line, is_round_about
from kinjoint.solids.bosses import bosses_of
from kinjoint.solids.parts import Part

# In millimetres: faces that are clamped together have less play.
_PRESSED = 0.02


def _widest_opening(slide: Slide) -> float:
    """In degrees: the widest angle around the guide on which there is no wall."""
    if slide.rods:
        return 0.0 if any(all(seat.kind != "saddle" for seat in rod.fits) for rod in slide.rods) else 180.0
    x, y = (slide.normals @ frame_along(slide.line.point, slide.line.direction)[:3, :2]).T
    angles = np.sort(np.degrees(np.arctan2(y, x)))
    return float(np.diff(np.r_[angles, angles[0] + 360]).max())


@evidence("slide")
def captive(slide: Slide) -> float:
    """It cannot be lifted out sideways."""
    return float(_widest_opening(slide) < 175)


@evidence("slide", rule="drawer")
def in_a_channel(slide: Slide) -> float:
    """It lies on a floor between two walls."""
    return float(175 <= _widest_opening(slide) < 185)


@evidence("slide")
def in_a_vee(slide: Slide) -> float:
    """It lies between two equal flanks, and not in the corner of a floor and a wall."""
    if _widest_opening(slide) < 185 or not slide.walls:
        return 0.0
    own = slide.parts[0].matrix[:3, :3]
    return float(np.abs(slide.normals @ own).max() < 0.95)


@evidence("slide", rule="retained")
def one_rod(slide: Slide) -> float:
    """A shaft in a hole is mostly held along its axis by a clip that nobody drew."""
    return (len(slide.rods) == 1) * (0.6 if slide.walls else 1.0)


@evidence("slide")
def parallel_rods(slide: Slide) -> float:
    return float(len(slide.rods) > 1)


@evidence("slide")
def on_rollers(slide: Slide) -> float:
    if isinstance(slide, Roll):
        return ramp(len(slide.rollers), 1, 3)
    rows = slide.machine.hardware.row_of
    rolling = {part for wall in slide.walls if wall.kind != "plane" for part in wall.parts if part in rows}
    rolling = {part for part in rolling if not is_shaft(rows[part], part)}
    return ramp(sum(not rows[part].line.is_parallel(slide.line.direction) for part in rolling), 1, 3)


@evidence("slide", rule="room-to-slide")
def travel(slide: Slide) -> float:
    """It can go some way, for the width of its guide."""
    return ramp(math.log2(slide.travel / slide.width + 1e-9), -3, 2)


@evidence("slide", rule="room-to-slide")
def long_run(slide: Slide) -> float:
    """The guide is much longer than what runs on it."""
    return ramp(math.log2(slide.travel / max(slide.engaged, 1e-9) + 1e-9), -2, 2)


@evidence("slide", rule="seated")
def no_travel(slide: Slide) -> float:
    is_shut = ramp(slide.travel / max(slide.engaged, slide.width), 0.2, 0.04)
    return is_shut and is_shut * (1 - pulls_out(slide) / 2)


@evidence("slide", rule="end-stop")
def at_the_end(slide: Slide) -> float:
    """It stands at a stop, or flush with the end of its guide. So do most parts that are fixed."""
    if len(slide.rods) == len(slide.guides) == 1 and np.abs(np.diff(slide.guides[0], axis=0)).min() > 2 * slide.width:
        return float(min(slide.room[:2]) < 0.01 * slide.width)
    ways = min(slide.run.ahead, slide.room.ahead), min(slide.run.behind, slide.room.behind)
    return max(float(min(ways) < 0.01 * slide.width), ramp(min(ways) / max(sum(ways), 1e-9), 0.04, 0.01))


@evidence("slide")
def twin_plates(slide: Slide) -> float:
    """Two copies of one part lie side by side on the same pins, as the cheeks of one link do."""
    first, second = slide.parts
    is_copy = abs(first.volume - second.volume) < 1e-3 * first.volume and slide.line.is_parallel(
        unit(second.centroid - first.centroid)
    )
    return float(is_copy and len(slide.rods) + bool(slide.walls) > 1 and bool(slide.rods))


@evidence("slide")
def play(slide: Slide) -> float:
    """It was drawn to run free."""
    gaps = [wall.gap for wall in slide.walls] + [seat.play for rod in slide.rods for seat in rod.fits]
    return float(max(gaps, default=1) > 0.01)


@evidence("slide")
def short_guide(slide: Slide) -> float:
    """It would jam, for it is much wider than it is long."""
    return ramp(slide.engaged / slide.width, 0.5, 0.1)


@evidence("slide")
def on_a_screw(slide: Slide) -> float:
    """What it would slide on is small hardware, whose spare length is only a thread that sticks out."""
    if not slide.rods:
        return 0.0
    longest = max(seat.axes[0].length for rod in slide.rods for seat in rod.fits)
    return ramp(longest / slide.machine.size, 0.25, 0.1) * ramp(slide.width / slide.machine.size, 0.08, 0.04)


@evidence("slide", rule="fasteners")
def screwed_tight(slide: Slide) -> float:
    """A screw across the guide presses both sides of one part, as through a slot or with a nut in a rail."""
    rows, flats = slide.machine.hardware.row_of, [c for c in slide.interface.contacts if c.kind == "plane"]
    flats = [flat for flat in flats if flat.gap < _PRESSED]
    # The keeper plate of a vise's jaw is drawn as tight, but is no head and no nut.
    if not any(part in rows or part.features.size < 0.1 * slide.machine.size for flat in flats for part in flat.parts):
        return 0.0
    pressed = np.array([flat.normals[0] for flat in flats])
    near = {part for pair, _ in slide.interface.pairs if pair.apart == 0 for part in pair.parts}
    screws = (rows[part].line.direction for part in near if part in rows and is_shaft(rows[part], part))
    across = (axis for axis in screws if abs(axis @ slide.line.direction) < 0.1)
    return float(any((pressed @ axis > 0.99).any() and (pressed @ axis < -0.99).any() for axis in across))


@evidence("slide", rule="drawer")
def pulls_out(slide: Slide) -> float:
    """A large, stout part with play on both sides can be drawn out one way, as a drawer can."""
    part = min(slide.parts, key=lambda each: each.features.size)
    sides = np.ptp(part.features.box, axis=0)
    if slide.rods or part.features.size < 0.5 * slide.machine.size or sides.min() < 0.15 * sides.max():
        return 0.0
    if _widest_opening(slide) > 185 or not play(slide) or slide.engaged < 0.5 * slide.width:
        return 0.0
    ways = sorted(slide.way_out[:2])
    is_stopped = ways[0] < 0.02 * slide.engaged and 0.4 * slide.engaged < ways[1] < np.inf
    return float(is_stopped or (np.isinf(ways).sum() == 1 and abs(slide.line.direction[2]) < 0.5))


@evidence("slide", unless="drawer")
def no_drawer(slide: Slide) -> float:
    return pulls_out(slide)


@evidence("slide", rule="gears")
def is_a_rack(slide: Slide) -> float:
    """One has teeth along the guide that suit a wheel, and no screw holds it to the other."""
    racks = (rack for rack in slide.machine.found.racks if rack.axis.is_parallel(slide.line.direction))
    shapes = {rack.part.features for rack in slide.machine.found.racks}
    pitches = np.array([wheel.pitch for wheel in slide.machine.found.wheels if wheel.part.features not in shapes])
    driven = (rack for rack in racks if (np.abs(pitches - rack.pitch) < 0.2 * rack.pitch).any())
    return float(not slide.others and any(rack.part in slide.parts for rack in driven))


@evidence("slide", rule="flexible")
def sprung(slide: Slide) -> float:
    """A spring lies along the guide, and near both."""
    found, sides = slide.machine.found, slide.interface.sides
    is_direct = all(pin in slide.machine.hardware.owner for rod in slide.rods for pin in rod.pins)
    for wire in found.wires if is_direct else ():
        near = {sides.get(part) for pair in found.around[wire] if pair.apart == 0 for part in pair.parts}
        radii = Line(wire.centroid, slide.line.direction).radii(wire.vertices)
        if near >= {0, 1} and np.quantile(radii, 0.1) > 0.5 * radii.max():
            return 1.0
    return 0.0


@evidence("slide", rule="room-to-slide")
def between_stops(slide: Slide) -> float:
    """It has a stroke that was drawn: some way to go in each direction, and then a stop."""
    ways = slide.room.ahead, slide.room.behind
    return float(max(ways) < np.inf and min(ways) > 0.2 * slide.width) * ramp(slide.travel / slide.width, 0.8, 1.6)


@evidence("slide", rule="room-to-slide")
def projects(slide: Slide) -> float:
    """In a plain model, a rod that stands well out of its bore at both ends was drawn so for its stroke."""
    ways = min(slide.run.ahead, slide.room.ahead), min(slide.run.behind, slide.room.behind)
    is_own = (
        len(slide.rods) == 1 and not slide.rods[0].pins and not slide.walls and slide.rods[0].fits[0].axes[0].is_round
    )
    return float(is_own and min(ways) > 0.3 * slide.width) * ramp(slide.machine.plainness, 0.2, 0.6)


@evidence("slide", rule="room-to-slide")
def in_a_cylinder(slide: Slide) -> float:
    """A short head on a rod fits a bore that is much longer, and has room in it. A bearing is as long as its seat."""
    if len(slide.rods) != 1 or slide.travel < 0.4 * slide.width:
        return 0.0
    row, sides = slide.rods[0].row, slide.interface.sides
    seats = {
        seat for part in row.axes for seat in row.engaged[part] if {sides.get(each) for each in seat.parts} == {0, 1}
    }
    for head in (seat for seat in seats if seat.kind == "fit" and seat.length < 1.5 * seat.radius):
        bore = head.axes[1].spans[np.abs(head.axes[1].radius - head.radii[1]) < 1e-3 * head.radius]
        rods = (
            seat for seat in seats if sides[seat.parts[0]] == sides[head.parts[0]] and seat.radius < 0.7 * head.radius
        )
        if np.ptp(bore, axis=1).max(initial=0) > 3 * head.length and any(rods):
            return 1.0
    return 0.0


@evidence("slide", rule="seated")
def crossed_tongues(slide: Slide) -> float:
    """A disc has this guide on one face, and one square to it on the other, so that it floats between two shafts."""
    if slide.rods or not in_a_channel(slide) or min(slide.way_out[:2]) < np.inf:
        return 0.0
    across = slide.normals[(slide.normals @ slide.normals.T).min(axis=1).argmax()]
    for disc in (
        part for part in slide.parts if is_round_about(part, Line(part.centroid, across), 0.02 * part.features.size)
    ):
        for pair in (pair for pair in slide.machine.found.around[disc] if set(pair.parts) != set(slide.parts)):
            along = [contact.normals[0] @ slide.line.direction for contact in pair.contacts if contact.kind == "plane"]
            if along and min(along) < -0.99 and max(along) > 0.99:
                return 1.0
    return 0.0


@evidence("slide", rule="set-screw")
def set_on_the_rod(slide: Slide) -> float:
    screws = slide.machine.hardware.set_screws
    return max((screws.get((part, rod.row), 0.0) ** 2 for rod in slide.rods for part in rod.parts), default=0.0)


@evidence("slide", rule="fasteners")
def nut_in_a_rail(slide: Slide) -> float:
    """A screw across the guide draws this part against one side of a lip, and another part against the other."""
    found, hardware = slide.machine.found, slide.machine.hardware

    def sides(part: Part, rail: Part, row: Row) -> set[float]:
        pair = found.pair(part, rail)
        flats = (
            c for c in (*pair.contacts, *pair.near_misses) if c.kind == "plane" and row.line.is_parallel(c.normals[0])
        )
        return {
            float(np.sign(flat.normals[0] @ row.line.direction)) * (1 if flat.parts[0] is rail else -1)
            for flat in flats
        }

    for nut, rail in (slide.parts, slide.parts[::-1]):
        for row in hardware.rows_of[nut] if nut.features.size < 0.3 * rail.features.size else ():
            others = [part for part in row.axes if part not in (nut, rail) and part not in hardware.owner]
            is_across = abs(row.line.direction @ slide.line.direction) < 0.1 and rail not in row.axes
            for other in (other for other in others if is_across):
                towards = float(np.sign((other.centroid - nut.centroid) @ row.line.direction))
                if -towards in sides(nut, rail, row) and towards in sides(other, rail, row):
                    return float(nut.features.size < 12 * row.axes[nut].radius.min())
    return 0.0


@evidence("slide", rule="retained")
def end_play(slide: Slide) -> float:
    """It is stopped both ways, so soon that the gap is only there to make it fit."""
    is_short = ramp((slide.room.ahead + slide.room.behind) / slide.width, 1.0, 0.4)
    return is_short * ramp(slide.engaged / slide.width, 0.5, 1) * max(1 - 2 * no_travel(slide), 0)


@evidence("slide")
def pair_of_jaws(slide: Slide) -> float:
    """A mirror image of the slider faces it close by, on the same guide."""
    if not (captive(slide) or in_a_channel(slide)) or slide.can_turn:
        return 0.0
    for own, guide in (slide.parts, slide.parts[::-1]):
        met = (part for pair in slide.machine.found.around[guide] if pair.contacts for part in pair.parts)
        if any(are_jaws(own, twin, slide.line) for twin in met):
            return 1.0
    return 0.0


def are_jaws(first: Part, second: Part, line: Line) -> bool:
    if first is second or abs(first.volume - second.volume) > 0.01 * first.volume or bosses_of(first):
        return False
    heights = [line.heights(part.vertices) for part in (first, second)]
    middles = [(each.min() + each.max()) / 2 for each in heights]
    leans = [float(line.heights(part.centroid)) - middle for part, middle in zip((first, second), middles, strict=True)]
    is_mirrored = abs(sum(leans)) < 0.1 * abs(leans[0]) and abs(leans[0]) > 0.003 * np.ptp(heights[0])
    turn, apart = second.matrix[:3, :3] @ first.matrix[:3, :3].T, abs(middles[1] - middles[0])
    is_turned = first.features is second.features and (turn @ line.direction) @ line.direction < -0.99
    return bool((is_turned or (is_mirrored and apart > 0.5 * np.ptp(heights[0]))) and apart < 2 * first.features.size)


@evidence("slide")
def open_sided(slide: Slide) -> float:
    """It only lies in a corner or against a curve, and would fall off."""
    return float(_widest_opening(slide) > 185 and not in_a_vee(slide) and not is_a_rack(slide))


@evidence("slide", rule="fasteners")
def screws_in_a_groove(slide: Slide) -> float:
    """All that guides it sideways is screws that stand in a slot. Their nuts are not drawn."""
    rows = slide.machine.hardware.row_of
    screws = [part for wall in slide.walls for part in wall.parts if part in rows and is_shaft(rows[part], part)]
    if not screws or slide.rods or rows[screws[0]].line.is_parallel(slide.line.direction):
        return 0.0
    sides = (wall for wall in slide.walls if not rows[screws[0]].line.is_parallel(wall.normals[0]))
    return float(all(set(wall.parts) & set(screws) for wall in sides))
