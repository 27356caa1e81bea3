"""Read the .asmt files of OndselSolver, the solver behind FreeCAD's Assembly workbench."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from kinjoint.errors import KinJointError, require_within_limit
from kinjoint.formats.outline import Entry, parse_outline
from kinjoint.geometry.pose import Pose
from kinjoint.geometry.quantities import LARGEST
from kinjoint.geometry.transforms import Array
from kinjoint.model.assembly import Assembly, Ignored, Reason
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint.model.driver import MOST_STEPS, Driver, Timing, timing_by_interval
from kinjoint.model.formula import parse_formula
from kinjoint.model.layshafts import with_layshafts

# Our kind, the key of its value, and whether the solver names the two frames in the other order.
_JOINTS: dict[str, tuple[str, str, bool]] = {
    "Fixed": ("fixed", "", False),
    "Revolute": ("revolute", "", False),
    "Cylindrical": ("cylindrical", "", False),
    "Translational": ("prismatic", "", False),
    "Spherical": ("spherical", "", False),
    "Universal": ("universal", "", False),
    "ConstantVelocity": ("constant-velocity", "", False),
    "NoRotation": ("no-rotation", "", False),
    "ParallelAxes": ("line-line-parallel", "", False),
    "Perpendicular": ("line-line-perpendicular", "", False),
    "Angle": ("line-line-angle", "theIzJz", False),
    "Planar": ("plane-plane-distance", "offset", False),
    "PointInLine": ("point-line-coincident", "", True),
    "PointInPlane": ("point-plane-distance", "offset", True),
    "LineInPlane": ("line-plane-distance", "offset", True),
    "SphSph": ("point-point-distance", "distanceIJ", False),
    "CylSph": ("point-line-distance", "distanceIJ", True),
    "RevCyl": ("parallel-axes", "distanceIJ", False),
    "RevRev": ("parallel-hinges", "distanceIJ", False),
    "Screw": ("screw", "pitch", False),
    "RackPinion": ("rack", "pitchRadius", False),
    "Gear": ("gear", "", False),
}


def parse_asmt(text: str) -> Assembly:
    text = text.partition("\nTimeSeries")[0]
    require_within_limit("bodies", text.count("\tPart\n"), "it")
    top = parse_outline(text).find("Assembly")
    if top is None:
        raise KinJointError("this is no .asmt file: it has no Assembly. Export one from FreeCAD's Assembly menu.")
    # The solver always writes this after the joints, so without it some of them may be missing.
    top.get("ForceTorques")
    name = top.string("Name") or "Assembly"
    parts = {f"/{name}": top}
    for part in top.get("Parts").children:
        if parts.setdefault(f"/{name}/{part.string('Name')}", part) is not part:
            raise part.error(f"two parts are called '{part.string('Name')}'. Rename one.")
    ground = name + " (ground)" * (f"/{name}/{name}" in parts)
    bodies, markers = [], {}
    for path, part in parts.items():
        body = Body(ground if part is top else part.string("Name"), Pose.from_matrix(_placement(part)), part is top)
        bodies.append(body)
        for key in ("RefPoints", "RefCurves", "RefSurfaces"):
            for holder in part.under(key):
                for marker in holder.under("Markers"):
                    frame = Pose.from_matrix(_placement(holder) @ _placement(marker))
                    markers[f"{path}/{marker.string('Name')}"] = body.id, frame
    reader = _ConstraintReader(bodies, markers)
    require_within_limit("constraints", len(top.under("ConstraintSets", "Joints")), "it")
    for entry in top.get("ConstraintSets").get("Joints").children:
        reader.add_joint(entry)
    for entry in top.under("ConstraintSets", "Limits"):
        reader.add_limit(entry)
    for entry in top.under("ConstraintSets", "GeneralConstraintSets"):
        reader.leave_out(entry.string("Name") or entry.text, "unsupported", "general constraints are not read")
    for entry in top.under("ConstraintSets", "Motions"):
        reader.add_motion(entry)
    timing = _timing(top.find("SimulationParameters")) if reader.drivers else None
    capped = timing and timing.steps == MOST_STEPS
    assembly = Assembly(
        tuple(bodies),
        tuple(reader.constraints.values()),
        name,
        ignored=tuple(reader.ignored),
        unit="",
        drivers=tuple(reader.drivers),
        timing=timing,
        warnings=(f"Its motion is given {MOST_STEPS:,} steps, which is KinJoint's limit.",) if capped else (),
    )
    return with_layshafts(assembly)


def _timing(entry: Entry | None) -> Timing | None:
    if entry is None:
        return None
    return timing_by_interval(entry.number("tstart", 0.0), entry.number("tend", 1.0), entry.number("hout", 0.01))


def _placement(entry: Entry) -> Array:
    matrix = np.eye(4)
    matrix[:3, 3] = entry.numbers("Position3D", 3)
    rotation = np.reshape(entry.numbers("RotationMatrix", 9), (3, 3))
    if np.abs(matrix).max() >= LARGEST:
        raise entry.get("Position3D").error(f"Position3D is not below {LARGEST:g}. Correct it.")
    if (
        np.abs(rotation).max() > 2
        or np.abs(rotation @ rotation.T - np.eye(3)).max() > 0.01
        or np.linalg.det(rotation) < 0
    ):
        name = entry.string("Name") or entry.text
        raise entry.get("RotationMatrix").error(f"the RotationMatrix of '{name}' is no rotation. Correct it.")
    matrix[:3, :3] = rotation
    return matrix


def _joint_types(entry: Entry) -> list[str]:
    """On Linux and macOS the solver writes a mangled class name that has lost its first four letters."""
    return [name for name in _JOINTS if entry.text in (f"{name}Joint", f"{name}JointE"[4:])]


class _ConstraintReader:
    def __init__(self, bodies: list[Body], markers: dict[str, tuple[str, Pose]]) -> None:
        self._poses = {body.id: body.pose for body in bodies}
        self._markers = markers
        self._by_markers: dict[tuple[str, str], str] = {}
        self._uses: Counter[str] = Counter()
        self.constraints: dict[str, Constraint] = {}
        self.ignored: list[Ignored] = []
        self.drivers: list[Driver] = []

    def leave_out(self, name: str, reason: Reason, why: str) -> None:
        self.ignored.append(Ignored(name, reason, f"{name} is left out: {why}."))

    def add_joint(self, entry: Entry) -> None:
        name = entry.string("Name") or entry.text
        self._uses[name] += 1
        name += f" ({self._uses[name]})" * (self._uses[name] > 1)
        if not (types := _joint_types(entry)):
            return self.leave_out(name, "unsupported", f"'{entry.text}' is no joint that KinJoint knows")
        paths = entry.string("MarkerI"), entry.string("MarkerJ")
        for path in paths:
            if path not in self._markers:
                return self.leave_out(name, "broken", f"its marker '{path}' does not exist. Export the file again")
        if len(types) > 1 and len(types := self._by_distance(paths, abs(entry.number("distanceIJ", 0.0)))) != 1:
            why = "the export lost whether its distance is from a point or from an axis. Analyse the .FCStd instead"
            return self.leave_out(name, "unsupported", why)
        kind, key, reverse = _JOINTS[types[0]]
        value = entry.number(key, 0.0) if key else 0.0
        if abs(value) >= LARGEST:
            raise entry.error(f"the {key} of '{name}' is not below {LARGEST:g}. Correct it.")
        if key == "distanceIJ":
            value = abs(value)
        if kind == "gear":
            radii = entry.number("radiusI", 0.0), entry.number("radiusJ", 0.0)
            if not all(radii):
                return self.leave_out(name, "broken", "one of its radii is zero. Give both wheels a radius")
            kind, value = "gear" if radii[0] * radii[1] > 0 else "belt", abs(radii[0] / radii[1])
        (first, on_first), (second, on_second) = (self._markers[path] for path in (paths[::-1] if reverse else paths))
        self.constraints[name] = Constraint(name, kind, (first, second), (on_first, on_second), value)
        self._by_markers[paths] = name

    def _by_distance(self, paths: tuple[str, str], distance: float) -> list[str]:
        """CylSph and SphSph mangle alike, so see which holds. FreeCAD never exports a SphSph of zero."""
        first, second = (self._poses[body] @ frame for body, frame in (self._markers[path] for path in paths))
        x, y, z = (first.inverse() @ second).position
        measured = {"CylSph": math.hypot(x, y), "SphSph": math.hypot(x, y, z)}
        return (
            [name for name in measured if math.isclose(measured[name], distance, rel_tol=1e-6)]
            if distance
            else ["CylSph"]
        )

    def joint_of(self, entry: Entry) -> Constraint | None:
        """The joint that a limit or a motion acts on, named outright or by its markers."""
        named = entry.string("MotionJoint").split("/", 2)[-1]
        by_markers = self._by_markers.get((entry.string("MarkerI"), entry.string("MarkerJ")), "")
        return self.constraints.get(named or by_markers)

    def add_motion(self, entry: Entry) -> None:
        name, joint = entry.string("Name") or entry.text, self.joint_of(entry)
        formulas = {"turn": entry.string("RotationZ"), "slide": entry.string("TranslationZ")}
        if not any(formulas.values()):
            return self.leave_out(name, "unsupported", "only a turn or a slide of one joint can drive")
        if joint is None:
            return self.leave_out(name, "broken", "it drives no joint of this file")
        try:
            self.drivers += [Driver(joint.name, text, coordinate=key) for key, text in formulas.items() if text]
        except KinJointError as error:
            self.leave_out(name, "unsupported", str(error).rstrip("."))

    def add_limit(self, entry: Entry) -> None:
        name, joint = entry.string("Name"), self.joint_of(entry)
        if joint is None:
            return self.leave_out(name, "broken", "it limits no joint of this file")
        field = "turn_limits" if entry.text == "RotationLimit" else "slide_limits"
        limits = list(getattr(joint, field))
        limits[entry.string("Type") == "=<"] = value = float(parse_formula(entry.string("Limit"))(0.0))
        if not math.isfinite(value):
            raise entry.error(f"the limit '{name}' is no finite number. Correct it.")
        changes: dict[str, Any] = {field: tuple(limits)}
        self.constraints[joint.name] = replace(joint, **changes)
