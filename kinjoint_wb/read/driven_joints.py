"""Keep each stored driver on its joint. A name found from contacts may change, so its parts and axis are kept too."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from kinjoint.formats.json_fields import Fields, parse_json
from kinjoint.geometry.transforms import Array, apply, norm, reject
from kinjoint.model.assembly import Assembly, natural_order
from kinjoint.model.constraint import Constraint
from kinjoint.model.driver import Driver
from kinjoint.model.kinds import COUPLINGS
from kinjoint_wb.placed import Document, DocumentObject, Placed, array_of
from kinjoint_wb.stored import store, with_role


class Driven(NamedTuple):
    """`point` and `axis` are in the coordinates of the first body."""

    joint: str
    kind: str
    bodies: tuple[str, str]
    point: Sequence[float]
    axis: Sequence[float]


def driven_in(assembly: Assembly, drivers: Sequence[Driver]) -> list[Driven]:
    names = {driver.joint for driver in drivers} if assembly.source == "contacts" else set()
    found = ((c, c.frames[0].matrix) for c in assembly.constraints if c.name in names)
    return [Driven(c.name, c.kind, c.bodies, frame[:3, 3].tolist(), frame[:3, 2].tolist()) for c, frame in found]


def store_driven(simulation: DocumentObject, driven: Sequence[Driven]) -> None:
    store(simulation, "DrivenJoints", "StringList", [json.dumps(each._asdict()) for each in driven])


def stored_driven(document: Document, simulation: DocumentObject) -> list[Driven]:
    """The first release stored none, but drew each joint with its name, its parts and its axis."""
    if not hasattr(simulation, "DrivenJoints"):
        return list(_drawn(document))
    entries = (
        Fields(parse_json(text), f"A joint of '{simulation.Label}'", Driven._fields) for text in simulation.DrivenJoints
    )
    return [
        Driven(
            e.get("joint", str),
            e.get("kind", str),
            tuple(e.get("bodies", list)),
            e.numbers("point", 3),
            e.numbers("axis", 3),
        )
        for e in entries
    ]


def keep_driven(document: Document) -> None:
    """Before the joints are drawn anew, under the names that they have now."""
    for simulation in with_role(document, "Simulation"):
        if (
            simulation.Source == "contacts"
            and not hasattr(simulation, "DrivenJoints")
            and (drawn := list(_drawn(document)))
        ):
            store_driven(simulation, drawn)


def _drawn(document: Document) -> Iterator[Driven]:
    for drawing in with_role(document, "Joint"):
        first, second = sorted(drawing.BodyIds, key=natural_order)
        if part := Placed.find(document, first):
            frame = array_of((part.placement.inverse() * drawing.Placement).toMatrix())
            name = drawing.Motion.partition(" (")[0]
            yield Driven(name, drawing.JointType, (first, second), frame[:3, 3].tolist(), frame[:3, 2].tolist())


def followed(assembly: Assembly, drivers: Sequence[Driver], driven: Sequence[Driven]) -> tuple[list[Driver], list[str]]:
    """The drivers, each under the name that its joint has now and in the sense that it had; and warnings."""
    known, found, warnings = {each.joint: each for each in driven}, [], []
    links = nx.utils.UnionFind()
    for constraint in assembly.constraints:
        if constraint.kind not in COUPLINGS and not constraint._is_recognised_joint:
            links.union(*constraint.bodies)
    for driver in drivers:
        if (old := known.get(driver.joint)) is None:
            found.append(driver)
            warnings.append(
                f"The stored simulation does not say which parts {driver.joint} joined, and joints may have been "
                "numbered differently then. Check that it is the right one, and store the simulation again."
            )
        elif matches := [(c, sense) for c in assembly.constraints if (sense := _sense(assembly, c, old, links))]:
            constraint, sense = min(matches, key=lambda match: match[0].name != old.joint)
            found.append(replace(driver if sense > 0 else _reversed(driver), joint=constraint.name))
        else:
            found.append(replace(driver, joint=f"{old.joint} between {' and '.join(old.bodies)}"))
            warnings.append(f"The stored simulation drives {found[-1].joint}, which is not found now. Choose another.")
    return found, warnings


def _sense(assembly: Assembly, constraint: Constraint, old: Driven, links: nx.utils.UnionFind) -> float:
    """1 if the constraint is that joint, -1 if it is that joint the other way round, and else 0."""
    ends, wanted = [links[body] for body in constraint.bodies], [links[body] for body in old.bodies]
    poses = {body.id: body.pose for body in assembly.bodies if body.id in (old.bodies[0], constraint.bodies[0])}
    if not constraint._is_recognised_joint or wanted not in (ends, ends[::-1]) or old.bodies[0] not in poses:
        return 0.0
    into: Array = ((poses[constraint.bodies[0]] @ constraint.frames[0]).inverse() @ poses[old.bodies[0]]).matrix
    along, point = (into[:3, :3] @ old.axis)[2], apply(into, np.array(old.point))
    is_beside = old.kind != "prismatic" and norm(reject(point, np.array([0, 0, 1.0]))) > 0.5
    return 0.0 if abs(along) < 0.999 or is_beside else float(np.sign(along)) * (1 if ends == wanted else -1)


def _reversed(driver: Driver) -> Driver:
    formula = f"-({driver.formula})" if driver.formula else ""
    return replace(driver, formula=formula, table=tuple((time, -value) for time, value in driver.table))
