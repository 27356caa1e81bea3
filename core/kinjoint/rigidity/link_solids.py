"""The solids of each link of an analysed assembly, where the analysis has them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from kinjoint.model.constraint import RULE
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.solids.distances.skins import Posed
from kinjoint.solids.parts import Part
from kinjoint.solids.wires import is_foil


def carriers_of_idle(analysis: Analysis) -> dict[int, int]:
    """For each rigid group, the one that it rides on if it is idle, and else itself."""
    group = group_numbers(analysis.rigid_groups)
    carrier = {number: number for number in range(len(analysis.rigid_groups))}
    for joint in (freedom.joint for freedom in analysis.freedoms if freedom.joint.idle):
        carrier[group[joint.bodies[1]]] = carrier[group[joint.bodies[0]]]
    return carrier


def link_solids(analysis: Analysis, parts: Sequence[Part] | None = None) -> dict[int, list[Posed]]:
    """By rigid group, with idle parts in the group that carries them. Belts and springs bend, and are left out.

    By default they are the assembly's own parts, less its foils, which stop nothing.
    """
    assembly, group, carrier = analysis.assembly, group_numbers(analysis.rigid_groups), carriers_of_idle(analysis)
    poses, found = {body.id: body.pose for body in assembly.bodies}, defaultdict(list)
    bending = {c.bodies[1] for c in assembly.constraints if RULE + "flexible" in c.evidence}
    for part in [part for part in assembly._drawn.parts if not is_foil(part.features)] if parts is None else parts:
        if (body := part.body.id) in group and body not in bending and len(part.features.triangles.areas):
            found[carrier[group[body]]].append(
                Posed(part, (poses[body] @ part.body.pose.inverse()).matrix @ part.matrix)
            )
    return found
