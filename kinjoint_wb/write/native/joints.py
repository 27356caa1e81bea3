"""Joints of FreeCAD's built-in Assembly workbench."""

from __future__ import annotations

import importlib.util
import itertools
import math
from collections.abc import Mapping, Sequence

import Part

from kinjoint.export.native.plan import Plan
from kinjoint.geometry.transforms import norm, reject
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint_wb.looks import Look
from kinjoint_wb.placed import Document, DocumentObject, Placed, Placement, array_of, placement_of
from kinjoint_wb.read.builtin.distance import Element, element_of, meaning
from kinjoint_wb.read.builtin.joints import KINDS
from kinjoint_wb.read.builtin.parts import ASSEMBLY, JOINT_FOLDER, Reference, resolve
from kinjoint_wb.read.shapes.solids import leaves
from kinjoint_wb.write.native.undoable_links import undoable

_TYPES = {kind: name for name, kind in KINDS.items()}
# The kinds of element on which FreeCAD's Distance joint is sure of its meaning, the plainest first.
_ELEMENTS = {
    "point": ("point",),
    "line": ("line", "cylinder"),
    "plane": ("plane", "circle", "curve"),
    "parallel": ("line", "circle", "cylinder"),
    "axes": ("line", "circle", "cylinder"),
}
_Pick = tuple[str, Element]
_WHOLE: tuple[_Pick, ...] = (("", Element()),) * 2


def has_assembly_workbench() -> bool:
    return importlib.util.find_spec("JointObject") is not None


def new_assembly(document: Document) -> DocumentObject:
    assembly = document.addObject(ASSEMBLY, "Assembly")
    assembly.Type = "Assembly"
    joint_folder(assembly)
    return assembly


def joint_folder(assembly: DocumentObject) -> DocumentObject:
    return next((obj for obj in assembly.Group if obj.TypeId == JOINT_FOLDER), None) or assembly.newObject(
        JOINT_FOLDER, "Joints"
    )


def add_marker(assembly: DocumentObject) -> DocumentObject:
    """A hidden part that is there only to carry joints. It has one element of each kind that they need."""
    part = assembly.newObject("Part::Feature", "Marker")
    part.Shape, part.Visibility = Part.makePlane(1, 1), False
    return part


def suppress(joint: DocumentObject) -> None:
    for name, value in (("Suppressed", True), ("Activated", False)):
        if hasattr(joint, name):
            setattr(joint, name, value)


