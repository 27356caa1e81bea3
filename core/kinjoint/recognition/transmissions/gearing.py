"""The couplings of wheels, racks and belts that mesh, and the joints that they need and nobody drew."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from kinjoint.geometry.transforms import Array, norm, reject, unit
from kinjoint.recognition.bond import Bond
from kinjoint.recognition.machine import Machine
from kinjoint.recognition.search import Outcome
from kinjoint.solids.axes import Line
from kinjoint.solids.drives.belts import Belt
from kinjoint.solids.drives.meshing import Meshing
from kinjoint.solids.drives.racks import Rack
from kinjoint.solids.drives.teeth import Wheel
from kinjoint.solids.parts import Part

# The frame on a line, and with an x axis if one is given. Lines that are nearly parallel come out exactly so.
Framer = Callable[..., Array]
# As a share of its link's volume: a wheel that is less does not turn that link.
_LEAST_OF_LINK = 0.03
IMPLIED = "implied-frame"


def couplings(machine: Machine, outcome: Outcome, frame_on: Framer, joints: Sequence[Bond]) -> Iterator[Bond]:
    if not machine.choices.uses("gears"):
        return
    ruled = {frozenset(decision.ruling.parts) for decision in outcome.open if decision.ruling}
    for meshing in machine.found.meshings:
        first, second = (outcome.link_of[part] for part in meshing.parts)
        is_serration = any(_is_serration(wheel, outcome, joints) for wheel in meshing.wheels)
        if first is not second and frozenset(meshing.parts) not in ruled and not is_serration:
            wheel, mate = (_on_its_bearing(each, outcome, joints) for each in meshing.wheels)
            assert isinstance(wheel, Wheel)
            yield _coupling(replace(meshing, wheels=(wheel, mate)), frame_on)
    for belt in machine.found.belts:
        yield from _clamped_to(belt, machine, outcome, frame_on, joints)


def _on_its_bearing(wheel: Wheel | Rack, outcome: Outcome, joints: Sequence[Bond]) -> Wheel | Rack:
    """An axis that was found from the teeth is a little off the one that the wheel turns about."""
    link = outcome.link_of[wheel.part]
    for joint in (joint for joint in joints if isinstance(wheel, Wheel) and _is_its_own(joint, wheel)):
        if isinstance(wheel, Wheel) and any(part in link.parts for part in joint.parts):
            centre, sense = (
                joint.line.at(float(joint.line.heights(wheel.centre))),
                joint.line.direction @ wheel.axis.direction,
            )
            return replace(wheel, centre=centre, axis=Line(centre, np.sign(sense) * joint.line.direction))
    return wheel


def _coupling(meshing: Meshing, frame_on: Framer) -> Bond:
    wheel, mate = meshing.wheels
    if isinstance(mate, Rack):
        return _rack(wheel, mate.part, mate.axis.direction, meshing.ratio, frame_on, "gears")
    one, other = (frame_on(Line(each.centre, each.axis.direction)) for each in (wheel, mate))
    ratio = meshing.ratio * float(np.sign((one[:3, 2] @ wheel.axis.direction) * (other[:3, 2] @ mate.axis.direction)))
    if meshing.belt:
        return Bond("belt", meshing.parts, (one, other), None, ratio, ("belt",))
    return Bond("gear", meshing.parts, (one, other), None, -ratio, ("gears",))


def _rack(wheel: Wheel, runner: Part, along: Array, travel: float, frame_on: Framer, rule: str) -> Bond:
    """The runner goes `travel` along its way for each radian of the wheel."""
    frame = frame_on(Line(wheel.centre, wheel.axis.direction), along)
    travel *= float(np.sign((frame[:3, 2] @ wheel.axis.direction) * (frame[:3, 0] @ along)))
    return Bond("rack", (runner, wheel.part), (frame, frame), None, travel, (rule,))


def _clamped_to(
    belt: Belt, machine: Machine, outcome: Outcome, frame_on: Framer, joints: Sequence[Bond]
) -> Iterator[Bond]:
    """A carriage that holds a straight run of the belt goes with it."""
    pulley, holder = belt.pulleys[0], holder_of(belt, outcome, joints)
    held = {}
    for pair in (pair for part in belt.parts for pair in machine.found.around[part] if holder):
        points = [contact.points for contact in pair.contacts] + ([pair.overlap.points] if pair.overlap else [])
        for part in set(pair.parts) - machine.found.flexible if points else ():
            held[outcome.link_of[part]] = part, np.vstack(points).mean(axis=0)
    for slide in (joint for joint in joints if joint.kind == "prismatic" and holder):
        links, along = {outcome.link_of[part] for part in slide.parts if part}, slide.line.direction
        if holder and outcome.link_of[holder] in links and abs(along @ pulley.axis.direction) < 0.02:
            for part, point in (held.pop(link) for link in links - {outcome.link_of[holder]} if link in held):
                arm = reject(reject(point - pulley.centre, along), pulley.axis.direction)
                if abs(norm(arm) - pulley.radius) < 0.5 * pulley.radius:
                    sense = float(np.sign(np.cross(pulley.axis.direction, unit(arm)) @ along))
                    yield _rack(pulley, part, along, sense * _pitch_radius(belt), frame_on, "belt")


def _pitch_radius(belt: Belt) -> float:
    """A belt's cords lie just outside the tips of its pulley's teeth."""
    pulley = belt.pulleys[0]
    radius = pulley.radius + 0.75 * pulley.depth
    if not pulley.teeth:
        return radius
    pitch = math.tau * radius / pulley.teeth
    nearest = min((2, 2.032, 2.5, 3, 5, 5.08, 8, 9.525, 10), key=lambda usual: abs(usual - pitch))
    return (nearest if abs(nearest - pitch) < 0.04 * pitch else pitch) * pulley.teeth / math.tau


def holder_of(belt: Belt, outcome: Outcome, joints: Sequence[Bond]) -> Part | None:
    """What carries its first pulley. A belt is no rigid part, so it is shown standing still on that."""
    return next(iter(_carriers(belt.pulleys[0], outcome, joints)), belt.pulleys[0].part)


def _is_its_own(joint: Bond, wheel: Wheel | Rack) -> bool:
    if isinstance(wheel, Rack):
        return joint.kind != "revolute" and joint.line.is_parallel(wheel.axis.direction)
    return joint.kind != "prismatic" and joint.line.holds(wheel.axis, 0.2 * wheel.radius)


def _carriers(wheel: Wheel | Rack, outcome: Outcome, joints: Sequence[Bond]) -> list[Part | None]:
    link = outcome.link_of[wheel.part]
    ends = (ends for joint in joints if _is_its_own(joint, wheel) for ends in (joint.parts, joint.parts[::-1]))
    return [other for own, other in ends if own and outcome.link_of[own] is link]


def _is_serration(wheel: Wheel | Rack, outcome: Outcome, joints: Sequence[Bond]) -> bool:
    """Teeth on a link that has joints, and none about which they would be a gear."""
    is_sector = isinstance(wheel, Wheel) and wheel.axis.radii(wheel.part.centroid) > 0.25 * wheel.radius
    link = outcome.link_of[wheel.part]
    is_jointed = any(part in link.parts for joint in joints for part in joint.parts)
    return bool(is_sector and is_jointed and not _carriers(wheel, outcome, joints))


def implied_joints(machine: Machine, outcome: Outcome, frame_on: Framer, joints: Sequence[Bond]) -> list[Bond]:
    """A wheel that meshes must turn on something: on what carries its mate, or else on a frame."""
    link_of, made = outcome.link_of, list[Bond]()
    pairs = [entry for entries in machine.gears.values() for entry in entries]
    pairs = [(wheel, mate) for wheel, mate in pairs if link_of[wheel.part] is not link_of[mate.part]]
    pairs = [pair for pair in pairs if not any(_is_serration(wheel, outcome, joints) for wheel in pair)]
    for wheel, mate in sorted(pairs, key=lambda pair: not _carriers(pair[1], outcome, joints)):
        is_part_of_frame = wheel.part.volume < _LEAST_OF_LINK * link_of[wheel.part].volume and len(joints) > 0
        if is_part_of_frame or _carriers(wheel, outcome, [*joints, *made]):
            continue
        carrier = next(iter(_carriers(mate, outcome, [*joints, *made])), None) or _beside(wheel, machine, outcome)
        # A ring, a sun or a rack that is part of the frame stands still while its mate is carried past it.
        if carrier and (link_of[carrier] is link_of[wheel.part] or _are_joined(carrier, wheel.part, outcome, joints)):
            continue
        kind = "prismatic" if isinstance(wheel, Rack) else "revolute"
        frame, rank = frame_on(Line(wheel.centre, wheel.axis.direction)), 2 * len(machine.rows) + wheel.part.index
        made.append(Bond(kind, (carrier, wheel.part), (frame, frame), None, 0, (IMPLIED,), rank))
    return made


def _are_joined(first: Part, second: Part, outcome: Outcome, joints: Sequence[Bond]) -> bool:
    links = {outcome.link_of[first], outcome.link_of[second]}
    return any({outcome.link_of[part] for part in joint.parts if part} == links for joint in joints)


def _beside(wheel: Wheel | Rack, machine: Machine, outcome: Outcome) -> Part | None:
    """The largest link that it comes near, if that is larger than it and has no wheel of the same train."""
    own, geared = outcome.link_of[wheel.part], {outcome.link_of[mate.part] for _, mate in machine.gears[wheel.part]}
    near = [link for decision in outcome.open if own in decision.ends for link in decision.ends if link not in geared]
    frames = [link for link in near if link.volume > own.volume and link.main not in machine.gears]
    return max(frames, key=lambda link: link.volume).main if frames else None
