"""The JSON report of an analysis, as docs/formats.md describes it."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

from kinjoint.formats.model_json import law_data
from kinjoint.freeform.result import Branches
from kinjoint.model.kinds import COUPLINGS
from kinjoint.model.law import per_unit
from kinjoint.motion.travel.travel import Travel, travels
from kinjoint.rigidity.analysis import Analysis, Conflict, Remedy
from kinjoint.rigidity.explain import Explanation
from kinjoint.rigidity.links import pieces
from kinjoint.solids.cones.cone_result import Mechanics

FORMAT = 1


def _in_degrees(miss: Conflict | Remedy) -> dict[str, Any]:
    return {**asdict(miss), "angle": math.degrees(miss.angle)}


def _travel(travel: Travel | None) -> list[float | None] | None:
    if travel is None:
        return None
    ends = (end.value / per_unit(travel.drive.slide) + 0.0 for end in (travel.low, travel.high))
    return [end if math.isfinite(end) else None for end in ends]


def mechanics_report(mechanics: Mechanics) -> dict[str, Any]:
    counts = {key: getattr(mechanics, key) for key in ("held", "loose", "unknowns", "rank", "keeping", "breaking")}
    removal = {body: asdict(ways) for body, ways in mechanics.removal.items()}
    return {**counts, "pairs": [asdict(pair) for pair in mechanics.pairs], "removal": removal}


def branches_report(found: Branches) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": found.assembly.name,
        "branches": [
            {"closed": b.closed, "current": b.current, "traces": {name: at.tolist() for name, at in b.traces.items()}}
            for b in found.branches
        ],
        "placements": [{name: at[0].tolist() for name, at in each.traces.items()} for each in found.placements],
        "singular": found.singular,
        "complete": found.complete,
        "tolerance": found.tolerance,
        "warnings": found.warnings,
    }


def report(analysis: Analysis | Branches) -> dict[str, Any]:
    """An analysis, or branches, as plain data for JSON. Angles are in degrees."""
    if isinstance(analysis, Branches):
        return branches_report(analysis)
    assembly, words = analysis.assembly, Explanation(analysis)
    return {
        "format": FORMAT,
        "name": assembly.name,
        "source": assembly.source,
        "mobility": analysis.mobility,
        "idle": analysis.idle,
        "instantaneous": analysis.instantaneous,
        "redundant": analysis.redundant,
        "play": analysis.play,
        "bodies": [{"id": body.id, "label": body.label, "grounded": body.grounded} for body in assembly.bodies],
        "constraints": [
            {"name": c.name, "label": c.label, "kind": c.kind, "bodies": c.bodies} for c in assembly.constraints
        ],
        "rigid_groups": analysis.rigid_groups,
        "loose": analysis.loose,
        "pieces": pieces(analysis),
        "joints": [
            {**asdict(joint), "travel": _travel(travels(analysis).get(joint.name))} for joint in analysis.joints
        ],
        "couplings": [
            {"name": c.name, "kind": c.kind, "bodies": c.bodies, "value": c.value}
            for c in assembly.constraints
            if c.kind in COUPLINGS
        ],
        "laws": [law_data(law) for law in assembly.laws],
        "freedoms": [{"bodies": freedom.bodies, "message": words.freedom(freedom)} for freedom in analysis.freedoms],
        "redundancies": [{**asdict(entry), "message": words.redundancy(entry)} for entry in analysis.redundancies],
        "conflicts": [
            {**_in_degrees(conflict), "remedy": _in_degrees(conflict.remedy), "message": words.conflict(conflict)}
            for conflict in analysis.conflicts
        ],
        "ignored": [asdict(ignored) for ignored in analysis.ignored],
        "warnings": analysis.warnings,
        "questions": [
            {
                **asdict(question),
                "options": [{**asdict(each), "arguments": each.arguments} for each in question.options],
            }
            for question in analysis.questions
        ],
    }
