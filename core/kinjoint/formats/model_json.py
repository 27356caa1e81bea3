"""The JSON form of an assembly, as docs/formats.md describes it."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from kinjoint.errors import KinJointError
from kinjoint.formats.freeform_json import freeform_data, parse_freeform
from kinjoint.formats.json_fields import Fields, is_number, parse_json
from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import ONLY_BRANCHES, Assembly, Ignored, Point
from kinjoint.model.body import Body
from kinjoint.model.constraint import NO_LIMITS, Constraint, Limits
from kinjoint.model.driver import COORDINATES, Driver, Timing
from kinjoint.model.kinds import VALUES
from kinjoint.model.law import Coordinate, Law, checked_table, per_unit, table_times

# A model with no laws is still written as format 1, which every release reads.
FORMAT = 2
_TOP = (
    "format",
    "name",
    "unit",
    "source",
    "bodies",
    "constraints",
    "points",
    "ignored",
    "warnings",
    "drivers",
    "timing",
    "freeform",
    "laws",
)
_LAW = ("name", "leader", "follower", "table", "repeats", "touching", "evidence")
DRIVER_KEYS = ("joint", "formula", "table", "coordinate", "degrees")
_BODY = ("id", "label", "pose", "grounded", "box", "round_about")
_CONSTRAINT = ("name", "label", "kind", "bodies", "frames", "value", "turn_limits", "slide_limits", "evidence", "guess")


def model_text(assembly: Assembly) -> str:
    """One body or constraint a line, so that the file reads and compares well."""
    data = {
        "format": FORMAT if assembly.laws else 1,
        "name": assembly.name,
        "unit": assembly.unit,
        "source": assembly.source,
        "bodies": [_body_data(body) for body in assembly.bodies],
        "constraints": [_constraint_data(constraint) for constraint in assembly.constraints],
        **({"laws": [law_data(law) for law in assembly.laws]} if assembly.laws else {}),
        "points": [asdict(point) for point in assembly.points],
        "ignored": [asdict(ignored) for ignored in assembly.ignored],
        "warnings": [text for text in assembly.warnings if text != ONLY_BRANCHES],
        "drivers": [driver_data(driver) for driver in assembly.drivers],
        **({"timing": asdict(assembly.timing)} if assembly.timing else {}),
        **({"freeform": freeform_data(assembly.freeform)} if assembly.freeform else {}),
    }

    return _written(data, "") + "\n"


def _written(value: Any, indent: str) -> str:
    if isinstance(value, list) and value:
        lines, ends = [json.dumps(entry, ensure_ascii=False) for entry in value], "[]"
    elif isinstance(value, dict) and any(isinstance(entry, list) for entry in value.values()):
        lines, ends = [f'"{key}": {_written(entry, indent + "  ")}' for key, entry in value.items()], "{}"
    else:
        return json.dumps(value, ensure_ascii=False)
    return f"{ends[0]}\n" + ",\n".join(f"{indent}  {line}" for line in lines) + f"\n{indent}{ends[1]}"


def parse_model(text: str) -> Assembly:
    data = parse_json(text)
    if not isinstance(data, dict) or not data.keys() & {"bodies", "freeform"} or "mobility" in data:
        raise KinJointError("this is no KinJoint model. 'kinjoint example crank-rocker -o model.json' writes one.")
    if type(version := data.get("format")) is int and version > FORMAT:
        raise KinJointError(f"it has format {version}, and this KinJoint reads up to {FORMAT}. Update KinJoint.")
    top = Fields(data, "The model", _TOP)
    if top.get("format", int) < 1:
        raise top.error("format", f"1 or {FORMAT}")
    return Assembly(
        bodies=tuple(map(_body, top.objects("bodies", "Body", _BODY))),
        constraints=tuple(map(_constraint, top.objects("constraints", "Constraint", _CONSTRAINT))),
        laws=tuple(map(_law, top.objects("laws", "Law", _LAW))),
        name=top.get("name", str, ""),
        points=tuple(
            Point(point.get("name", str), point.get("body", str), point.numbers("position", 3))
            for point in top.objects("points", "Point", ("name", "body", "position"))
        ),
        ignored=tuple(
            Ignored(
                i.get("name", str), i.choice("reason", ("suppressed", "broken", "unsupported")), i.get("message", str)
            )
            for i in top.objects("ignored", "Ignored constraint", ("name", "reason", "message"))
        ),
        warnings=top.texts("warnings"),
        source=top.choice("source", ("constraints", "contacts"), "constraints"),
        unit=top.get("unit", str, "mm"),
        drivers=tuple(map(parse_driver, top.objects("drivers", "Driver", DRIVER_KEYS))),
        timing=_timing(Fields(data["timing"], "The timing", ("start", "end", "steps"))) if "timing" in data else None,
        freeform=parse_freeform(data["freeform"]) if "freeform" in data else None,
    )


def driver_data(driver: Driver) -> dict[str, Any]:
    return {key: value for key, value in asdict(driver).items() if value}


def parse_driver(fields: Fields) -> Driver:
    rows = fields.get("table", list, [])
    table = tuple(Fields({"table": row}, fields.where, ["table"]).numbers("table", 2) for row in rows)
    coordinate = fields.choice("coordinate", COORDINATES, "auto")
    return Driver(
        fields.get("joint", str), fields.get("formula", str, ""), table, coordinate, fields.get("degrees", bool, False)
    )


def _timing(fields: Fields) -> Timing:
    return Timing(fields.number("start", 0), fields.number("end", 1), fields.get("steps", int, Timing().steps))


def _pose_data(pose: Pose) -> list[float]:
    return [*pose.position, *pose.quaternion]


def _pose(fields: Fields, key: str, data: Any) -> Pose:
    """Seven numbers as written, or an origin and axes as people write them."""
    if isinstance(data, dict):
        frame = Fields(data, fields.where, ("origin", "z", "x"))
        axes = frame.numbers("z", 3, [0, 0, 1]), frame.numbers("x", 3) if "x" in data else None
        build = partial(Pose.along, frame.numbers("origin", 3, [0, 0, 0]), *axes)
    else:
        numbers = Fields({key: data}, fields.where, [key]).numbers(key, 7)
        build = partial(Pose, numbers[:3], numbers[3:])
    try:
        return build()
    except KinJointError as error:
        raise KinJointError(f"{fields.where}, in '{key}': {error}") from error


def _body_data(body: Body) -> dict[str, Any]:
    data = {"id": body.id, "label": body.label, "grounded": body.grounded, "pose": _pose_data(body.pose)}
    if body.box:
        data["box"] = [*body.box[0], *body.box[1]]
    if body.round_about:
        data["round_about"] = _pose_data(body.round_about)
    return data


def _body(fields: Fields) -> Body:
    box = fields.numbers("box", 6) if "box" in fields.data else None
    return Body(
        id=fields.get("id", str),
        pose=_pose(fields, "pose", fields.data.get("pose", {})),
        grounded=fields.get("grounded", bool, False),
        label=fields.get("label", str, ""),
        box=None if box is None else (box[:3], box[3:]),
        round_about=_pose(fields, "round_about", fields.data["round_about"]) if "round_about" in fields.data else None,
    )


def _is_angle(kind: str) -> bool:
    return kind in VALUES and VALUES[kind].unit == "angle"


def _converted(limits: Limits, convert: Callable[[float], float]) -> Limits:
    lower, upper = (None if limit is None else convert(limit) for limit in limits)
    return lower, upper


def _constraint_data(constraint: Constraint) -> dict[str, Any]:
    data: dict[str, Any] = {key: getattr(constraint, key) for key in ("name", "label", "kind", "bodies")}
    data["frames"] = [_pose_data(frame) for frame in constraint.frames]
    if constraint.kind in VALUES:
        data["value"] = math.degrees(constraint.value) if _is_angle(constraint.kind) else constraint.value
    if constraint.turn_limits != NO_LIMITS:
        data["turn_limits"] = _converted(constraint.turn_limits, math.degrees)
    if constraint.slide_limits != NO_LIMITS:
        data["slide_limits"] = constraint.slide_limits
    if constraint.evidence or constraint.guess:
        data |= {"evidence": constraint.evidence, "guess": constraint.guess}
    return data


def _constraint(fields: Fields) -> Constraint:
    kind, frames = fields.get("kind", str), _frames(fields)
    first, second = fields.texts("bodies", 2)
    value = fields.number("value", None if kind in VALUES else 0)
    return Constraint(
        name=fields.get("name", str),
        kind=kind,
        bodies=(first, second),
        frames=frames,
        value=math.radians(value) if _is_angle(kind) else value,
        label=fields.get("label", str, ""),
        turn_limits=_converted(fields.numbers("turn_limits", 2, [None, None], nullable=True), math.radians),
        slide_limits=fields.numbers("slide_limits", 2, [None, None], nullable=True),
        evidence=fields.texts("evidence"),
        guess=fields.get("guess", bool, False),
    )


def law_data(law: Law) -> dict[str, Any]:
    ends = {
        key: {"joint": end.joint, "bodies": end.bodies, "frames": list(map(_pose_data, end.frames)), "slide": end.slide}
        for key, end in (("leader", law.leader), ("follower", law.follower))
    }
    table = table_times(law.table, 1 / per_unit(law.leader.slide), 1 / per_unit(law.follower.slide))
    details = {"repeats": law.repeats, "touching": law.touching, "evidence": law.evidence}
    return {"name": law.name, **ends, "table": table, **details}


def _law(fields: Fields) -> Law:
    leader, follower = (_coordinate(fields, key) for key in ("leader", "follower"))
    rows = fields.get("table", list)
    if not all(isinstance(row, list) and all(map(is_number, row)) for row in rows):
        raise fields.error("table", "a list of rows of finite numbers")
    table = table_times(checked_table(rows, fields.where), per_unit(leader.slide), per_unit(follower.slide))
    details = fields.get("repeats", bool, False), fields.texts("touching"), fields.texts("evidence")
    return Law(fields.get("name", str), leader, follower, table, *details)


def _coordinate(law: Fields, key: str) -> Coordinate:
    fields = Fields(law.get(key, dict), f"{law.where}, in '{key}'", ("joint", "bodies", "frames", "slide"))
    first, second = fields.texts("bodies", 2)
    return Coordinate(
        fields.get("joint", str, second), (first, second), _frames(fields), fields.get("slide", bool, False)
    )


def _frames(fields: Fields) -> tuple[Pose, Pose]:
    if len(frames := fields.get("frames", list)) != 2:
        raise fields.error("frames", "a list of 2 frames")
    return _pose(fields, "frames", frames[0]), _pose(fields, "frames", frames[1])
