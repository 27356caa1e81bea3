"""Motors are often drawn as one solid with their shaft, so that what is keyed on it seems fixed to the case."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from kinjoint.geometry.transforms import Array, cross, norm, reject
from kinjoint.recognition.chain.axes import Axis, Fit
from kinjoint.recognition.chain.bonds import Bond
from kinjoint.recognition.chain.layout import Layout
from kinjoint.solids.contact import Contact

# A key that is a part of its own is seated in its keyways.
_CARRY_TORQUE = {"keyed", "set-screw", "seated"}
# In radii of the shaft. A hub may lie against the motor's boss, but a part on a locating peg lies on a wide face.
_SHORTEST_SHAFT, _LONGEST_SHAFT, _WIDEST_BOSS = 2.4, 20.0, 4.5


def motor_shafts(axes: Sequence[Axis], layout: Layout, touches: Sequence[Contact], bonds: Sequence[Bond]) -> list[Fit]:
    """A key or a set screw is there to carry torque. Where nothing turns about its axis, the shaft must."""
    holding = [bond for bond in bonds if not _CARRY_TORQUE.isdisjoint(bond.rules)]
    return [
        fit
        for axis in (axes if holding else ())
        for fit in axis.fits
        if not fit.implied
        and any(set(bond.parts) & set(fit.parts) and _on_shaft(fit, bond.frame[None, :3, 3]) for bond in holding)
        and _sticks_out_of_a_case(fit)
        and not any(_hinges_on(axis, fit, layout, bonds))
        and not any(_lies_on_case(fit, contact) for contact in touches)
    ]


def grips(motors: Sequence[Fit], contact: Contact) -> bool:
    """Is this a flat, a key or a screw on the shaft of one of these?"""
    return any(fit.parts[0] in contact.parts and _on_shaft(fit, contact.points) for fit in motors)


def _cylindrical(fit: Fit, points: Array) -> tuple[Array, Array]:
    """Heights along the shaft, and distances from its axis."""
    direction = fit.directions[0]
    return points @ direction, norm(reject(points - fit.centre, direction))


def _on_shaft(fit: Fit, points: Array) -> bool:
    low, high = fit.parts[0].span(fit.features[0], fit.directions[0])
    heights, radii = _cylindrical(fit, points)
    return bool(np.all((radii < 2 * fit.radius) & (heights > low - fit.radius) & (heights < high + fit.radius)))


def _sticks_out_of_a_case(fit: Fit) -> bool:
    """A case is a block that lies wholly behind its shaft. A plate or a lever with a stud is too thin for one."""
    low, high = fit.parts[0].span(fit.features[0], fit.directions[0])
    heights, radii = _cylindrical(fit, fit.parts[0].vertices)
    case = heights[radii > 2 * fit.radius]
    if not len(case) or not _SHORTEST_SHAFT < (high - low) / fit.radius < _LONGEST_SHAFT:
        return False
    behind = case.max() < low + fit.radius or case.min() > high - fit.radius
    return bool(behind and np.ptp(case) > max(0.3 * radii.max(), 4 * fit.radius))


def _hinges_on(axis: Axis, fit: Fit, layout: Layout, bonds: Sequence[Bond]) -> Iterator[Bond]:
    """About which the shaft's group turns already, as a crank with a stub does."""
    for bond in bonds:
        turning = bond.parts[1:] if bond.idle else bond.parts
        if (
            bond.kind in ("revolute", "cylindrical")
            and layout.group[fit.parts[0]] in (layout.group[part] for part in turning)
            and norm(cross(bond.frame[:3, 2], axis.direction)) < 0.05
            and norm(reject(bond.frame[:3, 3] - axis.point, axis.direction)) < fit.radius
        ):
            yield bond


def _lies_on_case(fit: Fit, contact: Contact) -> bool:
    pair = set(contact.parts) == set(fit.parts)
    return pair and bool(_cylindrical(fit, contact.points)[1].max() > _WIDEST_BOSS * fit.radius)
