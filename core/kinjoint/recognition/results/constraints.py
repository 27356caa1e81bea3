"""A mechanism as bodies and constraints."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from kinjoint.geometry.pose import Pose, poses_of
from kinjoint.geometry.transforms import Array, apply, as_vector, frame_along, invert
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint.model.undrawn import IMPLIED_FRAME
from kinjoint.recognition.joints import Bond, Mechanism
from kinjoint.recognition.results.ground import held_part
from kinjoint.recognition.results.reasons import Reasons, reasons_for
from kinjoint.recognition.transmissions.gearing import holder_of
from kinjoint.solids.axes import Line
from kinjoint.solids.parts import Part
from kinjoint.solids.seats import ENGAGED

# As a share of its radius: a screw that is this much thicker than its hole has cut a thread.
_THREAD = 0.05


def bodies_of(mechanism: Mechanism) -> tuple[Body, ...]:
    """The held link is grounded unless the document holds something itself."""
    parts, rows = mechanism.machine.found.survey.parts, mechanism.machine.hardware.row_of
    is_free = not any(part.body.grounded for part in parts)
    has_frame = any(bond.parts[0] is None for bond in mechanism.joints)
    held = held_part(mechanism) if is_free and not has_frame else None
    balls = mechanism.machine.hardware.balls
    doubles, bodies = mechanism.machine.found.survey.doubles, []
    for part in parts:
        into = invert(part.body.pose.matrix)
        points, piece = apply(into, part.vertices), balls.get(part) or doubles.get(part, part)
        axis = Pose.from_matrix(into @ Line.of(piece, rows[piece].axes[piece]).frame) if piece in rows else None
        box = as_vector(points.min(axis=0)), as_vector(points.max(axis=0))
        bodies.append(replace(part.body, box=box, round_about=axis, grounded=part.body.grounded or part is held))
    return (*bodies, *[Body(IMPLIED_FRAME, grounded=is_free, label="Implied frame")] * has_frame)


def constraints_of(mechanism: Mechanism, names: Mapping[Bond, str]) -> tuple[Constraint, ...]:
    found = [
        _constraint(name, bond, reasons_for(bond.decision) if bond.decision else Reasons(bond.evidence))
        for bond, name in names.items()
    ]
    carried = list(_carried(mechanism))
    welds = [*_welds(mechanism), *(entry for entry in carried if entry[0].kind == "fixed")]
    pins = [entry for entry in carried if entry[0].kind != "fixed"]
    for stem, entries in (("Weld", welds), ("Pin", pins)):
        found += [_constraint(f"{stem}{number}", *entry) for number, entry in enumerate(entries, 1)]
    return tuple(found)


def _constraint(name: str, bond: Bond, reasons: Reasons) -> Constraint:
    poses = (part.body.pose.matrix if part else np.eye(4) for part in bond.parts)
    own = [invert(pose) @ frame for pose, frame in zip(poses, bond.frames, strict=True)]
    first, second = (part.body.id if part else IMPLIED_FRAME for part in bond.parts)
    on_first, on_second = poses_of(np.array(own))
    constraint = Constraint(name, bond.kind, (first, second), (on_first, on_second), bond.value)
    return replace(constraint, evidence=reasons.evidence, guess=reasons.are_a_guess or bond.parts[0] is None)


def _fixed(parts: tuple[Part | None, Part], at: Array) -> Bond:
    return Bond("fixed", parts, (frame := frame_along(at, (0, 0, 1)), frame))


def _welds(mechanism: Mechanism) -> Iterator[tuple[Bond, Reasons]]:
    for decision in mechanism.outcome.welds:
        parts = decision.ruling.parts if decision.ruling else decision.options.interface.hosts
        yield _fixed(parts, min(parts, key=lambda part: part.volume).centroid), reasons_for(decision)
    for belt in mechanism.machine.found.belts:
        carrier = holder_of(belt, mechanism.outcome, mechanism.joints)
        yield from ((_fixed((carrier, part), part.centroid), Reasons(("flexible",))) for part in belt.parts)
    found = mechanism.machine.found
    for wire in found.wires:
        others = [(pair, part) for pair in found.around[wire] for part in pair.parts if part not in found.flexible]
        if others:
            holder = min(others, key=lambda entry: (round(entry[0].distance, 2), -entry[1].volume))[1]
            holder = mechanism.machine.host_of(holder)
            yield _fixed((holder, wire), wire.centroid), Reasons(("flexible",))
    for copy, first in mechanism.machine.found.survey.doubles.items():
        yield _fixed((first, copy), first.centroid), Reasons(("double",))


def _carried(mechanism: Mechanism) -> Iterator[tuple[Bond, Reasons]]:
    """Hardware spins idly on what holds it, unless it is screwed in or is a ball of a bearing."""
    hardware, uses = mechanism.machine.hardware, mechanism.machine.choices.uses
    for ball, ring in hardware.balls.items():
        yield _fixed((ring, ball), ball.centroid), Reasons(("bearing",))
    for piece, seat in hardware.seat_of.items():
        (holder,) = set(seat.parts) - {piece}
        if seat.kind in ENGAGED and seat.play < -_THREAD * seat.radius and uses("threaded"):
            yield _fixed((holder, piece), piece.centroid), Reasons(("threaded",), tuple(seat.faces))
        else:
            own = Line.of(piece, hardware.row_of[piece].axes[piece])
            frame = frame_along(own.at(float(own.heights(seat.line.point))), own.direction)
            yield Bond("revolute", (holder, piece), (frame, frame)), Reasons(("pin",), tuple(seat.faces))
