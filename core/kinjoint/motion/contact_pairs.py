"""The user's word that two parts stay in contact, or that a belt joins them. Any assembly with solids takes it."""

from __future__ import annotations

import itertools
from dataclasses import replace

from kinjoint.errors import KinJointError
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import frame_along, invert
from kinjoint.model.assembly import Assembly
from kinjoint.model.constraint import RULE, Constraint
from kinjoint.model.driver import Driver
from kinjoint.motion.simulate import mechanism_of, simulate
from kinjoint.recognition.transmissions.arms import Arm, line_of
from kinjoint.recognition.transmissions.cams import Cam, CamFinder
from kinjoint.recognition.transmissions.courses import TOUCHING
from kinjoint.recognition.transmissions.pulleys import belt_ratio, pulley_of
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.analyze import analyze
from kinjoint.solids.touching.mesh_contacts import overlap_of
from kinjoint.words import number


def with_pair(assembly: Assembly, first: str, second: str, kind: str) -> Assembly:
    """`kind` is "cam" or "belt"."""
    bodies = [assembly.body(name) for name in (first, second)]
    names, analysis = " and ".join(f"'{body.label}'" for body in bodies), analyze(assembly)
    finder = CamFinder(analysis, assembly, with_rollers=kind == "cam")
    links = [finder.link_of(body.id) for body in bodies]
    if -1 in links or links[0] == links[1]:
        fault = "are not both solids that a joint holds" if -1 in links else "are fixed to each other"
        raise KinJointError(f"{names} {fault}, so they make no {kind}. Give each its own hinge or slide.")
    ties = [law.touching for law in assembly.laws] if kind == "cam" else []
    ties += [c.bodies for c in assembly.constraints if c.kind == kind]
    if any(set(map(finder.link_of, bodies)) == set(links) for bodies in ties):
        return assembly
    suited = [each for each in finder.neighbours if {each[1].link, each[2].link} == set(links)]
    suited = [each for each in suited if kind == "cam" or not (each[1].slides or each[2].slides)]
    if not suited:
        raise KinJointError(
            f"{names} do not each {'turn or slide' if kind == 'cam' else 'turn'} on one common part, or are joined "
            f"already, so they make no {kind}. Couple two of their joints by a ratio or a table instead."
        )
    if not (free := [each for each in suited if finder.is_free(*each[1:])]):
        raise KinJointError(f"{names} already move together, so a {kind} would lock them. Take out that choice.")
    if kind == "belt":
        return _belted(assembly, finder, *free[0][1:], names)
    if not (cam := next(filter(None, itertools.starmap(finder.between, free)), None)):
        parts = [part for part in assembly._drawn.parts if part.body.id in {body.id for body in bodies}]
        remedy = (
            "Move them apart until they only touch" if overlap_of(*parts) else "Check that one lies in the other's way"
        )
        raise KinJointError(f"No motion was found in which {names} stay in contact. {remedy}.")
    finder.adopt(cam, "user")
    return (
        _touching(finder.assembly, analysis, cam) if abs(cam.course.gap) > TOUCHING * cam.unit / 10 else finder.assembly
    )


def _touching(assembly: Assembly, analysis: Analysis, cam: Cam) -> Assembly:
    """With the follower moved onto its cam."""
    mechanism, drivers = mechanism_of(analysis), []
    for arm, change in ((cam.leader, 0.0), (cam.follower, cam.course.gap)):
        tie = mechanism.tie_named(arm.joint.name)
        sense = (tie.frames[0, :3, 2] @ arm.way.frame[:3, 2]) * (1 if tie.groups[1] == arm.link else -1)
        saved = tie.saved(arm.slides)
        drivers.append(Driver.between(arm.joint.name, saved, saved + sense * change, "slide" if arm.slides else "turn"))
    motion, label = simulate(analysis, drivers, steps=1), mechanism.labels[cam.follower.bodies[1]]
    if motion.stop:
        raise KinJointError(f"{label} cannot be moved onto its cam. {motion.stop.message} Save the two in contact.")
    poses = {body.id: Pose.from_matrix(motion.moves(body.id)[-1]) @ body.pose for body in analysis.assembly.bodies}
    far = f"{number(abs(cam.course.gap) * cam.size / cam.unit)} {assembly.unit}"
    return replace(
        assembly,
        bodies=tuple(replace(body, pose=poses[body.id]) for body in assembly.bodies),
        warnings=(*assembly.warnings, f"{label} was saved {far} off its cam, and is analysed in contact with it."),
    )


def _belted(assembly: Assembly, finder: CamFinder, one: Arm, other: Arm, names: str) -> Assembly:
    ends = [
        pulley_of([posed.part for posed in own], line_of(arm, own[0]), plain=True)
        for arm in (one, other)
        if (own := finder.parts[arm.link])
    ]
    first, second = ends
    if not first or not second or not line_of(one).is_parallel(line_of(other).direction):
        raise KinJointError(
            f"{names} are no two round pulleys on parallel axes. Couple their joints by a ratio instead."
        )
    taken = {each.name for group in (assembly.constraints, assembly.laws) for each in group}
    name = next(name for count in itertools.count(1) if (name := f"Belt{count}") not in taken)
    frames = (
        Pose.from_matrix(
            invert(finder.pose(arm.bodies[1]).matrix) @ frame_along(line_of(arm).point, line_of(one).direction)
        )
        for arm in (one, other)
    )
    bodies, evidence = (one.bodies[1], other.bodies[1]), (RULE + "user",) * (assembly.source == "contacts")
    belt = Constraint(name, "belt", bodies, (next(frames), next(frames)), belt_ratio(first, second), evidence=evidence)
    return replace(assembly, constraints=(*assembly.constraints, belt))
