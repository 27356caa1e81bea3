"""Turn the user's couplings, which name joints, into laws."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import norm
from kinjoint.model.assembly import Assembly, Ignored
from kinjoint.model.constraint import RULE
from kinjoint.model.coupling import Coupling
from kinjoint.model.driver import split_coordinate
from kinjoint.model.law import Coordinate, Law, Table, per_unit, table_times
from kinjoint.model.question import with_fewer_freedoms
from kinjoint.motion.contact_pairs import with_pair
from kinjoint.motion.kinematic_pairs import DRIVABLE, Mechanism
from kinjoint.motion.planning.guards import amount
from kinjoint.recognition.choices import NO_JOINTS, Choices
from kinjoint.rigidity.analyze import analyze
from kinjoint.rigidity.framework import build_framework
from kinjoint.rigidity.motion_space import MotionSpace, are_independent

# As a share of its stroke: a follower that is saved further off its table is worth a warning.
_OFF_TABLE = 0.005


def coupled(
    assembly: Assembly, couplings: Coupling | Iterable[Coupling], *, ground: str | Iterable[str] = ()
) -> Assembly:
    """The assembly with these joints following each other. The joints count as `analyze` with this `ground` reports.

    >>> from kinjoint import example
    >>> analyze(coupled(example("stewart"), Coupling("Joint2", "Joint5", ratio=-1))).mobility
    5
    """
    mechanism = Mechanism(analyze(assembly, ground=ground))
    for coupling in [couplings] if isinstance(couplings, Coupling) else couplings:
        law, warnings = _law(mechanism, coupling, assembly)
        so_far = replace(mechanism.analysis.assembly, laws=assembly.laws)
        leading, following = map(MotionSpace(build_framework(so_far)).rates, (law.leader, law.follower))
        if not are_independent(leading, following):
            # Make assembly writes a ratio as a joint, and the stored coupling then says nothing new.
            if law.ratio and norm(following - law.ratio * leading) < 1e-6 * norm(following):
                continue
            raise KinJointError(
                f"'{coupling.leader}' and '{coupling.follower}' already move together, so a coupling would lock them. "
                "Couple joints that can move one at a time."
            )
        assembly = replace(assembly, laws=(*assembly.laws, law), warnings=(*assembly.warnings, *warnings))
    return assembly


def with_choices(assembly: Assembly, choices: Choices, ground: Iterable[str], are_stored: bool) -> Assembly:
    """With the user's cams, belts and couplings. A stored one outlives what it names, and is then left out."""
    steps: list[tuple[str, Callable[[Assembly], Assembly]]] = [
        (f"The {kind} between {first} and {second}", partial(with_pair, first=first, second=second, kind=kind))
        for first, second, kind in choices.pairs
        if kind in NO_JOINTS
    ]
    steps += [
        (f"The coupling of {each.follower} to {each.leader}", partial(coupled, couplings=each, ground=ground))
        for each in choices.couplings
    ]
    for name, step in steps:
        try:
            before, assembly = assembly, step(assembly)
        except KinJointError as error:
            if not are_stored:
                raise
            assembly = replace(
                assembly, ignored=(*assembly.ignored, Ignored(name, "broken", f"{name} is left out. {error}"))
            )
        else:
            fewer = int(assembly is not before)
            assembly = replace(assembly, questions=tuple(with_fewer_freedoms(q, fewer) for q in assembly.questions))
    return assembly


def _law(mechanism: Mechanism, coupling: Coupling, assembly: Assembly) -> tuple[Law, list[str]]:
    (leader, leading), (follower, following) = (_coordinate(mechanism, n) for n in (coupling.leader, coupling.follower))
    units = [per_unit(each.slide) if coupling.degrees else 1.0 for each in (leader, follower)]
    period = 1.0 if leader.slide else math.tau / units[0]
    table = table_times(coupling.table or ((0.0, 0.0), (period, period * coupling.ratio)), *units)
    taken = {each.name for group in (assembly.constraints, assembly.laws) for each in group}
    name = next(name for number in itertools.count(1) if (name := f"Coupling{number}") not in taken)
    law = Law(
        name, leader, follower, table, bool(coupling.ratio) or _is_whole_turns(table, leader), (), (RULE + "user",)
    )
    if coupling.ratio:
        return law, []
    unit, (low, high) = assembly.unit, law.span
    if not leader.slide and not low <= leading <= high:
        leading += math.tau * round(((low + high) / 2 - leading) / math.tau) * (not law.repeats)
    if not law.repeats and not low - 1e-9 <= leading <= high + 1e-9:
        raise KinJointError(
            f"'{coupling.leader}' is saved at {amount(leading, leader.slide, unit)}, which its table does not reach. "
            "Extend the table, or save the joint within it."
        )
    off = following - float(law.values(np.array(leading)))
    off = off if follower.slide else math.remainder(off, math.tau)
    warning = (
        f"{follower.joint} is saved {amount(off, follower.slide, unit)} off the table of {name}, "
        "and keeps that offset as it moves."
    )
    return law, [warning] * (abs(off) > _OFF_TABLE * law.stroke)


def _is_whole_turns(table: Table, leader: Coordinate) -> bool:
    turns = (table[-1][0] - table[0][0]) / math.tau
    return not leader.slide and round(turns) > 0 and math.isclose(turns, round(turns), rel_tol=1e-4)


def _coordinate(mechanism: Mechanism, name: str) -> tuple[Coordinate, float]:
    """With its saved value."""
    joint, wanted = split_coordinate(name)
    tie = mechanism.tie_named(joint)
    if tie.acts_as not in DRIVABLE:
        raise KinJointError(f"'{joint}' is a pin in a slot, which cannot be coupled. Name a hinge or a slide.")
    slide, analysis = mechanism.slides(tie, wanted), mechanism.analysis
    declared = [c.bodies for c in analysis.assembly.constraints if c.name == tie.name and tie.declared]
    listed = [each.bodies for each in analysis.joints if each.name == tie.name]
    first, second = next(iter(declared + listed), [analysis.rigid_groups[group][0] for group in tie.groups])
    frames = tie.frames.copy()
    frames[:, :3, 3] += mechanism.origin
    on_first, on_second = (
        analysis.assembly.body(body).pose.inverse() @ Pose.from_matrix(frame)
        for body, frame in zip((first, second), frames, strict=True)
    )
    return Coordinate(tie.label, (first, second), (on_first, on_second), slide), tie.saved(slide)
