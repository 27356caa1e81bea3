"""Where an assembly's constraints and its solids disagree."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinjoint.model.assembly import body_labels
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.rigidity.joint import Joint
from kinjoint.solids.guides import blocked_slides, blocked_turns
from kinjoint.solids.survey import Survey
from kinjoint.solids.touching.contact import Contact
from kinjoint.words import direction


@dataclass(frozen=True)
class Disagreement:
    """A joint is `blocked` by the solids, or `stopped` one way; a part is `unsupported`; two parts `overlap`."""

    kind: Literal["blocked", "stopped", "unsupported", "overlap"]
    bodies: tuple[str, ...]
    message: str

    def __repr__(self) -> str:
        return self.message


def disagreements(analysis: Analysis, found: Survey) -> tuple[Disagreement, ...]:
    """`analysis` is of the constraints, and `found` of the same bodies' solids."""
    labels = body_labels(analysis.assembly)
    group = group_numbers(analysis.rigid_groups)
    between: dict[frozenset[int | None], list[Contact]] = defaultdict(list)
    for contact in found.contacts:
        first, second = (group.get(part.body.id, -1) for part in contact.parts)
        if contact.kind != "sampled":
            between[frozenset((first, second))].append(contact if first < second else contact.turned())
    result: list[Disagreement] = []
    for joint in analysis.joints:
        if not joint.implied:
            result += _obstacles(joint, between[frozenset(group[body] for body in joint.bodies)], labels)
    for overlap in found.overlaps:
        guest, host = (part.body.id for part in overlap.parts)
        if guest in group and host in group and group[guest] != group[host]:
            message = f"{labels[guest]} lies partly inside {labels[host]}, though the constraints let it move there."
            result.append(Disagreement("overlap", (guest, host), message))
    constrained = {body for constraint in analysis.assembly.constraints for body in constraint.bodies}
    for body in (part.body.id for part in found.untouched() if part.body.id in constrained):
        result.append(Disagreement("unsupported", (body,), f"Constraints hold {labels[body]}, but nothing touches it."))
    return tuple(result)


def _obstacles(joint: Joint, contacts: list[Contact], labels: dict[str, str]) -> Iterator[Disagreement]:
    if joint.axis is None:
        return
    axis, origin = np.array(joint.axis), np.array(joint.origin)
    first, second = (labels[body] for body in joint.bodies)
    for verb, types, senses in (
        ("turn about", ("revolute", "cylindrical"), blocked_turns(contacts, origin, axis)),
        ("slide along", ("prismatic", "cylindrical"), blocked_slides(contacts, axis)),
    ):
        if senses and joint.type in types:
            start = f"{joint.name} lets {second} {verb} {direction(joint.axis)} on {first}, but the solids"
            message = f"{start} block that." if senses == 2 else f"{start} let it go only one way from here."
            yield Disagreement("blocked" if senses == 2 else "stopped", joint.bodies, message)
