"""Choose the joints of FreeCAD's Assembly workbench that make a mechanism. This needs no FreeCAD."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from kinjoint.export.native.kinds import exact, in_freecad_kinds
from kinjoint.export.native.laws import as_couplings, within_travel
from kinjoint.export.native.slides import SLID, with_sliders
from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint.rigidity.analysis import Analysis, group_numbers
from kinjoint.rigidity.analyze import analyze
from kinjoint.rigidity.condense import fixed_trees, from_ground, one_for_each_pair
from kinjoint.rigidity.framework import build_framework
from kinjoint.rigidity.loosening import loosened
from kinjoint.words import listing

# What the solvers of older workbenches leave of an error, as a singular value.
_ROUGH = 1e-4


@dataclass(frozen=True)
class Plan:
    """`joints` have FreeCAD's kinds, with frames in their bodies' coordinates. A rack's z axis runs along it.

    `guides` are parts to add. The constraints named in `kept` are joints already, and stay as they are.
    """

    joints: tuple[Constraint, ...]
    guides: tuple[Body, ...] = ()
    notes: tuple[str, ...] = ()
    kept: frozenset[str] = frozenset()


def declared_plan(model: Assembly) -> Plan:
    """The model's own constraints, one for one."""
    notes: list[str] = []
    size = build_framework(model).size
    pieces = [piece for c in _global(model) for piece in in_freecad_kinds(c, size, notes)]
    return _plan(model, pieces, notes)


def lean_plan(analysis: Analysis) -> Plan:
    """Fixed groups, and between them the simplest joints that leave the motion as it is."""
    model, group = analysis.assembly, group_numbers(analysis.rigid_groups)
    constraints, size, driven = _global(model), build_framework(model).size, _driven(model)
    lost: list[str] = []
    constraints += as_couplings(analysis, lost)
    moving = [
        piece for c in one_for_each_pair(analysis, constraints, driven) for piece in in_freecad_kinds(c, size, lost)
    ]
    # FreeCAD needs the Slider of a screw or a rack.
    slid = {group[body] for c in moving if c.kind in SLID for body in c.bodies} - {0}
    kept = driven | {c.name for c in moving if c.kind == "prismatic" and slid & {group[body] for body in c.bodies}}
    inner = [c.label for c in constraints if len({group[b] for b in c.bodies}) == 1 and c.kind != "fixed"]

    def plans() -> Iterator[Plan]:
        for joints in itertools.chain(_leaner(analysis, moving, group, kept, size), [moving]):
            notes = lost + _changes(moving, joints)
            notes += [f"Their parts cannot move, so Fixed joints stand for {listing(inner, len(inner))}."] * bool(inner)
            ordered, entries = from_ground(analysis, joints)
            ordered += fixed_trees(analysis, constraints, entries)
            yield _plan(
                model,
                [within_travel(analysis, exact(piece)) for c in ordered for piece in in_freecad_kinds(c, size, notes)],
                notes,
            )

    return _first_faithful(analysis, plans())


def revised_plan(analysis: Analysis, untouchable: Collection[str], mended: Collection[str]) -> Plan:
    """For an assembly that has FreeCAD's joints: replace only those that are redundant or `mended`."""
    model = analysis.assembly
    constraints, size = _global(model), build_framework(model).size
    lost: list[str] = []
    added = list(as_couplings(analysis, lost))
    nodes = {body.id: 0 if body.grounded else number for number, body in enumerate(model.bodies, 1)}
    slid = {body for c in constraints if c.kind in SLID for body in c.bodies if nodes[body]}
    kept = {*untouchable, *_driven(model)} | {c.name for c in constraints if slid & set(c.bodies)}

    def plans() -> Iterator[Plan]:
        for joints in itertools.chain(_leaner(analysis, constraints, nodes, kept, size), [constraints]):
            notes = lost + _changes(constraints, joints)
            same = {c.name for c in set(joints) & set(constraints) if c.name not in mended or c.name in untouchable}
            pieces = [
                exact(piece)
                for c in (*joints, *added)
                if c.name not in same
                for piece in in_freecad_kinds(c, size, notes)
            ]
            yield replace(_plan(model, pieces, notes), kept=frozenset(same))

    return _first_faithful(analysis, plans())


