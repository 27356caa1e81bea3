"""A motion as JSON and as CSV, as docs/formats.md describes them."""

from __future__ import annotations

import csv
import io
import math
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from kinjoint.errors import require_within_limit
from kinjoint.formats.report_json import FORMAT
from kinjoint.geometry.transforms import Array
from kinjoint.motion.kinematic_pairs import COORDINATES, DRIVABLE, KinematicPair
from kinjoint.motion.motion import Motion, Stop
from kinjoint.motion.travel.clashes import Clash, Clearance


class Column(NamedTuple):
    name: str
    unit: str
    values: Array


def joint_columns(motion: Motion, derivative: int = 0) -> list[Column]:
    """For people: the driven joints, then every other direct one that turns or slides. Angles are degrees."""
    mechanism = motion._mechanism
    others = (j.name for j in motion.analysis.joints if j.type in DRIVABLE and not (j.idle or j.implied))
    ties: dict[frozenset[int], tuple[str, KinematicPair]] = {}
    for name in (*(driver.joint for driver in motion.drivers), *others):
        tie = mechanism.tie_named(name)
        ties.setdefault(frozenset(tie.groups), (name, tie))
    columns, per = [], ("", "/s", "/s^2")[derivative]
    for name, tie in ties.values():
        for coordinate in COORDINATES.get(tie.acts_as, ("turn", "slide")):
            values, turns = motion.joint(name, derivative, coordinate), coordinate == "turn"
            title = f"{tie.label} {coordinate}" + ("", " speed", " acceleration")[derivative]
            unit = "deg" if turns else motion.analysis.assembly.unit or "length"
            columns.append(Column(title, unit + per, np.degrees(values) if turns else values))
    return columns


def event_report(motion: Motion, event: Stop | Clash | Clearance | None) -> dict[str, Any] | None:
    if event is None:
        return None
    drives = motion._track.state.linkage.drivers
    values = [value if drive.slide else math.degrees(value) for value, drive in zip(event.values, drives, strict=True)]
    return {**asdict(event), "values": values}


def motion_report(motion: Motion) -> dict[str, Any]:
    assembly = motion.analysis.assembly
    _require_writable(motion)
    return {
        "format": FORMAT,
        "name": assembly.name,
        "time": motion.time.tolist(),
        "poses": {body.id: motion.poses(body.id).tolist() for body in assembly.bodies},
        "traces": {point.name: motion.trace(point.name).tolist() for point in assembly.points},
        "joints": [{**column._asdict(), "values": column.values.tolist()} for column in joint_columns(motion)],
        "drivers": [asdict(driver) for driver in motion.drivers],
        "stop": event_report(motion, motion.stop),
        "undriven": motion.undriven,
        "methods": motion.methods,
        "plan": motion.plan,
        "error": motion.error,
        "warnings": motion.warnings,
    }


def _require_writable(motion: Motion) -> None:
    count = len(motion.time) * len(motion.analysis.assembly.bodies)
    require_within_limit("poses to write", count, "This motion", "Ask for fewer steps.")


def motion_csv(motion: Motion) -> str:
    _require_writable(motion)
    columns, unit = [Column("time", "s", motion.time)], motion.analysis.assembly.unit or "length"
    derivatives = range(3 if len(motion.time) > 1 else 1)
    for derivative in derivatives:
        columns += joint_columns(motion, derivative)
    for point in motion.analysis.assembly.points:
        for derivative in derivatives:
            prefix, per = ("", "v", "a")[derivative], ("", "/s", "/s^2")[derivative]
            rows = motion.trace(point.name, derivative).T
            columns += [
                Column(f"{point.name} {prefix}{axis}", unit + per, row) for axis, row in zip("xyz", rows, strict=True)
            ]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_as_text(f"{column.name} [{column.unit}]") for column in columns)
    writer.writerows(
        [f"{value:.10g}" for value in row] for row in np.column_stack([c.values for c in columns]).tolist()
    )
    return text.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet would run a name such as =A1 as a formula."""
    # Only what ends our own lines is quoted, so a lone carriage return would start a new row.
    cell = "".join(letter if letter >= " " else " " for letter in cell)
    return "'" + cell if cell.lstrip().startswith(tuple("=+-@")) else cell
