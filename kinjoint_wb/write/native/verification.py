"""Try a written assembly with FreeCAD's own solver, read it back, and say where it falls short."""

from __future__ import annotations

import time
from collections.abc import Iterator

import FreeCAD

from kinjoint import Analysis, Body, analyze
from kinjoint.model.body import corners
from kinjoint.words import listing, number, plural
from kinjoint_wb.placed import DocumentObject, Placed, Placement
from kinjoint_wb.read.builtin.assembly import read_builtin

SOLVER_FAILS = "FreeCAD's solver fails on this assembly. Its report view may say why."
# Millimetres.
STILL = 1e-6
# Seconds.
_SLOW = 10


def distance_between(first: Placement, second: Placement, body: Body) -> float:
    """The farthest that a corner of the body moves from one placement to the other."""
    points = [FreeCAD.Vector(*corner) for corner in corners(body).tolist() or [(0, 0, 0), (1, 0, 0), (0, 1, 0)]]
    return float(max((first.multVec(point) - second.multVec(point)).Length for point in points))


def left_out(analysis: Analysis) -> Iterator[str]:
    """What the analysis has, and no assembly can."""
    model = analysis.assembly
    labels = {body.id: body.label for body in model.bodies}
    names = {constraint.name: constraint.label for constraint in model.constraints}
    yield from (ignored.message for ignored in analysis.ignored)
    for remedy in (conflict.remedy for conflict in analysis.conflicts):
        yield f"{names[remedy.constraint]} was in a conflict, so its frame on '{labels[remedy.body]}' is moved to fit."
    if analysis.loose:
        yield f"Nothing holds these, so they have no joint: {listing(labels[body] for body in analysis.loose)}."
    if model.drivers:
        driven = listing(names.get(driver.joint, driver.joint) for driver in model.drivers)
        yield f"These joints are driven, but their motions are not written for FreeCAD's solver: {driven}."


def shortcomings(assembly: DocumentObject, analysis: Analysis) -> Iterator[str]:
    model = read_builtin([assembly])
    found, names = analyze(model), {constraint.label for constraint in model.constraints}
    unwritten = sum(law.name not in names for law in analysis.assembly.laws)
    if found.mobility != analysis.mobility + unwritten:
        yield (
            f"Read back from its joints the assembly has a mobility of {found.mobility} and {found.idle} idle, "
            f"where the analysis has {analysis.mobility} and {analysis.idle}."
        )
    if found.redundant:
        yield f"Still redundant, which does no harm while they agree: {plural(found.redundant, 'equation')}."
    if model.constraints:
        yield from _solver_faults(assembly, model.bodies)


def _solver_faults(assembly: DocumentObject, bodies: tuple[Body, ...]) -> Iterator[str]:
    parts = [(body, part) for body in bodies if (part := Placed.find(assembly.Document, body.id))]
    before = [(part.placement, part.local) for _, part in parts]
    start = time.monotonic()
    if assembly.solve():
        yield SOLVER_FAILS
    if (seconds := time.monotonic() - start) > _SLOW:
        yield f"FreeCAD's solver takes {seconds:.0f} s here. Dragging will be slow."
    gaps = [distance_between(old, part.placement, body) for (body, part), (old, _) in zip(parts, before, strict=True)]
    if max(gaps) > STILL:
        moved = listing(body.label for (body, _), gap in zip(parts, gaps, strict=True) if gap > STILL)
        yield f"FreeCAD's solver will move {moved}, by up to {number(max(gaps))} mm."
        for (_, part), (_, local) in zip(parts, before, strict=True):
            part.place(local)
