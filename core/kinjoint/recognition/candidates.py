"""Propose, generously: every motion that the contact cone allows, or that the facing surfaces have in common."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from kinjoint.geometry.screws import name_motion
from kinjoint.geometry.transforms import Array, cross, extent, norm, twist_basis, unit
from kinjoint.recognition.links import Interface
from kinjoint.recognition.machine import Machine
from kinjoint.recognition.readings import ADJACENT, Ball, Reading, Roll, Slide, Slot, Turn
from kinjoint.solids.axes import Line
from kinjoint.solids.bosses import Boss, bosses_of
from kinjoint.solids.cones.cone import null_space
from kinjoint.solids.features import CYLINDER, SPHERE
from kinjoint.solids.guides import ALONG, distinct
from kinjoint.solids.parts import Part
from kinjoint.solids.touching.contact import Contact

_MOST_ROWS, _MOST_SLIDES, _MOST_NORMALS = 3, 2, 8


def proposals(machine: Machine, interface: Interface) -> list[Reading]:
    pinned = [
        row.line.direction
        for row, (pivot, *_) in interface.pivots.items()
        if pivot.fits and pivot.gap < ADJACENT * pivot.radius
    ]
    found: list[Reading] = [*_turns(machine, interface), *_balls(machine, interface)]
    touches = [contact for contact in interface.contacts if contact.kind != "sampled"]
    holes = sum(bool(p.seat and p.seat.kind == "holes" and p.gap < p.radius) for p, *_ in interface.pivots.values())
    if len(pinned) < 2 and holes < 3 and machine.choices.uses("loose-guide"):
        touches += interface.near_misses
    return [
        *found,
        *_rolls(machine, interface),
        *_slides(machine, interface, touches),
        *_slots(machine, interface, touches),
    ]


def _turns(machine: Machine, interface: Interface) -> Iterator[Turn]:
    bosses = list(_bosses(machine, interface))
    best = sorted(interface.pivots.values(), key=lambda pivots: (not pivots[0].fits, -pivots[0].radius))
    lines = []
    for pivot, *_ in best[:_MOST_ROWS]:
        line = Line(pivot.centre, pivot.row.line.direction)
        on_it = (each for each in bosses if line.holds(Line.of(each[0], each[1].axis), pivot.radius / 2))
        lines.append(line)
        yield Turn(machine, interface, line, pivot.radius, pivot.row, next(on_it, None))
    for part, boss in bosses:
        own = Line.of(part, boss.axis)
        if not any(line.holds(own, boss.radius / 2) for line in lines):
            lines.append(line := Line(own.at(float(own.heights(_bearing_points(interface)).mean())), own.direction))
            row = next((row for row in interface.pivots if line.holds(row.line, boss.radius / 4)), None)
            yield Turn(machine, interface, line, boss.radius, row, (part, boss))
    curved = [contact for contact in interface.contacts if contact.kind in ("cylinder", "cone")]
    if curved and not lines and (free := _turn_of_cone(interface.contacts)):
        yield Turn(machine, interface, free, float(free.radii(curved[0].points).mean()))


def _turn_of_cone(contacts: Sequence[Contact]) -> Line | None:
    """The axis, if the motions that keep every contact are a turn, with or without a slide along it."""
    exact = [contact for contact in contacts if contact.kind != "sampled"]
    centre, radius = extent(np.vstack([contact.points for contact in exact]))
    keeping = null_space(unit(np.vstack([contact.wrenches for contact in exact]) @ twist_basis(centre, radius)))
    screws = name_motion(keeping[None], keeping[None], 1e-4) if keeping.size else None
    if screws is None or screws.type not in ("revolute", "cylindrical"):
        return None
    assert screws.point is not None and screws.axis is not None
    return Line(centre + radius * screws.point, screws.axis)


def _bearing_points(interface: Interface) -> Array:
    points = [contact.points for contact in interface.contacts]
    points += [pair.overlap.points for pair, _ in interface.pairs if pair.overlap]
    points += [p.centre[None] for p, *_ in interface.pivots.values() if p.gap < p.radius]
    return np.vstack([np.zeros((0, 3)), *points])


def _bosses(machine: Machine, interface: Interface) -> Iterator[tuple[Part, Boss]]:
    """Those on which all lies that the two links bear on."""
    hosts = dict.fromkeys(host for meeting, _ in interface.meetings if not meeting.is_bare for host in meeting.hosts)
    for part in hosts:
        wheels = [wheel.radius for wheel, _ in machine.gears.get(part, ())]
        # The hub of a gear is no motor's shaft.
        for boss in (boss for boss in bosses_of(part) if max(wheels, default=0) < 0.6 * boss.axis.outer_radius):
            points = part.own(_bearing_points(interface))
            if len(points) and boss.holds(points):
                yield part, boss


def _balls(machine: Machine, interface: Interface) -> Iterator[Ball]:
    found = [socket for pair, _ in interface.pairs for socket in pair.sockets]
    found = [socket for socket in found if socket.parts[0] not in machine.hardware.balls]
    if found and norm(np.ptp([socket.centre for socket in found], axis=0)) < found[0].radius:
        yield Ball(machine, interface, max(found, key=lambda socket: socket.is_spherical))


def _slides(machine: Machine, interface: Interface, touches: list[Contact]) -> Iterator[Slide]:
    rods = [p for p, *_ in interface.pivots.values() if p.fits and all(seat.kind != "loose" for seat in p.fits)]
    on_rows = {part for rod in rods for part in rod.row.axes}
    walls = [c for c in touches if c.kind != "sphere" and not (c.kind == "cylinder" and set(c.parts) <= on_rows)]
    walls = [wall for wall in walls if not set(wall.parts) & machine.hardware.balls.keys()]
    walls.sort(key=lambda wall: -wall.area)
    normals = distinct(np.vstack([np.zeros((0, 3)), *(w.normals[[0, len(w.normals) // 3, -1]] for w in walls)]), 0.1)
    crossed = [cross(*pair) for pair in itertools.combinations(normals[:_MOST_NORMALS], 2)]
    offered = [rod.row.line.direction for rod in rods] + [unit(line) for line in crossed if norm(line) > 0.2]
    found: list[tuple[int, Slide]] = []
    for direction in offered:
        if any(slide.line.is_parallel(direction) for _, slide in found):
            continue
        beside = tuple(wall for wall in walls if np.abs(wall.normals @ direction).max() < ALONG)
        along = tuple(rod for rod in rods if rod.row.line.is_parallel(direction))
        sides = len(distinct(np.vstack([np.zeros((0, 3)), *(wall.normals for wall in beside)]), 0.5))
        if along or (sides > 1 and not _is_one_ball(beside)):
            points = [rod.centre[None] for rod in along[:1]] or [wall.points for wall in beside]
            line = Line(extent(np.vstack(points))[0], direction)
            found.append((4 * len(along) + sides, Slide(machine, interface, line, beside, along)))
    found.sort(key=lambda entry: -entry[0])
    yield from (slide for _, slide in found[:_MOST_SLIDES])


def _is_one_ball(walls: Sequence[Contact]) -> bool:
    """It would roll along any groove, and guides nothing."""
    faces = [set(zip(wall.parts, wall.features, strict=True)) for wall in walls]
    return any(part.surfaces.kind[face] == SPHERE for part, face in set.intersection(*faces))


def _slots(machine: Machine, interface: Interface, touches: list[Contact]) -> Iterator[Slot]:
    """A shaft that two facing walls are tangent to."""
    by_pin: dict[tuple[Part, int, int], list[Contact]] = defaultdict(list)
    for contact in (contact for contact in touches if contact.kind == "line"):
        for side, (part, face) in enumerate(zip(contact.parts, contact.features, strict=True)):
            if part.surfaces.kind[face] == CYLINDER and part.surfaces.sense[face] > 0 and part.surfaces.arc[face] > 4:
                by_pin[part, face, side].append(contact)
    slots = []
    for (part, face, side), walls in by_pin.items():
        opposed = (pair for pair in itertools.combinations(walls, 2) if pair[0].normals[0] @ pair[1].normals[0] < -0.98)
        if pair := next(opposed, None):
            axis = Line(part.surfaces.origin[face], part.surfaces.axis[face])
            line = Line(axis.at(float(axis.heights(pair[0].points).mean())), axis.direction)
            along = unit(cross(axis.direction, pair[0].normals[0]))
            slots.append(Slot(machine, interface, line, float(part.surfaces.radius[face]), along, side, pair))
    # Two pins in slots are a slide, or screws that clamp.
    if slots and all(slots[0].line.holds(slot.line, slot.radius) for slot in slots):
        yield slots[0]


def _rolls(machine: Machine, interface: Interface) -> Iterator[Roll]:
    """Two wheels or more, with parallel axes, on one long part."""
    hardware, on_rail = machine.hardware, defaultdict[Part, list[Part]](list)
    for pair, _ in interface.pairs:
        for wheel, rail in (pair.parts, pair.parts[::-1]):
            if (row := hardware.row_of.get(wheel)) and row.axes[wheel].length < 2 * row.axes[wheel].outer_radius:
                is_carried = any(seat.parts[1] is wheel for seat in row.engaged[wheel])
                is_carried &= bool((row.axes[wheel].sense > 0).any())
                on_rail[rail] += [wheel] * bool(is_carried and hardware.rolls_on(row, wheel, pair))
    for rail, wheels in (entry for entry in on_rail.items() if len(entry[1]) > 1):
        along = np.linalg.svd(rail.vertices - rail.centroid, full_matrices=False)[2][0]
        normals = rail.surfaces.axis[np.abs(rail.surfaces.axis @ along) > 0.99]
        along = normals[0] if len(normals) else along
        if all(abs(hardware.row_of[wheel].line.direction @ along) < 0.02 for wheel in wheels):
            middle = Line(rail.centroid, along)
            line = Line(middle.at(float(np.mean([middle.heights(wheel.centroid) for wheel in wheels]))), along)
            yield Roll(machine, interface, line, (), (), rail, tuple(wheels))