class JointWriter:
    """`parts` are the assembly's, by body id. `looks` are those of the new objects, and `notes` say what failed."""

    def __init__(self, assembly: DocumentObject, parts: Mapping[str, Placed]) -> None:
        self.assembly, self.folder, self.parts = assembly, joint_folder(assembly), dict(parts)
        self.looks: dict[str, Look] = {}
        self.notes: list[str] = []
        self._elements: dict[str, dict[str, _Pick]] = {}
        # A new joint takes back the assembly's last solve, if it remembers one.
        assembly.clearUndo()

    def write(self, plan: Plan) -> None:
        for guide in plan.guides:
            self._add_guide(guide)
        for constraint in plan.joints:
            if (picks := self._picks(constraint)) is None:
                self.notes.append(
                    f"{constraint.label} is not written: its parts lack the faces or edges that FreeCAD needs for it."
                )
            else:
                self.join(constraint, [self.parts[body] for body in constraint.bodies], picks)

    def _add_guide(self, guide: Body) -> None:
        part = add_marker(self.assembly)
        part.Label = guide.label
        part.Placement = Placed.of(self.assembly).placement.inverse() * placement_of(guide.pose)
        self.parts[guide.id] = Placed.of(part)

    def join(
        self, constraint: Constraint, parts: Sequence[Placed], picks: tuple[_Pick, ...] = _WHOLE
    ) -> DocumentObject:
        import JointObject

        joint = undoable(self.folder.newObject("App::FeaturePython", "Joint"))
        JointObject.Joint(joint, JointObject.JointTypes.index(_TYPES.get(constraint.kind, "Distance")))
        joint.Label = constraint.label
        self.looks[joint.Name] = {"Proxy": ("JointObject", "ViewProviderJoint"), "Visibility": False}
        self._set_values(joint, constraint, picks)
        # FreeCAD solves whenever a value changes in a joint that has both references, so they come last.
        ends = list(zip(parts, constraint.frames, picks, strict=True))
        if joint.JointType == "Distance" and meaning(picks[0][1], picks[1][1], 0.0)[2]:
            ends.reverse()
        for side, (part, frame, (element, _)) in enumerate(ends, 1):
            reference = self._reference(part, element, starts_at_part=hasattr(joint, "Suppressed"))
            setattr(joint, f"Detach{side}", True)
            setattr(joint, f"Placement{side}", _against(resolve(self.assembly, reference), placement_of(frame)))
            setattr(joint, f"Reference{side}", reference)
        return joint

    def _reference(self, part: Placed, element: str, starts_at_part: bool) -> tuple[DocumentObject, list[str]]:
        start = (
            len(part.path) - 1 - isinstance(part.path[-1], int) if starts_at_part else part.path.index(self.assembly)
        )
        return part.path[start], [Placed(part.path[start:]).subname + element] * 2

    def _set_values(self, joint: DocumentObject, constraint: Constraint, picks: tuple[_Pick, ...]) -> None:
        values = {"Distance": constraint.value}
        if joint.JointType == "Angle":
            values = {"Angle" if hasattr(joint, "Angle") else "Distance": math.degrees(constraint.value)}
        elif joint.JointType == "Distance":
            values["Distance"] -= meaning(picks[0][1], picks[1][1], 0.0)[1]
        elif constraint.kind in ("gear", "belt"):
            values["Distance2"] = self._centre_distance(constraint) / (1 + constraint.value)
            values["Distance"] *= values["Distance2"]
        for quantity, limits, factor in (
            ("Angle", constraint.turn_limits, 180 / math.pi),
            ("Length", constraint.slide_limits, 1),
        ):
            for name, limit in zip((f"{quantity}Min", f"{quantity}Max"), limits, strict=True):
                if limit is not None:
                    values[name] = limit * factor
                    setattr(joint, f"Enable{name}", True)
        for name, value in values.items():
            setattr(joint, name, value)
            if not math.isclose(float(getattr(joint, name)), value, abs_tol=1e-9):
                self.notes.append(
                    f"FreeCAD does not take {value:g} for {name} of {constraint.label}. Check that joint."
                )

    def _centre_distance(self, gears: Constraint) -> float:
        first, second = (
            array_of((self.parts[body].placement * placement_of(frame)).toMatrix())
            for body, frame in zip(gears.bodies, gears.frames, strict=True)
        )
        return float(norm(reject(second[:3, 3] - first[:3, 3], first[:3, 2]))) or 1.0

    def _picks(self, constraint: Constraint) -> tuple[_Pick, ...] | None:
        """The frames are detached from the geometry, so an element matters only by its kind.

        Most joints need none, and a Distance joint between two whole parts is one between two planes.
        """
        if constraint.kind in _TYPES or constraint.kind == "plane-plane-distance":
            return _WHOLE
        offers = (
            [self._elements_of(body)[kind] for kind in _ELEMENTS[word] if kind in self._elements_of(body)]
            for body, word in zip(constraint.bodies, constraint.kind.split("-")[:2], strict=True)
        )
        fitting = (
            pair for pair in itertools.product(*offers) if meaning(pair[0][1], pair[1][1], 0)[0] == constraint.kind
        )
        return next(fitting, None)

    def _elements_of(self, body: str) -> dict[str, _Pick]:
        """One element of each kind, with its name below the part."""
        if body not in self._elements:
            part, found = self.parts[body], self._elements.setdefault(body, {})
            for leaf in leaves(part):
                below = Placed(leaf.path[len(part.path) - 1 :]).subname
                shape = Part.getShape(leaf.object.getLinkedObject())
                for prefix, items in (("Vertex", shape.Vertexes), ("Edge", shape.Edges), ("Face", shape.Faces)):
                    for index, item in enumerate(items, 1):
                        if prefix != "Edge" or not item.Degenerated:
                            element = element_of(item)
                            found.setdefault(element.kind, (f"{below}{prefix}{index}", element))
        return self._elements[body]


def _against(reference: Reference, frame: Placement) -> Placement:
    """FreeCAD keeps a frame in the coordinates of the object that has the element, which may lie inside the part."""
    if reference.holder == reference.part:
        return frame
    return reference.holder.placement.inverse() * reference.part.placement * frame
