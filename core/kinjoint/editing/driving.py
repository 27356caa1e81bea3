"""Choose the joint that drives a planar linkage, and check the rules against the full simulation."""

from __future__ import annotations

import numpy as np

from kinjoint.editing.cycle import Cycle, find_cycle
from kinjoint.editing.goals import positions
from kinjoint.editing.planar_extraction import Found
from kinjoint.errors import KinJointError
from kinjoint.geometry.transforms import apply, invert
from kinjoint.model.constraint import NO_LIMITS
from kinjoint.model.driver import Driver
from kinjoint.motion.kinematic_pairs import Mechanism
from kinjoint.motion.planar.linkage import Motor
from kinjoint.motion.planar.ordering import order
from kinjoint.motion.planar.program import Program
from kinjoint.motion.reach import reach_of
from kinjoint.motion.simulate import simulate
from kinjoint.words import listing

_MOST_TRIED = 6


def driven(mechanism: Mechanism, found: Found, joint: str | None) -> tuple[Program, Cycle]:
    """By the named joint; else by the model's own driver, the first that turns fully, or the one that goes furthest."""
    motors = _motors(mechanism, found)
    own = [_pair(mechanism, driver.joint) for driver in mechanism.analysis.assembly.drivers]
    wanted = [_pair(mechanism, joint)] if joint else [pair for pair in own if pair in motors]
    if not motors or (joint and wanted[0] not in motors):
        names = listing(motor.name for motor in motors.values())
        remedy = f"Use {names}." if names else "A pin in a slot will not do: add a crank."
        raise KinJointError(f"Editing needs a hinge or a sliding block on the ground to drive. {remedy}")
    usable, refusals = [], []
    for pair in wanted[:1] or list(motors)[:_MOST_TRIED]:
        try:
            program = order(found.planar, motors[pair])
            usable.append((program, find_cycle(program, *_stops(mechanism, found, motors[pair]))))
        except KinJointError as refusal:
            refusals.append(refusal)
        if usable and usable[-1][1].closed:
            break
    if not usable:
        raise refusals[0]

    def travel(choice: tuple[Program, Cycle]) -> float:
        return (choice[1].high - choice[1].low) / (found.planar.size if choice[0].motor.slide else 1)

    program, cycle = max(usable, key=travel)
    _check(mechanism, found, program, cycle)
    return program, cycle


def _pair(mechanism: Mechanism, joint: str) -> frozenset[int]:
    return frozenset(mechanism.tie_named(joint).groups)


def _motors(mechanism: Mechanism, found: Found) -> dict[frozenset[int], Motor]:
    """A crank that turns on a separate pin has an implied joint with the ground."""
    joints = (j for j in reversed(mechanism.analysis.joints) if j.type in ("revolute", "prismatic", "cylindrical"))
    names = {frozenset(mechanism.group[body] for body in joint.bodies): joint.name for joint in joints}
    pairs = ((frozenset((0, found.groups[link])), link, entry, slide) for link, entry, slide in found.planar.motors())
    return {pair: Motor(names[pair], link, entry, slide) for pair, link, entry, slide in pairs if pair in names}


def _sense(mechanism: Mechanism, found: Found, motor: Motor) -> tuple[float, int]:
    """The joint's saved value, and whether it rises or falls as the motor advances."""
    tie, way = mechanism.tie_named(motor.name), found.planar.places[motor.entry]
    axis = found.plane.matrix[:3, :3] @ ((way.real, way.imag, 0) if motor.slide else (0, 0, 1))
    return tie.saved(motor.slide), int(np.sign(axis @ tie.frames[0, :3, 2])) * (1 if tie.groups[0] == 0 else -1)


def _stops(mechanism: Mechanism, found: Found, motor: Motor) -> list[float | None]:
    if all(tie.turn_limits == tie.slide_limits == NO_LIMITS for tie in mechanism.ties):
        return [None, None]
    reach, (saved, sense) = reach_of(mechanism, motor.name), _sense(mechanism, found, motor)
    return [None if end is None else sense * (end - saved) for end in (reach.low, reach.high)[::sense]]


def _check(mechanism: Mechanism, found: Found, program: Program, cycle: Cycle) -> None:
    """A constraint that is neither pin nor slider may be what really moves a part."""
    planar, motor = found.planar, program.motor
    saved, sense = _sense(mechanism, found, motor)
    frames = np.linspace(cycle.low, cycle.high, 9)[1:-1]
    start, end = saved + sense * frames[[0, -1]]
    driver = Driver.between(motor.name, start, end, "slide" if motor.slide else "turn")
    motion, ours = simulate(mechanism.analysis, driver, steps=6), positions(program, planar.places, frames)
    plane = found.plane.matrix
    for link, group in enumerate(found.groups):
        for node in planar.links[link] if group > 0 else ():
            rest = apply(plane, np.array([planar.places[node].real, planar.places[node].imag, 0]))
            theirs = apply(invert(plane) @ motion.moves(mechanism.analysis.rigid_groups[group][0]), rest) @ (1, 1j, 0)
            if motion.stop or np.abs(theirs - ours[node]).max() > 1e-3 * planar.size:
                raise KinJointError(
                    f"{planar.link_names[link]} does not move as its pins and sliders alone would move it, so this "
                    "linkage cannot be edited. Simulate it instead."
                )