def as_model(model: Assembly, plan: Plan) -> Assembly:
    """The mechanism that the plan makes of the model's bodies."""
    constraints = [constraint for constraint in model.constraints if constraint.name in plan.kept]
    poses = {body.id: body.pose for body in (*model.bodies, *plan.guides)}
    for joint in plan.joints:
        if joint.kind == "rack":
            rack, pinion = (poses[body] @ frame for body, frame in zip(joint.bodies, joint.frames, strict=True))
            frame = Pose.along(rack.position, pinion.matrix[:3, 2], rack.matrix[:3, 2])
            joint = replace(joint, frames=(poses[joint.bodies[0]].inverse() @ frame, joint.frames[1]))
        constraints.append(joint)
    return Assembly((*model.bodies, *plan.guides), tuple(constraints))


def _driven(model: Assembly) -> set[str]:
    """The joints that drivers and laws name must stay what they are."""
    names = {driver.joint for driver in model.drivers}
    names |= {end.joint for law in model.laws for end in (law.leader, law.follower)}
    return {constraint.name for constraint in model.constraints if names & {constraint.name, constraint.label}}


def _global(model: Assembly) -> list[Constraint]:
    return _reframed(model.constraints, {body.id: body.pose for body in model.bodies})


def _reframed(constraints: Iterable[Constraint], poses: dict[str, Pose]) -> list[Constraint]:
    return [
        replace(c, frames=(poses[c.bodies[0]] @ c.frames[0], poses[c.bodies[1]] @ c.frames[1])) for c in constraints
    ]


def _plan(model: Assembly, constraints: Sequence[Constraint], notes: list[str]) -> Plan:
    joints, guides = with_sliders(constraints, {body.id: body for body in model.bodies})
    if guides:
        labels = listing(guide.label for guide in guides)
        notes = [*notes, f"Added as hidden parts, for FreeCAD needs a Slider beside a screw or a rack: {labels}."]
    inverses = {body.id: body.pose.inverse() for body in (*model.bodies, *guides)}
    return Plan(tuple(_reframed(joints, inverses)), tuple(guides), tuple(notes))


def _leaner(
    analysis: Analysis, joints: Sequence[Constraint], nodes: dict[str, int], kept: Collection[str], size: float
) -> Iterator[list[Constraint]]:
    """First taking the data for as rough as it may be, then for exact."""
    misses = [max(c.remedy.angle, 4 * c.remedy.distance / size) for c in analysis.conflicts if c.absorbed]
    for slack in dict.fromkeys((max([_ROUGH, *misses]), _ROUGH, 0.0)):
        yield loosened(joints, nodes, kept, size, slack)


def _first_faithful(analysis: Analysis, plans: Iterable[Plan]) -> Plan:
    """The first plan that moves as the analysis says; failing that, the first of the nearest."""
    tried: list[tuple[int, int, int, Plan]] = []
    for plan in plans:
        found = analyze(as_model(analysis.assembly, plan))
        error = abs(found.mobility + found.idle - analysis.mobility - analysis.idle)
        tried.append((error, abs(len(found.rigid_groups) - len(analysis.rigid_groups)), len(tried), plan))
        if not any(tried[-1][:2]):
            break
    return min(tried)[-1]


def _changes(before: Sequence[Constraint], after: Sequence[Constraint]) -> list[str]:
    kinds = {constraint.name: constraint.kind for constraint in after}
    gone = [c.label for c in before if c.name not in kinds]
    eased = [c.label for c in before if kinds.get(c.name, c.kind) != c.kind]
    notes = [f"Not needed, as other joints do the same: {listing(gone, len(gone))}."] * bool(gone)
    return notes + [f"Written as looser joints, so that no equation repeats another: {listing(eased)}."] * bool(eased)
